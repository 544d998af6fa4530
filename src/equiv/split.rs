//! Takes the model of a joint netlist apart: into the two designs, and what both of them read.

use super::environment::Environment;
use super::joint::STARTING;
use super::ports::Pair;
use super::{Comparison, INSTANCES, gates};
use crate::model::{Declaration, Direction, Instance, Model, NodeId, Op, Port, Wire, is_added};
use rustc_hash::{FxHashMap, FxHashSet};

/// `name` within the instance of a side.
fn inside(name: &str, side: usize) -> Option<&str> {
    name.strip_prefix(INSTANCES[side])?.strip_prefix('.')
}

/// `outputs` are the names of what is compared, and whether each is a pin of a black box.
pub fn split(joint: &Model, outputs: &[(String, bool)], latency: usize) -> Comparison {
    let ports = joint.ports.iter().filter(|port| port.direction == Direction::Out);
    let ports: FxHashMap<&str, NodeId> = ports.map(|port| (port.name.as_str(), port.node)).collect();
    let results = [0, 1].map(|side| -> Vec<NodeId> {
        outputs.iter().map(|(name, _)| ports[format!("{}.{name}", INSTANCES[side]).as_str()]).collect()
    });
    let roots = [0, 1].map(|side| -> Vec<NodeId> {
        let wires =
            joint.wires.iter().filter(|wire| inside(&wire.name, side).is_some()).map(|wire| wire.node);
        let constraints = joint.constraints.iter().filter(|_| side == 0).copied();
        wires.chain(constraints).chain(results[side].iter().copied()).collect()
    });
    let read = roots.each_ref().map(|roots| joint.influence(roots.iter().copied()));
    let is_leaf = |node: &NodeId| matches!(joint.op(*node), Op::Input(_) | Op::State(_));
    let is_outer = |name: &str| (0..2).all(|side| inside(name, side).is_none());
    let outer: Vec<&Wire> = joint.wires.iter().filter(|wire| is_outer(&wire.name)).collect();
    let inputs = joint.ports.iter().filter(|port| port.direction == Direction::In).map(|port| port.node);
    let common = joint.ids().filter(|node| is_leaf(node) && read.iter().all(|read| read[node.index()]));
    // The ticks of a clock are the environment's even if only one design has that clock.
    let names = joint.inputs.iter().map(|it| (&it.name, it.node));
    let names = names.chain(joint.states.iter().map(|it| (&it.name, it.node)));
    let own =
        names.filter(|(name, node)| name.as_deref().is_some_and(is_outer) && !joint.undefined.contains(node));
    let named = outer.iter().map(|wire| wire.node).chain(own.map(|it| it.1));
    let shared = joint.influence(named.chain(inputs).chain(common).chain([ports[STARTING]]));

    let (mut model, copies) = extract(joint, &shared, &vec![false; shared.len()], |name| name);
    let copied = |node: NodeId| copies[node.index()].expect("it is shared");
    model.wires =
        outer.iter().map(|wire| Wire { node: copied(wire.node), name: wire.name.clone() }).collect();
    model.declarations = joint.declarations.iter().filter(|it| !it.path.contains('.')).cloned().collect();
    (model.clocks, model.timing) = (joint.clocks.clone(), joint.timing.clone());
    (model.premises, model.drivers) = (joint.premises.clone(), joint.drivers.clone());
    let leaves: Vec<NodeId> = joint.ids().filter(|node| is_leaf(node) && shared[node.index()]).collect();
    let environment =
        Environment::new(model, leaves.iter().map(|&it| copied(it)).collect(), copied(ports[STARTING]));

    let [(reference, ours), (mut second, theirs)] =
        [0, 1].map(|side| design(joint, side, &read[side], &shared));
    let gates = gates::take(&mut second);
    let pair = |name: &str, nodes: [NodeId; 2], is_pin| {
        let parts = [ours[nodes[0].index()], theirs[nodes[1].index()]].map(Vec::from_iter);
        Pair { name: name.into(), sort: joint.sort(nodes[0]), parts, is_pin }
    };
    let inputs = leaves.iter().map(|&leaf| pair("", [leaf; 2], false)).collect();
    let outputs = outputs.iter().enumerate();
    let outputs = outputs.map(|(at, (name, is_pin))| pair(name, [results[0][at], results[1][at]], *is_pin));
    Comparison {
        designs: [reference, second],
        environment,
        inputs,
        outputs: outputs.collect(),
        latency,
        gates,
        words: Vec::new(),
    }
}

/// Copies the nodes that are `kept`. The leaves that are `shared` become inputs with no name.
fn extract(
    joint: &Model,
    kept: &[bool],
    shared: &[bool],
    rename: impl Fn(&str) -> &str,
) -> (Model, Vec<Option<NodeId>>) {
    let (mut model, mut copies) = (Model::default(), vec![None; kept.len()]);
    let named = |name: &Option<String>| name.as_deref().map(|name| rename(name).to_owned());
    for node in joint.ids().filter(|node| kept[node.index()]) {
        let sort = joint.sort(node);
        copies[node.index()] = Some(match joint.op(node) {
            Op::Input(_) | Op::State(_) if shared[node.index()] => model.add_input(sort, None),
            &Op::Input(input) => model.add_input(sort, named(&joint.inputs[input as usize].name)),
            &Op::State(state) => model.add_state(sort, named(&joint.states[state as usize].name)),
            op => model.add(op.with_operands(|it| copies[it.index()].expect("it is in the cone")), sort),
        });
    }
    let copied = |node: NodeId| copies[node.index()];
    for state in &joint.states {
        if let Some(copy) = copied(state.node).and_then(|node| model.state_mut(node)) {
            (copy.init, copy.next) = (state.init.and_then(copied), state.next.and_then(copied));
        }
    }
    model.undefined = joint.undefined.iter().filter_map(|&node| copied(node)).collect();
    (model, copies)
}

/// One side, with the names that it has by itself.
fn design(joint: &Model, side: usize, kept: &[bool], shared: &[bool]) -> (Model, Vec<Option<NodeId>>) {
    let (mut model, copies) = extract(joint, kept, shared, |name| inside(name, side).unwrap_or(name));
    let copied = |node: NodeId| copies[node.index()].expect("it is in the cone");
    // An output of the joint netlist has the name of the side's own wire, which comes later.
    let mut names: FxHashSet<&str> = FxHashSet::default();
    let wires = joint.wires.iter().rev().filter_map(|wire| Some((inside(&wire.name, side)?, wire.node)));
    let wires = wires.filter(|(name, _)| names.insert(name));
    model.wires = wires.map(|(name, node)| Wire { node: copied(node), name: name.into() }).collect();
    model.wires.reverse();
    model.constraints = joint.constraints.iter().filter(|_| side == 0).map(|&node| copied(node)).collect();
    let instance = |it: &Instance| Some(Instance { path: inside(&it.path, side)?.into(), ..it.clone() });
    model.instances = joint.instances.iter().filter_map(instance).collect();
    let declared =
        |it: &Declaration| Some(Declaration { path: inside(&it.path, side)?.into(), ..it.clone() });
    model.declarations = joint.declarations.iter().filter_map(declared).collect();
    let Some(top) = joint.instances.iter().find(|it| it.path == INSTANCES[side]) else {
        return (model, copies);
    };
    let states = model.states.iter().filter_map(|state| Some((state.name.as_deref()?, state.node)));
    let nodes: FxHashMap<&str, NodeId> =
        states.chain(model.wires.iter().map(|wire| (wire.name.as_str(), wire.node))).collect();
    let port = |(name, direction): &(String, Direction)| {
        Some(Port { node: *nodes.get(name.as_str())?, name: name.clone(), direction: *direction })
    };
    let ports = top.ports.iter().filter(|port| !is_added(&port.0)).filter_map(port).collect();
    (model.top, model.ports) = (Some(top.module.clone()), ports);
    (model, copies)
}
