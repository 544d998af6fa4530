//! Obligations in terms of the distance between two pointers.
//!
//! What a queue does depends on how far apart its pointers are, and not on where they stand. Clauses over their bits
//! would need a copy for every position. So a state that must be blocked is widened to all those with the same
//! distance, which is a form of predicate abstraction. Blocking more states is always sound.

use super::Ic3;
use super::lift::{Lifted, Lifter};
use crate::circuit::{Signal, words};

pub struct Distance {
    bits: Vec<Signal>,
    pointers: [Vec<Signal>; 2],
    /// Whether it takes the pointers' place in an obligation. Once a false trace has shown that their position matters,
    /// it only stands beside them.
    replaces: bool,
}

impl Distance {
    fn reads(&self, literal: Signal) -> bool {
        self.pointers.iter().flatten().any(|bit| bit.node() == literal.node())
    }
}

impl Ic3<'_> {
    /// `pointers` are registers of one width.
    pub fn add_distance(&mut self, pointers: [Vec<Signal>; 2]) {
        let mut bits = words::sub(&mut self.system.circuit.aig, &pointers[0], &pointers[1]);
        bits.retain(|bit| !bit.is_constant());
        self.system.prime(&bits);
        self.distances.push(Distance { bits, pointers, replaces: true });
    }

    /// Puts into `lifted` the distances of which it needs both pointers. Gives those that only stand beside them.
    pub(super) fn widen_to_distances(
        &self,
        lifted: &mut Lifted,
        lifter: &mut Lifter,
        leaf: &impl Fn(Signal) -> (bool, f32),
    ) -> Vec<Signal> {
        let is_needed = |pointer: &Vec<Signal>| pointer.iter().any(|bit| lifter.is_justified(bit.node()));
        let needed: Vec<&Distance> =
            self.distances.iter().filter(|distance| distance.pointers.iter().all(is_needed)).collect();
        self.context.meter.tick(30 * self.distances.len() as u64);
        let mut beside = Vec::new();
        for distance in needed {
            let value = distance.bits.iter().map(|&bit| bit ^ !lifter.evaluate(&self.system, bit, leaf));
            if distance.replaces {
                lifted
                    .positions
                    .extend(lifted.latches.extract_if(.., |&mut literal| distance.reads(literal)));
                lifted.latches.extend(value);
            } else {
                beside.extend(value);
            }
        }
        beside
    }

    /// From now on, obligations keep the pointers that have any of `bits`.
    pub(super) fn keep_positions(&mut self, bits: &[Signal]) {
        self.context.detail("a false trace: it matters where some pointers stand".into());
        for distance in &mut self.distances {
            distance.replaces &= !bits.iter().any(|&bit| distance.reads(bit));
        }
    }
}
