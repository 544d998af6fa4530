"""Clocking blocks, and the default clock and `disable iff` of a scope. Each becomes a `let`."""

from __future__ import annotations

from sv_properties import DECLARATIONS, Properties
from sv_syntax import (
    SCOPES,
    Kind,
    Node,
    Printer,
    Refusal,
    ancestors,
    as_one_member,
    find,
    kinds,
    members,
    nodes,
    spelling,
)

DEFAULTS = kinds("ClockingDeclaration DefaultClockingReference DefaultDisableDeclaration")


class Clocking:
    def __init__(self, printer: Printer, properties: Properties, root: Node) -> None:
        self.printer = printer
        self.properties = properties
        self.scopes: dict[Node, dict[str, Node]] = {}
        self.names: dict[Node, str] = {}
        self.blocks = {node.blockName.valueText for node in find(root, [Kind.ClockingDeclaration])}
        printer.add([Kind.ClockingDeclaration], self.block)
        printer.add([Kind.DefaultClockingReference], lambda node: self.let(node, node.name.rawText))
        printer.add([Kind.DefaultDisableDeclaration], lambda node: self.let(node, printer.text(node.expr)))
        printer.reach(find(root, DEFAULTS))
        if self.blocks - {""}:
            printer.reach(
                node for node in find(root, [Kind.ScopedName]) if spelling(node.left) in self.blocks
            )

    def lookup(self, node: Node, what: str) -> Node:
        """The nearest `default clock`, `default disable`, `global clock`, or clocking block of this name."""
        found = (self.declared(scope).get(what) for scope in ancestors(node) if scope.kind in SCOPES)
        return next((member for member in found if member is not None), None)

    def declared(self, scope: Node) -> dict[str, Node]:
        if scope not in self.scopes:
            found = self.scopes[scope] = {}
            for member in members(scope):
                if member.kind == Kind.ClockingDeclaration:
                    role = member.globalOrDefault.valueText
                    keys = [member.blockName.valueText, role and f"{role} clock"]
                elif member.kind in DEFAULTS:
                    keys = [
                        "default clock" if member.kind == Kind.DefaultClockingReference else "default disable"
                    ]
                else:
                    continue
                for key in filter(None, keys):
                    if found.setdefault(key, member) is not member:
                        raise Refusal(f"this scope has a `{key}` already", member)
        return self.scopes[scope]

    def default(self, node: Node, what: str) -> str:
        """The term for the default `clock` or `disable`."""
        name = self.default_name(node, what)
        return self.properties.value(name) if name else self.properties.none

    def default_name(self, node: Node, what: str) -> str | None:
        member = self.lookup(node, f"default {what}")
        return None if member is None else self.name(member)

    def event(self, node: Node, role: str) -> Node:
        """The event of the `default` or `global` clocking, if there is one."""
        member = self.lookup(node, f"{role} clock")
        if member is not None and member.kind == Kind.DefaultClockingReference:
            member = self.lookup(member, member.name.valueText)
        return None if member is None else member.event

    def name(self, node: Node) -> str:
        return self.names.setdefault(node, f"lor$default{len(self.names)}")

    def let(self, node: Node, value: str) -> str:
        return f"let {self.name(node)} = {value} ;"

    def block(self, node: Node) -> str:
        text = self.let(node, f"{{{self.properties.event(node.event)}}}")
        if node.blockName.valueText:
            text += f" let {node.blockName.rawText} = {self.name(node)};"
            declared = [item for item in nodes(node.items) if item.kind in DECLARATIONS]
            clock = self.properties.value(self.name(node))
            for item in declared:
                text += self.properties.declaration(item, f"{self.name(node)}${item.name.valueText}", clock)
        return as_one_member(node, text)

    def member(self, node: Node) -> str | None:
        """`block.name`, for a sequence or a property of a clocking block."""
        block = self.lookup(node, spelling(node.left)) if spelling(node.left) in self.blocks else None
        if block is None:
            return None
        name = node.right.getFirstToken().valueText
        if any(item.kind in DECLARATIONS and item.name.valueText == name for item in nodes(block.items)):
            return f"{self.name(block)}${name}"
        raise Refusal(f"`{spelling(node)}` is a signal of a clocking block: name the signal itself", node)
