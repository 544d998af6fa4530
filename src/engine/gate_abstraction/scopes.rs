//! The inputs of the instances around a property. Most assertions of a module hold whatever those do.

use crate::circuit::{Circuit, Word};
use crate::model::{Direction, Model};
use rustc_hash::{FxHashMap, FxHashSet};

/// By the path of an instance: the nodes at its inputs.
#[derive(Default)]
pub struct Scopes(FxHashMap<String, Vec<usize>>);

impl Scopes {
    pub fn new(model: &Model, words: &FxHashMap<&str, &Word>) -> Self {
        let scope = |instance: &crate::model::Instance| {
            let ports = instance.ports.iter().filter(|port| port.1 == Direction::In);
            let words = ports.filter_map(|port| words.get(format!("{}.{}", instance.path, port.0).as_str()));
            let nodes = words.flat_map(|word| word.bits.iter().flatten()).map(|bit| bit.node());
            (instance.path.clone(), nodes.collect())
        };
        Self(model.instances.iter().map(scope).collect())
    }

    /// Those of all the instances that have the property `name` in them.
    pub fn inputs_around(&self, name: &str) -> FxHashSet<usize> {
        name.match_indices('.').filter_map(|(dot, _)| self.0.get(&name[..dot])).flatten().copied().collect()
    }
}

pub fn words_by_name(circuit: &Circuit) -> FxHashMap<&str, &Word> {
    circuit.words.iter().filter_map(|word| Some((word.name.as_deref()?, word))).collect()
}
