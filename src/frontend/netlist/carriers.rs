//! Gives back the names that registers lose in `write_btor`, or in the preparation of a design by sby.
//!
//! Yosys leaves a state unnamed if it is an output, a part of a register, a free constant, or lies
//! behind the multiplexer of an asynchronous reset. The name survives on a wire.

use crate::model::{Binary, Direction, Model, NodeId, Op, Wire};
use std::cmp::Reverse;
use std::collections::HashSet;

/// Names each unnamed state after a wire that carries it.
pub fn name_after_wires(model: &mut Model) {
    let mut found: Vec<(usize, String)> = Vec::new();
    for wire in wires_by_preference(model) {
        found.extend(carried_states(model, wire));
    }
    let mut taken: HashSet<_> = model.states.iter().filter_map(|state| state.name.clone()).collect();
    for (state, name) in found {
        if model.states[state].name.is_none() && taken.insert(name.clone()) {
            model.states[state].name = Some(name);
        }
    }
}

/// `name`, or `name[high:low]` for some of its bits.
pub fn part_name(name: &str, low: u32, width: u32, whole: u32) -> String {
    match width {
        _ if width == whole => name.to_owned(),
        1 => format!("{name}[{low}]"),
        _ => format!("{name}[{}:{low}]", low + width - 1),
    }
}

pub fn width(model: &Model, node: NodeId) -> u32 {
    model.nodes[node.index()].sort.width()
}

/// A register is declared in the deepest instance that has it on a wire and did not get it as an input.
fn wires_by_preference(model: &Model) -> Vec<&Wire> {
    let mut input_ports = HashSet::new();
    for instance in &model.instances {
        let inputs = instance.ports.iter().filter(|(_, direction)| *direction == Direction::In);
        input_ports.extend(inputs.map(|(port, _)| format!("{}.{port}", instance.path)));
    }
    fn place(wire: &Wire) -> (&str, NodeId) {
        (wire.name.rsplit_once('.').map_or("", |(scope, _)| scope), wire.node)
    }

    let received: HashSet<_> =
        model.wires.iter().filter(|wire| input_ports.contains(&wire.name)).map(place).collect();
    let mut wires: Vec<_> = model.wires.iter().filter(|wire| !received.contains(&place(wire))).collect();
    wires.sort_by_key(|wire| (Reverse(wire.name.matches('.').count()), &wire.name));
    wires
}

/// The states that make up `wire`, each with the name of its part. Empty unless they are all of it.
fn carried_states(model: &Model, wire: &Wire) -> Vec<(usize, String)> {
    let whole = width(model, wire.node);
    let mut states = Vec::new();
    let mut pending = vec![(wire.node, 0)];
    while let Some((node, low)) = pending.pop() {
        if let Op::Binary(Binary::Concat, upper, lower) = *op(model, node) {
            pending.extend([(upper, low + width(model, lower)), (lower, low)]);
        } else if let Some(state) = state_behind(model, node) {
            states.push((state, part_name(&wire.name, low, width(model, node), whole)));
        } else {
            return Vec::new();
        }
    }
    states
}

/// The state that `node` is, or that it shows while an asynchronous reset is off or a latch is shut.
fn state_behind(model: &Model, node: NodeId) -> Option<usize> {
    match *op(model, node) {
        Op::State(state) => Some(state as usize),
        Op::Ite(control, a, b) => [(a, b), (b, a)].into_iter().find_map(|(value, register)| {
            let &Op::State(state) = op(model, register) else { return None };
            let next = op(model, model.states[state as usize].next?);
            let takes_it =
                matches!(*next, Op::Ite(same, x, y) if same == control && (x == value || y == value));
            takes_it.then_some(state as usize)
        }),
        _ => None,
    }
}

fn op(model: &Model, node: NodeId) -> &Op {
    &model.nodes[node.index()].op
}
