//! The depth-first search over legs.

use super::leg::{self, Frames, Reach};
use super::system::{Clauses, System};
use crate::base::tuning::liveness::rlive::*;
use crate::circuit::cnf::Encoder;
use crate::circuit::{BitTrace, Signal};
use crate::sat::{Answer, UNLIMITED};
use rustc_hash::FxHashMap;

/// States that stable steps leave only for an earlier shoal, and that have a recurring signal only in such a step.
#[derive(Clone, Debug)]
pub struct Shoal {
    pub clauses: Clauses,
    /// The position of that signal.
    pub starves: usize,
}

pub enum End {
    /// A run, and the step that it returns to.
    Lasso(BitTrace, usize),
    /// In the reachable states, which `invariant` holds, each stable step with the first recurring signal ends in a shoal.
    Proved {
        shoals: Vec<Shoal>,
        invariant: Clauses,
    },
    GaveUp,
}

/// A leg that has begun.
struct Leg {
    /// The step of the path at which it starts.
    start: usize,
    frames: Frames,
}

pub struct Search<'a, 'b> {
    system: &'a mut System<'b>,
    shoals: Vec<Shoal>,
    /// For each shoal: the signal that this step does not end in it.
    avoiding: Vec<Signal>,
    /// A solver for one stable step that avoids them all.
    stepper: Encoder,
    /// The path: each state, and the inputs of each step but the last.
    states: Vec<Vec<bool>>,
    inputs: Vec<Vec<bool>>,
    /// By recurring signal: the steps of the path in which it is 1.
    met: Vec<Vec<usize>>,
    /// By state of the path: its first step.
    first_visits: FxHashMap<Vec<bool>, usize>,
    /// All but the first, which starts in any initial state.
    legs: Vec<Leg>,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(system: &'a mut System<'b>) -> Self {
        let (stepper, met) = (system.solver(&system.stable), vec![Vec::new(); system.circuit.bads.len()]);
        let (shoals, avoiding, states, inputs, first_visits, legs) = Default::default();
        Self { system, shoals, avoiding, stepper, states, inputs, met, first_visits, legs }
    }

    pub fn run(mut self, detail: &dyn Fn(String)) -> End {
        let mut first_frames = Frames::new();
        let bits = self.system.circuit.latches.len() + self.system.circuit.inputs.len() + 100;
        for count in 1usize.. {
            if self.states.len() * bits > MOST_PATH_BITS {
                break;
            } else if count.is_power_of_two() {
                let (steps, shoals) = (self.inputs.len(), self.shoals.len());
                detail(format!("rlive: leg {count}, on a path of {steps} steps, with {shoals} shoals"));
            }
            let found = if self.legs.is_empty() {
                let all = [&self.system.stable[..], &self.avoiding, &self.system.circuit.bads[..1]].concat();
                let goal = self.system.circuit.aig.all(all);
                self.system.map(&[goal]);
                match leg::reach(self.system, None, &[], goal, &mut first_frames) {
                    Reach::Run(run) => Some(run),
                    Reach::Never(invariant) => return End::Proved { shoals: self.shoals, invariant },
                }
            } else {
                self.next_leg()
            };
            if let Some(loop_step) = found.and_then(|run| self.follow(&run)) {
                return End::Lasso(
                    BitTrace { start: self.states.swap_remove(0), inputs: self.inputs },
                    loop_step,
                );
            }
        }
        End::GaveUp
    }

    /// The run from the end of the path to the signal that has waited longest. If there is none, the path retreats.
    fn next_leg(&mut self) -> Option<BitTrace> {
        let wanted = (0..self.met.len()).min_by_key(|&position| self.met[position].last())?;
        let (goal, state) = (self.system.circuit.bads[wanted], self.states.last()?.clone());
        if let Some(inputs) = self.single_step(&state, goal) {
            return Some(BitTrace { start: state, inputs: vec![inputs] });
        }
        let required = [&self.system.stable[..], &self.avoiding].concat();
        match leg::reach(self.system, Some(&state), &required, goal, &mut self.legs.last_mut()?.frames) {
            Reach::Run(run) => Some(run),
            Reach::Never(invariant) => {
                self.add_shoal(Shoal {
                    clauses: leg::needed(self.system, invariant, &required, goal),
                    starves: wanted,
                });
                None
            }
        }
    }

    fn single_step(&mut self, state: &[bool], goal: Signal) -> Option<Vec<bool>> {
        let System { circuit, mapping, .. } = &*self.system;
        let latches = circuit.latches.iter().zip(state).map(|(latch, &value)| latch.signal ^ !value);
        let assumptions: Vec<Signal> = latches.chain([goal]).collect();
        (self.stepper.query(mapping, &assumptions, &[], UNLIMITED) == Answer::Sat)
            .then(|| circuit.inputs.iter().map(|&input| self.stepper.value(input).unwrap_or(false)).collect())
    }

    /// Adds `run` to the path, and begins a leg at its end. Stops at a state that closes a fair loop, and gives its step.
    fn follow(&mut self, run: &BitTrace) -> Option<usize> {
        if self.states.is_empty() {
            self.visit(run.start.clone());
        }
        let circuit = &self.system.circuit;
        let mut steps: Vec<(Vec<bool>, Vec<bool>)> = Vec::new();
        circuit.play(run, |values| {
            let holds = |signal: Signal| signal.pattern(values) & 1 == 1;
            let next = circuit.latches.iter().map(|latch| holds(latch.next));
            steps.push((circuit.bads.iter().copied().map(holds).collect(), next.collect()));
            self.system.meter.tick(3 * values.len() as u64);
            true
        });
        for ((recurring, next), inputs) in steps.into_iter().zip(&run.inputs) {
            let step = self.inputs.len();
            self.inputs.push(inputs.clone());
            self.met
                .iter_mut()
                .zip(recurring)
                .filter(|(_, is_met)| *is_met)
                .for_each(|(met, _)| met.push(step));
            let first = self.visit(next);
            if self.met.iter().all(|met| met.last() >= Some(&first)) {
                return Some(first);
            }
        }
        self.legs.push(Leg { start: self.inputs.len(), frames: Frames::new() });
        None
    }

    /// Adds `state` to the path. Gives the first step at which the path has it.
    fn visit(&mut self, state: Vec<bool>) -> usize {
        self.states.push(state.clone());
        *self.first_visits.entry(state).or_insert(self.states.len() - 1)
    }

    /// Takes back the legs that start in `shoal`.
    fn add_shoal(&mut self, shoal: Shoal) {
        let holding: Vec<Signal> =
            shoal.clauses.iter().map(|clause| self.system.holds_next(clause)).collect();
        let avoids = !self.system.circuit.aig.all(holding);
        self.system.map(&[avoids]);
        self.stepper.add_clause(&self.system.mapping, &[avoids]);
        self.avoiding.push(avoids);

        let positions: FxHashMap<Signal, usize> =
            self.system.circuit.latches.iter().map(|latch| latch.signal).zip(0..).collect();
        let contains = |state: &[bool]| {
            let holds = |literal: &Signal| state[positions[&literal.positive()]] != literal.is_negated();
            shoal.clauses.iter().all(|clause| clause.iter().any(holds))
        };
        let inside = self.legs.iter().position(|leg| contains(&self.states[leg.start]));
        self.legs.truncate(inside.expect("the last leg starts in its own invariant"));
        let kept = self.legs.last().map_or(0, |leg| leg.start + 1);
        for state in self.states.drain(kept..) {
            if self.first_visits.get(&state) >= Some(&kept) {
                self.first_visits.remove(&state);
            }
        }
        self.inputs.truncate(kept.saturating_sub(1));
        self.met.iter_mut().for_each(|met| met.truncate(met.partition_point(|&step| step + 1 < kept)));
        self.shoals.push(shoal);
    }
}
