"""Replaces the system functions and the methods that `read_slang` lacks."""

from __future__ import annotations

from pyslang import syntax
from sv_clocking import Clocking
from sv_properties import DECLARATIONS, Properties, plain
from sv_sampled import SAMPLED, Sampled
from sv_syntax import Kind, Node, Printer, Refusal, enclosing, find, kinds, nodes, spelling

MODULES = kinds("ModuleDeclaration InterfaceDeclaration CheckerDeclaration")
FUTURE = ("$future_gclk", "$rising_gclk", "$falling_gclk", "$steady_gclk", "$changing_gclk")
FREE = ("$anyconst", "$anyseq")
# Most replacements repeat their operand, so nesting them multiplies the text.
MAX_OPERAND_LENGTH = 1 << 18
# How many members an enumeration may have, if one is declared as `name[N]`.
MAX_RANGED_MEMBERS = 256


class Expressions:
    def __init__(self, printer: Printer, properties: Properties, clocking: Clocking, root: Node) -> None:
        self.clocking = clocking
        self.sampled = Sampled(printer, properties, clocking)
        self.printer = printer
        self.properties = properties
        self.root = root
        self.members = 0
        # The wires that each module must declare for the expressions in it.
        self.wires: dict[Node, list[str]] = {}
        declared = find(root, DECLARATIONS | {Kind.AssertionItemPort})
        self.sequences = {node.name.valueText for node in declared}
        printer.add([Kind.InvocationExpression], self.call)
        printer.add([Kind.SystemName], lambda node: self.system_name(node, spelling(node), None))
        printer.add([Kind.ScopedName], lambda node: clocking.member(node) or self.end_point(node))
        printer.add([Kind.MemberAccessExpression], self.end_point)
        printer.add([Kind.SignalEventExpression], self.event)
        printer.reach(find(root, [Kind.SystemName]))
        members = find(root, [Kind.ScopedName, Kind.MemberAccessExpression])
        methods = ("next", "prev", "triggered", "matched", "ended")
        printer.reach(node for node in members if node.getLastToken().valueText in methods)

    def wire(self, node: Node, attribute: str, width: str = "1") -> str:
        module = enclosing(node, MODULES)
        if module is None:
            raise Refusal(f"{spelling(node)} is supported only inside a module", node)
        wires = self.wires.setdefault(module, [])
        name = f"lor${attribute}{len(wires)}"
        wires.append(f"(* {attribute} *) wire [{width} - 1:0] {name};")
        return name

    def system_name(self, node: Node, name: str, width: str | None) -> str | None:
        if name == "$initstate":
            return self.wire(node, "initstate")
        if name == "$global_clock":
            return f"{{{self.global_clock(node)}}}"
        if name in ("$inferred_clock", "$inferred_disable"):
            return f"{{{self.properties.term(name)}}}"
        if name not in FREE:
            return None
        if width is not None:
            return self.wire(node, name[1:], width)
        outer = node.parent
        if outer.kind == Kind.EqualsValueClause:
            target = outer.parent.name.rawText
        elif outer.kind in (Kind.AssignmentExpression, Kind.NonblockingAssignmentExpression):
            target = spelling(outer.left)
        else:
            raise Refusal(f"{name} must be all that is assigned, or have a width, as in {name}(8)", node)
        return self.wire(node, name[1:], f"$bits({target} )")

    def global_clock(self, node: Node) -> str:
        """Unless a `global clocking` says otherwise, it ticks at every step."""
        terms, event = self.properties, self.clocking.event(node, "global")
        if event is not None:
            return terms.event(event)
        return terms.term("posedge", terms.value(self.wire(node, "gclk")), terms.none)

    def event(self, node: Node) -> str | None:
        """The event of a process."""
        if spelling(node.expr) != "$global_clock":
            return None
        event = self.clocking.event(node, "global")
        return f"posedge {self.wire(node, 'gclk')}" if event is None else self.printer.text(event)

    def end_point(self, node: Node) -> str | None:
        if node.getLastToken().valueText not in ("triggered", "matched", "ended"):
            return None
        named = node.left.left if node.left.kind == Kind.InvocationExpression else node.left
        if named.getLastToken().valueText not in self.sequences:
            return None
        return self.sampled.end_point(node)

    def call(self, node: Node) -> str | None:
        given = [getattr(one, "expr", None) for one in nodes(node.arguments and node.arguments.parameters)]
        if node.left.kind != Kind.SystemName:
            return self.enum_step(node, given)
        name = spelling(node.left)
        if name in (*FREE, "$initstate"):
            return self.system_name(node, name, self.operand(given[0]) if given else None)
        if name in ("$test$plusargs", "$value$plusargs"):
            return "0"
        if not given or given[0] is None:
            return None
        if name in FUTURE:
            raise Refusal(f"{name} looks at a later step, which is not supported", node)
        if name.removesuffix("_gclk") in SAMPLED:
            event = self.global_clock(node) if name.endswith("_gclk") else None
            return self.sampled.call(node, self.operand(given[0]), given[1:], event)
        if name == "$sampled" and not isinstance(plain(given[0]), syntax.NameSyntax):
            return "$bits({0})'({0})".format(self.operand(given[0]))
        if name == "$countbits":
            return self.count_bits(node, self.operand(given[0]), given[1:])
        forms = {
            "$sampled": "{0}",
            "$onehot": "($countones({0}) == 1)",
            "$onehot0": "($countones({0}) <= 1)",
            "$isunknown": "(({0} != {0}) === 1'bx)",
        }
        return forms[name].format(self.operand(given[0])) if name in forms else None

    def operand(self, node: Node) -> str:
        text = self.printer.text(node)
        if len(text) > MAX_OPERAND_LENGTH:
            raise Refusal("system functions are nested too deeply here", node)
        return f"({text} )"

    def count_bits(self, node: Node, value: str, controls: list[Node]) -> str:
        if any(control is None or plain(control) is None for control in controls):
            raise Refusal("$countbits needs the bits to count", node)
        counts = []
        for bit, count in (("1", f"$countones({value})"), ("0", f"$bits({value}) - $countones({value})")):
            asked = " || ".join(f"1'({self.operand(control)}) === 1'b{bit}" for control in controls)
            counts.append(f"({asked} ? {count} : 0)")
        return f"({' + '.join(counts)})"

    def enum_step(self, node: Node, given: list[Node]) -> str | None:
        """`next` and `prev` of a variable, as a choice among those of constants."""
        method = node.left.getLastToken().valueText
        is_method = node.left.kind == Kind.MemberAccessExpression or (
            node.left.kind == Kind.ScopedName and node.left.separator.valueText == "."
        )
        if not is_method or method not in ("next", "prev"):
            return None
        subject = self.printer.text(node.left.left).strip()
        steps = self.operand(given[0]) if given else "1"
        members = [f"{subject}.first().next({index})" for index in range(self.most_members())]
        choices = "".join(f"{subject} == {one} ? {one}.{method}({steps}) : " for one in members)
        return f"({choices}type({subject})'('x))"

    def most_members(self) -> int:
        if not self.members:
            for declared in find(self.root, [Kind.EnumType]):
                members = nodes(declared.members)
                ranges = sum(bool(nodes(member.dimensions)) for member in members)
                self.members = max(self.members, len(members) + ranges * MAX_RANGED_MEMBERS)
        return self.members
