//! Cuts with no config: small groups of units that may keep a relation, best first.
//!
//! Units belong together if they meet in a property or a constraint, feed each other, or follow the
//! same inputs. A group counts for more the nearer it is to a property, and the fewer bits it has.

use super::design::Design;
use super::support::distinct;
use crate::base::tuning::cuts::auto::*;
use std::collections::{BTreeMap, VecDeque};

/// Groups of two or more units.
pub fn choose(design: &Design) -> Vec<Vec<usize>> {
    let mut scores = Scores { design, distance: distances(design), points: BTreeMap::new() };
    scores.meetings();
    scores.connections();
    scores.shared_inputs();
    let all: Vec<usize> = scores.distance.keys().copied().collect();
    if all.len() > 1 && scores.bits(&all) <= ONE_GROUP_BITS {
        *scores.points.entry(all).or_default() += WHOLE;
    }
    let mut ranked: Vec<(f64, &Vec<usize>)> =
        scores.points.iter().map(|(group, points)| (points / scores.cost(group), group)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().take(MAX_BOUNDARIES).map(|(_, group)| group.clone()).collect()
}

/// For the nearest units: through how many others they reach a property. A constraint counts as one.
fn distances(design: &Design) -> BTreeMap<usize, usize> {
    let roots = [&design.circuit.bads, &design.circuit.constraints].into_iter().zip(0..);
    let mut pending: VecDeque<(usize, usize)> = roots
        .flat_map(|(roots, far)| {
            design.support.of(roots.iter().copied()).into_iter().map(move |unit| (unit, far))
        })
        .collect();
    let mut distance = BTreeMap::new();
    while let Some((unit, far)) = pending.pop_front().filter(|_| distance.len() < MAX_UNITS) {
        distance.entry(unit).or_insert_with(|| {
            pending.extend(design.units[unit].reads.iter().map(|&source| (source, far + 1)));
            far
        });
    }
    distance
}

struct Scores<'a> {
    design: &'a Design<'a>,
    distance: BTreeMap<usize, usize>,
    points: BTreeMap<Vec<usize>, f64>,
}

impl Scores<'_> {
    fn near(&self, units: impl IntoIterator<Item = usize>) -> Vec<usize> {
        distinct(units.into_iter().filter(|unit| self.distance.contains_key(unit)))
    }

    fn score(&mut self, units: impl IntoIterator<Item = usize>, weight: f64) {
        let group = self.near(units);
        if (2..=MAX_GROUP).contains(&group.len()) {
            *self.points.entry(group).or_default() += weight;
        }
    }

    /// One score for the whole group, and one shared among each member's pairs.
    fn score_with_pairs(&mut self, group: &[usize], weight: f64) {
        self.score(group.iter().copied(), weight);
        if (3..=MAX_PAIRED).contains(&group.len()) {
            for (index, &a) in group.iter().enumerate() {
                group[..index].iter().for_each(|&b| self.score([a, b], weight / (group.len() - 1) as f64));
            }
        }
    }

    fn meetings(&mut self) {
        let Design { circuit, support, .. } = self.design;
        for (roots, weight) in [(&circuit.bads, IN_ONE_PROPERTY), (&circuit.constraints, IN_ONE_CONSTRAINT)] {
            let mut groups: Vec<Vec<usize>> =
                roots.iter().map(|&root| self.near(support.of([root]))).collect();
            groups.sort_unstable();
            groups.dedup();
            for group in groups {
                self.score_with_pairs(&group, weight);
                let sources = group.iter().flat_map(|&unit| &self.design.units[unit].reads);
                self.score(sources.chain(&group).copied(), NEIGHBOURHOOD);
            }
        }
    }

    fn connections(&mut self) {
        let mut around: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        let mut rings = Vec::new();
        for reader in self.distance.keys().copied().collect::<Vec<_>>() {
            let sources = self.near(self.design.units[reader].reads.iter().copied());
            for &source in sources.iter().take(MAX_PAIRED) {
                self.score([reader, source], FEEDS);
                around.entry(reader).or_default().push(source);
                around.entry(source).or_default().push(reader);
                let back = self.design.relays(&[source], &[reader]);
                rings.extend(back.map(|relays| distinct(relays.into_iter().chain([reader, source]))));
            }
        }
        rings.sort_unstable();
        rings.dedup();
        rings.into_iter().for_each(|ring| self.score(ring, IN_A_RING));
        for (unit, neighbours) in around {
            self.score(neighbours.into_iter().chain([unit]), NEIGHBOURHOOD);
        }
    }

    /// An input that most units read, such as a reset, says little about any two of them.
    fn shared_inputs(&mut self) {
        let mut readers: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for &unit in self.distance.keys() {
            self.design.units[unit]
                .inputs
                .iter()
                .for_each(|&input| readers.entry(input).or_default().push(unit));
        }
        let mut groups: Vec<Vec<usize>> = readers.into_values().collect();
        groups.sort_unstable();
        groups.dedup();
        groups.iter().for_each(|group| self.score_with_pairs(group, SHARES_INPUTS));
    }

    fn bits(&self, group: &[usize]) -> usize {
        group.iter().map(|&unit| self.design.units[unit].bits).sum()
    }

    fn cost(&self, group: &[usize]) -> f64 {
        let nearest = group.iter().map(|unit| self.distance[unit]).min().unwrap_or(0);
        (1 + nearest) as f64 * (1.0 + self.bits(group) as f64 / ONE_GROUP_BITS as f64)
    }
}
