//! Gates that are equal, or constant, for all values of the leaves.

use super::identity;
use crate::circuit::sweeper::Sweeper;
use crate::circuit::{Aig, Signal};

/// Maps gates to older, equal signals, from the leaves upwards, while `sweeper` has an allowance.
pub fn equal_gates(aig: &Aig, mut sweeper: Sweeper) -> Vec<Signal> {
    let (mut equal, mut map, mut origin) = (identity(aig), identity(aig), vec![Signal::FALSE]);
    for node in 1..aig.size() {
        if sweeper.allowance == 0 {
            break;
        }
        let own = match aig.operands(node) {
            Some([a, b]) => sweeper.graph.and(a.through(&map), b.through(&map)),
            None => sweeper.leaf(node as u64),
        };
        origin.resize(sweeper.graph.size(), Signal::of_node(node));
        map[node] = sweeper.merged(own);
        if map[node] != own {
            equal[node] = map[node].through(&origin);
        }
    }
    equal
}
