"""The command line of `lor check`, from a task's options and the words of its engine line."""

from __future__ import annotations

import math
import os
import shlex
import time
from pathlib import Path

from .hook import Task

# The first is the default.
READERS = ("lor", "yosys")

SET_BY_THE_TASK = {
    "--mode": "set `mode` under [options]",
    "--multiclock": "set `multiclock` under [options]",
    "--top": "name the top module under [script]",
    "--param": "use `chparam` under [script]",
    "-D": "use `read -define` under [script]",
    "-I": "use `read -incdir` under [script]",
    "--reset": "assume the reset in the design, as in `initial assume (rst)`",
    "--blackbox": "use `cutpoint` under [script]",
}


class Refusal(Exception):
    """The task asks for something that lor cannot honour."""


def refuse_unsupported(task: Task, flags: list[str]) -> None:
    if task.opt_skip and task.opt_mode in ("prove", "live"):
        raise Refusal("lor supports the option skip in modes bmc and cover only.")
    for flag, advice in SET_BY_THE_TASK.items():
        if flag in flags:
            raise Refusal(f"lor does not take {flag} on an engine line: {advice}.")


def split_flags(words: list[str]) -> list[str]:
    """Spells `--flag=value` as two words, and looks for the config among the task's files."""
    flags = [part for word in words for part in (word.split("=", 1) if word.startswith("--") else [word])]
    return [
        os.path.join("../src", word) if before == "--config" else word
        for before, word in zip(["", *flags], flags)
    ]


def without_reader(flags: list[str]) -> list[str]:
    """`--reader` is for the engine, and not for `lor check`."""
    return [word for before, word in zip(["", *flags], flags) if "--reader" not in (before, word)]


def wants_our_vcd(task: Task) -> bool:
    return bool(task.opt_vcd and not task.opt_vcd_sim)


def checks_assertions_on_covers(task: Task) -> bool:
    """An sby from before the option `cover_assert` always does."""
    return task.opt_mode == "cover" and getattr(task, "opt_cover_assert", True)


def appended_steps(task: Task) -> int:
    """Mode live has no such option."""
    return int(getattr(task, "opt_append", 0))


def seconds_left(task: Task) -> float:
    if task.opt_timeout is None:
        return math.inf
    return max(0.1, float(task.opt_timeout - (time.monotonic() - task.start_clock_time)))


class Check:
    """One run of `lor check`, whose output files start with `stem`. Of a repeated flag, the last counts.

    lor runs in the engine's folder, so that any file which a flag asks for appears there.
    """

    def __init__(
        self, task: Task, model: str, names: str, stem: str, mode: str, depth: int | None, flags: list[str]
    ) -> None:
        self.task = task
        self.words = [model, "--names", names, "--mode", mode]
        if depth is not None:
            self.words += ["--depth", str(depth)]
        self.words += ["--json", f"{stem}.report.json", "--witness", f"{stem}.wit"]
        self.words += ["--testbench", f"{stem}_tb.v"]
        if task.opt_tbtop is not None:
            self.words.append(f"--testbench-top={task.opt_tbtop}")
        if wants_our_vcd(task) or checks_assertions_on_covers(task):
            self.words += ["--vcd", f"{stem}.vcd"]
        self.words += flags

    def value(self, flag: str) -> str:
        return [word for before, word in zip(self.words, self.words[1:]) if before == flag][-1]

    def shell_line(self, lor: str, folder: Path) -> str:
        """lor gets the time that the task has left, so that it can still report what it knows."""
        words = [lor, "check", *self.words]
        if self.task.opt_timeout is not None and "--timeout" not in words:
            words += ["--timeout", f"{seconds_left(self.task):.1f}"]
        return f"cd {shlex.quote(str(folder))} && exec {' '.join(map(shlex.quote, words))}"
