//! Loads cones of a mapped graph into a solver, on demand.

use super::Mapping;
use super::mapping::{Cut, MAX_LEAVES};
use super::table::{self, Covers, VARIABLES};
use crate::circuit::Signal;
use crate::sat::{Answer, Lit, Solver};
use rustc_hash::FxHashMap;

/// Writes tables as clauses. It folds constants and repeated operands, and shares equal gates.
pub(super) struct Gates<S: ?Sized> {
    pub truth: Lit,
    covers: Covers,
    /// `None` where no two gates can be equal.
    known: Option<FxHashMap<([Lit; MAX_LEAVES], u64), Lit>>,
    pub solver: Box<S>,
}

impl<S: Solver + ?Sized> Gates<S> {
    pub fn new(mut solver: Box<S>, share: bool) -> Self {
        let truth = solver.new_var().lit();
        solver.add_clause(&[truth]);
        Self { truth, covers: Covers::default(), known: share.then(FxHashMap::default), solver }
    }

    /// The literal for `cut`, whose leaves have the literals that `lit_of` gives.
    pub fn table(&mut self, cut: &Cut, lit_of: impl Fn(usize) -> Lit) -> Lit {
        let (mut table, mut lits) = (cut.table, [self.truth; MAX_LEAVES]);
        for (var, &leaf) in cut.leaves().iter().enumerate() {
            let lit = lit_of(leaf as usize);
            lits[var] = lit.var().lit();
            let first = lits.iter().position(|&other| other == lits[var]).unwrap_or(var);
            let by = if lits[var] == self.truth { !0 } else { VARIABLES[first] };
            table = table::substitute(table, var, if lit.is_negated() { !by } else { by });
        }
        let negated = table & 1 == 1;
        let table = if negated { !table } else { table };
        if table == 0 {
            return !self.truth ^ negated;
        }
        if let Some(var) = VARIABLES.iter().position(|&alone| alone == table) {
            return lits[var] ^ negated;
        }
        if let Some(&gate) = self.known.as_ref().and_then(|known| known.get(&(lits, table))) {
            return gate ^ negated;
        }
        let gate = self.define(table, &lits);
        if let Some(known) = &mut self.known {
            known.insert((lits, table), gate);
        }
        gate ^ negated
    }

    fn define(&mut self, table: u64, lits: &[Lit]) -> Lit {
        let gate = self.solver.new_var().lit();
        let mut clauses = Vec::with_capacity(8);
        for (products, output) in self.covers.of(table).iter().zip([!gate, gate]) {
            for product in products {
                let (mut clause, mut length) = ([output; MAX_LEAVES + 1], 1);
                for (var, &lit) in lits.iter().enumerate() {
                    if (product.positive | product.negative) >> var & 1 == 1 {
                        clause[length] = lit ^ (product.positive >> var & 1 == 1);
                        length += 1;
                    }
                }
                clauses.push((clause, length));
            }
        }
        self.solver.define(gate.var(), &mut clauses.iter().map(|(clause, length)| &clause[..*length]));
        gate
    }
}

/// A solver that speaks in the signals of one graph. The graph's leaves are free variables.
pub struct Encoder<S: ?Sized = dyn Solver> {
    /// By node.
    lits: Vec<Option<Lit>>,
    gates: Gates<S>,
}

impl<S: Solver + ?Sized> Encoder<S> {
    pub fn new(solver: Box<S>) -> Self {
        let gates = Gates::new(solver, false);
        Self { lits: vec![Some(!gates.truth)], gates }
    }

    pub fn solver(&mut self) -> &mut S {
        &mut self.gates.solver
    }

    /// The literal of `signal`, if its cone is loaded.
    pub fn loaded(&self, signal: Signal) -> Option<Lit> {
        Some((*self.lits.get(signal.node())?)? ^ signal.is_negated())
    }

    /// The literal of `signal`. Loading its cone ends the solver's model.
    pub fn lit(&mut self, mapping: &Mapping, signal: Signal) -> Lit {
        if let Some(lit) = self.loaded(signal) {
            return lit;
        }
        self.lits.resize(self.lits.len().max(signal.node() + 1), None);
        let mut pending = vec![signal.node()];
        while let Some(&node) = pending.last() {
            let Some(cut) = mapping.cut(node) else {
                self.lits[node] = Some(self.gates.solver.new_var().lit());
                pending.pop();
                continue;
            };
            if let Some(&missing) = cut.leaves().iter().find(|&&leaf| self.lits[leaf as usize].is_none()) {
                pending.push(missing as usize);
            } else {
                self.lits[node] = Some(self.gates.table(cut, |leaf| self.lits[leaf].expect("loaded first")));
                pending.pop();
            }
        }
        self.loaded(signal).expect("loaded above")
    }

    pub fn lits(&mut self, mapping: &Mapping, signals: &[Signal]) -> Vec<Lit> {
        signals.iter().map(|&signal| self.lit(mapping, signal)).collect()
    }

    pub fn add_clause(&mut self, mapping: &Mapping, clause: &[Signal]) {
        let lits = self.lits(mapping, clause);
        self.gates.solver.add_clause(&lits);
    }

    /// As [`Solver::query`].
    pub fn query(
        &mut self,
        mapping: &Mapping,
        assumptions: &[Signal],
        temporary: &[Signal],
        budget: u64,
    ) -> Answer {
        let (assumptions, temporary) = (self.lits(mapping, assumptions), self.lits(mapping, temporary));
        self.gates.solver.query(&assumptions, &temporary, budget)
    }

    /// As [`Solver::value`]; `None` too for a signal that has no variable.
    pub fn value(&self, signal: Signal) -> Option<bool> {
        self.gates.solver.value(self.loaded(signal)?)
    }

    pub fn failed(&self, assumption: Signal) -> bool {
        self.loaded(assumption).is_some_and(|lit| self.gates.solver.failed(lit))
    }
}
