"""The task's model, which lor makes itself from the design that sby prepares for smtbmc."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Any

from sby_core import SbyProc

from . import reading
from .hook import Task

NAME = "lor_model"

# Without this, sby's `opt` would merge two properties that are the same, and one would have no verdict.
READ = b"\nread_rtlil design.il\n"
KEEP = READ + b"setattr -set keep 1 t:$check t:$assert t:$assume t:$cover t:$live t:$fair\n"


def stem(task: Task) -> str:
    """The model's name in `model/`. Where another engine has sby write that file, ours gets its own."""
    return "design_lor" if any(name.startswith("btor") for name in task.models) else "design_btor"


def processes(task: Task, lor: str) -> list[Any]:
    """Those that make the model. All of a task's lor engines share them."""
    if NAME not in task.models:
        reader = reading.stand_in(task, lor)
        folder, prepared = Path(task.workdir, "model"), task.model("prep")
        script = folder / "design_prep.ys"
        script.write_bytes(script.read_bytes().replace(READ, KEEP))
        words = [lor, "sby-model", "design_prep.il", f"{stem(task)}.btor", f"{stem(task)}.ywb"]
        words += ["--reader", reader]
        words += ["--cover"] * (task.opt_mode == "cover")
        process = SbyProc(
            task, "btor", prepared, f"cd {shlex.quote(str(folder))} && exec {shlex.join(words)}"
        )
        process.checkretcode = True
        task.models[NAME] = [process]
    return list(task.models[NAME])
