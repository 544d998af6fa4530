//! A run of the abstract model, and what each of its values depends on.

use super::rebuild::Abstract;
use crate::base::Result;
use crate::model::{Binary, Model, NodeId, Op, Simulator, Trace};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A node of the abstract model at a step.
pub type Event = (usize, NodeId);

/// As much of a value as says whether it decides a gate.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Zeros,
    Ones,
    Mixed,
}

pub struct Accessed {
    pub address: BigUint,
    pub result: BigUint,
}

pub struct Record<'a> {
    model: &'a Model,
    /// By step and node.
    levels: Vec<Vec<Level>>,
    /// By step and access.
    pub accessed: Vec<Vec<Accessed>>,
}

/// Events in the order in which a search found them.
pub struct Causes {
    pub order: Vec<Event>,
    /// The event that each one is a cause of. A root has none.
    pub effects: FxHashMap<Event, Option<Event>>,
}

impl<'a> Record<'a> {
    pub fn new(current: &'a Abstract, trace: &Trace) -> Result<Self> {
        let model = &current.model;
        let mut record = Self { model, levels: Vec::new(), accessed: Vec::new() };
        let mut simulator = Simulator::new(model)?;
        for choices in &trace.steps {
            simulator.step(choices)?;
            let level = |node| match simulator.bits(node).count_ones() {
                _ if model.sort(node).is_array() => Level::Mixed,
                0 => Level::Zeros,
                ones if ones == u64::from(model.width(node)) => Level::Ones,
                _ => Level::Mixed,
            };
            record.levels.push(model.ids().map(level).collect());
            let bits = |node| simulator.bits(node).clone();
            let accesses = current.accesses.iter();
            record.accessed.push(
                accesses.map(|it| Accessed { address: bits(it.address), result: bits(it.result) }).collect(),
            );
        }
        Ok(record)
    }

    pub fn last_step(&self) -> usize {
        self.levels.len() - 1
    }

    /// What the values of `roots` depend on, nearest first, through the events that are `followed`.
    pub fn causes(&self, roots: impl IntoIterator<Item = Event>, followed: impl Fn(Event) -> bool) -> Causes {
        let mut causes = Causes { order: Vec::new(), effects: FxHashMap::default() };
        for root in roots {
            let mut pending = VecDeque::from([(root, None)]);
            while let Some((event, effect)) = pending.pop_front() {
                if followed(event) && !causes.effects.contains_key(&event) {
                    causes.effects.insert(event, effect);
                    causes.order.push(event);
                    pending.extend(self.direct_causes(event).into_iter().map(|cause| (cause, Some(event))));
                }
            }
        }
        causes
    }

    /// Whether `register` keeps its value from `step` to the next, by the choices in its logic.
    pub fn holds(&self, step: usize, register: NodeId) -> bool {
        let Op::State(state) = *self.model.op(register) else { return false };
        let chosen = |&node: &NodeId| match *self.model.op(node) {
            Op::Ite(select, then, otherwise) => Some(self.choose(step, select, then, otherwise)),
            _ => None,
        };
        std::iter::successors(self.model.states[state as usize].next, chosen).last() == Some(register)
    }

    fn choose(&self, step: usize, select: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        if self.levels[step][select.index()] == Level::Ones { then } else { otherwise }
    }

    /// Enough operands to decide the value of an event.
    fn direct_causes(&self, (step, node): Event) -> Vec<Event> {
        let deciding = |operands: [(NodeId, Level); 2]| {
            let decides =
                operands.iter().find(|(operand, level)| self.levels[step][operand.index()] == *level);
            decides.map_or(operands.map(|operand| operand.0).to_vec(), |operand| vec![operand.0])
        };
        let operands = match *self.model.op(node) {
            Op::State(state) => {
                let state = &self.model.states[state as usize];
                let source = if step == 0 { state.init } else { state.next };
                return source.map(|source| (step.saturating_sub(1), source)).into_iter().collect();
            }
            Op::Ite(select, then, otherwise) => vec![self.choose(step, select, then, otherwise), select],
            Op::Binary(Binary::And | Binary::Nand, a, b) => deciding([(a, Level::Zeros), (b, Level::Zeros)]),
            Op::Binary(Binary::Or | Binary::Nor, a, b) => deciding([(a, Level::Ones), (b, Level::Ones)]),
            Op::Binary(Binary::Implies, a, b) => deciding([(a, Level::Zeros), (b, Level::Ones)]),
            ref op => op.operands().collect(),
        };
        operands.into_iter().map(|operand| (step, operand)).collect()
    }
}
