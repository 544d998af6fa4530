//! The named signals of a model, and those of them that a property reads.

use crate::model::{Direction, Model, NodeId, Op, is_added};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// The walk for each of many properties stays short.
const MAX_VISITED: usize = 2000;

pub struct Signals<'a> {
    model: &'a Model,
    nodes: FxHashMap<&'a str, NodeId>,
    /// Only the names that are in the source.
    names: FxHashMap<NodeId, Vec<&'a str>>,
    added: FxHashMap<NodeId, &'a str>,
    inputs: FxHashSet<NodeId>,
}

impl<'a> Signals<'a> {
    pub fn of(model: &'a Model) -> Self {
        let inputs = model.inputs.iter().filter_map(|it| Some((it.name.as_deref()?, it.node)));
        let states = model.states.iter().filter_map(|it| Some((it.name.as_deref()?, it.node)));
        let wires = model.wires.iter().map(|it| (it.name.as_str(), it.node));
        let (mut nodes, mut names) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        let mut added = FxHashMap::default();
        // A register behind an asynchronous reset shares its name with the wire that the design sees.
        for (name, node) in inputs.chain(states).chain(wires) {
            nodes.insert(name, node);
            if is_added(name) {
                added.insert(node, name);
            } else {
                names.entry(node).or_default().push(name);
            }
        }
        let ports = model.ports.iter().filter(|port| port.direction == Direction::In).map(|port| port.node);
        Self { model, nodes, names, added, inputs: ports.collect() }
    }

    /// Of a register its own name, and otherwise that nearest to the top module.
    pub fn name(&self, node: NodeId) -> Option<&'a str> {
        let is_leaf = matches!(self.model.op(node), Op::State(_) | Op::Input(_));
        self.names
            .get(&node)?
            .iter()
            .copied()
            .min_by_key(|name| if is_leaf { 0 } else { name.matches('.').count() })
    }

    /// A name that the front end has given it.
    pub fn added(&self, node: NodeId) -> Option<&'a str> {
        self.added.get(&node).copied()
    }

    /// Whether it is a clock that has both its levels in the model.
    pub fn is_clock(&self, node: NodeId) -> bool {
        self.model.timing.levels.iter().any(|level| self.node(level) == Some(node))
    }

    /// Whether it is an input port of the top module, or some bits of one.
    pub fn is_input(&self, node: NodeId) -> bool {
        self.inputs.contains(&node)
            || matches!(self.model.op(node), Op::Slice { of, .. } if self.inputs.contains(of))
    }

    pub fn node(&self, name: &str) -> Option<NodeId> {
        self.nodes.get(name).copied()
    }

    /// The words that the front end lists for the property, or else the nearest named ones behind it.
    pub fn read_by(&self, property: usize) -> Vec<(&'a str, NodeId)> {
        let (recurring, property) = (self.model.justice.get(&property), &self.model.properties[property]);
        let listed = property.details.reads.iter().filter_map(|name| self.nodes.get_key_value(name.as_str()));
        let mut read: Vec<_> = listed.map(|(&name, &node)| (name, node)).collect();
        if read.is_empty() {
            read = self.nearest(
                recurring.into_iter().flatten().copied().chain([property.node]).collect(),
                &property.name,
            );
        }
        read.retain(|&(_, node)| !self.model.sort(node).is_array());
        read
    }

    fn nearest(&self, mut open: VecDeque<NodeId>, label: &str) -> Vec<(&'a str, NodeId)> {
        fn scope(path: &str) -> &str {
            path.rsplit_once('.').map_or("", |(scope, _)| scope)
        }
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(node) = open.pop_front().filter(|_| seen.len() < MAX_VISITED) {
            if !seen.insert(node) {
                continue;
            }
            let names = self.names.get(&node).into_iter().flatten().filter(|&&name| name != label);
            match (names.min_by_key(|name| (scope(name) != scope(label), name.len())), self.model.op(node)) {
                (_, Op::Const(_)) => {}
                (Some(name), _) => found.push((*name, node)),
                (None, &Op::State(state)) => open.extend(self.model.states[state as usize].next),
                (None, op) => open.extend(op.operands()),
            }
        }
        found.sort_unstable();
        found
    }
}
