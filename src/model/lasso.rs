//! Lassos: runs that end in a loop, and so stand for an endless run. The simulator judges them.

use super::simulator::same_arrays;
use super::{Model, NodeId, Op, Simulator, Sort, Trace, Value};
use crate::base::{Error, Result};

/// The states, by index, that a loop must bring back for `recurring` and the constraints to repeat with it.
/// A state with no `next` is chosen anew in each step, and is not among them.
pub fn states_behind(model: &Model, recurring: &[NodeId]) -> Vec<usize> {
    let mut inside = vec![false; model.nodes.len()];
    let mut pending = [recurring, &model.constraints].concat();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut inside[node.index()], true) {
            match *model.op(node) {
                Op::State(state) => pending.extend(model.states[state as usize].next),
                ref op => pending.extend(op.operands()),
            }
        }
    }
    held_states(model).into_iter().filter(|&state| inside[model.states[state].node.index()]).collect()
}

/// The states that have a `next`.
pub fn held_states(model: &Model) -> Vec<usize> {
    (0..model.states.len()).filter(|&state| model.states[state].next.is_some()).collect()
}

/// The first step from which `trace` can repeat for ever, with each of `recurring` 1 in every round. If the
/// trace names a step, no other counts. It is an error if a constraint is broken.
pub fn find_loop(model: &Model, trace: &Trace, recurring: &[NodeId]) -> Result<Option<usize>> {
    let Trace { steps, loop_step } = trace;
    let states = states_behind(model, recurring);
    let mut simulator = Simulator::new(model)?;
    let fresh = simulator.clone();
    let mut last_met = vec![None; recurring.len()];
    for (step, choices) in steps.iter().enumerate() {
        simulator.step(choices)?;
        if let Some(constraint) = simulator.broken_constraint() {
            return Err(Error::new(format!("the trace breaks constraint {constraint} at step {step}")));
        }
        let met = last_met.iter_mut().zip(recurring).filter(|(_, signal)| simulator.holds(**signal));
        met.for_each(|(last, _)| *last = Some(step));
    }
    let end = next_values(model, &simulator, &states);
    simulator = fresh;
    for (step, choices) in steps.iter().enumerate() {
        if last_met.iter().any(|&last| last < Some(step)) {
            break;
        }
        simulator.step(choices)?;
        if loop_step.is_none_or(|named| named == step) && is_at(model, &simulator, &states, &end) {
            return Ok(Some(step));
        }
    }
    Ok(None)
}

/// `trace`, with the choices of its loop repeated until `states` come back. `None` if that takes over
/// `most_added` more steps.
pub fn close(model: &Model, trace: &Trace, states: &[usize], most_added: usize) -> Result<Option<Trace>> {
    let Some(first) = trace.loop_step else { return Ok(None) };
    let mut simulator = Simulator::new(model)?;
    let mut body = trace.steps[first..].to_vec();
    let mut steps = Vec::new();
    // The states at the start of each round.
    let mut starts: Vec<Vec<Value>> = Vec::new();
    loop {
        let step = steps.len();
        let choices = trace.steps.get(step).unwrap_or_else(|| &body[(step - first) % body.len()]).clone();
        simulator.step(&choices)?;
        if step == 0 && first == 0 {
            // What has an `init` and no `next` must be chosen in later rounds.
            let free = model.states.iter().enumerate().filter(|(_, state)| state.next.is_none());
            body[0].states = free.map(|(index, state)| (index, simulator.value(state.node))).collect();
        }
        if step >= first && (step - first).is_multiple_of(body.len()) {
            if let Some(round) = starts.iter().position(|start| is_at(model, &simulator, states, start)) {
                return Ok(Some(Trace { steps, loop_step: Some(first + round * body.len()) }));
            } else if step + body.len() > trace.steps.len() + most_added {
                return Ok(None);
            }
            starts.push(states.iter().map(|&state| simulator.value(model.states[state].node)).collect());
        }
        steps.push(choices);
    }
}

fn next_values(model: &Model, simulator: &Simulator, states: &[usize]) -> Vec<Value> {
    states.iter().filter_map(|&state| model.states[state].next).map(|next| simulator.value(next)).collect()
}

fn is_at(model: &Model, simulator: &Simulator, states: &[usize], values: &[Value]) -> bool {
    states.iter().map(|&state| model.states[state].node).zip(values).all(|(node, value)| {
        match model.sort(node) {
            Sort::Array { index, .. } => same_arrays(&simulator.value(node), value, index),
            Sort::Bits(_) => simulator.bits(node) == value.at(&0u8.into()),
        }
    })
}
