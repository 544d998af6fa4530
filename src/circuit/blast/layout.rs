//! Where a model's inputs and states lie among a circuit's inputs and latches.

use crate::base::{Error, Result};
use crate::circuit::{BitTrace, Circuit, Signal};
use crate::model::{Model, NodeId, Sort, State, Step, Trace, Value};
use num_bigint::BigUint;
use std::ops::Range;

/// The most bits that all inputs, registers and memories may have together.
pub const MAX_LEAVES: u64 = 5_000_000;

/// The most bits of a memory that is blasted whole.
pub const MAX_MEMORY_BITS: u64 = 1 << 21;

/// The model's inputs come first among the circuit's, and both they and the latches keep their order.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// By the model's input: positions among the circuit's inputs.
    pub inputs: Vec<Range<usize>>,
    /// By the model's state.
    pub states: Vec<Place>,
    pub ties: Vec<Tie>,
}

#[derive(Clone, Debug)]
pub struct Place {
    /// Empty for a state with neither `init` nor `next`, which is an input.
    pub latches: Range<usize>,
    /// For a state with no `next`: the inputs that it is, or that its latches load.
    pub inputs: Range<usize>,
}

/// An input that only gives a latch its initial value. The latch starts free, and stands in for it.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    pub input: usize,
    pub latch: usize,
    pub negated: bool,
}

pub fn is_input(state: &State) -> bool {
    state.init.is_none() && state.next.is_none()
}

impl Layout {
    /// Adds the inputs and the latches to an empty circuit.
    pub fn new(model: &Model, circuit: &mut Circuit) -> Result<Self> {
        check_size(model)?;
        let (mut inputs, mut latches) = (0, 0);
        let take = |used: &mut usize, node, needed: bool| {
            let start = *used;
            *used += if needed { model.sort(node).bits() as usize } else { 0 };
            start..*used
        };
        let of_inputs = model.inputs.iter().map(|input| take(&mut inputs, input.node, true)).collect();
        let place = |state: &State| Place {
            latches: take(&mut latches, state.node, !is_input(state)),
            inputs: take(&mut inputs, state.node, state.next.is_none()),
        };
        let states = model.states.iter().map(place).collect();
        for _ in 0..inputs {
            circuit.add_input();
        }
        for _ in 0..latches {
            circuit.add_latch(None);
        }
        Ok(Self { inputs: of_inputs, states, ties: Vec::new() })
    }

    pub fn input_bits<'a>(&self, circuit: &'a Circuit, input: usize) -> &'a [Signal] {
        &circuit.inputs[self.inputs[input].clone()]
    }

    pub fn state_bits(&self, circuit: &Circuit, state: usize) -> Vec<Signal> {
        let Place { latches, inputs } = self.states[state].clone();
        if latches.is_empty() {
            return circuit.inputs[inputs].to_vec();
        }
        circuit.latches[latches].iter().map(|latch| latch.signal).collect()
    }

    pub fn trace(&self, model: &Model, bits: &BitTrace) -> Trace {
        let mut inputs = bits.inputs.clone();
        if let Some(first) = inputs.first_mut() {
            self.ties.iter().for_each(|tie| first[tie.input] = bits.start[tie.latch] ^ tie.negated);
        }
        let pack = |node, all: &[bool], range: &Range<usize>| value(model.sort(node), &all[range.clone()]);
        let free = model.states.iter().zip(&self.states).enumerate();
        let free: Vec<_> = free.filter(|(_, (state, _))| state.init.and(state.next).is_none()).collect();
        let step = |step: usize| {
            let chosen = |(state, place): (&State, &Place)| match (state.init, state.next) {
                (None, None) => Some(pack(state.node, &inputs[step], &place.inputs)),
                (None, _) if step == 0 => Some(pack(state.node, &bits.start, &place.latches)),
                (_, None) if step > 0 => Some(pack(state.node, &inputs[step - 1], &place.inputs)),
                _ => None,
            };
            let states = free.iter().map(|&(index, state)| (index, chosen(state)));
            let given = model.inputs.iter().zip(&self.inputs);
            Step {
                inputs: given.map(|(input, range)| pack(input.node, &inputs[step], range)).collect(),
                states: states.filter_map(|(index, value)| Some((index, value?))).collect(),
            }
        };
        Trace { steps: (0..inputs.len()).map(step).collect(), ..Trace::default() }
    }
}

fn value(sort: Sort, bits: &[bool]) -> Value {
    let number = |bits: &[bool]| {
        let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        BigUint::from_bytes_le(&bits.chunks(8).map(byte).collect::<Vec<u8>>())
    };
    if !sort.is_array() {
        return Value::Bits(number(bits));
    }
    let cells = bits.chunks(sort.width() as usize).enumerate().filter(|(_, cell)| cell.contains(&true));
    Value::Array {
        default: BigUint::ZERO,
        cells: cells.map(|(at, cell)| (at.into(), number(cell))).collect(),
    }
}

/// Whether the inputs, registers and memories are few enough to be blasted.
pub fn leaves_fit(model: &Model) -> bool {
    check_size(model).is_ok()
}

fn check_size(model: &Model) -> Result<()> {
    let inputs = model.inputs.iter().map(|input| (input.node, &input.name));
    let leaves: Vec<(NodeId, _)> =
        inputs.chain(model.states.iter().map(|state| (state.node, &state.name))).collect();
    let mut total = 0u64;
    for &(node, name) in &leaves {
        if let sort @ Sort::Array { index, element } = model.sort(node)
            && sort.bits() > MAX_MEMORY_BITS
        {
            let memory = name.as_ref().map_or("a memory".to_string(), |name| format!("memory `{name}`"));
            return Err(model.blame(node, Error::new(format!(
                "{memory} has 2^{index} words of {element} bits, past the limit of {MAX_MEMORY_BITS} bits \
                 for one that is turned into gates whole"
            ))));
        }
        total += model.sort(node).bits();
        if total > MAX_LEAVES {
            let cause = format!(
                "the design is too large: its inputs and states are past the limit of {MAX_LEAVES} bits"
            );
            return Err(model.blame(node, Error::new(cause)));
        }
    }
    Ok(())
}
