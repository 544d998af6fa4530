"""Matches the `bad` lines of the model with the properties that sby found in the design."""

from __future__ import annotations

from typing import Any

from .btor import Model
from .hook import Task

# sby's `SbyProperty`.
Property = Any


def checked_properties(task: Task) -> list[Property]:
    kind = "$cover" if task.opt_mode == "cover" else "$assert"
    return [prop for prop in task.design.hierarchy if prop.celltype == kind]


def match_properties(task: Task, model: Model, names: dict[str, Any]) -> list[Property | None]:
    """For each `bad` line, sby's property. It is None where no name or source range tells which."""
    by_name = {flat_name(prop.path[1:]): prop for prop in checked_properties(task)}
    by_source: dict[str, list[Property]] = {}
    for prop in by_name.values():
        by_source.setdefault(prop.location, []).append(prop)
    # The map lists assertions by their paths, and does not list covers.
    paths = names.get("asserts", []) if task.opt_mode != "cover" else []
    matches = []
    for index, bad in enumerate(model.bads):
        name = flat_name(paths[index]) if len(paths) == len(model.bads) else bad.symbol
        at_source = by_source.get(bad.source or bad.symbol, [])
        matches.append(by_name.get(name) or (at_source[0] if len(at_source) == 1 else None))
    return matches


def flat_name(path: list[str]) -> str:
    return ".".join(part.removeprefix("\\") for part in path)
