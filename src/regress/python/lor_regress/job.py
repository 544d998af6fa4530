"""Runs one task with lor as its only engine, and writes the record of how it ended."""

from __future__ import annotations

import atexit
import json
import os
import re
import signal
import sys
import time
import zlib
from pathlib import Path
from types import FrameType, TracebackType
from typing import Any

from lor_sby.command import split_flags
from lor_sby.hook import lor_flags

from . import coverage, inputs

# The signals that come from outside. Any other is a crash, which a second attempt would only repeat.
KILLING = [signal.SIGHUP, signal.SIGINT, signal.SIGTERM, signal.SIGKILL]
PR_SET_PDEATHSIG = 1
MOST_ERROR_LINES = 5


class Job:
    def __init__(self, core: Any, request: dict[str, Any]) -> None:
        self.core = core
        self.request = request
        self.start = time.monotonic()
        # sby's `SbyTask`, once it has made its folder anew.
        self.task: Any = None
        self.concluded = False
        self.exception: str | None = None
        self.killed: str | None = None
        self.timeout_source = "`timeout` under [options]"

    def attach(self) -> None:
        """sby puts its folder's path into shell commands unquoted, so it gets only the plain last part."""
        folder, sby_file = Path(self.request["folder"]), Path(self.request["sby_file"])
        sby_file.write_text(self.request["config"], encoding="utf-8")
        # By the clock of the file system, which is the one that dates the inputs.
        self.start_ns = sby_file.stat().st_mtime_ns
        os.chdir(folder.parent)
        sys.argv[1:] = ["-f", "-j", "1", "-d", folder.name, str(sby_file)]
        self.core.process_filename = Path
        self.after(self.core.SbyTask, "parse_config", self.configure)
        self.after(self.core.SbyTask, "summarize", self.conclude)
        self.after(self.core.SbyTask, "proc_failed", self.note_failed_process)
        self.after(self.core.SbyProc, "__init__", inputs.ask_for_dependencies)
        # sby's own raises an exception if the time runs out before the design is read.
        update = self.core.SbyTask.update_unknown_props
        self.core.SbyTask.update_unknown_props = lambda task, data: task.design and update(task, data)
        for number in KILLING[:-1]:
            signal.signal(number, self.die)
        end_children_with_this_process()
        sys.excepthook = self.note_exception
        atexit.register(self.write_record)

    @staticmethod
    def after(owner: Any, name: str, then: Any) -> None:
        method = getattr(owner, name)

        def method_and_then(this: Any, *args: Any, **keywords: Any) -> None:
            method(this, *args, **keywords)
            then(this, *args)

        setattr(owner, name, method_and_then)

    def configure(self, task: Any, *_: object) -> None:
        self.task = task
        lines = task.engines.get(None, []) + task.engines.get(task.options.get("mode"), [])
        own = next((flags for flags in map(lor_flags, lines) if flags is not None), [])
        task.engines = {None: [["lor", *own, *self.request["flags"]]]}
        task.files = self.request["files"]
        ours = self.request["timeout"]
        if ours is not None and ours < int(task.options.get("timeout", sys.maxsize)):
            task.options["timeout"] = str(ours)
            self.timeout_source = "--timeout of lor regress"

    def conclude(self, task: Any) -> None:
        if self.request["coverage"] and task.status != "ERROR":
            coverage.measure(task, os.environ["LOR"])
        self.concluded = True

    def note_failed_process(self, _task: Any, process: Any) -> None:
        """A shell reports its child's signal as 128 more than the number."""
        code = process.p.returncode
        for number in KILLING:
            if code in (-number, 128 + number):
                self.killed = f"sby's step {process.info} was killed by {number.name}"

    def note_exception(
        self, kind: type[BaseException], error: BaseException, traceback: TracebackType | None
    ) -> None:
        self.exception = f"{kind.__name__}: {error}"
        sys.__excepthook__(kind, error, traceback)

    def die(self, number: int, _frame: FrameType | None) -> None:
        """Leaves no record, and lets the parent see the signal."""
        for process in self.core.all_procs_running:
            if process.p.poll() is None:
                os.killpg(process.p.pid, signal.SIGTERM)
        signal.signal(number, signal.SIG_DFL)
        os.kill(os.getpid(), number)

    def write_record(self) -> None:
        """The exit code is 0 whatever the status, so that Slurm's FAILED means a job without a result."""
        status = self.task.status if self.concluded and not self.exception else "ERROR"
        record = {
            "recipe": self.request["recipe"],
            "status": status,
            "has_folder": self.task is not None,
            "cause": self.error() if status == "ERROR" else self.limit() if status == "TIMEOUT" else None,
            "depth": self.cover_depth() if status == "FAIL" else None,
            "complaints": self.complaints() if status == "FAIL" else [],
            "killed": self.killed,
            "seconds": round(time.monotonic() - self.start, 3),
            "host": os.uname().nodename,
            "properties": self.property_digest(),
            "inputs": inputs.stamps(self.task, self.start_ns) if status != "ERROR" else None,
        }
        draft = Path(f"{self.request['record']}.{os.getpid()}")
        draft.write_text(json.dumps(record), encoding="utf-8")
        draft.replace(self.request["record"])
        sys.stdout.flush()
        os._exit(0)

    def log(self) -> list[str]:
        """Its lines, without sby's prefix."""
        if self.task is None:
            return []
        text = Path(self.task.workdir, "logfile.txt").read_text(errors="replace")
        return [re.sub(r"^SBY +\S+ \[\S+\] ", "", line) for line in text.splitlines()]

    def error(self) -> str:
        lines = [self.exception] if self.exception else []
        said = [line for line in self.log() if re.search(r"ERROR|\b(error|tip): ", line)]
        said = [line for line in said if not line.startswith(("DONE", "summary: "))]
        lines += [line for line in said if not line.endswith("task failed. ERROR.")] or said
        text = "\n".join(lines[:MOST_ERROR_LINES]) or "sby could not start the task"
        return text.encode(errors="replace").decode()

    def engine_flag(self, flag: str) -> str | None:
        words = split_flags(self.task.engines[None][0])
        return next((word for before, word in reversed(list(zip(words, words[1:]))) if before == flag), None)

    def limit(self) -> str:
        """The time limit that ended the task."""
        seconds, source = self.engine_flag("--timeout"), "--timeout of lor check"
        if seconds is None or self.task.timeout_reached:
            seconds, source = self.task.opt_timeout, self.timeout_source
        return f"it reached the time limit of {seconds} s, which the {source} sets"

    def cover_depth(self) -> int | None:
        is_cover = self.task.opt_mode == "cover"
        return int(self.engine_flag("--depth") or self.task.opt_depth) if is_cover else None

    def complaints(self) -> list[str]:
        """A cover task also fails by an assertion on one of its traces, by `append`, and at depth 0."""
        pattern = r"summary: +(?:warning: )?((failed assertion|found no way|with depth 0) .*)"
        matches = [re.fullmatch(pattern, line) for line in self.log() if self.task.opt_mode == "cover"]
        return [match[1] for match in matches if match][:MOST_ERROR_LINES]

    def property_digest(self) -> int | None:
        """The parts of a task must agree on this, or a property could fall between them."""
        if self.task is None or self.task.design is None:
            return None
        return zlib.crc32(json.dumps(sorted(prop.path for prop in self.task.design.hierarchy)).encode())


def end_children_with_this_process() -> None:
    """sby calls `os.setpgrp` in each child, so a signal to its own group does not reach them."""
    if sys.platform != "linux":
        return
    import ctypes

    prctl, setpgrp = ctypes.CDLL(None).prctl, os.setpgrp

    def leave_group() -> None:
        setpgrp()
        prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))

    os.setpgrp = leave_group
