//! The edges of a model in the direction in which a fault spreads.

use crate::model::{Model, NodeId};

/// By node: those that read it, and the register that starts with it or takes it at the next step.
pub struct Readers(Vec<Vec<NodeId>>);

impl Readers {
    pub fn of(model: &Model) -> Self {
        let mut readers = vec![Vec::new(); model.nodes.len()];
        model.ids().for_each(|node| model.op(node).operands().for_each(|it| readers[it.index()].push(node)));
        for state in &model.states {
            state.init.iter().chain(&state.next).for_each(|it| readers[it.index()].push(state.node));
        }
        Self(readers)
    }

    pub fn of_node(&self, node: NodeId) -> &[NodeId] {
        &self.0[node.index()]
    }
}
