//! Runs of a miter from the end of its first reset, in which the paired registers may take random values.
//!
//! Real runs seldom reach most of a design. Registers that are paired by name feed the same logic on both sides,
//! whatever values they have.

use super::Comparison;
use super::miter::Miter;
use super::partners::{Fate, Partners};
use super::probe::Probe;
use crate::base::{Meter, Result};
use crate::circuit::{Aig, Runs, Signal};
use crate::model::NodeId;
use num_bigint::BigUint;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The lanes in which few bits are set, as among the flags of a decoder.
const SPARSE_LANES: u64 = 0x8888_8888_8888_8888;

pub struct Scrambled {
    pub probe: Probe,
    /// Latches of the second design, each with the reference's, and what that stores while the two agree.
    pairs: Vec<[Signal; 3]>,
    /// The one-hot state machines among them: their latches, each in the phase of the reference's bit.
    one_hot: Vec<Vec<Signal>>,
    /// The nodes of the others.
    plain: Vec<usize>,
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
        let [reference, second] = &comparison.designs;
        let theirs = |state: usize| miter.against[second.states[state].node.index()];
        let states = miter.stored.iter().chain(&miter.flags).flatten().copied();
        let watched = watched.chain(states).chain((0..second.states.len()).map(theirs));
        let (probe, mut pairs) = (Probe::new(miter, watched, meter)?, Vec::new());
        let (compared, mut one_hot) = (super::hints::compared_constants(reference), Vec::new());
        for (index, (state, stored)) in reference.states.iter().zip(&miter.stored).enumerate() {
            let Some(stored) = stored.filter(|&stored| stored != miter.values[state.node.index()]) else {
                continue;
            };
            let mut latches = Vec::new();
            for (partner, &own) in partners.of(index).unwrap_or_default().iter().zip(probe.bits(stored)) {
                let place = partner.bit.filter(|it| {
                    partner.fate != Fate::Stays
                        && !partners.mirrors.has(it.0)
                        && !partners.recoded.contains_key(&index)
                });
                pairs.extend(place.map(|(state, bit)| {
                    let latch = probe.bits(theirs(state))[bit as usize];
                    latches.push(latch ^ partner.negated);
                    [latch, own, if partner.absolute { latch ^ partner.negated } else { Signal::FALSE }]
                }));
            }
            let is_one_hot = |values: &Vec<BigUint>| {
                values.iter().all(|it| it.count_ones() == 1)
                    && values.iter().collect::<BTreeSet<_>>().len() > 2
            };
            one_hot.extend(
                (compared.get(&state.node).is_some_and(is_one_hot) && !latches.is_empty()).then_some(latches),
            );
        }
        let is_hot: FxHashSet<usize> = one_hot.iter().flatten().map(|latch| latch.node()).collect();
        let plain = pairs.iter().map(|pair| pair[0].node()).filter(|node| !is_hot.contains(node)).collect();
        Ok(Self { probe, pairs, one_hot, plain })
    }

    /// In each lane, the reset has ended so many `steps` ago.
    pub fn runs<'a>(&'a self, steps: usize, meter: &'a Meter) -> Runs<'a> {
        let mut runs = self.probe.after_reset(0, meter);
        for _ in 0..steps {
            runs.advance();
            runs.evaluate();
        }
        runs
    }

    /// The nodes of the latches that may take any values for which the pairs [`agree`](Self::agree).
    pub fn free_latches(&self) -> FxHashSet<usize> {
        self.plain.iter().copied().chain(self.pairs.iter().map(|[_, own, _]| own.node())).collect()
    }

    /// Whether each paired register has its partner's value. `aig` is a copy of the probe's graph.
    pub fn agree(&self, aig: &mut Aig) -> Signal {
        let equal: Vec<Signal> = self.pairs.iter().map(|&[_, own, stored]| !aig.xor(own, stored)).collect();
        aig.all(equal)
    }

    /// Gives the paired registers random values, and computes the step.
    pub fn scramble(&self, runs: &mut Runs) {
        for latches in &self.one_hot {
            let mut lanes = vec![0; latches.len()];
            (0..u64::BITS).for_each(|lane| lanes[runs.rng.below(latches.len())] |= 1 << lane);
            for (latch, lanes) in latches.iter().zip(lanes) {
                runs.values[latch.node()] = if latch.is_negated() { !lanes } else { lanes };
            }
        }
        self.scramble_but(runs, &[]);
    }

    /// The same, but the one-hot machines keep their states, and the `leaves` are true.
    pub fn scramble_but(&self, runs: &mut Runs, leaves: &[Signal]) {
        for &theirs in &self.plain {
            let [fair, second, third] = [(); 3].map(|()| runs.rng.word());
            runs.values[theirs] = fair & (second & third | !SPARSE_LANES);
        }
        leaves.iter().for_each(|&leaf| runs.set(leaf));
        self.pairs.iter().for_each(|[_, own, stored]| runs.values[own.node()] = stored.pattern(&runs.values));
        runs.evaluate();
    }
}
