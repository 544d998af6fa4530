"""One `lor` line under [engines]: from the task's design to the status of the task and of each property."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, Callable

from sby_core import SbyProc

from . import btor, command, model
from .hook import Task
from .properties import Property, match_properties, properties_of
from .report import Report, Verdict, read_report
from .traces import Trace

# lor's exit codes that come with a report. Any other is an ERROR of the task.
REPORTED = [0, 2, 4, 8]

MAX_LINES_IN_SUMMARY = 10
SECONDS_BEYOND_DEPTH = 3


class Engine:
    """Runs lor, then whatever its traces need, and gives the status once the last process has ended."""

    def __init__(self, task: Task, index: int, lor: str, words: list[str]) -> None:
        self.task = task
        self.index = index
        self.lor = lor
        self.flags = command.without_reader(command.split_flags(words))
        self.name = f"engine_{index}"
        self.folder = Path(task.workdir, self.name)
        self.log: Callable[[str], None] = task.log_prefix(self.name)
        self.kind = {"cover": "$cover", "live": "$live"}.get(task.opt_mode, "$assert")
        # In cover mode, the assertions that must hold on each trace.
        self.watched: list[Property | None] = []
        self.running = 0
        self.status = "UNKNOWN"
        self.checks_all = False

    def start(self) -> None:
        task = self.task
        command.refuse_unsupported(task, self.flags)
        task.makedirs(self.folder)
        task.precise_prop_status = True
        task.model("base")[-1].register_exit_callback(self.refuse_quantifiers)
        self.dependencies = model.processes(task, self.lor)
        self.dependencies[-1].register_exit_callback(self.run_on_model)
        self.model_file, self.map_file = (f"../model/{model.stem(task)}.{it}" for it in ("btor", "ywb"))

    def refuse_quantifiers(self, _code: int) -> None:
        if self.task.design.forall:
            self.task.error("lor does not support $allconst and $allseq, which BTOR2 cannot express.")

    def run_on_model(self, _code: int) -> None:
        task = self.task
        self.names: dict[str, Any] = json.loads((self.folder / self.map_file).read_bytes())
        self.warn(self.names["warnings"])
        try:
            self.account_for_properties()
        except command.Refusal as refusal:
            self.refuse(str(refusal))
            self.conclude()
            return
        self.prepare_model()
        depth = getattr(task, "opt_depth", None)
        if depth == 0 and task.opt_mode != "prove" and "--depth" not in self.flags:
            self.look_at_no_step()
            return
        # sby promises the shortest trace to each cover, and no search past the depth.
        flags = ["--engine", "bmc", *self.flags] if task.opt_mode == "cover" else self.flags
        self.check = self.new_check(self.model_file, "trace", task.opt_mode, depth or None, flags)
        self.run_lor(self.name, self.check, "logfile.txt", self.record)

    def account_for_properties(self) -> None:
        task, names = self.task, self.names
        self.properties = match_properties(properties_of(task, self.kind), names["asserts"])
        fair = ["$fair", "$assert"] if task.opt_mode == "live" else []
        match_properties(properties_of(task, "$assume", *fair), names["assumes"])
        if command.checks_assertions_on_covers(task):
            self.watched = match_properties(
                properties_of(task, "$assert"), [it[0] for it in names["watched"]]
            )
        if self.kind == "$assert":
            self.warn([f"{it.hdlname} is checked only in mode live" for it in properties_of(task, "$live")])

    def prepare_model(self) -> None:
        """Takes the model as it is, unless `skip` calls for a variant."""
        self.model = btor.Model(self.folder / self.model_file)
        if self.task.opt_skip:
            self.model_file = "variant.btor"
            btor.skipping(self.model, self.task.opt_skip).write(self.folder / self.model_file)
            self.model = btor.Model(self.folder / self.model_file)

    def look_at_no_step(self) -> None:
        """No assertion fails and no cover is reached, as with smtbmc. No property gets a status."""
        self.warn(["with depth 0 no step is checked"])
        self.status = "FAIL" if self.kind == "$cover" and self.properties else "PASS"
        self.conclude()

    def warn(self, warnings: list[str]) -> None:
        self.summarise([f"warning: {warning}" for warning in warnings])

    def summarise(self, lines: list[str]) -> None:
        self.task.summary.extend(lines[:MAX_LINES_IN_SUMMARY])
        if len(lines) > MAX_LINES_IN_SUMMARY:
            self.task.summary.append(f"and {len(lines) - MAX_LINES_IN_SUMMARY} more such lines")

    def refuse(self, cause: str) -> None:
        self.log(f"ERROR: {cause}")
        self.task.summary.append(cause)
        self.status = "ERROR"

    def new_check(
        self, file: str, stem: str, mode: str, depth: int | None, flags: list[str]
    ) -> command.Check:
        return command.Check(self.task, file, self.map_file, stem, mode, depth, flags)

    def run_lor(
        self, name: str, check: command.Check, log: str, then: Callable[[Report], None], quiet: bool = False
    ) -> None:
        """sby closes the log, and ends the task with an ERROR if lor gives one."""
        report = self.folder / check.value("--json")
        logfile = (self.folder / log).open("w", encoding="utf-8")
        line = check.shell_line(self.lor, self.folder)
        process = SbyProc(self.task, name, self.dependencies, line, logfile=logfile)
        process.checkretcode, process.retcodes = True, REPORTED
        if quiet:
            process.output_callback = lambda text: text if "ERROR" in text else print(text, file=logfile)
        self.wait_for(process, lambda _code: then(read_report(report)))

    def wait_for(self, process: Any, then: Callable[[int], None] = lambda _code: None) -> None:
        def ended(code: int) -> None:
            then(code)
            self.running -= 1
            if self.running == 0:
                self.conclude()

        self.running += 1
        process.register_exit_callback(ended)

    def record(self, report: Report) -> None:
        mode = self.task.opt_mode
        depth = int(self.check.value("--depth")) if "--depth" in self.check.words else 1
        # As with smtbmc, a failure comes first, and a cover that is not reached is one.
        has_other_status = report.status == "FAIL" or (mode == "cover" and report.verdicts)
        if report.dead_end is not None and report.dead_end < depth and not has_other_status:
            self.refuse(f"the assumptions are unsatisfiable: they cannot be met at step {report.dead_end}.")
            return
        self.warn(report.warnings)
        bounded = [it for it in report.verdicts if mode in ("bmc", "cover") and it.safe_steps >= depth]
        for verdict in bounded + [it for it in report.verdicts if it.proved]:
            self.record_holding(verdict)
        self.status = "FAIL" if mode == "cover" and bounded else report.status
        self.checks_all = len(report.verdicts) == len(self.properties)
        vacuous = [self.name_of(verdict) for verdict in report.verdicts if verdict.vacuous]
        self.summarise([f"{name} is vacuous: its antecedent never matches." for name in vacuous])
        if self.status == "PASS":
            self.summarise(report.relations)
        self.start_traces(report)
        if mode == "cover" and bounded:
            self.look_beyond_depth(bounded)

    def start_traces(self, report: Report) -> None:
        by_trace: dict[str, list[Verdict]] = {}
        for verdict in report.verdicts:
            if verdict.witness:
                by_trace.setdefault(verdict.witness, []).append(verdict)
        numbered = self.task.opt_mode == "cover" or "--keep-going" in self.flags or len(by_trace) > 1
        for number, verdicts in enumerate(by_trace.values()):
            Trace(self, f"trace{number if numbered else ''}", verdicts).start()

    def look_beyond_depth(self, unreached: list[Verdict]) -> None:
        """Tells a cover that needs more depth from one that none would reach. The status stays FAIL."""
        flags = ["--timeout", f"{min(SECONDS_BEYOND_DEPTH, command.seconds_left(self.task) / 2):.2f}"]
        flags += [f"--property={verdict.name}" for verdict in unreached]
        check = self.new_check(self.model_file, "beyond", "cover", None, flags)
        self.run_lor(f"{self.name}.beyond", check, "beyond.txt", self.explain_unreached, quiet=True)

    def explain_unreached(self, report: Report) -> None:
        for verdict in report.verdicts:
            name = self.name_of(verdict)
            if verdict.proved:
                self.task.summary.append(f"{name} is proved unreachable at any depth.")
            elif verdict.witness:
                self.task.summary.append(f"{name} can be reached with depth {verdict.step + 1}.")

    def name_of(self, verdict: Verdict) -> str:
        prop = self.properties[verdict.index]
        return str(prop.hdlname) if prop else verdict.name

    def record_holding(self, verdict: Verdict) -> None:
        """An assertion that never fails, or a cover that is never reached."""
        prop: Property = self.properties[verdict.index]
        if prop is None or prop.status != "UNKNOWN":
            return
        prop.status = "FAIL" if self.task.opt_mode == "cover" else "PASS"
        data: dict[str, Any] = {"source": "lor", "engine": self.name}
        if not verdict.proved:
            data["step"] = verdict.safe_steps - 1
        elif self.task.opt_mode == "cover":
            self.task.summary.append(f"{prop.hdlname} is proved unreachable at any depth.")
        self.task.status_db.set_task_property_status(prop, data=data)

    def conclude(self) -> None:
        task = self.task
        task.summary.set_engine_status(self.index, "pass" if self.status == "PASS" else self.status)
        if self.status in ("UNKNOWN", "TIMEOUT"):
            # The other engines go on, and a verdict of theirs replaces this.
            task.update_unknown_props({"source": "lor", "engine": self.name})
            if task.status == "UNKNOWN":
                task.status = self.status
            return
        if {task.status, self.status} == {"PASS", "FAIL"}:
            self.log(f"ERROR: the engines disagree: another one returned {task.status}.")
            self.status = "ERROR"
        self.set_task_status()
        task.terminate()

    def set_task_status(self) -> None:
        task = self.task
        if self.status != "PASS" or self.checks_all:
            task.update_status(self.status)
        elif task.status != "ERROR":
            # `update_status` would pass the properties that `--property` or `--part` left out as well.
            unchecked = sum(prop.status == "UNKNOWN" for prop in properties_of(task, self.kind))
            task.summary.append(f"properties that --property left unchecked: {unchecked}")
            task.status = "PASS"
            task.status_db.set_task_status("PASS")
