//! Checks a model with large memories through their abstraction, and refines it on each false trace.

use super::{Job, run_session};
use crate::base::meter::Stop;
use crate::base::tuning::evidence::memory::*;
use crate::base::{Error, Result};
use crate::circuit::{Concretized, MemoryAbstraction, leaves_fit};
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::model::{Model, Trace, replay};
use std::sync::Arc;

struct Refinement<'a> {
    model: &'a Model,
    job: &'a Job,
    stop: &'a Stop,
    observe: &'a mut dyn FnMut(Progress),
    /// What holds of the real model.
    outcome: Outcome,
    /// Properties that the abstraction cannot settle, of a model that cannot be blasted.
    abandoned: Vec<usize>,
}

pub fn run(
    model: &Model,
    mut abstraction: MemoryAbstraction,
    job: &Job,
    stop: &Stop,
    observe: &mut dyn FnMut(Progress),
) -> Result<Outcome> {
    let mut run =
        Refinement { model, job, stop, observe, outcome: job.nothing_known(), abandoned: Vec::new() };
    let mut refinements = 0;
    while let Some((property, engine, trace)) = run.check_abstraction(abstraction.model())? {
        match abstraction.concretize(model, &trace, property)? {
            Concretized::Real(trace) => {
                run.accept_trace(property, engine, trace)?;
                if !job.settings.keep_going {
                    break;
                }
            }
            Concretized::Refined if refinements < REFINEMENTS_BEFORE_BLASTING || !leaves_fit(model) => {
                refinements += 1;
                run.tell(format!("a false trace of {} steps: more addresses are tracked", trace.steps.len()));
            }
            _ if leaves_fit(model) => {
                run.check_whole()?;
                break;
            }
            _ => run.abandon(property),
        }
        if stop.is_raised() || !run.has_work() {
            break;
        }
    }
    Ok(run.finish())
}

impl Refinement<'_> {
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
            ..self.job.clone()
        }
    }

    fn has_work(&self) -> bool {
        let is_open = |status: &Status| matches!(status, Status::Open { .. });
        self.outcome
            .properties
            .iter()
            .any(|(property, status)| is_open(status) && !self.abandoned.contains(property))
    }

    /// Runs the engines up to the first abstract failure, and gives its property, engine and trace.
    fn check_abstraction(
        &mut self,
        abstract_model: &Model,
    ) -> Result<Option<(usize, &'static str, Arc<Trace>)>> {
        let mut job = self.next_job();
        job.settings.keep_going = false;
        let mut outcome = self.run_engines(abstract_model, &job, false)?;
        outcome.proof.iter_mut().for_each(|proof| proof.abstracts_memory = true);
        let failure = outcome.properties.iter().find_map(|(property, status)| match status {
            Status::Failed { engine, trace } => Some((*property, *engine, trace.clone())),
            _ => None,
        });
        self.absorb(outcome);
        Ok(failure)
    }

    fn check_whole(&mut self) -> Result<()> {
        self.tell("the abstraction does not settle it: the memories are blasted whole".to_string());
        let outcome = self.run_engines(self.model, &self.next_job(), true)?;
        self.absorb(outcome);
        Ok(())
    }

    /// A proof of the abstraction holds of the real model, and so is told at once. A failure may not.
    fn run_engines(&mut self, model: &Model, job: &Job, is_real: bool) -> Result<Outcome> {
        run_session(model, job, self.stop, &mut |progress| match progress {
            Progress::Settled { status: Status::Failed { .. }, .. } if !is_real => {}
            Progress::Settled { property, status } => self.settle(&[property], &status),
            progress => (self.observe)(progress),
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

    fn accept_trace(&mut self, property: usize, engine: &'static str, trace: Trace) -> Result<()> {
        let failing = replay(self.model, &trace).ok().filter(|failing| failing.contains(&property));
        let failing =
            failing.ok_or_else(|| Error::bug("a trace through a large memory failed its replay"))?;
        let is_refuted = |(property, status): &(usize, Status)| {
            failing.contains(property) && matches!(status, Status::Proved { .. })
        };
        if self.outcome.properties.iter().any(is_refuted) {
            return Err(Error::bug("a property that was proved with its memories abstracted has failed"));
        }
        self.settle(&failing, &Status::Failed { engine, trace: Arc::new(trace) });
        Ok(())
    }

    fn settle(&mut self, settled: &[usize], status: &Status) {
        self.outcome.settle(settled, status, self.observe);
    }

    fn abandon(&mut self, property: usize) {
        let name = &self.model.properties[property].name;
        self.outcome.warnings.push(format!(
            "{name} depends on more of a memory than lor can track, and the memory is too large to take whole: \
             try a smaller one"
        ));
        self.abandoned.push(property);
    }

    fn tell(&mut self, news: String) {
        (self.observe)(Progress::Detail(format!("memory: {news}")));
    }

    /// A run that ended early may have proofs over several abstractions, and none that covers all.
    fn finish(mut self) -> Outcome {
        let proved =
            self.outcome.properties.iter().filter(|(_, status)| matches!(status, Status::Proved { .. }));
        let proved: Vec<usize> = proved.map(|&(property, _)| property).collect();
        self.outcome
            .proof
            .take_if(|proof| !proved.iter().all(|property| proof.invariant.properties.contains(property)));
        self.outcome
    }
}
