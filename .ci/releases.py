"""Holds today's code to what each release promised. The releases come from git's history.

A release's examples, the programs in its manual and its grammar files are built unedited against
today's crates. On valid input they must print what they printed then, and the command must keep
its flags and its JSON.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

RELEASE = "1cd1147"
# Only the grammar files of these are checked, against the command of `RELEASE`.
EARLIER_RELEASES = ("f427524", "ff1ef90")
ROOT = Path.cwd()
WORK = ROOT / "target/releases"
# The call of an example, and its standard input.
RUNS = (
    ("calc", "x = 2^3^2\n-x / (4 - 2)\n"),
    ("json", '{"a": [1.5e3, true, null], "": "é"}'),
    ("json --slr", '{"a": [1.5e3, true, null], "": "é"}'),
    ("lua examples/inputs/sample.lua", ""),
    ("lua --parser lr1 examples/inputs/sample.lua", ""),
    ("outline examples/inputs/server.outline", ""),
    ("query examples/inputs/orders.query", ""),
    ("template examples/inputs/letter.template", ""),
    ("tiny examples/inputs/factorial.tiny", ""),
    ("toml examples/inputs/settings.toml", ""),
    ("go examples/inputs/sample.go", ""),
    ("typed fmt examples/inputs/countdown.typed", ""),
    ("typed desugar examples/inputs/countdown.typed", ""),
    ("logos", "1 + 2"),
    ("tiny --run examples/inputs/factorial.tiny", "5\n"),
)
# Wording, and the text of generated files, may improve. Their keys stay.
FREE_KEYS = {"diagnostics", "code", "grammar", "to_do", "message", "sentences"}

Check = tuple[str, bool]


def run(folder: Path, *call: str | Path, text: str = "") -> subprocess.CompletedProcess[str]:
    settings = os.environ | {"CARGO_TARGET_DIR": str(WORK / "target")}
    return subprocess.run(call, cwd=folder, env=settings, input=text, text=True, capture_output=True, check=False)


def must(folder: Path, *call: str | Path) -> None:
    done = run(folder, *call)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, call))} failed in {folder}:\n{done.stdout}{done.stderr}")


def unpack(commit: str, folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    archive = subprocess.run(["git", "archive", commit], stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "-xm", "-C", folder], input=archive, check=True)
    return folder


def with_todays_crates(folder: Path) -> Path:
    """Leaves only what a user would have of the release, and points it at this checkout."""
    peers = tomllib.loads((folder / "Cargo.toml").read_text())["dev-dependencies"]
    for crate in ("src", "grammar-core", "grammar-macro", "grammar-cli", "tests"):
        shutil.rmtree(folder / crate)
    pages = [folder / "README.md", *sorted(folder.glob("docs/*.md"))]
    programs = [block for page in pages for block in re.findall(r"```rust\n.*?```", page.read_text(), re.DOTALL)]
    (folder / "programs.md").write_text("\n\n".join(programs))
    (folder / "lib.rs").write_text('#![doc = include_str!("programs.md")]\n')
    (folder / "Cargo.toml").write_text(f"""
        package = {{ name = "user", edition = "2024", autobenches = false }}
        lib = {{ path = "lib.rs" }}
        dependencies = {{ synchset = {{ path = "{ROOT}" }}, logos = "{peers["logos"]}" }}
        [workspace]
        members = ["examples/build-script"]
        package = {{ version = "0.1.0", edition = "2024", rust-version = "1.88", license = "MIT" }}
        dependencies = {{ synchset = {{ path = "{ROOT}" }}, grammar-core = {{ path = "{ROOT}/grammar-core" }} }}
        lints = {{}}
    """)
    manifest = folder / "examples/build-script/Cargo.toml"
    manifest.write_text(re.sub(r'path = "\.\./\.\.', f'path = "{ROOT}', manifest.read_text()))
    shutil.copy(ROOT / "Cargo.lock", folder)
    return folder


def outputs(folder: Path) -> Iterator[tuple[int, str]]:
    must(folder, "cargo", "build", "--workspace", "--bins", "--examples")
    for call, text in [*RUNS, ("../build-script-example 2*(3+-4)", "")]:
        name, *arguments = call.split()
        done = run(folder, WORK / "target/debug/examples" / name, *arguments, text=text)
        yield done.returncode, done.stdout


def keeps(new: Any, old: Any) -> bool:
    if isinstance(old, dict) and isinstance(new, dict):
        return all(key in new and (key in FREE_KEYS or keeps(new[key], old[key])) for key in old)
    if isinstance(old, list) and isinstance(new, list):
        return len(new) == len(old) and all(map(keeps, new, old))
    return bool(new == old)


def command(then: Path, folder: Path) -> Iterator[Check]:
    now = ROOT / "target/debug/synchset"
    for verb in set(re.findall(r"^  ([a-z]+) ", run(folder, then, "--help").stdout, re.MULTILINE)) - {"help"}:
        old, new = (set(re.findall(r" --?[a-z]+", run(folder, own, verb, "--help").stdout)) for own in (then, now))
        yield f"the flags of {verb}", bool(old) and old <= new
    (folder / "sum.bnf").write_text("E -> T E'\nE' -> + T E' | ε\nT -> ( E ) | a\n")
    for grammar in sorted(path for kind in ("grammar", "y", "bnf") for path in folder.rglob(f"*.{kind}")):
        if grammar.suffix == ".grammar" and not re.search(r"\bmod \w", grammar.read_text()):
            included, grammar = grammar.name, grammar.with_suffix(".whole.grammar")
            grammar.write_text(f'mod whole; include "{included}";')
        sentences = json.loads(run(folder, then, "generate", grammar, "--json").stdout).get("sentences")
        if sentences is None:
            # Only a part of a grammar, without a start rule.
            continue
        calls = [([verb, grammar], "") for verb in ("check", "sets", "table", "rewrite", "import", "expand", "generate")]
        calls += [(["parse", grammar, "-", "--trace"], sentence) for sentence in sentences[:4]]
        for call, text in calls:
            before, after = (run(folder, own, *call, "--json", text=text) for own in (then, now))
            same = after.returncode == 0 and keeps(json.loads(after.stdout), json.loads(before.stdout or "{}"))
            yield f"{call[0]} {grammar.name} {text!r}", before.returncode != 0 or same
        before, after = (run(folder, own, "parse", grammar, "-", "--json", text="\x01") for own in (then, now))
        if "errors" not in json.loads(before.stdout or "{}"):
            # The release has no parser for this file, which needs attributes on its header.
            continue
        old_error, new_error = (json.loads(done.stdout)["errors"][0] for done in (before, after))
        # Recovery may come to suggest other edits.
        edits = zip(new_error.get("suggestions", []), old_error.pop("suggestions", []), strict=False)
        has_keys = "suggestions" in new_error and all(old.keys() <= new.keys() for new, old in edits)
        yield f"the keys of an error with {grammar.name}", has_keys and keeps(new_error, old_error)


def release(commit: str) -> Iterator[Check]:
    folder, then = unpack(commit, WORK / "then"), WORK / f"synchset-{commit}"
    before = list(outputs(folder))
    shutil.copy(WORK / "target/debug/synchset", then)
    yield from command(then, folder)
    user = with_todays_crates(unpack(commit, WORK / "now"))
    for index, (old, new) in enumerate(zip(before, outputs(user), strict=True)):
        yield f"example run {index + 1}", old[0] == 0 and old == new
    must(user, "cargo", "test", "--doc")
    for earlier in EARLIER_RELEASES:
        yield from ((f"{earlier}: {name}", holds) for name, holds in command(then, unpack(earlier, WORK / "then")))


if __name__ == "__main__":
    checks = list(release(RELEASE))
    broken = [name for name, holds in checks if not holds]
    print(*(f"broken: {name}" for name in broken), f"{len(checks) - len(broken)} promises kept", sep="\n")
    sys.exit(bool(broken))
