"""Fails if two modules of one folder use each other, directly or through others.

A name counts for the file that defines it, whatever re-exports it. A folder's own `mod.rs` may use
its files and be used by them. The core and the runtime must also keep the order of their stages.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

CRATES = sorted(Path().glob("grammar-*/src"))
ORDERS = {
    "grammar-core/src": "util diagnostics syntax grammar lower analysis lexer lr ll parser_spec ambiguity select report lints tables codegen driver".split(),
    "grammar-runtime/src": "encoding cold_option small_stack native_stack span symbols error tree tables lexer lr recovery parser".split(),
}

Module = tuple[str, ...]


def without_prose(source: str) -> str:
    """Comments, strings and the code that `quote!` writes import nothing."""
    source = re.sub(r"""r#".*?"#|'\\?"'|"(?:[^"\\]|\\.)*"|//[^\n]*""", "", source, flags=re.DOTALL)
    while quote := re.search(r"quote(?:_spanned)?!\s*([({])", source):
        pair, depth, end = "()" if quote[1] == "(" else "{}", 1, quote.end()
        while depth:
            depth += (source[end] == pair[0]) - (source[end] == pair[1])
            end += 1
        source = source[: quote.start()] + source[end:]
    return source


def paths(tree: str) -> Iterator[Module]:
    """The paths of a use tree."""
    if group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        members = ",".join(group[1] + member.strip() for member in group[2].split(",") if member.strip())
        yield from paths(tree[: group.start()] + members + tree[group.end() :])
    else:
        yield from (tuple(path.split(" as ")[0].strip().split("::")) for path in tree.split(","))


def circles(root: Path) -> Iterator[str]:
    sources: dict[Module, str] = {}
    for file in root.rglob("*.rs"):
        parts = file.relative_to(root).with_suffix("").parts
        if parts != ("main",):
            sources[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = without_prose(file.read_text())
    imports = {
        module: [path for tree in re.findall(r"^(?:pub\S* )?use ([^;]*);", source, re.MULTILINE) for path in paths(tree)]
        for module, source in sources.items()
    }

    def home(module: Module, path: Module) -> Module:
        for index, name in enumerate(path):
            if name in ("crate", "super"):
                module = () if name == "crate" else module[:-1]
            elif (*module, name) in sources:
                module = (*module, name)
            elif name != "self":
                origins = [origin for origin in imports[module] if origin[-1] == name and index > 0]
                return home(module, origins[0]) if origins else module
        return module

    uses: dict[Module, set[Module]] = defaultdict(set)
    for module, source in sources.items():
        inline = [tuple(path.split("::")) for path in re.findall(r"(?<![\w$:])(?:crate|super)(?:::\w+)+", source)]
        for used in (home(module, path) for path in imports[module] + inline):
            depth = next((depth for depth, (a, b) in enumerate(zip(module, used), 1) if a != b), None)
            if depth:
                uses[module[:depth]].add(used[:depth])
                order = ORDERS.get(str(root)) if depth == 1 else None
                if order and order.index(used[depth - 1]) > order.index(module[depth - 1]):
                    yield f"{root}: {'::'.join(module)} uses the later stage {used[depth - 1]}"
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        yield f"{root}: " + " <- ".join("::".join(module) for module in error.args[1])


if __name__ == "__main__":
    found = [circle for crate in CRATES for circle in circles(crate)]
    print("\n".join(found) or "no import circle")
    sys.exit(bool(found))
