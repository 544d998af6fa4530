"""How each model checker is called, and how its answer is read."""

from __future__ import annotations

import re
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from suite import Case

PEERS = ("ric3-ic3", "ric3-bmc", "ric3", "abc-pdr")


@dataclass(frozen=True)
class Solver:
    name: str
    # The file that it reads, if the case has one.
    model: Callable[[Case], Path | None]
    # The command line for a model. It runs in the model's folder.
    command: Callable[[Path], list[str]]
    # PASS, FAIL, UNKNOWN or ERROR, from the exit code and the output.
    answer: Callable[[int, str], str]
    # If not, nothing else runs beside it.
    one_core: bool


def lor(name: str, program: str, flags: list[str], aiger: bool) -> Solver:
    jobs = re.findall(r"(?:^| )(?:--jobs[ =]|-j ?)(\d+)", " ".join(flags))
    return Solver(
        name,
        (lambda case: case.aiger) if aiger else _word_level,
        lambda model: [program, "check", str(model), "--quiet", *flags],
        lambda code, _: {0: "PASS", 2: "FAIL", 4: "UNKNOWN", 8: "UNKNOWN"}.get(code, "ERROR"),
        one_core=jobs[-1:] == ["1"],
    )


def techniques(program: str) -> list[str]:
    """What `lor check --off` takes."""
    usage = subprocess.run([program, "check", "-h"], capture_output=True, text=True, check=True).stdout
    listed = re.search(r"--off\b.*?\[possible\s+values:(.*?)\]", usage, re.DOTALL)
    if not listed:
        raise ValueError(f"{program} lists no technique for --off")
    return listed[1].replace(",", " ").split()


def peer(name: str) -> Solver | None:
    """One of PEERS, if it is on the PATH."""
    if name == "abc-pdr":
        abc = find("yosys-abc") or find("berkeley-abc")
        return _abc(name, abc) if abc else None
    ric3 = find("rIC3")
    return _ric3(name, ric3, [] if name == "ric3" else ["-e", name.removeprefix("ric3-")]) if ric3 else None


def find(program: str) -> str | None:
    path = shutil.which(program)
    return str(Path(path).absolute()) if path else None


def _word_level(case: Case) -> Path | None:
    return case.btor2 or case.aiger


def _ric3(name: str, program: str, flags: list[str]) -> Solver:
    return Solver(
        name,
        _word_level,
        lambda model: [program, *flags, str(model)],
        lambda code, _: {10: "FAIL", 20: "PASS", 0: "UNKNOWN", 30: "UNKNOWN"}.get(code, "ERROR"),
        one_core=bool(flags),
    )


def _abc(name: str, program: str) -> Solver:
    return Solver(
        name,
        lambda case: case.aiger,
        lambda model: [
            program,
            "-s",
            "-c",
            f'read "{model.name}"; fold; strash; orpos; pdr',
        ],
        _abc_answer,
        one_core=True,
    )


def _abc_answer(_: int, output: str) -> str:
    if "Property proved" in output:
        return "PASS"
    if "was asserted in frame" in output:
        return "FAIL"
    return "UNKNOWN" if "UNDECIDED" in output else "ERROR"
