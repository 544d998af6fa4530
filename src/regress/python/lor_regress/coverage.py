"""Runs `lor coverage` on the sources that a task's script reads."""

from __future__ import annotations

import json
import re
import subprocess
from pathlib import Path
from typing import Any

from lor_sby.command import split_flags, without_reader
from lor_sby.reading import reading
from lor_sby.script import MODEL, Script

REPORT = "coverage.json"

# Commands of Yosys that leave a design's meaning as it is.
HARMLESS = re.compile(
    r"prep|hierarchy|proc|flatten|(opt|memory)(_\w+)?|clean|check|stat|wreduce|async2sync|log"
)
# Flags of `lor sby-read` alone.
OF_THE_READER = ("--output=", "--opened=", "--warn=")


def measure(task: Any, lor: str) -> None:
    sources, report = Path(task.workdir, "src"), Path(task.workdir, REPORT).resolve()
    script = Script("\n".join(task.script))
    if cause := obstacle(script):
        report.write_text(json.dumps({"error": cause}), encoding="utf-8")
        return
    # The script says which macros there are.
    macro_files = {MODEL / "macros_first.svh": "`undef FORMAL\n", **script.macro_files}
    (sources / MODEL).mkdir(exist_ok=True)
    for file, text in macro_files.items():
        (sources / file).write_text(text, errors="surrogateescape")
    words = [lor, "coverage", str(next(iter(macro_files)))]
    words += [word for word in reading(task, script, sources, lor)[2:] if not word.startswith(OF_THE_READER)]
    words += ["--mode=bmc", f"--depth={task.opt_depth}"] if task.opt_mode == "bmc" else []
    words += [f"--timeout={task.opt_timeout}"] * (task.opt_timeout is not None)
    flags = without_reader(split_flags(task.engines[None][0][1:]))
    words += [word for before, word in zip(["", *flags], flags) if "--part" not in (before, word)]
    with Path(task.workdir, "coverage.txt").open("wb") as log:
        subprocess.run([*words, f"--json={report}"], cwd=sources, stdout=log, stderr=log, check=False)


def obstacle(script: Script) -> str | None:
    """Why the sources alone are not the design that the task checks."""
    if script.other_source is not None or not script.readers:
        return "its script reads more than Verilog"
    changes = [words[0] for words in script.rest if not HARMLESS.fullmatch(words[0])]
    return script.obstacle or (f"its script changes the design with `{changes[0]}`" if changes else None)
