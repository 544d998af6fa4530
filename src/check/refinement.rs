//! Keeps what holds of a model across runs on abstractions of it, and on the model itself.

use super::{Job, run_session};
use crate::base::meter::Stop;
use crate::base::{Error, Result};
use crate::evidence::outcome::{Outcome, Progress, Status, Vacuity};
use crate::model::{Model, Trace, replay};
use std::sync::Arc;

pub struct Refinement<'a> {
    model: &'a Model,
    job: &'a Job,
    stop: &'a Stop,
    observe: &'a mut dyn FnMut(Progress),
    /// What holds of the real model.
    outcome: Outcome,
    /// Properties that the abstraction cannot settle, of a model that cannot be blasted.
    abandoned: Vec<usize>,
    /// The last step of the latest abstract trace.
    suspected_step: Option<usize>,
    /// The most steps in which an abstraction has kept the properties that have not failed.
    safe_steps: usize,
}

impl<'a> Refinement<'a> {
    pub fn new(model: &'a Model, job: &'a Job, stop: &'a Stop, observe: &'a mut dyn FnMut(Progress)) -> Self {
        Self {
            model,
            job,
            stop,
            observe,
            outcome: job.nothing_known(),
            abandoned: Vec::new(),
            suspected_step: None,
            safe_steps: 0,
        }
    }

    /// The proved properties are in it too: they help the others, and one proof must cover them all.
    fn next_job(&self) -> Job {
        let wanted = |(property, status): &(usize, Status)| {
            (!matches!(status, Status::Failed { .. }) && !self.abandoned.contains(property))
                .then_some(*property)
        };
        let budget = self.job.budget.map(|budget| budget.saturating_sub(self.outcome.work));
        Job {
            properties: self.outcome.properties.iter().filter_map(wanted).collect(),
            budget,
            suspected_step: self.suspected_step,
            ..self.job.clone()
        }
    }

    pub fn has_work(&self) -> bool {
        let is_open = |status: &Status| matches!(status, Status::Open { .. }) && !self.job.holds(status);
        self.outcome
            .properties
            .iter()
            .any(|(property, status)| is_open(status) && !self.abandoned.contains(property))
    }

    /// Runs the engines up to the first abstract failure, or with a `budget`, until that is spent. Gives a failure's
    /// property, engine and trace.
    pub fn check_abstraction(
        &mut self,
        abstract_model: &Model,
        budget: Option<u64>,
    ) -> Result<Option<(usize, &'static str, Arc<Trace>)>> {
        let mut job = self.next_job();
        job.settings.keep_going = budget.is_some();
        job.budget = job.budget.into_iter().chain(budget).min();
        let mut outcome = self.run_engines(abstract_model, &job, false)?;
        outcome.proof.iter_mut().for_each(|proof| proof.abstracts_memory = true);
        // It has more runs than the real model, so only their end says anything.
        if matches!(outcome.vacuity, Vacuity::Lasts(_)) && !self.model.constraints.is_empty() {
            outcome.vacuity = Vacuity::None;
        }
        let failure = outcome.properties.iter().find_map(|(property, status)| match status {
            Status::Failed { engine, trace } => Some((*property, *engine, trace.clone())),
            _ => None,
        });
        self.suspected_step = failure.as_ref().map(|(.., trace)| trace.steps.len() - 1);
        self.absorb(outcome);
        Ok(failure)
    }

    pub fn check_whole(&mut self) -> Result<()> {
        let job = Job { safe_steps: self.safe_steps, ..self.next_job() };
        let outcome = self.run_engines(self.model, &job, true)?;
        self.absorb(outcome);
        Ok(())
    }

    /// A proof of the abstraction holds of the real model, and so is told at once. A failure may not.
    fn run_engines(&mut self, model: &Model, job: &Job, is_real: bool) -> Result<Outcome> {
        let (stop, mut has_lost_one) = (self.stop.child(), false);
        // What an abstraction has proved may be too hard for the real model, and only a written proof needs it again.
        let may_end_early = is_real
            && !job.writes_proof
            && self.outcome.properties.iter().any(|(_, status)| matches!(status, Status::Proved { .. }));
        run_session(model, job, &stop, &mut |progress| match progress {
            Progress::Settled { status: Status::Failed { .. }, .. } if !is_real => has_lost_one = true,
            Progress::Settled { property, status } => {
                self.settle(&[property], &status);
                if may_end_early && !self.has_work() {
                    stop.raise();
                }
            }
            progress => {
                if let Progress::Depth { steps, .. } = progress
                    && !has_lost_one
                {
                    self.safe_steps = self.safe_steps.max(steps);
                }
                (self.observe)(progress);
            }
        })
    }

    fn absorb(&mut self, mut latest: Outcome) {
        let mut properties = std::mem::take(&mut self.outcome.properties);
        for (property, known) in &mut properties {
            let found = latest.properties.iter().find(|found| found.0 == *property);
            if let (Status::Open { safe_steps }, Some((_, Status::Open { safe_steps: more }))) =
                (known, found)
            {
                *safe_steps = *more.max(safe_steps);
            }
        }
        latest.warnings.retain(|warning| !self.outcome.warnings.contains(warning));
        let warnings = [std::mem::take(&mut self.outcome.warnings), latest.warnings].concat();
        let proof = latest.proof.or(self.outcome.proof.take());
        self.outcome =
            Outcome { properties, warnings, proof, work: self.outcome.work + latest.work, ..latest };
    }

    pub fn accept_trace(&mut self, property: usize, engine: &'static str, trace: Trace) -> Result<()> {
        let failing = replay(self.model, &trace).ok().filter(|failing| failing.contains(&property));
        let failing =
            failing.ok_or_else(|| Error::bug("a trace through a large memory failed its replay"))?;
        let is_refuted = |(property, status): &(usize, Status)| {
            failing.contains(property) && matches!(status, Status::Proved { .. })
        };
        if self.outcome.properties.iter().any(is_refuted) {
            return Err(Error::bug("a property that was proved of an abstraction has failed"));
        }
        self.settle(&failing, &Status::Failed { engine, trace: Arc::new(trace) });
        Ok(())
    }

    fn settle(&mut self, settled: &[usize], status: &Status) {
        self.outcome.settle(settled, status, self.observe);
    }

    pub fn abandon(&mut self, property: usize) {
        let name = &self.model.properties[property].name;
        self.outcome.warnings.push(format!(
            "{name} depends on more of a memory than lor can track, and the memory is too large to take whole: \
             try a smaller one"
        ));
        self.abandoned.push(property);
    }

    pub fn tell(&mut self, news: String) {
        (self.observe)(Progress::Detail(news));
    }

    /// A run that ended early may have proofs over several abstractions, and none that covers all.
    pub fn finish(mut self) -> Outcome {
        let proved =
            self.outcome.properties.iter().filter(|(_, status)| matches!(status, Status::Proved { .. }));
        let proved: Vec<usize> = proved.map(|&(property, _)| property).collect();
        self.outcome
            .proof
            .take_if(|proof| !proved.iter().all(|property| proof.invariant.properties.contains(property)));
        self.outcome
    }
}
