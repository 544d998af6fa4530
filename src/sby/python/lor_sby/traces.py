"""Puts one trace where sby's own engines put theirs, in the formats that the task asks for."""

from __future__ import annotations

import shutil
from typing import TYPE_CHECKING

from sby_sim import sim_witness_trace

from . import btor
from .command import Check
from .report import Report, Verdict
from .witness import write_yosys_witness

if TYPE_CHECKING:
    from .engine import Engine


class Trace:
    """A trace at whose last step each of `verdicts` fails, or is reached."""

    def __init__(self, engine: Engine, name: str, verdicts: list[Verdict]) -> None:
        self.engine = engine
        self.task = engine.task
        self.name = name
        self.verdicts = verdicts

    def start(self) -> None:
        if self.task.opt_append and self.task.opt_append_assume:
            self.extend()
        else:
            self.publish(self.verdicts[0], self.verdicts[0].step, self.task.opt_append)

    def extend(self) -> None:
        """Searches again, for a trace that goes on for `append` steps within the assumptions."""
        engine, steps, stem = self.engine, self.task.opt_append, f"{self.name}_appended"
        properties = [verdict.index for verdict in self.verdicts]
        btor.appending(engine.model, properties, steps).write(engine.folder / f"{stem}.btor")
        check = Check(self.task, f"{stem}.btor", stem, "bmc", self.verdicts[0].step + 1 + steps, [])
        engine.run_lor(f"{engine.name}.{self.name}", check, f"{stem}.txt", self.publish_extended, quiet=True)

    def publish_extended(self, report: Report) -> None:
        [longer] = report.verdicts
        if longer.witness:
            self.publish(longer, longer.step - self.task.opt_append, 0)
        else:
            self.engine.log(f"Warning: found no way to append steps to {self.name} within the assumptions.")
            self.publish(self.verdicts[0], self.verdicts[0].step, 0)

    def publish(self, files: Verdict, step: int, steps_to_simulate: int) -> None:
        engine, task = self.engine, self.task
        assert files.witness
        target = engine.folder / f"{self.name}.yw"
        write_yosys_witness(engine.model, engine.names, engine.folder / files.witness, target)
        self.announce("yw")
        if files.vcd and not steps_to_simulate:
            source, target = engine.folder / files.vcd, target.with_suffix(".vcd")
            if source != target:
                shutil.copyfile(source, target)
            self.announce("vcd")
        for verdict in self.verdicts:
            self.record(verdict, step)
        checks_assertions = task.opt_mode == "cover" and getattr(task, "opt_cover_assert", True)
        wants_vcd = task.opt_vcd and (task.opt_vcd_sim or steps_to_simulate > 0)
        if wants_vcd or task.opt_fst or checks_assertions:
            self.simulate(wants_vcd, steps_to_simulate)

    def announce(self, extension: str) -> None:
        path = f"{self.engine.name}/{self.name}.{extension}"
        self.task.summary.add_event(engine_idx=self.engine.index, trace=self.name, path=path)

    def record(self, verdict: Verdict, step: int) -> None:
        prop, bad = self.engine.properties[verdict.index], self.engine.model.bads[verdict.index]
        self.task.summary.add_event(
            engine_idx=self.engine.index,
            trace=self.name,
            type="$cover" if self.task.opt_mode == "cover" else "$assert",
            hdlname=prop.hdlname if prop else bad.symbol,
            src=prop.location if prop else bad.source,
            step=step,
            prop=prop,
        )

    def simulate(self, wants_vcd: bool, append: int) -> None:
        """Replays the trace with Yosys's `sim`, which writes a VCD only under `vcd_sim on`."""
        engine, task = self.engine, self.task
        chosen, task.opt_vcd_sim = task.opt_vcd_sim, wants_vcd
        witness = f"{engine.name}/{self.name}.yw"
        engine.wait_for(sim_witness_trace(engine.name, task, engine.index, witness, append=append))
        task.opt_vcd_sim = chosen
