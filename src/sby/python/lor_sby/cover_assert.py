"""For `cover_assert on`: finds the assertions that fail on the trace to a cover.

Each assertion is a named wire of the model, and is then read from lor's waveform. That works
with a Yosys that has no `sim`.
"""

from __future__ import annotations

from pathlib import Path

WIRE = "lor_failed_assertion_"
NANOSECONDS_PER_STEP = 10


def first_failures(waveform: Path) -> dict[int, int]:
    """For each assertion that fails, the first step at which it does."""
    rises: dict[str, int] = {}
    failures: dict[int, int] = {}
    step = -1
    for line in waveform.read_text(encoding="utf-8", errors="replace").split("\n"):
        if line.startswith("$var"):
            code, name = line.split()[3:5]
            if name.startswith(WIRE):
                rises[f"1{code}"] = int(name[len(WIRE) :])
        elif line.startswith("#"):
            step = int(line[1:]) // NANOSECONDS_PER_STEP
        elif line in rises:
            failures.setdefault(rises[line], step)
    return failures
