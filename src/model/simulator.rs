//! Runs a model on numbers. It judges every counterexample, so it shares no code with the bit-blaster.

use super::operators::{binary, truncate, unary};
use super::{Binary, Model, NodeId, Op, Sort, State, Step, Trace, Value};
use crate::base::{Error, Result};
use num_bigint::BigUint;
use num_traits::Zero;
use std::collections::{BTreeMap, BTreeSet};

/// The value of every node at one step of a run.
#[derive(Clone)]
pub struct Simulator<'a> {
    model: &'a Model,
    initial_order: Vec<NodeId>,
    /// By node. Of the arrays only states and inputs are held: a `write` or an `ite` is followed back
    /// when it is read, so a long chain of writes costs no copies.
    values: Vec<Value>,
    steps: usize,
    focus: Focus,
}

/// What a simulator computes: the nodes in their order at step 0 and later, and the states by index.
#[derive(Clone)]
struct Focus {
    orders: [Vec<NodeId>; 2],
    states: Vec<usize>,
}

impl Focus {
    fn on(model: &Model, initial_order: &[NodeId], is_wanted: impl Fn(&NodeId) -> bool) -> Self {
        let orders = [
            initial_order.iter().copied().filter(&is_wanted).collect(),
            model.ids().filter(&is_wanted).collect(),
        ];
        Self {
            orders,
            states: (0..model.states.len()).filter(|&it| is_wanted(&model.states[it].node)).collect(),
        }
    }
}

impl<'a> Simulator<'a> {
    /// A simulator that stands before step 0.
    pub fn new(model: &'a Model) -> Result<Self> {
        let initial_order = model
            .initial_order()
            .map_err(|state| Error::new(format!("the initial value of state {state} depends on itself")))?;
        let values = model.nodes.iter().map(|node| Value::zero(node.sort)).collect();
        Ok(Self { model, focus: Focus::on(model, &initial_order, |_| true), initial_order, values, steps: 0 })
    }

    /// Goes back before step 0. From then on only what `roots` depend on has a value, so that each of many traces
    /// costs little.
    pub fn restart_for(&mut self, roots: impl IntoIterator<Item = NodeId>) {
        let inside = self.model.influence(roots);
        (self.focus, self.steps) =
            (Focus::on(self.model, &self.initial_order, |node| inside[node.index()]), 0);
    }

    /// The nodes that a step computes.
    pub fn size(&self) -> usize {
        self.focus.orders[1].len()
    }

    /// Whether each of `properties` fails at the last step of `trace`. It is an error if a constraint is broken.
    pub fn breaks_all(&mut self, trace: &Trace, properties: &[usize]) -> Result<bool> {
        let model = self.model;
        let bads = properties.iter().map(|&property| model.properties[property].node);
        self.restart_for(bads.clone().chain(model.constraints.iter().copied()));
        self.play(trace)?;
        Ok(bads.into_iter().all(|bad| self.holds(bad)))
    }

    fn play(&mut self, trace: &Trace) -> Result<()> {
        if trace.steps.is_empty() {
            return Err(Error::new("the trace has no step"));
        }
        for (step, choices) in trace.steps.iter().enumerate() {
            self.step(choices)?;
            if let Some(constraint) = self.broken_constraint() {
                return Err(Error::new(format!("the trace breaks constraint {constraint} at step {step}")));
            }
        }
        Ok(())
    }

    /// Goes to the next step, which at first is step 0. The constraints are not checked.
    pub fn step(&mut self, choices: &Step) -> Result<()> {
        self.check(choices)?;
        let model = self.model;
        let first = self.steps == 0;
        let value = |index: usize, state: &State| match (state.next, choices.states.get(&index)) {
            (Some(next), _) if !first => self.value(next),
            (_, Some(chosen)) => chosen.clone(),
            (_, None) => Value::zero(model.sort(state.node)),
        };
        let wanted = self.focus.states.iter().map(|&index| (index, &model.states[index]));
        let states: Vec<(NodeId, Value)> =
            wanted.map(|(index, state)| (state.node, value(index, state))).collect();
        for (node, value) in states {
            self.values[node.index()] = value;
        }
        for (input, value) in model.inputs.iter().zip(&choices.inputs) {
            self.values[input.node.index()] = value.clone();
        }
        for position in 0..self.size() {
            self.evaluate(self.focus.orders[usize::from(!first)][position]);
        }
        self.steps += 1;
        Ok(())
    }

    /// The value of a word at this step.
    pub fn bits(&self, node: NodeId) -> &BigUint {
        self.values[node.index()].at(&BigUint::ZERO)
    }

    pub fn holds(&self, node: NodeId) -> bool {
        !self.bits(node).is_zero()
    }

    /// The value of any node at this step.
    pub fn value(&self, node: NodeId) -> Value {
        if !self.model.sort(node).is_array() {
            return self.values[node.index()].clone();
        }
        let mut writes = Vec::new();
        let base = self.follow(node, |index, word| {
            writes.push((index.clone(), word.clone()));
            false
        });
        let mut value = self.values[base.index()].clone();
        if let Value::Array { cells, .. } = &mut value {
            cells.extend(writes.into_iter().rev());
        }
        value
    }

    /// The element of an array at this step.
    pub fn read(&self, array: NodeId, index: &BigUint) -> &BigUint {
        let source = self.source(array, index);
        match *self.model.op(source) {
            Op::Write { value, .. } => self.bits(value),
            _ => self.values[source.index()].at(index),
        }
    }

    /// The write, state or input from which `array` has its element at `index`.
    pub fn source(&self, array: NodeId, index: &BigUint) -> NodeId {
        self.follow(array, |written, _| written == index)
    }

    /// The state or input that `array` is at this step, but for some writes.
    pub fn base(&self, array: NodeId) -> NodeId {
        self.follow(array, |_, _| false)
    }

    /// The base of `array`, if the element at `index` is still its default.
    pub fn unwritten_in(&self, array: NodeId, index: &BigUint) -> Option<NodeId> {
        let source = self.source(array, index);
        let is_default =
            matches!(&self.values[source.index()], Value::Array { cells, .. } if !cells.contains_key(index));
        (is_default && !matches!(self.model.op(source), Op::Write { .. })).then_some(source)
    }

    /// The first constraint that does not hold at this step.
    pub fn broken_constraint(&self) -> Option<usize> {
        self.model.constraints.iter().position(|&constraint| !self.holds(constraint))
    }

    /// The properties that fail at this step.
    pub fn failing(&self) -> Vec<usize> {
        let properties = &self.model.properties;
        (0..properties.len()).filter(|&index| self.holds(properties[index].node)).collect()
    }

    /// Walks from `array` back through its writes, the latest first, until `stop_at` an index and
    /// a word is true, or a state or an input is reached.
    fn follow(&self, mut array: NodeId, mut stop_at: impl FnMut(&BigUint, &BigUint) -> bool) -> NodeId {
        loop {
            array = match *self.model.op(array) {
                Op::Ite(condition, then, _) if self.holds(condition) => then,
                Op::Ite(_, _, otherwise) => otherwise,
                Op::Write { array, index, value } if !stop_at(self.bits(index), self.bits(value)) => array,
                _ => return array,
            }
        }
    }

    fn check(&self, choices: &Step) -> Result<()> {
        let (model, step) = (self.model, self.steps);
        let (given, needed) = (choices.inputs.len(), model.inputs.len());
        if given != needed {
            return Err(Error::new(format!("step {step} gives {given} inputs, and the model has {needed}")));
        }
        let misfit = |kind, index| {
            Err(Error::new(format!("step {step} gives {kind} {index} a value that does not fit the model")))
        };
        for (index, (input, value)) in model.inputs.iter().zip(&choices.inputs).enumerate() {
            if !value.fits(model.sort(input.node)) {
                return misfit("input", index);
            }
        }
        for (&index, value) in &choices.states {
            if !model.states.get(index).is_some_and(|state| value.fits(model.sort(state.node))) {
                return misfit("state", index);
            }
        }
        Ok(())
    }

    fn evaluate(&mut self, node: NodeId) {
        let model = self.model;
        let word = match *model.op(node) {
            Op::State(state) if self.steps == 0 => return self.initialise(state as usize),
            Op::Input(_) | Op::State(_) | Op::Write { .. } => return,
            Op::Ite(..) if model.sort(node).is_array() => return,
            Op::Ite(condition, then, otherwise) => {
                self.bits(if self.holds(condition) { then } else { otherwise }).clone()
            }
            Op::Const(ref value) => value.clone(),
            Op::Slice { of, low } => truncate(self.bits(of) >> low, model.width(node)),
            Op::Unary(op, a) => unary(op, self.bits(a), model.width(a), model.width(node)),
            Op::Binary(Binary::Read, array, index) => self.read(array, self.bits(index)).clone(),
            Op::Binary(op, a, b) => match model.sort(b) {
                Sort::Bits(width) => binary(op, self.bits(a), self.bits(b), width),
                Sort::Array { index, .. } => {
                    (same_arrays(&self.value(a), &self.value(b), index) == (op == Binary::Eq)).into()
                }
            },
        };
        self.values[node.index()] = Value::Bits(word);
    }

    fn initialise(&mut self, state: usize) {
        let state = &self.model.states[state];
        let Some(init) = state.init else { return };
        self.values[state.node.index()] = match self.value(init) {
            Value::Bits(default) if self.model.sort(state.node).is_array() => {
                Value::Array { default, cells: BTreeMap::new() }
            }
            value => value,
        };
    }
}

/// Whether two arrays agree at every index of `index_width` bits.
pub(super) fn same_arrays(a: &Value, b: &Value, index_width: u32) -> bool {
    let (Value::Array { default: rest_a, cells: in_a }, Value::Array { default: rest_b, cells: in_b }) =
        (a, b)
    else {
        return false;
    };
    let listed: BTreeSet<&BigUint> = in_a.keys().chain(in_b.keys()).collect();
    let all_listed = 1usize.checked_shl(index_width) == Some(listed.len());
    listed.iter().all(|index| a.at(index) == b.at(index)) && (all_listed || rest_a == rest_b)
}

/// The properties that fail at the last step of `trace`. It is an error if a constraint is broken.
pub fn replay(model: &Model, trace: &Trace) -> Result<Vec<usize>> {
    let mut simulator = Simulator::new(model)?;
    simulator.play(trace)?;
    Ok(simulator.failing())
}
