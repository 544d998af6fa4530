//! The main job: from a model to checked verdicts.

#[cfg(test)]
mod hunt;
mod memory;
mod merged;
mod session;
mod vacuity;

use crate::base::meter::{Stop, until_stopped};
use crate::base::{Meter, Result};
use crate::circuit::MemoryAbstraction;
use crate::engine::{Settings, Technique};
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
    /// A folder that keeps lemmas and traces from one run for the next.
    pub cache: Option<PathBuf>,
    /// The properties to check, by index.
    pub properties: Vec<usize>,
    /// Whether the proof must be over the circuit that `lor convert` writes, memories included.
    pub whole_memories: bool,
}

impl Job {
    fn nothing_known(&self) -> Outcome {
        let open = self.properties.iter().map(|&property| (property, Status::Open { safe_steps: 0 }));
        Outcome { properties: open.collect(), ..Outcome::default() }
    }
}

/// Checks `model`. Soon after `stop` is raised, it returns what is known by then.
pub fn run(model: &Model, job: &Job, stop: &Stop, observe: &mut dyn FnMut(Progress)) -> Result<Outcome> {
    let abstracts = job.settings.uses(Technique::MemoryAbstraction) && !job.whole_memories;
    match abstracts.then(|| MemoryAbstraction::new(model)).flatten() {
        Some(abstraction) => memory::run(model, abstraction, job, stop, observe),
        None => run_session(model, job, stop, observe),
    }
}

/// Checks `model` with every memory blasted whole.
fn run_session(model: &Model, job: &Job, stop: &Stop, observe: &mut dyn FnMut(Progress)) -> Result<Outcome> {
    let outcome = job.nothing_known();
    let mut session = Session { model, job, meter: Meter::new(stop.clone()), outcome, observe };
    until_stopped(|| session.run()).transpose()?;
    Ok(session.outcome)
}
