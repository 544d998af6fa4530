//! Adds registers that watch a model. They constrain nothing, and follow the model's own inputs and states.

use crate::model::{Binary, Model, NodeId, Sort, Step, Trace};

pub struct Monitor {
    pub model: Model,
    pub zero: NodeId,
    pub one: NodeId,
}

impl Monitor {
    pub fn on(model: &Model) -> Self {
        let mut model = model.exposing(&[]);
        let (zero, one) = (model.constant(1, 0u8), model.constant(1, 1u8));
        Self { model, zero, one }
    }

    pub fn and(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.model.binary(Binary::And, a, b)
    }

    pub fn all(&mut self, signals: &[NodeId]) -> NodeId {
        signals.iter().fold(self.one, |all, &signal| self.and(all, signal))
    }

    /// A register that starts at 0, with the next value that `next` makes of it.
    pub fn register(&mut self, sort: Sort, next: impl FnOnce(&mut Self, NodeId) -> NodeId) -> NodeId {
        let init = self.model.constant(sort.width(), 0u8);
        let node = self.model.add_state(sort, None);
        self.model.state_mut(node).expect("it is a state").init = Some(init);
        let next = next(self, node);
        self.set_next(node, next);
        node
    }

    pub fn set_next(&mut self, register: NodeId, next: NodeId) {
        self.model.state_mut(register).expect("it is a state").next = Some(next);
    }

    /// 1 from the step after the first in which `signal` and `enable` are.
    pub fn seen(&mut self, signal: NodeId, enable: NodeId) -> NodeId {
        let event = self.and(signal, enable);
        self.register(Sort::Bits(1), |monitor, seen| monitor.model.binary(Binary::Or, seen, event))
    }
}

/// The choices that `trace`, a run with a monitor, makes for `model` itself.
pub fn without_monitor(model: &Model, trace: &Trace) -> Vec<Step> {
    let own = |step: &Step| Step {
        inputs: step.inputs[..model.inputs.len()].to_vec(),
        states: step
            .states
            .range(..model.states.len())
            .map(|(&state, value)| (state, value.clone()))
            .collect(),
    };
    trace.steps.iter().map(own).collect()
}
