"""Prints how recovery does on valid files with mistakes that a script makes.

usage: scripted_mistakes.py MISTAKES DEBIAN SEED
"""

import gzip
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
STRING_MODE = r'''
#[push(string)] token QUOTE = "\"";
mode string { token TEXT = r#"([^"\\]|\\(?s:.))+"#; #[pop] token UNQUOTE = "\""; }
rule string = QUOTE TEXT? UNQUOTE;
'''


def main(mistakes: str, debian: Path, seed: str, scratch: Path) -> None:
    for index, line in enumerate((SHARED / "corpus/student-c/pairs.jsonl").read_bytes().splitlines()):
        (scratch / f"{index}.c").write_bytes(json.loads(line)["fixed"].encode())
    for path in (debian / "dot").rglob("*.gv*"):
        data = path.read_bytes()
        (scratch / path.name.removesuffix(".gz")).write_bytes(gzip.decompress(data) if path.suffix == ".gz" else data)

    def grammar(header: str, path: str) -> str:
        return f"{header}\n{(ROOT / path).read_text()}"

    c = grammar("#[parser(lr1)] mod c;", "benches/grammars/c.grammar")
    c_with_modes = re.sub(r'#\[label\("a string"\)\]\ntoken STRING.*', "", c).replace("STRING+", "string+") + STRING_MODE
    languages = [
        ("Lua", grammar("#[parser(lr1)] mod lua;", "examples/lua/lua.grammar"), debian / "lua", "lua"),
        ("C", c, scratch, "c"),
        ("C, with strings as a mode", c_with_modes, scratch, "c"),
        ("TOML", grammar("#[contextual] #[ast] mod toml;", "examples/toml/toml.grammar"), debian / "toml/usr/share/cargo", "toml"),
        ("Starlark", (SHARED / "cases/specs/starlark.grammar").read_text(), debian / "starlark", "bzl"),
        ("proto3", (SHARED / "cases/specs/proto3.grammar").read_text(), debian / "proto", "proto"),
        ("DOT", grammar("", "benches/grammars/dot.grammar"), scratch, "gv"),
    ]
    print("| Language | Mistakes | Files | Errors | Found, % | By the span alone, % | Items kept, % |")
    print("|---|---" + "|--:" * 5 + "|", flush=True)
    for name, text, folder, extension in languages:
        (scratch / "language.grammar").write_text(text)
        subprocess.run([mistakes, name, scratch / "language.grammar", folder, extension, seed], check=True)
    print()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(sys.argv[2]), sys.argv[3], Path(folder))
