//! Seeded random models for tests, small enough for [`super::search`].
//!
//! Each has the instances `a` and `b`, with dotted names and with aliases for their ports, as Yosys
//! writes them. Half of the models also list their instances.

mod chains;
mod designs;
mod expression;

pub use chains::chain;

use super::{Binary, Direction, Instance, Model, NodeId, Property, Simulator, Sort, Step, Value, Wire};
use crate::base::Rng;
use expression::Writer;

/// Unrelated logic, two modules that keep a relation, or a memory beside its scoreboard.
pub fn model(seed: u64) -> Model {
    generate(seed, |writer| match writer.rng.below(10) {
        0..4 => {
            let memory = writer.one_in(3);
            writer.soup(memory)
        }
        4..6 => writer.twins(),
        6..9 => writer.counters(),
        _ => writer.scoreboard(),
    })
}

/// Two pointers whose distance matters, and sometimes their position.
pub fn queue(seed: u64) -> Model {
    generate(seed, Writer::queue)
}

/// A model that has an array among its states.
pub fn model_with_memory(seed: u64) -> Model {
    generate(seed, |writer| if writer.one_in(3) { writer.scoreboard() } else { writer.soup(true) })
}

fn generate(seed: u64, design: impl Fn(&mut Writer)) -> Model {
    let mut writer = Writer { model: Model::default(), rng: Rng::new(seed), scope: Vec::new() };
    design(&mut writer);
    writer.scope = writer.leaves();
    writer.add_properties();
    if writer.one_in(3) {
        writer.add_constraint();
    }
    if writer.rng.flip() {
        writer.model.instances.clear();
    }
    writer.model
}

impl Writer {
    /// Each names a value of several states at once. One that is taken from a run tends to lie deep,
    /// and a random one is often unreachable.
    fn add_properties(&mut self) {
        let named = self.model.states.iter().filter(|state| state.name.is_some()).map(|state| state.node);
        let states: Vec<NodeId> = named.collect();
        for _ in self.model.properties.len()..self.pick(&[1, 1, 2, 3]) {
            let reached = self.rng.flip().then(|| self.random_run(&states));
            let mut bad = if self.one_in(4) { self.word(1, 2) } else { self.model.constant(1, 1u8) };
            for (index, &state) in states.iter().enumerate() {
                let hit = match reached.as_ref().map(|values| &values[index]) {
                    _ if self.one_in(5) => continue,
                    Some(Value::Bits(value)) => {
                        let value = self.model.constant(self.model.width(state), value.clone());
                        self.model.binary(Binary::Eq, state, value)
                    }
                    _ => {
                        let word = self.look_into(state);
                        self.hits_value(word)
                    }
                };
                bad = self.model.binary(Binary::And, bad, hit);
            }
            self.property(bad);
        }
    }

    /// The values of `states` after some steps on random inputs.
    fn random_run(&mut self, states: &[NodeId]) -> Vec<Value> {
        let Self { model, rng, .. } = self;
        let mut simulator = Simulator::new(model).unwrap();
        for _ in 0..5 + rng.below(30) {
            let inputs =
                model.inputs.iter().map(|input| Value::Bits(rng.below(1 << model.width(input.node)).into()));
            simulator.step(&Step { inputs: inputs.collect(), ..Step::default() }).unwrap();
        }
        states.iter().map(|&state| simulator.value(state)).collect()
    }

    /// A register itself, or some word of a memory.
    fn look_into(&mut self, state: NodeId) -> NodeId {
        let Sort::Array { index, .. } = self.model.sort(state) else { return state };
        let at = self.word(index, 1);
        self.model.binary(Binary::Read, state, at)
    }

    fn add_constraint(&mut self) {
        let word = self.word(2, 2);
        let forbidden = self.hits_value(word);
        let constraint = self.model.not(forbidden);
        self.model.constraints.push(constraint);
    }

    /// The inputs and the named states.
    fn leaves(&self) -> Vec<NodeId> {
        let states = self.model.states.iter().filter(|state| state.name.is_some()).map(|state| state.node);
        self.model.inputs.iter().map(|input| input.node).chain(states).collect()
    }

    fn input(&mut self, name: &str, width: u32) -> NodeId {
        self.model.add_input(Sort::Bits(width), Some(name.to_string()))
    }

    /// A register that starts at a constant.
    fn register(&mut self, name: &str, width: u32) -> NodeId {
        let init = self.constant(width);
        let state = self.model.add_state(Sort::Bits(width), Some(name.to_string()));
        self.model.state_mut(state).unwrap().init = Some(init);
        state
    }

    fn set_next(&mut self, state: NodeId, next: NodeId) {
        self.model.state_mut(state).unwrap().next = Some(next);
    }

    fn property(&mut self, node: NodeId) {
        let name = format!("b{}", self.model.properties.len());
        self.model.properties.push(Property { node, name, source: None, details: Default::default() });
    }

    /// The ports are `in0`, `in1`, … and `result`.
    fn instance(&mut self, path: &str, module: &str, inputs: &[NodeId], output: NodeId) {
        let inputs =
            inputs.iter().enumerate().map(|(index, &node)| (format!("in{index}"), Direction::In, node));
        let mut ports = Vec::new();
        for (port, direction, node) in inputs.chain([("result".to_string(), Direction::Out, output)]) {
            self.model.wires.push(Wire { node, name: format!("{path}.{port}") });
            ports.push((port, direction));
        }
        self.model.instances.push(Instance { path: path.to_string(), module: module.to_string(), ports });
    }
}
