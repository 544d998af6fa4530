//! States that random runs have reached, which no lemma should exclude.
//!
//! In a design that takes long to get anywhere, most short clauses hold in the first frames by accident. Each is learnt,
//! pushed, given up and learnt again a little longer. A reachable state shows at once which literals a lemma needs
//! if it is to last, and saves the queries for them.

use super::System;
use crate::base::tuning::engine::reached::*;
use crate::base::tuning::engine::simulation::UNDISTURBED_LANES;
use crate::base::{Meter, Rng};
use crate::circuit::{Circuit, Signal, Walker};

/// The lanes that hold a state, and the values by latch.
type Batch = (u64, Vec<u64>);

/// An even choice among the steps of random runs, which go on for `budget`.
fn sample(circuit: &Circuit, seed: u64, budget: u64, meter: &Meter) -> Vec<Batch> {
    let (mut walker, mut rng) = (Walker::new(circuit, seed, meter), Rng::new(seed));
    walker.undisturbed = UNDISTURBED_LANES;
    let (deadline, most) =
        (meter.work() + budget, MOST_BATCHES.min(MOST_VALUES / (circuit.latches.len() + 1)));
    let (mut batches, mut steps, mut length) = (Vec::new(), 0, FIRST_RUN);
    while meter.work() < deadline {
        walker.restart(|latch| latch.init);
        for _ in (0..length).take_while(|_| meter.work() < deadline) {
            let kept = walker.choose_inputs();
            let batch = || {
                (kept, circuit.latches.iter().map(|latch| latch.signal.pattern(walker.values())).collect())
            };
            steps += 1;
            if batches.len() < most {
                batches.push(batch());
            } else if let Some(old) = batches.get_mut(rng.below(steps)) {
                *old = batch();
            }
            walker.advance(kept);
        }
        length = (GROWTH as usize * length).min(LONGEST_RUN);
    }
    batches
}

#[derive(Default)]
pub struct Reached {
    /// By batch: the lanes that hold a state.
    lanes: Vec<u64>,
    /// By node and batch. A gate's values are computed when it is first asked for.
    columns: Vec<Vec<u64>>,
    /// The work at which it was last sampled.
    sampled_at: u64,
    /// By batch: the lanes in the cube that was last asked about.
    inside: Vec<u64>,
}

impl Reached {
    /// Takes new samples each time that the engine's work has grown enough to pay for more.
    pub fn renew(&mut self, circuit: &Circuit, seed: u64, meter: &Meter) {
        let work = meter.work();
        if work
            < FIRST_WORK.get() + FIRST_NODE_WORK.get() * circuit.aig.size() as u64 + GROWTH * self.sampled_at
        {
            return;
        }
        let batches = sample(circuit, seed.wrapping_add(work), work / SHARE, meter);
        self.lanes = batches.iter().map(|batch| batch.0).collect();
        self.columns = vec![Vec::new(); circuit.aig.size()];
        self.columns[0] = vec![0; batches.len()];
        for (index, latch) in circuit.latches.iter().enumerate() {
            self.columns[latch.signal.node()] = batches.iter().map(|batch| batch.1[index]).collect();
        }
        self.sampled_at = meter.work();
    }

    fn compute(&mut self, system: &System, signal: Signal, meter: &Meter) {
        self.columns.resize(system.circuit.aig.size(), Vec::new());
        if !self.columns[signal.node()].is_empty() {
            return;
        }
        for node in system.circuit.aig.cone([signal]) {
            if let Some([a, b]) = system.circuit.aig.operands(node).filter(|_| self.columns[node].is_empty())
            {
                self.columns[node] = self.values(a).zip(self.values(b)).map(|(a, b)| a & b).collect();
                meter.tick(100 + self.lanes.len() as u64);
            }
        }
    }

    fn values(&self, signal: Signal) -> impl Iterator<Item = u64> {
        let flip = u64::from(signal.is_negated()).wrapping_neg();
        self.columns[signal.node()].iter().map(move |values| values ^ flip)
    }

    /// Keeps those of the states inside that have `literal`. Says whether any was lost, and whether any is left.
    fn restrict(&mut self, system: &System, literal: Signal, meter: &Meter) -> (bool, bool) {
        self.compute(system, literal, meter);
        let (mut inside, mut lost, mut left) = (std::mem::take(&mut self.inside), 0, 0);
        for (lanes, values) in inside.iter_mut().zip(self.values(literal)) {
            lost |= *lanes & !values;
            *lanes &= values;
            left |= *lanes;
        }
        meter.tick(10 + inside.len() as u64 / 3);
        self.inside = inside;
        (lost != 0, left != 0)
    }

    /// Whether `cube`, which is over state, has one of the states.
    pub fn meets(&mut self, system: &System, cube: &[Signal], meter: &Meter) -> bool {
        self.inside.clone_from(&self.lanes);
        !self.lanes.is_empty() && cube.iter().all(|&literal| self.restrict(system, literal, meter).1)
    }

    /// After a cube has met some states: the first of `literals` that together leave them all out. None, if all do not.
    pub fn parting(&mut self, system: &System, literals: &[Signal], meter: &Meter) -> Vec<Signal> {
        let mut useful = Vec::new();
        for &literal in literals {
            let (is_useful, is_met) = self.restrict(system, literal, meter);
            useful.extend(is_useful.then_some(literal));
            if !is_met {
                return useful;
            }
        }
        Vec::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::cnf::Mapping;
    use crate::engine::{Problem, Settings};

    #[test]
    fn a_cube_keeps_the_literals_that_part_it_from_the_reachable_states() {
        crate::base::tuning::Scale::Small.enter();
        let mut circuit = Circuit::default();
        let token: Vec<Signal> = (0..20).map(|place| circuit.add_latch(Some(place == 0))).collect();
        (0..20).for_each(|place| circuit.latches[place].next = token[(place + 19) % 20]);
        let (meter, settings) = (Meter::default(), &Settings::default());
        let (circuit, mapping) = (&circuit, &Mapping::of(&circuit, true, &meter));
        let problem = Problem { properties: &[], ..Problem::plain(circuit, mapping, settings) };
        let (system, mut reached) = (System::new(problem, &meter), Reached::default());
        assert!(!reached.meets(&system, &[token[15]], &meter));
        meter.tick(1_000_000);
        reached.renew(circuit, 0, &meter);
        assert!(!reached.meets(&system, &[token[15], token[3]], &meter));
        assert!(reached.meets(&system, &[token[15]], &meter));
        assert_eq!(reached.parting(&system, &[!token[7], token[3], token[4]], &meter), [token[3]]);
        assert!(reached.meets(&system, &[token[15]], &meter));
        assert!(reached.parting(&system, &[!token[7]], &meter).is_empty());
    }
}
