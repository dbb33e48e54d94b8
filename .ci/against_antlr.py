"""Compare verdicts and trees with ANTLR's own, on random `.g4` grammars and inputs.

usage: against_antlr.py PATH_TO_SYNCHSET [GRAMMARS [SEED]]

Half the grammars are used as they are, and the others through `import`.
"""
import json
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
INPUTS = 8
# A piece of a grammar: its text, and what makes a random text of it, given the depth that is left.
Piece = tuple[str, Callable[[int], str]]


def literal(text: str) -> Piece:
    return f"'{text}'", lambda _: text


def sequence(pieces: list[Piece]) -> Piece:
    return " ".join(piece[0] for piece in pieces), lambda depth: "".join(piece[1](depth) for piece in pieces)


class Maker:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.rules: dict[str, Piece] = {}

    def call(self, name: str) -> Piece:
        return name, lambda depth: self.rules[name][1](depth - 1)

    def choice(self, pieces: list[Piece], last_resort: Piece | None = None) -> Piece:
        def make(depth: int) -> str:
            return (last_resort if last_resort and depth <= 0 else self.random.choice(pieces))[1](depth)

        return " | ".join(piece[0] for piece in pieces), make

    def repeat(self, piece: Piece, sign: str) -> Piece:
        least, most = {"?": (0, 1), "*": (0, 2), "+": (1, 3)}[sign[0]]
        return f"({piece[0]}){sign}", lambda depth: "".join(piece[1](depth) for _ in range(self.random.randint(least, most)))

    def parts(self, atom: Callable[[], Piece], solid: Callable[[], Piece], depth: int) -> Piece:
        """Only what has a `solid` part is repeated, since ANTLR refuses to repeat the empty text."""

        def part() -> Piece:
            sign = self.random.choice(["", "?", "?", "*", "+", "??", "*?", "+?"])
            if depth == 0 or self.random.random() < 0.55:
                return atom()
            inner = [self.parts(atom, solid, depth - 1) for _ in range(self.random.randint(1, 2))]
            if sign[:1] in ("*", "+"):
                inner = [self.random.choice([solid(), sequence([solid(), piece])]) for piece in inner]
            return self.repeat(self.choice(inner), sign) if sign else (f"({self.choice(inner)[0]})", self.choice(inner)[1])

        return sequence([part() for _ in range(self.random.randint(1, 3))])

    def choices(self) -> None:
        """Ambiguous rules, with every kind of repeat."""
        names = ["p", "q", "r"]
        for index, name in enumerate(names):

            def token() -> Piece:
                others = [(".", lambda _: "b"), ("~'a'", lambda _: "c")]
                return self.random.choice([literal(letter) for letter in "aabbc" * 2] + others)

            def atom() -> Piece:
                later = names[index + 1 :]
                return self.call(self.random.choice(later)) if later and self.random.random() < 0.5 else token()

            first = self.parts(atom, token, 1)
            others = [self.parts(atom, token, 1), sequence([token(), self.call(name)]), sequence([])]
            alternatives = [first, *self.random.sample(others, self.random.randint(0, 2))]
            self.rules[name] = self.choice(self.random.sample(alternatives, len(alternatives)), first)
        self.rules["C"] = literal("c")

    def operators(self) -> None:
        """A left-recursive rule, whose operators may also follow it."""
        operand, atom = self.call("e"), literal("a")

        def sign() -> Piece:
            return literal(self.random.choice("+-*!?:"))

        def alternative() -> Piece:
            shapes = [[operand, sign(), operand]] * 4 + [
                [sign(), operand],
                [operand, sign()],
                [operand, sign(), operand, sign(), operand],
                [operand, self.repeat(sign(), "?"), sign(), operand],
                [operand, self.repeat(sequence([sign(), operand]), "+")],
                [literal("("), operand, literal(")")],
            ]
            text, make = sequence(self.random.choice(shapes))
            return self.random.choice(["", "", "<assoc=right> "]) + text, make

        alternatives = [alternative() for _ in range(self.random.randint(2, 4))] + [atom]
        self.rules["p"] = sequence([operand, *self.random.choice([[], [sign(), literal("b")], [sign(), operand]])])
        self.rules["e"] = self.choice(self.random.sample(alternatives, len(alternatives)), atom)

    def tokens(self) -> None:
        """Tokens that overlap, each with a rule that names it in the tree."""

        def character() -> Piece:
            sets = [("[ab]", "a"), ("~[a]", "c"), (".", "b"), ("'b'..'c'", "b"), ("'ab'", "ab")]
            text, sample = self.random.choice(sets + [(f"'{letter}'", letter) for letter in "aabbc"])
            return text, lambda _: sample

        def atom() -> Piece:
            return self.call("F") if self.random.random() < 0.2 else character()

        names = ["T", "U", "V"]
        self.rules["p"] = "(t | u | v | w)*", self.repeat(self.choice([self.call(name) for name in names]), "+")[1]
        self.rules |= {name.lower(): self.call(name) for name in [*names, "W"]}
        for name in names:
            alternatives = [sequence([character(), self.parts(atom, character, 1)]), character()]
            text, make = self.choice(self.random.sample(alternatives, self.random.randint(1, 2)))
            command = self.random.choice([""] * 6 + ["skip", "channel(HIDDEN)", "type(W)"])
            self.rules[name] = f"({text}) -> {command}" if command else text, make
        self.rules |= {"W": (".", lambda _: "a"), "F": self.choice([character(), sequence([character(), character()])])}

    def grammar(self) -> tuple[str, list[str]]:
        self.random.choice([self.choices, self.operators, self.tokens])()
        rules = "".join(f"{'fragment ' * (name == 'F')}{name}: {piece[0]};\n" for name, piece in self.rules.items())
        inputs = [self.rules["p"][1](self.random.randint(2, 4))[:24] for _ in range(INPUTS)]
        for index in range(2):
            cut = self.random.randint(0, len(inputs[index]))
            inputs[index] = inputs[index][:cut] + inputs[index][cut + 1 :]
        return f"grammar G;\ns: p EOF;\n{rules}", inputs


def shown(node: dict[str, Any]) -> str:
    return f"({' '.join([node['rule'], *map(shown, node['children'])])})" if "rule" in node else f"'{node['text']}'"


def main(synchset: str, count: str = "150", seed: str = "0") -> None:
    def ask(*call: str | Path, text: str = "") -> dict[str, Any]:
        done = subprocess.run([synchset, *call, "--json"], input=text, capture_output=True, text=True, timeout=60)
        return dict(json.loads(done.stdout or "{}"))

    jar = subprocess.check_output([HERE / "antlr-jar"], text=True).strip()
    cases = [Maker(int(seed) * 1_000_000 + index).grammar() for index in range(int(count))]
    compared = accepted = excused = failed = 0
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, str(index), "G.g4") for index in range(len(cases))]
        for path, (grammar, inputs) in zip(paths, cases):
            path.parent.mkdir()
            path.write_text(grammar)
            Path(f"{path}.txt").write_text("".join(f"{text}\n" for text in inputs))
        answers = subprocess.check_output(["java", "-cp", jar, HERE / "Interpreter.java", *paths], text=True, stderr=subprocess.DEVNULL)
        for index, (path, (grammar, inputs)) in enumerate(zip(paths, cases)):
            trees = answers.splitlines()[index * INPUTS :][:INPUTS]
            if trees[0] == "no grammar":
                continue
            imported = ask("import", path)
            if any(re.search("may differ", task) for task in imported.get("to_do", [])):
                excused += 1
                continue
            if index % 2:
                path = path.with_suffix(".grammar")
                path.write_text(imported.get("grammar", ""))
            for text, wanted in dict(zip(inputs, trees)).items():
                parsed = ask("parse", path, "-", text=text)
                found = "no parser" if "errors" not in parsed else "refused" if parsed["errors"] else shown(parsed["tree"])
                compared, accepted = compared + 1, accepted + (wanted != "refused")
                if found != wanted:
                    failed += 1
                    print(f"{grammar}{path.name} on {text!r}\n  ANTLR: {wanted}\n  ours:  {found}\n")
                    break
    print(f"{compared} inputs, of which ANTLR takes {accepted}. Of {count} grammars, {failed} differ, and {excused} have a warning")
    sys.exit(1 if failed or accepted < int(count) else 0)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3, 4):
        sys.exit(__doc__)
    main(*sys.argv[1:])
