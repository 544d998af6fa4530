//! Tries a model with its multipliers as unknown functions, before it takes the real ones.

use super::Job;
use super::refinement::Refinement;
use crate::base::Result;
use crate::base::meter::Stop;
use crate::base::tuning::evidence::multipliers::*;
use crate::evidence::outcome::{Outcome, Progress};
use crate::model::Model;

pub fn run(
    model: &Model,
    abstract_model: &Model,
    job: &Job,
    stop: &Stop,
    observe: &mut dyn FnMut(Progress),
) -> Result<Outcome> {
    let mut run = Refinement::new(model, job, stop, observe);
    run.tell("multipliers: trying them as unknown functions".into());
    run.check_abstraction(abstract_model, Some(BUDGET))?;
    if run.has_work() && !stop.is_raised() {
        run.tell("multipliers: that does not settle it, so they are blasted".into());
        run.check_whole()?;
    }
    Ok(run.finish())
}
