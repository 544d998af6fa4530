"""Lets lor read a task's SystemVerilog where Yosys cannot, or would lose a part of it.

`lor sby-read` writes a netlist with monitors. A copy of the task's script then reads that in place of the
sources, and from there on the task is an ordinary one, for every engine.
"""

from __future__ import annotations

import glob
import re
import shlex
import shutil
from pathlib import Path

from .hook import Task
from .script import NETLIST, Script

# The exit code of `lor sby-read --only-if` that leaves the design to the task's own script.
NOT_NEEDED = 3

SUFFIXES = (".v", ".sv", ".vh", ".svh", ".sva", ".inc")
COMMENT_OR_STRING = re.compile(rb'//[^\n]*|/\*.*?\*/|"(?:[^"\\\n]|\\.)*"', re.DOTALL)
# The last is the dot of a hierarchical name.
WORDS = re.compile(
    rb"\b(?:bind|property|sequence|package|import|interface|struct|enum|let|inside|anyconst|anyseq)\b"
    rb"|(?<=[\w\]])\.(?=[A-Za-z_])"
)
# What each reader takes without a word, and gets wrong.
MISREAD = {b"bind"}
MISREAD_BY_SLANG = {b"bind", b"property", b"anyconst", b"anyseq"}
# `read_verilog` takes a path into another instance for a new wire, which nothing drives.
INVENTED_WIRE = r"Identifier `[^ ]*\.[^ ]*' is implicitly"


def words_in(folders: list[Path]) -> set[bytes]:
    files = [*folders[0].rglob("*"), *(file for folder in folders[1:] for file in folder.glob("*"))]
    texts = (file.read_bytes() for file in files if file.suffix in SUFFIXES and file.is_file())
    return {
        word
        for text in texts
        if WORDS.search(text)
        for word in WORDS.findall(COMMENT_OR_STRING.sub(b" ", text))
    }


def stand_by(task: Task, lor: str) -> None:
    """Changes the command of sby's `base` process, which has not started yet."""
    base, sources = task.model("base")[-1], Path(task.workdir, "src")
    written = Path(task.workdir, "model", "design.ys")
    script = Script(written.read_text(errors="surrogateescape"))
    words = words_in([sources, *(sources / folder for folder in script.include_dirs)])
    if not script.readers or not (words or "verific" in script.readers):
        return
    is_slang = "read_slang" in script.readers
    if script.obstacle is not None:
        if b"bind" in words and not is_slang:
            task.summary.append(f"warning: open Yosys ignores any `bind`, and {script.obstacle}")
        base.cmdline = f"({base.cmdline}) || {{ echo {shlex.quote(f'note: {script.obstacle}')}; false; }}"
        return
    written.with_name("design_lor.ys").write_text(script.replaced(), errors="surrogateescape")
    for file, text in script.macro_files.items():
        (sources / file).write_text(text, errors="surrogateescape")
    read = f"cd {shlex.quote(str(sources))} && {shlex.join(reading(task, script, sources, lor))}"
    ours = "({}design_lor.ys{})".format(*base.cmdline.rsplit("design.ys", 1))
    # What Yosys says of a design that it cannot read is of no interest if lor can.
    log = shlex.quote(str(written.with_name("design_first.log")))
    theirs = f"""({base.cmdline}) >{log} 2>&1; status=$?
if [ $status = 0 ] && ! grep -q {shlex.quote(INVENTED_WIRE)} {log}; then cat {log}
elif ({read} $([ $status = 0 ] && echo --only-if better)); then {ours}
else cat {log}; exit $status
fi"""
    if words & (MISREAD_BY_SLANG if is_slang else MISREAD):
        need = "available" if is_slang else "bind"
        theirs = f"({read} --only-if {need}); case $? in 0) {ours};; {NOT_NEEDED}) {theirs};; *) false;; esac"
    steps = written.with_name("design.sh")
    steps.write_text(theirs + "\n", errors="surrogateescape")
    base.cmdline = f"sh {shlex.quote(str(steps))}"
    base.output_callback = lambda line: note_warning(task, line)


def reading(task: Task, script: Script, sources: Path, lor: str) -> list[str]:
    yosys = shutil.which(task.exe_paths["yosys"])
    words = ["env", f"YOSYS={Path(yosys).absolute()}"] if yosys else []
    words += [lor, "sby-read", f"--output={NETLIST}"]
    for word in script.arguments:
        # Yosys expands patterns among the names of files.
        matches = [] if word.startswith("-") else glob.glob(str(Path(glob.escape(str(sources)), word)))
        words += sorted(str(Path(it).absolute()) for it in matches) if matches and "*" in word else [word]
    words += [f"-I{folder}" for folder in script.include_dirs if (sources / folder).is_dir()]
    words += [f"--selected={word}" for word in script.selected()]
    words += [f"--warn={warning}" for warning in script.warnings]
    top = script.top or next(iter(script.parameter_owners), None)
    words += [f"--top={top}"] * (top is not None) + ["-DVERIFIC"] * ("verific" in script.readers)
    words += ["-DYOSYS"] * ("read_slang" not in script.readers)
    return words + ["--multiclock"] * task.opt_multiclock + ["--cover"] * (task.opt_mode == "cover")


def note_warning(task: Task, line: str) -> str:
    if line.startswith("warning: ") and line not in task.summary.lines:
        task.summary.append(line)
    return line
