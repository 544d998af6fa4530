//! Tries the traces of tasks on the design. Only one that the simulator replays makes a property fail.

use super::Scheduler;
use super::task::{Role, State, Task};
use crate::base::tuning::schedule::traces::*;
use crate::base::{Error, Result};
use crate::circuit::{BitTrace, Circuit, Signal, Techniques, Unrolling};
use crate::cuts::{Scope, Subsystem};
use crate::engine::bmc;
use crate::engine::simulation::Runs;
use crate::evidence::outcome::Status;
use crate::sat::Answer;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The values that `trace`, a run of `system`, gives to the design's leaves: at the start, and at each step.
fn choices<'a>(
    system: &Subsystem,
    trace: &'a BitTrace,
) -> (FxHashMap<Signal, bool>, Vec<FxHashMap<Signal, bool>>) {
    let origins: FxHashMap<Signal, Signal> = system.leaves.iter().copied().collect();
    let of = |leaves: &mut dyn Iterator<Item = Signal>, values: &'a [bool]| {
        leaves.zip(values).filter_map(|(leaf, &value)| Some((*origins.get(&leaf)?, value))).collect()
    };
    let Circuit { inputs, latches, .. } = &system.circuit;
    let steps = trace.inputs.iter().map(|step| of(&mut inputs.iter().copied(), step)).collect();
    (of(&mut latches.iter().map(|latch| latch.signal), &trace.start), steps)
}

impl Scheduler<'_> {
    pub(super) fn traced(&mut self, number: usize, engine: &'static str, mut trace: BitTrace) -> Result<()> {
        let running = &self.running[&number];
        let (shared, circuit) = (running.shared.clone(), &running.shared.system.circuit);
        let (mut steps, mut failing) = (0, Vec::new());
        circuit.play(&trace, |values| {
            let fails = |&&position: &&usize| circuit.bads[position].pattern(values) & 1 == 1;
            failing.extend(
                running.properties.iter().filter(fails).map(|&position| running.task.goals[position]),
            );
            steps += 1;
            failing.is_empty()
        });
        let refuted =
            || Error::bug(format!("a trace from {engine} failed its replay: no open property fails"));
        if failing.is_empty() {
            // Another engine may have found the same failure a moment ago.
            return if running.properties.len() < running.task.goals.len() { Ok(()) } else { Err(refuted()) };
        }
        trace.inputs.truncate(steps);
        let is_design = running.task.scope == Scope::Design;
        let (start, steps) = choices(&shared.system, &trace);
        let value = |known: &FxHashMap<Signal, bool>, leaf| known.get(&leaf) == Some(&true);
        let lifted = BitTrace {
            start: self
                .design
                .latches
                .iter()
                .map(|latch| latch.init.unwrap_or(value(&start, latch.signal)))
                .collect(),
            inputs: steps
                .iter()
                .map(|step| self.design.inputs.iter().map(|&input| value(step, input)).collect())
                .collect(),
        };
        let has_failed =
            |scheduler: &Self| failing.iter().any(|&goal| scheduler.goals[goal].state == State::Failed);
        // A trace may also break a contract that the task assumes, which starts the task again.
        let is_done = |scheduler: &Self| has_failed(scheduler) || !scheduler.running.contains_key(&number);
        self.try_trace(&lifted, engine)?;
        if is_done(self) || self.is_over() {
            return Ok(());
        } else if is_design {
            return Err(refuted());
        } else if !shared.system.cut.is_empty() {
            let task = self.stop(number).0.task;
            return self.refine(task, &shared.system, &failing, steps.len(), engine);
        }
        // Only constraints that the task has left out are in the way.
        let literals = |values: &FxHashMap<Signal, bool>| -> Vec<Signal> {
            values
                .iter()
                .filter(|(leaf, _)| !leaf.is_constant())
                .map(|(&leaf, &value)| leaf ^ !value)
                .collect()
        };
        let mut fixed: Vec<Vec<Signal>> = steps.iter().map(literals).collect();
        fixed[0].extend(literals(&start));
        if let Some(trace) = self.search_design(&failing, steps.len(), &fixed) {
            self.try_trace(&trace, engine)?;
        }
        if !is_done(self) {
            let mut task = self.stop(number).0.task;
            self.release(&mut task);
            match self.goals[failing[0]].contract {
                Some(_) => self.give_up_contract(failing[0]),
                None => {
                    let is_all = task.role == Role::Main && self.components.len() == 1;
                    let scope =
                        if task.scope == Scope::NarrowCone && !is_all { Scope::Cone } else { Scope::Design };
                    self.enqueue(Task { scope, assumed: Vec::new(), may_narrow: false, ..task })
                }
            }
        }
        Ok(())
    }

    /// Looks briefly for a run of the design that has the literals `fixed` by step, and breaks one of `goals` in the last of `steps`.
    pub(super) fn search_design(
        &self,
        goals: &[usize],
        steps: usize,
        fixed: &[Vec<Signal>],
    ) -> Option<BitTrace> {
        let (meter, nodes) = (self.setup.meter, steps * self.design.aig.size());
        if nodes > MOST_UNROLLED.min(FEWEST_UNROLLED + (self.pool.all_work() / UNROLLED_NODE_WORK) as usize) {
            return None;
        }
        let techniques = Techniques { sweeps: false, ..bmc::techniques(self.setup.settings) };
        let mut unrolling = Unrolling::new(&self.design, techniques, meter);
        for step in 0..steps {
            unrolling.require(step, fixed.get(step).map_or(&[], Vec::as_slice));
            unrolling.require(step, &self.design.constraints);
        }
        let bads: Vec<Signal> = goals.iter().map(|&goal| !self.goals[goal].signal).collect();
        let budget = SEARCH_BUDGET + SEARCH_NODE_BUDGET * nodes as u64;
        (unrolling.meet_any(steps - 1, &bads, budget) == Answer::Sat).then(|| unrolling.trace(steps))
    }

    /// Plays a run of the design for as long as it keeps the constraints, and settles the goals that it breaks.
    pub(super) fn try_trace(&mut self, trace: &BitTrace, engine: &'static str) -> Result<()> {
        let Some(step) = self.play(trace, engine)?.filter(|_| !self.is_over()) else { return Ok(()) };
        // Where a contract is broken a property may follow, once the fault has travelled on.
        let mut prefix = BitTrace { start: trace.start.clone(), inputs: trace.inputs[..=step].to_vec() };
        let mut state = Vec::new();
        self.design.play(&prefix, |values| {
            state = values.to_vec();
            true
        });
        prefix.inputs.pop();
        let open = self.positions.keys().filter(|&&property| self.is_open(property));
        let bads: Vec<Signal> = open.map(|&property| self.design.bads[property]).collect();
        let mut runs = Runs::new(self.setup.circuit, self.setup.settings.seed, self.setup.meter);
        runs.restart(|latch| Some(latch.signal.pattern(&state) & 1 == 1));
        let length = self.samples().steps.min(runs.longest());
        let found = (0..length).find_map(|_| {
            runs.step();
            runs.failure(bads.iter().copied())
        });
        if let Some(rest) = found {
            prefix.inputs.extend(rest.inputs);
            self.play(&prefix, engine)?;
        }
        Ok(())
    }

    /// Gives the first step at which a contract fails, if one does and no property.
    fn play(&mut self, trace: &BitTrace, engine: &'static str) -> Result<Option<usize>> {
        let settings = self.setup.settings;
        let depth = settings.depth.filter(|_| settings.bounded).unwrap_or(usize::MAX);
        let mut watched: Vec<usize> = (0..self.goals.len())
            .filter(|&goal| matches!(self.goals[goal].state, State::Open | State::Proved))
            .collect();
        let mut failures: Vec<Vec<usize>> = Vec::new();
        self.design.play(trace, |values| {
            let holds = |signal: Signal| signal.pattern(values) & 1 == 1;
            let is_allowed = failures.len() < depth && self.design.constraints.iter().copied().all(holds);
            failures.extend(
                is_allowed
                    .then(|| watched.extract_if(.., |&mut goal| !holds(self.goals[goal].signal)).collect()),
            );
            self.setup.meter.tick(3 * values.len() as u64);
            is_allowed
        });
        let (mut broken_contract, open) = (None, self.open);
        for (step, goals) in failures.into_iter().enumerate() {
            if goals.iter().any(|&goal| self.goals[goal].state == State::Proved) {
                return Err(Error::bug(format!("a trace from {engine} breaks what was proved")));
            }
            let mut status = None;
            if !self.is_over() && goals.first().is_some_and(|&goal| goal < self.design.bads.len()) {
                let bits = BitTrace { start: trace.start.clone(), inputs: trace.inputs[..=step].to_vec() };
                let properties = &goals[..goals.partition_point(|&goal| goal < self.design.bads.len())];
                let trace = self.verifier.replayer.confirm(&bits, properties, engine, self.setup.meter)?;
                self.cache.iter_mut().for_each(|cache| cache.traces.push((bits.clone(), engine)));
                status = Some(Status::Failed { engine, trace: Arc::new(trace) });
            } else if self.is_over() {
                break;
            }
            for goal in goals {
                broken_contract = broken_contract.or(self.goals[goal].contract.as_ref().map(|_| step));
                self.settle(goal, State::Failed, status.clone());
            }
        }
        Ok(broken_contract.filter(|_| self.open == open))
    }
}
