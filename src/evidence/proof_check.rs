//! Checks a claimed invariant on the unsimplified circuit, before it may count as a PASS.
//!
//! It shares little with the engines: it unrolls the graph itself, has its own encoding, and asks a
//! fresh CaDiCaL, or varisat, but never the built-in solver. Where that is slow, decision diagrams
//! take turns with it.

use super::tseitin::Tseitin;
use crate::base::meter::MILLI;
use crate::base::{Error, Meter, Result};
use crate::circuit::{Aig, Circuit, Invariant, Signal, bdd};
use crate::sat::{Answer, Backend, UNLIMITED};
use rustc_hash::FxHashMap;

const WHOLE_BUDGET: u64 = 3 * MILLI;
/// The first turn of SAT, and then of the diagrams, on a hard clause.
const FIRST_TURN: u64 = 40 * MILLI;
/// With more clauses than this, a check of depth 1 is many short queries.
const FEW_CLAUSES: usize = 100;

/// Copies of a circuit in one graph, with equal signals sharing one copy.
struct Unrolling<'a> {
    circuit: &'a Circuit,
    /// By node: an older signal that stands for it.
    equal: FxHashMap<usize, Signal>,
    /// The nodes that are copied.
    cone: Vec<usize>,
    graph: Aig,
    encoding: Tseitin,
    /// The clauses that the solver has.
    clauses: Vec<Vec<Signal>>,
    /// The order of leaves in a diagram: by node of the circuit, and of the graph.
    source_places: Vec<u32>,
    places: Vec<u32>,
    /// The copies of the last step, by node. Empty before the first.
    copies: Vec<Signal>,
    initial: bool,
    meter: &'a Meter,
}

impl<'a> Unrolling<'a> {
    fn new(
        checker: &ProofChecker<'a>,
        circuit: &'a Circuit,
        roots: &[Signal],
        initial: bool,
        is_deep: bool,
    ) -> Self {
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
            encoding: Tseitin::new(checker.backend.foreign(is_deep, checker.meter)),
            clauses: Vec::new(),
            source_places: bdd::places(circuit),
            places: Vec::new(),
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
            self.places.resize(self.graph.size(), self.source_places[node]);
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
        pairs
    }

    fn in_last_step(&self, signals: &[Signal]) -> Vec<Signal> {
        signals.iter().map(|signal| signal.through(&self.copies)).collect()
    }

    /// Adds a clause over the graph of copies.
    fn add(&mut self, clause: &[Signal]) {
        let lits: Vec<_> = clause.iter().map(|&signal| self.encoding.lit(&self.graph, signal)).collect();
        self.encoding.solver.add_clause(&lits);
        self.clauses.push(clause.to_vec());
    }

    fn assume(&mut self, clauses: &[Vec<Signal>]) {
        clauses.iter().for_each(|clause| self.add(&self.in_last_step(clause)));
    }

    /// `Unsat` if the clause is implied, and then it is kept for later proofs.
    fn refute(&mut self, clause: &[Signal], budget: u64) -> Answer {
        if clause.contains(&Signal::TRUE) {
            return Answer::Unsat;
        }
        let negated: Vec<_> = clause.iter().map(|&signal| self.encoding.lit(&self.graph, !signal)).collect();
        let answer = self.encoding.solver.query(&negated, &[], budget);
        if answer == Answer::Unsat {
            self.add(clause);
        }
        answer
    }

    /// Whether a clause over the graph of copies is implied. A hard one is taken bit by bit.
    fn prove(&mut self, clause: &[Signal]) -> bool {
        let mut parts = match self.refute(clause, WHOLE_BUDGET) {
            Answer::Unknown => self.graph.split(clause).into_iter().peekable(),
            answer => return answer == Answer::Unsat,
        };
        let mut turn = FIRST_TURN;
        let mut deadline = self.meter.work() + turn;
        while let Some(part) = parts.peek() {
            match self.refute(part, deadline.saturating_sub(self.meter.work())) {
                Answer::Sat => return false,
                Answer::Unsat => _ = parts.next(),
                Answer::Unknown => {
                    let premises = self.clauses.iter().map(Vec::as_slice);
                    if bdd::implies(&self.graph, &self.places, premises, clause, turn, self.meter) {
                        self.add(clause);
                        break;
                    }
                    turn = if turn < bdd::MOST_BUDGET { 4 * turn } else { UNLIMITED };
                    deadline = self.meter.work().saturating_add(turn);
                }
            }
        }
        true
    }

    fn prove_all(&mut self, clauses: &[Vec<Signal>]) -> bool {
        clauses.iter().all(|clause| self.prove(&self.in_last_step(clause)))
    }

    /// `clauses`, those with shallow logic first: a solver propagates through all that it has loaded.
    fn by_depth(&self, clauses: &[Vec<Signal>]) -> Vec<Vec<Signal>> {
        let mut depths = vec![0u32; self.graph.size()];
        for node in 0..depths.len() {
            let operands = self.graph.operands(node).into_iter().flatten();
            depths[node] = operands.map(|operand| depths[operand.node()] + 1).max().unwrap_or(0);
        }
        let mut sorted = clauses.to_vec();
        sorted.sort_by_cached_key(|clause| {
            self.in_last_step(clause).iter().map(|copy| depths[copy.node()]).max()
        });
        sorted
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
            let mut unrolling = Unrolling::new(self, circuit, &[], initial, false);
            let both_ways = |(a, b): (Signal, Signal)| [[a, !b], [!a, b]];
            if !initial {
                for clause in unrolling.step().into_iter().flat_map(both_ways) {
                    unrolling.add(&clause);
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

        let is_deep = invariant.depth > 1 || invariant.clauses.len() + invariant.hints.len() <= FEW_CLAUSES;
        let mut base = Unrolling::new(self, circuit, &roots, true, is_deep);
        for _ in 0..invariant.depth {
            base.step();
            base.assume(&given);
            if !base.prove_all(&claimed) {
                return Err(refuted("the invariant does not hold in the first steps"));
            }
        }
        drop(base);
        let mut induction = Unrolling::new(self, circuit, &roots, false, is_deep);
        for _ in 0..invariant.depth {
            induction.step();
            if !induction.prove_all(&invariant.hints) {
                return Err(refuted("a hint is no tautology"));
            }
            induction.assume(&given);
            induction.assume(&claimed);
        }
        induction.step();
        induction.assume(&given);
        let claimed = if is_deep { claimed } else { induction.by_depth(&claimed) };
        if induction.prove_all(&claimed) { Ok(()) } else { Err(refuted("the invariant is not inductive")) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A token that goes round three latches, and a bad signal for two tokens at the first two.
    fn ring() -> (Circuit, [Signal; 3]) {
        let mut circuit = Circuit::default();
        let latches = [true, false, false].map(|init| circuit.add_latch(Some(init)));
        (0..3).for_each(|index| circuit.latches[index].next = latches[(index + 2) % 3]);
        let both = circuit.aig.and(latches[0], latches[1]);
        circuit.bads.push(both);
        (circuit, latches)
    }

    fn verdict(circuit: &Circuit, invariant: Invariant) -> std::result::Result<(), String> {
        let meter = Meter::default();
        let checker = ProofChecker::new(&invariant.equalities, Backend::Builtin, &meter);
        let check = || checker.check(circuit, &invariant, &Invariant::default());
        checker.check_equalities(circuit).and_then(|()| check()).map_err(|error| error.to_string())
    }

    #[test]
    fn it_accepts_an_invariant_only_at_a_depth_that_is_inductive() {
        let (circuit, [a, b, c]) = ring();
        let property = Invariant { properties: vec![0], ..Invariant::default() };
        let apart = vec![vec![!b, !c], vec![!a, !c]];
        assert_eq!(verdict(&circuit, Invariant { clauses: apart, ..property.clone() }), Ok(()));
        assert_eq!(verdict(&circuit, Invariant { depth: 3, ..property.clone() }), Ok(()));
        let error = verdict(&circuit, Invariant { depth: 2, ..property }).unwrap_err();
        assert!(error.contains("not inductive") && error.contains("bug in lor"), "{error}");
    }

    #[test]
    fn it_rejects_what_is_inductive_but_false() {
        let (circuit, [a, b, c]) = ring();
        let empty = Invariant { clauses: vec![vec![!a], vec![!b], vec![!c]], ..Invariant::default() };
        assert!(verdict(&circuit, empty).unwrap_err().contains("first steps"));
    }

    #[test]
    fn it_trusts_no_hint_and_no_merge() {
        let (circuit, [a, b, c]) = ring();
        let hinted = Invariant { properties: vec![0], hints: vec![vec![!a, !c]], ..Invariant::default() };
        assert!(verdict(&circuit, hinted).unwrap_err().contains("no tautology"));
        for pair in [(b, c), (a, b)] {
            let merged = Invariant { equalities: vec![pair], ..Invariant::default() };
            assert!(verdict(&circuit, merged).unwrap_err().contains("can differ"));
        }
    }
}
