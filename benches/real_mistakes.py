"""Prints how the repairs compare with the fixes that authors made. usage: real_mistakes.py REPAIRS SEED"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"
COLUMNS = ("one", "place", "fix", "wrong", "among")


def print_rows(name: str, pairs: bytes, call: list[str], by_kind: bool = False) -> None:
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(pairs)
        scored = subprocess.check_output([SHARED / "tools/score-repairs", file.name, "--", *call], text=True)
    for line in scored.splitlines()[0 if by_kind else -1 :]:
        kind, shares = line[: line.index("{")].strip(), json.loads(line[line.index("{") :])
        print(f"| {name}{kind and ': ' + kind} | {shares['texts']} |", *(f"{shares[key]} |" for key in COLUMNS))


def main(repairs: str, seed: str) -> None:
    print("| Mistakes | Inputs | One error | On a changed line | The author's fix | A wrong repair | Among three |")
    print("|---" + "|--:" * 6 + "|")
    c = (SHARED / "corpus/student-c/pairs.jsonl").read_bytes().splitlines(keepends=True)
    print_rows("C", b"".join(c), [repairs, "c"])
    print_rows("C, the half that the costs were not set on", b"".join(c[1::2]), [repairs, "c"])
    print_rows("C, with `#[recovery(panic)]`", b"".join(c), [repairs, "c-panic"])
    lua = subprocess.check_output([SHARED / "tools/miswrite-lua", "150", seed, os.environ["LUA_CORPUS"]])
    print_rows("Lua, `descent`", lua, [repairs, "lua-descent"], by_kind=True)
    print_rows("Lua, `lr1`", lua, [repairs, "lua-lr1"])
    print()


if __name__ == "__main__":
    main(*sys.argv[1:])
