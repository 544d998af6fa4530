//! Lifting: the few leaves of a solver's model that force some signals to be true.
//!
//! It is done on the graph, with no solver: one pass finds each gate's value and what it would cost
//! to justify, and a second follows the cheapest controlling operands down to the leaves.

use super::system::{Role, System};
use crate::circuit::Signal;

#[derive(Clone, Copy, Default)]
struct Evaluation {
    /// The pass in which the node was evaluated; one more once it is justified.
    stamp: u32,
    cost: f32,
    value: bool,
}

#[derive(Default)]
pub struct Lifter {
    nodes: Vec<Evaluation>,
    stamp: u32,
    pending: Vec<usize>,
    /// Nodes visited since the caller last took the count.
    pub visits: u64,
}

/// Literals of leaves.
#[derive(Clone, Debug, Default)]
pub struct Lifted {
    pub latches: Vec<Signal>,
    /// Inputs, and hidden latches.
    pub free: Vec<Signal>,
    /// The bits of the pointers in whose place `latches` has their distance.
    pub positions: Vec<Signal>,
}

impl Lifter {
    /// Forgets the last model.
    pub fn start(&mut self, system: &System) {
        self.nodes.resize(system.circuit.aig.size(), Evaluation::default());
        if self.stamp > u32::MAX - 4 {
            self.nodes.fill(Evaluation::default());
            self.stamp = 0;
        }
        self.stamp += 2;
        self.nodes[0] = Evaluation { stamp: self.stamp, cost: 0.0, value: false };
    }

    fn is_true(&self, signal: Signal) -> bool {
        self.nodes[signal.node()].value != signal.is_negated()
    }

    /// Whether the last justification needed `node`.
    pub fn is_justified(&self, node: usize) -> bool {
        self.nodes[node].stamp > self.stamp && node != 0
    }

    /// The value of `signal`. `leaf` gives a leaf's value, and the cost of keeping it.
    pub fn evaluate(
        &mut self,
        system: &System,
        signal: Signal,
        leaf: &impl Fn(Signal) -> (bool, f32),
    ) -> bool {
        self.pending.push(signal.node());
        while let Some(&node) = self.pending.last() {
            if self.nodes[node].stamp >= self.stamp {
                self.pending.pop();
                continue;
            }
            let (value, cost) = match system.circuit.aig.operands(node) {
                None => leaf(Signal::of_node(node)),
                Some([a, b]) => {
                    let [left, right] = [a, b].map(|operand| self.nodes[operand.node()]);
                    if left.stamp < self.stamp {
                        self.pending.push(a.node());
                        continue;
                    }
                    if !self.is_true(a) && left.cost == 0.0 {
                        (false, 0.0)
                    } else if right.stamp < self.stamp {
                        self.pending.push(b.node());
                        continue;
                    } else {
                        match (self.is_true(a), self.is_true(b)) {
                            (true, true) => (true, left.cost.max(right.cost)),
                            (false, true) => (false, left.cost),
                            (true, false) => (false, right.cost),
                            (false, false) => (false, left.cost.min(right.cost)),
                        }
                    }
                }
            };
            self.nodes[node] = Evaluation { stamp: self.stamp, cost, value };
            self.visits += 1;
            self.pending.pop();
        }
        self.is_true(signal)
    }

    /// The leaves that force `targets`, all of which were evaluated as true.
    pub fn justify(&mut self, system: &System, targets: impl Iterator<Item = Signal>) -> Lifted {
        let mut lifted = Lifted::default();
        // A choice between two operands waits, since one may be needed anyway.
        let mut choices: Vec<[Signal; 2]> = Vec::new();
        self.pending.extend(targets.map(Signal::node));
        loop {
            while let Some(node) = self.pending.pop() {
                if std::mem::replace(&mut self.nodes[node].stamp, self.stamp + 1) > self.stamp {
                    continue;
                }
                let value = self.nodes[node].value;
                let controls = |operand: Signal| {
                    self.nodes[operand.node()].stamp >= self.stamp && !self.is_true(operand)
                };
                match (system.circuit.aig.operands(node), system.role(node)) {
                    (Some([a, b]), _) if value => self.pending.extend([a.node(), b.node()]),
                    (Some([a, b]), _) if controls(a) && controls(b) => choices.push([a, b]),
                    (Some([a, b]), _) => self.pending.push(if controls(a) { a } else { b }.node()),
                    (None, Role::Latch) => lifted.latches.push(Signal::of_node(node) ^ !value),
                    (None, Role::Input | Role::Hidden) => lifted.free.push(Signal::of_node(node) ^ !value),
                    (None, Role::Gate) => {}
                }
            }
            let Some([a, b]) = choices.pop() else { return lifted };
            let [left, right] = [a, b].map(|operand| self.nodes[operand.node()]);
            if left.stamp == self.stamp && right.stamp == self.stamp {
                self.pending.push(if left.cost <= right.cost { a } else { b }.node());
            }
        }
    }
}
