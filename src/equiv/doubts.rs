//! The miter in which only certain differences fail: those that no guessed value of a register has a part in, nor
//! the one value that a named register has got for an `x`.
//!
//! It has the inputs and the states of the other, and more states with flags for what is in doubt. So both have the
//! same traces.

use super::Equivalence;
use super::logic::Logic;
use super::partners::Fate;
use super::unknowns::{of_result, reach, uniform};
use crate::model::{Model, NodeId, Op};
use rustc_hash::FxHashMap;

pub struct Doubts {
    pub model: Model,
    /// The states of the reference with guessed bits, each with a signal that is 1 while those are in doubt.
    pub guessed: Vec<(usize, NodeId)>,
    /// The named states, each with a signal that is 1 when an `x` is written to it.
    pub written: Vec<(usize, NodeId)>,
}

impl Doubts {
    pub fn new(Equivalence { comparison, partners, miter, .. }: &Equivalence) -> Self {
        let (design, mut model) = (&comparison.designs[0], miter.model.clone());
        let is_guessed = |state: &usize| {
            miter.resolved[*state].is_some()
                || partners.of(*state).is_some_and(|it| it.iter().any(|bit| bit.fate == Fate::Guessed))
        };
        let sources = (0..design.states.len()).filter(is_guessed).map(|state| design.states[state].node);
        let reached = reach(design, sources, |_| false);
        // By node: the bits that are `x` or in doubt.
        let mut open = miter.unknowns.clone();
        let flags = |model: &mut Model, flags: &[Option<NodeId>], node: NodeId| {
            flags[node.index()].unwrap_or_else(|| uniform(model, design.sort(node), false))
        };
        let (mut stores, mut guessed, mut written) = (Vec::new(), Vec::new(), Vec::new());
        for node in design.ids().filter(|node| reached[node.index()]) {
            let sort = design.sort(node);
            open[node.index()] = Some(match design.op(node) {
                &Op::State(state) => {
                    let (state, mut doubt) = (state as usize, model.add_state(sort, None));
                    stores.push((state, doubt));
                    if is_guessed(&state) {
                        if let Some((bits, taken)) = partners.of(state).zip(miter.flags[state]) {
                            let mask = model.pattern(bits.iter().map(|bit| bit.fate == Fate::Guessed));
                            let taken = model.and(taken, mask);
                            doubt = model.or(doubt, taken);
                            let own = model.and(doubt, mask);
                            guessed.push((state, model.any(own)));
                        }
                        if let Some(resolved) = miter.resolved[state] {
                            written.push((state, model.any(resolved)));
                        }
                    }
                    let unknown = miter.unknowns[node.index()].filter(|_| !sort.is_array());
                    unknown.map_or(doubt, |unknown| model.or(doubt, unknown))
                }
                op => {
                    let operands: FxHashMap<_, _> =
                        op.operands().map(|it| (it, flags(&mut model, &open, it))).collect();
                    let values = op.with_operands(|operand| miter.values[operand.index()]);
                    of_result(&mut model, &values, op.with_operands(|operand| operands[&operand]), sort)
                }
            });
        }
        for (state, store) in stores {
            let resolved = miter.resolved[state].filter(|_| !model.sort(store).is_array());
            let (state, sort, unknown) = (&design.states[state], model.sort(store), miter.flags[state]);
            let none = model.filled(sort.width(), false);
            let only_doubts = |model: &mut Model, node: NodeId| {
                let [all, unknown] = [&open, &miter.unknowns].map(|it| flags(model, it, node));
                model.without(all, unknown)
            };
            let (init, next) = match state.next {
                Some(next) if sort.is_array() => {
                    let init = unknown.and_then(|flags| model.state_mut(flags)?.init);
                    (init.unwrap_or(none), flags(&mut model, &open, next))
                }
                next => (
                    state
                        .init
                        .filter(|_| !sort.is_array())
                        .map_or(none, |init| only_doubts(&mut model, init)),
                    next.map_or(store, |next| only_doubts(&mut model, next)),
                ),
            };
            let next = resolved.map_or(next, |resolved| model.or(next, resolved));
            model.connect(store, Some(init), Some(next));
        }
        for (index, (output, compared)) in comparison.outputs.iter().zip(&miter.outputs).enumerate() {
            let parts: Vec<NodeId> =
                output.parts[0].iter().map(|&part| flags(&mut model, &open, part)).collect();
            let doubt = model.join(&parts);
            let wrong = model.without(compared.wrong, doubt);
            model.properties[index].node = model.any(wrong);
        }
        Self { model, guessed, written }
    }
}
