//! What the educated guess cuts, and which clauses it proposes to make up for that.

use super::transition::Transition;
use crate::circuit::Signal;
use crate::engine::context::Problem;
use crate::relax::{Boundary, Effort, RelationKind};

const MAX_CANDIDATES: usize = 100_000;

/// The cuts of the config. With none, PC_LoR is the plain algorithm of Figure 2.
pub fn boundaries<'a>(problem: Problem<'a>) -> Vec<&'a Boundary> {
    let is_for = |listed: &Vec<usize>| problem.properties.iter().any(|property| listed.contains(property));
    let configured = problem.boundaries.iter().filter(|boundary| boundary.configured);
    configured.filter(|boundary| boundary.properties.as_ref().is_none_or(is_for)).collect()
}

/// Cubes to exclude, so that registers of one width on two sides of a cut are equal or opposite, bit by bit.
pub fn equalities(problem: Problem<'_>, transition: &Transition) -> Vec<Vec<Signal>> {
    let mut boundaries = boundaries(problem);
    boundaries
        .retain(|boundary| boundary.effort != Effort::Off && boundary.kinds.contains(&RelationKind::Equal));
    let sides = boundaries.iter().flat_map(|boundary| {
        let sides = &boundary.sides;
        (0..sides.len()).flat_map(move |a| (0..a).map(move |b| (&sides[a], &sides[b])))
    });
    let words =
        sides.flat_map(|(left, right)| left.iter().flat_map(move |a| right.iter().map(move |b| [*a, *b])));
    words
        .take(MAX_CANDIDATES)
        .map(|pair| pair.map(|word| &problem.circuit.words[word].bits))
        .filter(|[left, right]| left.len() == right.len())
        .flat_map(|[left, right]| left.iter().zip(right).filter_map(|(a, b)| a.zip(*b)))
        .filter(|&(a, b)| transition.next.has(a) && transition.next.has(b) && a.node() != b.node())
        .flat_map(|(a, b)| [[a, !b], [!a, b], [a, b], [!a, !b]].map(Vec::from))
        .take(MAX_CANDIDATES)
        .collect()
}
