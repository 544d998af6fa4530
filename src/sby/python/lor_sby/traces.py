"""Puts one trace where sby's own engines put theirs, in the formats that the task asks for."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from sby_sim import sim_witness_trace

from . import btor
from .command import appended_steps, wants_our_vcd
from .cover_assert import first_failures
from .properties import Property
from .report import Report, Verdict
from .witness import write_yosys_witness

if TYPE_CHECKING:
    from .engine import Engine

NO_SIM = (
    "ERROR: the options vcd_sim and fst need Yosys's `sim`, which this Yosys lacks. "
    "Switch them off, and lor writes the VCD itself."
)


class Trace:
    """A trace at whose last step each of `verdicts` fails, or is reached."""

    def __init__(self, engine: Engine, name: str, verdicts: list[Verdict]) -> None:
        self.engine = engine
        self.task = engine.task
        self.name = name
        self.verdicts = verdicts

    def start(self) -> None:
        """As with smtbmc, `append_assume off` counts only where Yosys's `sim` writes the waveform."""
        if appended_steps(self.task) and (self.task.opt_append_assume or wants_our_vcd(self.task)):
            self.extend()
        else:
            self.publish(self.verdicts[0], self.verdicts[0].step, appended_steps(self.task))

    def extend(self) -> None:
        """Searches again, for a trace that goes on for `append` steps within the assumptions."""
        engine, steps, stem = self.engine, self.task.opt_append, f"{self.name}_appended"
        properties = [verdict.index for verdict in self.verdicts]
        btor.appending(engine.model, properties, steps).write(engine.folder / f"{stem}.btor")
        check = engine.new_check(f"{stem}.btor", stem, "bmc", self.verdicts[0].step + 1 + steps, [])
        engine.run_lor(f"{engine.name}.{self.name}", check, f"{stem}.txt", self.publish_extended, quiet=True)

    def publish_extended(self, report: Report) -> None:
        [longer] = report.verdicts
        if longer.witness:
            self.publish(longer, longer.step - self.task.opt_append, 0)
        else:
            self.task.summary.append(f"found no way to append steps to {self.name} within the assumptions.")
            if self.task.opt_mode == "cover":
                self.engine.status = "FAIL" if report.status == "PASS" else report.status
            self.publish(self.verdicts[0], self.verdicts[0].step, 0)

    def publish(self, files: Verdict, step: int, steps_to_simulate: int) -> None:
        engine, task = self.engine, self.task
        assert files.witness
        target = engine.folder / f"{self.name}.yw"
        write_yosys_witness(engine.model, engine.names, engine.folder / files.witness, target)
        self.announce("yw")
        if files.vcd and wants_our_vcd(task):
            source, target = engine.folder / files.vcd, target.with_suffix(".vcd")
            if source != target:
                shutil.copyfile(source, target)
            self.announce("vcd")
        if files.testbench:
            (engine.folder / files.testbench).replace(engine.folder / f"{self.name}_tb.v")
        # sby has no words for a `$live` that fails.
        kind = "$cover" if engine.kind == "$cover" else "$assert"
        for verdict in self.verdicts:
            self.record(kind, verdict.name, engine.properties[verdict.index], step)
        if files.loop_step is not None:
            task.summary.append(f"in {self.name}, steps {files.loop_step} to {step} repeat for ever.")
        if files.vcd and engine.watched:
            self.check_assertions(engine.folder / files.vcd)
        if task.opt_fst or (task.opt_vcd and task.opt_vcd_sim):
            self.simulate(steps_to_simulate)

    def check_assertions(self, waveform: Path) -> None:
        for index, step in first_failures(waveform).items():
            self.record("$assert", f"assertion {index}", self.engine.watched[index], step)
            self.engine.status = "FAIL"

    def announce(self, extension: str) -> None:
        path = f"{self.engine.name}/{self.name}.{extension}"
        self.task.summary.add_event(engine_idx=self.engine.index, trace=self.name, path=path)

    def record(self, kind: str, name: str, prop: Property | None, step: int) -> None:
        self.task.summary.add_event(
            engine_idx=self.engine.index,
            trace=self.name,
            type=kind,
            hdlname=prop.hdlname if prop else name,
            src=prop.location if prop else None,
            step=step,
            prop=prop,
        )

    def simulate(self, append: int) -> None:
        engine = self.engine
        witness = f"{engine.name}/{self.name}.yw"
        process = sim_witness_trace(engine.name, self.task, engine.index, witness, append=append)
        process.output_callback = lambda line: NO_SIM if "No such command: sim" in line else line
        engine.wait_for(process)
