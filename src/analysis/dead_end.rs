//! Finds the step, within the depth that is asked for, at which the assumptions end every run.

use super::{side_job, without_properties};
use crate::base::Result;
use crate::base::meter::Stop;
use crate::check::{self, Job};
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
    } else if lasts < depth && outcome.properties.iter().any(|(_, status)| holds(status, job)) {
        let doubt = format!("it is not known whether any run meets the assumptions for {depth} steps");
        outcome.warnings.push(doubt);
    }
    Ok(())
}

/// Whether a property is proved, or is as good as that in a bounded check.
pub fn holds(status: &Status, job: &Job) -> bool {
    match *status {
        Status::Proved { .. } => true,
        Status::Open { safe_steps } => {
            job.settings.bounded && job.settings.depth.is_some_and(|depth| safe_steps >= depth)
        }
        Status::Failed { .. } => false,
    }
}

/// Whether some run meets the assumptions for `steps` steps, unless the search is stopped.
fn has_run(model: &Model, job: &Job, steps: usize, stop: &Stop) -> Result<Option<bool>> {
    if stop.is_raised() {
        return Ok(None);
    }
    let (mut model, width) = (without_properties(model), steps.ilog2() + 1);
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
    side.settings.off = vec![Technique::Simplify];
    let outcome = check::run(&model, &side, stop, &mut |_| {})?;
    Ok(match &outcome.properties[0].1 {
        Status::Failed { .. } => Some(true),
        status => holds(status, &side).then_some(false),
    })
}
