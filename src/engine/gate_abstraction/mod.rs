//! Proves one property of a large design on the few gates that matter to it, at a cost that follows their number.
//!
//! Every other wire is cut. Bounded search finds the gates that rule out the failures of the first steps (Mishchenko et
//! al., "GLA: Gate-Level Abstraction Revisited"), and induction is tried on those. A failure there sends it back to the
//! search. What induction has learnt on one part holds of the design, and is offered on every later part.

mod cofactors;
mod library;
mod search;
mod widening;

use super::ic3::{Blocking, Ic3, Obligations, Style};
use super::simulation::Runs;
use super::{Claim, Context, Engine, Exchange, FOREVER, Lemma, Problem, Settings, Technique};
use crate::base::Meter;
use crate::base::tuning::engine::gate_abstraction::*;
use crate::circuit::cnf::Mapping;
use crate::circuit::{BitTrace, Circuit, Invariant, Latch, Signal};
use crate::cuts::{Roots, Subsystem};
use crate::model::Model;
use library::Library;
use rustc_hash::{FxHashMap, FxHashSet};
use search::{Search, Step};

/// The engine that its verdicts are credited to.
pub const NAME: &str = "gla";

/// A circuit, with what all its properties share.
pub struct Design {
    circuit: Circuit,
    /// By node: the number of its readers, up to 255, and its index among the latches.
    readers: Vec<u8>,
    latches: Vec<u32>,
    /// By node and value: whether random runs have shown that.
    seen: Vec<[bool; 2]>,
    library: Library,
    settings: Settings,
}

/// How far the work on a property has come.
pub struct Attempt {
    bad: Signal,
    /// What is proved of the design, and serves as one more constraint.
    given: Option<Signal>,
    /// The gates and latches that are kept, and the constraints.
    kept: FxHashSet<usize>,
    constraints: Vec<Signal>,
    /// The steps in which the property holds with those.
    pub safe_steps: usize,
    /// The step that bounded search looks at next, unless it is the turn of induction.
    suspect: Option<usize>,
    /// Whether its last turn has ended in a search that had loaded far more than it keeps.
    pub is_astray: bool,
}

impl Attempt {
    /// At the property that `bad`, a signal of the design, is never true.
    pub fn new(bad: Signal, given: Option<Signal>) -> Self {
        Self {
            bad,
            given,
            kept: FxHashSet::default(),
            constraints: Vec::new(),
            safe_steps: 0,
            suspect: Some(0),
            is_astray: false,
        }
    }

    pub fn keeps(&self, signal: Signal) -> bool {
        self.kept.contains(&signal.node())
    }
}

pub enum Finding {
    /// The claim is in the graph of the subsystem.
    Proved(Box<(Subsystem, Claim)>),
    Failed(BitTrace),
    Open,
}

/// The result of induction on a part.
enum Induction {
    Holds(Vec<Vec<Signal>>),
    /// It may fail within so many steps, as on this run.
    FailsWithin(usize, Option<BitTrace>),
    Unknown,
}

/// Whether a run on so many `properties` of `model`, with so many `nodes` in their cones, begins with abstractions.
pub fn applies(model: &Model, properties: usize, nodes: usize, settings: &Settings) -> bool {
    // A depth says that the properties were written to be inductive together.
    let is_wanted = settings.engine == Engine::Auto && settings.depth.is_none() && !settings.bounded;
    is_wanted
        && settings.uses(Technique::GateAbstraction)
        && !model.is_miter
        && properties >= FEWEST_PROPERTIES.get()
        && nodes >= FEWEST_NODES.get()
}

impl Design {
    pub fn new(circuit: &Circuit, settings: &Settings, meter: &Meter) -> Self {
        let Circuit { aig, inputs, latches, constraints, .. } = circuit;
        let (mut readers, mut indices) = (vec![0u8; aig.size()], vec![u32::MAX; aig.size()]);
        let operands = (0..aig.size()).flat_map(|node| aig.operands(node)).flatten();
        for read in operands.chain(latches.iter().map(|latch| latch.next)) {
            readers[read.node()] = readers[read.node()].saturating_add(1);
        }
        latches.iter().zip(0..).for_each(|(latch, index)| indices[latch.signal.node()] = index);
        meter.tick(30 * aig.size() as u64);
        let (mut runs, mut seen) = (Runs::new(circuit, settings.seed, meter), vec![[false; 2]; aig.size()]);
        runs.restart(|latch| latch.init);
        for step in 0..SAMPLED_STEPS {
            runs.step();
            // Before the reset has taken effect, latches have values that mean nothing.
            let lanes = if step < FIRST_STEPS { 0 } else { runs.kept() };
            for ([low, high], value) in seen.iter_mut().zip(runs.values()) {
                (*low, *high) = (*low | (!value & lanes != 0), *high | (value & lanes != 0));
            }
        }
        let (aig, inputs, latches) = (aig.without_hashing(), inputs.clone(), latches.clone());
        let circuit =
            Circuit { aig, inputs, latches, constraints: constraints.clone(), ..Circuit::default() };
        Self {
            circuit,
            readers,
            latches: indices,
            seen,
            library: Library::default(),
            settings: settings.clone(),
        }
    }

    fn latch(&self, node: usize) -> Option<&Latch> {
        self.circuit.latches.get(self.latches[node] as usize)
    }

    /// The value of `node` in all random runs, if it has one.
    pub fn usual_value(&self, node: usize) -> Option<bool> {
        let [low, high] = self.seen[node];
        (low != high).then_some(high)
    }

    /// The operands of a gate, or the next state of a latch.
    fn sources(&self, node: usize) -> impl Iterator<Item = Signal> + use<> {
        self.circuit.aig.operands(node).into_iter().flatten().chain(self.latch(node).map(|latch| latch.next))
    }

    /// Goes on with `attempt` for about `budget`.
    pub fn prove(&self, attempt: &mut Attempt, budget: u64, meter: &Meter) -> Finding {
        let deadline = meter.work() + budget;
        let mut search = Search::new(self, attempt, None, meter);
        attempt.is_astray = false;
        loop {
            while let Some(step) = attempt.suspect {
                let (kept, found) = (attempt.kept.len(), search.step(step, attempt, deadline));
                attempt.suspect = match found {
                    Step::Safe if step + 1 >= FIRST_STEPS => None,
                    Step::Safe | Step::Refined => Some(step + 1),
                    Step::Failed(trace) => return Finding::Failed(trace),
                    Step::Unknown => {
                        attempt.is_astray = search.is_cluttered(attempt);
                        return Finding::Open;
                    }
                };
                let refined = attempt.kept.len();
                if refined > kept {
                    widening::add_feedback(self, &self.subsystem(attempt), &mut attempt.kept, meter);
                }
                if attempt.kept.len() > refined || search.is_cluttered(attempt) {
                    search = Search::new(self, attempt, None, meter);
                }
            }
            let system = self.subsystem(attempt);
            let (found, circuit) = self.induce(&system, deadline, meter);
            match found {
                Induction::Holds(clauses) => {
                    let invariant = Invariant { clauses, properties: vec![0], ..Invariant::default() };
                    return Finding::Proved(Box::new((
                        system,
                        Claim { circuit, invariant, findings: Vec::new() },
                    )));
                }
                Induction::FailsWithin(steps, _) if steps <= attempt.safe_steps + FIRST_STEPS => {
                    attempt.suspect = Some(steps - 1)
                }
                Induction::FailsWithin(steps, trace) => {
                    let kept = attempt.kept.len();
                    widening::add_inner_logic(self, &system, &mut attempt.kept, meter);
                    if let Some(trace) = trace.filter(|_| attempt.kept.len() == kept) {
                        let last = (steps - 1).min(LAST_STEPS);
                        let start = state_at(&system, &trace, steps - 1 - last);
                        Search::new(self, attempt, Some(start), meter).step(last, attempt, deadline);
                    }
                    if attempt.kept.len() == kept {
                        attempt.suspect = Some(steps - 1);
                        widening::add_nearest(self, &system, &mut attempt.kept);
                    }
                    search = Search::new(self, attempt, None, meter);
                }
                Induction::Unknown => return Finding::Open,
            }
        }
    }

    fn subsystem(&self, attempt: &Attempt) -> Subsystem {
        let assumed = Vec::from_iter(attempt.given.map(|given| (given, false)));
        let (roots, is_kept) = (Roots { goals: vec![!attempt.bad], assumed, ..Roots::default() }, |it| {
            attempt.kept.contains(&it)
        });
        Subsystem::of_gates(&self.circuit, &roots, &attempt.constraints, is_kept, |node| self.latch(node))
    }

    /// Gives the circuit of `system` too, with the gates of the clauses.
    fn induce(&self, system: &Subsystem, deadline: u64, meter: &Meter) -> (Induction, Circuit) {
        let Self { settings, library, .. } = self;
        let (circuit, exchange) = (&system.circuit, &Exchange::new(0, 1));
        let mapping = &Mapping::of(circuit, !settings.uses(Technique::CutMapping), meter);
        let problem = Problem::plain(circuit, mapping, settings);
        let mut ic3 = Ic3::new(Context { problem, exchange, meter, report: &|_| {} }, Style::PLAIN);
        let seeds =
            if settings.uses(Technique::Reuse) { library.lemmas_for(system, meter) } else { Vec::new() };
        let level = ic3.adopt(&seeds).then_some(FOREVER);
        let mut found = level.map_or(Induction::Unknown, |_| Induction::Holds(Vec::new()));
        if matches!(found, Induction::Unknown) && settings.uses(Technique::Cofactors) {
            found = cofactors::close(&mut ic3, meter.work() + deadline.saturating_sub(meter.work()) / 4);
        }
        if matches!(found, Induction::Unknown) {
            found = block(&mut ic3, deadline);
        }
        library.add(system, ic3.frames.at(FOREVER).iter().map(Lemma::clause));
        if let Induction::Holds(clauses) = &mut found {
            clauses.extend(ic3.frames.at(FOREVER).iter().map(Lemma::clause));
            *clauses = ic3.needed(clauses);
        }
        (found, ic3.system.circuit)
    }
}

/// By latch of the design that `system` has: its value at a `step` of `trace`.
fn state_at(system: &Subsystem, trace: &BitTrace, step: usize) -> FxHashMap<usize, bool> {
    let (table, mut state, mut steps) = (system.circuit.latch_table(), FxHashMap::default(), 0..);
    system.circuit.play(trace, |values| {
        let is_there = steps.next() == Some(step);
        let latches =
            system.leaves.iter().take_while(|_| is_there).filter(|(leaf, _)| table[leaf.node()].is_some());
        state.extend(latches.map(|(leaf, origin)| (origin.node(), leaf.pattern(values) & 1 == 1)));
        !is_there
    });
    state
}

/// Plain IC3. In any case, it leaves what it has found to hold for ever at that level.
fn block(ic3: &mut Ic3<'_>, deadline: u64) -> Induction {
    let mut obligations = Obligations::default();
    let found = loop {
        match ic3.block_failures(&mut obligations, deadline) {
            Blocking::Reached(trace) => {
                break Induction::FailsWithin(ic3.context.problem.first_failure(&trace), Some(trace));
            }
            Blocking::OutOfBudget => break Induction::Unknown,
            Blocking::Done => ic3.open_frame(),
        }
        if let Some(level) = ic3.push_lemmas() {
            let inductive = ic3.frames.formula(level).count() - ic3.frames.at(FOREVER).len();
            let lemmas: Vec<Lemma> = ic3.frames.formula(level).take(inductive).cloned().collect();
            lemmas.into_iter().for_each(|lemma| ic3.add_lemma(FOREVER, lemma));
            return Induction::Holds(Vec::new());
        }
    };
    ic3.promote_inductive();
    found
}
