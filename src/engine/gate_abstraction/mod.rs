//! Proves one property of a large design on the few gates that matter to it, at a cost that follows their number.
//!
//! Every other wire is cut. Bounded search finds the gates that rule out the failures of the first steps (Mishchenko et
//! al., "GLA: Gate-Level Abstraction Revisited"), and induction is tried on those. A failure there sends it back to the
//! search. What induction has learnt on one part holds of the design, and is offered on every later part.

mod induction;
mod library;
mod scopes;
mod search;
mod widening;

use super::simulation::Runs;
use super::{Claim, Engine, Settings, Technique};
use crate::base::Meter;
use crate::base::tuning::engine::gate_abstraction::*;
use crate::circuit::{BitTrace, Circuit, Invariant, Latch, Signal};
use crate::cuts::{Roots, Subsystem};
use crate::model::Model;
use induction::Induction;
use library::Library;
use rustc_hash::{FxHashMap, FxHashSet};
use scopes::Scopes;
use search::{Search, Start, Step};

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
    /// The inputs that say whether a clock ticks, where several are independent.
    ticks: Vec<Signal>,
    /// By node: the constraints that read it through few gates.
    assumed: FxHashMap<usize, Vec<usize>>,
    scopes: Scopes,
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
    /// The name of the property, which says where it is.
    name: String,
    /// The steps in which it holds with those, and the steps that bounded search has been through.
    pub safe_steps: usize,
    searched_steps: usize,
    /// Whether the gates may yet be found with which it is inductive from any state.
    may_be_local: bool,
    /// The clocks that stand still in the failure that bounded search is to refute, each with its step.
    stalls: Vec<(usize, Signal)>,
    /// The step that bounded search looks at next, unless it is the turn of induction.
    suspect: Option<usize>,
    /// Whether assumptions come last in the search. Those about an antecedent mostly only put its match off.
    pub shuns_assumptions: bool,
    /// Whether its last turn has ended in a search that had loaded far more than it keeps.
    pub is_astray: bool,
}

impl Attempt {
    /// At the property that `bad`, a signal of the design, is never true.
    pub fn new(name: &str, bad: Signal, given: Option<Signal>) -> Self {
        Self {
            bad,
            given,
            kept: FxHashSet::default(),
            constraints: Vec::new(),
            name: name.to_owned(),
            safe_steps: 0,
            searched_steps: 0,
            may_be_local: true,
            stalls: Vec::new(),
            suspect: Some(0),
            is_astray: false,
            shuns_assumptions: false,
        }
    }

    /// The steps that it has looked at.
    pub fn depth(&self) -> usize {
        self.safe_steps.max(self.searched_steps)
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
    pub fn new(model: &Model, circuit: &Circuit, settings: &Settings, meter: &Meter) -> Self {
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
        let words = scopes::words_by_name(circuit);
        let ticks = model.timing.moves.iter().filter_map(|name| *words.get(name.as_str())?.bits.first()?);
        let ticks =
            ticks.filter(|tick| settings.uses(Technique::Lockstep) && inputs.contains(tick)).collect();
        let scopes =
            if settings.uses(Technique::Locality) { Scopes::new(model, &words) } else { Scopes::default() };
        let (aig, inputs, latches) = (aig.without_hashing(), inputs.clone(), latches.clone());
        let circuit =
            Circuit { aig, inputs, latches, constraints: constraints.clone(), ..Circuit::default() };
        let mut design = Self {
            assumed: FxHashMap::default(),
            circuit,
            readers,
            latches: indices,
            seen,
            ticks,
            scopes,
            library: Library::default(),
            settings: settings.clone(),
        };
        for (index, constraint) in design.circuit.constraints.iter().enumerate() {
            let nodes = design.nearest_sources(constraint.node());
            meter.tick(100 * nodes.len() as u64);
            nodes.into_iter().for_each(|node| design.assumed.entry(node).or_default().push(index));
        }
        design
    }

    /// `root` and the first nodes behind it, but for what all the design reads, such as a reset.
    fn nearest_sources(&self, root: usize) -> Vec<usize> {
        let (mut nodes, mut seen, mut done) = (vec![root], FxHashSet::from_iter([root]), 0);
        while let Some(&node) = nodes.get(done).filter(|_| nodes.len() < ASSUMED_NODES) {
            let sources = self.sources(node).map(Signal::node);
            nodes.extend(sources.filter(|&it| self.readers[it] < u8::MAX && seen.insert(it)));
            done += 1;
        }
        nodes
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
        // From reset, a failure is soonest refuted by logic that has not got going yet, which is no reason that lasts.
        if attempt.may_be_local && self.settings.uses(Technique::Locality) {
            let start = Start::Anywhere(self.scopes.inputs_around(&attempt.name));
            let mut search = Search::new(self, attempt, start, meter);
            let found = search.step(LAST_STEPS, attempt, meter.work() + budget / LOCAL_SHARE);
            attempt.may_be_local = matches!(found, Step::Unknown);
        }
        let (mut search, mut tried) = (Search::new(self, attempt, Start::Reset, meter), None);
        attempt.is_astray = false;
        loop {
            if let Some(finding) = self.search_suspects(&mut search, attempt, deadline, meter) {
                return finding;
            }
            let system = self.subsystem(attempt);
            let (steps, trace) = match self.induce(&system, attempt, deadline, meter) {
                (Induction::Holds(clauses), circuit) => {
                    let invariant = Invariant { clauses, properties: vec![0], ..Invariant::default() };
                    return Finding::Proved(Box::new((
                        system,
                        Claim { circuit, invariant, findings: Vec::new() },
                    )));
                }
                (Induction::FailsWithin(steps, trace), _) => (steps, trace),
                (Induction::Unknown, _) => {
                    attempt.stalls.clear();
                    return Finding::Open;
                }
            };
            // All clocks tick at once in the search, unless that has left this failure.
            let had_stalls = !std::mem::take(&mut attempt.stalls).is_empty();
            if tried.replace(attempt.kept.len()) == Some(attempt.kept.len()) {
                attempt.stalls = self.stalls(&system, &trace);
            }
            let is_deep = steps > attempt.searched_steps + FIRST_STEPS;
            if !is_deep || !self.widen(&system, (steps, &trace), attempt, deadline, meter) {
                attempt.suspect = Some(steps - 1);
            }
            if is_deep || had_stalls || !attempt.stalls.is_empty() {
                search = Search::new(self, attempt, Start::Reset, meter);
            }
        }
    }

    /// Searches step by step until one needs no further gates. Gives a finding if the turn ends there.
    fn search_suspects<'a>(
        &'a self,
        search: &mut Search<'a>,
        attempt: &mut Attempt,
        deadline: u64,
        meter: &'a Meter,
    ) -> Option<Finding> {
        while let Some(step) = attempt.suspect {
            let (kept, found) = (attempt.kept.len(), search.step(step, attempt, deadline));
            attempt.suspect = match found {
                Step::Safe if step + 1 >= FIRST_STEPS => None,
                Step::Safe | Step::Refined => Some(step + 1),
                Step::Failed(trace) => return Some(Finding::Failed(trace)),
                Step::Unknown => {
                    attempt.is_astray = search.is_cluttered(attempt);
                    return Some(Finding::Open);
                }
            };
            let refined = attempt.kept.len();
            if refined > kept {
                widening::add_feedback(self, &self.subsystem(attempt), &mut attempt.kept, meter);
            }
            if attempt.kept.len() > refined || search.is_cluttered(attempt) {
                *search = Search::new(self, attempt, Start::Reset, meter);
            }
        }
        None
    }

    /// Keeps more nodes after a deep `failure` of `system`, which is its steps and its run. Says whether they have a reason.
    fn widen(
        &self,
        system: &Subsystem,
        failure: (usize, &BitTrace),
        attempt: &mut Attempt,
        deadline: u64,
        meter: &Meter,
    ) -> bool {
        let ((steps, trace), kept) = (failure, attempt.kept.len());
        widening::add_inner_logic(self, system, &mut attempt.kept, meter);
        if attempt.kept.len() == kept {
            let last = (steps - 1).min(LAST_STEPS);
            let first = steps - 1 - last;
            let start = Start::Late(first, state_at(system, trace, first));
            Search::new(self, attempt, start, meter).step(last, attempt, deadline);
        }
        let has_reason = attempt.kept.len() > kept;
        if !has_reason {
            widening::add_nearest(self, system, &mut attempt.kept);
        }
        has_reason
    }

    /// The clocks that stand still in `trace`, a run of `system`, each with its step.
    fn stalls(&self, system: &Subsystem, trace: &BitTrace) -> Vec<(usize, Signal)> {
        let mut stalls = Vec::new();
        for &tick in &self.ticks {
            let input = system.circuit.inputs.iter().position(|&it| Some(it) == system.copies.get(tick));
            let steps = trace.inputs.iter().enumerate().filter(|it| input.is_some_and(|input| !it.1[input]));
            stalls.extend(steps.map(|(step, _)| (step, tick)));
        }
        stalls
    }

    fn subsystem(&self, attempt: &Attempt) -> Subsystem {
        let assumed = Vec::from_iter(attempt.given.map(|given| (given, false)));
        let (roots, is_kept) = (Roots { goals: vec![!attempt.bad], assumed, ..Roots::default() }, |it| {
            attempt.kept.contains(&it)
        });
        Subsystem::of_gates(&self.circuit, &roots, &attempt.constraints, is_kept, |node| self.latch(node))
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
