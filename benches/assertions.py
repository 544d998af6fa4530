#!/usr/bin/env python3
"""Checks each design of a table with `--keep-going`, and counts what is left open and what differs."""

from __future__ import annotations

import argparse
import csv
import json
import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from measure import Supervisor

FLAGS = {"reset": "--reset", "includes": "-I", "defines": "-D", "params": "--param", "clock": "--clock"}
# The runner waits so many seconds beyond lor's own limit.
GRACE = 30


def command(row: dict[str, str], options: argparse.Namespace, scratch: Path) -> list[str]:
    files = row["files"].replace("$SUITES", str(options.table.parent.resolve())).split()
    if not options.tcl:
        flags = [
            word for key, flag in FLAGS.items() for it in row.get(key, "").split() for word in (flag, it)
        ]
        return ["check", *files, "--top", row["top"], "--keep-going", *flags]
    lines = [f"analyze -sv {{{file}}}" for file in files]
    lines += [f"elaborate -top {row['top']}", f"clock {row['clock'] or '-infer'}"]
    lines += [f"reset {row['reset'] or '-none'}", "get_design_info", "prove -all", "report"]
    (scratch / "run.tcl").write_text("\n".join(lines))
    return ["tcl", str(scratch / "run.tcl")]


def differences(properties: list[Any], letters: str) -> int:
    """`letters` has one for each property in source order: F fails, P holds, V holds vacuously."""
    allowed = {"failed": "F", "unknown": "FPV", True: "V", False: "P", None: "PV"}
    ordered = sorted(properties, key=lambda it: int(re.findall(r":(\d+)\.", it["source"])[0]))
    found = [allowed[it["vacuous"] if it["status"] == "proved" else it["status"]] for it in ordered]
    return abs(len(found) - len(letters)) + sum(letter not in fits for letter, fits in zip(letters, found))


def run(row: dict[str, str], options: argparse.Namespace, more: list[str]) -> dict[str, Any]:
    folder = Path(options.checkouts, row.get("folder") or row["repo"].replace("/", "+"))
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "report.json")
        limits = ["--jobs=1", f"--timeout={options.limit}", "--quiet", f"--json={path}"]
        words = [options.lor, *command(row, options, Path(scratch)), *limits, *more]
        measured = Supervisor().measure(words, folder, options.limit + GRACE)
        if measured is None or not path.exists():
            return {"verdict": "no report"}
        report = json.loads(path.read_bytes())
    properties = report["properties"]
    result = {"verdict": report["error"] or report["verdict"], **Counter(it["status"] for it in properties)}
    result["vacuity_unknown"] = sum(it["vacuity_unknown"] for it in properties)
    if "verdicts" in row:
        result["differ"] = differences(properties, row["verdicts"])
    return {**result, "cpu_s": round(measured.cpu, 1), "mib": round(measured.memory_mib)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to lor.")
    parser.add_argument("table", type=Path, help="CSV: name, repo or folder, top, files, " + ", ".join(FLAGS))
    parser.add_argument("checkouts", help="a folder with each row's folder, or with OWNER+NAME for its repo")
    parser.add_argument("--lor", default="lor")
    parser.add_argument("--only", default="", help="a regular expression for the names")
    parser.add_argument("--half", type=int, choices=[0, 1], help="only the even rows, or the odd ones")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each design")
    parser.add_argument("--tcl", action="store_true", help="run each row as a script of `lor tcl`")
    options, more = parser.parse_known_args()
    for number, row in enumerate(csv.DictReader(options.table.read_text().splitlines())):
        if re.search(options.only, row["name"]) and options.half in (None, number % 2):
            print(json.dumps({"name": row["name"], **run(row, options, more)}), flush=True)


if __name__ == "__main__":
    main()
