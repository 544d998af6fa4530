//! Reads constants and equalities off a constraint, so that the copies that follow can be built from them.

use crate::circuit::{Aig, Signal};
use rustc_hash::FxHashSet;

/// Two signals that are equal. The second may be a constant.
pub type Fact = [Signal; 2];

/// Facts that together say that all of `pending` are true.
pub fn of(graph: &Aig, mut pending: Vec<Signal>) -> Vec<Fact> {
    let (mut facts, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(signal) = pending.pop() {
        match (graph.as_mux(signal.node()), graph.operands(signal.node())) {
            _ if signal == Signal::TRUE || !seen.insert(signal) => {}
            (Some([select, then, otherwise]), _) if then == !otherwise => {
                facts.push([select, then ^ signal.is_negated()]);
            }
            (_, Some(operands)) if !signal.is_negated() => pending.extend(operands),
            _ => facts.push([signal, Signal::TRUE]),
        }
    }
    facts
}

/// The number of gates among its signals. Facts with fewer go first, since they change the cones of the others.
pub fn rank(graph: &Aig, fact: &Fact) -> usize {
    let is_leaf = |signal: &Signal| !signal.is_constant() && graph.operands(signal.node()).is_none();
    if fact.iter().any(is_leaf) {
        fact.iter().filter(|signal| graph.operands(signal.node()).is_some()).count()
    } else {
        2
    }
}
