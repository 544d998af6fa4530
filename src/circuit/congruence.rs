//! Equal operands give equal results: tautologies that a SAT solver would take for ever to find.
//!
//! Two multipliers with equal inputs are hopeless for CDCL. Where the equality holds only under a
//! guard, the copies cannot be merged either. These clauses tie them together, gate by gate.

use super::{Aig, Signal};
use rustc_hash::FxHashMap;

/// With fewer twin gates than this for each pair of operands, a solver needs no help.
const FEWEST_GATES_FOR_A_PAIR: usize = 16;

/// Clauses that hold whatever the leaves are: if each of `pairs` and `beside` is equal, so are the gates among
/// the first `nodes` that then have equal operands. Each follows at once from those before it.
pub fn tautologies(
    aig: &mut Aig,
    pairs: &[(Signal, Signal)],
    beside: &[(Signal, Signal)],
    nodes: usize,
) -> Vec<Vec<Signal>> {
    let mut leader: Vec<Signal> = (0..nodes).map(Signal::of_node).collect();
    let own = pairs.len().max(1);
    let pairs: Vec<(Signal, Signal)> =
        pairs.iter().chain(beside).copied().filter(|(a, b)| a.node().max(b.node()) < nodes).collect();
    let mut gates: FxHashMap<[Signal; 2], Signal> = FxHashMap::default();
    let mut by_younger: FxHashMap<usize, Vec<Signal>> = FxHashMap::default();
    for &(a, b) in &pairs {
        by_younger.entry(a.max(b).node()).or_default().push(a.min(b) ^ a.max(b).is_negated());
    }
    let mut twins = Vec::new();
    for node in 1..nodes {
        if let Some(older) = by_younger.get(&node) {
            leader[node] = older.iter().map(|older| older.through(&leader)).fold(leader[node], Signal::min);
        } else if let Some([a, b]) =
            aig.operands(node).map(|operands| operands.map(|operand| operand.through(&leader)))
        {
            let gate = Signal::of_node(node);
            leader[node] = *gates.entry([a.min(b), a.max(b)]).or_insert(gate);
            twins.extend((leader[node] != gate).then_some((gate, leader[node])));
        }
    }
    if twins.len() < FEWEST_GATES_FOR_A_PAIR * own {
        return Vec::new();
    }
    let differences: Vec<Signal> = pairs.iter().map(|&(a, b)| aig.xor(a, b)).collect();
    let differs = aig.any(differences);
    twins.into_iter().flat_map(|(a, b)| [vec![differs, a, !b], vec![differs, !a, b]]).collect()
}
