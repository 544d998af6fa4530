//! Checks a model with large memories through their abstraction, and refines it on each false trace.

use super::Job;
use super::refinement::Refinement;
use crate::base::Result;
use crate::base::meter::Stop;
use crate::base::tuning::evidence::memory::*;
use crate::circuit::{Concretized, MemoryAbstraction, leaves_fit};
use crate::evidence::outcome::{Outcome, Progress};
use crate::model::Model;

pub fn run(
    model: &Model,
    mut abstraction: MemoryAbstraction,
    job: &Job,
    stop: &Stop,
    observe: &mut dyn FnMut(Progress),
) -> Result<Outcome> {
    let mut run = Refinement::new(model, job, stop, observe);
    let mut refinements = 0;
    while let Some((property, engine, trace)) = run.check_abstraction(abstraction.model(), None)? {
        match abstraction.concretize(model, &trace, property)? {
            Concretized::Real(trace) => {
                run.accept_trace(property, engine, trace)?;
                if !job.settings.keep_going {
                    break;
                }
            }
            Concretized::Refined if refinements < REFINEMENTS_BEFORE_BLASTING || !leaves_fit(model) => {
                refinements += 1;
                run.tell(format!(
                    "memory: a false trace of {} steps: more addresses are tracked",
                    trace.steps.len()
                ));
            }
            _ if leaves_fit(model) => {
                run.tell("memory: the abstraction does not settle it: the memories are blasted whole".into());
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
