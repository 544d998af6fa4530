"""Rewrites a checker as a module. A port with no data type takes the type of what is connected to it."""

from __future__ import annotations

from sv_clocking import Clocking
from sv_properties import UNTYPED, Properties, plain
from sv_syntax import Kind, Node, Printer, Refusal, find, nodes, spelling


def ports(checker: Node) -> list[tuple[Node, Node]]:
    """Each port with its data type, if it has one, which may be that of the port before."""
    found, written = [], None
    for port in nodes(checker.portList and checker.portList.ports):
        if spelling(port.type):
            written = None if port.type.kind in UNTYPED | {Kind.Untyped} else port.type
        found.append((port, written))
    return found


class Checkers:
    def __init__(self, printer: Printer, properties: Properties, clocking: Clocking, root: Node) -> None:
        self.printer = printer
        self.properties = properties
        self.clocking = clocking
        self.declared = {node.name.valueText: node for node in find(root, [Kind.CheckerDeclaration])}
        printer.add([Kind.CheckerDataDeclaration], self.free_variable)
        printer.add([Kind.CheckerInstanceStatement], self.in_process)
        printer.reach(find(root, [Kind.CheckerInstanceStatement]))

    def in_process(self, node: Node) -> str:
        raise Refusal("an instance of a checker inside a process is not supported", node)

    def free_variable(self, node: Node) -> str:
        if any(one.initializer for one in nodes(node.data.declarators)):
            raise Refusal("a `rand` variable with an initial value is not supported", node)
        text = spelling(node.data)
        is_constant = text.split()[0] == "const"
        return f"(* anyconst *) {text.removeprefix('const')}" if is_constant else f"(* anyseq *) {text}"

    def header(self, checker: Node) -> str:
        # With no port at all, a module inside another would instantiate itself.
        types, declared = [], ["input lor$unused"]
        direction = "input"
        for index, (port, written) in enumerate(ports(checker)):
            direction = port.direction.valueText or direction
            if written is None:
                types.append(f"type lor$type{index} = logic")
            data_type = f"lor$type{index}" if written is None else self.printer.text(written)
            dimensions = "".join(map(self.printer.text, nodes(port.dimensions)))
            declared.append(f"{direction} {data_type} {port.name.rawText} {dimensions}")
        return f"module {checker.name.rawText} #({', '.join(types)}) ({', '.join(declared)});"

    def instances(self, node: Node, checker: Node) -> str:
        return " ".join(self.instance(one, checker) for one in nodes(node.instances))

    def instance(self, node: Node, checker: Node) -> str:
        given = nodes(node.connections)
        in_order = [getattr(one, "expr", None) for one in given if one.kind != Kind.WildcardPortConnection]
        named = {one.name.valueText: one for one in given if one.kind == Kind.NamedPortConnection}
        has_wildcard = len(in_order) < len(given)
        formals = ports(checker)
        if len(in_order) > len(formals) or set(named) - {port.name.valueText for port, _ in formals}:
            raise Refusal(f"the checker `{checker.name.valueText}` has no such port", node)
        types, connections = [], [".lor$unused(1'b0)"]
        for index, (port, written) in enumerate(formals):
            name = port.name.valueText
            actual = named[name].expr if name in named else None
            if not named and index < len(in_order):
                actual = in_order[index]
            if actual is None and (not named[name].openParen if name in named else has_wildcard):
                text = f"{port.name.rawText} "
            else:
                text = self.actual(actual or (port.defaultValue and port.defaultValue.expr), node, name)
            if written is None:
                data_type = f"logic [$bits({text}) - 1:0]" if text.startswith("{48'h") else f"type({text})"
                types.append(f".lor$type{index}({data_type})")
            connections.append(f".{port.name.rawText} ({text})")
        head = f"{checker.name.rawText} #({', '.join(types)}) {self.printer.text(node.decl)}"
        return f"{head} ({', '.join(connections)});"

    def actual(self, node: Node, instance: Node, port: str) -> str:
        if node is None:
            raise Refusal(f"the port `{port}` of this checker is not connected", instance)
        if spelling(node) == "$inferred_clock":
            return f"{{{self.clocking.default(instance, 'clock')}}}"
        if spelling(node) == "$inferred_disable":
            return self.clocking.default_name(instance, "disable") or "1'b0"
        return self.printer.text(node) if plain(node) is not None else f"{{{self.properties.encode(node)}}}"
