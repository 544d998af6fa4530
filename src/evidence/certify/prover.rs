//! Proves facts about signals, with varisat checking its own proof of each.
//!
//! Signals that are known to be equal are merged as gates are built. So logic that two copies of a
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
}

/// The signals of a circuit at one step, by node.
pub type Copy = Vec<Signal>;

impl Prover {
    pub fn new() -> Self {
        let mut solver = Solver::new();
        solver.enable_self_checking();
        let constant = solver.new_lit();
        solver.add_clause(&[!constant]);
        let literals = std::iter::once((0, constant)).collect();
        Self { aig: Aig::default(), merged: FxHashMap::default(), solver, literals }
    }

    /// A copy of `circuit` with a fresh variable for each leaf, and no gate yet.
    pub fn leaves(&mut self, circuit: &Circuit) -> Copy {
        let mut copy = vec![Signal::FALSE; circuit.aig.size()];
        for leaf in circuit.inputs.iter().chain(circuit.latches.iter().map(|latch| &latch.signal)) {
            copy[leaf.node()] = self.aig.leaf();
        }
        copy
    }

    /// Sets `node` in `copy` from its operands there.
    pub fn build(&mut self, circuit: &Circuit, copy: &mut Copy, node: usize) {
        if let Some([a, b]) = circuit.aig.operands(node) {
            copy[node] = self.aig.and(self.resolve(a.through(copy)), self.resolve(b.through(copy)));
        }
    }

    pub fn build_all(&mut self, circuit: &Circuit, copy: &mut Copy) {
        (1..copy.len()).for_each(|node| self.build(circuit, copy, node));
    }

    pub fn assume_equal(&mut self, a: Signal, b: Signal) {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a == b {
            return;
        }
        let (x, y) = (self.literal(a), self.literal(b));
        self.solver.add_clause(&[!x, y]);
        self.solver.add_clause(&[x, !y]);
        let (older, newer) = (a.min(b), a.max(b));
        if older.node() != newer.node() {
            self.merged.insert(newer.node(), older ^ newer.is_negated());
        }
    }

    /// Whether `a == b` follows from what has been assumed. If so, it is assumed from now on.
    pub fn prove_equal(&mut self, a: Signal, b: Signal) -> Result<bool> {
        let (a, b) = (self.resolve(a), self.resolve(b));
        let proved = a == b || (self.exclude(a, !b)? && self.exclude(!a, b)?);
        if proved {
            self.assume_equal(a, b);
        }
        Ok(proved)
    }

    /// Whether `a` and `b` cannot both be true.
    fn exclude(&mut self, a: Signal, b: Signal) -> Result<bool> {
        if a == Signal::FALSE || b == Signal::FALSE {
            return Ok(true);
        }
        let mut assumptions = vec![self.literal(a), self.literal(b)];
        assumptions.dedup();
        self.solver.assume(&assumptions);
        let satisfiable = self.solver.solve();
        Ok(!satisfiable
            .map_err(|cause| Error::bug(format_args!("varisat's proof failed its check: {cause}")))?)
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
