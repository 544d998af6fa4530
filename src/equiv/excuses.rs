//! Which differences in the first reset come from registers that cannot start alike.
//!
//! The second design may have a register twice, or in another code, or lack an initial value. What it computes from those
//! in the reset may reach a register that nothing resets. If the reference leaves the same bit open, which means that it
//! is `x` there when all registers without an initial value start at `x`, another start of the reference may give the
//! same value. So such a difference is in doubt. It is not harmless: two open bits may always be equal.

use super::Comparison;
use super::logic::Logic;
use super::miter::Miter;
use super::partners::{Fate, Partners};
use super::reference::gather;
use super::unknowns::{Flags, of_word, or_none, spread};
use crate::model::{Model, NodeId, Op};

/// Where the first reset leaves a difference in doubt.
pub struct Excuses {
    /// By state of the reference: such bits of its next value.
    pub states: Vec<Option<NodeId>>,
    /// The same by output, for the pins of black boxes.
    pub pins: Vec<Option<NodeId>>,
}

impl Excuses {
    /// `model` has the nodes of `miter`.
    pub fn add(model: &mut Model, comparison: &Comparison, partners: &Partners, miter: &Miter) -> Self {
        let ([design, second], starting) = (&comparison.designs, comparison.environment.starting);
        if !partners.wait {
            return Self {
                states: vec![None; design.states.len()],
                pins: vec![None; comparison.outputs.len()],
            };
        }
        let matched = partners.matched();
        let open = open(model, design, &miter.values, &miter.unknowns, starting);
        let unmatched = unmatched(model, second, &miter.against, |it| matched.contains(&it));
        let in_reset = |model: &mut Model, open: NodeId, unmatched: NodeId| {
            let (both, starting) = (model.and(open, unmatched), model.repeat(starting, model.width(open)));
            model.and(both, starting)
        };
        let states = design.states.iter().enumerate().map(|(index, state)| {
            let next = state.next?;
            // One with an initial value has no partner, unless an `x` reaches it.
            let Some(bits) = partners.of(index) else {
                let open = open[next.index()].filter(|_| state.init.is_some())?;
                return Some(in_reset(model, open, open));
            };
            let named = model.pattern(bits.iter().map(|bit| bit.fate == Fate::Named));
            let open = model.and(open[next.index()]?, named);
            let unmatched = gather(model, bits, |state| unmatched[second.states[state].next?.index()]);
            Some(in_reset(model, open, unmatched))
        });
        let states = states.collect();
        let pins = comparison.outputs.iter().map(|output| {
            output.is_pin.then(|| {
                let open = of_word(model, design, &open, &output.parts[0]);
                let unmatched = of_word(model, second, &unmatched, &output.parts[1]);
                in_reset(model, open, unmatched)
            })
        });
        Self { states, pins: pins.collect() }
    }
}

/// The bits that the reference leaves open while `starting` is 1. `unknowns` are its `x`s, and `values` its nodes in `model`.
fn open(model: &mut Model, design: &Model, values: &[NodeId], unknowns: &Flags, starting: NodeId) -> Flags {
    let mut stores = Vec::new();
    let flags = spread(model, design, values, |model, node| match *design.op(node) {
        Op::State(state) => {
            let store = model.add_state(design.sort(node), None);
            stores.push((&design.states[state as usize], store));
            Some(unknowns[node.index()].map_or(store, |unknown| model.or(store, unknown)))
        }
        _ => unknowns[node.index()],
    });
    for (state, store) in stores {
        let width = design.width(state.node);
        let next = state.next.map_or(store, |next| or_none(model, design, &flags, next));
        let (init, mask) = (model.filled(width, state.init.is_none()), model.repeat(starting, width));
        let next = model.and(next, mask);
        model.connect(store, Some(init), Some(next));
    }
    flags
}

/// The bits of the second design that may depend, within a step, on its `x`s, its memories, or a bit of a state
/// that is not `matched`.
fn unmatched(
    model: &mut Model,
    second: &Model,
    values: &[NodeId],
    matched: impl Fn((usize, u32)) -> bool,
) -> Flags {
    let undefined: rustc_hash::FxHashSet<&NodeId> = second.undefined.iter().collect();
    spread(model, second, values, |model, node| match *second.op(node) {
        Op::State(state) => {
            let bits: Vec<bool> =
                (0..second.width(node)).map(|bit| !matched((state as usize, bit))).collect();
            bits.contains(&true).then(|| model.pattern(bits.into_iter()))
        }
        Op::Input(_) if !undefined.contains(&node) => None,
        _ => Some(model.filled(second.width(node), true)),
    })
}
