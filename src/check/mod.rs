//! The main job: from a model to checked verdicts.

mod session;
mod vacuity;

use crate::base::meter::{Stop, until_stopped};
use crate::base::{Meter, Result};
use crate::engine::Settings;
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::model::Model;
use session::Session;
use std::path::PathBuf;

/// One run of the checker.
#[derive(Clone, Debug, Default)]
pub struct Job {
    pub settings: Settings,
    /// The path of `lor.yaml`.
    pub config: Option<PathBuf>,
    /// The properties to check, by index.
    pub properties: Vec<usize>,
    /// Whether the proof must be over the circuit that `lor convert` writes, memories included.
    pub whole_memories: bool,
}

/// Checks `model`. Soon after `stop` is raised, it returns what is known by then.
pub fn run(model: &Model, job: &Job, stop: &Stop, observe: &mut dyn FnMut(Progress)) -> Result<Outcome> {
    let properties =
        job.properties.iter().map(|&property| (property, Status::Open { safe_steps: 0 })).collect();
    let outcome = Outcome { properties, ..Outcome::default() };
    let mut session = Session { model, job, meter: Meter::new(stop.clone()), outcome, observe };
    until_stopped(|| session.run()).transpose()?;
    Ok(session.outcome)
}
