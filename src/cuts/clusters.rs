//! Parts of a design that has no hierarchy, from its structure alone.
//!
//! Registers that feed each other form one machine. Machines that meet only at inputs and properties
//! are separate parts. A large machine, or a lone one, is divided by distance from the properties.

use super::hierarchy::holds_state;
use super::support::bits_of;
use crate::base::tuning::cuts::clusters::*;
use crate::circuit::Circuit;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The register words that the properties and constraints depend on, in parts, nearest first.
pub fn parts(circuit: &Circuit) -> Vec<Vec<usize>> {
    let machines = machines(circuit);
    let size = |word: usize| bits_of(circuit, &[word]).count();
    let limit = match &machines[..] {
        [lone] => PART_BITS.min(lone.iter().map(|&word| size(word)).sum::<usize>() / 2),
        _ => PART_BITS,
    };
    let mut parts: Vec<Vec<usize>> = Vec::new();
    for machine in machines {
        let (mut part, mut bits) = (Vec::new(), 0);
        for word in machine {
            if bits >= limit.max(1) {
                parts.push(std::mem::take(&mut part));
                bits = 0;
            }
            part.push(word);
            bits += size(word);
        }
        parts.push(part);
    }
    parts
}

fn machines(circuit: &Circuit) -> Vec<Vec<usize>> {
    let aig = &circuit.aig;
    let mut word_of = vec![None; aig.size()];
    let mut sets = Sets::new(aig.size());
    for word in (0..circuit.words.len()).filter(|&word| holds_state(circuit.words[word].kind)) {
        let bits: Vec<usize> = bits_of(circuit, &[word]).map(|bit| bit.node()).collect();
        for &bit in &bits {
            word_of[bit] = Some(word);
            sets.join(bits[0], bit);
        }
    }
    let mut reads_state: Vec<bool> = word_of.iter().map(Option::is_some).collect();
    for node in aig.cone(circuit.latches.iter().map(|latch| latch.next)) {
        for operand in aig.operands(node).into_iter().flatten() {
            if reads_state[operand.node()] {
                reads_state[node] = true;
                sets.join(node, operand.node());
            }
        }
    }
    for latch in circuit.latches.iter().filter(|latch| reads_state[latch.next.node()]) {
        sets.join(latch.signal.node(), latch.next.node());
    }
    let mut machines: Vec<Vec<usize>> = Vec::new();
    let mut by_root = FxHashMap::default();
    let mut placed = vec![false; circuit.words.len()];
    for node in latches_by_distance(circuit) {
        if let Some(word) = word_of[node].filter(|&word| !std::mem::replace(&mut placed[word], true)) {
            let machine = *by_root.entry(sets.root(node)).or_insert_with(|| {
                machines.push(Vec::new());
                machines.len() - 1
            });
            machines[machine].push(word);
        }
    }
    machines
}

/// The latch nodes that the properties and constraints depend on, by the steps that this takes.
fn latches_by_distance(circuit: &Circuit) -> Vec<usize> {
    let next: FxHashMap<usize, usize> =
        circuit.latches.iter().map(|latch| (latch.signal.node(), latch.next.node())).collect();
    let mut pending: VecDeque<usize> =
        circuit.bads.iter().chain(&circuit.constraints).map(|root| root.node()).collect();
    let mut seen = vec![false; circuit.aig.size()];
    let mut latches = Vec::new();
    while let Some(node) = pending.pop_front() {
        if std::mem::replace(&mut seen[node], true) {
            continue;
        }
        if let Some(operands) = circuit.aig.operands(node) {
            operands.iter().for_each(|operand| pending.push_front(operand.node()));
        } else if let Some(&next) = next.get(&node) {
            latches.push(node);
            pending.push_back(next);
        }
    }
    latches
}

/// Disjoint sets of nodes.
pub struct Sets(Vec<u32>);

impl Sets {
    pub fn new(size: usize) -> Self {
        Self((0..size as u32).collect())
    }

    pub fn root(&mut self, mut node: usize) -> usize {
        while self.0[node] as usize != node {
            self.0[node] = self.0[self.0[node] as usize];
            node = self.0[node] as usize;
        }
        node
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}
