//! The main job: from a model to checked verdicts.

mod attempt;
#[cfg(test)]
mod hunt;
mod memory;
mod merged;
mod refinement;
mod session;
mod simplification;
mod vacuity;

use crate::base::meter::{Stop, until_stopped};
use crate::base::{Error, Meter, Result};
use crate::circuit::MemoryAbstraction;
use crate::engine::{Settings, Technique};
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::model::Model;
use attempt::Attempt;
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
    /// The counted work after which the run ends, as if it were stopped.
    pub budget: Option<u64>,
    /// The properties to check, by index.
    pub properties: Vec<usize>,
    /// Whether the proof must be over the circuit that `lor convert` writes, memories included.
    pub whole_memories: bool,
    /// Whether the proof is to be written out, and so must be one, and about the real multipliers.
    pub writes_proof: bool,
    /// The step at which a coarser abstraction of the model has failed.
    pub suspected_step: Option<usize>,
    /// The steps in which an abstraction has shown all the properties to hold.
    pub safe_steps: usize,
}

impl Job {
    /// Whether a property is proved, or is as good as that in a bounded check.
    pub fn holds(&self, status: &Status) -> bool {
        match *status {
            Status::Proved { .. } => true,
            Status::Open { safe_steps } => {
                self.settings.bounded && self.settings.depth.is_some_and(|depth| safe_steps >= depth)
            }
            Status::Failed { .. } => false,
        }
    }

    pub fn nothing_known(&self) -> Outcome {
        let open =
            self.properties.iter().map(|&property| (property, Status::Open { safe_steps: self.safe_steps }));
        Outcome { properties: open.collect(), ..Outcome::default() }
    }
}

/// Checks `model`. Soon after `stop` is raised, it returns what is known by then.
pub fn run(model: &Model, job: &Job, stop: &Stop, observe: &mut dyn FnMut(Progress)) -> Result<Outcome> {
    if job.properties.iter().any(|&property| model.is_liveness(property)) {
        return Err(Error::bug("a liveness property went to the safety check"));
    }
    let abstracts = job.settings.uses(Technique::MemoryAbstraction) && !job.whole_memories;
    if let Some(abstraction) = abstracts.then(|| MemoryAbstraction::new(model)).flatten() {
        return memory::run(model, abstraction, job, stop, observe);
    }
    match Attempt::new(model, job) {
        Some(attempt) => attempt.run(model, job, stop, observe),
        None => run_session(model, job, stop, observe),
    }
}

/// Checks `model` with every memory blasted whole.
fn run_session(model: &Model, job: &Job, stop: &Stop, observe: &mut dyn FnMut(Progress)) -> Result<Outcome> {
    let outcome = job.nothing_known();
    let (stop, budget) = (stop.child(), job.budget.unwrap_or(u64::MAX));
    let meter = Meter::with_pause(stop.clone(), move |work| {
        if work > budget {
            stop.raise();
        }
    });
    let mut session = Session { model, job, meter, outcome, observe };
    until_stopped(|| session.run()).transpose()?;
    session.outcome.work += session.meter.work();
    Ok(session.outcome)
}
