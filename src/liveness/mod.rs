//! Liveness: is there an endless run on which some signals are 1 again and again?
//!
//! Each method turns that into questions of safety. So a proof is checked as any other is, and a failure is
//! a lasso that the simulator has replayed on the model itself.

mod k_liveness;
mod ledger;
mod methods;
mod monitor;
mod question;
mod ranks;
mod rlive;
mod session;
#[cfg(test)]
mod tests;
mod to_safety;

use crate::base::Result;
use crate::base::meter::Stop;
use crate::check::{self, Job};
use crate::evidence::outcome::{Outcome, Progress};
use crate::model::Model;

/// As [`check::run`], for safety and liveness properties together.
pub fn run(model: &Model, job: &Job, stop: &Stop, observe: &mut dyn FnMut(Progress)) -> Result<Outcome> {
    if job.properties.iter().any(|&property| model.is_liveness(property)) {
        session::run(model, job, stop, observe)
    } else {
        check::run(model, job, stop, observe)
    }
}
