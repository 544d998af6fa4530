"""Replaces each assertion, assumption and cover by a marker, and keeps the list of them.

A marker is a cover of the parity of one vector: a wire of its own, whose name tells the instance, and the
terms for the default clock, the default `disable iff` and the property. Outside a clocked process, that wire
also clocks the marker, so that `$past` makes registers, to which lor gives their true clock.
"""

from __future__ import annotations

from typing import Any

from sv_properties import Properties
from sv_syntax import Kind, Node, Printer, Refusal, ancestors, enclosing, kinds, nodes

CONCURRENT = kinds(
    "AssertPropertyStatement AssumePropertyStatement CoverPropertyStatement CoverSequenceStatement "
    "RestrictPropertyStatement ExpectPropertyStatement"
)
IMMEDIATE = kinds("ImmediateAssertStatement ImmediateAssumeStatement ImmediateCoverStatement")
STATEMENTS = CONCURRENT | IMMEDIATE
SUBROUTINES = kinds("FunctionDeclaration TaskDeclaration")
LOOPS = kinds("ForLoopStatement ForeachLoopStatement LoopStatement DoWhileStatement ForeverStatement")
SCOPES = kinds("ModuleDeclaration InterfaceDeclaration CheckerDeclaration GenerateBlock")
GENERATE = kinds("IfGenerate CaseGenerate LoopGenerate")


def members(scope: Node) -> list[Node]:
    found = []
    for member in nodes(scope.members):
        found += members(member) if member.kind == Kind.GenerateRegion else [member]
    return found


def as_one_member(node: Node, text: str) -> str:
    """`text` may be several members, where the grammar has room for one."""
    has_room = node.parent.kind in SCOPES or node.parent.kind == Kind.GenerateRegion
    return text if has_room else f"begin {text} end"


def described(node: Node) -> str:
    label = node.label and node.label.name.valueText
    return f"`{label}`" if label else f"this `{node.keyword.valueText}`"


class Assertions:
    def __init__(self, printer: Printer, properties: Properties) -> None:
        self.printer = printer
        self.properties = properties
        self.numbers: dict[Node, int] = {}
        self.listed: list[dict[str, Any]] = []
        self.defaults: dict[Node, dict[str, str]] = {}
        self.names: dict[Node, str] = {}
        printer.add([Kind.ConcurrentAssertionMember, Kind.ImmediateAssertionMember], self.member)
        printer.add([Kind.ClockingDeclaration], self.clocking_block)
        printer.add([Kind.DefaultClockingReference], lambda node: self.let(node, node.name.rawText))
        printer.add([Kind.DefaultDisableDeclaration], self.default_disable)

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
                "concurrent": node.kind in CONCURRENT,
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
            terms = [self.default(node, "clock"), self.default(node, "disable")]
            terms.append(self.properties.specification(node.propertySpec))
        else:
            terms = [self.properties.value(f"{self.printer.text(node.expr)} != 0")]
        vector = f"{{{self.wire(node)}, {self.properties.term('statement', *terms)}}}"
        return f"(* lor_marker = {self.number(node)} *) cover {'property ' * sampled}(^{vector});"

    def unmarked(self, node: Node) -> str:
        """An immediate statement where no wire may be read. A block tells its instance, if it runs once."""
        if node.kind in CONCURRENT:
            raise Refusal(f"{described(node)} is concurrent, and so cannot be in a function or task", node)
        number = self.number(node)
        text = f"(* lor_unmarked = {number} *) {node.keyword.valueText} {self.printer.text(node.expr)};"
        return text if enclosing(node, LOOPS | SUBROUTINES) else f"begin : lor$at{number} {text} end"

    def default(self, node: Node, what: str) -> str:
        name = self.default_name(node, what)
        return self.properties.value(name) if name else self.properties.none

    def default_name(self, node: Node, what: str) -> str | None:
        names = (self.defaults_of(scope).get(what) for scope in ancestors(node) if scope.kind in SCOPES)
        return next(filter(None, names), None)

    def defaults_of(self, scope: Node) -> dict[str, str]:
        if scope not in self.defaults:
            found = self.defaults[scope] = {}
            for member in members(scope):
                is_block = member.kind == Kind.ClockingDeclaration
                if member.kind == Kind.DefaultDisableDeclaration:
                    what = "disable"
                elif member.kind == Kind.DefaultClockingReference or (
                    is_block and member.globalOrDefault.valueText == "default"
                ):
                    what = "clock"
                else:
                    continue
                if what in found:
                    raise Refusal(f"this scope has a default {what} already", member)
                found[what] = self.name(member)
        return self.defaults[scope]

    def name(self, node: Node) -> str:
        return self.names.setdefault(node, f"lor$default{len(self.names)}")

    def let(self, node: Node, value: str) -> str:
        return f"let {self.name(node)} = {value} ;"

    def default_disable(self, node: Node) -> str:
        return self.let(node, self.printer.text(node.expr))

    def clocking_block(self, node: Node) -> str:
        text = self.let(node, f"{{{self.properties.event(node.event)}}}")
        if node.blockName.valueText:
            text += f" let {node.blockName.rawText} = {self.name(node)};"
        return as_one_member(node, text)
