//! Liveness properties in a model, and their numbers in the file formats.

use super::{Model, NodeId, Op, Property};

impl Model {
    pub fn is_liveness(&self, property: usize) -> bool {
        self.justice.contains_key(&property)
    }

    /// Whether a file has a `bad` line for `property`. One with a strong operator may have a `justice` line too.
    pub fn is_safety(&self, property: usize) -> bool {
        !self.is_liveness(property) || *self.op(self.properties[property].node) != Op::Const(0u8.into())
    }

    /// The properties that a witness calls `b0`, `b1`, ….
    pub fn safety_properties(&self) -> Vec<usize> {
        (0..self.properties.len()).filter(|&property| self.is_safety(property)).collect()
    }

    /// Adds a property that only an endless run can break.
    pub fn add_justice(&mut self, signals: Vec<NodeId>, name: Option<String>, source: Option<String>) {
        let name = name.unwrap_or_else(|| format!("j{}", self.justice.len()));
        let node = self.constant(1, 0u8);
        self.justice.insert(self.properties.len(), signals);
        self.properties.push(Property { node, name, source, details: Default::default() });
    }

    /// What is 1 again and again on an endless run that breaks `property`.
    pub fn recurring(&self, property: usize) -> Vec<NodeId> {
        self.justice.get(&property).into_iter().flatten().chain(&self.fairness).copied().collect()
    }

    /// A copy with no liveness, and with each of `signals` as one more property, so that a circuit has them.
    pub fn exposing(&self, signals: &[NodeId]) -> Self {
        let mut model = Self { justice: Default::default(), fairness: Vec::new(), ..self.clone() };
        let property =
            |&node| Property { node, name: String::new(), source: None, details: Default::default() };
        model.properties.extend(signals.iter().map(property));
        model
    }

    /// Drops all properties but the `selected` ones.
    pub fn keep_properties(&mut self, selected: &[usize]) {
        let kept = selected.iter().enumerate();
        self.justice = kept.filter_map(|(new, old)| Some((new, self.justice.get(old)?.clone()))).collect();
        self.properties = selected.iter().map(|&property| self.properties[property].clone()).collect();
    }
}
