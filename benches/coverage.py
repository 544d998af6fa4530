#!/usr/bin/env python3
"""Measures `lor coverage` on a table of designs: what it decides, and what its suggestions close."""

from __future__ import annotations

import argparse
import csv
import json
import random
import re
import resource
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

FLAGS = {"reset": "--reset", "includes": "-I", "defines": "-D", "params": "--param"}
# The statuses get this many times the time of the proof, and at least so many seconds.
FACTOR, LEAST_SECONDS = 10, 10.0


def processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Design:
    def __init__(self, row: dict[str, str], options: argparse.Namespace) -> None:
        self.lor: str = options.lor
        self.folder = Path(options.checkouts, row["repo"].replace("/", "+"))
        self.files = row["files"].replace("$SUITES", str(options.table.parent.resolve())).split()
        self.flags = ["--top", row["top"], "--jobs", "1", "--keep-going", "--quiet"]
        self.flags += [word for key, flag in FLAGS.items() for it in row[key].split() for word in (flag, it)]

    def run(
        self, command: str, limit: float, *more: str, files: list[str] | None = None
    ) -> tuple[Any, float]:
        """The report, and the processor time."""
        with tempfile.NamedTemporaryFile("r", suffix=".json") as report:
            words = [self.lor, command, *(files or self.files), *self.flags, *more]
            start = processor_time()
            subprocess.run(
                [*words, f"--timeout={limit}", f"--json={report.name}"],
                cwd=self.folder,
                capture_output=True,
                check=False,
            )
            return json.loads(Path(report.name).read_bytes()), processor_time() - start

    def freed(self, item: Any, limit: float) -> float | None:
        """The time of a plain check of the text in which the assignment gives a free value."""
        file, line, column = re.split(r":(\d+)\.(\d+)-", item["source"])[:3]
        if file not in self.files:
            return None
        lines = (self.folder / file).read_text(errors="replace").splitlines(keepends=True)
        start = len("".join(lines[: int(line) - 1])) + int(column) - 1
        text = "".join(lines)
        value = re.compile(r"[\w\s.,:+\-*\[\]{}]+?<?=([^;]*);").match(text, start)
        if value is None:
            return None
        with tempfile.NamedTemporaryFile("w", suffix=Path(file).suffix) as edited:
            edited.write(text[: value.start(1)] + " $anyseq" + text[value.end(1) :])
            edited.flush()
            files = [edited.name if it == file else it for it in self.files]
            report, seconds = self.run("check", limit, f"-I{Path(file).parent}", files=files)
        return None if report["verdict"] == "ERROR" else seconds


def assignments(report: Any) -> list[Any]:
    return [item for item in report.get("coverage", []) if item["kind"] == "assignment"]


def statuses(design: Design, options: argparse.Namespace) -> dict[str, Any]:
    row: dict[str, Any] = {}
    limit = options.limit
    if limit is None:
        checked, row["proof_s"] = design.run("check", options.proof_limit)
        # The assertions get half of the limit, so a proof that does not end counts as that much.
        limit = max(LEAST_SECONDS, row["proof_s"] * (2 if checked["verdict"] == "TIMEOUT" else FACTOR))
    report, row["coverage_s"] = design.run("coverage", limit)
    items = assignments(report)
    row |= {"verdict": report["error"] or report["verdict"], "assignments": len(items)}
    row |= Counter(item["status"] for item in items)
    row["rest_on_open"] = sum(item["rests_on"] == "open" for item in items)
    sample = random.Random(0).sample(items, min(options.sample, len(items)))
    times = [seconds for item in sample if (seconds := design.freed(item, options.proof_limit)) is not None]
    if times:
        row["one_run_each_s"] = sum(times) / len(times) * len(items)
    return row


def suggestions(design: Design, options: argparse.Namespace) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, flags in [("pqe", []), ("no_pqe", ["--off", "pqe"])]:
        with tempfile.NamedTemporaryFile(suffix=".sv") as file:
            limit = options.limit or 60
            report, row[f"{name}_s"] = design.run("coverage", limit, f"--suggest={file.name}", *flags)
            holes = [item for item in assignments(report) if item["status"] == "unchecked"]
            texts = [it["text"] for it in report.get("suggestions", [])]
            row |= {"holes": len(holes), f"{name}_closed": sum(it["suggestion"] is not None for it in holes)}
            row |= {f"{name}_assertions": len(texts), f"{name}_letters": sum(map(len, texts))}
            if name == "pqe":
                row["bound_in"] = design.run("check", limit, files=[*design.files, file.name])[0]["verdict"]
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="a CSV file: name, repo, top, files, " + ", ".join(FLAGS))
    parser.add_argument("checkouts", help="a folder with OWNER+NAME for each repo")
    parser.add_argument("--lor", default="lor")
    parser.add_argument("--only", default="", help="a regular expression for the names")
    parser.add_argument(
        "--suggest", action="store_true", help="measure the suggestions, and not the statuses"
    )
    parser.add_argument("--limit", type=float, help="seconds for each run of lor coverage")
    parser.add_argument("--proof-limit", type=float, default=30, help="seconds for each run of lor check")
    parser.add_argument(
        "--sample", type=int, default=3, help="the assignments that get a plain run of their own"
    )
    options = parser.parse_args()
    for row in csv.DictReader(options.table.read_text().splitlines()):
        if re.search(options.only, row["name"]):
            result = (suggestions if options.suggest else statuses)(Design(row, options), options)
            rounded = {key: round(it, 2) if isinstance(it, float) else it for key, it in result.items()}
            print(json.dumps({"name": row["name"], **rounded}), flush=True)


if __name__ == "__main__":
    main()
