//! The circuits that a certificate is checked on, and which of their leaves are the same.

use super::obligations::Pair;
use crate::base::{Error, Result};
use crate::circuit::{Circuit, Signal};
use crate::model::{Binary, Format, Model, NodeId, Op, Unary};
use rustc_hash::FxHashSet;

/// An AIGER file as it stands, without the bit-blaster. `None` for another format, and if a latch
/// is reset to something other than a constant.
pub fn of_aiger(model: &Model) -> Option<Circuit> {
    if model.format != Format::Aiger {
        return None;
    }
    let mut circuit = Circuit::default();
    let inputs: Vec<Signal> = model.inputs.iter().map(|_| circuit.add_input()).collect();
    let latches: Vec<Signal> = model.states.iter().map(|_| circuit.add_latch(None)).collect();
    let mut signals: Vec<Signal> = Vec::with_capacity(model.nodes.len());
    for node in &model.nodes {
        signals.push(match node.op {
            Op::Const(ref value) => Signal::constant(value.bit(0)),
            Op::Input(index) => inputs[index as usize],
            Op::State(index) => latches[index as usize],
            Op::Unary(Unary::Not, a) => !signals[a.index()],
            Op::Binary(Binary::And, a, b) => circuit.aig.and(signals[a.index()], signals[b.index()]),
            _ => return None,
        });
    }
    let signal = |node: NodeId| signals[node.index()];
    for (latch, state) in circuit.latches.iter_mut().zip(&model.states) {
        latch.next = signal(state.next?);
        latch.init = match state.init.map(signal) {
            Some(reset) if !reset.is_constant() => return None,
            reset => reset.map(|reset| reset == Signal::TRUE),
        };
    }
    circuit.bads = model.properties.iter().map(|property| signal(property.node)).collect();
    circuit.constraints = model.constraints.iter().copied().map(signal).collect();
    Some(circuit)
}

/// Pairs the leaves as the symbols of `certificate` say, such as `l0 = 4`, or else by their order.
pub fn pair<'a>(model: &'a Circuit, witness: &'a Circuit, certificate: &Model) -> Result<Pair<'a>> {
    let input_literals: Vec<_> = certificate.inputs.iter().map(|input| mapped_literal(&input.name)).collect();
    let latch_literals: Vec<_> = certificate.states.iter().map(|state| mapped_literal(&state.name)).collect();
    let by_order = input_literals.iter().chain(&latch_literals).all(Option::is_none);
    let (inputs, latches) = if by_order {
        (zip(&model.inputs, &witness.inputs), zip(&model.latches, &witness.latches))
    } else {
        (
            by_symbols(&model.inputs, 1, &witness.inputs, &input_literals)?,
            by_symbols(&model.latches, 1 + model.inputs.len(), &witness.latches, &latch_literals)?,
        )
    };
    Ok(Pair { model, witness, inputs, latches })
}

fn zip<Leaf: Copy>(model: &[Leaf], witness: &[Leaf]) -> Vec<(Leaf, Leaf)> {
    model.iter().copied().zip(witness.iter().copied()).collect()
}

fn mapped_literal(name: &Option<String>) -> Option<usize> {
    name.as_ref()?.strip_prefix('=')?.split_whitespace().next()?.parse().ok()
}

/// `first_variable` is the AIGER variable of `model[0]`.
fn by_symbols<Leaf: Copy>(
    model: &[Leaf],
    first_variable: usize,
    witness: &[Leaf],
    literals: &[Option<usize>],
) -> Result<Vec<(Leaf, Leaf)>> {
    let mut taken = FxHashSet::default();
    let mapped = witness.iter().zip(literals).filter_map(|(&leaf, &literal)| Some((leaf, literal?)));
    let pair = |(leaf, literal): (Leaf, usize)| {
        let index =
            (literal / 2).checked_sub(first_variable).filter(|_| literal % 2 == 0 && taken.insert(literal));
        index.and_then(|index| Some((*model.get(index)?, leaf))).ok_or_else(|| {
            Error::new(format!(
                "the mapping `= {literal}` is not supported: lor maps inputs to inputs and latches to latches, one to one"
            ))
        })
    };
    mapped.map(pair).collect()
}
