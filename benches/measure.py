"""Runs one command under a time limit, and measures it with all the processes that it starts."""

from __future__ import annotations

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

PR_SET_CHILD_SUBREAPER = 36
MAXRSS_PER_MIB = 1 << 20 if sys.platform == "darwin" else 1 << 10


@dataclass(frozen=True)
class Measurement:
    # None if the time ran out.
    exit_code: int | None
    output: str
    wall: float
    cpu: float
    # The peak. The system counts this runner's own size, about 15 MiB, as the least.
    memory_mib: float


class Supervisor:
    """Starts each command in a process group of its own, and leaves none of them behind."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._groups: set[int] = set()
        self._closed = False
        if sys.platform == "linux":
            # The workers of a killed portfolio then become our children, so their time is counted.
            ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)

    def measure(self, command: list[str], folder: Path, limit: float) -> Measurement | None:
        """None if the supervisor was closed before the command ended."""
        with tempfile.TemporaryFile() as log:
            with self._lock:
                if self._closed:
                    return None
                start = time.monotonic()
                process = subprocess.Popen(
                    command,
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
                self._groups.add(process.pid)
            timer = threading.Timer(limit, self._kill, [process.pid])
            timer.start()
            # The leader stays unreaped until its group is killed, so that the number is not reused.
            os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
            wall = time.monotonic() - start
            timer.cancel()
            self._kill(process.pid)
            process.returncode, cpu, memory = _reap(process.pid)
            log.seek(0)
            output = log.read().decode(errors="replace")
        code = process.returncode if wall < limit else None
        return None if self._closed else Measurement(code, output, wall, cpu, memory)

    def close(self) -> None:
        """Kills what is running, and starts no more."""
        with self._lock:
            self._closed = True
            groups = list(self._groups)
        for group in groups:
            self._kill(group)

    def _kill(self, group: int) -> None:
        with self._lock, contextlib.suppress(ProcessLookupError, PermissionError):
            if group in self._groups:
                self._groups.remove(group)
                os.killpg(group, signal.SIGKILL)


def _reap(group: int) -> tuple[int, float, float]:
    """The leader's exit code, and the sums of the group's CPU times and peak memories."""
    code, cpu, memory = 0, 0.0, 0.0
    with contextlib.suppress(ChildProcessError):
        while True:
            pid, status, usage = os.wait4(-group, 0)
            code = os.waitstatus_to_exitcode(status) if pid == group else code
            cpu += usage.ru_utime + usage.ru_stime
            memory += usage.ru_maxrss / MAXRSS_PER_MIB
    return code, cpu, memory
