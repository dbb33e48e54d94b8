"""An editor with one Rust file open, in a crate that depends on a checkout of this project."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any

Json = Any
# The server was asked again while it took in a change.
RETRY = (-32801, -32802)


class Editor:
    def __init__(self, debian: Path, checkout: Path, text: str) -> None:
        self.folder = checkout / "target/rust-analyzer/user"
        self.path = self.folder / "src/lib.rs"
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.write_text(text)
        (self.folder / "Cargo.toml").write_text(
            f'package = {{ name = "user", edition = "2024" }}\n'
            f'dependencies = {{ synchset = {{ path = "{checkout}", default-features = false }} }}\n[workspace]\n'
        )
        shutil.copy(checkout / "Cargo.lock", self.folder)
        sysroot = subprocess.run(["rustc", "--print", "sysroot"], text=True, capture_output=True, check=True).stdout
        libraries = ":".join(str(folder) for folder in debian.glob("usr/lib/*-linux-gnu"))
        self.server = subprocess.Popen(
            [debian / "usr/bin/rust-analyzer"],
            cwd=self.folder,
            env=os.environ | {"LD_LIBRARY_PATH": libraries},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.text, self.count, self.document = text, 0, {"uri": self.path.as_uri()}
        options = {
            "cachePriming": {"enable": False},
            "cargo": {"sysrootSrc": str(next(debian.glob("usr/src/rustc-*/library")))},
            "checkOnSave": False,
            "procMacro": {"server": f"{sysroot.strip()}/libexec/rust-analyzer-proc-macro-srv"},
        }
        capabilities = {"experimental": {"serverStatusNotification": True}, "textDocument": {"diagnostic": {}}}
        start = {"rootUri": self.folder.as_uri(), "capabilities": capabilities, "initializationOptions": options}
        self.request("initialize", start)
        self.notify("initialized", {})
        self.notify("textDocument/didOpen", {"textDocument": self.document | {"languageId": "rust", "version": 0, "text": text}})
        self.wait_until_loaded()

    def wait_until_loaded(self) -> None:
        while not self.receive().get("params", {}).get("quiescent"):
            pass

    def notify(self, method: str, params: Json, **more: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params} | more).encode()
        assert self.server.stdin
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> Json:
        assert self.server.stdout
        length = int(self.server.stdout.readline().split()[1])
        self.server.stdout.readline()
        return json.loads(self.server.stdout.read(length))

    def request(self, method: str, params: Json) -> Json:
        """The result, or `None` if the request is refused."""
        while True:
            self.count += 1
            self.notify(method, params, id=self.count)
            while "method" in (answer := self.receive()) or answer["id"] != self.count:
                pass
            if answer.get("error", {}).get("code") not in RETRY:
                return answer.get("result")

    def close(self) -> None:
        self.request("shutdown", None)
        self.notify("exit", None)
        self.server.wait()

    def type(self, text: str) -> None:
        self.text, self.count = text, self.count + 1
        change = {"textDocument": self.document | {"version": self.count}, "contentChanges": [{"text": text}]}
        self.notify("textDocument/didChange", change)

    def ask(self, method: str, cursor: str, **more: Json) -> Json:
        """`cursor` is a piece of the text with `$` in it."""
        before = self.text[: self.text.index(cursor.replace("$", "")) + cursor.index("$")]
        position = {"line": before.count("\n"), "character": len(before.rsplit("\n", 1)[-1])}
        return self.request(f"textDocument/{method}", {"textDocument": self.document, "position": position} | more)

    def offset(self, position: Json) -> int:
        return sum(map(len, self.text.splitlines(keepends=True)[: position["line"]])) + int(position["character"])

    def rest_of_line(self, located: Json) -> str:
        return self.text[self.offset(located["range"]["start"]) :].split("\n", 1)[0]

    def definitions(self, cursor: str) -> list[str]:
        return [self.rest_of_line(found) for found in self.ask("definition", cursor) or []]

    def references(self, cursor: str) -> list[str]:
        found = self.ask("references", cursor, context={"includeDeclaration": False})
        return [self.rest_of_line(use) for use in found or []]

    def hover(self, cursor: str) -> str:
        return str((self.ask("hover", cursor) or {"contents": {"value": ""}})["contents"]["value"])

    def completions(self, cursor: str) -> set[str]:
        items = (self.ask("completion", cursor) or {"items": []})["items"]
        return {re.sub(r"\W.*", "", item["label"]) for item in items}

    def renamed(self, cursor: str, name: str) -> str | None:
        """The text after the edits."""
        if (edit := self.ask("rename", cursor, newName=name)) is None:
            return None
        text = self.text
        for change in sorted(edit["documentChanges"][0]["edits"], key=lambda change: -self.offset(change["range"]["start"])):
            start, end = (self.offset(change["range"][side]) for side in ("start", "end"))
            text = text[:start] + change["newText"] + text[end:]
        return text

    def errors(self) -> list[str]:
        """What the server finds by itself, each with the text at which it begins."""
        found = self.request("textDocument/diagnostic", {"textDocument": self.document})["items"]
        return [f"{self.rest_of_line(item)} <- {item['message']}" for item in found if item["severity"] <= 2]

    def compiler_messages(self) -> list[str]:
        """The same from `cargo check`, with its warnings."""
        self.path.write_text(self.text)
        done = subprocess.run(["cargo", "check", "-q", "--message-format=json"], cwd=self.folder, text=True, capture_output=True, check=False)
        messages = [line["message"] for line in map(json.loads, done.stdout.splitlines()) if line["reason"] == "compiler-message"]
        spans = [(span, message) for message in messages for span in message["spans"] if span["is_primary"]]
        return [f"{self.text[span['byte_start']:].splitlines()[0]} <- {message['message']}" for span, message in spans]
