//! What an engine is given, and how it reports.

use super::frames::Lemma;
use super::ic3::Log;
use super::{Finding, FrameStats, Settings};
use crate::base::Meter;
use crate::circuit::cnf::Mapping;
use crate::circuit::{BitTrace, Circuit, Invariant, Signal};
use crate::cuts::Boundary;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The question: can the bad signal of any of `properties` become true?
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub circuit: &'a Circuit,
    pub mapping: &'a Mapping,
    pub properties: &'a [usize],
    pub boundaries: &'a [Boundary],
    /// The constants that the design mentions.
    pub constants: &'a [u128],
    /// Clauses over state that have held elsewhere, and may hold here.
    pub seeds: &'a [Vec<Signal>],
    pub settings: &'a Settings,
}

impl<'a> Problem<'a> {
    /// That of the first property of `circuit`, with nothing known of the design.
    pub fn plain(circuit: &'a Circuit, mapping: &'a Mapping, settings: &'a Settings) -> Self {
        Self { circuit, mapping, properties: &[0], boundaries: &[], constants: &[], seeds: &[], settings }
    }

    /// The number of steps of `trace` up to the first in which a property fails; all, if none does.
    pub fn first_failure(&self, trace: &BitTrace) -> usize {
        let mut steps = 0;
        self.circuit.play(trace, |values| {
            steps += 1;
            self.bads().all(|bad| bad.pattern(values) & 1 == 0)
        });
        steps
    }

    pub fn bads(&self) -> impl Iterator<Item = Signal> {
        self.properties.iter().map(|&property| self.circuit.bads[property])
    }
}

/// An engine's word that properties hold. It counts only once it is checked.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The problem's circuit, with any gates that the invariant needs added to its graph.
    pub circuit: Circuit,
    pub invariant: Invariant,
    /// The relations in the invariant, each with its signal.
    pub findings: Vec<(Signal, Finding)>,
}

/// How an engine's work ends.
#[derive(Clone, Debug)]
pub enum Conclusion {
    Proved(Box<Claim>),
    /// One of the properties, at least, fails on this run.
    Failed(BitTrace),
    /// It has reached its depth, or has nothing more to try.
    GaveUp,
}

#[derive(Clone, Debug)]
pub enum Event {
    /// A conclusion, or a result for some properties from an engine that goes on with the others.
    Concluded(Conclusion),
    /// The properties hold in this many steps.
    Safe(usize),
    Frames(Vec<FrameStats>),
    /// The relations known to hold so far.
    Learnt(Vec<Finding>),
    /// The name of the boundary that holds the proof back.
    HeldBack(String),
    Detail(String),
}

/// What moves the engines' shares of the work.
#[derive(Default)]
pub struct Priorities {
    /// Whether relations look like the key to the proof.
    pub is_promising: AtomicBool,
    /// Whether k-induction has failed at every depth up to the task's.
    pub is_past_depth: AtomicBool,
    /// How many queries plain IC3 has had answered, and the share that the scheduler gives bounded search for that.
    pub queries: AtomicU64,
    pub search_weight: AtomicU64,
}

/// What the engines on one problem share.
#[derive(Default)]
pub struct Exchange {
    /// The steps in which the properties hold, but for those that are retired.
    safe_steps: AtomicUsize,
    /// By bad signal: whether it has been settled.
    retired: Vec<AtomicBool>,
    pub priorities: Arc<Priorities>,
    /// Clauses that hold in every step before a property fails, as a claim about no property. They
    /// come with the number of properties, which only falls.
    facts: Mutex<Option<(usize, Arc<Claim>)>>,
    /// Clauses over latches that are inductive together, whatever the properties do.
    lemmas: Mutex<Vec<Lemma>>,
    /// The lemmas of all frames of the runs of IC3 that work as one.
    team: Mutex<Log>,
}

impl Exchange {
    pub fn new(safe_steps: usize, bads: usize) -> Self {
        let retired = (0..bads).map(|_| AtomicBool::new(false)).collect();
        Self { safe_steps: AtomicUsize::new(safe_steps), retired, ..Self::default() }
    }

    /// The searches for traces go on without `property`. If it has failed, the provers must be stopped first.
    pub fn retire(&self, property: usize) {
        self.retired[property].store(true, SeqCst);
    }

    pub fn safe_steps(&self) -> usize {
        self.safe_steps.load(SeqCst)
    }

    pub fn set_promising(&self, promising: bool) {
        self.priorities.is_promising.store(promising, Relaxed);
    }

    pub fn count_query(&self) {
        self.priorities.queries.fetch_add(1, Relaxed);
    }

    pub fn pass_depth(&self) {
        self.priorities.is_past_depth.store(true, Relaxed);
    }

    /// The facts that were shared last, whatever properties they rest on.
    pub fn latest_facts(&self) -> Option<Arc<Claim>> {
        self.facts.lock().unwrap_or_else(PoisonError::into_inner).as_ref().map(|(_, facts)| facts.clone())
    }

    pub fn team(&self) -> MutexGuard<'_, Log> {
        self.team.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn lemmas(&self) -> MutexGuard<'_, Vec<Lemma>> {
        self.lemmas.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One engine's view of a run.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub problem: Problem<'a>,
    pub exchange: &'a Exchange,
    pub meter: &'a Meter,
    pub report: &'a dyn Fn(Event),
}

impl Context<'_> {
    pub fn report_safe(&self, steps: usize) {
        if self.exchange.safe_steps.fetch_max(steps, SeqCst) < steps {
            (self.report)(Event::Safe(steps));
        }
    }

    /// The bad signals of the properties that are not retired.
    pub fn open_bads(&self) -> impl Iterator<Item = Signal> {
        let is_open = |&&property: &&usize| !self.exchange.retired[property].load(SeqCst);
        self.problem.properties.iter().filter(is_open).map(|&property| self.problem.circuit.bads[property])
    }

    pub fn facts(&self) -> Option<Arc<Claim>> {
        let shared = self.exchange.facts.lock().unwrap_or_else(PoisonError::into_inner).clone();
        shared.filter(|(properties, _)| *properties == self.problem.properties.len()).map(|(_, facts)| facts)
    }

    pub fn share_facts(&self, facts: Claim) {
        *self.exchange.facts.lock().unwrap_or_else(PoisonError::into_inner) =
            Some((self.problem.properties.len(), Arc::new(facts)));
    }

    pub fn detail(&self, line: String) {
        (self.report)(Event::Detail(line));
    }

    /// Whether `--mode bmc` asks for no more than the first `steps` steps.
    pub fn is_deep_enough(&self, steps: usize) -> bool {
        self.problem.settings.bounded && self.problem.settings.depth.is_some_and(|depth| steps >= depth)
    }
}
