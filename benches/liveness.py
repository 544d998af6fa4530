#!/usr/bin/env python3
"""Runs lor on a suite of AIGER justice properties, with a limit on CPU time. aigsim judges each witness.

The suite's cases.csv has the columns aiger, justice and expected. aigsim must be on the PATH, and for the
baseline aigtoaig and rIC3 too.
"""

from __future__ import annotations

import argparse
import csv
import re
import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path


def timed(command: list[str], limit: int) -> tuple[subprocess.CompletedProcess[str], float]:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    def set_limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))

    before = used()
    process = subprocess.run(command, capture_output=True, text=True, check=False, preexec_fn=set_limit)
    return process, used() - before


def run_lor(lor: list[str], model: Path, justice: str, limit: int, scratch: Path) -> tuple[str, float]:
    symbol = re.search(rb"\nj%s (.+)" % justice.encode(), model.read_bytes())
    name, witness = symbol[1].decode() if symbol else f"j{justice}", str(scratch / "witness")
    process, seconds = timed(
        [*lor, str(model), "--property", name, "--jobs", "1", "--witness", witness], limit
    )
    verdict = {0: "PASS", 2: "FAIL", 16: "ERROR"}.get(process.returncode, "-")
    if verdict == "FAIL" and timed(["aigsim", "-c", str(model), witness], 60)[0].returncode != 0:
        verdict = "REFUSED"
    return verdict, seconds


def run_baseline(script: str, model: Path, justice: str, limit: int, scratch: Path) -> tuple[str, float]:
    text = subprocess.check_output(["aigtoaig", "-a", "-s", str(model)])
    (scratch / "safe.aag").write_bytes(subprocess.check_output([script, justice], input=text))
    subprocess.check_call(["aigtoaig", "safe.aag", "safe.aig"], cwd=scratch)
    process, seconds = timed(["rIC3", "-e", "ic3", str(scratch / "safe.aig")], limit)
    return {20: "PASS", 10: "FAIL"}.get(process.returncode, "-"), seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", type=Path)
    parser.add_argument("--lor", default="target/release/lor")
    parser.add_argument("--limit", type=int, default=10, help="CPU seconds for each property")
    parser.add_argument("--only", default="", metavar="REGEX", help="the cases whose MODEL:INDEX matches")
    parser.add_argument("--off", action="append", default=[], metavar="TECHNIQUE")
    parser.add_argument(
        "--baseline", metavar="SCRIPT", help="also run rIC3 on what `SCRIPT INDEX` makes of the model"
    )
    args = parser.parse_args()
    lor = [args.lor, "check", *(f"--off={technique}" for technique in args.off)]
    with (args.suite / "cases.csv").open() as file:
        cases = {f"{Path(row['aiger']).stem}:{row['justice']}": row for row in csv.DictReader(file)}
    cases = {name: row for name, row in cases.items() if re.search(args.only, name)}
    solvers = {"lor": partial(run_lor, lor)}
    if args.baseline:
        solvers["baseline"] = partial(run_baseline, args.baseline)
    solved: dict[str, set[str]] = {solver: set() for solver in solvers}
    wrong = 0
    for name, row in cases.items():
        for solver, run in solvers.items():
            with tempfile.TemporaryDirectory() as scratch:
                verdict, seconds = run(args.suite / row["aiger"], row["justice"], args.limit, Path(scratch))
            solved[solver] |= {name} if verdict == row["expected"] else set()
            wrong += verdict not in (row["expected"], "-")
            print(f"{name:24} {solver:8} {row['expected']} {verdict:7} {seconds:5.2f}", flush=True)
    for solver, names in solved.items():
        print(f"{solver}: {len(names)} of {len(cases)} solved, {len(names - solved['lor'])} that lor left")
    print(f"{wrong} wrong")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
