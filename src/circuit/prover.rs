//! Decides whether two signals of a growing graph can differ: by truth table, or else by SAT.

use crate::base::Meter;
use crate::circuit::cnf::VARIABLES;
use crate::circuit::window::Window;
use crate::circuit::{Aig, Signal};
use crate::sat::{Answer, Backend, Lit, Solver};
use rustc_hash::FxHashSet;

pub enum Finding {
    /// By premise: whether the proof uses it.
    Equal(Vec<bool>),
    /// They differ wherever these leaves are true.
    Differ(Vec<Signal>),
    Unknown,
}

pub struct Prover {
    solver: Box<dyn Solver>,
    /// By node.
    lits: Vec<Option<Lit>>,
    window: Window,
    /// By node: one word of its truth table.
    tables: Vec<u64>,
    pub queries: usize,
    meter: Meter,
}

impl Prover {
    pub fn new(backend: Backend, meter: &Meter) -> Self {
        let mut solver = backend.short(meter);
        let never = solver.new_var().lit();
        solver.add_clause(&[!never]);
        let (lits, window) = (vec![Some(never)], Window::default());
        Self { solver, lits, window, tables: Vec::new(), queries: 0, meter: meter.clone() }
    }

    /// Whether `a` and `b` are one function of the few signals that they share.
    pub fn match_locally(&mut self, aig: &Aig, a: Signal, b: Signal) -> bool {
        let Self { window, tables, meter, .. } = self;
        let is_small = window.open(aig, [a, b]);
        meter.tick(40 * window.gates.len() as u64);
        tables.resize(aig.size(), 0);
        is_small
            && (0..1u64 << window.leaves.len().saturating_sub(VARIABLES.len())).all(|row| {
                for (index, &leaf) in window.leaves.iter().enumerate() {
                    let high = || (row >> (index - VARIABLES.len()) & 1).wrapping_neg();
                    tables[leaf] = VARIABLES.get(index).copied().unwrap_or_else(high);
                }
                for &gate in &window.gates {
                    let [x, y] = aig.operands(gate).expect("it is a gate");
                    tables[gate] = x.pattern(tables) & y.pattern(tables);
                }
                meter.tick(3 * window.gates.len() as u64);
                a.pattern(tables) == b.pattern(tables)
            })
    }

    /// Asks for a model of the `premises` in which `a` and `b` differ.
    pub fn differ(&mut self, aig: &Aig, [a, b]: [Signal; 2], premises: &[Signal], budget: u64) -> Finding {
        self.queries += 1;
        let mut used = vec![false; premises.len()];
        for way in [[b, !a], [!b, a]] {
            let roots = [&way, premises].concat();
            let lits: Vec<Lit> = roots.iter().map(|&root| self.lit(aig, root)).collect();
            match self.solver.query(&lits, &[], budget) {
                Answer::Sat => return Finding::Differ(self.justify(aig, roots)),
                Answer::Unknown => return Finding::Unknown,
                Answer::Unsat => {
                    used.iter_mut().zip(&lits[2..]).for_each(|(used, &lit)| *used |= self.solver.failed(lit))
                }
            }
        }
        Finding::Equal(used)
    }

    /// Values of a few leaves, from the solver's model, that make all of `pending` true.
    fn justify(&mut self, aig: &Aig, mut pending: Vec<Signal>) -> Vec<Signal> {
        let holds = |signal: Signal| self.solver.value(self.lits[signal.node()]? ^ signal.is_negated());
        let (mut seen, mut leaves) = (FxHashSet::default(), Vec::new());
        while let Some(signal) = pending.pop() {
            // The solver gives no values under a gate that it knows to be constant.
            if signal.is_constant() || holds(signal) != Some(true) || !seen.insert(signal) {
                continue;
            }
            match (aig.as_mux(signal.node()), aig.operands(signal.node())) {
                (Some([select, a, b]), _) => {
                    let (select, taken) =
                        if holds(select) == Some(true) { (select, a) } else { (!select, b) };
                    pending.extend([select, taken ^ signal.is_negated()]);
                }
                (_, Some(operands)) if signal.is_negated() => {
                    let reasons = operands
                        .into_iter()
                        .map(|operand| !operand)
                        .filter(|&reason| holds(reason) == Some(true));
                    pending.extend(reasons.min_by_key(|reason| !seen.contains(reason)));
                }
                (_, Some(operands)) => pending.extend(operands),
                (_, None) => leaves.push(signal),
            }
        }
        self.meter.tick(60 * seen.len() as u64);
        leaves
    }

    /// Loads the cone of `signal`, with one variable for each multiplexer.
    fn lit(&mut self, aig: &Aig, signal: Signal) -> Lit {
        self.lits.resize(aig.size(), None);
        let loaded = |lits: &[Option<Lit>], signal: Signal| Some(lits[signal.node()]? ^ signal.is_negated());
        let mut pending = vec![signal.node()];
        while let Some(&node) = pending.last().filter(|_| self.lits[signal.node()].is_none()) {
            let mux = aig.as_mux(node);
            let inputs = mux.or(aig.operands(node).map(|[a, b]| [a, b, b]));
            if let Some(missing) = inputs.iter().flatten().find(|input| self.lits[input.node()].is_none()) {
                pending.push(missing.node());
                continue;
            }
            pending.pop();
            let var = self.solver.new_var();
            let out = var.lit();
            self.lits[node] = Some(out);
            match inputs.map(|inputs| inputs.map(|input| loaded(&self.lits, input).expect("loaded first"))) {
                None => {}
                Some([select, a, b]) if mux.is_some() => {
                    let clauses =
                        [[!select, !a, out], [!select, a, !out], [select, !b, out], [select, b, !out]];
                    let agreeing = [[!a, !b, out], [a, b, !out]];
                    self.solver.define(var, &mut clauses.iter().chain(&agreeing).map(|clause| &clause[..]));
                }
                Some([a, b, _]) => {
                    let clauses: [&[Lit]; 3] = [&[!out, a], &[!out, b], &[out, !a, !b]];
                    self.solver.define(var, &mut clauses.into_iter());
                }
            }
        }
        loaded(&self.lits, signal).expect("loaded above")
    }
}
