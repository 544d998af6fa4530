"""Walks slang's syntax tree, and prints it with some of its nodes replaced."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pyslang import syntax

# pyslang's stubs give most children the type of their base class, and say nothing of absent ones.
Node = Any
Kind: Any = syntax.SyntaxKind

# A rule gives the text for a node, or None to print the node's children.
Rule = Callable[[Node], "str | None"]

# Brackets the number of a place in the printed text. No source file holds it.
PLACE = "\0"


class Refusal(Exception):
    """Why the design cannot be read, and where if that is known."""

    def __init__(self, cause: str, node: Node = None, location: Any = None) -> None:
        super().__init__(cause)
        self.location = location if node is None else node.sourceRange.start


def kinds(names: str) -> frozenset[Any]:
    return frozenset(getattr(Kind, name) for name in names.split())


def nodes(items: Iterable[Any] | None) -> list[Node]:
    """The nodes of a list, without its commas."""
    return [item for item in items or () if isinstance(item, syntax.SyntaxNode)]


def find(root: Node, wanted: Iterable[Any]) -> list[Node]:
    """The nodes of these kinds, in the order of the text."""
    found: list[Node] = []
    root.visit(lookup_table=dict.fromkeys(wanted, found.append))
    return found


def ancestors(node: Node) -> Iterator[Node]:
    while (node := node.parent) is not None:
        yield node


def enclosing(node: Node, wanted: frozenset[Any]) -> Node:
    return next((outer for outer in ancestors(node) if outer.kind in wanted), None)


def with_ancestors(found: Iterable[Node]) -> set[Node]:
    closed: set[Node] = set()
    for node in found:
        while node is not None and node not in closed:
            closed.add(node)
            node = node.parent
    return closed


def verbatim(item: Any) -> str:
    """A node or token after preprocessing, with its line breaks and without comments."""
    printer = syntax.SyntaxPrinter().setIncludeComments(False).setSquashNewlines(False)
    return printer.print(item).str()


def spelling(item: Any) -> str:
    return verbatim(item).strip()


SCOPES = kinds("ModuleDeclaration InterfaceDeclaration CheckerDeclaration GenerateBlock")


def members(scope: Node) -> list[Node]:
    found = []
    for member in nodes(scope.members):
        found += members(member) if member.kind == Kind.GenerateRegion else [member]
    return found


def as_one_member(node: Node, text: str) -> str:
    """`text` may be several members, where the grammar has room for one."""
    has_room = node.parent.kind in SCOPES or node.parent.kind == Kind.GenerateRegion
    return text if has_room else f"begin {text} end"


class Printer:
    """Prints in C++ every subtree that no rule concerns, which is most of a design."""

    def __init__(self, locate: Callable[[Any], tuple[str, int, int]]) -> None:
        self.locate = locate
        self.rules: dict[Any, Rule] = {}
        self.opened: set[Node] = set()
        self.places: list[tuple[str, int]] = []
        # What a member that is being printed needs beside it.
        self.beside: dict[Node, list[str]] = {}

    def add(self, wanted: Iterable[Any], rule: Rule) -> None:
        self.rules.update(dict.fromkeys(wanted, rule))

    def reach(self, found: Iterable[Node]) -> None:
        """Makes sure that printing comes to these nodes, and so to their rules."""
        self.opened |= with_ancestors(found)

    def text(self, node: Node) -> str:
        rule = self.rules.get(node.kind)
        replaced = rule(node) if rule else None
        if replaced is not None:
            text = f" {replaced} "
        else:
            text = self.children(node) if node in self.opened else verbatim(node)
        if self.beside and node in self.beside:
            return " " + as_one_member(node, " ".join([text, *self.beside.pop(node)]))
        return text

    def children(self, node: Node, text: Callable[[Node], str] | None = None) -> str:
        parts = []
        for child in node:
            if isinstance(child, (syntax.MemberSyntax, syntax.StatementSyntax)):
                parts.append(self.place(child) + (text or self.text)(child).lstrip())
            elif isinstance(child, syntax.SyntaxNode):
                parts.append((text or self.text)(child))
            elif child is not None:
                parts.append(verbatim(child))
        return "".join(parts)

    def without(self, node: Node, *dropped: Node) -> str:
        return self.children(node, lambda child: " " if child in dropped else self.text(child))

    def place(self, node: Node) -> str:
        """Starts a line, which stands for the line of `node` in the user's file."""
        self.places.append(self.locate(node.sourceRange.start)[:2])
        return f"\n{PLACE}{len(self.places) - 1}{PLACE}"

    def finish(self, text: str) -> tuple[str, list[tuple[int, str, int]]]:
        """The text without its places, and for each its line there, and the user's file and line."""
        parts = text.split(PLACE)
        origins = []
        line = 1
        for before, number in zip(parts[::2], parts[1::2]):
            line += before.count("\n")
            origins.append((line, *self.places[int(number)]))
        return "".join(parts[::2]) + "\n", origins
