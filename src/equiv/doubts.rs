//! The miter in which only certain differences fail: those that no guessed value of a register has a part in, nor
//! the one value that a named register has got for an `x`, nor one with an [excuse](super::excuses).
//!
//! It has the inputs and the states of the other, and more states with flags for what is in doubt. So both have the
//! same traces, but for those that break an assumption which the other lets pass.

use super::Equivalence;
use super::excuses::Excuses;
use super::logic::Logic;
use super::partners::Fate;
use super::unknowns::{follow, of_word, or_none, reach};
use crate::model::{Model, NodeId, Op};

pub struct Doubts {
    pub model: Model,
    /// The states of the reference with guessed bits, each with a signal that is 1 while those are in doubt.
    pub guessed: Vec<(usize, NodeId)>,
    /// The named states, each with a signal that is 1 when an `x` is written to it.
    pub written: Vec<(usize, NodeId)>,
    /// The same for a value with an excuse.
    pub excused: Vec<(usize, NodeId)>,
}

impl Doubts {
    pub fn new(Equivalence { comparison, partners, miter, .. }: &Equivalence) -> Self {
        let (design, mut model) = (&comparison.designs[0], miter.model.clone());
        model.constraints.extend(design.constraints.iter().map(|it| miter.values[it.index()]));
        let excuses = Excuses::add(&mut model, comparison, partners, miter);
        let has_guess = |state: usize| {
            partners.of(state).is_some_and(|it| it.iter().any(|bit| bit.fate == Fate::Guessed))
        };
        let is_source =
            |&state: &usize| miter.resolved[state].or(excuses.states[state]).is_some() || has_guess(state);
        let sources = (0..design.states.len()).filter(is_source).map(|state| design.states[state].node);
        let reached = reach(design, sources, |_| false);
        // By node: the bits that are `x` or in doubt.
        let mut open = miter.unknowns.clone();
        let (mut stores, mut guessed) = (Vec::new(), Vec::new());
        for node in design.ids().filter(|node| reached[node.index()]) {
            let sort = design.sort(node);
            open[node.index()] = Some(match *design.op(node) {
                Op::State(state) => {
                    let (state, mut doubt) = (state as usize, model.add_state(sort, None));
                    stores.push((state, doubt));
                    if let Some((bits, taken)) =
                        partners.of(state).zip(miter.flags[state]).filter(|_| has_guess(state))
                    {
                        let mask = model.pattern(bits.iter().map(|bit| bit.fate == Fate::Guessed));
                        let taken = model.and(taken, mask);
                        doubt = model.or(doubt, taken);
                        let own = model.and(doubt, mask);
                        guessed.push((state, model.any(own)));
                    }
                    let unknown = miter.unknowns[node.index()].filter(|_| !sort.is_array());
                    unknown.map_or(doubt, |unknown| model.or(doubt, unknown))
                }
                _ => follow(&mut model, design, &miter.values, &open, node),
            });
        }
        for (index, store) in stores {
            let (state, sort) = (&design.states[index], model.sort(store));
            let none = model.filled(sort.width(), false);
            let only_doubts = |model: &mut Model, node: NodeId| {
                let [all, unknown] = [&open, &miter.unknowns].map(|it| or_none(model, design, it, node));
                model.without(all, unknown)
            };
            let (init, next) = match state.next {
                Some(next) if sort.is_array() => {
                    let init = miter.flags[index].and_then(|flags| model.state_mut(flags)?.init);
                    (init.unwrap_or(none), or_none(&mut model, design, &open, next))
                }
                next => (
                    state
                        .init
                        .filter(|_| !sort.is_array())
                        .map_or(none, |init| only_doubts(&mut model, init)),
                    next.map_or(store, |next| only_doubts(&mut model, next)),
                ),
            };
            let new = [miter.resolved[index], excuses.states[index]].into_iter().flatten();
            let next = new.filter(|_| !sort.is_array()).fold(next, |next, new| model.or(next, new));
            model.connect(store, Some(init), Some(next));
        }
        for (index, (output, compared)) in comparison.outputs.iter().zip(&miter.outputs).enumerate() {
            let doubt = of_word(&mut model, design, &open, &output.parts[0]);
            let doubt = excuses.pins[index].map_or(doubt, |excused| model.or(doubt, excused));
            let wrong = model.without(compared.wrong, doubt);
            model.properties[index].node = model.any(wrong);
        }
        let [written, excused] = [&miter.resolved, &excuses.states].map(|words| {
            words.iter().enumerate().filter_map(|(state, word)| Some((state, model.any((*word)?)))).collect()
        });
        Self { model, guessed, written, excused }
    }
}
