"""Rewrites a design into one file that Yosys's `read_slang` elaborates with nothing lost.

Its one argument is a folder. It reads `request.json` there, and writes `design.sv` and `answer.json`.
"""

from __future__ import annotations

import json
import re
import sys
import threading
from pathlib import Path
from typing import Any

import pyslang
from pyslang import ast, parsing, syntax
from sv_assertions import STATEMENTS, Assertions
from sv_checkers import Checkers
from sv_clocking import Clocking
from sv_elaboration import Elaboration
from sv_expressions import Expressions
from sv_limits import Expansions
from sv_modules import Modules
from sv_processes import Processes
from sv_properties import DECLARATIONS, TEMPORAL, Properties
from sv_syntax import Kind, Printer, Refusal, find

# slang's tree is walked by recursion, and a long chain of operators is as deep as it is long.
STACK_BYTES = 256 << 20
MAX_RECURSION = 4000

MISUSE = "'(sequence|property)'|local variable"
# slang takes `untyped` for an error before the first formal argument, where it says nothing.
FIRST_UNTYPED = re.compile(r"(\(\s*)untyped\b")


class Sources:
    def __init__(self, request: Any) -> None:
        self.manager = pyslang.SourceManager()
        self.manager.setDisableProximatePaths(True)
        self.names: dict[Any, str] = {}
        buffers = []
        for file in request["files"]:
            text = FIRST_UNTYPED.sub(lambda match: match[1].ljust(len(match[0])), file["text"])
            buffers.append(self.manager.assignText(file["name"], text + "\n"))
            self.names[buffers[-1].id] = file["name"]
        options: Any = parsing.PreprocessorOptions()
        options.predefines = request["defines"]
        options.additionalIncludePaths = [".", *request["include_dirs"]]
        self.tree: Any = syntax.SyntaxTree.fromBuffers(buffers, self.manager, pyslang.Bag([options]))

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
        declared = find(self.tree.root, [Kind.SequenceDeclaration])
        optional = [node.optionalSemi.location for node in declared if node.optionalSemi.isMissing]
        return [one for one in self.tree.diagnostics if one.args != [";"] or one.location not in optional]

    def included(self) -> list[str]:
        return [str(self.manager.getFullPath(buffer)) for buffer in self.manager.getAllBuffers()]


def compile_tree(tree: Any, top: str) -> Any:
    flags = ast.CompilationFlags
    options = ast.CompilationOptions()
    options.topModules = {top}
    options.flags = (
        flags.AllowUseBeforeDeclare
        | flags.AllowHierarchicalConst
        | flags.AllowTopLevelIfacePorts
        | flags.AllowUnnamedGenerate
        | flags.RelaxEnumConversions
        | flags.DisableInstanceCaching
    )
    compilation = ast.Compilation(pyslang.Bag([options]))
    compilation.addSyntaxTree(tree)
    return compilation


def rewrite(sources: Sources, request: Any, folder: Path) -> dict[str, Any]:
    root = sources.tree.root
    Expansions(root)
    printer = Printer(sources.locate)
    properties = Properties(printer)
    clocking = Clocking(printer, properties, root)
    assertions = Assertions(printer, properties, clocking)
    processes = Processes(printer, assertions, root)
    checkers = Checkers(printer, properties, clocking, root)
    modules = Modules(printer, Expressions(printer, properties, clocking, root), checkers, root, request)
    for name in modules.kept - modules.blackboxes:
        processes.refuse_effects(modules.definitions[name])
    printer.reach([root, *find(root, TEMPORAL | DECLARATIONS | {Kind.ExpressionOrDist})])
    for declared in find(root, [Kind.ClassDeclaration]):
        for statement in find(declared, STATEMENTS):
            assertions.leave_unchecked(statement, "it is in a class")
    printer.add([Kind.ClassDeclaration], lambda node: None if not find(node, STATEMENTS) else ";")
    text, origins = printer.finish(printer.text(root))
    (folder / "design.sv").write_text(text, encoding="utf-8")
    if find(root, DECLARATIONS):
        # Once it is a vector, a sequence could be negated or added to without a word.
        sources.refuse(compile_tree(sources.tree, modules.top).getAllDiagnostics(), MISUSE)
    elaboration = Elaboration(compile_tree(syntax.SyntaxTree.fromText(text), modules.top))
    modules.warn_of_idle_binds(root, elaboration.elaborated)
    return {
        "top": modules.top,
        "origins": origins,
        "operators": properties.operators,
        "statements": assertions.listed,
        "warnings": modules.warnings,
        "has_bind": bool(find(root, [Kind.BindDirective])),
        "included": sources.included(),
        **elaboration.described(),
    }


def answer(folder: Path) -> dict[str, Any]:
    request = json.loads((folder / "request.json").read_text(encoding="utf-8"))
    sources = Sources(request)
    try:
        sources.refuse(sources.syntax_errors())
        return {"Ok": rewrite(sources, request, folder)}
    except Refusal as refusal:
        place = None if refusal.location is None else sources.locate(refusal.location)[:2]
        return {"Err": {"cause": str(refusal), "place": place}}
    except RecursionError:
        return {"Err": {"cause": "a property or an expression is nested too deeply", "place": None}}


def main() -> None:
    folder = Path(sys.argv[1])
    (folder / "answer.json").write_text(json.dumps(answer(folder)), encoding="utf-8")


if __name__ == "__main__":
    sys.setrecursionlimit(MAX_RECURSION)
    threading.stack_size(STACK_BYTES)
    threading.Thread(target=main).start()
