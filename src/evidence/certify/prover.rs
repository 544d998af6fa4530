//! Proves facts about signals, with varisat checking its own proof of each.
//!
//! Signals that are assumed or claimed to be equal are merged as gates are built. So logic that two copies of a
//! circuit share folds away, and the solver sees only what differs.

use crate::base::{Error, Result};
use crate::circuit::{Aig, Circuit, Signal};
use rustc_hash::FxHashMap;
use varisat::{ExtendFormula, Lit, Solver};

pub struct Prover {
    aig: Aig,
    /// For a node that has been merged, the older signal that it equals.
    merged: FxHashMap<usize, Signal>,
    solver: Solver<'static>,
    /// The literal of each node that the solver has.
    literals: FxHashMap<usize, Lit>,
    /// All are loaded before the first is solved: a new variable makes the proof checker hash every
    /// clause again.
    goals: Vec<Goal>,
    /// Implies the claims so far.
    granted: Lit,
}

/// The assumptions under which a goal fails: the earlier claims, and a selector. They are two so
/// that neither is false on its own, after which varisat 0.2.2 leaves gaps in its later proofs.
type Goal = [Lit; 2];

/// The signals of a circuit at one step, by node.
pub type Image = Vec<Signal>;

impl Prover {
    pub fn new() -> Self {
        let mut solver = Solver::new();
        solver.enable_self_checking();
        let constant = solver.new_lit();
        solver.add_clause(&[!constant]);
        let literals = std::iter::once((0, constant)).collect();
        let (granted, goals) = (solver.new_lit(), Vec::new());
        Self { aig: Aig::default(), merged: FxHashMap::default(), solver, literals, goals, granted }
    }

    /// A copy of `circuit` with a fresh variable for each leaf, and no gate yet.
    pub fn leaves(&mut self, circuit: &Circuit) -> Image {
        let mut copy = vec![Signal::FALSE; circuit.aig.size()];
        for leaf in circuit.inputs.iter().chain(circuit.latches.iter().map(|latch| &latch.signal)) {
            copy[leaf.node()] = self.aig.leaf();
        }
        copy
    }

    /// Sets `node` in `copy` from its operands there.
    pub fn build(&mut self, circuit: &Circuit, copy: &mut Image, node: usize) {
        if let Some([a, b]) = circuit.aig.operands(node) {
            copy[node] = self.aig.and(self.resolve(a.through(copy)), self.resolve(b.through(copy)));
        }
    }

    pub fn build_all(&mut self, circuit: &Circuit, copy: &mut Image) {
        (1..copy.len()).for_each(|node| self.build(circuit, copy, node));
    }

    /// Comes before any claim, so that no assumption rests on one.
    pub fn assume_equal(&mut self, a: Signal, b: Signal) {
        assert!(self.goals.is_empty(), "an assumption follows a goal");
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a != b {
            let (x, y) = (self.literal(a), self.literal(b));
            self.solver.add_clause(&[!x, y]);
            self.solver.add_clause(&[x, !y]);
            self.merge(a, b);
        }
    }

    /// Sets the goal `a == b`, and lets later gates and goals take it for granted. If any claim is
    /// false, the first such one rests on true ones only, so [`Self::all_hold`] finds it.
    pub fn claim_equal(&mut self, a: Signal, b: Signal) {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a != b {
            let differ = self.aig.xor(a, b);
            let differ = self.add_goal(differ);
            let granted = self.solver.new_lit();
            self.solver.add_clause(&[!granted, self.granted]);
            self.solver.add_clause(&[!granted, !differ]);
            self.granted = granted;
            self.merge(a, b);
        }
    }

    /// Whether every claim follows from the assumptions.
    pub fn all_hold(mut self) -> Result<bool> {
        for goal in std::mem::take(&mut self.goals) {
            if self.can_fail(goal)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// For each of `signals`, whether the assumptions let it be true. There must be no claim.
    pub fn possible(mut self, signals: impl Iterator<Item = Signal>) -> Result<Vec<bool>> {
        assert!(self.goals.is_empty(), "a claim would be taken for granted");
        for signal in signals {
            self.add_goal(self.resolve(signal));
        }
        std::mem::take(&mut self.goals).into_iter().map(|goal| self.can_fail(goal)).collect()
    }

    /// Sets the goal that `failure` is false, and gives its literal.
    fn add_goal(&mut self, failure: Signal) -> Lit {
        let (failure, selector) = (self.literal(failure), self.solver.new_lit());
        self.solver.add_clause(&[!self.granted, !selector, failure]);
        self.goals.push([self.granted, selector]);
        failure
    }

    fn can_fail(&mut self, goal: Goal) -> Result<bool> {
        self.solver.assume(&goal);
        self.solver.solve().map_err(|cause| Error::bug(format_args!("varisat failed: {cause}")))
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

    /// Gives the solver the cone of `signal`.
    fn literal(&mut self, signal: Signal) -> Lit {
        let mut pending = vec![signal.node()];
        while let Some(&node) = pending.last() {
            let operands = self.aig.operands(node);
            if let Some(missing) =
                operands.into_iter().flatten().find(|&operand| self.known(operand).is_none())
            {
                pending.push(missing.node());
                continue;
            }
            pending.pop();
            if !self.literals.contains_key(&node) {
                self.define(node, operands);
            }
        }
        self.known(signal).expect("its cone was just loaded")
    }

    fn define(&mut self, node: usize, operands: Option<[Signal; 2]>) {
        let gate = self.solver.new_lit();
        self.literals.insert(node, gate);
        if let Some([Some(a), Some(b)]) = operands.map(|operands| operands.map(|operand| self.known(operand)))
        {
            self.solver.add_clause(&[!gate, a]);
            self.solver.add_clause(&[!gate, b]);
            self.solver.add_clause(&[gate, !a, !b]);
        }
    }

    fn known(&self, signal: Signal) -> Option<Lit> {
        self.literals.get(&signal.node()).map(|&literal| literal ^ signal.is_negated())
    }
}
