//! Runs of a miter from the end of its first reset, in which the paired registers may take random values.
//!
//! Real runs seldom reach most of a design. Registers that are paired by name feed the same logic on both sides,
//! whatever values they have.

use super::Comparison;
use super::miter::Miter;
use super::partners::{Fate, Partners};
use super::probe::Probe;
use crate::base::tuning::equiv::LONGEST_RESET;
use crate::base::{Meter, Result};
use crate::circuit::{Runs, Signal};
use crate::model::NodeId;

pub struct Scrambled {
    pub probe: Probe,
    starting: Signal,
    /// Latches of the second design, each with the one that has the reference's difference from it.
    pairs: Vec<[Signal; 2]>,
}

impl Scrambled {
    /// The states of both designs are watched too.
    pub fn new(
        comparison: &Comparison,
        partners: &Partners,
        miter: &Miter,
        watched: impl Iterator<Item = NodeId>,
        meter: &Meter,
    ) -> Result<Self> {
        let ([reference, second], starting) = (&comparison.designs, comparison.environment.starting);
        let theirs = |state: usize| miter.against[second.states[state].node.index()];
        let states = miter.stored.iter().chain(&miter.flags).flatten().copied();
        let watched = watched.chain(states).chain((0..second.states.len()).map(theirs)).chain([starting]);
        let (probe, mut pairs) = (Probe::new(miter, watched, meter)?, Vec::new());
        for (index, (state, stored)) in reference.states.iter().zip(&miter.stored).enumerate() {
            let Some(stored) = stored.filter(|&stored| stored != miter.values[state.node.index()]) else {
                continue;
            };
            for (partner, &difference) in
                partners.of(index).unwrap_or_default().iter().zip(probe.bits(stored))
            {
                let place =
                    partner.bit.filter(|it| partner.fate != Fate::Stays && !partners.mirrors.has(it.0));
                pairs.extend(place.map(|(state, bit)| [probe.bits(theirs(state))[bit as usize], difference]));
            }
        }
        Ok(Self { starting: probe.bits(starting)[0], probe, pairs })
    }

    /// In each lane, the reset has just ended.
    pub fn runs<'a>(&'a self, meter: &'a Meter) -> Runs<'a> {
        let mut runs = Runs::new(&self.probe.circuit, 0, meter);
        for _ in 0..LONGEST_RESET {
            let lanes @ 1.. = self.starting.pattern(&runs.values) else { break };
            self.probe.circuit.advance(&mut runs.values, lanes);
            runs.draw_inputs();
            runs.evaluate();
        }
        runs
    }

    /// Gives the paired registers random values, and computes the step.
    pub fn scramble(&self, runs: &mut Runs) {
        for [theirs, difference] in &self.pairs {
            (runs.values[theirs.node()], runs.values[difference.node()]) = (runs.rng.word(), 0);
        }
        runs.evaluate();
    }
}
