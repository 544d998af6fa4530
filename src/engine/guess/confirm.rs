//! Finds the relations that are inductive together, by Houdini's method.
//!
//! A step that leaves the proposed relations is shown to every family, with random runs from there.
//! The families weaken, and propose again. This ends at an invariant however deep the design is.

use crate::base::tuning::engine::confirm::*;
use crate::circuit::cnf::Encoder;
use crate::circuit::{Signal, bdd, congruence};
use crate::engine::context::Context;
use crate::engine::frames::FOREVER;
use crate::engine::ic3::{Ic3, System};
use crate::relations::{Relation, Sampler, Token};
use crate::sat::Answer;
use rustc_hash::{FxHashMap, FxHashSet};

/// What is known of a relation, in the order in which relations are tried.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    New,
    Passed,
    Hard,
    /// Refuted, or too hard.
    Dropped,
}

pub struct Confirmation<'a> {
    context: Context<'a>,
    /// A copy, to take the gates of the many relations that will fail.
    pub system: System,
    /// The size of the graph when it was copied.
    pub shared: usize,
    search: Sampler,
    /// The clauses that every step keeps.
    given: Vec<Vec<Signal>>,
    initial: Encoder,
    quick: Encoder,
    stages: FxHashMap<Signal, Stage>,
    /// The most work for one part of a hard relation.
    patience: u64,
    /// The order of leaves in a diagram, and the relations that diagrams have failed to prove.
    places: Vec<u32>,
    beyond_diagrams: FxHashSet<Signal>,
    /// The tautologies that the hard relations needed.
    pub hints: Vec<Vec<Signal>>,
}

impl<'a> Confirmation<'a> {
    pub fn new(ic3: &Ic3<'a>, search: Sampler, facts: &[Relation], patience: u64) -> Self {
        let context = ic3.context;
        let system = ic3.system.clone();
        let new_encoder = || Encoder::new(context.problem.settings.backend.short(context.meter));
        let mut given = ic3.clauses(FOREVER);
        given.extend(facts.iter().map(|fact| fact.signal).chain([ic3.step]).map(|signal| vec![signal]));
        let mut quick = new_encoder();
        given.iter().for_each(|clause| quick.add_clause(&system.mapping, clause));
        context.meter.tick(60 * system.circuit.aig.size() as u64);
        let initial = ic3.load(new_encoder(), 0);
        Self {
            context,
            shared: system.circuit.aig.size(),
            places: bdd::places(&system.circuit),
            beyond_diagrams: FxHashSet::default(),
            system,
            search,
            given,
            initial,
            quick,
            stages: FxHashMap::default(),
            patience,
            hints: Vec::new(),
        }
    }

    /// One round. Gives the relations that are not among `facts`, once they are all inductive.
    pub fn advance(&mut self, facts: &[Relation]) -> Option<Vec<Relation>> {
        let start = self.context.meter.work();
        let mut seen: FxHashSet<Signal> =
            facts.iter().map(|fact| fact.signal).chain([Signal::TRUE]).collect();
        let mut relations = self.search.proposals(&mut self.system.circuit.aig);
        relations.retain(|relation| seen.insert(relation.signal) && self.stage(relation) != Stage::Dropped);
        // What a counter has not reached yet is the likeliest to fall, and the cheapest to refute.
        let is_frontier = |relation: &Relation| {
            relation.formula.iter().any(Token::is_number) && relation.operands().count() == 1
        };
        relations.sort_by_key(|relation| (self.stage(relation), !is_frontier(relation)));
        let frontier =
            relations.partition_point(|relation| self.stage(relation) == Stage::New && is_frontier(relation));
        let signals: Vec<Signal> = relations.iter().map(|relation| relation.signal).collect();
        self.system.prime(&signals);
        let deadline = 2 * self.context.meter.work() - start;
        let new = relations.partition_point(|relation| self.stage(relation) == Stage::New);
        let easy = relations.partition_point(|relation| self.stage(relation) != Stage::Hard);
        let is_inductive = self.hold_initially(&signals[..new])
            && self.try_quickly(&signals[..frontier], &signals, deadline)
            && self.try_quickly(&signals[frontier..new], &signals, deadline)
            && self.try_quickly(&signals[new..easy], &signals, deadline)
            && self.try_patiently(&relations, facts);
        is_inductive.then_some(relations)
    }

    fn stage(&self, relation: &Relation) -> Stage {
        self.stages.get(&relation.signal).copied().unwrap_or(Stage::New)
    }

    fn hold_initially(&mut self, signals: &[Signal]) -> bool {
        for &signal in signals.iter().filter(|&&signal| self.system.initial(signal) != Some(true)) {
            match self.initial.query(&self.system.mapping, &[!signal], &[], self.patience) {
                Answer::Unsat => continue,
                Answer::Sat => self.search.walk_from(
                    |leaf| self.initial.value(leaf).or(self.system.initial(leaf)),
                    true,
                    QUIET_STEPS,
                ),
                Answer::Unknown => _ = self.stages.insert(signal, Stage::Dropped),
            }
            return false;
        }
        true
    }

    /// Says whether none of `tried` was refuted. They are asked about together, and halved while that
    /// is too hard. After a refutation it goes on until `deadline`, since a new round costs as much.
    fn try_quickly(&mut self, tried: &[Signal], all: &[Signal], deadline: u64) -> bool {
        let mut pending = vec![tried.to_vec()];
        let mut holds = true;
        while let Some(mut batch) = pending.pop().filter(|_| holds || self.context.meter.work() < deadline) {
            let broken: Vec<Signal> = batch.iter().map(|&signal| !self.system.next(signal)).collect();
            let budget = QUICK_BUDGET + all.len() as u64 * 5_000;
            let answer = if batch.is_empty() {
                Answer::Unsat
            } else {
                self.quick.query(&self.system.mapping, all, &broken, budget)
            };
            match answer {
                Answer::Unsat => self.stages.extend(batch.iter().map(|&signal| (signal, Stage::Passed))),
                Answer::Unknown if batch.len() == 1 => _ = self.stages.insert(batch[0], Stage::Hard),
                Answer::Unknown => pending.extend(batch.chunks(batch.len().div_ceil(4)).map(<[_]>::to_vec)),
                Answer::Sat => {
                    self.search.walk_from(|leaf| self.quick.value(leaf), false, QUIET_STEPS);
                    let refuted = batch
                        .extract_if(.., |signal| self.quick.value(self.system.next(*signal)) == Some(false));
                    self.stages.extend(refuted.map(|signal| (signal, Stage::Dropped)));
                    pending.push(batch);
                    holds = false;
                }
            }
        }
        holds
    }

    /// Proves the hard ones among `relations` bit by bit, on a solver for long queries.
    fn try_patiently(&mut self, relations: &[Relation], facts: &[Relation]) -> bool {
        let mut hard: Vec<&Relation> =
            relations.iter().filter(|relation| self.stage(relation) == Stage::Hard).collect();
        hard.sort_by_key(|relation| relation.is_likely);
        self.hints.clear();
        if hard.is_empty() {
            return true;
        }
        self.find_hints(relations.iter().chain(facts));
        let mapping = &self.system.mapping;
        let mut encoder = Encoder::new(self.context.problem.settings.backend.long(self.context.meter));
        self.given.iter().chain(&self.hints).for_each(|clause| encoder.add_clause(mapping, clause));
        relations.iter().for_each(|relation| encoder.add_clause(mapping, &[relation.signal]));
        let mut holds = true;
        for relation in hard {
            // Those that are likeliest to be true are dear to prove, and would be proved again.
            if !holds && relation.is_likely {
                break;
            }
            let patience = if relation.is_likely { self.patience } else { self.patience / 4 };
            if !self.prove_hard(&mut encoder, relation.signal, relations, patience) {
                self.stages.insert(relation.signal, Stage::Dropped);
                holds = false;
            }
        }
        holds
    }

    /// Whether a step keeps `relation`. If SAT does not soon show it, diagrams have one try.
    fn prove_hard(
        &mut self,
        encoder: &mut Encoder,
        relation: Signal,
        all: &[Relation],
        patience: u64,
    ) -> bool {
        let (System { circuit, mapping, .. }, meter) = (&self.system, self.context.meter);
        let goal = [self.system.next(relation)];
        let deadline = meter.work() + FIRST_TURN;
        for part in circuit.aig.split(&goal) {
            let broken: Vec<Signal> = part.iter().map(|&literal| !literal).collect();
            let mut answer = Answer::Unknown;
            if !self.beyond_diagrams.contains(&relation) {
                answer = encoder.query(mapping, &broken, &[], deadline.saturating_sub(meter.work()));
                let assumed = all.iter().map(|relation| std::slice::from_ref(&relation.signal));
                let premises = [std::slice::from_ref(&relation)].into_iter().chain(assumed);
                let premises = premises.chain(self.given.iter().map(Vec::as_slice));
                if answer == Answer::Unknown {
                    if bdd::implies(&circuit.aig, &self.places, premises, &goal, 2 * patience, meter) {
                        encoder.add_clause(mapping, &goal);
                        return true;
                    }
                    self.beyond_diagrams.insert(relation);
                }
            }
            if answer == Answer::Unknown {
                answer = encoder.query(mapping, &broken, &[], patience);
            }
            match answer {
                Answer::Unsat => encoder.add_clause(mapping, &part),
                Answer::Unknown => return false,
                Answer::Sat => {
                    self.search.walk_from(|leaf| encoder.value(leaf), false, QUIET_STEPS);
                    return false;
                }
            }
        }
        true
    }

    /// Ties together the logic that equal registers feed.
    fn find_hints<'r>(&mut self, relations: impl Iterator<Item = &'r Relation>) {
        let mut equations: Vec<&[(Signal, Signal)]> =
            relations.map(|relation| &relation.pairs[..]).filter(|pairs| !pairs.is_empty()).collect();
        equations.sort_by_key(|&pairs| (std::cmp::Reverse(pairs.len()), pairs));
        equations.dedup();
        let nodes = self.context.problem.circuit.aig.size();
        self.hints = congruence::tautologies(&mut self.system.circuit.aig, &equations, nodes);
        self.context.meter.tick(40 * nodes as u64);
        self.system.refresh([]);
    }
}
