//! The reference's assumptions in the miter. No value that lor has chosen for an `x` may make them rule out a run.
//!
//! A register that only they read starts at any value. Where another may have got one value of several, they are waived.
//! A failure is certain only if they hold in it: see [`super::doubts`].

use super::Comparison;
use super::logic::Logic;
use super::partners::{Fate, Partner, Partners};
use super::reference::Image;
use crate::model::{Model, NodeId};
use rustc_hash::FxHashSet;

/// Lets the registers that only the assumptions read start at any value.
pub fn free_registers(comparison: &Comparison, partners: &mut Partners) {
    let reference = &comparison.designs[0];
    let is_assumed = reference.influence(reference.constraints.iter().copied());
    let is_shown = reference.influence(comparison.outputs.iter().flat_map(|it| it.parts[0].iter().copied()));
    for (index, state) in reference.states.iter().enumerate() {
        let is_own = is_assumed[state.node.index()] && !is_shown[state.node.index()];
        if is_own && state.init.is_none() && partners.of(index).is_some() {
            for bit in 0..reference.width(state.node) {
                let partner = partners.at(reference, (index, bit));
                if partner.fate != Fate::Stays {
                    *partner = Partner { fate: Fate::Guessed, ..Partner::default() };
                    partners.free.insert(index);
                }
            }
        }
    }
}

/// Adds them to `model`, which has the `image` of the reference. Says whether they can rule out less than their values do.
pub fn add(model: &mut Model, comparison: &Comparison, partners: &Partners, image: &Image) -> bool {
    let (waived, mut is_lenient) = (waiver(model, comparison, partners, image), false);
    for constraint in &comparison.designs[0].constraints {
        let holds = image.values[constraint.index()];
        let reasons = image.unknowns[constraint.index()].into_iter().chain(waived);
        let may_hold = reasons.fold(holds, |a, b| model.or(a, b));
        is_lenient |= may_hold != holds;
        model.constraints.push(may_hold);
    }
    is_lenient
}

/// 1 once a register that they may read has got one value for an `x`.
fn waiver(model: &mut Model, comparison: &Comparison, partners: &Partners, image: &Image) -> Option<NodeId> {
    let [reference, second] = &comparison.designs;
    let is_assumed = reference.influence(reference.constraints.iter().copied());
    let states = || (0..reference.states.len()).filter(|&it| is_assumed[reference.states[it].node.index()]);
    let unset = states().filter(|it| reference.states[*it].init.is_none() && !partners.free.contains(it));
    let mut lenders = FxHashSet::default();
    let is_narrowed = |bit: &Partner| match bit.fate {
        Fate::Stays => false,
        // It is `x` during the reset.
        Fate::Guessed if comparison.environment.has_reset() => false,
        _ => !bit.bit.is_some_and(|place| second.states[place.0].init.is_none() && lenders.insert(place)),
    };
    let starts_narrowed = unset.filter_map(|state| partners.of(state)).flatten().any(is_narrowed);
    let words: Vec<NodeId> = states().flat_map(|it| [image.fixed[it], image.changed[it]]).flatten().collect();
    if starts_narrowed || words.is_empty() {
        return starts_narrowed.then(|| model.filled(1, true));
    }
    let (all, zero) = (model.join(&words), model.filled(1, false));
    let (now, before) = (model.any(all), model.add_state(model.sort(zero), None));
    let ever = model.or(before, now);
    model.connect(before, Some(zero), Some(ever));
    Some(before)
}
