//! What the educated guess cuts, and which clauses it proposes to make up for that.

use super::transition::Transition;
use crate::base::tuning::engine::pc_lor::*;
use crate::circuit::{Signal, Word};
use crate::cuts::{Boundary, Effort, RelationKind};
use crate::engine::context::Problem;
use rustc_hash::FxHashSet;

/// The cuts of the config. With none, PC_LoR is the plain algorithm of Figure 2.
pub fn boundaries<'a>(problem: Problem<'a>) -> Vec<&'a Boundary> {
    let is_for = |listed: &Vec<usize>| problem.properties.iter().any(|property| listed.contains(property));
    let configured = problem.boundaries.iter().filter(|boundary| boundary.configured);
    configured.filter(|boundary| boundary.properties.as_ref().is_none_or(is_for)).collect()
}

/// Cubes to exclude, so that counterparts on two sides of a cut stay equal or opposite, bit by bit, as they start.
pub fn equalities(problem: Problem<'_>, transition: &Transition) -> Vec<Vec<Signal>> {
    let mut boundaries = boundaries(problem);
    boundaries
        .retain(|boundary| boundary.effort != Effort::Off && boundary.kinds.contains(&RelationKind::Equal));
    let sides = boundaries.iter().flat_map(|boundary| {
        let sides = &boundary.sides;
        (0..sides.len()).flat_map(move |a| (0..a).map(move |b| (&sides[a], &sides[b])))
    });
    let initial: FxHashSet<Signal> = transition.initial.iter().copied().collect();
    sides
        .flat_map(|(left, right)| counterparts(&problem.circuit.words, left, right))
        .map(|pair| pair.map(|word| &problem.circuit.words[word].bits))
        .flat_map(|[left, right]| left.iter().zip(right).filter_map(|(a, b)| a.zip(*b)))
        .filter(|&(a, b)| transition.next.has(a) && transition.next.has(b) && a.node() != b.node())
        .map(|(a, b)| (a ^ initial.contains(&a), b ^ initial.contains(&b)))
        .flat_map(|(a, b)| [vec![a, !b], vec![!a, b]])
        .take(MAX_CANDIDATES)
        .collect()
}

/// The pairs of registers with one width and one local name, or if there are none, with one width.
///
/// Other pairs often agree by chance in the first steps, and the frames differ for as long as they do.
fn counterparts(words: &[Word], left: &[usize], right: &[usize]) -> Vec<[usize; 2]> {
    let pairs = left.iter().flat_map(|&a| right.iter().map(move |&b| [a, b])).take(MAX_CANDIDATES);
    let local_name = |word: usize| words[word].name.as_deref().and_then(|name| name.rsplit('.').next());
    let (namesakes, others): (Vec<_>, Vec<_>) = pairs
        .filter(|&[a, b]| words[a].bits.len() == words[b].bits.len())
        .partition(|&[a, b]| local_name(a) == local_name(b));
    if namesakes.is_empty() { others } else { namesakes }
}
