//! Cuts the check of one step down to the part of the unsimplified circuit that it is about.
//!
//! The engines say where to cut, and need not be trusted: a circuit with any wires cut and any constraints
//! left out has all the runs of the whole. A wrong word from them can only make a check fail.

use super::ProofChecker;
use super::ledger::{Ledger, Step};
use crate::base::{Meter, Result};
use crate::circuit::{Aig, Circuit, Copier, Invariant, Latch, Shape, Signal, Word, WordKind, reach};
use crate::sat::Backend;
use rustc_hash::{FxHashMap, FxHashSet};

/// What is enough for a step, in the signals of the unsimplified circuit.
#[derive(Clone, Debug, Default)]
pub struct Extent {
    pub cut: Vec<Signal>,
    pub constraints: Vec<Signal>,
    /// The words that its leaves are in, by index. They guide the solvers.
    pub words: Vec<usize>,
}

/// A step as a problem of its own, whose properties are the step's goals.
pub struct Check {
    circuit: Circuit,
    invariant: Invariant,
    equalities: Vec<(Signal, Signal)>,
}

impl Check {
    /// `step` on all of `source`.
    pub fn whole(source: &Circuit, equalities: &[(Signal, Signal)], ledger: &Ledger, step: &Step) -> Self {
        Self { equalities: equalities.to_vec(), ..Self::new(source.clone(), ledger, step, |signal| signal) }
    }

    fn new(mut circuit: Circuit, ledger: &Ledger, step: &Step, copy: impl Fn(Signal) -> Signal) -> Self {
        circuit.bads = step.goals.iter().map(|&goal| !copy(ledger.signals[goal])).collect();
        for assumed in &step.assumed {
            let mut holds = copy(ledger.signals[assumed.statement]);
            if assumed.is_delayed {
                let held = circuit.aig.leaf();
                circuit.latches.push(Latch { signal: held, next: holds, init: Some(true) });
                holds = held;
            }
            circuit.constraints.push(holds);
        }
        let copies = |clauses: &[Vec<Signal>]| {
            clauses.iter().map(|clause| clause.iter().copied().map(&copy).collect()).collect()
        };
        let invariant = Invariant {
            depth: step.invariant.depth,
            properties: (0..step.goals.len()).collect(),
            clauses: copies(&step.invariant.clauses),
            hints: copies(&step.invariant.hints),
            ..Invariant::default()
        };
        Self { circuit, invariant, equalities: Vec::new() }
    }

    pub fn run(&self, backend: Backend, meter: &Meter, two_threads: bool) -> Result<()> {
        ProofChecker::new(&self.equalities, backend, meter).check(
            &self.circuit,
            &self.invariant,
            &Invariant::default(),
            two_threads,
        )
    }

    /// Two local checks with equal listings are the same question. Hints do not bear on the answer.
    pub fn listing(&self) -> Vec<u32> {
        let mut listing = Shape::of(&self.circuit).listing(self.invariant.clauses.iter().map(Vec::as_slice));
        listing.extend([self.invariant.depth as u32, (self.invariant.depth as u64 >> 32) as u32]);
        listing
    }
}

/// The unsimplified circuit, with the younger signal of each checked equality replaced by the older.
#[derive(Default)]
pub struct Merged {
    aig: Aig,
    /// By node of the source.
    images: Vec<Signal>,
    /// By node: the next state in the source, and the initial value.
    latches: FxHashMap<usize, (Signal, Option<bool>)>,
    constraints: FxHashSet<Signal>,
}

impl Merged {
    pub fn new(source: &Circuit, equalities: &[(Signal, Signal)]) -> Self {
        let older: FxHashMap<usize, Signal> =
            equalities.iter().map(|&(a, b)| (a.max(b).node(), a.min(b) ^ a.max(b).is_negated())).collect();
        let latches = source.latch_table();
        let mut merged = Self { images: vec![Signal::FALSE], ..Self::default() };
        for (node, latch) in latches.iter().enumerate().skip(1) {
            let image = match (older.get(&node), source.aig.operands(node)) {
                (Some(older), _) => older.through(&merged.images),
                (None, Some([a, b])) => merged.aig.and(a.through(&merged.images), b.through(&merged.images)),
                (None, None) => {
                    merged.latches.extend(latch.map(|latch| (merged.aig.size(), (latch.next, latch.init))));
                    merged.aig.leaf()
                }
            };
            merged.images.push(image);
        }
        merged.constraints = source.constraints.iter().map(|signal| signal.through(&merged.images)).collect();
        merged
    }

    /// `step` on the part of `source` that `extent` gives. `source` may have gained gates.
    pub fn check(&mut self, source: &Circuit, ledger: &Ledger, step: &Step, extent: &Extent) -> Check {
        for node in self.images.len()..source.aig.size() {
            let [a, b] = source.aig.operands(node).expect("a lemma has no leaf of its own");
            self.images.push(self.aig.and(a.through(&self.images), b.through(&self.images)));
        }
        let image = |signal: &Signal| signal.through(&self.images);
        let cut: FxHashSet<usize> = extent.cut.iter().map(|wire| image(wire).node()).collect();
        let constraints: Vec<Signal> =
            extent.constraints.iter().map(image).filter(|signal| self.constraints.contains(signal)).collect();
        let operands = |node| self.aig.operands(node).filter(|_| !cut.contains(&node));
        let latch = |node| self.latches.get(&node).filter(|_| !cut.contains(&node));
        let statements = step.goals.iter().chain(step.assumed.iter().map(|assumed| &assumed.statement));
        let lemmas = step.invariant.clauses.iter().chain(&step.invariant.hints).flatten();
        let roots = statements.map(|&statement| &ledger.signals[statement]).chain(lemmas).map(image);
        let nodes = reach(roots.chain(constraints.iter().copied()), |node| {
            operands(node).into_iter().flatten().chain(latch(node).map(|(next, _)| image(next)))
        });
        let (mut circuit, mut copies, mut next_states) = (Circuit::default(), Copier::default(), Vec::new());
        for node in nodes {
            let copy = match (operands(node), latch(node)) {
                (Some([a, b]), _) => circuit.aig.and(copies.image(a), copies.image(b)),
                (None, Some((next, init))) => {
                    next_states.push(image(next));
                    circuit.add_latch(*init)
                }
                (None, None) => circuit.add_input(),
            };
            copies.set(Signal::of_node(node), copy);
        }
        circuit.latches.iter_mut().zip(next_states).for_each(|(latch, next)| latch.next = copies.image(next));
        circuit.constraints = constraints.into_iter().map(|constraint| copies.image(constraint)).collect();
        for word in extent.words.iter().map(|&word| &source.words[word]) {
            let bits = word.bits.iter().map(|bit| copies.get(image(bit.as_ref()?))).collect();
            circuit.words.push(Word { name: word.name.clone(), kind: WordKind::Register, bits });
        }
        Check::new(circuit, ledger, step, |signal| copies.image(image(&signal)))
    }
}
