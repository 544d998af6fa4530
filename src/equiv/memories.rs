//! Turns memories into registers, one for each word, so that they can have partners in a netlist.

use super::logic::Logic;
use super::writes::WritePort;
use crate::base::tuning::equiv::MOST_MEMORY_BITS;
use crate::model::{Binary, Input, Model, Node, NodeId, Op, Sort, Wire, is_added};
use rustc_hash::{FxHashMap, FxHashSet};

/// By node of a design: its copy, or the words of a memory. It is empty for what nothing reads.
pub type Copies = Vec<Vec<NodeId>>;

/// `design` with a register `m[i]` for each word of a memory `m`, unless that is large or a port. `order`
/// gives the bits of a memory's address, from the one that a read decodes next to the words.
pub fn as_registers(
    design: &Model,
    outputs: &[NodeId],
    order: impl Fn(usize, u32) -> Vec<u32>,
) -> (Model, Copies) {
    let outside =
        design.inputs.iter().map(|input| input.node).chain(design.ports.iter().map(|port| port.node));
    let kept: FxHashSet<Sort> = outside.map(|node| design.sort(node)).collect();
    let splits = |sort: Sort| sort.is_array() && sort.bits() <= MOST_MEMORY_BITS && !kept.contains(&sort);
    let port = |node: NodeId| splits(design.sort(node)).then(|| WritePort::of(design, node)).flatten();
    let needed = needed(design, outputs, port);
    let mut model = Model { nodes: Vec::new(), lines: Vec::new(), states: Vec::new(), ..design.clone() };
    (model.properties, model.justice, model.fairness) = Default::default();
    let mut copies: Copies = Vec::with_capacity(design.nodes.len());
    let (mut orders, mut decoders) = (FxHashMap::default(), FxHashMap::default());
    for (node, Node { op, sort }) in design.ids().zip(&design.nodes) {
        let one = |node: NodeId| copies[node.index()][0];
        let words = |node: NodeId| &copies[node.index()][..];
        let copy = match (op, port(node)) {
            _ if !needed[node.index()] => Vec::new(),
            (&Op::State(state), _) if splits(*sort) => {
                let name =
                    |at| design.states[state as usize].name.as_ref().map(|name| format!("{name}[{at}]"));
                let count = sort.bits() / u64::from(sort.width());
                orders.insert(node, order(state as usize, count.ilog2()));
                (0..count).map(|at| model.add_state(Sort::Bits(sort.width()), name(at))).collect()
            }
            (&Op::State(state), _) => {
                vec![model.add_state(*sort, design.states[state as usize].name.clone())]
            }
            (_, Some(port)) => write(&mut model, &port, &copies, &mut decoders),
            (&Op::Ite(select, a, b), _) if splits(*sort) => {
                choose(&mut model, one(select), words(a), words(b))
            }
            (&Op::Binary(Binary::Read, array, index), _) if splits(design.sort(array)) => {
                vec![read(&mut model, words(array), one(index), orders.get(&array))]
            }
            (&Op::Binary(op, a, b), _) if splits(design.sort(a)) => {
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
    (model, copies)
}

/// By node: whether it is a leaf, or something reads it. A write port does not read the bits that it keeps.
fn needed(design: &Model, outputs: &[NodeId], port: impl Fn(NodeId) -> Option<WritePort>) -> Vec<bool> {
    let mut needed = vec![false; design.nodes.len()];
    (design.states.iter().flat_map(|state| [Some(state.node), state.init, state.next]).flatten())
        .chain(design.inputs.iter().map(|input| input.node))
        .chain(design.wires.iter().map(|wire| wire.node))
        .chain(design.ports.iter().map(|port| port.node))
        .chain(design.constraints.iter().chain(outputs).copied())
        .for_each(|root| needed[root.index()] = true);
    for node in (0..design.nodes.len() as u32).rev().map(NodeId) {
        match needed[node.index()].then(|| port(node)) {
            Some(Some(port)) => port.words().chain([port.base]).for_each(|read| needed[read.index()] = true),
            Some(None) => design.op(node).operands().for_each(|read| needed[read.index()] = true),
            None => {}
        }
    }
    needed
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

fn read(model: &mut Model, words: &[NodeId], index: NodeId, order: Option<&Vec<u32>>) -> NodeId {
    let order = order.cloned().unwrap_or_else(|| (0..model.width(index)).collect());
    let address =
        |at: usize| order.iter().enumerate().map(|(level, bit)| (at >> level & 1) << bit).sum::<usize>();
    let mut words: Vec<NodeId> = (0..words.len()).map(|at| words[address(at)]).collect();
    for &bit in &order {
        let select = model.bits(index, bit, 1);
        let [even, odd] =
            [0, 1].map(|first| words.iter().copied().skip(first).step_by(2).collect::<Vec<_>>());
        words = choose(model, select, &odd, &even);
    }
    words[0]
}

/// `decoders` has, by index, a signal for each of its values.
fn write(
    model: &mut Model,
    port: &WritePort,
    copies: &Copies,
    decoders: &mut FxHashMap<NodeId, Vec<NodeId>>,
) -> Vec<NodeId> {
    let one = |node: NodeId| copies[node.index()][0];
    let (mut words, index) = (copies[port.base.index()].clone(), one(port.index));
    let hits: Vec<(usize, Option<NodeId>)> = match model.op(index) {
        Op::Const(at) => vec![(usize::try_from(at).expect("the memory is small"), None)],
        _ => {
            let is_at = |at: usize| {
                let at = model.constant(model.width(index), at);
                model.binary(Binary::Eq, index, at)
            };
            let decoder = decoders.entry(index).or_insert_with(|| (0..words.len()).map(is_at).collect());
            decoder.iter().copied().map(Some).enumerate().collect()
        }
    };
    for field in &port.fields {
        let enable = field.enables.iter().map(|&enable| one(enable)).reduce(|a, b| model.and(a, b));
        let (data, low) = (one(field.data), field.low);
        let end = low + model.width(data);
        for &(at, hit) in &hits {
            let (word, width) = (words[at], model.width(words[at]));
            let new = match hit.into_iter().chain(enable).reduce(|a, b| model.and(a, b)) {
                Some(happens) => {
                    let old = model.bits(word, low, end - low);
                    model.ite(happens, data, old)
                }
                None => data,
            };
            let below = (low > 0).then(|| model.bits(word, 0, low));
            let above = (end < width).then(|| model.bits(word, end, width - end));
            words[at] = model.join(&[below, Some(new), above].into_iter().flatten().collect::<Vec<_>>());
        }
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
