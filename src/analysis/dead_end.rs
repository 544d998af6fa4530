//! Finds the step, within the depth that is asked for, at which the assumptions end every run.

use super::{side_job, without_properties};
use crate::base::meter::{Stop, until_stopped};
use crate::base::{Meter, Result};
use crate::check::{self, Job};
use crate::circuit::{MemoryAbstraction, Reduction, Walker, blast};
use crate::engine::{Engine, Technique};
use crate::evidence::outcome::{Outcome, Status, Vacuity};
use crate::model::{Binary, Model, Op, Property, Sort, Unary};

pub fn find(model: &Model, job: &Job, stop: &Stop, outcome: &mut Outcome) -> Result<()> {
    let has_failure = outcome.properties.iter().any(|(_, status)| matches!(status, Status::Failed { .. }));
    let mut lasts = match outcome.vacuity {
        Vacuity::None => 0,
        Vacuity::Lasts(steps) => steps,
        Vacuity::EndsAt(_) => return Ok(()),
    };
    let depth = job.settings.depth.unwrap_or(0);
    if model.constraints.is_empty() || has_failure || lasts >= depth {
        return Ok(());
    }
    // Some run has `lasts` steps, and none has `ends`.
    let (mut ends, mut steps) = (depth + 1, depth);
    while lasts + 1 < ends {
        match has_run(model, job, steps, stop)? {
            Some(true) => lasts = steps,
            Some(false) => ends = steps,
            None => break,
        }
        steps = lasts.midpoint(ends);
    }
    if ends <= depth {
        outcome.vacuity = Vacuity::EndsAt(ends - 1);
    } else if lasts < depth && outcome.properties.iter().any(|(_, status)| job.holds(status)) {
        let doubt = format!("it is not known whether any run meets the assumptions for {depth} steps");
        outcome.warnings.push(doubt);
    }
    Ok(())
}

/// Whether some run meets the assumptions for `steps` steps, unless the search is stopped.
fn has_run(model: &Model, job: &Job, steps: usize, stop: &Stop) -> Result<Option<bool>> {
    if stop.is_raised() {
        return Ok(None);
    }
    let (mut model, width) = (without_properties(model), steps.ilog2() + 1);
    if has_random_run(&model, steps, job.settings.seed, stop) {
        return Ok(Some(true));
    }
    let (zero, last) = (model.constant(width, 0u8), model.constant(width, steps - 1));
    let count = model.add_state(Sort::Bits(width), Some("#step".into()));
    let next = model.add(Op::Unary(Unary::Inc, count), Sort::Bits(width));
    let state = model.state_mut(count).expect("it was added as a state");
    (state.init, state.next) = (Some(zero), Some(next));
    let node = model.binary(Binary::Eq, count, last);
    model.properties =
        vec![Property { node, name: "#last".into(), source: None, details: Default::default() }];
    let mut side = side_job(job, 1);
    (side.settings.engine, side.settings.bounded, side.settings.depth) = (Engine::Bmc, true, Some(steps));
    side.settings.off = vec![Technique::Simplify, Technique::RegisterFiles];
    let outcome = check::run(&model, &side, stop, &mut |_| {})?;
    Ok(match &outcome.properties[0].1 {
        Status::Failed { .. } => Some(true),
        status => side.holds(status).then_some(false),
    })
}

/// Whether one of 64 random runs meets the assumptions for `steps` steps, which takes no solver.
fn has_random_run(model: &Model, steps: usize, seed: u64, stop: &Stop) -> bool {
    let meter = &Meter::new(stop.clone());
    let walk = || {
        let circuit = Reduction::cone_of(&blast(model, meter).ok()?.circuit, &[], meter).circuit;
        let mut walker = Walker::new(&circuit, seed, meter);
        walker.restart(|latch| latch.init);
        (0..steps).try_fold(u64::MAX, |lanes, _| {
            let kept = lanes & walker.choose_inputs();
            walker.advance(kept);
            (kept != 0).then_some(kept)
        })
    };
    MemoryAbstraction::new(model).is_none() && until_stopped(walk).flatten().is_some()
}
