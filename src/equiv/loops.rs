//! Tells the latches that only keep what is written to them from those that compute with it, as a counter does.

use crate::circuit::{Circuit, Signal};
use crate::model::{Binary, Model, NodeId, Op};
use rustc_hash::{FxHashMap, FxHashSet};

/// By one of `latches`: whether it reads itself only to keep its value, and the others that it reads.
fn reads(circuit: &Circuit, latches: &[Signal]) -> Vec<(bool, Vec<usize>)> {
    let (table, places) = (circuit.latch_table(), latches.iter().map(|latch| latch.node()).zip(0..));
    let places: FxHashMap<usize, usize> = places.collect();
    let reads = |latch: &Signal| {
        let (mut seen, mut others) = (FxHashSet::default(), Vec::new());
        let mut open = Vec::from_iter(table[latch.node()].map(|it| it.next));
        while let Some(signal) = open.pop() {
            if seen.insert(signal) {
                let operands = circuit.aig.operands(signal.node()).into_iter().flatten();
                open.extend(operands.map(|operand| operand ^ signal.is_negated()));
                others.extend(places.get(&signal.node()).filter(|_| signal.node() != latch.node()));
            }
        }
        (!seen.contains(&!latch.positive()), others)
    };
    latches.iter().map(reads).collect()
}

/// By one of `latches`: whether it reads itself only to keep its value, and is on no loop with other such ones.
pub fn keep_alone(circuit: &Circuit, latches: &[Signal]) -> Vec<bool> {
    let reads = reads(circuit, latches);
    let mut readers = vec![Vec::new(); reads.len()];
    for (latch, (_, others)) in reads.iter().enumerate() {
        others.iter().for_each(|&other| readers[other].push(latch));
    }
    let sources: Vec<Vec<usize>> = reads.iter().map(|it| it.1.clone()).collect();
    let [before, after] = [peel(&sources, &readers), peel(&readers, &sources)];
    (0..reads.len()).map(|latch| reads[latch].0 && (before[latch] || after[latch])).collect()
}

/// The `states` that lie on or between loops through others of them, where those of one `group` count as one. A loop
/// within a group does not count.
pub fn through_others(design: &Model, states: &[usize], group: impl Fn(usize) -> usize) -> Vec<usize> {
    let groups: FxHashMap<NodeId, usize> =
        states.iter().map(|&it| (design.states[it].node, group(it))).collect();
    let mut nexts = vec![Vec::new(); design.states.len()];
    states.iter().for_each(|&state| nexts[group(state)].extend(design.states[state].next));
    let (mut sources, mut readers) = (vec![Vec::new(); nexts.len()], vec![Vec::new(); nexts.len()]);
    for (reader, mut open) in nexts.into_iter().enumerate() {
        let mut seen = FxHashSet::default();
        while let Some(node) = open.pop() {
            open.extend(design.op(node).operands().filter(|&operand| seen.insert(operand)));
            if let Some(&source) = groups.get(&node).filter(|&&source| source != reader) {
                sources[reader].push(source);
                readers[source].push(reader);
            }
        }
    }
    let [before, after] = [peel(&sources, &readers), peel(&readers, &sources)];
    states.iter().copied().filter(|&state| !before[group(state)] && !after[group(state)]).collect()
}

/// By node of a graph: whether no loop leads to it. `into` and `from` have its edges.
fn peel(into: &[Vec<usize>], from: &[Vec<usize>]) -> Vec<bool> {
    let mut counts: Vec<usize> = into.iter().map(Vec::len).collect();
    let mut open: Vec<usize> = (0..counts.len()).filter(|&node| counts[node] == 0).collect();
    while let Some(node) = open.pop() {
        for &next in &from[node] {
            counts[next] -= 1;
            open.extend((counts[next] == 0).then_some(next));
        }
    }
    counts.into_iter().map(|count| count == 0).collect()
}

/// Whether what is written to the memory `state` is computed from its own words, as in a table of counters. The
/// way may lead through the states that it `passes`.
pub fn feeds_itself(design: &Model, state: usize, passes: impl Fn(usize) -> bool) -> bool {
    let memory = design.states[state].node;
    // A node comes with the index that it is written at, as long as it may only keep bits of that word.
    let mut open: Vec<(NodeId, Option<NodeId>)> =
        Vec::from_iter(design.states[state].next.map(|it| (it, Some(memory))));
    let mut seen = FxHashSet::default();
    while let Some((node, kept)) = open.pop() {
        match *design.op(node) {
            _ if !seen.insert((node, kept)) => {}
            _ if node == memory && kept.is_none() => return true,
            Op::State(other) => {
                let next =
                    design.states[other as usize].next.filter(|_| node != memory && passes(other as usize));
                open.extend(next.map(|next| (next, None)));
            }
            Op::Write { array, index, value } => {
                open.extend([(array, kept), (index, None), (value, kept.and(Some(index)))]);
            }
            Op::Binary(Binary::Read, array, index) if kept == Some(index) && index != memory => {
                open.push((array, Some(memory)))
            }
            Op::Ite(select, a, b) => open.extend([(select, None), (a, kept), (b, kept)]),
            ref op => {
                let keeps = matches!(
                    op,
                    Op::Slice { .. } | Op::Binary(Binary::And | Binary::Or | Binary::Concat, ..)
                );
                open.extend(op.operands().map(|operand| (operand, kept.filter(|_| keeps))));
            }
        }
    }
    false
}
