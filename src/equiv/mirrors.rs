//! A memory with two read ports may be stored twice, and the copies agree only where they have been written.
//!
//! The reference's bit follows the first copy. Another copy is read as that one plus a difference, unless
//! the reference's bit is `x`. That changes no value, and makes "they agree" a latch that stays 0.

use super::Copies;
use super::logic::Logic;
use crate::model::{Model, NodeId, Op};
use std::collections::BTreeMap;

/// A bit of a state.
type Place = (usize, u32);

/// By state of the second design, and bit: the reference's bit that it stores, and the first copy of that.
#[derive(Clone, Default)]
pub struct Mirrors(BTreeMap<usize, BTreeMap<u32, [Place; 2]>>);

/// The two latches behind one mirrored bit.
pub struct Mirror {
    own: Place,
    sources: [Place; 2],
    is_unknown: NodeId,
    difference: NodeId,
}

impl Mirrors {
    pub fn add(&mut self, cells: &[Copies]) {
        for (cell, copies) in cells {
            for &(state, bit) in &copies[1..] {
                self.0.entry(state).or_default().insert(bit, [*cell, copies[0]]);
            }
        }
    }

    pub fn has(&self, state: usize) -> bool {
        self.0.contains_key(&state)
    }

    /// What the second design reads for its `state`. `stored` has all of its states in the miter.
    pub fn view(&self, model: &mut Model, state: usize, stored: &[NodeId], made: &mut Vec<Mirror>) -> NodeId {
        let Some(mirrored) = self.0.get(&state) else { return stored[state] };
        let mut bits = Vec::new();
        for bit in 0..model.width(stored[state]) {
            let own = model.bits(stored[state], bit, 1);
            bits.push(mirrored.get(&bit).map_or(own, |&sources| {
                let [is_unknown, difference] = ["x", "difference"].map(|role| {
                    model.add_state(model.sort(own), Some(format!("#mirror{}_{role}", made.len())))
                });
                let first = model.bits(stored[sources[1].0], sources[1].1, 1);
                let known = model.xor(first, difference);
                made.push(Mirror { own: (state, bit), sources, is_unknown, difference });
                model.ite(is_unknown, own, known)
            }));
        }
        model.join(&bits)
    }
}

impl Mirror {
    /// `flags` gives the flags for `x` of a state of the reference, if it has any.
    pub fn connect(&self, model: &mut Model, stored: &[NodeId], flags: impl Fn(usize) -> Option<NodeId>) {
        let mut next = |word: NodeId, bit: u32| {
            let &Op::State(state) = model.op(word) else { unreachable!("it is a state") };
            let next = model.states[state as usize].next.expect("it has been written");
            model.bits(next, bit, 1)
        };
        let [cell, first] = self.sources;
        let [own, first] = [self.own, first].map(|(state, bit)| next(stored[state], bit));
        let unknown = flags(cell.0).map(|flags| next(flags, cell.1));
        let [zero, one] = [false, true].map(|value| model.filled(1, value));
        let (unknown, difference) = (unknown.unwrap_or(one), model.xor(own, first));
        let difference = model.without(difference, unknown);
        model.connect(self.is_unknown, Some(one), Some(unknown));
        model.connect(self.difference, Some(zero), Some(difference));
    }
}
