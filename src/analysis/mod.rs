//! A whole check as users get it: the verdicts, and then whether they say anything.
//!
//! Each question about the verdicts is a model of its own, which the engines check like any other.

mod antecedents;
mod dead_end;
mod explanations;

use crate::base::Result;
use crate::base::meter::Stop;
use crate::base::tuning::analysis::{LEAST_VACUITY_WORK, VACUITY_SHARE};
use crate::check::Job;
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::evidence::report::Mode;
use crate::liveness;
use crate::model::Model;
use std::collections::BTreeMap;
use std::time::Instant;

/// Checks `model`. Soon after `stop` is raised, it returns what is known by then.
pub fn run(
    model: &Model,
    job: &Job,
    mode: Mode,
    stop: &Stop,
    observe: &mut dyn FnMut(Progress),
) -> Result<Outcome> {
    run_beside(&[], model, job, mode, stop, observe)
}

/// The same, where the properties `proved` hold already. They are not in `job`, and may have become vacuous.
pub fn run_beside(
    proved: &[(usize, Status)],
    model: &Model,
    job: &Job,
    mode: Mode,
    stop: &Stop,
    observe: &mut dyn FnMut(Progress),
) -> Result<Outcome> {
    let matched = (mode != Mode::Cover).then(|| antecedents::seen_to_match(model, job, stop));
    matched.iter().for_each(|matched| observe(Progress::Matched(matched.clone())));
    let (start, mut seconds) = (Instant::now(), BTreeMap::new());
    let mut outcome = liveness::run(model, job, stop, &mut |progress| {
        if let Progress::Settled { property, .. } = progress {
            seconds.entry(property).or_insert(start.elapsed().as_millis() as f64 / 1e3);
        }
        observe(progress);
    })?;
    outcome.seconds = seconds;
    outcome.properties.extend_from_slice(proved);
    explanations::add(model, mode != Mode::Cover, stop, &mut outcome)?;
    if let Some(matched) = matched {
        dead_end::find(model, job, stop, &mut outcome)?;
        antecedents::find(model, job, &matched, stop, &mut outcome)?;
    }
    Ok(outcome)
}

/// The work that a question about the verdicts may take.
fn side_budget(outcome: &Outcome) -> u64 {
    LEAST_VACUITY_WORK.max(outcome.work / VACUITY_SHARE)
}

fn without_properties(model: &Model) -> Model {
    let mut model = model.clone();
    model.keep_properties(&[]);
    model.fairness.clear();
    model
}

/// A job for the first `properties` properties of a model that is derived from that of `job`.
fn side_job(job: &Job, properties: usize) -> Job {
    let mut side = Job { settings: job.settings.clone(), ..Job::default() };
    (side.properties, side.settings.keep_going) = ((0..properties).collect(), true);
    side
}
