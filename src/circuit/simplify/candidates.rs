//! Candidate equalities: classes of signals that no run has told apart.

use super::identity;
use crate::circuit::{Aig, Signal};
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub struct Candidates {
    /// By node: the oldest signal of its class.
    leaders: Vec<Signal>,
    /// The nodes that have an older leader, in ascending order, each with that leader.
    members: Vec<(u32, Signal)>,
    /// How often a node has left its class.
    moves: usize,
}

impl Candidates {
    /// One class of `nodes`, which ascend: each is the constant that it is in lane 0 of `values`.
    pub fn new(aig: &Aig, nodes: impl Iterator<Item = usize>, values: &[u64]) -> Self {
        let mut leaders = identity(aig);
        let members: Vec<_> =
            nodes.map(|node| (node as u32, Signal::constant(values[node] & 1 == 1))).collect();
        members.iter().for_each(|&(node, leader)| leaders[node as usize] = leader);
        Self { leaders, members, moves: 0 }
    }

    /// These classes with only `nodes`, which ascend.
    pub fn among(&self, aig: &Aig, nodes: Vec<usize>) -> Self {
        let mut kept = Self { leaders: identity(aig), members: Vec::new(), moves: 0 };
        let mut firsts = FxHashMap::from_iter([(0, Signal::FALSE)]);
        for node in nodes {
            let (own, leader) = (Signal::of_node(node), self.leaders[node]);
            let first =
                *firsts.entry(leader.node()).or_insert(own ^ leader.is_negated()) ^ leader.is_negated();
            kept.leaders[node] = first;
            kept.members.extend((first != own).then_some((node as u32, first)));
        }
        kept
    }

    pub fn leaders(&self) -> &[Signal] {
        &self.leaders
    }

    /// The older signal that `node` seems to equal.
    pub fn leader(&self, node: usize) -> Option<Signal> {
        Some(self.leaders[node]).filter(|leader| leader.node() != node)
    }

    pub fn seem_false(&self, signals: &[Signal]) -> bool {
        signals.iter().all(|signal| signal.through(&self.leaders) == Signal::FALSE)
    }

    pub fn members(&self) -> impl ExactSizeIterator<Item = (usize, Signal)> {
        self.members.iter().map(|&(node, leader)| (node as usize, leader))
    }

    pub fn moves(&self) -> usize {
        self.moves
    }

    /// The lanes of `values` in which the equality of some node that `counts` is broken.
    pub fn broken_lanes(&self, values: &[u64], counts: impl Fn(usize) -> bool) -> u64 {
        let members = self.members().filter(|&(node, _)| counts(node));
        members.fold(0, |lanes, (node, leader)| lanes | values[node] ^ leader.pattern(values))
    }

    /// Splits the classes by the given `lanes` of `values`. Says whether any was split.
    pub fn refine(&mut self, values: &[u64], lanes: u64) -> bool {
        let mut parts: FxHashMap<(usize, u64), Signal> = FxHashMap::default();
        for (node, leader) in &mut self.members {
            let difference = (values[*node as usize] ^ leader.pattern(values)) & lanes;
            if difference != 0 {
                let first = Signal::of_node(*node as usize) ^ leader.is_negated();
                *leader = *parts.entry((leader.node(), difference)).or_insert(first) ^ leader.is_negated();
                self.leaders[*node as usize] = *leader;
                self.moves += 1;
            }
        }
        if !parts.is_empty() {
            self.members.retain(|&(node, leader)| leader.node() != node as usize);
        }
        !parts.is_empty()
    }

    /// Takes `node` out of its class.
    pub fn remove(&mut self, node: usize) {
        self.leaders[node] = Signal::of_node(node);
        self.members.retain(|member| member.0 as usize != node);
        self.moves += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_that_loses_its_leader_keeps_its_phases() {
        let mut aig = Aig::default();
        let [_, b, c, d, _] = [(); 5].map(|()| aig.leaf());
        let values = [0, 0b0110, !0b0110, 0b0110, !0, 0b1010];
        let mut candidates = Candidates::new(&aig, 1..6, &values);
        candidates.refine(&values, !0);
        let kept = candidates.among(&aig, vec![2, 3, 4, 5]);
        assert_eq!(kept.members().collect::<Vec<_>>(), [(c.node(), !b), (d.node(), Signal::TRUE)]);
        assert_eq!([kept.leader(c.node()), kept.leader(b.node())], [Some(!b), None]);
    }
}
