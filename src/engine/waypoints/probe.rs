//! A short bounded search from a waypoint, for the latches that no run has changed yet.
//!
//! It finds the inputs that chance does not, such as a rare opcode. The state is known, so most of the logic folds away.

use super::search::Search;
use crate::base::tuning::engine::waypoints::*;
use crate::circuit::{BitTrace, Signal, Techniques, Unrolling};
use crate::engine::bmc;
use crate::sat::Answer;

impl Search<'_> {
    /// Gives a run on which one of `bads` becomes true, if it comes across one.
    pub fn probe(&mut self, origin: usize, bads: &[Signal]) -> Option<BitTrace> {
        let deadline = self.meter.work() + PROBE_NODE_BUDGET * self.circuit.aig.size() as u64;
        let mut circuit = self.circuit.clone();
        self.meter.tick(10 * circuit.aig.size() as u64);
        let state = &self.waypoints[origin].state;
        circuit.latches.iter_mut().zip(state).for_each(|(latch, &value)| latch.init = Some(value));
        // Its queries are easy, and would not pay for sweeping or for tables.
        let techniques = Techniques { sweeps: false, maps: false, ..bmc::techniques(self.settings) };
        let mut unrolling = Unrolling::new(&circuit, techniques, self.meter);
        let known = self.waypoints.len();
        for step in 0..PROBE_STEPS {
            (step < BARREN_STEPS || self.waypoints.len() > known).then_some(())?;
            unrolling.require(step, &circuit.constraints);
            while unrolling.meet_any(step, &self.first_changes(), deadline.checked_sub(self.meter.work())?)
                == Answer::Sat
            {
                if let Some(trace) = self.follow(origin, &unrolling.trace(step + 1), bads) {
                    return Some(trace);
                }
            }
        }
        None
    }

    /// For each latch that has been constant: the signal that changes it.
    fn first_changes(&self) -> Vec<Signal> {
        self.meter.tick(10 * self.circuit.latches.len() as u64);
        let changes = self.circuit.latches.iter().filter_map(|latch| {
            let value = self.classes.as_ref()?.leader(latch.signal.node())?;
            value.is_constant().then_some(latch.next ^ (value == Signal::TRUE))
        });
        changes.collect()
    }

    /// Plays `trace` from `origin`, and one random step more to show the state that it leads to.
    fn follow(&mut self, origin: usize, trace: &BitTrace, bads: &[Signal]) -> Option<BitTrace> {
        self.resume(vec![Some(origin); 64]);
        let failure = trace.inputs.iter().find_map(|inputs| {
            self.dictionary.add(inputs);
            self.runs.step_by(|walker| walker.take_inputs(inputs));
            self.observe(bads)
        });
        failure.or_else(|| {
            self.runs.step();
            self.observe(bads)
        })
    }
}
