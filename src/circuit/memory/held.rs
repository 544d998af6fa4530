//! Lets each read of a memory keep its result for as long as its address stays and nothing is written there.
//!
//! That changes no run of the model. But a stalled instruction reads its operands again and again, and so it still
//! gets the same ones once the memory is abstracted.

use crate::base::tuning::circuit::memory::MOST_HELD_READS;
use crate::model::{Binary, Model, NodeId, Op, Sort};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A read of a state, in the new model.
struct Read {
    memory: NodeId,
    address: NodeId,
    /// A register: whether the word that was read in the last step is still there.
    is_kept: NodeId,
}

/// `None` if no array has more than `large_bits`.
pub fn hold_reads(real: &Model, large_bits: u64) -> Option<Model> {
    let is_large = |node: NodeId| real.sort(node).is_array() && real.sort(node).bits() > large_bits;
    real.ids().any(is_large).then_some(())?;
    let mut ports = vec![0; real.nodes.len()];
    for node in &real.nodes {
        if let Op::Binary(Binary::Read, array, _) = node.op {
            ports[array.index()] += 1;
        }
    }
    let is_memory = |node: NodeId| {
        is_large(node) && matches!(real.op(node), Op::State(_)) && ports[node.index()] <= MOST_HELD_READS
    };
    let mut reads = Vec::new();
    let mut model = real.rewritten(|model, node, op| match (real.op(node), op.clone()) {
        (&Op::Binary(Binary::Read, array, _), Op::Binary(_, memory, address)) if is_memory(array) => {
            let word = model.add(op, real.sort(node));
            let (result, is_kept) = hold(model, address, word);
            reads.push(Read { memory, address, is_kept });
            result
        }
        _ => model.add(op, real.sort(node)),
    });
    for read in reads {
        let next = is_unwritten(&mut model, &read);
        connect(&mut model, read.is_kept, next);
    }
    Some(model)
}

/// The result of a read, and its [`Read::is_kept`], which has no next value yet.
fn hold(model: &mut Model, address: NodeId, word: NodeId) -> (NodeId, NodeId) {
    let [last_address, last_result, is_kept] =
        [model.sort(address), model.sort(word), Sort::Bits(1)].map(|sort| model.add_state(sort, None));
    let is_same = model.binary(Binary::Eq, address, last_address);
    let holds = model.binary(Binary::And, is_kept, is_same);
    let result = model.ite(holds, last_result, word);
    connect(model, last_address, address);
    connect(model, last_result, result);
    (result, is_kept)
}

/// Has `register` start at 0.
fn connect(model: &mut Model, register: NodeId, next: NodeId) {
    let zero = model.constant(model.width(register), 0u8);
    let state = model.state_mut(register).expect("it is a state");
    (state.init, state.next) = (Some(zero), Some(next));
}

/// Whether the next value of the memory is the memory itself, with writes only at other addresses.
fn is_unwritten(model: &mut Model, &Read { memory, address, .. }: &Read) -> NodeId {
    let Some(next) = model.state_mut(memory).and_then(|state| state.next) else {
        return model.constant(1, false);
    };
    let (mut arrays, mut pending) = (BTreeSet::new(), vec![next]);
    while let Some(array) = pending.pop() {
        if arrays.insert(array) {
            pending.extend(model.op(array).operands().filter(|&operand| model.sort(operand).is_array()));
        }
    }
    let mut unwritten = FxHashMap::default();
    for array in arrays {
        let is_unwritten = match *model.op(array) {
            Op::Ite(select, then, otherwise) => model.ite(select, unwritten[&then], unwritten[&otherwise]),
            Op::Write { array, index, .. } => {
                let is_elsewhere = model.binary(Binary::Neq, index, address);
                model.binary(Binary::And, is_elsewhere, unwritten[&array])
            }
            _ => model.constant(1, array == memory),
        };
        unwritten.insert(array, is_unwritten);
    }
    unwritten[&next]
}
