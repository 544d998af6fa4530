//! Initial values of the reference that the second design has lost, as an ASIC's netlist does.
//!
//! Such a register differs from its namesake until it is written, and merging cannot say that. So the proof has two
//! parts: no output of the reference depends on how the register starts, and the designs are equal if it starts as
//! its namesake does.

use super::logic::Logic;
use super::miter;
use super::probe::Probe;
use super::unknowns::{of_result, reach, uniform};
use super::{Comparison, REFERENCE, excuses, namesakes};
use crate::base::{Meter, Result};
use crate::model::{Model, NodeId, Op, Property};
use rustc_hash::FxHashMap;

pub struct Lost {
    /// The states with an initial value whose namesakes have none.
    pub states: Vec<usize>,
    /// The steps after the reset in which random runs overwrite all traces of them, if those are few.
    pub lifetime: Option<usize>,
}

/// `None` if there are none, or the reset overwrites all traces of them.
pub fn lost(comparison: &Comparison, meter: &Meter) -> Result<Option<Lost>> {
    let [reference, second] = &comparison.designs;
    let named = namesakes::of_initialised([reference, second]).into_iter();
    let mut states: Vec<usize> =
        named.filter(|it| second.states[it.1.0].init.is_none()).map(|it| it.0).collect();
    states.dedup();
    if states.is_empty() || reference.nodes.iter().any(|node| node.sort.is_array()) {
        return Ok(None);
    }
    let (model, is_traced) = dependence(comparison, &states, None);
    let probe = Probe::of(model, comparison.environment.starting, [is_traced].into_iter(), meter)?;
    let lifetime = probe.clear_after(probe.bits(is_traced), meter)[0];
    let has_reset = comparison.environment.has_reset();
    Ok((lifetime != Some(0)).then_some(Lost { states, lifetime: lifetime.filter(|_| has_reset) }))
}

/// The reference alone, with a property for each output that fails if that may depend on how `states` start.
/// It follows them as the miter follows an `x`. Real `x`s take any value, and a bit that the reset leaves
/// open has its [excuse](excuses). With a `lifetime`, it asks only about so many steps after the reset, and
/// whether any state depends on them then. It comes with a signal for that.
pub fn dependence(comparison: &Comparison, states: &[usize], lifetime: Option<usize>) -> (Model, NodeId) {
    let (design, environment) = (&comparison.designs[0], &comparison.environment);
    let mut model = environment.model.clone();
    let given = miter::ports(&mut model, comparison, 0);
    let stored = miter::add_states(&mut model, design, REFERENCE);
    let values = miter::copy(&mut model, design, REFERENCE, &given, [&stored, &stored]);
    let reached = reach(design, states.iter().map(|&state| design.states[state].node), |_| false);
    let mut flags: Vec<Option<NodeId>> = vec![None; values.len()];
    let of = |model: &mut Model, flags: &[Option<NodeId>], node: NodeId| {
        flags[node.index()].unwrap_or_else(|| uniform(model, design.sort(node), false))
    };
    for node in design.ids().filter(|node| reached[node.index()]) {
        let (op, sort) = (design.op(node), design.sort(node));
        let operands: FxHashMap<NodeId, NodeId> =
            op.operands().map(|it| (it, of(&mut model, &flags, it))).collect();
        let of_values = op.with_operands(|it| values[it.index()]);
        flags[node.index()] = Some(match op {
            Op::State(_) => model.add_state(sort, None),
            _ => of_result(&mut model, &of_values, op.with_operands(|it| operands[&it]), sort),
        });
    }
    let open = excuses::open(&mut model, design, &values, &vec![None; values.len()], environment.starting);
    for (index, state) in design.states.iter().enumerate() {
        let Some(own) = flags[state.node.index()] else { continue };
        let is_source = states.binary_search(&index).is_ok();
        let level = model.filled(design.width(state.node), is_source);
        let init = state.init.filter(|_| !is_source).and_then(|init| flags[init.index()]).unwrap_or(level);
        let mut next = state.next.map_or(own, |next| of(&mut model, &flags, next));
        if let Some(open) = state.next.filter(|_| state.init.is_none()).and_then(|next| open[next.index()]) {
            let starting = model.repeat(environment.starting, model.width(open));
            let excused = model.and(open, starting);
            next = model.without(next, excused);
        }
        model.connect(own, Some(init), Some(next));
    }
    let stores = design.states.iter().filter_map(|state| flags[state.node.index()]);
    let stores = model.join(&Vec::from_iter(stores));
    let is_traced = model.any(stores);
    let counts = [environment.counts(&mut model, comparison.latency), model.filled(1, true)];
    let outputs = comparison.outputs.iter().map(|it| (&it.parts[0][..], counts[usize::from(it.is_pin)]));
    // The assumptions must allow the same runs from any start.
    for (parts, counts) in outputs.chain(design.constraints.chunks(1).map(|it| (it, counts[1]))) {
        let parts: Vec<NodeId> = parts.iter().map(|&part| of(&mut model, &flags, part)).collect();
        let word = model.join(&parts);
        let any = model.any(word);
        let (node, name) = (model.and(any, counts), format!("dependence{}", model.properties.len()));
        model.properties.push(Property { node, name, source: None, details: Default::default() });
    }
    for &constraint in &design.constraints {
        let depends = of(&mut model, &flags, constraint);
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
