"""The parts of lor's `--json` report that the engine uses."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Verdict:
    """On one property of the model, be it an assertion or a cover."""

    index: int
    name: str
    # Whether it never holds, at any depth.
    proved: bool
    safe_steps: int
    # Where it has a trace: the last step, and the files.
    step: int
    witness: str | None
    vcd: str | None
    testbench: str | None
    # Where the trace is a lasso, the step that follows the last.
    loop_step: int | None
    vacuous: bool


@dataclass
class Report:
    status: str
    # The step at which the assumptions end every run.
    dead_end: int | None
    verdicts: list[Verdict]
    relations: list[str]
    warnings: list[str]


def read_report(path: Path) -> Report:
    report = json.loads(path.read_bytes())
    verdicts = [
        Verdict(
            index=it["index"],
            name=it["name"],
            proved=it["status"] in ("proved", "unreachable"),
            safe_steps=it["safe_steps"] or 0,
            step=it["step"] or 0,
            witness=it["witness"],
            vcd=it["vcd"],
            testbench=it["testbench"],
            loop_step=it["loop_step"],
            vacuous=bool(it["vacuous"]),
        )
        for it in report["properties"]
    ]
    relations = [f"{it['boundary']}:  {it['text']}" for it in report["relations"]]
    return Report(report["verdict"], report["vacuous_from"], verdicts, relations, report["warnings"])
