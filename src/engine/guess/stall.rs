//! Names the boundary that holds a proof back.

use crate::base::tuning::engine::stall::*;
use crate::cuts::Boundary;
use crate::engine::frames::FOREVER;
use crate::engine::ic3::Ic3;
use rustc_hash::FxHashMap;

/// The boundary that most of the recent clauses reach across: there induction is spelling out, bit by
/// bit, a relation that was not guessed. Of equals, the one with the fewest sides.
pub fn holding_back<'a>(ic3: &Ic3<'a>) -> Option<&'a Boundary> {
    let (problem, frames) = (ic3.context.problem, &ic3.frames);
    let levels = (1..=frames.top()).rev().chain([FOREVER]);
    let lemmas: Vec<_> = levels.flat_map(|level| frames.at(level)).take(MOST_LEMMAS).collect();
    let crossing = |boundary: &Boundary| {
        let mut side_of: FxHashMap<usize, usize> = FxHashMap::default();
        for (side, words) in boundary.sides.iter().enumerate() {
            let bits = words.iter().flat_map(|&word| problem.circuit.words[word].bits.iter().flatten());
            side_of.extend(bits.map(|bit| (bit.node(), side)));
        }
        ic3.context.meter.tick(20 * side_of.len() as u64 + 100 * lemmas.len() as u64);
        let crosses = |cube: &[crate::circuit::Signal]| {
            let mut sides = cube.iter().filter_map(|signal| side_of.get(&signal.node()));
            sides.next().is_some_and(|first| sides.any(|side| side != first))
        };
        lemmas.iter().filter(|lemma| crosses(lemma.cube())).count()
    };
    // A boundary of many sides is crossed by everything, so it must do much better to be named.
    let scored = problem
        .boundaries
        .iter()
        .map(|boundary| (100 * crossing(boundary) / boundary.sides.len().max(1), boundary));
    scored
        .filter(|&(score, _)| score > 0)
        .min_by_key(|&(score, _)| std::cmp::Reverse(score))
        .map(|(_, boundary)| boundary)
}
