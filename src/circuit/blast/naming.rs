//! Lists the design's signals as the words of its circuit.

use super::layout::{Layout, is_input};
use super::nodes::Nodes;
use crate::circuit::{Circuit, Signal, Word, WordKind};
use crate::model::{Model, Op, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

/// Registers in the order of the states, then memory cells, inputs and wires.
pub fn words(model: &Model, layout: &Layout, circuit: &Circuit, nodes: &Nodes) -> Vec<Word> {
    let (mut registers, mut cells, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
    for (index, input) in model.inputs.iter().enumerate() {
        let bits = layout.input_bits(circuit, index);
        inputs.extend(split(&input.name, model.sort(input.node), WordKind::Input, bits));
    }
    for (index, state) in model.states.iter().enumerate() {
        let sort = model.sort(state.node);
        let (kind, list) = match sort {
            _ if is_input(state) => (WordKind::Input, &mut inputs),
            Sort::Bits(_) => (WordKind::Register, &mut registers),
            Sort::Array { .. } => (WordKind::Cell, &mut cells),
        };
        list.extend(split(&state.name, sort, kind, &layout.state_bits(circuit, index)));
    }
    let mut wires = Vec::new();
    for wire in &model.wires {
        let names_a_state = matches!(*model.op(wire.node), Op::State(state) if model.states[state as usize].name.as_ref() == Some(&wire.name));
        if !names_a_state && !model.sort(wire.node).is_array() {
            wires.push(word(Some(wire.name.clone()), WordKind::Wire, &nodes.word(wire.node)));
        }
    }
    [gather(registers), cells, gather(inputs), gather(wires)].into_iter().flatten().collect()
}

fn word(name: Option<String>, kind: WordKind, bits: &[Signal]) -> Word {
    Word { name, kind, bits: bits.iter().copied().map(Some).collect() }
}

/// One word, or one for each cell of an array.
fn split(name: &Option<String>, sort: Sort, kind: WordKind, bits: &[Signal]) -> Vec<Word> {
    if !sort.is_array() {
        return vec![word(name.clone(), kind, bits)];
    }
    let cells = bits.chunks(sort.width() as usize).enumerate();
    cells.map(|(at, bits)| word(name.as_ref().map(|name| format!("{name}[{at}]")), kind, bits)).collect()
}

/// `("x", 3)` for a single bit named `x[3]`.
fn bit_of(word: &Word) -> Option<(&str, usize)> {
    word.element().filter(|_| word.bits.len() == 1)
}

/// Joins the bits `x[0]`, `x[1]`, … into one word `x`, in the place of the first of them.
fn gather(words: Vec<Word>) -> Vec<Word> {
    let mut members: FxHashMap<&str, Vec<(usize, Option<Signal>)>> = FxHashMap::default();
    for word in &words {
        if let Some((vector, index)) = bit_of(word) {
            members.entry(vector).or_default().push((index, word.bits[0]));
        }
    }
    if members.is_empty() {
        return words;
    }
    let taken: FxHashSet<&str> = words.iter().filter_map(|word| word.name.as_deref()).collect();
    members.retain(|name, _| !taken.contains(name));
    let mut vectors: FxHashMap<&str, Option<Vec<Option<Signal>>>> =
        members.into_iter().filter_map(|(name, bits)| Some((name, Some(vector(&bits)?)))).collect();
    let joined = |word: &Word| match bit_of(word).and_then(|(name, _)| Some((name, vectors.get_mut(name)?))) {
        Some((name, bits)) => {
            Some(Word { name: Some(name.to_string()), kind: word.kind, bits: bits.take()? })
        }
        None => Some(word.clone()),
    };
    words.iter().filter_map(joined).collect()
}

/// The word with these bits, unless there is only one, one is given twice, or most are missing.
fn vector(members: &[(usize, Option<Signal>)]) -> Option<Vec<Option<Signal>>> {
    let top = members.iter().map(|member| member.0).max()?;
    if members.len() < 2 || top >= 4 * members.len() + 32 {
        return None;
    }
    let mut bits = vec![None; top + 1];
    members.iter().all(|&(index, bit)| std::mem::replace(&mut bits[index], bit).is_none()).then_some(bits)
}
