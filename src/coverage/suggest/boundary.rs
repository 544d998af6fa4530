//! The boundary formula of one hole, by partial quantifier elimination.
//!
//! The formula is two steps of the hole's module, from any state and with any inputs. Its one removable clause says
//! that the assignment is not relaxed, and only the atoms are free. So each clause that makes up for taking it out
//! holds of the module, and fails once the assignment is relaxed.

use super::clause::Atom;
use super::names::{Level, Names};
use super::stage::Stage;
use crate::base::Meter;
use crate::base::tuning::coverage::suggest::*;
use crate::circuit::cnf::{Encoder, Mapping, Recorder};
use crate::circuit::{Aig, Signal};
use crate::pqe::Pqe;
use crate::sat::{Backend, Lit, Solver};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// What the problems of one instance share.
pub struct Frame {
    /// The nodes at which the module's inputs are cut.
    inputs: FxHashSet<usize>,
    has_ticked: Signal,
}

/// A node, and whether it is of the later step.
type Timed = (usize, bool);

impl Frame {
    /// An output or a register that comes back as an input is the module's own.
    pub fn new(names: &Names, stage: &mut Stage) -> Self {
        let nodes = |is_input: bool| {
            let words =
                names.words.iter().filter(move |word| word.is_input == is_input && word.level < Level::Wire);
            words.flat_map(|word| &word.bits).map(|bit| bit.node())
        };
        let mut inputs: FxHashSet<usize> = nodes(true).collect();
        nodes(false).for_each(|node| _ = inputs.remove(&node));
        Self { inputs, has_ticked: stage.has_ticked(names) }
    }
}

pub struct Problem<'a> {
    pub stage: &'a Stage,
    pub frame: &'a Frame,
    /// By node of a latch: its position. It has those that the stage has now.
    pub latches: &'a FxHashMap<usize, usize>,
    /// The nodes of all selectors, and the hole's.
    pub selectors: &'a FxHashSet<usize>,
    pub selector: Signal,
}

impl Problem<'_> {
    /// What a node is made of, unless it is a leaf of the problem.
    fn sources(&self, (node, is_later): Timed) -> Vec<(Signal, bool)> {
        let circuit = &self.stage.circuit;
        match (circuit.aig.operands(node), self.latches.get(&node)) {
            _ if self.selectors.contains(&node) || self.frame.inputs.contains(&node) => Vec::new(),
            (Some(operands), _) => operands.map(|operand| (operand, is_later)).into(),
            (_, Some(&latch)) if is_later => vec![(circuit.latches[latch].next, false)],
            _ => Vec::new(),
        }
    }

    /// A graph of the two steps, with the copies of the selector and of `roots` in the later step.
    fn unroll(&self, roots: &[Signal], meter: &Meter) -> (Aig, Signal, Vec<Signal>) {
        let mut pending: VecDeque<Timed> = roots.iter().map(|root| (root.node(), true)).collect();
        let mut opened: FxHashMap<Timed, Vec<(Signal, bool)>> = FxHashMap::default();
        while let Some(timed) = pending.pop_front() {
            if !opened.contains_key(&timed) {
                let sources = if opened.len() < GATES { self.sources(timed) } else { Vec::new() };
                pending.extend(sources.iter().map(|&(source, is_later)| (source.node(), is_later)));
                opened.insert(timed, sources);
            }
        }
        meter.tick(200 * opened.len() as u64);
        let mut order: Vec<Timed> = opened.keys().copied().collect();
        order.sort_unstable_by_key(|&(node, is_later)| (is_later, node));
        let (mut aig, mut copies) = (Aig::default(), FxHashMap::<Timed, Signal>::default());
        let relaxed = aig.leaf();
        for timed in order {
            let copy = |&(source, is_later): &(Signal, bool)| {
                copies[&(source.node(), is_later)] ^ source.is_negated()
            };
            let copy = match &opened[&timed][..] {
                [] if timed.0 == self.selector.node() => relaxed ^ self.selector.is_negated(),
                [] if timed.0 == 0 || self.selectors.contains(&timed.0) => Signal::FALSE,
                [] => aig.leaf(),
                [next] => copy(next),
                [a, b, ..] => aig.and(copy(a), copy(b)),
            };
            copies.insert(timed, copy);
        }
        (aig, relaxed, roots.iter().map(|root| copies[&(root.node(), true)] ^ root.is_negated()).collect())
    }

    /// Some short clauses of the boundary formula.
    pub fn solve(&self, atoms: &[Atom], backend: Backend, meter: &Meter) -> Vec<Vec<Atom>> {
        let given = [self.frame.has_ticked, !self.stage.in_reset];
        let roots: Vec<Signal> = atoms.iter().map(|atom| atom.signal).chain(given).collect();
        let (aig, relaxed, copies) = self.unroll(&roots, meter);
        let (mut mapping, mut encoder) = (Mapping::new(true), Encoder::new(Box::new(Recorder::default())));
        mapping.extend(&aig, copies.iter().copied(), meter);
        let lits = encoder.lits(&mapping, &copies);
        let Some(relaxed) = encoder.loaded(relaxed) else { return Vec::new() };
        let (formula, (lits, given)) = (encoder.solver(), lits.split_at(atoms.len()));
        given.iter().for_each(|&lit| formula.add_clause(&[lit]));
        // An atom has a variable of its own, so that what it reads stays quantified.
        let mut own = |&lit: &Lit| {
            let free = formula.new_var();
            [[free.lit(), !lit], [!free.lit(), lit]].iter().for_each(|clause| formula.add_clause(clause));
            free
        };
        let free: Vec<_> = lits.iter().map(&mut own).collect();
        let mut pqe = Pqe::new(free.iter().copied(), backend, meter);
        formula.clauses.iter().for_each(|clause| pqe.add_fixed(clause));
        let (target, budget) =
            (pqe.add_removable(&[!relaxed]), PQE_WORK + 1000 * formula.clauses.len() as u64);
        let mut clauses = Vec::new();
        for _ in 0..PQE_CALLS {
            let solution = pqe.take_out(&[target], budget);
            clauses = solution.clauses().iter().filter(|it| it.len() <= LITERALS).cloned().collect();
            if solution.is_exact() || clauses.len() >= PQE_CLAUSES {
                break;
            }
        }
        clauses.sort_by_key(Vec::len);
        let literals = |clause: &Vec<Lit>| {
            let signed = |(atom, var): (&Atom, &crate::sat::Var)| {
                let lit = clause.iter().find(|lit| lit.var() == *var)?;
                Some(if lit.is_negated() { atom.negated() } else { atom.clone() })
            };
            atoms.iter().zip(&free).filter_map(signed).collect()
        };
        clauses.iter().take(PQE_CLAUSES).map(literals).collect()
    }
}
