"""The sampled-value functions. `sampled.rs` builds those that are more than a `$past` of `read_slang`'s."""

from __future__ import annotations

from pyslang import syntax
from sv_assertions import CONCURRENT, GENERATE, SUBROUTINES
from sv_clocking import DEFAULTS, Clocking
from sv_processes import PROCESSES, is_clocked
from sv_properties import DECLARATIONS, Properties
from sv_syntax import SCOPES, Kind, Node, Printer, Refusal, ancestors, enclosing, kinds, spelling

SAMPLED = ("$past", "$rose", "$fell", "$stable", "$changed")
# Yosys makes a register for each step of a `$past`, before lor can object.
MAX_PAST = 1 << 14

# In these, a function has the clock of the assertion or process that comes to it.
CLOCKED_BY_USE = CONCURRENT | DECLARATIONS | DEFAULTS | SUBROUTINES | {Kind.LetDeclaration}
HOLDERS = SCOPES | GENERATE | kinds("GenerateRegion ElseClause StandardCaseItem DefaultCaseItem")
CONJUNCTIONS = kinds(
    "SimpleSequenceExpr SimplePropertyExpr ParenthesizedExpression ParenthesizedSequenceExpr "
    "ParenthesizedPropertyExpr LogicalAndExpression AndSequenceExpr AndPropertyExpr PropertySpec"
)


class Sampled:
    def __init__(self, printer: Printer, properties: Properties, clocking: Clocking) -> None:
        self.printer = printer
        self.terms = properties
        self.clocking = clocking
        self.registers = 0

    def call(self, node: Node, value: str, others: list[Node], event: str | None) -> str:
        """`others` are the arguments after `value`. `event` is the clock, if the function's name says it."""
        name = spelling(node.left).removesuffix("_gclk")
        absent: list[Node] = [None] * 3
        steps, gate, clock = ((others if name == "$past" else absent[:2] + others) + absent)[:3]
        if clock is not None:
            event = self.terms.encode(clock)
        if event is None and self.is_outside(node):
            default = self.clocking.default_name(node, "clock")
            if default is None:
                raise Refusal(f"this {name} has no clock, and its scope no default clocking", node)
            event = self.terms.value(default)
        if name == "$past":
            return self.past(node, value, steps, gate, event)
        is_procedural = enclosing(node, CLOCKED_BY_USE - SUBROUTINES) is None and not self.is_outside(node)
        if is_procedural or (name == "$stable" and self.makes_a_constant(node)):
            return self.change(node, name, value, event)
        wanted = self.terms.term(name, event or self.terms.none)
        # A comparison takes operands of any type, which a concatenation does not.
        bits = f"1'({value})" if name in ("$rose", "$fell") else f"({value} === {value})"
        return f"1'({self.request(node, wanted, bits)})"

    def end_point(self, node: Node) -> str:
        """`sequence.triggered`. Outside any assertion or clocked process, it is told of the default clock."""
        operands = [self.terms.expression(node.left)]
        if self.is_outside(node):
            operands.append(self.clocking.default(node, "clock"))
        bits = self.request(node, self.terms.term(node.getLastToken().valueText, *operands), "1'b0")
        return f"1'({bits})"

    def is_outside(self, node: Node) -> bool:
        process = enclosing(node, PROCESSES)
        return enclosing(node, CLOCKED_BY_USE) is None and (process is None or not is_clocked(process))

    def makes_a_constant(self, node: Node) -> bool:
        """Whether it is in `assume property ($stable(x))`, which by the standard no first step could meet."""
        while node.parent.kind in CONJUNCTIONS:
            node = node.parent
        if node.kind != Kind.PropertySpec or node.parent.kind not in CONCURRENT or node.disable is not None:
            return False
        is_assumed = node.parent.keyword.valueText in ("assume", "restrict")
        return is_assumed and self.clocking.default_name(node, "disable") is None

    def past(self, node: Node, value: str, steps: Node, gate: Node, event: str | None) -> str:
        count = "1" if steps is None else f"({self.printer.text(steps)} )"
        if gate is None and event is None:
            limited = "" if steps is None else f", {count} > {MAX_PAST} ? 0 : {count}"
            return f"$past({value}{limited})"
        terms = self.terms
        wanted = terms.term("$past", terms.value(count), terms.expression(gate), event or terms.none)
        # The choice gives the result the sign of the operand.
        return f"(1'b1 ? $bits({value})'($signed({self.request(node, wanted, value)})) : {value})"

    def change(self, node: Node, name: str, value: str, event: str | None) -> str:
        """As `read_verilog` has it: the value before the first step may be any."""
        if name in ("$rose", "$fell"):
            value = f"1'({value})"
        before = self.past(node, value, None, None, event)
        if name == "$rose":
            return f"(!{before} && {value})"
        if name == "$fell":
            return f"({before} && !{value})"
        return f"({before} {'===' if name == '$stable' else '!=='} {value})"

    def request(self, node: Node, wanted: str, value: str) -> str:
        """Outside any clocked process, the register that holds a request is a process of its own."""
        if not self.is_outside(node):
            return self.terms.request(wanted, value)
        self.registers += 1
        name, request = f"lor$past{self.registers}", f"{{{wanted}, {value}}}"
        outer = (outer for outer in ancestors(node) if isinstance(outer, syntax.MemberSyntax))
        member = next((member for member in outer if member.parent.kind in HOLDERS), None)
        if member is None:
            raise Refusal(f"{spelling(node.left)} is supported only inside a module", node)
        self.printer.beside.setdefault(member, []).append(
            f"logic [$bits({request}) - 1:0] {name}; wire {name}$clock; "
            f"always @(posedge {name}$clock) {name} <= {request};"
        )
        return name
