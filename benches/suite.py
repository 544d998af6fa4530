"""A suite: a folder whose `cases.csv` has the columns name, btor2, aiger and expected."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path


@dataclass(frozen=True)
class Case:
    suite: str
    name: str
    btor2: Path | None
    aiger: Path | None
    expected: str


def read_suite(folder: Path, globs: list[str]) -> list[Case]:
    """The cases that match one of `globs`, or all of them if there is none."""
    folder = folder.resolve()
    listing = folder / "cases.csv"
    with listing.open(newline="", encoding="utf-8-sig") as file:
        cases = [_case(folder, row, f"{listing}:{line}") for line, row in enumerate(csv.DictReader(file), 2)]
    selected = [case for case in cases if not globs or any(fnmatchcase(case.name, glob) for glob in globs)]
    if not selected:
        raise ValueError(f"{listing}: no case is selected")
    return selected


def _case(folder: Path, row: dict[str, str], place: str) -> Case:
    btor2, aiger = (folder / row[column] if row.get(column) else None for column in ("btor2", "aiger"))
    if not row.get("name") or row.get("expected") not in ("PASS", "FAIL") or not (btor2 or aiger):
        raise ValueError(f"{place}: a case needs a name, a btor2 or aiger file, and PASS or FAIL as expected")
    for path in (btor2, aiger):
        if path and not path.is_file():
            raise ValueError(f"{place}: {path} does not exist")
    return Case(folder.name, row["name"], btor2, aiger, row["expected"])
