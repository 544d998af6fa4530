//! Bounded search that loads a gate only once a failure rests on its value, and keeps those that refute the failures.
//!
//! A node that is not loaded is free. One that is on trial has its clauses behind a switch, and the solver's core says
//! which switches were needed.

mod causes;

use super::{Attempt, Design};
use crate::base::Meter;
use crate::base::tuning::engine::gate_abstraction::*;
use crate::circuit::{BitTrace, Signal};
use crate::sat::{Answer, Lit, Solver};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// A step, and a node.
type Place = (usize, usize);

pub enum Step {
    /// No run fails in it: with the gates that were kept before, or with more.
    Safe,
    Refined,
    Failed(BitTrace),
    Unknown,
}

/// What one switch turns on.
enum Trial {
    /// A latch, or a gate with those that only it reads.
    Nodes(Vec<usize>),
    Constraint(Signal),
}

/// Where a search begins.
pub enum Start {
    Reset,
    /// In any state. It leaves these nodes free: the inputs of the instances around the property.
    Anywhere(FxHashSet<usize>),
    /// Late in a failing run: at this step of it, and by latch with this value. Other latches are free.
    Late(usize, FxHashMap<usize, bool>),
}

pub struct Search<'a> {
    design: &'a Design,
    bad: Signal,
    start: Start,
    solver: Box<dyn Solver>,
    truth: Lit,
    /// By step, and node.
    lits: Vec<FxHashMap<usize, Lit>>,
    /// By node that is loaded: its switch, which is `truth` for one that is kept.
    switches: FxHashMap<usize, Lit>,
    trials: Vec<(Lit, Trial)>,
    /// By constraint of the design: its switch.
    constraints: Vec<Lit>,
    /// Those that the design has broken in a run that fails otherwise.
    broken: FxHashSet<usize>,
    /// The places that have a variable, and still lack the clauses of their trial.
    unconnected: Vec<Place>,
    /// Free nodes, each with a literal that gives it its usual value at one step. They are assumed while that leaves a failure.
    usual: Vec<(usize, Lit)>,
    unusual: FxHashSet<usize>,
    meter: &'a Meter,
}

impl<'a> Search<'a> {
    pub fn new(design: &'a Design, attempt: &Attempt, start: Start, meter: &'a Meter) -> Self {
        let mut solver = design.settings.backend.short(meter);
        let (truth, mut trials) = (solver.new_var().lit(), Vec::new());
        solver.add_clause(&[truth]);
        let switch = |constraint: &Signal| match attempt.constraints.contains(constraint) {
            true => truth,
            false => {
                trials.push((solver.new_var().lit(), Trial::Constraint(*constraint)));
                trials[trials.len() - 1].0
            }
        };
        let constraints = design.circuit.constraints.iter().map(switch).collect();
        let switches = attempt.kept.iter().map(|&node| (node, truth)).collect();
        let (lits, unconnected, usual, unusual, broken) = Default::default();
        let mut search = Self {
            design,
            bad: attempt.bad,
            start,
            solver,
            truth,
            lits,
            switches,
            trials,
            constraints,
            broken,
            unconnected,
            usual,
            unusual,
            meter,
        };
        // No failure rests on the last gates of what is given, since the property does not read them.
        attempt.given.iter().for_each(|given| search.try_from(given.node()));
        search
    }

    /// Whether most of what it has loaded is on trial, and only slows the solver down.
    pub fn is_cluttered(&self, attempt: &Attempt) -> bool {
        self.switches.len() > 2 * attempt.kept.len() + CLUTTER
    }

    /// Whether it starts in any state.
    fn is_inductive(&self) -> bool {
        matches!(self.start, Start::Anywhere(_))
    }

    /// Looks for a failure at step `last`.
    pub fn step(&mut self, last: usize, attempt: &mut Attempt, deadline: u64) -> Step {
        while self.lits.len() <= last {
            let step = self.lits.len() + if let Start::Late(first, _) = self.start { first } else { 0 };
            let tick = |&tick: &Signal| (tick.node(), self.truth ^ attempt.stalls.contains(&(step, tick)));
            self.lits.push(self.design.ticks.iter().map(tick).chain([(0, !self.truth)]).collect());
            for (index, &constraint) in self.design.circuit.constraints.iter().enumerate() {
                let holds = self.lit(self.lits.len() - 1, constraint);
                self.solver.add_clause(&[!self.constraints[index], holds]);
            }
            if let Some(holds) = attempt.given.map(|given| self.lit(self.lits.len() - 1, given)) {
                self.solver.add_clause(&[holds]);
            }
        }
        let is_inductive = self.is_inductive();
        for step in (0..last).filter(|_| is_inductive) {
            let bad = self.lit(step, self.bad);
            self.solver.add_clause(&[!bad]);
        }
        let (bad, mut switches) = (self.lit(last, self.bad), Vec::new());
        let (mut models, mut has_failed) = (0, false);
        loop {
            self.connect();
            let Some(budget) = deadline.checked_sub(self.meter.work()) else { return Step::Unknown };
            self.usual.retain(|(node, _)| !self.switches.contains_key(node) && !self.unusual.contains(node));
            let usual = self.usual.iter().map(|it| it.1).filter(|_| has_failed);
            let assumptions: Vec<Lit> =
                [bad].into_iter().chain(switches.iter().copied()).chain(usual).collect();
            match self.solver.query(&assumptions, &[], budget) {
                Answer::Unsat => {
                    let needed = self.usual.iter().filter(|it| has_failed && self.solver.failed(it.1));
                    let count = self.unusual.len();
                    self.unusual.extend(needed.map(|it| it.0));
                    if self.unusual.len() == count {
                        break;
                    }
                }
                Answer::Unknown => return Step::Unknown,
                Answer::Sat if !has_failed => has_failed = true,
                Answer::Sat if matches!(self.start, Start::Late(..)) && models == MODELS_FOR_AN_END => {
                    return Step::Unknown;
                }
                Answer::Sat => {
                    models += 1;
                    let mut causes = self.free_causes(last, models, attempt);
                    // Playing the run is much less work than finding the causes of all constraints.
                    if causes.is_empty() && self.note_broken(last) {
                        causes = self.free_causes(last, models, attempt);
                    }
                    if causes.is_empty() {
                        return Step::Failed(self.trace(last));
                    }
                    causes.into_iter().for_each(|node| self.try_from(node));
                }
            }
            switches = self.trials.iter().map(|trial| trial.0).collect();
        }
        // In the other order, the solver does without many switches.
        switches.retain(|&switch| self.solver.failed(switch));
        switches.reverse();
        let budget = deadline.saturating_sub(self.meter.work());
        if self.solver.query(&[&[bad], &switches[..]].concat(), &[], budget) == Answer::Unsat {
            switches.retain(|&switch| self.solver.failed(switch));
        }
        self.keep(switches.iter().copied().collect(), attempt);
        self.solver.add_clause(&[!bad]);
        attempt.searched_steps +=
            usize::from(last == attempt.searched_steps && matches!(self.start, Start::Reset));
        if self.design.ticks.is_empty() {
            attempt.safe_steps = attempt.safe_steps.max(attempt.searched_steps);
        }
        if switches.is_empty() { Step::Safe } else { Step::Refined }
    }

    fn keep(&mut self, needed: FxHashSet<Lit>, attempt: &mut Attempt) {
        for (switch, trial) in self.trials.extract_if(.., |trial| needed.contains(&trial.0)) {
            self.solver.add_clause(&[switch]);
            self.constraints.iter_mut().filter(|it| **it == switch).for_each(|it| *it = self.truth);
            match trial {
                Trial::Constraint(constraint) => attempt.constraints.push(constraint),
                Trial::Nodes(nodes) => {
                    self.switches.extend(nodes.iter().map(|&node| (node, self.truth)));
                    attempt.kept.extend(nodes);
                }
            }
        }
    }

    /// Puts `first` on trial, and some of what it reads.
    fn try_from(&mut self, first: usize) {
        let (mut roots, mut count) = (VecDeque::from([first]), 0);
        while let Some(root) = roots.pop_front().filter(|_| count < NODES_AHEAD) {
            if self.switches.contains_key(&root) || self.design.sources(root).next().is_none() {
                continue;
            }
            let (switch, mut nodes, mut done) = (self.solver.new_var().lit(), vec![root], 0);
            self.switches.insert(root, switch);
            while let Some(&node) = nodes.get(done) {
                done += 1;
                for source in self.design.sources(node).map(Signal::node) {
                    let is_own = self.design.readers[source] == 1
                        && self.design.circuit.aig.operands(source).is_some();
                    if is_own && nodes.len() < NODES_AHEAD && !self.switches.contains_key(&source) {
                        self.switches.insert(source, switch);
                        nodes.push(source);
                    } else {
                        roots.push_back(source);
                    }
                }
                let steps = (0..self.lits.len()).filter(|&step| self.lits[step].contains_key(&node));
                self.unconnected.extend(steps.map(|step| (step, node)));
            }
            count += nodes.len();
            self.meter.tick((nodes.len() * (100 + 20 * self.lits.len())) as u64);
            self.trials.push((switch, Trial::Nodes(nodes)));
        }
    }

    /// The signals that `node` reads at `step`, each with its own step.
    fn sources(&self, (step, node): Place) -> impl Iterator<Item = (usize, Signal)> + use<> {
        let earlier = step.checked_sub(usize::from(self.design.latch(node).is_some()));
        self.design.sources(node).filter_map(move |source| Some((earlier?, source)))
    }

    fn loaded(&self, step: usize, signal: Signal) -> Option<Lit> {
        Some(*self.lits[step].get(&signal.node())? ^ signal.is_negated())
    }

    /// The literals whose conjunction is at `place`, unless that is a latch that starts at any value.
    fn operands(&mut self, place @ (step, node): Place) -> Option<[Lit; 2]> {
        if let Some(latch) = self.design.latch(node).filter(|_| step == 0) {
            let init = match &self.start {
                Start::Reset => latch.init,
                Start::Anywhere(_) => None,
                Start::Late(_, state) => state.get(&node).copied(),
            };
            return init.map(|init| [self.truth ^ !init, self.truth]);
        }
        let mut operands = [self.truth; 2];
        self.sources(place)
            .zip(&mut operands)
            .for_each(|((step, source), lit)| *lit = self.lit(step, source));
        Some(operands)
    }

    fn lit(&mut self, step: usize, signal: Signal) -> Lit {
        let mut pending =
            Vec::from_iter(self.loaded(step, signal).is_none().then_some((step, signal.node())));
        while let Some(&place @ (step, node)) = pending.last() {
            let switch = self.switches.get(&node).copied();
            let is_kept = switch == Some(self.truth);
            if let Some((step, source)) =
                self.sources(place).find(|it| is_kept && self.loaded(it.0, it.1).is_none())
            {
                pending.push((step, source.node()));
                continue;
            }
            self.unconnected.extend(switch.filter(|_| !is_kept).map(|_| place));
            let lit = match is_kept.then(|| self.operands(place)).flatten() {
                Some(operands) if operands.contains(&!self.truth) => !self.truth,
                Some([truth, other] | [other, truth]) if truth == self.truth => other,
                Some([a, b]) => {
                    let gate = self.solver.new_var().lit();
                    let clauses: [&[Lit]; 3] = [&[!gate, a], &[!gate, b], &[gate, !a, !b]];
                    self.solver.define(gate.var(), &mut clauses.into_iter());
                    gate
                }
                None => self.solver.new_var().lit(),
            };
            let is_cut = switch.is_none() && self.design.sources(node).next().is_some();
            // Until the reset has taken effect, any value is usual.
            let usual = self.design.usual_value(node).filter(|_| is_cut && step >= 1);
            self.usual.extend(usual.map(|value| (node, lit ^ !value)));
            self.lits[step].insert(node, lit);
            self.meter.tick(150);
            pending.pop();
        }
        self.loaded(step, signal).expect("it was loaded above")
    }

    fn connect(&mut self) {
        while let Some(place @ (step, node)) = self.unconnected.pop() {
            let (gate, off) = (self.lits[step][&node], !self.switches[&node]);
            if let Some([a, b]) = self.operands(place) {
                self.solver.add_clause(&[off, !gate, a]);
                self.solver.add_clause(&[off, !gate, b]);
                self.solver.add_clause(&[off, gate, !a, !b]);
            }
        }
    }

    fn value(&self, step: usize, signal: Signal) -> Option<bool> {
        self.solver.value(self.loaded(step, signal)?)
    }

    /// Plays the solver's model on the design, if it starts at the reset. Says whether that breaks further constraints.
    fn note_broken(&mut self, last: usize) -> bool {
        let (circuit, count) = (&self.design.circuit, self.broken.len());
        if matches!(self.start, Start::Reset) && count < circuit.constraints.len() {
            circuit.play(&self.trace(last), |values| {
                let is_broken = |index: &usize| circuit.constraints[*index].pattern(values) & 1 == 0;
                self.broken.extend((0..circuit.constraints.len()).filter(is_broken));
                self.meter.tick(2 * values.len() as u64);
                true
            });
        }
        self.broken.len() > count
    }

    fn trace(&self, last: usize) -> BitTrace {
        let (circuit, is_set) = (&self.design.circuit, |step, leaf| self.value(step, leaf) == Some(true));
        BitTrace {
            start: circuit
                .latches
                .iter()
                .map(|latch| latch.init.unwrap_or(is_set(0, latch.signal)))
                .collect(),
            inputs: (0..=last)
                .map(|step| circuit.inputs.iter().map(|&it| is_set(step, it)).collect())
                .collect(),
        }
    }
}
