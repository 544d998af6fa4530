"""Rewrites a design into one file that Yosys's `read_slang` elaborates with nothing lost.

Its one argument is a folder. It reads `request.json` there, and writes `design.sv` and `answer.json`.
"""

from __future__ import annotations

import json
import sys
import threading
from pathlib import Path
from typing import Any

import pyslang
from pyslang import ast, syntax
from sv_assertions import STATEMENTS, Assertions
from sv_checkers import Checkers
from sv_clocking import Clocking
from sv_elaboration import Elaboration
from sv_expressions import Expressions
from sv_indices import widen_signed_indices
from sv_limits import Expansions
from sv_modules import Modules
from sv_processes import Processes
from sv_properties import DECLARATIONS, TEMPORAL, Properties
from sv_sources import Sources
from sv_syntax import Kind, Printer, Refusal, find

# slang's tree is walked by recursion, and a long chain of operators is as deep as it is long.
STACK_BYTES = 256 << 20
MAX_RECURSION = 4000

MISUSE = "'(sequence|property)'|local variable"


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
    widen_signed_indices(printer, root)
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
