//! Initial values of the reference that the second design has lost, as an ASIC's netlist does.
//!
//! Such a register differs from its namesake until it is written, and merging cannot say that. So the proof has two
//! parts: no output of the reference depends on how the register starts, and the designs are equal if it starts as
//! its namesake does.

use super::logic::Logic;
use super::miter;
use super::probe::Probe;
use super::unknowns::{of_result, reach, uniform};
use super::{Comparison, REFERENCE, namesakes};
use crate::base::{Meter, Result};
use crate::model::{Model, NodeId, Op, Property};
use rustc_hash::FxHashMap;

/// The states with an initial value whose namesakes have none, unless the reset overwrites all traces of them.
pub fn lost(comparison: &Comparison, meter: &Meter) -> Result<Vec<usize>> {
    let [reference, second] = &comparison.designs;
    let is_unset = |place: &namesakes::Place| {
        namesakes::state_behind(second, *place)
            .is_some_and(|((state, _), _)| second.states[state].init.is_none())
    };
    let named = namesakes::Namesakes::new([reference, second]).either();
    let is_lost = |&state: &usize| {
        reference.states[state].init.is_some() && named[state].iter().flatten().any(is_unset)
    };
    let states: Vec<usize> = (0..named.len()).filter(is_lost).collect();
    if states.is_empty() || reference.nodes.iter().any(|node| node.sort.is_array()) {
        return Ok(Vec::new());
    }
    let model = dependence(comparison, &states);
    let flags =
        model.states[comparison.environment.model.states.len() + named.len()..].iter().map(|it| it.node);
    let flags: Vec<NodeId> = flags.collect();
    let probe = Probe::of(model, comparison.environment.starting, flags.iter().copied(), meter)?;
    let values = probe.after_reset(meter).values;
    let lasts = flags.iter().flat_map(|&word| probe.bits(word)).any(|flag| flag.pattern(&values) != 0);
    Ok(if lasts { states } else { Vec::new() })
}

/// The reference alone, with a property for each output that fails if that may depend on how `states` start.
/// It follows them as the miter follows an `x`. Real `x`s take any value.
pub fn dependence(comparison: &Comparison, states: &[usize]) -> Model {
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
    for (index, state) in design.states.iter().enumerate() {
        let Some(own) = flags[state.node.index()] else { continue };
        let is_source = states.binary_search(&index).is_ok();
        let level = model.filled(design.width(state.node), is_source);
        let init = state.init.filter(|_| !is_source).and_then(|init| flags[init.index()]).unwrap_or(level);
        let next = state.next.map_or(own, |next| of(&mut model, &flags, next));
        model.connect(own, Some(init), Some(next));
    }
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
    model
}
