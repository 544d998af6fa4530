"""Widens each signed index, since `read_slang` takes a narrow one into a memory for unsigned."""

from __future__ import annotations

import re

from sv_syntax import Kind, Node, Printer, find, spelling

WORD = re.compile(r"'[sS]|[\w$]+")


def widen_signed_indices(printer: Printer, root: Node) -> None:
    """Names are not told apart by scope: an unsigned index keeps its value too."""
    signed = {"signed", "$signed", "byte", "shortint", "'s", "'S"}

    def is_signed(node: Node) -> bool:
        return not signed.isdisjoint(WORD.findall(spelling(node)))

    for node in find(root, [Kind.TypedefDeclaration, Kind.Declarator]):
        owner = node if node.kind == Kind.TypedefDeclaration else node.parent
        declared = getattr(owner, "type", None) or getattr(owner, "header", None)
        if declared is not None and is_signed(declared):
            signed.add(node.name.valueText)

    def widened(select: Node) -> str | None:
        if select not in wanted:
            return None
        index = f"({printer.text(select.expr)} )"
        return f"($bits{index} + 32)'($bits{index}'{index})"

    selects = (node for node in find(root, [Kind.BitSelect]) if node.parent.kind == Kind.ElementSelect)
    wanted = set(filter(is_signed, selects))
    printer.add([Kind.BitSelect], widened)
    printer.reach(wanted)
