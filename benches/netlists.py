#!/usr/bin/env python3
"""Compares each design of a table with its netlist, by `lor equiv` and by ABC's `dprove`."""

from __future__ import annotations

import argparse
import csv
import json
import re
import tempfile
from pathlib import Path
from typing import Any

from measure import Supervisor

VERDICTS = {0: "PASS", 2: "FAIL", 4: "UNKNOWN", 8: "TIMEOUT", 16: "ERROR", None: "TIMEOUT"}
# `&read` gives a latch with no initial value an input for its first step. `read` would start it at 0.
DPROVE = "&read {}; &put; fold; strash; dprove"


def run(row: dict[str, str], options: argparse.Namespace) -> dict[str, Any]:
    supervisor, limit = Supervisor(), options.limit
    words = [options.lor, "equiv", *row["reference"].split(), "--against", *row["against"].split()]
    words += ["--top", row["top"], "--jobs=1", "--quiet", *(f"--reset={it}" for it in row["reset"].split())]
    ours = supervisor.measure(words, options.checkouts, limit)
    assert ours is not None
    result = {"lor": VERDICTS.get(ours.exit_code, "crash"), "lor_s": round(ours.cpu, 1)}
    if ours.exit_code == 16:
        result["error"] = ours.output.strip().splitlines()[-1]
    elif options.abc:
        with tempfile.TemporaryDirectory() as scratch:
            miter = Path(scratch, "miter.aig")
            supervisor.measure(
                [*words, f"--miter={miter}", "--mode=bmc", "--depth=1"], options.checkouts, limit
            )
            theirs = supervisor.measure([options.abc, "-c", DPROVE.format(miter.name)], Path(scratch), limit)
        assert theirs is not None
        found = {
            "are equivalent": "PASS",
            "unsatisfiable": "PASS",
            "not equivalent": "FAIL",
            "satisfiable": "FAIL",
        }
        verdict = next((it for text, it in found.items() if text in theirs.output.lower()), "UNKNOWN")
        result.update(dprove=verdict, dprove_s=round(theirs.cpu, 1))
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="a CSV file: name, top, reset, reference, against")
    parser.add_argument("checkouts", type=Path, help="the folder that its paths start from")
    parser.add_argument("--lor", default="lor")
    parser.add_argument("--abc", help="the program, such as yosys-abc; with none, only lor runs")
    parser.add_argument("--only", default="", help="a regular expression for the names")
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run")
    options = parser.parse_args()
    for row in csv.DictReader(options.table.read_text().splitlines()):
        if re.search(options.only, row["name"]):
            print(json.dumps({"name": row["name"], **run(row, options)}), flush=True)


if __name__ == "__main__":
    main()
