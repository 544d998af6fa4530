"""Refuses named sequences and properties that slang would take too long to expand."""

from __future__ import annotations

from collections import Counter

from sv_assertions import CONCURRENT, described
from sv_properties import DECLARATIONS
from sv_syntax import Kind, Node, Refusal, ancestors, find

# slang expands every instance in full, and checks each declaration anew. These take it a few seconds.
MAX_OPERANDS = 100_000
MAX_DEPTH = 200


class Expansions:
    def __init__(self, root: Node) -> None:
        declared = find(root, DECLARATIONS | {Kind.LetDeclaration})
        self.declared = {name_of(node): node for node in declared}
        # For each name: how often each identifier occurs in its expansion, and how deep that is.
        self.known: dict[str, tuple[Counter[str], int]] = {}
        if declared:
            for node in [*declared, *find(root, CONCURRENT)]:
                self.expand(node, 0)

    def named(self, name: str, level: int) -> tuple[Counter[str], int]:
        if name not in self.known:
            # Recursion is for slang to refuse.
            self.known[name] = Counter(), 0
            self.known[name] = self.expand(self.declared[name], level + 1)
        return self.known[name]

    def expand(self, node: Node, level: int) -> tuple[Counter[str], int]:
        counts: Counter[str] = Counter()
        depth = level
        for use in find(node, [Kind.IdentifierName]) if level <= MAX_DEPTH else ():
            name, copies = use.identifier.valueText, self.copies(use, level)
            counts[name] += copies
            if name in self.declared:
                inner, below = self.named(name, level)
                counts[""] += copies * sum(inner.values())
                depth = max(depth, level + below + 1)
        what = described(node) if node.kind in CONCURRENT else f"`{name_of(node)}`"
        if depth > MAX_DEPTH:
            raise Refusal(f"{what} has named sequences or properties more than {MAX_DEPTH} deep", node)
        if depth > level and sum(counts.values()) > MAX_OPERANDS:
            raise Refusal(f"{what} expands to more than {MAX_OPERANDS} operands", node)
        return counts, depth - level

    def copies(self, use: Node, level: int) -> int:
        """At most how often the instances around it repeat an actual argument."""
        copies = 1
        for outer in ancestors(use):
            if outer.kind == Kind.ArgumentList and outer.parent.kind == Kind.InvocationExpression:
                name = outer.parent.left.getLastToken().valueText
                if name in self.declared:
                    counts, _ = self.named(name, level)
                    formals = find(self.declared[name], [Kind.AssertionItemPort])
                    copies *= max([1, *(counts[formal.name.valueText] for formal in formals)])
        return copies


def name_of(declaration: Node) -> str:
    is_let = declaration.kind == Kind.LetDeclaration
    return str((declaration.identifier if is_let else declaration.name).valueText)
