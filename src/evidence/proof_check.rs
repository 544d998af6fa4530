//! Checks a claimed invariant on the unsimplified circuit, before it may count as a PASS.
//!
//! It shares little with the engines: it unrolls the graph itself, encodes it gate by gate, and asks
//! a fresh solver.

use crate::base::{Error, Meter, Result};
use crate::circuit::cnf::{Encoder, Mapping};
use crate::circuit::{Aig, Circuit, Invariant, Signal};
use crate::sat::{Answer, Backend, UNLIMITED};
use rustc_hash::FxHashMap;

/// Copies of a circuit in one graph, with equal signals sharing one copy.
struct Unrolling<'a> {
    circuit: &'a Circuit,
    /// By node: an older signal that stands for it.
    equal: FxHashMap<usize, Signal>,
    /// The nodes that are copied.
    cone: Vec<usize>,
    graph: Aig,
    mapping: Mapping,
    encoder: Encoder,
    /// The copies of the last step, by node. Empty before the first.
    copies: Vec<Signal>,
    initial: bool,
    meter: &'a Meter,
}

impl<'a> Unrolling<'a> {
    fn new(checker: &ProofChecker<'a>, circuit: &'a Circuit, roots: &[Signal], initial: bool) -> Self {
        let mut equal = FxHashMap::default();
        for &(a, b) in checker.equalities {
            let (older, younger) = (a.min(b), a.max(b));
            equal.insert(younger.node(), older ^ younger.is_negated());
        }
        let sides = checker.equalities.iter().flat_map(|&(a, b)| [a, b]);
        let live = circuit.influence(roots.iter().copied().chain(sides), |node| node);
        Self {
            circuit,
            equal,
            cone: (1..live.len()).filter(|&node| live[node]).collect(),
            graph: Aig::default(),
            mapping: Mapping::new(true),
            encoder: Encoder::new(checker.backend.long(checker.meter)),
            copies: Vec::new(),
            initial,
            meter: checker.meter,
        }
    }

    /// Adds a step. Gives the pairs that it has merged, oldest first: the copy is right only if they are equal.
    fn step(&mut self) -> Vec<(Signal, Signal)> {
        let latches = self.circuit.latch_table();
        let mut copies = vec![Signal::FALSE; self.circuit.aig.size()];
        let mut merged: FxHashMap<Signal, Signal> = FxHashMap::default();
        let mut pairs = Vec::new();
        for &node in &self.cone {
            let mut copy = match (self.circuit.aig.operands(node), latches[node]) {
                (Some([a, b]), _) => self.graph.and(a.through(&copies), b.through(&copies)),
                (None, Some(latch)) if !self.copies.is_empty() => latch.next.through(&self.copies),
                (None, latch) => match latch.and_then(|latch| latch.init).filter(|_| self.initial) {
                    Some(init) => Signal::constant(init),
                    None => self.graph.leaf(),
                },
            };
            copy = merged.get(&copy.positive()).map_or(copy, |&other| other ^ copy.is_negated());
            if let Some(other) =
                self.equal.get(&node).map(|older| older.through(&copies)).filter(|&other| other != copy)
            {
                pairs.push((copy, other));
                merged.insert(copy.positive(), other ^ copy.is_negated());
                copy = other;
            }
            copies[node] = copy;
            self.meter.tick(50);
        }
        self.copies = copies;
        self.mapping.extend(&self.graph, [], self.meter);
        pairs
    }

    fn in_last_step(&self, signals: &[Signal]) -> Vec<Signal> {
        signals.iter().map(|signal| signal.through(&self.copies)).collect()
    }

    fn assume(&mut self, clauses: &[Vec<Signal>]) {
        for clause in clauses {
            self.encoder.add_clause(&self.mapping, &self.in_last_step(clause));
        }
    }

    /// Whether the clause, over the graph of copies, is implied. If so, it is kept for later proofs.
    fn prove(&mut self, clause: &[Signal]) -> bool {
        let negated: Vec<Signal> = clause.iter().map(|&signal| !signal).collect();
        let holds = clause.contains(&Signal::TRUE)
            || self.encoder.query(&self.mapping, &negated, &[], UNLIMITED) == Answer::Unsat;
        if holds {
            self.encoder.add_clause(&self.mapping, clause);
        }
        holds
    }

    fn prove_all(&mut self, clauses: &[Vec<Signal>]) -> bool {
        clauses
            .iter()
            .all(|clause| self.graph.split(&self.in_last_step(clause)).iter().all(|part| self.prove(part)))
    }
}

/// Checks the equalities that simplification used, and then invariants that rest on them.
pub struct ProofChecker<'a> {
    equalities: &'a [(Signal, Signal)],
    backend: Backend,
    meter: &'a Meter,
}

fn refuted(what: &str) -> Error {
    Error::bug(format!("a proof failed its check: {what}"))
}

/// An invariant's clauses, with one more for each of its properties.
fn conjuncts(circuit: &Circuit, invariant: &Invariant) -> Vec<Vec<Signal>> {
    let properties = invariant.properties.iter().map(|&property| vec![!circuit.bads[property]]);
    invariant.clauses.iter().cloned().chain(properties).collect()
}

impl<'a> ProofChecker<'a> {
    pub fn new(equalities: &'a [(Signal, Signal)], backend: Backend, meter: &'a Meter) -> Self {
        Self { equalities, backend, meter }
    }

    /// Checks that the equalities hold in the first step of `circuit`, and after any step in which they hold.
    ///
    /// Each pair is proved on a copy in which only older pairs are merged, so the first to fail is found.
    pub fn check_equalities(&self, circuit: &Circuit) -> Result<()> {
        let equalities = self.equalities;
        let mut replaced: Vec<usize> = equalities.iter().map(|&(a, b)| a.max(b).node()).collect();
        replaced.sort_unstable();
        if replaced.windows(2).any(|pair| pair[0] == pair[1])
            || equalities.iter().any(|(a, b)| a.node() == b.node())
        {
            return Err(refuted("simplification merged a signal twice"));
        }
        for initial in [true, false].into_iter().filter(|_| !equalities.is_empty()) {
            let mut unrolling = Unrolling::new(self, circuit, &[], initial);
            let both_ways = |(a, b): (Signal, Signal)| [[a, !b], [!a, b]];
            if !initial {
                for clause in unrolling.step().into_iter().flat_map(both_ways) {
                    unrolling.encoder.add_clause(&unrolling.mapping, &clause);
                }
            }
            if !unrolling.step().into_iter().flat_map(both_ways).all(|clause| unrolling.prove(&clause)) {
                return Err(refuted("simplification merged signals that can differ"));
            }
        }
        Ok(())
    }

    /// Checks `invariant`, given the equalities and `known`, an invariant that is checked already.
    pub fn check(&self, circuit: &Circuit, invariant: &Invariant, known: &Invariant) -> Result<()> {
        let claimed = conjuncts(circuit, invariant);
        let mut given = conjuncts(circuit, known);
        given.extend(circuit.constraints.iter().map(|&constraint| vec![constraint]));
        let roots: Vec<Signal> =
            claimed.iter().chain(&given).chain(&invariant.hints).flatten().copied().collect();

        let mut base = Unrolling::new(self, circuit, &roots, true);
        for _ in 0..invariant.depth {
            base.step();
            base.assume(&given);
            if !base.prove_all(&claimed) {
                return Err(refuted("the invariant does not hold in the first steps"));
            }
        }
        drop(base);
        let mut induction = Unrolling::new(self, circuit, &roots, false);
        for _ in 0..invariant.depth {
            induction.step();
            if !invariant.hints.iter().all(|hint| induction.prove(&induction.in_last_step(hint))) {
                return Err(refuted("a hint is no tautology"));
            }
            induction.assume(&given);
            induction.assume(&claimed);
        }
        induction.step();
        induction.assume(&given);
        if induction.prove_all(&claimed) { Ok(()) } else { Err(refuted("the invariant is not inductive")) }
    }
}
