//! Proof obligations: states that must be shown unreachable, traced back frame by frame.

use super::lift::Lifted;
use super::{Ic3, Role};
use crate::base::tuning::engine::block::*;
use crate::circuit::{BitTrace, Signal};
use crate::engine::frames::{Lemma, Origin};
use crate::sat::Answer;
use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

struct Obligation {
    /// Every state in `lifted.latches` and `lifted.positions` reaches the successor, or the goal, under `lifted.free`.
    lifted: Lifted,
    /// The latches, and more that is true of the state that was found.
    cube: Lemma,
    successor: Option<Rc<Obligation>>,
    distance: usize,
    tries: Cell<f32>,
}

impl Obligation {
    fn new((lifted, facts): (Lifted, Vec<Signal>), successor: Option<Rc<Self>>) -> Rc<Self> {
        let cube = Lemma::excluding([&lifted.latches[..], &facts].concat(), Origin::Induction);
        let distance = successor.as_ref().map_or(0, |successor| successor.distance + 1);
        Rc::new(Self { lifted, cube, successor, distance, tries: Cell::new(0.0) })
    }

    fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |obligation| obligation.successor.as_deref())
    }
}

/// A chain can be too long to drop by recursion.
impl Drop for Obligation {
    fn drop(&mut self) {
        let mut next = self.successor.take();
        while let Some(mut last_use) = next.and_then(Rc::into_inner) {
            next = last_use.successor.take();
        }
    }
}

/// The open obligations of one goal: the lowest level first, then the furthest from the goal.
#[derive(Default)]
pub struct Obligations {
    queue: BTreeMap<(usize, Reverse<usize>, Reverse<u64>), Rc<Obligation>>,
    added: u64,
}

impl Obligations {
    fn add(&mut self, level: usize, obligation: Rc<Obligation>) {
        self.added += 1;
        self.queue.insert((level, Reverse(obligation.distance), Reverse(self.added)), obligation);
    }

    fn take_up_to(&mut self, top: usize) -> Option<(usize, Rc<Obligation>)> {
        let first = self.queue.first_entry().filter(|first| first.key().0 <= top)?;
        Some((first.key().0, first.remove()))
    }
}

pub enum Blocking {
    /// No state of the frame meets the goal.
    Done,
    /// A run from an initial state. Its last step holds the inputs that the goal reads of the step after.
    Reached(BitTrace),
    OutOfBudget,
}

impl Ic3<'_> {
    /// Strengthens the frames until no state of the last one leads to a failure, or the meter passes `deadline`.
    pub fn block_failures(&mut self, obligations: &mut Obligations, deadline: u64) -> Blocking {
        let (top, goal) = (self.frames.top(), self.failure);
        loop {
            match self.discharge(obligations, deadline) {
                Blocking::Done => self.drop_stale_solvers(),
                other => return other,
            }
            let assumptions = [&self.given_ahead[..], &[goal]].concat();
            match self.query(top, &assumptions, &[], deadline.saturating_sub(self.context.meter.work())) {
                Answer::Sat => {
                    let found = self.lift(top, &[goal]);
                    self.enqueue(obligations, top, found, None);
                }
                Answer::Unsat => return Blocking::Done,
                Answer::Unknown => return Blocking::OutOfBudget,
            }
        }
    }

    /// Tries to make `lemma`, which holds in the initial states, hold in the last frame.
    pub fn pursue(&mut self, lemma: Lemma, deadline: u64) -> Blocking {
        let mut obligations = Obligations::default();
        let lifted = Lifted { latches: lemma.cube().to_vec(), ..Lifted::default() };
        obligations.add(self.frames.top(), Obligation::new((lifted, Vec::new()), None));
        self.discharge(&mut obligations, deadline)
    }

    /// Queues a state that was found, unless a lazy lemma rules it out.
    fn enqueue(
        &mut self,
        obligations: &mut Obligations,
        level: usize,
        found: (Lifted, Vec<Signal>),
        successor: Option<Rc<Obligation>>,
    ) {
        if !self.activate(|relation| found.1.contains(&!relation)) {
            obligations.add(level, Obligation::new(found, successor));
        }
    }

    /// Works off the obligations up to the last frame.
    fn discharge(&mut self, obligations: &mut Obligations, deadline: u64) -> Blocking {
        let top = self.frames.top();
        // A trace that is longer than its frames would pass the depth of `--mode bmc`.
        let may_run_deep = !self.context.problem.settings.bounded;
        while let Some(budget) = deadline.checked_sub(self.context.meter.work()) {
            self.trade_with_team();
            let Some((level, obligation)) = obligations.take_up_to(top) else { return Blocking::Done };
            if !self.system.excludes_initial(&obligation.lifted.latches) {
                obligations.queue.clear();
                match self.trace_or_reveal(&obligation) {
                    Some(trace) => return Blocking::Reached(trace),
                    None => continue,
                }
            }
            self.context
                .meter
                .tick(1_000 + 3 * (level..=top).map(|level| self.frames.at(level).len() as u64).sum::<u64>());
            let blocked_up_to = match self.frames.level_of(&obligation.cube, level) {
                Some(known) => known,
                None if obligation.tries.get() > MOST_TRIES => continue,
                None => {
                    obligation.tries.set(obligation.tries.get() + 1.0);
                    let cube = obligation.cube.cube();
                    let answer = self.find_step(level - 1, cube, true, budget.max(LEAST_BUDGET));
                    if answer == Answer::Sat {
                        let found = self.predecessor(level - 1, &obligation.lifted.latches);
                        self.enqueue(obligations, level - 1, found, Some(obligation.clone()));
                    }
                    if answer != Answer::Unsat {
                        obligations.add(level, obligation);
                        continue;
                    }
                    self.met_hard_query = false;
                    self.learn(level, cube)
                }
            };
            if may_run_deep && blocked_up_to <= top {
                obligation
                    .tries
                    .set(obligation.tries.get() * TRIES_DECAY.powi((blocked_up_to + 1 - level) as i32));
                obligations.add(blocked_up_to + 1, obligation);
            }
        }
        Blocking::OutOfBudget
    }

    /// Computes the gates in `values`, a state of `obligation` with its inputs, and says whether they lead on. They may
    /// not if its pointers have their distance but stand elsewhere, and then later obligations keep their positions.
    fn takes_step(&mut self, obligation: &Obligation, values: &mut [u64]) -> bool {
        let mut moved = obligation.lifted.positions.clone();
        moved.retain(|literal| literal.pattern(values) & 1 == 0);
        if moved.is_empty() {
            self.context.problem.circuit.aig.simulate(values);
            return true;
        }
        self.system.circuit.aig.simulate(values);
        let targets = obligation.successor.as_ref().map_or(vec![self.failure], |successor| {
            successor.lifted.latches.iter().map(|&literal| self.system.next(literal)).collect()
        });
        let leads_on = targets.iter().chain(&self.enforced).all(|target| target.pattern(values) & 1 == 1);
        if !leads_on {
            self.keep_positions(&moved);
        }
        leads_on
    }

    /// The run through the chain from `first`, which has an initial state. If it needs a hidden latch
    /// to take a value that it does not take, the run is false, and such latches are revealed.
    fn trace_or_reveal(&mut self, first: &Obligation) -> Option<BitTrace> {
        let circuit = self.context.problem.circuit;
        let mut values = vec![0; self.system.circuit.aig.size()];
        let set =
            |values: &mut [u64], literal: Signal| values[literal.node()] = u64::from(!literal.is_negated());
        first
            .lifted
            .latches
            .iter()
            .chain(&first.lifted.free)
            .chain(&first.lifted.positions)
            .for_each(|&literal| set(&mut values, literal));
        circuit
            .latches
            .iter()
            .filter_map(|latch| Some(latch.signal ^ !latch.init?))
            .for_each(|literal| set(&mut values, literal));
        let is_true = |values: &[u64], signal: Signal| signal.pattern(values) & 1 == 1;
        let start = circuit.latches.iter().map(|latch| is_true(&values, latch.signal)).collect();
        let (mut inputs, mut wrong, mut broken) = (Vec::new(), Vec::new(), Vec::<Signal>::new());
        for obligation in first.chain() {
            for &literal in &obligation.lifted.free {
                if self.system.role(literal.node()) == Role::Input {
                    set(&mut values, literal);
                } else if !is_true(&values, literal) {
                    wrong.push(literal);
                }
            }
            if !wrong.is_empty() {
                break;
            }
            inputs.push(circuit.inputs.iter().map(|&input| is_true(&values, input)).collect());
            if !self.takes_step(obligation, &mut values) {
                return None;
            }
            if broken.is_empty() {
                broken.extend(self.system.circuit.constraints.iter().filter(|&&constraint| {
                    !is_true(&values, constraint) && !self.enforced.contains(&constraint)
                }));
            }
            circuit.advance(&mut values, 1);
            self.context.meter.tick(3 * circuit.aig.size() as u64);
        }
        wrong.iter().for_each(|&latch| self.system.set_hidden(latch, false));
        let hidden = circuit
            .latches
            .iter()
            .filter(|latch| self.system.role(latch.signal.node()) == Role::Hidden)
            .count();
        // With most latches revealed, hiding the rest saves less than their false traces cost.
        if !wrong.is_empty() && 2 * hidden < circuit.latches.len() {
            circuit.latches.iter().for_each(|latch| self.system.set_hidden(latch.signal, false));
        }
        broken.iter().for_each(|&constraint| self.enforce(constraint));
        let ahead = |&input: &Signal| self.system.try_next(input).is_some_and(|copy| is_true(&values, copy));
        inputs.push(circuit.inputs.iter().map(ahead).collect());
        (wrong.is_empty() && broken.is_empty()).then_some(BitTrace { start, inputs })
    }
}
