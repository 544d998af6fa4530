"""Matches the `bad` lines of the model with the properties that sby found in the design."""

from __future__ import annotations

from typing import Any

from .btor import Bad
from .hook import Task

# sby's `SbyProperty`.
Property = Any


def properties_of(task: Task, kind: str) -> list[Property]:
    return [prop for prop in task.design.hierarchy if prop.celltype == kind]


def match_properties(
    candidates: list[Property], bads: list[Bad], paths: list[list[str]]
) -> list[Property | None]:
    """For each of `bads`, sby's property. It is None where no name or source range tells which.

    `paths` are those of the witness map, which lists assertions and not covers.
    """
    by_name = {flat_name(prop.path[1:]): prop for prop in candidates}
    by_source: dict[str, list[Property]] = {}
    for prop in candidates:
        by_source.setdefault(prop.location, []).append(prop)
    matches = []
    for index, bad in enumerate(bads):
        name = flat_name(paths[index]) if len(paths) == len(bads) else bad.symbol
        at_source = by_source.get(bad.source or bad.symbol, [])
        matches.append(by_name.get(name) or (at_source[0] if len(at_source) == 1 else None))
    return matches


def flat_name(path: list[str]) -> str:
    return ".".join(part.removeprefix("\\") for part in path)
