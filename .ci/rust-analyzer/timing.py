"""The time from a key in an action to its completions, as the median of 15 keys."""

import statistics
import sys
import time
from pathlib import Path

from editor import Editor

debian, checkout = map(Path, sys.argv[1:])
examples = checkout / "examples"
scanner = (examples / "lua/syntax.rs").read_text().split("synchset::")[0]
rules = (examples / "lua/lua.grammar").read_text() + "pub rule length -> usize = name:NAME => { name.len() };"
lua = scanner + "synchset::grammar! { #[parser(KIND)] #[tree] pub mod lua;\n" + rules + "}"
GRAMMARS = {
    "calc": (examples / "calc/syntax.rs").read_text().replace("name.into()", "name.len().to_string()"),
    "Lua, descent": lua.replace("KIND", "descent"),
    "Lua, lr1": lua.replace("KIND", "lr1"),
}

editor = Editor(debian, checkout, GRAMMARS["calc"])
for title, text in GRAMMARS.items():
    times = []
    for count in range(16):
        word = "name." + "trim_start_matches"[: count + 1]
        start = time.perf_counter()
        editor.type(text.replace("name.len()", word + " "))
        assert "trim_start_matches" in editor.completions(word + "$ ")
        times.append(time.perf_counter() - start)
    print(f"| {title} | {statistics.median(times[1:]):.3f} s |")
editor.close()
