"""What a user does in the editor, on a grammar with actions and on one with `#[ast]`."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from editor import Editor

TYPED, WITH_AST = (Path(__file__).with_name(name).read_text() for name in ("typed.rs", "with_ast.rs"))

# What was tried, whether it holds, and what was found.
Check = tuple[str, bool, object]


def leads(editor: Editor, cases: dict[str, str]) -> Iterator[Check]:
    for cursor, wanted in cases.items():
        found = editor.definitions(cursor)
        yield f"definition of {cursor}", len(found) == 1 and found[0].startswith(wanted), found


def explains(editor: Editor, cases: dict[str, list[str]]) -> Iterator[Check]:
    for cursor, wanted in cases.items():
        found = editor.hover(cursor)
        yield f"hover on {cursor}", all(piece in found for piece in wanted), found


def renames(editor: Editor, cases: dict[str, str]) -> Iterator[Check]:
    """Each case has a regex for what must change."""
    for cursor, changed in cases.items():
        found = editor.renamed(cursor, "other")
        yield f"rename of {cursor}", found == re.sub(changed, "other", editor.text), found


def is_clean(editor: Editor) -> Iterator[Check]:
    found = editor.errors() + editor.compiler_messages()
    yield "no message", not found, found


def with_actions(editor: Editor) -> Iterator[Check]:
    editor.type(TYPED)
    yield from is_clean(editor)
    yield from leads(editor, {
        "calc::$parse_expr": "expr -> f64",
        "kind::$NUMBER": "NUMBER = r",
        "left:$expr": "expr -> f64",
        "| $number;": "number -> f64",
        "digits:$NUMBER": "NUMBER = r",
        "all:$list": "list<Item> ->",
        '"[" $Item': "Item> ->",
        "prec($NEGATE": "NEGATE;",
        "push($text": "text {",
        "{ $left +": "left:expr",
    })
    yield from explains(editor, {
        "calc::$parse_expr": ["A sum of numbers."],
        "| $number;": ["One number.", "f64", "number = NUMBER"],
        "digits:$NUMBER": ["Some digits.", "[0-9]+"],
        "{ $all.": ["Vec<f64"],
    })
    found = editor.references("rule $number")
    yield "references of a rule", sorted(use[:7] for use in found) == ["number;", "number>"], found
    yield from renames(editor, {
        "| $number;": r"number(?=;|>| ->)",
        "rule $expr": r"expr",
        "kind::$NUMBER": r"NUMBER",
        "token $NUMBER": r"NUMBER",
        "list<$Item>": r"Item",
        "fn $halve": r"halve",
    })
    editor.type(TYPED.replace("| number;", "| num;"))
    names = editor.completions("| num$;")
    yield "completion of a rule", {"number", "NUMBER", "expr"} <= names and "halve" not in names, names
    editor.type(TYPED.replace("{ -value }", "{ va }"))
    names = editor.completions("{ va$ }")
    ours = {name for name in names if re.search(r"^__|^expr|^number|Value$|^(actions|code|grammar|runtime)$", name)}
    yield "completion in an action", {"value", "halve"} <= names and not ours, ours or names
    for old, new, start in [("| number;", "| NUMBER;", "NUMBER;"), ("| number;", '| "(" number number ")";', '"(" number')]:
        editor.type(TYPED.replace(old, new))
        found = editor.compiler_messages()
        yield f"the type of {new}", len(found) == 1 and found[0].startswith(start), found
        found = editor.errors()
        yield f"the type of {new}, while typing", len(found) == 1 and found[0].startswith(new), found
    editor.type(TYPED.replace("list<number>", "list<numbr>"))
    found = editor.errors()
    yield "a misspelt rule", len(found) == 1 and "did you mean `number`?" in found[0], found


def with_ast(editor: Editor) -> Iterator[Check]:
    editor.type(WITH_AST)
    yield from is_clean(editor)
    yield from leads(editor, {
        "lang::$parse_expr": "expr",
        "tree: &$Expr": "expr",
        "ast::$walk_expr": "expr",
        "Expr::$Sum": "Sum",
        "Expr::$Call": "| call",
        "{ $left: first": 'left:expr "+"',
        "inner.$function": "function:NAME",
        "| $call": "call =",
        '$left:expr "plus"': 'left:expr "+"',
    })
    yield from explains(editor, {
        "tree: &$Expr": ["A value to compute."],
        "Expr::$Sum": ["Two values together."],
        "inner.$function": ["What is called."],
        "| $call": ["Call", "call = NAME"],
    })
    found = editor.references("=> $Sum")
    yield "references of a variant", sorted(use[:5] for use in found) == ["Sum", "Sum {"], found
    yield from renames(editor, {
        "Expr::$Sum": r"Sum",
        "=> $Sum": r"Sum",
        "inner.$function": r"function",
        '$left:expr "+"': r"left(?=:)",
        "rule $expr": r"expr",
    })


def while_broken(editor: Editor) -> Iterator[Check]:
    """Each mistake is one error, and the action of `number` stays alive."""
    mistakes = [
        *((TYPED, "| number;", new) for new in ("| number |;", "| number", "| number | number;", "| numbr;", "| number; token T = ;")),
        (TYPED, "right:expr =>", "right: =>"),
        (TYPED, "right:expr =>", ":expr =>"),
        (TYPED, "OPEN CLOSE", "OPEN 'x'"),
        (TYPED, "list<number>", "lst<number>"),
        (TYPED, "rule number -> f64", "rule number -> "),
        (TYPED, "pub mod calc;", "pub mod calc"),
        (TYPED, "rule number -> f64", "number -> f64"),
        (TYPED, "rule number -> f64", "rule number f64"),
        *((WITH_AST, "| number;", f"| number {new}") for new in ("|;", '| left:expr "-" right:;', '| "-" NAME =>;', "", "| nam;", '| "-" NAME NAME;')),
        (WITH_AST, "| number;", "| numbr;"),
        (WITH_AST, "rule number", "pub rule\nrule number"),
        (WITH_AST, "function:NAME", "function:1"),
        (WITH_AST, "token NAME = r\"[a-z]+\"", "token NAME ="),
        (WITH_AST, 'left "+" "plus";', 'left "+" "plus" 1;'),
    ]
    for text, old, new in mistakes:
        editor.type(text.replace(old, new))
        # A conflict shows at each of its places.
        most = 2 if "number | number" in new else 1
        for found in (editor.errors(), editor.compiler_messages()):
            yield f"one error for {new}", 0 < len(found) <= most, found
        yield f"completion after {new}", "trim" in editor.completions("{ digits.$"), None
    editor.type(TYPED.replace("| number;", "| number;\nrule idle -> f64 = word:NUMBER => { halve(word.len() as f64) };"))
    yield "completion in an unused rule", "trim" in editor.completions("word.$len"), None
    yield from renames(editor, {"fn $halve": r"halve"})


def with_an_include(editor: Editor) -> Iterator[Check]:
    included = editor.path.with_name("part.grammar")
    included.write_text('pub rule word = "a" => First | "b" => Second;')
    text = 'synchset::grammar! { #[ast] pub mod parts; include "part.grammar"; }\npub const WORD: parts::ast::Word = parts::ast::Word::First;'
    editor.type(text)
    found = editor.definitions("Word::$First")
    yield "definition in an included file", found[0].startswith('"part.grammar"'), found
    yield "no rename of the path", editor.renamed("Word::$First", "Other") is None, None
    included.write_text('pub rule word = "a" => First | "b" => Later;')
    editor.type(text.replace("; include", ";  include"))
    names = editor.completions("Word::$First")
    yield "a space in the macro reads the file again", "Later" in names, names


if __name__ == "__main__":
    editor = Editor(Path(sys.argv[1]), Path(sys.argv[2]), TYPED)
    checks = [check for checked in (with_actions, with_ast, while_broken, with_an_include) for check in checked(editor)]
    editor.close()
    failed = [f"failed: {title}\n{found}" for title, holds, found in checks if not holds]
    print(*failed, f"{len(checks) - len(failed)} of {len(checks)} actions work in rust-analyzer", sep="\n")
    sys.exit(bool(failed))
