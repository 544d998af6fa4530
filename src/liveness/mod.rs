//! Liveness: justice properties, checked on the safety engines.

use crate::base::meter::Stop;
use crate::base::{Error, Result};
use crate::check::{self, Job};
use crate::evidence::outcome::{Outcome, Progress};
use crate::model::Model;

/// As [`check::run`]. It refuses a liveness property.
pub fn run(model: &Model, job: &Job, stop: &Stop, observe: &mut dyn FnMut(Progress)) -> Result<Outcome> {
    match job.properties.iter().find(|&&property| model.is_liveness(property)) {
        Some(&live) => Err(Error::new(format!("`{}` is a liveness property", model.properties[live].name))),
        None => check::run(model, job, stop, observe),
    }
}
