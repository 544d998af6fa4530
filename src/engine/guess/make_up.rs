//! Budgeted PQE: the clauses of H_j that make up for dropping R from the last step.
//!
//! It takes R out of ∃W[H_{j-1} ∧ T^rlx ∧ R], with the next state of the cut's registers free, and
//! starts from the equalities that were guessed. R stays in force in every other query, so a partial
//! solution is as safe to use as an exact one.

use super::Guess;
use crate::base::tuning::engine::make_up::*;
use crate::circuit::Signal;
use crate::circuit::cnf::{Encoder, Recorder};
use crate::cuts::{self, Boundary};
use crate::engine::frames::{Lemma, Origin};
use crate::engine::ic3::Ic3;
use crate::pqe::{Clause, Pqe};
use crate::sat::{Lit, Solver, Var};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct MakeUp {
    calls: usize,
    work: u64,
}

impl MakeUp {
    /// Relaxes the last step at the next boundary in turn, if PQE is within its share of the work.
    pub fn extend_last_frame(&mut self, ic3: &mut Ic3<'_>, guess: &Guess<'_>) {
        let (boundaries, meter) = (ic3.context.problem.boundaries, ic3.context.meter);
        let start = meter.work();
        let is_affordable =
            self.work + SET_UP * ic3.system.circuit.aig.size() as u64 <= start / SHARE + BUDGET;
        let boundary = boundaries.get(self.calls % boundaries.len().max(1));
        if let Some(boundary) =
            boundary.filter(|boundary| is_affordable || boundary.configured && self.calls < boundaries.len())
        {
            take_out_wires(ic3, guess, boundary);
            self.calls += 1;
            self.work += meter.work() - start;
        }
    }
}

fn take_out_wires(ic3: &mut Ic3<'_>, guess: &Guess<'_>, boundary: &Boundary) {
    let (context, top) = (ic3.context, ic3.frames.top());
    let relaxed = cuts::cut(&ic3.system.circuit, &[boundary]);
    context.meter.tick(300 * relaxed.circuit.aig.size() as u64);
    let mut mapping = ic3.system.mapping.clone();
    mapping.extend(
        &relaxed.circuit.aig,
        relaxed.circuit.latches.iter().map(|latch| latch.next),
        context.meter,
    );

    let mut encoder = Encoder::new(Box::<Recorder>::default());
    ic3.clauses(top - 1).iter().for_each(|clause| encoder.add_clause(&mapping, clause));
    let words = boundary.registers().into_iter().flat_map(|word| &relaxed.circuit.words[word].bits);
    let latches = relaxed.circuit.latch_table();
    let mut next: FxHashMap<Signal, Lit> = FxHashMap::default();
    let mut latch_of: FxHashMap<Var, Signal> = FxHashMap::default();
    for latch in words.flatten().filter_map(|bit| latches[bit.node()]) {
        let (value, free) = (encoder.lit(&mapping, latch.next), encoder.solver().new_var().lit());
        encoder.solver().clauses.extend([vec![value, !free], vec![!value, free]]);
        next.insert(latch.signal, free);
        latch_of.insert(free.var(), latch.signal);
    }
    let ends: Vec<Vec<Lit>> =
        relaxed.wires.iter().map(|wire| encoder.lits(&mapping, &[wire.free, wire.driver])).collect();

    let mut pqe = Pqe::new(latch_of.keys().copied(), context.problem.settings.backend, context.meter);
    encoder.solver().clauses.iter().for_each(|clause| pqe.add_fixed(clause));
    let dropped: Vec<_> = ends
        .iter()
        .flat_map(|ends| [[ends[0], !ends[1]], [!ends[0], ends[1]]])
        .map(|clause| pqe.add_removable(&clause))
        .collect();
    let lit = |signal: Signal| Some(*next.get(&signal.positive())? ^ signal.is_negated());
    let pairs = guess.facts.iter().filter(|fact| fact.guards.is_empty()).flat_map(|fact| &fact.pairs);
    let guessed: Vec<Clause> = pairs
        .filter_map(|&(a, b)| lit(a).zip(lit(b)))
        .flat_map(|(a, b)| [vec![a, !b], vec![!a, b]])
        .collect();
    pqe.propose(&guessed, BUDGET);
    let solution = pqe.take_out(&dropped, BUDGET);

    let effort = ic3.frames.effort(top);
    effort.dropped += dropped.len();
    *if solution.is_exact() { &mut effort.pqe_exact } else { &mut effort.pqe_partial } += 1;
    for clause in
        solution.clauses().iter().filter(|clause| clause.len() <= LONGEST_KEPT && !guessed.contains(clause))
    {
        let lemma = Lemma::excluding(
            clause.iter().map(|lit| latch_of[&lit.var()] ^ !lit.is_negated()).collect(),
            Origin::Pqe,
        );
        // With no stuttering, a clause that holds after a step may still exclude an initial state.
        if ic3.system.excludes_initial(lemma.cube()) && ic3.frames.level_of(&lemma, top).is_none() {
            ic3.add_lemma(top, lemma);
        }
    }
}
