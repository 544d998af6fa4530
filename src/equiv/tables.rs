//! Keeps an `x` from going round for good through a memory that is written from what is read of it.

use super::partners::{Fate, Partners};
use super::unknowns::reach;
use super::{Comparison, loops};
use crate::base::{Error, Result};
use crate::model::Model;
use rustc_hash::FxHashMap;

/// Takes the right to stay `x` from the bits of `state`.
pub fn guess(reference: &Model, partners: &mut Partners, state: usize) {
    for bit in 0..reference.width(reference.states[state].node) {
        let fate = &mut partners.at(reference, (state, bit)).fate;
        *fate = if *fate == Fate::Stays { Fate::Guessed } else { *fate };
    }
}

/// Lets the registers on such a loop start at a guess, and else the memory. A large one cannot, and is refused.
pub fn break_loops(whole: &Comparison, can_be_x: &[bool], partners: &mut Partners) -> Result<()> {
    let (reference, words) = (&whole.designs[0], &whole.words);
    let is_large = |state: usize| reference.sort(reference.states[state].node).is_array();
    let keeps_x = |partners: &Partners, state: usize| {
        let stays = || partners.of(state).is_none_or(|bits| bits.iter().any(|it| it.fate == Fate::Stays));
        reference.states[state].next.is_some()
            && if is_large(state) {
                !partners.is_definite(reference, state)
            } else {
                can_be_x[state] && stays()
            }
    };
    let all = || 0..reference.states.len();
    let first_words: FxHashMap<usize, usize> = all().rev().filter_map(|it| Some((words[it]?, it))).collect();
    let memories = all().filter(|&it| is_large(it) || words[it].is_some());
    let reads_memory = reach(reference, memories.map(|it| reference.states[it].node), |_| false);
    let on_loops = |partners: &Partners| {
        let is_read = |&state: &usize| reads_memory[reference.states[state].node.index()];
        let states: Vec<usize> = all().filter(is_read).filter(|&it| keeps_x(partners, it)).collect();
        loops::through_others(reference, &states, |state| words[state].map_or(state, |it| first_words[&it]))
    };
    let large = all().filter(|&it| is_large(it)).map(|it| reference.states[it].node);
    let reads_large = reach(reference, large, |_| false);
    let is_register = |&state: &usize| !is_large(state) && words[state].is_none();
    // The runs that find the loops of registers leave out the large memories.
    let chases = |&state: &usize| {
        reads_large[reference.states[state].node.index()]
            && keeps_x(partners, state)
            && loops::feeds_itself(reference, state, |_| false)
    };
    let registers: Vec<usize> =
        on_loops(partners).into_iter().chain(all().filter(is_register).filter(chases)).collect();
    registers.into_iter().filter(is_register).for_each(|state| guess(reference, partners, state));
    on_loops(partners).into_iter().filter(|&it| !is_large(it)).for_each(|it| guess(reference, partners, it));
    let left = on_loops(partners);
    let is_table = |state: usize| left.contains(&state) || loops::feeds_itself(reference, state, |_| false);
    let Some(table) = all().find(|&it| is_large(it) && keeps_x(partners, it) && is_table(it)) else {
        return Ok(());
    };
    let name = reference.states[table].name.as_deref().unwrap_or_default();
    Err(Error::new(format!(
        "the reference's memory `{name}` lacks initial values and is written from its own words, so all that \
         it gives could stay `x`. Keep its name and its size in the second design, or give --blackbox"
    )))
}
