//! The relations that simplification finds: registers on two sides of a boundary that are one.

use crate::circuit::{Circuit, Signal};
use crate::cuts::Boundary;
use crate::engine::Finding;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Each relation, with a bit of either register. `simplified` has the words of `source`.
/// Single flags are left out: every design has copies of some.
pub fn registers(
    source: &Circuit,
    simplified: &[(Signal, Signal)],
    boundaries: &[Boundary],
) -> Vec<(Finding, [Signal; 2])> {
    let equal: FxHashMap<Signal, Signal> = simplified.iter().copied().collect();
    let mut findings: Vec<(Finding, _)> = Vec::new();
    let mut by_size: Vec<&Boundary> = boundaries.iter().filter(|_| !equal.is_empty()).collect();
    by_size.sort_by_key(|boundary| (!boundary.configured, boundary.sides.len()));
    for boundary in by_size {
        let mut first_with: FxHashMap<Vec<Signal>, (usize, usize)> = FxHashMap::default();
        for (side, word) in boundary
            .sides
            .iter()
            .enumerate()
            .flat_map(|(side, words)| words.iter().map(move |&word| (side, word)))
        {
            let bits = source.words[word].bits.iter().flatten();
            let bits: Vec<Signal> = bits.map(|bit| equal.get(bit).copied().unwrap_or(*bit)).collect();
            if bits.iter().filter(|bit| !bit.is_constant()).count() < 2 {
                continue;
            }
            let (other_side, other) = *first_with.entry(bits).or_insert((side, word));
            let names =
                source.words[other.min(word)].name.as_ref().zip(source.words[other.max(word)].name.as_ref());
            if let Some(text) = names.filter(|_| other_side != side).map(|(a, b)| format!("{a} == {b}"))
                && !findings.iter().any(|(known, _)| known.text == text)
            {
                let bit = |word: usize| {
                    source.words[word].bits.iter().flatten().next().copied().unwrap_or(Signal::TRUE)
                };
                findings.push((
                    Finding { boundary: boundary.name.clone(), text, crosses: true },
                    [other, word].map(bit),
                ));
            }
        }
    }
    findings
}

/// For each of `pairs`: those of `properties` that depend on both of its signals, at any distance in time.
pub fn readers(source: &Circuit, pairs: &[[Signal; 2]], properties: &[usize]) -> Vec<Vec<usize>> {
    let mut fanout: Vec<Vec<u32>> = vec![Vec::new(); if pairs.is_empty() { 0 } else { source.aig.size() }];
    let gates = (0..fanout.len())
        .flat_map(|node| source.aig.operands(node).into_iter().flatten().map(move |it| (it, node)));
    let latches = source.latches.iter().filter(|_| !pairs.is_empty()).map(|it| (it.next, it.signal.node()));
    gates.chain(latches).for_each(|(read, reader)| fanout[read.node()].push(reader as u32));
    let mut readers = Vec::new();
    for pairs in pairs.chunks(32) {
        // By node: a bit for each signal of `pairs` that it depends on.
        let mut masks = vec![0_u64; fanout.len()];
        let mut pending: BTreeSet<usize> = pairs.iter().flatten().map(|signal| signal.node()).collect();
        pairs.iter().flatten().zip(0..).for_each(|(signal, bit)| masks[signal.node()] |= 1 << bit);
        while let Some(node) = pending.pop_first() {
            for &reader in &fanout[node] {
                let mask = masks[reader as usize] | masks[node];
                if std::mem::replace(&mut masks[reader as usize], mask) != mask {
                    pending.insert(reader as usize);
                }
            }
        }
        for pair in 0..pairs.len() {
            let reads_both = |&property: &usize| masks[source.bads[property].node()] >> (2 * pair) & 3 == 3;
            readers.push(properties.iter().copied().filter(reads_both).collect());
        }
    }
    readers
}
