//! The runs from a circuit's initial states, in a solver, for bounded search.
//!
//! Three things keep the formula small. [`Steps`] spreads the constants of the initial state. Each step's
//! constraints are read for constants and equalities, which are spread too. And only the cones that are
//! asked about go on to the solver, through a [`Sweeper`] that merges equal gates of all steps.

mod facts;
mod steps;

use super::cnf::{Encoder, Mapping};
use super::sweeper::Sweeper;
use super::{BitTrace, Circuit, Latch, Signal};
use crate::base::Meter;
use crate::base::tuning::circuit::unrolling::*;
use crate::sat::{Answer, Backend};
use facts::Fact;
use steps::Steps;

/// The settings of a run that concern an unrolling.
#[derive(Clone, Copy)]
pub struct Techniques {
    pub backend: Backend,
    pub seed: u64,
    /// Whether gates are built from the constraints' facts, are swept, and are mapped to tables.
    pub spreads: bool,
    pub sweeps: bool,
    pub maps: bool,
}

pub struct Unrolling<'a> {
    circuit: &'a Circuit,
    techniques: Techniques,
    steps: Steps<'a>,
    sweeper: Sweeper,
    /// By node of the steps' graph: its signal in the sweeper's. And the way back.
    images: Vec<Signal>,
    origins: Vec<Signal>,
    /// What the solver has been told, in the sweeper's graph.
    required: Vec<Fact>,
    mapping: Mapping,
    encoder: Encoder,
    /// The work of the built-in solver, for as long as that is in use.
    spent: Option<u64>,
    meter: Meter,
}

impl<'a> Unrolling<'a> {
    pub fn new(circuit: &'a Circuit, techniques: Techniques, meter: &Meter) -> Self {
        let Techniques { backend, seed, sweeps, maps, .. } = techniques;
        let (mut sweeper, mut mapping) = (Sweeper::new(backend, seed, meter), Mapping::new(!maps));
        sweeper.allowance = if sweeps { FIRST_SWEEP } else { 0 };
        mapping.is_hasty = true;
        let is_builtin = backend == Backend::Builtin;
        Self {
            circuit,
            techniques,
            steps: Steps::new(circuit, meter),
            sweeper,
            images: vec![Signal::FALSE],
            origins: vec![Signal::FALSE],
            required: Vec::new(),
            mapping,
            encoder: Encoder::new(if is_builtin { backend.short(meter) } else { backend.long(meter) }),
            spent: is_builtin.then_some(0),
            meter: meter.clone(),
        }
    }

    /// Requires that `signals` are true at `step`.
    pub fn require(&mut self, step: usize, signals: &[Signal]) {
        for round in 1..=MOST_ROUNDS {
            self.steps.keep();
            let copies = signals.iter().map(|&signal| self.steps.copy(step, signal)).collect();
            let mut facts = facts::of(&self.steps.graph, copies);
            let rank = |fact: &Fact| facts::rank(&self.steps.graph, fact);
            let (least, count) = (facts.iter().map(rank).min(), facts.len());
            facts
                .retain(|fact| round == MOST_ROUNDS || !self.techniques.spreads || Some(rank(fact)) == least);
            let known = self.required.len();
            let images = self.load(facts.as_flattened());
            self.required.extend(images.chunks(2).map(|pair| [pair[0], pair[1]]));
            self.tell_solver(known);
            if self.techniques.spreads {
                facts.iter().for_each(|&[a, b]| self.steps.merge(a, b));
                if facts.len() < count || least < Some(2) {
                    self.steps.forget();
                }
            }
            if facts.len() == count {
                break;
            }
        }
    }

    fn tell_solver(&mut self, first: usize) {
        for &[a, b] in &self.required[first..] {
            self.encoder.add_clause(&self.mapping, &[a, !b]);
            self.encoder.add_clause(&self.mapping, &[!a, b]);
        }
    }

    /// Whether one of `signals` can be true at `step`.
    ///
    /// Most queries on a large circuit are easy, and CaDiCaL takes longer to load one than the built-in solver
    /// to answer it. So that one goes first, until it has had a few times the work that the loading would take.
    pub fn meet_any(&mut self, step: usize, signals: &[Signal], budget: u64) -> Answer {
        let copies: Vec<Signal> = signals.iter().map(|&signal| self.steps.copy(step, signal)).collect();
        let mut images = self.load(&copies);
        images.retain(|&image| image != Signal::FALSE);
        if images.is_empty() {
            return Answer::Unsat;
        }
        let (assumptions, clause) =
            if images.len() == 1 { (&images[..], &[][..]) } else { (&[][..], &images[..]) };
        if let Some(spent) = self.spent {
            self.encoder.lits(&self.mapping, &images);
            let most = BUILTIN + BUILTIN_FOR_A_NODE * self.sweeper.graph.size() as u64;
            let (start, left) = (self.meter.work(), most.saturating_sub(spent));
            let answer = self.encoder.query(&self.mapping, assumptions, clause, left.min(budget));
            self.spent = Some(spent + self.meter.work() - start);
            if answer != Answer::Unknown || budget < left {
                return answer;
            }
            (self.spent, self.encoder) = (None, Encoder::new(self.techniques.backend.long(&self.meter)));
            self.tell_solver(0);
        }
        self.encoder.query(&self.mapping, assumptions, clause, budget)
    }

    /// The images of `roots`, which are of the steps' graph.
    fn load(&mut self, roots: &[Signal]) -> Vec<Signal> {
        let Self { steps, sweeper, images, origins, .. } = self;
        images.resize(steps.graph.size(), Signal::NONE);
        let (mut cone, mut pending): (Vec<usize>, Vec<Signal>) = (Vec::new(), roots.to_vec());
        while let Some(node) = pending.pop().map(Signal::node) {
            if images[node] == Signal::NONE {
                images[node] = Signal::FALSE;
                cone.push(node);
                pending.extend(steps.graph.operands(node).into_iter().flatten());
            }
        }
        cone.sort_unstable();
        for node in cone {
            let own = match steps.graph.operands(node) {
                Some([a, b]) => sweeper.graph.and(a.through(images), b.through(images)),
                None => sweeper.leaf(steps.origins[node].into()),
            };
            origins.resize(sweeper.graph.size(), Signal::of_node(node));
            images[node] = sweeper.merged(own);
            steps.merge(Signal::of_node(node), images[node].through(origins));
            self.meter.tick(100);
        }
        let roots: Vec<Signal> = roots.iter().map(|root| root.through(images)).collect();
        self.mapping.extend(&self.sweeper.graph, roots.iter().copied(), &self.meter);
        roots
    }

    /// The first `steps` steps of the solver's model.
    pub fn trace(&self, steps: usize) -> BitTrace {
        let value = |step: usize, leaf: Signal| {
            let copy = self.steps.copied(step, leaf)?;
            let image = *self.images.get(copy.node()).filter(|&&image| image != Signal::NONE)?;
            self.encoder.value(image ^ copy.is_negated())
        };
        let start = |latch: &Latch| latch.init.or_else(|| value(0, latch.signal)).unwrap_or(false);
        let inputs =
            |step| self.circuit.inputs.iter().map(|&input| value(step, input) == Some(true)).collect();
        BitTrace {
            start: self.circuit.latches.iter().map(start).collect(),
            inputs: (0..steps).map(inputs).collect(),
        }
    }
}
