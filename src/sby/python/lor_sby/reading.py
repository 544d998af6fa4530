"""Has lor read a task's sources in place of Yosys.

`lor sby-read` writes a netlist with its hierarchy and its monitors. A copy of the task's script then reads
that where the script read the sources, and from there on the task is an ordinary one, for every engine.
"""

from __future__ import annotations

import glob
import shlex
from pathlib import Path

from .command import READERS, Refusal, split_flags
from .hook import Task, lor_flags
from .script import NETLIST, OPENED, Script


def chosen_reader(task: Task) -> str:
    """All the engines of a task check one netlist, so its lor lines must agree."""
    lines = [split_flags(flags) for _, line in task.engine_list() if (flags := lor_flags(line)) is not None]
    named = [[word for flag, word in zip(words, words[1:]) if flag == "--reader"] for words in lines]
    readers = {words[-1] if words else READERS[0] for words in named}
    if not readers <= set(READERS):
        raise Refusal(f"--reader takes {' or '.join(READERS)}.")
    if len(readers) > 1:
        raise Refusal("the lor lines of one task must name the same --reader.")
    return readers.pop()


def stand_in(task: Task, lor: str) -> str:
    """Changes the command of sby's `base` process, which has not started yet. Gives the reader's name."""
    base, sources = task.model("base")[-1], Path(task.workdir, "src")
    written = Path(task.workdir, "model", "design.ys")
    script = Script(written.read_text(errors="surrogateescape"))
    if chosen_reader(task) == "yosys":
        task.summary.append("reader: yosys, as --reader asks")
        return "yosys"
    if script.other_source is not None or not script.readers:
        cause = "reads no Verilog" if script.other_source is None else f"has `{script.other_source}`"
        task.summary.append(f"reader: yosys, since the script {cause}")
        return "yosys"
    if script.obstacle is not None:
        raise Refusal(f"{script.obstacle}. With `lor --reader yosys` it checks Yosys's own netlist.")
    task.summary.append("reader: lor")
    written.with_name("design_lor.ys").write_text(script.replaced(), errors="surrogateescape")
    for file, text in script.macro_files.items():
        (sources / file).write_text(text, errors="surrogateescape")
    read = f"cd {shlex.quote(str(sources))} && exec {shlex.join(reading(task, script, sources, lor))}"
    # Yosys is the last command, so it replaces the shell and gets any signal that the shell would.
    base.cmdline = "({}) || exit; {}design_lor.ys{}".format(read, *base.cmdline.rsplit("design.ys", 1))
    base.output_callback = lambda line: note(task, line)
    return "lor"


def reading(task: Task, script: Script, sources: Path, lor: str) -> list[str]:
    words = [lor, "sby-read", f"--output={NETLIST}", f"--opened={OPENED}"]
    for word in script.arguments:
        # Yosys expands patterns among the names of files.
        is_pattern = not word.startswith("-") and glob.has_magic(word)
        words += (sorted(glob.glob(word, root_dir=sources)) if is_pattern else []) or [word]
    words += [f"-I{folder}" for folder in script.include_dirs if (sources / folder).is_dir()]
    words += [f"--warn={warning}" for warning in script.warnings]
    words += [f"--top={script.top or '-auto-top'}"] * (script.top is not None or script.seeks_top)
    words += ["-DVERIFIC"] * ("verific" in script.readers) + ["-DYOSYS"] * (
        "read_slang" not in script.readers
    )
    flags = [flag for command in script.rest if command[0] == "chformal" for flag in command[1:]]
    words += ["--turns-properties"] * any(flag.startswith("-") and "2" in flag for flag in flags)
    return words + ["--multiclock"] * task.opt_multiclock + ["--cover"] * (task.opt_mode == "cover")


def note(task: Task, line: str) -> str:
    """The summary gets what the reader has to say."""
    if line.startswith(("warning: ", "ERROR: ")) and line not in task.summary.lines:
        task.summary.append(line)
    return line
