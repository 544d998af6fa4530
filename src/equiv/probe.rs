//! Random runs of a miter, in which its registers and outputs can be watched.

use super::miter::Miter;
use crate::base::tuning::equiv::{LONGEST_RESET, LONGEST_SETTLING, MOST_STEPS, SIMULATION};
use crate::base::{Meter, Result};
use crate::circuit::{Circuit, Runs, Signal, blast};
use crate::model::{Model, NodeId};
use rustc_hash::FxHashMap;

pub struct Probe {
    pub circuit: Circuit,
    /// 1 during the first reset, and in the settling steps after it.
    pub settling: Signal,
    bits: FxHashMap<NodeId, Vec<Signal>>,
}

impl Probe {
    /// `watched` are words of the miter.
    pub fn new(miter: &Miter, watched: impl Iterator<Item = NodeId>, meter: &Meter) -> Result<Self> {
        Self::of(miter.model.clone(), miter.settling, watched, meter)
    }

    /// The same for any `model` with a signal for `settling`.
    pub fn of(
        mut model: Model,
        settling: NodeId,
        watched: impl Iterator<Item = NodeId>,
        meter: &Meter,
    ) -> Result<Self> {
        model.wires.clear();
        model.hints = watched.chain([settling]).collect();
        let blasted = blast(&model, meter)?;
        let mut signals = blasted.hints.into_iter();
        let word = |&node: &NodeId| (node, signals.by_ref().take(model.width(node) as usize).collect());
        let bits: FxHashMap<NodeId, Vec<Signal>> = model.hints.iter().map(word).collect();
        Ok(Self { settling: bits[&settling][0], bits, circuit: blasted.circuit })
    }

    pub fn bits(&self, node: NodeId) -> &[Signal] {
        self.watched(node).expect("it is watched")
    }

    pub fn watched(&self, node: NodeId) -> Option<&[Signal]> {
        self.bits.get(&node).map(Vec::as_slice)
    }

    /// Runs in each lane of which the reset has just settled.
    pub fn after_reset<'a>(&'a self, seed: u64, meter: &'a Meter) -> Runs<'a> {
        let mut runs = Runs::new(&self.circuit, seed, meter);
        for _ in 0..LONGEST_RESET {
            let lanes @ 1.. = self.settling.pattern(&runs.values) else { break };
            self.circuit.advance(&mut runs.values, lanes);
            runs.draw_inputs();
            runs.evaluate();
        }
        runs
    }

    /// By one of `flags`: the steps after the reset until it is clear in all random runs, if those are few.
    pub fn clear_after(&self, flags: &[Signal], meter: &Meter) -> Vec<Option<usize>> {
        let (mut runs, mut ages) = (self.after_reset(0, meter), vec![None; flags.len()]);
        for step in 0..=LONGEST_SETTLING {
            for (age, flag) in ages.iter_mut().zip(flags) {
                *age = age.or((flag.pattern(&runs.values) == 0).then_some(step));
            }
            runs.advance();
            runs.evaluate();
        }
        ages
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
