#!/usr/bin/env python3
"""Writes the table (.md) and the cactus plot (.svg) of a CSV file of results, beside that file."""

from __future__ import annotations

import argparse
import sys
from collections import Counter, defaultdict
from pathlib import Path

import cactus
import results
from results import Result

HEADER = (
    "solver",
    "cases",
    "solved",
    "PASS",
    "FAIL",
    "alone",
    "PAR-2",
    "CPU s",
    "peak MiB",
    "errors",
    "wrong",
)


def write_report(path: Path) -> str:
    """Gives the text of the tables. Each suite and time limit has its own table and plot."""
    groups: dict[tuple[str, float], list[Result]] = defaultdict(list)
    for result in results.read(path):
        groups[result.suite, result.limit].append(result)
    tables = []
    for (suite, limit), group in groups.items():
        title = f"{suite}, {limit:g} s a case"
        ranked = _ranked(group)
        tables.append(f"{title}:\n\n{_table(ranked)}")
        times = {solver: [run.wall for run in runs if run.solved] for solver, runs in ranked.items()}
        name = path.stem if len(groups) == 1 else f"{path.stem}-{suite}-{limit:g}s"
        cases = len({result.case for result in group})
        path.with_name(f"{name}.svg").write_text(cactus.plot(title, times, cases, limit), encoding="utf-8")
    text = "\n".join(tables)
    path.with_name(f"{path.stem}.md").write_text(text, encoding="utf-8")
    return text


def par2(runs: list[Result]) -> float:
    """The mean time, with an unsolved case counted as twice the limit."""
    return sum(run.wall if run.solved else 2 * run.limit for run in runs) / len(runs)


def _ranked(group: list[Result]) -> dict[str, list[Result]]:
    by_solver: dict[str, list[Result]] = defaultdict(list)
    for result in group:
        by_solver[result.solver].append(result)
    return dict(sorted(by_solver.items(), key=lambda item: par2(item[1])))


def _table(ranked: dict[str, list[Result]]) -> str:
    solvers_of = Counter(run.case for runs in ranked.values() for run in runs if run.solved)
    rows = [
        list(HEADER),
        *(_row(solver, runs, solvers_of) for solver, runs in ranked.items()),
    ]
    widths = [max(map(len, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in rows)
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _row(solver: str, runs: list[Result], solvers_of: Counter[str]) -> list[str]:
    solved = [run for run in runs if run.solved]
    passes = sum(run.answer == "PASS" for run in solved)
    alone = sum(solvers_of[run.case] == 1 for run in solved)
    return [
        solver,
        *map(str, (len(runs), len(solved), passes, len(solved) - passes, alone)),
        f"{par2(runs):.2f}",
        f"{sum(run.cpu for run in runs):.1f}",
        f"{max(run.memory_mib for run in runs):.0f}",
        str(sum(run.answer == "ERROR" for run in runs)),
        str(sum(run.wrong for run in runs)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", type=Path, help="what run.py wrote")
    try:
        print(write_report(parser.parse_args().csv), end="")
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
