"""Has slang preprocess and parse the user's files, and tells where in them a node is."""

from __future__ import annotations

import gzip
import os
import re
from pathlib import Path
from typing import Any

import pyslang
from pyslang import parsing, syntax
from sv_syntax import Kind, Refusal, find


def without_first_untyped(text: str) -> str:
    """slang takes `untyped` for an error before the first formal argument, where it says nothing."""
    return re.sub(r"(\(\s*)untyped\b", lambda match: match[1].ljust(len(match[0])), text)


def decoded(data: bytes) -> str:
    if data.startswith(b"\x1f\x8b"):
        data = gzip.decompress(data)
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")


class Sources:
    def __init__(self, request: Any) -> None:
        # The included files that slang must not read for itself, with their text.
        self.mended: dict[str, str] = {}
        self.parse(request)
        while self.mend_included():
            self.parse(request)

    def parse(self, request: Any) -> None:
        self.manager = pyslang.SourceManager()
        self.manager.setDisableProximatePaths(True)
        for path, text in self.mended.items():
            # slang looks a file up by the very words that lead to it.
            for spelled in {path, os.path.join(".", path)}:
                self.manager.assignText(spelled, text)
        self.names: dict[Any, str] = {}
        buffers = []
        for file in request["files"]:
            buffers.append(self.manager.assignText(file["name"], without_first_untyped(file["text"]) + "\n"))
            self.names[buffers[-1].id] = file["name"]
        options: Any = parsing.PreprocessorOptions()
        options.predefines = request["defines"]
        options.additionalIncludePaths = [".", *map(Path, request["include_dirs"])]
        self.tree: Any = syntax.SyntaxTree.fromBuffers(buffers, self.manager, pyslang.Bag([options]))

    def mend_included(self) -> bool:
        """slang reads only UTF-8, and lets a stray byte swallow those after it, even a line's end."""
        known = len(self.mended)
        for path in map(Path, set(self.included()) - set(self.mended)):
            if path.is_file():
                data = path.read_bytes()
                text = without_first_untyped(decoded(data))
                if text.encode() != data:
                    self.mended[str(path)] = text
        return len(self.mended) > known

    def locate(self, location: Any) -> tuple[str, int, int]:
        """For what a macro wrote, this is where the macro was used."""
        location = self.manager.getFullyExpandedLoc(location)
        name = self.names.get(location.buffer) or self.manager.getFileName(location).removeprefix("./")
        return name, self.manager.getLineNumber(location), self.manager.getColumnNumber(location)

    def refuse(self, diagnostics: Any, about: str = "") -> None:
        """Raises the first error whose words match `about`."""
        engine = pyslang.DiagnosticEngine(self.manager)
        for diagnostic in diagnostics:
            if diagnostic.isError() and re.search(about, cause := engine.formatMessage(diagnostic)):
                advice = ". Name its folder with -I" if "No such file" in cause else ""
                raise Refusal(cause + advice, location=diagnostic.location)

    def syntax_errors(self) -> list[Any]:
        """slang wants a `;` before `endsequence`, which the standard does not."""
        for one in self.tree.diagnostics:
            if one.code == pyslang.Diags.InvalidUTF8Seq:
                raise Refusal("this is not UTF-8", location=one.location)
        declared = find(self.tree.root, [Kind.SequenceDeclaration])
        optional = [node.optionalSemi.location for node in declared if node.optionalSemi.isMissing]
        return [one for one in self.tree.diagnostics if one.args != [";"] or one.location not in optional]

    def included(self) -> list[str]:
        buffers = (buffer for buffer in self.manager.getAllBuffers() if buffer not in self.names)
        return sorted({str(self.manager.getFullPath(buffer)) for buffer in buffers})
