//! Turns the solver's models into runs of the circuit, and refines the classes by them.
//!
//! A model sets only a few leaves. The others come from earlier runs, so the whole may break an
//! equality in an assumed step. If it does so in every lane, it refutes nothing.

use super::candidates::Candidates;
use super::frames::Place;
use super::runs::Runs;
use crate::base::tuning::simplify::{MOST_STEPS_AFTER_MODEL, QUIET_STEPS_AFTER_MODEL};
use crate::circuit::Signal;

pub struct Refutations {
    /// The number of steps in which the equalities are assumed. With none, runs start in an initial state.
    assumed: usize,
    /// By latch: 64 states that keep the equalities.
    states: Vec<u64>,
}

impl Refutations {
    pub fn new(assumed: usize, runs: &Runs) -> Self {
        let states = runs.circuit.latches.iter().map(|latch| latch.signal.pattern(&runs.values)).collect();
        Self { assumed, states }
    }

    /// Plays `model`, the leaves that are true at each step, up to step `last`, and runs on from there.
    /// If it refutes nothing, gives assumed equalities that it breaks. Only the `essential` ones can void a run.
    pub fn play(
        &mut self,
        model: &[(usize, Signal)],
        last: usize,
        essential: Option<&[bool]>,
        candidates: &mut Candidates,
        runs: &mut Runs,
    ) -> Option<Vec<Place>> {
        self.start(runs);
        let mut valid = !0;
        for step in 0..=last {
            if step > 0 {
                runs.advance();
            }
            model.iter().filter(|value| value.0 == step).for_each(|&(_, leaf)| runs.set(leaf));
            if step == 0 && self.assumed > 0 {
                for node in runs.circuit.latches.iter().map(|latch| latch.signal.node()) {
                    runs.values[node] = candidates.leaders()[node].pattern(&runs.values);
                }
            }
            runs.evaluate();
            if step < self.assumed {
                let kept = valid
                    & !candidates.broken_lanes(&runs.values, |node| essential.is_none_or(|set| set[node]));
                if kept == 0 {
                    return Some(first_broken(step, valid & valid.wrapping_neg(), candidates, runs));
                }
                valid = kept;
                if essential.is_some() {
                    candidates.refine(&runs.values, valid);
                }
            }
        }
        runs.refine(candidates, valid, QUIET_STEPS_AFTER_MODEL, MOST_STEPS_AFTER_MODEL);
        for (state, latch) in self.states.iter_mut().zip(&runs.circuit.latches) {
            *state = latch.signal.pattern(&runs.values) & valid | *state & !valid;
        }
        None
    }

    /// Sets the leaves of the first step. Latches are flipped at random: in the low lanes never, and in
    /// the high ones often.
    fn start(&mut self, runs: &mut Runs) {
        if self.assumed == 0 {
            runs.restart();
        } else {
            for (latch, state) in runs.circuit.latches.iter().zip(&self.states) {
                let random = runs.rng.word();
                let rare = if random & 0xf == 0 { 1 << (16 + (random >> 4) % 32) } else { 0 };
                runs.values[latch.signal.node()] = state ^ rare ^ random & 0xffff << 48;
            }
        }
        runs.draw_inputs();
    }
}

/// The nodes of the equalities that are broken in `lane`, though all below them hold.
fn first_broken(step: usize, lane: u64, candidates: &Candidates, runs: &Runs) -> Vec<Place> {
    let (mut spoilt, mut places) = (vec![false; runs.values.len()], Vec::new());
    for (node, leader) in candidates.leaders().iter().enumerate() {
        let below = spoilt[leader.node()]
            | runs.circuit.aig.operands(node).is_some_and(|[a, b]| spoilt[a.node()] | spoilt[b.node()]);
        let is_broken = (runs.values[node] ^ leader.pattern(&runs.values)) & lane != 0;
        if is_broken && !below {
            places.extend([(step, node), (step, leader.node())]);
        }
        spoilt[node] = below | is_broken;
    }
    places
}
