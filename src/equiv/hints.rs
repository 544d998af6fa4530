//! Signals that let merging prove a new state encoding, though it holds only once the state is not `x`.
//!
//! For a register with no partner, "it is known and has this value" is a signal, and so is "it is known, and
//! that latch of the second design is set". Merging finds which of them are equal, and which are never true.

use super::Comparison;
use super::logic::Logic;
use super::miter::Miter;
use super::partners::{Fate, Partner, Partners};
use crate::base::tuning::equiv::{MOST_HINTS, WIDEST_DECODED, WIDEST_STATE};
use crate::model::{Binary, Model, NodeId, Op};
use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

pub fn add(miter: &mut Miter, comparison: &Comparison, partners: &Partners) {
    let [reference, second] = &comparison.designs;
    let compared = [reference, second].map(compared_constants);
    let named = super::namesakes::Namesakes::new([reference, second]).either();
    let is_resolved = |state: usize| {
        let is_machine = compared[0].contains_key(&reference.states[state].node);
        let resolves =
            |bit: &Partner| bit.fate == Fate::Named || bit.exists && bit.fate == Fate::Guessed && !is_machine;
        partners.of(state).is_some_and(|bits| bits.iter().all(resolves))
    };
    let mut taken: FxHashSet<usize> = FxHashSet::default();
    let mut same_names: FxHashSet<NodeId> = FxHashSet::default();
    for state in (0..reference.states.len())
        .filter(|&state| is_resolved(state) || miter.unknowns[reference.states[state].node.index()].is_none())
    {
        taken.extend(partners.of(state).into_iter().flatten().filter_map(|partner| Some(partner.bit?.0)));
        same_names.extend(named[state].iter().flatten().map(|place| place.0));
    }
    // A netlist names the wires behind its flip-flops.
    let behind = second.cone(same_names);
    let is_narrow = |design: &Model, node: NodeId| design.sort(node).bits() <= WIDEST_STATE;
    let is_cell = |name: &Option<String>| name.as_deref().and_then(super::ports::element).is_some();
    let spare = second.states.iter().enumerate().filter(|(index, state)| {
        let is_word_of_memory = is_cell(&state.name) && second.width(state.node) > 1;
        !taken.contains(index)
            && !behind[state.node.index()]
            && is_narrow(second, state.node)
            && !is_word_of_memory
            && !second.sort(state.node).is_array()
    });
    let model = &mut miter.model;
    let theirs: Vec<NodeId> = spare
        .flat_map(|(_, state)| {
            conditions(model, miter.against[state.node.index()], compared[1].get(&state.node))
        })
        .collect();

    let mut open: Vec<NodeId> = (reference.states.iter().enumerate())
        .filter(|(index, state)| {
            !is_resolved(*index) && is_narrow(reference, state.node) && !is_cell(&state.name)
        })
        .map(|(_, state)| state.node)
        .filter(|&node| !reference.sort(node).is_array())
        .collect();
    open.sort_by_key(|node| (!compared[0].contains_key(node), reference.width(*node)));
    for node in open {
        let may_stay = |state: u32| {
            partners.recoded.contains_key(&(state as usize))
                || partners.of(state as usize).is_none_or(|bits| bits.iter().any(|it| it.fate == Fate::Stays))
        };
        let unknown = miter.unknowns[node.index()]
            .filter(|_| matches!(*reference.op(node), Op::State(state) if may_stay(state)));
        if unknown.is_none() && !compared[0].contains_key(&node) {
            continue;
        }
        let ours = conditions(model, miter.values[node.index()], compared[0].get(&node));
        let Some(unknown) = unknown else {
            model.hints.extend(ours);
            continue;
        };
        if model.hints.len() + ours.len() + theirs.len() <= MOST_HINTS {
            let unknown = model.any(unknown);
            let guarded: Vec<NodeId> =
                ours.iter().chain(&theirs).map(|&signal| model.without(signal, unknown)).collect();
            model.hints.extend(guarded);
        }
    }
}

/// Each bit of `word` in both phases, and if it is a state machine's, that it has each of its values.
fn conditions(model: &mut Model, word: NodeId, compared: Option<&Vec<BigUint>>) -> Vec<NodeId> {
    let width = model.width(word);
    let mut conditions: Vec<NodeId> = (0..width).map(|bit| model.bits(word, bit, 1)).collect();
    conditions.extend(conditions.clone().into_iter().map(|bit| model.not(bit)));
    let values: Vec<BigUint> = match compared {
        None => return conditions,
        Some(_) if width <= WIDEST_DECODED => (0..1u32 << width).map(BigUint::from).collect(),
        Some(values) => values.clone(),
    };
    let mut is_other = model.filled(1, true);
    for value in values {
        let value = model.constant(width, value);
        let is_this = model.binary(Binary::Eq, word, value);
        is_other = model.without(is_other, is_this);
        conditions.push(is_this);
    }
    conditions.push(is_other);
    conditions
}

/// By state: the constants that it is compared with, also through an asynchronous reset.
pub fn compared_constants(design: &Model) -> FxHashMap<NodeId, Vec<BigUint>> {
    let mut constants: FxHashMap<NodeId, Vec<BigUint>> = FxHashMap::default();
    for node in design.ids() {
        let Op::Binary(Binary::Eq | Binary::Neq, a, b) = *design.op(node) else { continue };
        for (word, constant) in [(a, b), (b, a)] {
            let Op::Const(value) = design.op(constant) else { continue };
            let words = std::iter::once(word)
                .chain(design.op(word).operands().filter(|_| !matches!(design.op(word), Op::Binary(..))));
            for state in words.filter(|&word| {
                matches!(design.op(word), Op::State(_)) && value.bits() <= design.width(word).into()
            }) {
                constants.entry(state).or_default().push(value.clone());
            }
        }
    }
    constants
}
