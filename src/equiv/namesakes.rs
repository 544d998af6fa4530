//! Finds the signals of the second design that have the names of the reference's registers.

use super::ports::element;
use crate::model::{Model, NodeId, Op};
use rustc_hash::FxHashMap;

/// Some bits of a word: its node, the lowest of them, and their number.
pub type Field = (NodeId, u32, u32);

/// The words of one design by name. A register hides a wire of its name.
pub struct Names<'a> {
    design: &'a Model,
    words: FxHashMap<&'a str, NodeId>,
}

impl<'a> Names<'a> {
    /// Of the signals whose names start with `prefix`, without it.
    pub fn new(design: &'a Model, prefix: &str) -> Self {
        let wires = design.wires.iter().map(|wire| (wire.name.as_str(), wire.node));
        let states = design.states.iter().filter_map(|state| Some((state.name.as_deref()?, state.node)));
        let words = wires.chain(states).filter(|&(_, node)| !design.sort(node).is_array());
        let words = words.filter_map(|(name, node)| Some((name.strip_prefix(prefix)?, node))).collect();
        Self { design, words }
    }

    /// The `width` bits that go by `name`, from the lowest. Either side may have split a word into fields.
    pub fn find(&self, name: &str, width: u32) -> Option<Vec<Field>> {
        if let Some(&node) = self.words.get(name) {
            return (self.design.width(node) == width).then(|| vec![(node, 0, width)]);
        }
        let (word, low) = field(name, width).unwrap_or((name, 0));
        if let Some(&node) =
            self.words.get(word).filter(|&&node| low.saturating_add(width) <= self.design.width(node))
        {
            return Some(vec![(node, low, width)]);
        }
        let bit = |index: u32| self.words.get(format!("{word}[{}]", low.checked_add(index)?).as_str());
        (0..width)
            .map(|index| Some((*bit(index).filter(|&&node| self.design.width(node) == 1)?, 0, 1)))
            .collect()
    }
}

/// `("x", 4)` for `x[7:4]` of four bits, or for `x[4]` of one.
fn field(name: &str, width: u32) -> Option<(&str, u32)> {
    let range = || {
        let (word, range) = name.strip_suffix(']')?.rsplit_once('[')?;
        Some((word, range.split_once(':')?.1.parse().ok()?))
    };
    element(name).filter(|_| width == 1).or_else(range)
}

/// By state of the reference. Registers with no name go by position, if both designs have as many.
pub fn of_registers([reference, second]: [&Model; 2]) -> Vec<Option<Vec<Field>>> {
    let names = Names::new(second, "");
    let mut aliases: Vec<Vec<&str>> =
        reference.states.iter().map(|state| state.name.as_deref().into_iter().collect()).collect();
    for wire in &reference.wires {
        if let Op::State(state) = *reference.op(wire.node) {
            aliases[state as usize].push(&wire.name);
        }
    }
    let nameless = |design: &Model| {
        let states = design.states.iter().filter(|state| state.name.is_none());
        states.map(|state| (state.node, design.sort(state.node))).collect::<Vec<_>>()
    };
    let (ours, theirs) = (nameless(reference), nameless(second));
    let are_alike = ours.iter().map(|state| state.1).eq(theirs.iter().map(|state| state.1));
    let placed: FxHashMap<NodeId, NodeId> =
        ours.iter().zip(&theirs).filter(|_| are_alike).map(|(a, b)| (a.0, b.0)).collect();
    let find = |(state, aliases): (&crate::model::State, Vec<&str>)| {
        let width = Some(reference.sort(state.node)).filter(|sort| !sort.is_array())?.width();
        let by_name = aliases.iter().find_map(|name| names.find(name, width));
        by_name.or_else(|| Some(vec![(*placed.get(&state.node)?, 0, width)]))
    };
    reference.states.iter().zip(aliases).map(find).collect()
}

/// Pairs of what is free at every step and has one name in both designs, such as an `$anyseq`.
pub fn of_free_values([reference, second]: [&Model; 2]) -> Vec<(NodeId, NodeId)> {
    let free = |design: &Model| -> FxHashMap<_, NodeId> {
        let taken: rustc_hash::FxHashSet<NodeId> = design
            .undefined
            .iter()
            .copied()
            .chain(
                design
                    .ports
                    .iter()
                    .filter(|port| port.direction == crate::model::Direction::In)
                    .map(|port| port.node),
            )
            .collect();
        let inputs = design.inputs.iter().map(|input| (&input.name, input.node));
        let states = design.states.iter().filter(|state| state.init.is_none() && state.next.is_none());
        let free = inputs
            .chain(states.map(|state| (&state.name, state.node)))
            .filter(|(_, node)| !taken.contains(node));
        free.filter_map(|(name, node)| Some(((name.clone()?, design.sort(node)), node))).collect()
    };
    let theirs = free(second);
    free(reference).into_iter().filter_map(|(key, ours)| Some((ours, *theirs.get(&key)?))).collect()
}

/// By state of the reference: the second design's memory of the same name, where neither has initial values.
pub fn of_memories([reference, second]: [&Model; 2]) -> FxHashMap<usize, usize> {
    let unknown = |design: &Model| -> FxHashMap<_, usize> {
        let states = design
            .states
            .iter()
            .enumerate()
            .filter(|(_, state)| state.init.is_none() && state.next.is_some());
        let keyed = states.map(|(index, state)| ((state.name.clone(), design.sort(state.node)), index));
        keyed.filter(|((_, sort), _)| sort.is_array()).collect()
    };
    let theirs = unknown(second);
    unknown(reference).into_iter().filter_map(|(key, ours)| Some((ours, *theirs.get(&key)?))).collect()
}
