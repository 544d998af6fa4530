//! The main job: from a model to checked verdicts.

use crate::base::Result;
use crate::base::meter::Stop;
use crate::engine::Settings;
use crate::evidence::outcome::{Outcome, Progress};
use crate::model::Model;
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
    let _ = (model, job, stop, observe);
    Err(crate::base::Error::new("no engine is built in"))
}
