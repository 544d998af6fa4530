//! Judges a witness by running it on the simulator.

use super::Judgement;
use super::witness_syntax::{Assignment, Frame, Witness};
use crate::base::Result;
use crate::model::{Model, Simulator, Step, Trace, Value, lasso};
use std::collections::{BTreeMap, BTreeSet};

/// A witness is valid if each property that it claims fails at some step, and until the last of
/// them does, the constraints hold and the states are as it says. If it claims a liveness property,
/// that goes for all its steps, and they must end in a loop that breaks the property.
pub fn judge(model: &Model, witness: &Witness) -> Result<Judgement> {
    let mut simulator = Simulator::new(model)?;
    let mut open: BTreeSet<usize> = witness.claims.iter().copied().collect();
    let mut failures = Vec::new();
    let mut trace = Trace::default();
    for (step, frame) in witness.frames.iter().enumerate() {
        trace.steps.push(choices(model, frame, step));
        simulator.step(&trace.steps[step])?;
        let mut stated = frame.states.iter().filter(|stated| !is_free(model, stated.position, step));
        if let Some(Assignment { position, .. }) = stated.find(|stated| !agrees(model, &simulator, stated)) {
            let reason = format!("at step {step} it gives state {position} a value that the model does not");
            return Ok(Judgement::Invalid(reason));
        }
        if let Some(constraint) = simulator.broken_constraint() {
            return Ok(Judgement::Invalid(format!("it breaks constraint {constraint} at step {step}")));
        }
        let failing = simulator.failing().into_iter().filter(|index| open.remove(index));
        failures
            .extend(failing.map(|index| format!("{} fails at step {step}", model.properties[index].name)));
        if open.is_empty() && witness.endless_claims.is_empty() {
            break;
        }
    }
    for &index in &witness.endless_claims {
        match lasso::find_loop(model, &trace, &model.recurring(index))? {
            Some(step) => {
                let (name, last) = (&model.properties[index].name, trace.steps.len() - 1);
                failures.push(format!("{name} fails in a loop of steps {step} to {last}"));
            }
            None => _ = open.insert(index),
        }
    }
    if open.is_empty() {
        return Ok(Judgement::Valid(failures.join(", ")));
    }
    let names: Vec<&str> = open.iter().map(|&index| model.properties[index].name.as_str()).collect();
    Ok(Judgement::Invalid(format!("it does not make {} fail", names.join(" or "))))
}

fn is_free(model: &Model, state: usize, step: usize) -> bool {
    let state = &model.states[state];
    (if step == 0 { state.init } else { state.next }).is_none()
}

/// What a frame leaves out is zero.
fn choices(model: &Model, frame: &Frame, step: usize) -> Step {
    let mut inputs: Vec<Value> =
        model.inputs.iter().map(|input| Value::zero(model.sort(input.node))).collect();
    for assignment in &frame.inputs {
        assign(&mut inputs[assignment.position], assignment);
    }
    let mut states = BTreeMap::new();
    for assignment in frame.states.iter().filter(|assignment| is_free(model, assignment.position, step)) {
        let sort = model.sort(model.states[assignment.position].node);
        assign(states.entry(assignment.position).or_insert_with(|| Value::zero(sort)), assignment);
    }
    Step { inputs, states }
}

fn assign(value: &mut Value, Assignment { address, word, .. }: &Assignment) {
    match (value, address) {
        (Value::Array { cells, .. }, Some(address)) => drop(cells.insert(address.clone(), word.clone())),
        (Value::Array { default: old, .. } | Value::Bits(old), _) => old.clone_from(word),
    }
}

fn agrees(model: &Model, simulator: &Simulator, stated: &Assignment) -> bool {
    let node = model.states[stated.position].node;
    match (&stated.address, simulator.value(node)) {
        (Some(address), value) => *value.at(address) == stated.word,
        (None, Value::Array { default: word, .. } | Value::Bits(word)) => word == stated.word,
    }
}
