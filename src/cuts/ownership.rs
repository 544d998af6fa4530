//! Cuts in terms of one circuit's nodes: who owns what, and which reader is cut off from which node.

use super::support::bits_of;
use super::{Boundary, Cut, Region};
use crate::circuit::{Circuit, Signal};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Whose logic reads a node: a region's, by its index, or with `None` the rest of the design's.
pub type Reader = Option<u32>;

type Nodes = FxHashSet<usize>;

/// Which sides of a cut read a node, or feed it: none, the one with this number, or several.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Sides(u32);

impl Sides {
    const NONE: Self = Self(u32::MAX);
    const SEVERAL: Self = Self(u32::MAX - 1);

    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::NONE, sides) | (sides, Self::NONE) => sides,
            _ if self == other => self,
            _ => Self::SEVERAL,
        }
    }
}

#[derive(Default)]
struct Part {
    state: Nodes,
    inputs: Nodes,
    /// It is cut off from everything outside it, from these nodes, and from what other sides feed.
    isolated: bool,
    cut_inputs: Nodes,
    rivals: Vec<(Sides, Arc<Vec<Sides>>)>,
}

#[derive(Default)]
pub struct Ownership {
    parts: Vec<Part>,
    /// The smallest region that has each latch.
    owners: FxHashMap<usize, u32>,
    /// The region that computes each output.
    exporters: FxHashMap<usize, u32>,
    cut_outputs: Nodes,
    cut_signals: Nodes,
}

/// How a reader comes by the value of a node.
pub enum Source {
    /// As it is.
    Leaf,
    /// From the operands, as the same reader sees them.
    Gate([Signal; 2]),
    /// As this other reader sees it.
    Other(Reader),
}

fn nodes<'a>(circuit: &'a Circuit, words: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
    bits_of(circuit, words).map(Signal::node)
}

impl Ownership {
    pub fn new(circuit: &Circuit, boundaries: &[&Boundary]) -> Self {
        let mut ownership = Self::default();
        let mut known: FxHashMap<&Region, usize> = FxHashMap::default();
        for cut in boundaries.iter().flat_map(|boundary| &boundary.cuts) {
            let mut part = |ownership: &mut Self, region| {
                *known.entry(region).or_insert_with(|| ownership.add_part(circuit, region))
            };
            match cut {
                Cut::Between { sides, relays } => {
                    let parts: Vec<usize> = sides.iter().map(|side| part(&mut ownership, side)).collect();
                    let feeders = Arc::new(ownership.feeders(circuit, sides, &parts, relays));
                    for (part, side) in parts.into_iter().zip(0..) {
                        ownership.parts[part].rivals.push((Sides(side), feeders.clone()));
                    }
                }
                Cut::Inputs(region, words) => {
                    let index = part(&mut ownership, region);
                    ownership.parts[index].isolated |= words.is_none();
                    ownership.parts[index]
                        .cut_inputs
                        .extend(nodes(circuit, words.as_deref().unwrap_or_default()));
                }
                Cut::Outputs(region, words) => {
                    let index = part(&mut ownership, region);
                    let computed = ownership.computed_by(index, circuit, words);
                    ownership.exporters.extend(computed.iter().map(|&node| (node, index as u32)));
                    ownership.cut_outputs.extend(computed);
                }
                Cut::Signals(words) => ownership.cut_signals.extend(nodes(circuit, words)),
            }
        }
        ownership
    }

    fn add_part(&mut self, circuit: &Circuit, region: &Region) -> usize {
        let index = self.parts.len();
        let state: Nodes = nodes(circuit, &region.state).collect();
        let inputs = nodes(circuit, &region.inputs).filter(|node| !state.contains(node)).collect();
        for &node in &state {
            let owner = self.owners.entry(node).or_insert(index as u32);
            if self.parts.get(*owner as usize).is_some_and(|other| other.state.len() > state.len()) {
                *owner = index as u32;
            }
        }
        self.parts.push(Part { state, inputs, ..Part::default() });
        for node in self.computed_by(index, circuit, &region.outputs) {
            self.exporters.entry(node).or_insert(index as u32);
        }
        index
    }

    /// The nodes of `words` that the part does not merely pass on.
    fn computed_by(&self, part: usize, circuit: &Circuit, words: &[usize]) -> Vec<usize> {
        nodes(circuit, words).filter(|&node| !self.parts[part].is_outside(circuit, node)).collect()
    }

    /// By node: the sides that feed it. A leaf that two sides read, and a relay, count as several.
    fn feeders(&self, circuit: &Circuit, sides: &[Region], parts: &[usize], relays: &[usize]) -> Vec<Sides> {
        let aig = &circuit.aig;
        let mut owner = vec![Sides::NONE; aig.size()];
        let mut table = vec![Sides::NONE; aig.size()];
        for ((region, &part), side) in sides.iter().zip(parts).zip((0..).map(Sides)) {
            self.parts[part].state.iter().for_each(|&node| owner[node] = side);
            for node in self.computed_by(part, circuit, &region.outputs) {
                owner[node] = owner[node].and(side);
            }
        }
        for latch in &circuit.latches {
            table[latch.next.node()] = table[latch.next.node()].and(owner[latch.signal.node()]);
        }
        for node in (1..aig.size()).rev() {
            if owner[node] != Sides::NONE {
                table[node] = owner[node];
            }
            for operand in aig.operands(node).into_iter().flatten() {
                table[operand.node()] = table[operand.node()].and(table[node]);
            }
        }
        nodes(circuit, relays).for_each(|node| owner[node] = Sides::SEVERAL);
        // So far the table has the readers of each node. Now it gets the feeders.
        for node in 1..aig.size() {
            table[node] = match aig.operands(node) {
                Some([a, b]) => table[a.node()].and(table[b.node()]),
                None if owner[node] == Sides::NONE && table[node] == Sides::SEVERAL => Sides::SEVERAL,
                None => owner[node],
            };
        }
        table
    }

    /// Whose logic gives a latch its next state.
    pub fn owner(&self, latch: usize) -> Reader {
        self.owners.get(&latch).copied()
    }

    /// How `reader` sees `node`, and whether a cut lies on the way.
    pub fn source(&self, circuit: &Circuit, reader: Reader, node: usize) -> (Source, bool) {
        let here = circuit.aig.operands(node).map_or(Source::Leaf, Source::Gate);
        let exporter = self.exporters.get(&node).copied();
        let is_cut_for_all = self.cut_signals.contains(&node);
        let Some(index) = reader else {
            return match exporter {
                Some(_) if !is_cut_for_all => (Source::Other(exporter), self.cut_outputs.contains(&node)),
                _ => (here, is_cut_for_all),
            };
        };
        let part = &self.parts[index as usize];
        let is_foreign = exporter.is_some() && exporter != reader && self.cut_outputs.contains(&node);
        if is_cut_for_all {
            (Source::Other(None), false)
        } else if part.is_outside(circuit, node) || is_foreign && !part.state.contains(&node) {
            (Source::Other(None), part.is_cut_from(node))
        } else {
            (here, false)
        }
    }
}

impl Part {
    fn is_outside(&self, circuit: &Circuit, node: usize) -> bool {
        let is_named_input = self.inputs.contains(&node);
        is_named_input || circuit.aig.operands(node).is_none() && !self.state.contains(&node)
    }

    fn is_cut_from(&self, node: usize) -> bool {
        let is_fed_by_rival = |(own, feeders): &(Sides, Arc<Vec<Sides>>)| feeders[node].and(*own) != *own;
        self.isolated || self.cut_inputs.contains(&node) || self.rivals.iter().any(is_fed_by_rival)
    }
}
