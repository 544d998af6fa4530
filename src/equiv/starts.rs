//! Registers that start apart from their namesakes, and stay so until they are written.
//!
//! The second design may have lost an initial value, as an ASIC's netlist does. Or its reset may leave garbage in a
//! register that nothing resets, from a lost value, a copied register or the unused codes of a state machine. Merging
//! cannot say that two registers are equal once they are written. So the proof has two parts: the designs are equal if
//! the reference takes the second design's values there, and none of its outputs depends on those.

use super::logic::Logic;
use super::partners::Place;
use super::probe::Probe;
use super::unknowns::{Flags, follow, of_word, or_none, reach};
use super::{Comparison, REFERENCE, miter, namesakes};
use crate::base::meter::Stop;
use crate::base::tuning::equiv::INDEPENDENCE;
use crate::base::{Meter, Result};
use crate::check::Job;
use crate::engine::Settings;
use crate::model::{Model, NodeId, Op, Property};
use std::collections::BTreeSet;

/// What the reference takes from the second design.
pub struct Taken {
    /// The states that start at its values, as [`lost`] gives them.
    lost: Vec<usize>,
    /// The bits that have its values during the reset, as [`super::garbage`] finds them.
    garbage: BTreeSet<Place>,
    /// The steps after the reset in which random runs overwrite all traces of both, if those are few.
    lifetime: Option<usize>,
}

/// The states with an initial value whose namesakes have none, unless the reset overwrites all traces of them.
pub fn lost(comparison: &Comparison, meter: &Meter) -> Result<Vec<usize>> {
    let [reference, second] = &comparison.designs;
    let named = namesakes::of_initialised([reference, second]).into_iter();
    let mut states: Vec<usize> =
        named.filter(|it| second.states[it.1.0].init.is_none()).map(|it| it.0).collect();
    states.dedup();
    if states.is_empty() || comparison.has_large_memories() {
        return Ok(Vec::new());
    }
    let taken = Taken::new(comparison, states, BTreeSet::new(), meter)?;
    Ok(if taken.lifetime == Some(0) { Vec::new() } else { taken.lost })
}

impl Taken {
    pub fn new(
        comparison: &Comparison,
        lost: Vec<usize>,
        garbage: BTreeSet<Place>,
        meter: &Meter,
    ) -> Result<Self> {
        let mut taken = Self { lost, garbage, lifetime: None };
        if comparison.environment.has_reset() && !comparison.has_large_memories() {
            let (model, is_traced) = dependence(comparison, &taken, None);
            let probe = Probe::of(model, comparison.environment.starting, [is_traced].into_iter(), meter)?;
            taken.lifetime = probe.clear_after(probe.bits(is_traced), meter)[0];
        }
        Ok(taken)
    }

    pub fn states(&self) -> BTreeSet<usize> {
        self.lost.iter().copied().chain(self.garbage.iter().map(|it| it.0)).collect()
    }

    /// Whether it is proved that no output of the reference depends on these values.
    pub fn is_hidden(&self, comparison: &Comparison, settings: &Settings, stop: &Stop) -> Result<bool> {
        for lifetime in self.lifetime.map(Some).into_iter().chain([None]) {
            let model = dependence(comparison, self, lifetime).0;
            let (properties, budget) = ((0..model.properties.len()).collect(), Some(INDEPENDENCE));
            let job = Job { settings: settings.clone(), properties, budget, ..Job::default() };
            let found = crate::check::run(&model, &job, stop, &mut |_| {})?;
            if found.properties.iter().all(|it| job.holds(&it.1)) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The reference alone, with a property for each output that fails if that may depend on what is `taken`. It follows
/// that as the miter follows an `x`. Real `x`s take any value. With a `lifetime`, it asks only about so many steps after
/// the reset, and whether any state depends on it then. It comes with a signal for that.
fn dependence(comparison: &Comparison, taken: &Taken, lifetime: Option<usize>) -> (Model, NodeId) {
    let (design, environment) = (&comparison.designs[0], &comparison.environment);
    let mut model = environment.model.clone();
    let given = miter::ports(&mut model, comparison, 0);
    let stored = miter::add_states(&mut model, design, REFERENCE);
    let values = miter::copy(&mut model, design, REFERENCE, &given, [&stored, &stored]);
    let reached = reach(design, taken.states().into_iter().map(|state| design.states[state].node), |_| false);
    let mut flags: Flags = vec![None; values.len()];
    for node in design.ids().filter(|node| reached[node.index()]) {
        flags[node.index()] = Some(match design.op(node) {
            Op::State(_) => model.add_state(design.sort(node), None),
            _ => follow(&mut model, design, &values, &flags, node),
        });
    }
    for (index, state) in design.states.iter().enumerate() {
        let Some(own) = flags[state.node.index()] else { continue };
        let mut next = state.next.map_or(own, |next| or_none(&mut model, design, &flags, next));
        let (is_lost, width) = (taken.lost.binary_search(&index).is_ok(), design.width(state.node));
        let level = model.filled(width, is_lost);
        let init = state.init.filter(|_| !is_lost).and_then(|init| flags[init.index()]).unwrap_or(level);
        if taken.garbage.range((index, 0)..(index + 1, 0)).next().is_some() {
            let bits = model.pattern((0..width).map(|bit| taken.garbage.contains(&(index, bit))));
            let more = model.or(next, bits);
            next = model.ite(environment.starting, more, next);
        }
        model.connect(own, Some(init), Some(next));
    }
    let stores = design
        .states
        .iter()
        .filter_map(|state| flags[state.node.index()])
        .filter(|&it| !model.sort(it).is_array());
    let stores = model.join(&Vec::from_iter(stores));
    let is_traced = model.any(stores);
    let counts = [environment.counts(&mut model, comparison.latency), model.filled(1, true)];
    let outputs = comparison.outputs.iter().map(|it| (&it.parts[0][..], counts[usize::from(it.is_pin)]));
    // The assumptions must allow the same runs from any start.
    for (parts, counts) in outputs.chain(design.constraints.chunks(1).map(|it| (it, counts[1]))) {
        let word = of_word(&mut model, design, &flags, parts);
        let any = model.any(word);
        let (node, name) = (model.and(any, counts), format!("dependence{}", model.properties.len()));
        model.properties.push(Property { node, name, source: None, details: Default::default() });
    }
    for &constraint in &design.constraints {
        let depends = or_none(&mut model, design, &flags, constraint);
        let may_hold = model.or(values[constraint.index()], depends);
        model.constraints.push(may_hold);
    }
    if let Some(steps) = lifetime {
        let [is_early, was_early] = [steps, steps + 1].map(|steps| environment.settling(&mut model, steps));
        for index in 0..model.properties.len() {
            model.properties[index].node = model.and(model.properties[index].node, is_early);
        }
        let is_over = model.without(was_early, is_early);
        let node = model.and(is_traced, is_over);
        model.properties.push(Property {
            node,
            name: "lifetime".into(),
            source: None,
            details: Default::default(),
        });
    }
    (model, is_traced)
}
