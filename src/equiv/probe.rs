//! Random runs of a miter, in which its registers and outputs can be watched.

use super::miter::Miter;
use crate::base::tuning::equiv::{MOST_STEPS, SIMULATION};
use crate::base::{Meter, Result};
use crate::circuit::{Circuit, Runs, Signal, blast};
use crate::model::NodeId;
use rustc_hash::FxHashMap;

pub struct Probe {
    pub circuit: Circuit,
    bits: FxHashMap<NodeId, Vec<Signal>>,
}

impl Probe {
    /// `watched` are words of the miter.
    pub fn new(miter: &Miter, watched: impl Iterator<Item = NodeId>, meter: &Meter) -> Result<Self> {
        let mut model = miter.model.clone();
        model.wires.clear();
        model.hints = watched.collect();
        let blasted = blast(&model, meter)?;
        let mut signals = blasted.hints.into_iter();
        let word = |&node: &NodeId| (node, signals.by_ref().take(model.width(node) as usize).collect());
        Ok(Self { bits: model.hints.iter().map(word).collect(), circuit: blasted.circuit })
    }

    pub fn bits(&self, node: NodeId) -> &[Signal] {
        &self.bits[&node]
    }

    /// Shows `visit` the values of each step, and the lanes that have kept the assumptions. Each run is
    /// twice as long as the last. The seed is fixed, since what is seen here is part of the question.
    pub fn simulate(&self, meter: &Meter, mut visit: impl FnMut(&[u64], u64)) {
        let mut runs = Runs::new(&self.circuit, 0, meter);
        let mut alive = !0;
        for step in 1..=(SIMULATION as usize / 4 / self.circuit.aig.size()).clamp(32, MOST_STEPS) {
            alive =
                self.circuit.constraints.iter().fold(alive, |alive, kept| alive & kept.pattern(&runs.values));
            visit(&runs.values, alive);
            runs.advance();
            if step >= 4 && step.is_power_of_two() {
                runs.restart();
                alive = !0;
            }
            runs.evaluate();
        }
    }
}
