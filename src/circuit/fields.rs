//! The fields of a register that holds a struct, from how the design slices it.

use super::{Circuit, Word, WordKind};
use crate::model::{Binary, Model, NodeId, Op, Unary};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// Adds a word for each field of those registers of `circuit` that `model` computes with only in slices.
pub fn add_fields(model: &Model, circuit: &mut Circuit) {
    let mut numbers: FxHashMap<u32, FxHashSet<Range<usize>>> = FxHashMap::default();
    for node in model.ids() {
        use Binary::*;
        if let Op::Binary(Add | Sub | Mul | Eq | Neq | Ult | Ulte | Ugt | Ugte, a, b) = *model.op(node) {
            for (state, range) in [a, b].into_iter().filter_map(|operand| slice_of_state(model, operand)) {
                numbers.entry(state).or_default().insert(range);
            }
        }
    }
    let by_name: FxHashMap<&str, &FxHashSet<Range<usize>>> = numbers
        .iter()
        .filter_map(|(&state, ranges)| Some((model.states[state as usize].name.as_deref()?, ranges)))
        .collect();
    let fields_of = |word: &Word| {
        let mut ranges: Vec<&Range<usize>> =
            by_name.get(word.name.as_deref()?)?.iter().filter(|range| range.len() > 1).collect();
        ranges.sort_by_key(|range| range.start);
        let mut ends: Vec<usize> = [0]
            .into_iter()
            .chain(ranges.iter().flat_map(|range| [range.start, range.end]))
            .chain([word.bits.len()])
            .collect();
        ends.dedup();
        let field = |ends: &[usize]| Word {
            name: None,
            kind: WordKind::Field,
            bits: word.bits[ends[0]..ends[1]].to_vec(),
        };
        // Slices that overlap are views of one number.
        (ends.len() > 2 && ends.is_sorted()).then(|| ends.windows(2).map(field).collect::<Vec<_>>())
    };
    let registers = circuit.words.iter().filter(|word| word.kind == WordKind::Register);
    let fields: Vec<Word> = registers.filter_map(fields_of).flatten().collect();
    circuit.words.extend(fields);
}

/// The state and the bits of it that `node` is, but for an extension.
fn slice_of_state(model: &Model, mut node: NodeId) -> Option<(u32, Range<usize>)> {
    while let Op::Unary(Unary::Uext | Unary::Sext, inner) = *model.op(node) {
        node = inner;
    }
    if let Op::Binary(Binary::Concat, high, low) = *model.op(node)
        && matches!(model.op(high), Op::Const(_))
    {
        node = low;
    }
    let (mut start, width) = (0, model.width(node) as usize);
    while let Op::Slice { of, low } = *model.op(node) {
        (node, start) = (of, start + low as usize);
    }
    if let Op::State(state) = *model.op(node) { Some((state, start..start + width)) } else { None }
}
