"""Replaces each assertion, assumption and cover by a marker, and keeps the list of them.

A marker is a cover of the parity of one vector: a wire of its own, whose name tells the instance, and the
terms for the default clock, the default `disable iff` and the property. Outside a clocked process, that wire
also clocks the marker, so that `$past` makes registers, to which lor gives their true clock.
"""

from __future__ import annotations

from typing import Any

from sv_clocking import Clocking
from sv_properties import Properties
from sv_syntax import Kind, Node, Printer, Refusal, as_one_member, enclosing, kinds

CONCURRENT = kinds(
    "AssertPropertyStatement AssumePropertyStatement CoverPropertyStatement CoverSequenceStatement "
    "RestrictPropertyStatement ExpectPropertyStatement"
)
IMMEDIATE = kinds("ImmediateAssertStatement ImmediateAssumeStatement ImmediateCoverStatement")
STATEMENTS = CONCURRENT | IMMEDIATE
SUBROUTINES = kinds("FunctionDeclaration TaskDeclaration")
LOOPS = kinds("ForLoopStatement ForeachLoopStatement LoopStatement DoWhileStatement ForeverStatement")
GENERATE = kinds("IfGenerate CaseGenerate LoopGenerate")


def described(node: Node) -> str:
    label = node.label and node.label.name.valueText
    return f"`{label}`" if label else f"this `{node.keyword.valueText}`"


class Assertions:
    def __init__(self, printer: Printer, properties: Properties, clocking: Clocking) -> None:
        self.clocking = clocking
        self.printer = printer
        self.properties = properties
        self.numbers: dict[Node, int] = {}
        self.listed: list[dict[str, Any]] = []
        printer.add([Kind.ConcurrentAssertionMember, Kind.ImmediateAssertionMember], self.member)

    def number(self, node: Node) -> int:
        if node not in self.numbers:
            self.numbers[node] = len(self.listed)
            file, line, column = self.printer.locate(node.sourceRange.start)
            _, last_line, last_column = self.printer.locate(node.sourceRange.end)
            entry = {
                "keyword": node.keyword.valueText,
                "label": node.label and node.label.name.valueText,
                "file": file,
                "line": line,
                "range": f"{line}.{column}-{last_line}.{last_column}",
                "initial": enclosing(node, kinds("InitialBlock")) is not None,
                "optional": enclosing(node, GENERATE | SUBROUTINES) is not None,
                "unchecked": None,
            }
            self.listed.append(entry)
        return self.numbers[node]

    def leave_unchecked(self, node: Node, reason: str) -> None:
        self.listed[self.number(node)]["unchecked"] = reason

    def wire(self, node: Node) -> str:
        return f"lor$at{self.number(node)}"

    def declare(self, node: Node) -> str:
        return f"(* lor_statement = {self.number(node)} *) wire {self.wire(node)};"

    def member(self, node: Node) -> str:
        statement = node.statement
        is_concurrent = statement.kind in CONCURRENT
        process = f"always @(posedge {self.wire(statement)})" if is_concurrent else "always_comb"
        return as_one_member(node, f"{self.declare(statement)} {process} {self.marker(statement)}")

    def marker(self, node: Node, sampled: bool = False) -> str:
        """With `sampled`, it does not see the blocking assignments of its process."""
        if node.kind == Kind.ExpectPropertyStatement:
            raise Refusal("`expect` is not supported: it waits, which only a simulator can", node)
        if node.kind in CONCURRENT:
            terms = [self.clocking.default(node, "clock"), self.clocking.default(node, "disable")]
            try:
                terms.append(self.properties.specification(node.propertySpec))
            except RecursionError:
                raise Refusal(f"{described(node)} is nested too deeply", node) from None
        else:
            terms = [self.properties.value(f"|({self.printer.text(node.expr)} )")]
        vector = f"{{{self.wire(node)}, {self.properties.term('statement', *terms)}}}"
        return f"(* lor_marker = {self.number(node)} *) cover {'property ' * sampled}(^{vector});"

    def unmarked(self, node: Node) -> str:
        """An immediate statement where no wire may be read. A block tells its instance, if it runs once."""
        if node.kind in CONCURRENT:
            raise Refusal(f"{described(node)} is concurrent, and so cannot be in a function or task", node)
        number = self.number(node)
        text = f"(* lor_unmarked = {number} *) {node.keyword.valueText} {self.printer.text(node.expr)};"
        return text if enclosing(node, LOOPS | SUBROUTINES) else f"begin : lor$at{number} {text} end"
