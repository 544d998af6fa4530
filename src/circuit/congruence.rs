//! Equal operands give equal results: tautologies that a SAT solver would take for ever to find.
//!
//! Two multipliers with equal inputs are hopeless for CDCL. Where the equality holds only under a
//! guard, the copies cannot be merged either. These clauses tie them together, gate by gate.

use super::{Aig, Signal};
use crate::base::tuning::circuit::congruence::*;
use rustc_hash::FxHashMap;

/// A signal, and the set of equations under which a node equals it.
type Twin = (Signal, u64);

/// Clauses that hold whatever the leaves are: where some of `equations` hold, each a list of equal
/// bits, two gates among the first `nodes` are equal. Each follows at once from those before it.
pub fn tautologies(aig: &mut Aig, equations: &[&[(Signal, Signal)]], nodes: usize) -> Vec<Vec<Signal>> {
    let equations = &equations[..equations.len().min(64)];
    let mut older: FxHashMap<usize, Twin> = FxHashMap::default();
    for (index, pairs) in equations.iter().enumerate() {
        for &(a, b) in pairs.iter().filter(|(a, b)| a.node() != b.node()) {
            older.entry(a.max(b).node()).or_insert((a.min(b) ^ a.max(b).is_negated(), 1 << index));
        }
    }
    let mut leaders: Vec<Twin> = (0..nodes).map(|node| (Signal::of_node(node), 0)).collect();
    let mut gates: FxHashMap<[Signal; 2], Twin> = FxHashMap::default();
    let mut twins = Vec::new();
    for node in 1..nodes {
        let leader =
            |signal: Signal| (leaders[signal.node()].0 ^ signal.is_negated(), leaders[signal.node()].1);
        if let Some(&(signal, reason)) = older.get(&node) {
            leaders[node] = (leader(signal).0, leader(signal).1 | reason);
        } else if let Some([(a, left), (b, right)]) = aig.operands(node).map(|operands| operands.map(leader))
        {
            let gate = Signal::of_node(node);
            let (first, reasons) = *gates.entry([a.min(b), a.max(b)]).or_insert((gate, left | right));
            if first != gate {
                leaders[node] = (first, reasons | left | right);
                twins.push((gate, leaders[node]));
            }
        }
    }
    if twins.len() < FEWEST_GATES.max(FEWEST_GATES_FOR_A_PAIR * older.len()) {
        return Vec::new();
    }
    let mut differs = |pairs: &&[(Signal, Signal)]| {
        let differences: Vec<Signal> = pairs.iter().map(|&(a, b)| aig.xor(a, b)).collect();
        aig.any(differences)
    };
    let broken: Vec<Signal> = equations.iter().map(&mut differs).collect();
    let clauses = |(a, (b, reasons)): (Signal, Twin)| {
        let unless = broken
            .iter()
            .enumerate()
            .filter(|(index, _)| reasons >> index & 1 == 1)
            .map(|(_, &broken)| broken);
        [[a, !b], [!a, b]].map(|way| unless.clone().chain(way).collect())
    };
    twins.into_iter().flat_map(clauses).collect()
}
