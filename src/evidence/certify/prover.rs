//! Gathers what is assumed and claimed of signals, for `solving` to decide.
//!
//! Signals that are assumed or claimed to be equal are merged as gates are built. So logic that two copies of a
//! circuit share folds away, and the solver sees only what differs.

use super::solving::Questions;
use crate::base::Result;
use crate::circuit::{Circuit, Signal};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Prover {
    questions: Questions,
    /// For a node that has been merged, the older signal that it equals.
    merged: FxHashMap<usize, Signal>,
}

/// The signals of a circuit at one step, by node.
pub type Image = Vec<Signal>;

impl Prover {
    /// A copy of `circuit` with a fresh variable for each leaf, and no gate yet.
    pub fn leaves(&mut self, circuit: &Circuit) -> Image {
        let mut copy = vec![Signal::FALSE; circuit.aig.size()];
        for leaf in circuit.inputs.iter().chain(circuit.latches.iter().map(|latch| &latch.signal)) {
            copy[leaf.node()] = self.questions.aig.leaf();
        }
        copy
    }

    /// Sets `node` in `copy` from its operands there.
    pub fn build(&mut self, circuit: &Circuit, copy: &mut Image, node: usize) {
        if let Some([a, b]) = circuit.aig.operands(node) {
            let [a, b] = [a, b].map(|operand| self.resolve(operand.through(copy)));
            copy[node] = self.questions.aig.and(a, b);
        }
    }

    pub fn build_all(&mut self, circuit: &Circuit, copy: &mut Image) {
        (1..copy.len()).for_each(|node| self.build(circuit, copy, node));
    }

    /// Comes before any claim, so that no assumption rests on one.
    pub fn assume_equal(&mut self, a: Signal, b: Signal) {
        assert!(self.questions.failures.is_empty(), "an assumption follows a goal");
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a != b {
            self.questions.premises.push([a, b]);
            self.merge(a, b);
        }
    }

    /// Sets the goal `a == b`, and lets later gates and goals take it for granted. If any claim is
    /// false, the first such one rests on true ones only, so [`Self::all_hold`] finds it.
    pub fn claim_equal(&mut self, a: Signal, b: Signal) {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a != b {
            let differ = self.questions.aig.xor(a, b);
            self.questions.failures.push(differ);
            self.merge(a, b);
        }
    }

    /// Whether every claim follows from the assumptions.
    pub fn all_hold(mut self) -> Result<bool> {
        self.questions.are_in_sequence = true;
        Ok(self.questions.failing()?.is_empty())
    }

    /// The positions of those `signals` that the assumptions let be true. There must be no claim.
    pub fn possible(mut self, signals: impl Iterator<Item = Signal>) -> Result<Vec<usize>> {
        assert!(self.questions.failures.is_empty(), "a claim would be taken for granted");
        self.questions.failures = signals.map(|signal| self.resolve(signal)).collect();
        self.questions.failing()
    }

    fn merge(&mut self, a: Signal, b: Signal) {
        let (older, newer) = (a.min(b), a.max(b));
        if older.node() != newer.node() {
            self.merged.insert(newer.node(), older ^ newer.is_negated());
        }
    }

    fn resolve(&self, mut signal: Signal) -> Signal {
        while let Some(&older) = self.merged.get(&signal.node()) {
            signal = older ^ signal.is_negated();
        }
        signal
    }
}
