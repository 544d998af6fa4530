//! Finds the clocks among the bits of a signal, and gives a level in time to those that a model keeps idle.

use super::signals::Signals;
use crate::model::{Model, NodeId, Simulator};

/// A bit of a node, behind all slices.
type Origin = (NodeId, u32);

struct Pulse {
    origin: Origin,
    rising: bool,
    tick: Option<NodeId>,
    /// Whether this step began with its edge.
    has_ticked: bool,
}

pub struct Pulses<'a> {
    model: &'a Model,
    pulses: Vec<Pulse>,
    levels: Vec<Origin>,
}

impl<'a> Pulses<'a> {
    pub fn of(model: &'a Model) -> Self {
        let signals = Signals::of(model);
        let inputs = model.inputs.iter().map(|it| (&it.name, it.node));
        let leaves = inputs.chain(model.states.iter().map(|it| (&it.name, it.node)));
        let pulses = model.clocks.iter().filter_map(|clock| {
            let (_, leaf) = leaves.clone().find(|(name, _)| name.as_ref() == Some(&clock.input))?;
            let tick = clock.tick.as_ref().and_then(|name| signals.node(name));
            Some(Pulse { origin: (leaf, clock.bit), rising: clock.rising, tick, has_ticked: tick.is_none() })
        });
        let levels = model.timing.levels.iter().filter_map(|name| Some(model.origin(signals.node(name)?, 0)));
        Self { model, pulses: pulses.collect(), levels: levels.collect() }
    }

    fn origins(&self, node: NodeId, is_wanted: bool) -> impl Iterator<Item = (u32, Origin)> {
        (0..if is_wanted { self.model.width(node) } else { 0 })
            .map(move |bit| (bit, self.model.origin(node, bit)))
    }

    /// The bits of `node` that are idle clocks, each with its number.
    pub fn within(&self, node: NodeId) -> Vec<(u32, usize)> {
        let number = |origin| self.pulses.iter().position(|pulse| pulse.origin == origin);
        self.origins(node, !self.pulses.is_empty())
            .filter_map(|(bit, origin)| Some((bit, number(origin)?)))
            .collect()
    }

    /// Those that are clocks with both their levels in the model.
    pub fn levels_within(&self, node: NodeId) -> Vec<u32> {
        self.origins(node, !self.levels.is_empty())
            .filter(|it| self.levels.contains(&it.1))
            .map(|it| it.0)
            .collect()
    }

    /// In the first half of this step, or in the second.
    pub fn level(&self, clock: usize, is_first_half: bool) -> bool {
        let pulse = &self.pulses[clock];
        pulse.rising == (is_first_half && pulse.has_ticked)
    }

    /// Goes on from the step that `simulator` is at.
    pub fn advance(&mut self, simulator: &Simulator) {
        self.pulses
            .iter_mut()
            .for_each(|pulse| pulse.has_ticked = pulse.tick.is_none_or(|tick| simulator.holds(tick)));
    }
}
