"""Accounts for each property that sby found in the design: it is in the model, or the task is an ERROR."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .command import Refusal
from .hook import Task

# sby's `SbyProperty`.
Property = Any


def properties_of(task: Task, *kinds: str) -> list[Property]:
    return [prop for prop in task.design.hierarchy if prop.celltype in kinds]


def match_properties(candidates: list[Property], paths: list[list[str]]) -> list[Property | None]:
    """For each of the model's `paths`, sby's property, if any. Every candidate must be among them."""
    waiting: dict[str, list[Property]] = {}
    for prop in candidates:
        waiting.setdefault(flat_name(prop.path[1:]), []).append(prop)
    matches = [(waiting.get(flat_name(path)) or [None]).pop() for path in paths]
    lost = [f"{prop.hdlname} at {prop.location}" for props in waiting.values() for prop in props]
    if lost:
        raise Refusal(f"sby's preparation of the design lost {', '.join(lost)}, so there is no verdict.")
    return matches


def flat_name(path: Sequence[str]) -> str:
    return ".".join(part.removeprefix("\\") for part in path)
