//! Turns memories into registers, one for each word, so that they can have partners in a netlist.

use super::logic::Logic;
use crate::base::tuning::equiv::MOST_MEMORY_BITS;
use crate::model::{Binary, Input, Model, Node, NodeId, Op, Sort, Wire, is_added};
use rustc_hash::FxHashSet;

/// `design` with a register `m[i]` for each word of a memory `m`, unless that is large or a port.
pub fn as_registers(design: Model) -> Model {
    let outside =
        design.inputs.iter().map(|input| input.node).chain(design.ports.iter().map(|port| port.node));
    let kept: FxHashSet<Sort> = outside.map(|node| design.sort(node)).collect();
    let splits = |sort: Sort| sort.is_array() && sort.bits() <= MOST_MEMORY_BITS && !kept.contains(&sort);
    if !design.nodes.iter().any(|node| splits(node.sort)) {
        return design;
    }
    let mut model = Model { nodes: Vec::new(), lines: Vec::new(), states: Vec::new(), ..design.clone() };
    // By node: its copy, or the words of a memory.
    let mut copies: Vec<Vec<NodeId>> = Vec::with_capacity(design.nodes.len());
    for Node { op, sort } in &design.nodes {
        let one = |node: NodeId| copies[node.index()][0];
        let words = |node: NodeId| &copies[node.index()][..];
        let copy = match *op {
            Op::State(state) if splits(*sort) => {
                let name =
                    |at| design.states[state as usize].name.as_ref().map(|name| format!("{name}[{at}]"));
                let count = sort.bits() / u64::from(sort.width());
                (0..count).map(|at| model.add_state(Sort::Bits(sort.width()), name(at))).collect()
            }
            Op::State(state) => vec![model.add_state(*sort, design.states[state as usize].name.clone())],
            Op::Write { array, index, value } if splits(*sort) => {
                write(&mut model, words(array), one(index), one(value))
            }
            Op::Ite(select, a, b) if splits(*sort) => choose(&mut model, one(select), words(a), words(b)),
            Op::Binary(Binary::Read, array, index) if splits(design.sort(array)) => {
                vec![read(&mut model, words(array), one(index))]
            }
            Op::Binary(op, a, b) if splits(design.sort(a)) => {
                let (a, b) = (model.join(words(a)), model.join(words(b)));
                vec![model.binary(op, a, b)]
            }
            _ => vec![model.add(op.with_operands(one), *sort)],
        };
        copies.push(copy);
    }
    for state in &design.states {
        for (at, &word) in copies[state.node.index()].iter().enumerate() {
            // A word that fills a memory serves for all of it.
            let pick = |node: NodeId| copies[node.index()][at % copies[node.index()].len()];
            let init = state
                .init
                .map(pick)
                .filter(|&init| !splits(design.sort(state.node)) || !is_unknown(&model, init));
            model.connect(word, init, state.next.map(pick));
        }
    }
    let one = |node: &mut NodeId| *node = copies[node.index()][0];
    model.wires.retain(|wire: &Wire| !splits(design.sort(wire.node)));
    model.wires.iter_mut().for_each(|wire| one(&mut wire.node));
    model.inputs.iter_mut().for_each(|input| one(&mut input.node));
    model.ports.iter_mut().for_each(|port| one(&mut port.node));
    model.constraints.iter_mut().chain(&mut model.undefined).for_each(one);
    model
}

/// Whether `node` is a word that the front end has added for an initial value of `x`.
fn is_unknown(model: &Model, node: NodeId) -> bool {
    let Op::State(state) = *model.op(node) else { return false };
    model.states[state as usize]
        .name
        .as_deref()
        .is_some_and(|name| is_added(name) && name.contains("#initial"))
}

fn choose(model: &mut Model, select: NodeId, then: &[NodeId], otherwise: &[NodeId]) -> Vec<NodeId> {
    then.iter().zip(otherwise).map(|(&a, &b)| if a == b { a } else { model.ite(select, a, b) }).collect()
}

fn read(model: &mut Model, words: &[NodeId], index: NodeId) -> NodeId {
    let mut words = words.to_vec();
    for bit in 0..model.width(index) {
        let select = model.bits(index, bit, 1);
        let [even, odd] =
            [0, 1].map(|first| words.iter().copied().skip(first).step_by(2).collect::<Vec<_>>());
        words = choose(model, select, &odd, &even);
    }
    words[0]
}

fn write(model: &mut Model, words: &[NodeId], index: NodeId, value: NodeId) -> Vec<NodeId> {
    let mut words = words.to_vec();
    if let Op::Const(at) = model.op(index) {
        words[usize::try_from(at).expect("the memory is small")] = value;
        return words;
    }
    for (at, word) in words.iter_mut().enumerate() {
        let at = model.constant(model.width(index), at);
        let is_hit = model.binary(Binary::Eq, index, at);
        *word = model.ite(is_hit, value, *word);
    }
    words
}

/// `design` with `x` for all that is read from the memories that it still has. Nodes keep their numbers.
pub fn unread(design: &Model) -> Model {
    let mut model = design.clone();
    for node in design.ids() {
        let Node { op, sort } = &mut model.nodes[node.index()];
        if sort.is_array() {
            *sort = Sort::Bits(1);
            if op.operands().next().is_some() {
                *op = Op::Const(0u8.into());
            }
        } else if op.operands().any(|operand| design.sort(operand).is_array()) {
            *op = Op::Input(model.inputs.len() as u32);
            model.inputs.push(Input { node, name: None });
        }
    }
    for state in model.states.iter_mut().filter(|state| design.sort(state.node).is_array()) {
        (state.init, state.next) = (None, None);
    }
    model
}
