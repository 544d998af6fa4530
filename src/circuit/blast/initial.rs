//! Turns `init` expressions into what a circuit has: latches that start at 0, at 1, or free.

use super::layout::Tie;
use crate::circuit::{Circuit, Signal};
use rustc_hash::FxHashMap;

/// Makes each latch of `starts`, given by position, start at its signal. The rest of `circuit` is whole.
///
/// A start that is not constant becomes a constraint on the first step, unless it is an input that
/// nothing else reads: that is how Yosys writes the unknown bits of a register or a memory.
pub fn set_starts(circuit: &mut Circuit, starts: &[(usize, Signal)]) -> Vec<Tie> {
    let mut dependent = Vec::new();
    for &(latch, start) in starts {
        if start.is_constant() {
            circuit.latches[latch].init = Some(start == Signal::TRUE);
        } else {
            dependent.push((latch, start));
        }
    }
    if dependent.is_empty() {
        return Vec::new();
    }
    let private = private_inputs(circuit, &dependent);
    let (mut ties, mut mismatches) = (Vec::new(), Vec::new());
    for (latch, start) in dependent {
        match private.get(&start.node()) {
            Some(&input) => ties.push(Tie { input, latch, negated: start.is_negated() }),
            None => mismatches.push(circuit.aig.xor(circuit.latches[latch].signal, start)),
        }
    }
    if !mismatches.is_empty() {
        let started = circuit.add_latch(Some(false));
        circuit.latches.last_mut().expect("it was just added").next = Signal::TRUE;
        let mismatch = circuit.aig.any(mismatches);
        circuit.constraints.push(circuit.aig.or(started, !mismatch));
    }
    ties
}

/// By node, the positions of the inputs that have exactly one reader.
fn private_inputs(circuit: &Circuit, starts: &[(usize, Signal)]) -> FxHashMap<usize, usize> {
    let roots: Vec<Signal> = (circuit.latches.iter().map(|latch| latch.next))
        .chain(starts.iter().map(|start| start.1))
        .chain(circuit.bads.iter().chain(&circuit.constraints).copied())
        .collect();
    let cone = circuit.aig.cone(roots.iter().copied());
    let operands = cone.into_iter().filter_map(|node| circuit.aig.operands(node)).flatten();
    let mut readers = vec![0u8; circuit.aig.size()];
    for signal in operands.chain(roots) {
        readers[signal.node()] = readers[signal.node()].saturating_add(1);
    }
    let inputs = circuit.inputs.iter().enumerate().map(|(position, input)| (input.node(), position));
    inputs.filter(|&(node, _)| readers[node] == 1).collect()
}
