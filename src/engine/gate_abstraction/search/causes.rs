//! Goes back from a failure in the solver's model to the nodes that it rests on.

use super::{Attempt, Place, Search, Start};
use crate::base::tuning::engine::gate_abstraction::*;
use crate::circuit::Signal;
use crate::cuts::distinct;
use crate::sat::Lit;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A way back from a failure in one of a search's `models`.
struct Walk {
    models: usize,
    /// The greatest distance at which it still looks.
    limit: usize,
    seen: FxHashSet<Place>,
    /// The nodes that are not loaded, each with its distance.
    causes: Vec<(usize, usize)>,
}

impl Search<'_> {
    /// Nodes that are not loaded, on whose values in the solver's model the failure at step `last` rests.
    ///
    /// What refutes a failure is mostly near, and is no signal at the one value that it has in random runs. So they are
    /// those behind the fewest trials, where such a signal counts more. The more `models` there were, the further it looks.
    pub(super) fn free_causes(&self, last: usize, models: usize, attempt: &Attempt) -> Vec<usize> {
        let roots = |index: usize, distance| {
            let (constraint, switch) = (self.design.circuit.constraints[index], self.constraints[index]);
            (0..=last).map(move |step| (Reverse(distance), switch, (step, constraint)))
        };
        let is_needed = |index: &usize| self.constraints[*index] == self.truth || self.broken.contains(index);
        let needed = (0..self.constraints.len()).filter(is_needed).flat_map(|index| roots(index, 0));
        let mut walk = Walk { models, limit: usize::MAX, seen: FxHashSet::default(), causes: Vec::new() };
        self.walk(&mut walk, needed.chain([(Reverse(0), self.truth, (last, self.bad))]).collect());
        // Constraints reach into all the design, so the others count only if they read what the failure rests on.
        if !walk.causes.is_empty()
            && walk.limit >= ASSUMPTION_DISTANCE
            && !self.is_inductive()
            && !attempt.shuns_assumptions
        {
            let readers = walk.seen.iter().filter_map(|place| self.design.assumed.get(&place.1));
            let near = distinct(readers.flatten().copied());
            self.walk(
                &mut walk,
                near.into_iter().flat_map(|index| roots(index, ASSUMPTION_DISTANCE)).collect(),
            );
        }
        self.meter.tick(150 * walk.seen.len() as u64);
        walk.causes.into_iter().filter(|cause| cause.0 <= walk.limit).map(|cause| cause.1).collect()
    }

    /// Goes back from the `pending` signals, each of which comes with its distance, the switch of its reader and its step.
    fn walk(&self, walk: &mut Walk, mut pending: BinaryHeap<(Reverse<usize>, Lit, (usize, Signal))>) {
        let Walk { models, limit, seen, causes } = walk;
        let (slack, is_broad) =
            (*models / MODELS_FOR_A_DISTANCE, (*models + 1).is_multiple_of(MODELS_FOR_ALL_CAUSES));
        while let Some((Reverse(distance), reader, (step, signal))) =
            pending.pop().filter(|it| it.0.0 <= *limit)
        {
            let place @ (_, node) = (step, signal.node());
            let is_fixed = self.loaded(step, signal).is_some_and(|lit| lit.var() == self.truth.var());
            let Some(is_true) =
                self.value(step, signal.positive()).filter(|_| !is_fixed && seen.insert(place))
            else {
                continue;
            };
            let switch = self.switches.get(&node).copied();
            let distance = match self.design.usual_value(node) {
                _ if switch == Some(self.truth) || switch == Some(reader) => distance,
                Some(usual) if usual == is_true => distance + IDLE_DISTANCE,
                _ => distance + 1,
            };
            // What all the design reads, such as a reset, is no input of the instance's own.
            if let Start::Anywhere(ports) = &self.start
                && ports.contains(&node)
                && self.design.readers[node] < u8::MAX
            {
                continue;
            }
            let Some(switch) = switch else {
                if self.design.sources(node).next().is_some() {
                    causes.push((distance, node));
                    *limit = (*limit).min(distance + slack);
                }
                continue;
            };
            let cost = |&(step, source): &(usize, Signal)| match source.node() {
                node if seen.contains(&(step, node)) || self.design.sources(node).next().is_none() => 0,
                node => self.switches.get(&node).map_or(3, |&switch| 1 + u8::from(switch != self.truth)),
            };
            let reason =
                self.sources(place).filter(|it| self.value(it.0, it.1) == Some(false)).min_by_key(cost);
            let sources = self.sources(place).filter(|&source| is_true || is_broad || Some(source) == reason);
            pending.extend(sources.map(|source| (Reverse(distance), switch, source)));
        }
    }
}
