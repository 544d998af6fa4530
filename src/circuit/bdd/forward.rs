//! Forward reachability, for a circuit whose whole transition relation has a small diagram.
//!
//! Counters that keep in step reach few kinds of state, though the states from which they could fail are many.

use super::diagram::{Edge, FALSE, TRUE};
use super::reach::{Reach, Search};
use crate::circuit::{BitTrace, Circuit, Signal};
use rustc_hash::FxHashMap;

impl Search<'_> {
    /// The level after that of each latch is its next state.
    pub(super) fn forward(&mut self, circuit: &Circuit, bads: &[Signal]) -> Option<Reach> {
        let allowed = self.all(circuit.constraints.iter().copied())?;
        let bad = self.prover.clause(bads)?;
        let bad = self.prover.choose([allowed, bad, FALSE])?;
        let mut transitions = TRUE;
        for level in (0..self.latches.len()).rev() {
            let Some(latch) = self.latches[level] else { continue };
            let (next, after) =
                (self.prover.edge(latch.next)?, self.prover.diagrams.variable(level as u32 + 1));
            let agrees = self.prover.choose([after, next, next ^ 1])?;
            transitions = self.prover.choose([agrees, transitions, FALSE])?;
        }
        transitions = self.prover.choose([allowed, transitions, FALSE])?;
        let mut reached = self.cube(|latch| latch.init)?;
        let (mut rings, mut images) = (vec![reached], FxHashMap::default());
        loop {
            let ring = *rings.last()?;
            if self.prover.choose([ring, bad, FALSE])? != FALSE {
                return self.trace_back(circuit, bad, allowed, &rings).map(Reach::Fails);
            }
            let image = self.image([ring, transitions], &mut images)?;
            let new = self.prover.choose([reached, FALSE, image])?;
            if new == FALSE {
                return self.safe(circuit, reached);
            }
            reached = self.prover.choose([reached, TRUE, new])?;
            rings.push(new);
        }
    }

    /// The next states of the transitions that are in both of `pair`.
    fn image(&mut self, pair: [Edge; 2], known: &mut FxHashMap<[Edge; 2], Edge>) -> Option<Edge> {
        if pair.contains(&FALSE) || pair == [TRUE; 2] {
            return Some(pair[0].min(pair[1]));
        } else if let Some(&image) = known.get(&pair) {
            return Some(image);
        }
        let diagrams = &mut self.prover.diagrams;
        diagrams.steps_left = diagrams.steps_left.checked_sub(1)?;
        let level = pair.iter().filter_map(|&edge| Some(diagrams.top(edge)?.0)).min()?;
        let [a, b] = pair.map(|edge| diagrams.cofactors(edge, level));
        let (low, high) = (self.image([a[0], b[0]], known)?, self.image([a[1], b[1]], known)?);
        let operands = match level.checked_sub(1).and_then(|before| self.latches[before as usize]) {
            Some(latch) => [self.prover.edge(latch.signal)?, high, low],
            None => [low, TRUE, high],
        };
        let image = self.prover.choose(operands)?;
        known.insert(pair, image);
        Some(image)
    }

    /// A run through `rings`, in whose last step `target` holds.
    fn trace_back(
        &mut self,
        circuit: &Circuit,
        mut target: Edge,
        allowed: Edge,
        rings: &[Edge],
    ) -> Option<BitTrace> {
        self.renew_budget();
        let (mut values, mut inputs) = (vec![0; self.prover.aig.size()], Vec::new());
        let holds = |values: &[u64], leaf: Signal| leaf.pattern(values) & 1 == 1;
        for &ring in rings.iter().rev() {
            if !inputs.is_empty() {
                let states = self.cube(|latch| Some(holds(&values, latch.signal)))?;
                target = self.step(states)?;
            }
            let choices = self.prover.choose([ring, target, FALSE])?;
            let choices =
                self.prover.choose([allowed, choices, FALSE]).filter(|&choices| choices != FALSE)?;
            self.prover.pick(choices, &mut values);
            inputs.push(circuit.inputs.iter().map(|&input| holds(&values, input)).collect());
        }
        inputs.reverse();
        Some(BitTrace {
            start: circuit.latches.iter().map(|latch| holds(&values, latch.signal)).collect(),
            inputs,
        })
    }
}
