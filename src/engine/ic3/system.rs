//! The circuit as the inductive-clause machinery sees it: signals with a next-state copy.
//!
//! A literal of a lemma is a latch, or any gate that reads latches alone, such as a relation.

use crate::base::Meter;
use crate::circuit::cnf::Mapping;
use crate::circuit::{Circuit, Signal};
use crate::engine::context::Problem;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Input,
    Latch,
    /// A latch behind a cut. It is as free as an input, and its logic is not loaded.
    Hidden,
    Gate,
}

#[derive(Clone)]
pub struct System {
    /// The problem's circuit, with relations and next-state copies added to its graph.
    pub circuit: Circuit,
    pub mapping: Mapping,
    /// The rest is by node.
    roles: Vec<Role>,
    next: Vec<Option<Signal>>,
    /// The value in all initial states, where it is known.
    initial: Vec<Option<bool>>,
    reads_input: Vec<bool>,
    meter: Meter,
}

impl System {
    pub fn new(problem: Problem<'_>, meter: &Meter) -> Self {
        let size = problem.circuit.aig.size();
        let mut system = Self {
            circuit: problem.circuit.clone(),
            mapping: problem.mapping.clone(),
            roles: vec![Role::Gate; size],
            next: vec![None; size],
            initial: vec![None; size],
            reads_input: vec![false; size],
            meter: meter.clone(),
        };
        system.next[0] = Some(Signal::FALSE);
        system.initial[0] = Some(false);
        for latch in &problem.circuit.latches {
            let node = latch.signal.node();
            (system.roles[node], system.next[node], system.initial[node]) =
                (Role::Latch, Some(latch.next), latch.init);
        }
        system.describe_from(1);
        system
    }

    fn describe_from(&mut self, first: usize) {
        for node in first..self.circuit.aig.size() {
            if let Some([a, b]) = self.circuit.aig.operands(node) {
                self.reads_input[node] = self.reads_input(a) || self.reads_input(b);
                self.initial[node] = Signal::ternary_and(self.initial(a), self.initial(b));
            } else if self.roles[node] != Role::Latch {
                (self.roles[node], self.reads_input[node]) = (Role::Input, true);
            }
        }
        self.meter.tick(30 * (self.circuit.aig.size() - first) as u64);
    }

    /// Takes in the nodes that the graph has gained, of which `roots` will be asked for.
    pub fn refresh(&mut self, roots: impl IntoIterator<Item = Signal>) {
        let (first, size) = (self.roles.len(), self.circuit.aig.size());
        self.roles.resize(size, Role::Gate);
        self.next.resize(size, None);
        self.initial.resize(size, None);
        self.reads_input.resize(size, false);
        self.describe_from(first);
        self.mapping.extend(&self.circuit.aig, roots, &self.meter);
    }

    /// Builds the next-state copies of `signals`. An input's copy is a new input.
    pub fn prime(&mut self, signals: &[Signal]) -> Vec<Signal> {
        self.refresh(signals.iter().copied());
        let mut pending: Vec<usize> = signals.iter().map(|signal| signal.node()).collect();
        while let Some(&node) = pending.last() {
            let operands = self.circuit.aig.operands(node);
            if self.next[node].is_some() {
                pending.pop();
            } else if let Some(missing) =
                operands.into_iter().flatten().find(|operand| self.next[operand.node()].is_none())
            {
                pending.push(missing.node());
            } else {
                self.next[node] =
                    Some(match operands.map(|operands| operands.map(|operand| self.next(operand))) {
                        Some([a, b]) => self.circuit.aig.and(a, b),
                        None => self.circuit.aig.leaf(),
                    });
            }
        }
        let copies: Vec<Signal> = signals.iter().map(|&signal| self.next(signal)).collect();
        self.refresh(copies.iter().copied());
        copies
    }

    pub fn try_next(&self, signal: Signal) -> Option<Signal> {
        Some(self.next[signal.node()]? ^ signal.is_negated())
    }

    /// The next-state copy of a latch or of a primed signal.
    pub fn next(&self, signal: Signal) -> Signal {
        self.try_next(signal).expect("the signal was primed")
    }

    pub fn role(&self, node: usize) -> Role {
        self.roles[node]
    }

    pub fn set_hidden(&mut self, latch: Signal, hidden: bool) {
        self.roles[latch.node()] = if hidden { Role::Hidden } else { Role::Latch };
    }

    pub fn reads_input(&self, signal: Signal) -> bool {
        self.reads_input[signal.node()]
    }

    pub fn initial(&self, signal: Signal) -> Option<bool> {
        signal.ternary(&self.initial)
    }

    /// Records what a solver has shown: `signal` holds in every initial state.
    pub fn holds_initially(&mut self, signal: Signal) {
        self.initial[signal.node()] = Some(!signal.is_negated());
    }

    /// Whether a literal of `cube` is false in all initial states. This is exact for latches.
    pub fn excludes_initial(&self, cube: &[Signal]) -> bool {
        cube.iter().any(|&signal| self.initial(signal) == Some(false))
    }
}
