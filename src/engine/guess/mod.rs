//! The paper's `EducatGuessRlx`, with our answer to what should be guessed: whole relations among the
//! registers beside a cut.
//!
//! The search goes in stages. Each one runs the design at random, lets the families of relation propose
//! what fits, and confirms what is inductive. That holds in every frame. The rest of what fits the
//! reachable states is still a guess for each new frame, which inductive clauses may make good.

mod confirm;
mod explain;
mod make_up;
mod shares;
mod stall;

pub use explain::explain;
pub use make_up::MakeUp;
pub use shares::Shares;
pub use stall::holding_back;

use super::Technique;
use super::context::Context;
use super::frames::{FOREVER, Lemma, Origin};
use super::ic3::{Blocking, Ic3};
use crate::base::tuning::engine::guess::*;
use crate::base::tuning::relations::families::STAGES;
use crate::circuit::cnf::Encoder;
use crate::circuit::{BitTrace, Signal, Walker, bdd};
use crate::cuts::{Boundary, Effort};
use crate::relations::{Relation, Sampler, Structure, Vocabulary, families_for, groups};
use crate::sat::Answer;
use confirm::Confirmation;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// The families of one stage, on some groups of registers.
struct Pass {
    groups: Vec<Boundary>,
    stage: usize,
}

pub struct Guess<'a> {
    context: Context<'a>,
    pub structure: Structure,
    passes: VecDeque<Pass>,
    /// Fed with reachable states alone. It starts with the first pass.
    search: Option<Sampler>,
    confirmation: Option<Confirmation<'a>>,
    /// Relations that are inductive together, and tautologies that help to show it.
    pub facts: Vec<Relation>,
    pub hints: Vec<Vec<Signal>>,
    /// Every relation that the frames may mention.
    pub known: FxHashMap<Signal, Relation>,
    /// The guesses for each new frame, with the work that each may take next.
    candidates: Vec<(Signal, u64)>,
}

impl<'a> Guess<'a> {
    pub fn new(ic3: &mut Ic3<'a>) -> Self {
        let context = ic3.context;
        let structure = Structure::new(&mut ic3.system.circuit, context.problem.constants, context.meter);
        let mut passes = VecDeque::new();
        for groups in groups(context.problem.circuit, context.problem.boundaries, context.problem.properties)
        {
            let stages = if groups.iter().all(|group| group.effort == Effort::Low) { 1 } else { STAGES };
            passes.extend((0..stages).map(|stage| Pass { groups: groups.clone(), stage }));
        }
        let mut guess = Self {
            context,
            structure,
            passes,
            search: None,
            confirmation: None,
            facts: Vec::new(),
            hints: Vec::new(),
            known: FxHashMap::default(),
            candidates: Vec::new(),
        };
        guess.pin_first_step(ic3);
        if context.problem.settings.uses(Technique::Distances) {
            guess.structure.pointers.iter().for_each(|pointers| ic3.add_distance(pointers.clone()));
        }
        guess
    }

    /// Relations say nothing of step 0 in a design that needs a reset, so the initial values must.
    fn pin_first_step(&mut self, ic3: &mut Ic3<'a>) {
        let Some(started) = self.structure.started else { return };
        let initial =
            self.context.problem.circuit.latches.iter().filter_map(|latch| Some(latch.signal ^ !latch.init?));
        let aig = &mut ic3.system.circuit.aig;
        let relation = Relation::new(aig.all(initial), Vec::new()).under(aig, &[!started]);
        ic3.system.prime(&[relation.signal]);
        self.facts.push(relation);
    }

    pub fn is_searching(&self) -> bool {
        self.confirmation.is_some() || !self.passes.is_empty()
    }

    /// Whether it has, or suspects, a relation that clauses could not spell out.
    pub fn is_promising(&self) -> bool {
        let is_wide = |relation: &Relation| {
            relation.is_likely
                && relation.pairs.is_empty()
                && relation.operands().filter(|bits| bits.len() >= WIDE).count() > 1
        };
        self.facts.iter().chain(self.candidates.iter().map(|(signal, _)| &self.known[signal])).any(is_wide)
    }

    /// Whether it may yet find relations, or has found an equation between words.
    pub fn may_yet_help(&self) -> bool {
        self.is_searching()
            || self
                .facts
                .iter()
                .any(|fact| fact.is_likely && fact.operands().filter(|bits| bits.len() > 1).count() > 1)
    }

    /// Whether the next piece of the search is for a cut that the user has named.
    pub fn is_asked_for(&self) -> bool {
        self.facts.iter().all(|fact| fact.formula.is_empty())
            && self.passes.front().is_some_and(|pass| {
                pass.groups[0].configured
                    && (pass.stage == 0 || pass.stage == 1 && self.confirmation.is_some())
            })
    }

    /// Does the next piece of the search. Says whether it has proved relations.
    pub fn search(&mut self, ic3: &mut Ic3<'a>) -> bool {
        let Some(confirmation) = &mut self.confirmation else {
            if let Some(pass) = self.passes.pop_front() {
                self.begin(ic3, &pass);
            }
            return false;
        };
        let Some(relations) = confirmation.advance(&self.facts) else { return false };
        let confirmation = self.confirmation.take().expect("it has just ended");
        let before = self.facts.len();
        self.adopt(ic3, &confirmation, relations);
        self.draw_guesses(ic3);
        self.context.detail(format!(
            "{} relations proved, {} more guessed",
            self.facts.len(),
            self.candidates.len()
        ));
        self.facts.len() > before
    }

    fn begin(&mut self, ic3: &mut Ic3<'a>, pass: &Pass) {
        let (problem, meter) = (self.context.problem, self.context.meter);
        let circuit = &mut ic3.system.circuit;
        let mut families = Vec::new();
        for group in pass.groups.iter().filter(|group| pass.stage == 0 || group.effort != Effort::Low) {
            let vocabulary = Vocabulary::new(circuit, &self.structure, &group.registers());
            families.extend(families_for(pass.stage, &vocabulary, &group.kinds, &mut circuit.aig));
            meter.tick(10 * circuit.aig.size() as u64);
        }
        ic3.system.refresh([]);
        // Kinds add gates, which the walker must compute.
        let walker = Walker::new(
            &ic3.system.circuit,
            problem.settings.seed.wrapping_add(self.passes.len() as u64),
            meter,
        );
        let search = self.search.get_or_insert_with(|| {
            Sampler::new(walker.clone(), self.structure.started, problem.bads().collect(), meter)
        });
        search.walker = walker;
        search.add_families(families);
        let effort = if pass.groups.iter().any(|group| group.effort == Effort::High) { 8 } else { 1 };
        let deadline = meter.work() + effort * RUN_BUDGETS[pass.stage];
        for &length in RUNS[pass.stage].iter().cycle().take(effort as usize * RUNS[pass.stage].len()) {
            search.walker.restart(|latch| latch.init);
            let mut moved = 0;
            for step in (0..length).take_while(|&step| step < 4 || meter.work() < deadline) {
                let kept = search.walker.choose_inputs();
                let reached = if step == 0 { kept } else { moved };
                search.observe(reached);
                moved = search.advance(kept);
            }
        }
        let patience = effort * PATIENCE;
        self.draw_guesses(ic3);
        self.confirmation =
            self.search.clone().map(|search| Confirmation::new(ic3, search, &self.facts, patience));
    }

    /// Takes over the confirmed `relations`, but for those that the shorter ones imply.
    fn adopt(&mut self, ic3: &mut Ic3<'a>, confirmation: &Confirmation<'a>, mut relations: Vec<Relation>) {
        let scratch = &confirmation.system;
        let mut encoder = Encoder::new(self.context.problem.settings.backend.short(self.context.meter));
        self.facts.iter().for_each(|fact| encoder.add_clause(&scratch.mapping, &[fact.signal]));
        relations
            .sort_by_key(|relation| (relation.guards.len(), relation.pairs.is_empty(), !relation.is_likely));
        relations.retain(|relation| {
            let is_new =
                encoder.query(&scratch.mapping, &[!relation.signal], &[], CHECK_BUDGET / 5) != Answer::Unsat;
            encoder.add_clause(&scratch.mapping, &[relation.signal]);
            is_new
        });
        let roots = relations
            .iter()
            .map(|relation| relation.signal)
            .chain(confirmation.hints.iter().flatten().copied());
        let map = ic3.system.circuit.aig.import(&scratch.circuit.aig, confirmation.shared, roots);
        self.hints.extend(
            confirmation.hints.iter().map(|hint| hint.iter().map(|signal| signal.through(&map)).collect()),
        );
        for mut relation in relations {
            relation.signal = relation.signal.through(&map);
            ic3.add_lazily(&relation, true);
            self.known.insert(relation.signal, relation.clone());
            self.facts.push(relation);
        }
        ic3.system.refresh([]);
    }

    /// Renews the guesses: what fits every reachable state seen, and does not follow from the facts.
    fn draw_guesses(&mut self, ic3: &mut Ic3<'a>) {
        let Some(search) = &mut self.search else { return };
        let mut seen: FxHashSet<Signal> =
            self.facts.iter().map(|fact| fact.signal).chain([Signal::TRUE]).collect();
        let mut relations = search.proposals(&mut ic3.system.circuit.aig);
        // A clause over two flags is one that induction finds as soon by itself.
        relations.retain(|relation| {
            seen.insert(relation.signal)
                && (relation.is_likely || relation.operands().any(|bits| bits.len() > 1))
        });
        ic3.system.refresh(relations.iter().map(|relation| relation.signal));
        let mut encoder = Encoder::new(self.context.problem.settings.backend.short(self.context.meter));
        self.facts.iter().for_each(|fact| encoder.add_clause(&ic3.system.mapping, &[fact.signal]));
        let was_guess: FxHashSet<Signal> =
            ic3.lazy.extract_if(.., |lazy| !lazy.is_proved).map(|lazy| lazy.signal).collect();
        let budgets: FxHashMap<Signal, u64> = self.candidates.drain(..).collect();
        for relation in relations {
            let broken = [!relation.signal];
            let is_open = encoder.query(&ic3.system.mapping, &broken, &[], CHECK_BUDGET / 5) != Answer::Unsat
                && (was_guess.contains(&relation.signal)
                    || ic3.query(0, &broken, &[], CHECK_BUDGET) == Answer::Unsat);
            if is_open {
                ic3.add_lazily(&relation, false);
                if relation.is_likely {
                    self.candidates.push((
                        relation.signal,
                        budgets.get(&relation.signal).copied().unwrap_or(FIRST_CANDIDATE_BUDGET),
                    ));
                }
            }
            self.known.entry(relation.signal).or_insert(relation);
        }
    }

    /// The paper's `ThirdCOcond_IC`: repairs earlier frames with inductive clauses, so that the guesses
    /// hold in the last one. It goes on until `deadline`, with those that have been cheapest first.
    pub fn third_co_cond_ic(&mut self, ic3: &mut Ic3<'a>, deadline: u64) {
        let (top, meter) = (ic3.frames.top(), self.context.meter);
        let mut tried = FxHashSet::default();
        while top > 0 && meter.work() < deadline {
            let untried = self.candidates.iter_mut().filter(|(signal, _)| !tried.contains(signal));
            let Some((signal, budget)) = untried.min_by_key(|(_, budget)| *budget) else { break };
            tried.insert(*signal);
            let lemma = Lemma::excluding(vec![!*signal], Origin::Guess);
            match ic3.pursue(lemma, meter.work() + *budget) {
                Blocking::Done => {}
                Blocking::OutOfBudget => *budget *= 2,
                Blocking::Reached(trace) => {
                    self.learn_from(trace);
                    self.draw_guesses(ic3);
                }
            }
        }
    }

    /// Takes in the state at the end of a run that broke a guess, and some that follow it.
    fn learn_from(&mut self, mut trace: BitTrace) {
        let (circuit, Some(search)) = (self.context.problem.circuit, &mut self.search) else { return };
        trace.inputs.pop();
        let mut last = Vec::new();
        circuit.play(&trace, |values| {
            last = values.to_vec();
            true
        });
        search.walker.restart(|latch| Some(latch.signal.pattern(&last) & 1 == 1));
        let mut moved = !0;
        for _ in 0..16 {
            let kept = search.walker.choose_inputs();
            search.observe(moved);
            moved = search.advance(kept);
        }
    }

    /// Whether the facts, with the clauses that hold for ever, leave no way to fail.
    pub fn excludes_failure(&self, ic3: &Ic3<'a>) -> bool {
        let system = &ic3.system;
        let (meter, mut premises) = (self.context.meter, ic3.clauses(FOREVER));
        let ahead =
            self.facts.iter().filter(|_| ic3.style.assume_properties).map(|fact| system.next(fact.signal));
        premises.extend(self.facts.iter().map(|fact| fact.signal).chain(ahead).map(|fact| vec![fact]));
        let mut encoder = Encoder::new(self.context.problem.settings.backend.long(meter));
        premises.iter().for_each(|clause| encoder.add_clause(&system.mapping, clause));
        let budget = LEAST_CLOSING_BUDGET.max(meter.work() / 2);
        self.context.problem.bads().all(|bad| {
            let failure = [ic3.failure, if ic3.style.assume_properties { system.next(bad) } else { bad }];
            match encoder.query(&system.mapping, &failure, &[], budget) {
                // A property that is itself a long sum is hard for SAT, and easy for diagrams.
                Answer::Unknown if self.context.problem.settings.uses(Technique::Bdd) => {
                    let (places, premises) =
                        (bdd::places(&system.circuit), premises.iter().map(Vec::as_slice));
                    bdd::implies(
                        &system.circuit.aig,
                        &places,
                        premises,
                        &failure.map(|signal| !signal),
                        LEAST_CLOSING_BUDGET,
                        meter,
                    )
                }
                answer => answer == Answer::Unsat,
            }
        })
    }

    /// The facts, and the clauses that hold for ever, which the facts may rest on.
    pub fn invariant_clauses(&self, ic3: &Ic3<'a>, level: usize) -> Vec<Vec<Signal>> {
        let mut clauses: Vec<Vec<Signal>> = self.facts.iter().map(|fact| vec![fact.signal]).collect();
        let facts: FxHashSet<Vec<Signal>> = clauses.iter().cloned().collect();
        clauses.extend(ic3.frames.formula(level).map(Lemma::clause).filter(|clause| !facts.contains(clause)));
        clauses
    }
}
