"""Runs the debug builds on real JSON, TOML, Lua, Go and yacc files, against other implementations."""

import json
import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path

SHARED = Path("../shared")
DEBIAN = Path("target/debian")
EXAMPLES = Path("target/debug/examples")
PARSERS = ("descent", "lr1")

Check = tuple[str, bool]


def run(*call: str | Path) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(call, capture_output=True, timeout=120, check=False)


def found(folder: Path, pattern: str, least: int) -> list[Path]:
    paths = sorted(path for path in folder.rglob(pattern) if not path.is_symlink())
    if len(paths) < least:
        sys.exit(f"{folder} has {len(paths)} files like {pattern}, not {least} or more")
    return paths


def json_suite() -> Iterator[Check]:
    for path in found(SHARED / "corpus/json-suite", "?_*.json", 300):
        ll1, slr = run(EXAMPLES / "json", path), run(EXAMPLES / "json", "--slr", path)
        allowed = {"y": [0], "n": [1, 2], "i": [0, 1, 2]}[path.name[0]]
        agree = (ll1.returncode, ll1.stdout) == (slr.returncode, slr.stdout)
        yield path.name, ll1.returncode in allowed and agree


def toml_value(text: bytes) -> str | None:
    """As text, since NaN equals nothing. None if it is refused."""
    try:
        return repr(tomllib.loads(text.decode()))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError):
        return None


def toml_files() -> Iterator[Check]:
    """The example checks syntax alone, so what it prints must mean what the file does, or be refused as that is."""
    accepted = 0
    for path in found(DEBIAN / "toml", "*.toml", 300):
        ours, wanted = run(EXAMPLES / "toml", path), toml_value(path.read_bytes())
        accepted += ours.returncode == 0
        printed = toml_value(ours.stdout) if ours.returncode == 0 else None
        yield str(path), printed == wanted and (wanted is not None or ours.returncode != 0 or is_well_formed(path))
    yield "most TOML files are accepted", accepted > 100


def is_well_formed(path: Path) -> bool:
    """Whether tomllib refuses it only for its meaning: a key defined twice, or a value out of range."""
    try:
        tomllib.loads(path.read_bytes().decode())
    except tomllib.TOMLDecodeError as error:
        return str(error).startswith(("Cannot", "Duplicate", "Escaped")) or path.stem.endswith(("-over", "-under"))
    return True


def valid_lua() -> Iterator[Check]:
    for path in found(DEBIAN / "lua", "*.lua", 150):
        if run("luac5.4", "-p", path).returncode == 0:
            descent, lr1 = (run(EXAMPLES / "lua", "--parser", parser, path) for parser in PARSERS)
            echoes = {run(EXAMPLES / "lua", "--parser", parser, "--echo", path).stdout for parser in PARSERS}
            yield str(path), descent.returncode == 0 and descent.stdout == lr1.stdout and echoes == {path.read_bytes()}


def error_lines(parser: str, paths: list[Path]) -> list[list[int]]:
    rows = run(EXAMPLES / "lua", "--parser", parser, "--summary", *paths).stdout.decode().splitlines()
    return [[int(line) for line in row.split("\t")[1].split()] for row in rows]


def broken_lua(scratch: Path) -> Iterator[Check]:
    run("python3", SHARED / "tools/mutate-lua", scratch / "broken", "900", "1", DEBIAN / "lua")
    broken = found(scratch / "broken", "*.lua", 900)
    texts = [re.sub(rb"\A#!.*", b"", path.read_bytes()) for path in broken]
    heads = [b"do\n" + text + b"\nend\n" for text in texts[::2]]
    joined = [scratch / f"joined-{index}.lua" for index in range(len(heads))]
    for path, head, second in zip(joined, heads, texts[1::2]):
        path.write_bytes(head + b"do\n" + second + b"\nend\n")
    for parser in PARSERS:
        once = sum(len(lines) == 1 for lines in error_lines(parser, broken)) / len(broken)
        pairs = zip(error_lines(parser, joined), heads)
        later = sum(max(lines, default=0) > head.count(b"\n") for lines, head in pairs) / len(joined)
        print(f"{parser}: exactly one error in {once:.1%}, the later mistake in {later:.1%}")
        yield f"recovery with {parser}", once >= 0.98 and later >= 0.97


def go_files() -> Iterator[Check]:
    """gofmt begins each function on a line of its own, so a regex finds them once strings and comments are gone."""
    hidden = re.compile(rb"""//.*|/\*(?s:.)*?\*/|`[^`]*`|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""")
    function = re.compile(rb"^func (?:\([^)]*\) )?(\w+)[(\[]", re.MULTILINE)
    paths = [path for path in found(DEBIAN / "go", "*.go", 4000) if "testdata" not in path.parts and path.is_file()]
    for path in [path for path in paths if path.stat().st_size < 100_000][::12]:
        ours, wanted = run(EXAMPLES / "go", path), function.findall(hidden.sub(b"", path.read_bytes()))
        names = [row.split(b"\t")[2] for row in ours.stdout.splitlines() if row]
        yield str(path), ours.returncode == 0 and names == wanted


def yacc_files(scratch: Path) -> Iterator[Check]:
    """Bison has one more state, for shifting the end marker. `benches/run` fetches gram.y."""
    examples = [*found(DEBIAN / "bison", "*.y", 10), *found(DEBIAN / "bison", "*.yy", 1)]
    for path in [*examples, *DEBIAN.glob("gram.y")]:
        run("bison", "--report=state", f"--report-file={scratch}/report", "-o", scratch / "parser", path)
        report = (scratch / "report").read_text()
        (scratch / "report").unlink()
        counts = [sum(map(int, re.findall(rf"(\d+) {kind}/reduce", report))) for kind in ("shift", "reduce")]
        states = len(re.findall(r"^State \d+$", report, re.MULTILINE))
        # `%merge` is an error, and has no effect on the tables.
        text, merge_count = re.subn(rb"%merge\s*<\w+>", b"", path.read_bytes())
        if merge_count:
            yield f"%merge in {path}", b"`%merge` is not supported" in run("target/debug/synchset", "check", path).stdout
            path = scratch / path.name
            path.write_bytes(text)
        ours = json.loads(run("target/debug/synchset", "check", path, "--parser", "lalr", "--json").stdout)
        yield str(path), [ours["states"] + 1, *ours["conflicts"].values()] == [states, *counts]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        checks = [*toml_files(), *valid_lua(), *go_files(), *yacc_files(Path(folder))]
        if SHARED.is_dir():
            checks += [*json_suite(), *broken_lua(Path(folder))]
        else:
            print(f"skipped without {SHARED}: JSONTestSuite, and recovery on mutated Lua")
    failed = [name for name, passed in checks if not passed]
    for name in failed:
        print(f"failed: {name}")
    print(f"{len(checks) - len(failed)} passed, {len(failed)} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
