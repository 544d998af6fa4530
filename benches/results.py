"""The CSV file of results, with one row for each run of a solver on a case."""

from __future__ import annotations

import csv
from dataclasses import astuple, dataclass, fields
from pathlib import Path


@dataclass(frozen=True)
class Result:
    suite: str
    case: str
    solver: str
    expected: str
    # PASS, FAIL, UNKNOWN, TIMEOUT or ERROR.
    answer: str
    limit: float
    wall: float
    cpu: float
    memory_mib: float

    @property
    def key(self) -> tuple[str, str, str, float]:
        return self.suite, self.case, self.solver, self.limit

    @property
    def solved(self) -> bool:
        return self.answer == self.expected

    @property
    def wrong(self) -> bool:
        return self.answer in ("PASS", "FAIL") and not self.solved


COLUMNS = [field.name for field in fields(Result)]


def append(path: Path, result: Result) -> None:
    with path.open("a", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        if file.tell() == 0:
            writer.writerow(COLUMNS)
        writer.writerow(round(value, 3) if isinstance(value, float) else value for value in astuple(result))


def read(path: Path) -> list[Result]:
    """Of several rows for one solver, case and limit, the last one counts."""
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    if rows and rows[0] != COLUMNS:
        raise ValueError(f"{path}:1: expected the columns {','.join(COLUMNS)}")
    results = {}
    for line, row in enumerate(rows[1:], 2):
        try:
            suite, case, solver, expected, answer, *numbers = row
            limit, wall, cpu, memory = map(float, numbers)
        except ValueError as error:
            raise ValueError(f"{path}:{line}: not a result: {error}") from error
        result = Result(suite, case, solver, expected, answer, limit, wall, cpu, memory)
        results[result.key] = result
    return list(results.values())
