//! Makes the traces of a design easy to read: quiet where nothing matters, counted in the right clock, and explained.

use crate::base::Result;
use crate::base::meter::Stop;
use crate::base::tuning::analysis::{EXPLAINED, EXPLANATION_WORK};
use crate::evidence::backtrace::{Point, backtrace};
use crate::evidence::failure::{Failure, Moments};
use crate::evidence::outcome::{Outcome, Status};
use crate::evidence::signals::Signals;
use crate::model::operators::ones;
use crate::model::{Model, Simulator, Trace, Value, is_added, replay};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub fn add(model: &Model, are_failures: bool, stop: &Stop, outcome: &mut Outcome) -> Result<()> {
    let mut traces: FxHashMap<_, (Arc<Trace>, Vec<usize>)> = FxHashMap::default();
    for (property, status) in &outcome.properties {
        if let Status::Failed { trace, .. } = status {
            traces
                .entry(Arc::as_ptr(trace))
                .or_insert_with(|| (Arc::clone(trace), Vec::new()))
                .1
                .push(*property);
        }
    }
    let mut traces: Vec<_> = traces.into_values().collect();
    if traces.is_empty() {
        return Ok(());
    }
    traces.sort_by_key(|(trace, properties)| (trace.steps.len(), properties[0]));
    let (signals, mut work, mut quiet_traces) = (Signals::of(model), 0, FxHashMap::default());
    let mut simulator = Simulator::new(model)?;
    let is_design = are_failures && model.top.is_some() && !model.is_miter;
    for (mut trace, properties) in traces {
        let cost = model.nodes.len() * trace.steps.len();
        let mut can_afford = || {
            work += cost;
            is_design && work <= EXPLANATION_WORK && !stop.is_raised()
        };
        if trace.loop_step.is_none() && can_afford() {
            trace = quiet(model, &trace, &properties)?.map_or(trace, Arc::new);
            quiet_traces.extend(properties.iter().map(|&property| (property, Arc::clone(&trace))));
        }
        let mut by_clock: FxHashMap<_, Moments> = FxHashMap::default();
        for property in properties {
            let clock = &model.properties[property].details.clock;
            if !by_clock.contains_key(clock) {
                by_clock.insert(clock, Moments::of(model, &signals, property, &trace, &mut simulator)?);
            }
            let (moments, last) = (&by_clock[clock], Failure::last_step(model, property, &trace));
            outcome.cycles.extend(moments.cycle(last).map(|cycle| (property, cycle)));
            if are_failures && !model.is_miter && outcome.failures.len() < EXPLAINED {
                let failure = Failure::of(model, &signals, property, &trace, moments, can_afford())?;
                outcome.failures.push(failure);
            }
        }
    }
    for (property, status) in &mut outcome.properties {
        if let (Status::Failed { trace, .. }, Some(quiet)) = (status, quiet_traces.remove(property)) {
            *trace = quiet;
        }
    }
    Ok(())
}

/// `trace`, with each input as in the step before wherever neither `properties` nor the assumptions depend on it.
fn quiet(model: &Model, trace: &Trace, properties: &[usize]) -> Result<Option<Trace>> {
    let last = trace.steps.len() - 1;
    let failures = properties.iter().map(|&property| Point::at(last, model.properties[property].node));
    let constraints =
        (0..=last).flat_map(|step| model.constraints.iter().map(move |&node| Point::at(step, node)));
    let (needs, mut quiet) = (backtrace(model, trace, failures.chain(constraints))?, trace.clone());
    for (index, input) in
        model.inputs.iter().enumerate().filter(|(_, input)| !model.sort(input.node).is_array())
    {
        // The clocks run on.
        if input.name.as_deref().is_some_and(|name| is_added(name) && name.ends_with("#ticks")) {
            continue;
        }
        let mut value = BigUint::ZERO;
        for (step, choices) in quiet.steps.iter_mut().enumerate() {
            if let Some(need) = needs.get(&Point::at(step, input.node)) {
                value = (value & (ones(model.width(input.node)) ^ &need.mask)) | (&need.value & &need.mask);
            }
            choices.inputs[index] = Value::Bits(value.clone());
        }
    }
    // An initial value may read an input, which is not followed.
    let failing = replay(model, &quiet).unwrap_or_default();
    Ok(properties.iter().all(|property| failing.binary_search(property).is_ok()).then_some(quiet))
}
