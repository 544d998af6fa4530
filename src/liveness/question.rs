//! What a method is asked, and how it answers.

use crate::base::meter::Stop;
use crate::base::tuning::liveness::question::*;
use crate::base::{Error, Meter, Result};
use crate::check::{self, Job};
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::model::{Model, NodeId, Part, Trace, lasso};
use std::sync::Arc;

/// Is there an endless run that keeps the constraints, and on which each of `recurring` is 1 again and again?
pub struct Question {
    pub model: Arc<Model>,
    pub recurring: Vec<NodeId>,
    /// For the safety engines. Its one property lends them its name, and its entries in `lor.yaml`.
    pub job: Job,
}

pub enum Answer {
    /// There is none, and the proof has passed its check.
    Proved,
    Found(Lasso),
    GaveUp,
}

/// A trace with a loop, which the simulator has replayed.
pub struct Lasso {
    pub trace: Trace,
    /// Whether every state comes back in the loop, and not only those that bear on the question.
    pub is_whole: bool,
}

pub enum News {
    /// From the check of the safety properties.
    Progress(Progress),
    Checked(Box<Result<Outcome>>),
    Detail(String),
    /// There is no lasso of this many steps or fewer.
    NoLassoWithin(usize),
    Answered(&'static str, Result<Answer>),
}

/// A method's share of the machine, and its line to the session.
pub struct Turn<'a> {
    pub meter: &'a Meter,
    stop: Stop,
    tell: &'a dyn Fn(News),
}

impl<'a> Turn<'a> {
    pub fn new(meter: &'a Meter, tell: &'a dyn Fn(News)) -> Self {
        Self { meter, stop: meter.nested(), tell }
    }

    pub fn tell(&self, news: News) {
        self.stop.exclusively(|| (self.tell)(news));
    }

    /// [`check::run`], within this share.
    pub fn check(&self, model: &Model, job: &Job, observe: &mut dyn FnMut(Progress)) -> Result<Outcome> {
        check::run(model, job, &self.stop, observe)
    }
}

impl Question {
    /// The same question on the part of the model that bears on it, if that is much smaller. The names in a `lor.yaml`
    /// are those of the whole.
    pub fn on_its_part(&self) -> Option<(Self, Part)> {
        let (whole, property) = (&*self.model, &self.model.properties[self.job.properties[0]]);
        let inside =
            whole.influence(self.recurring.iter().chain(&whole.constraints).copied().chain([property.node]));
        if self.job.config.is_some() || 2 * inside.iter().filter(|&&it| it).count() > inside.len() {
            return None;
        }
        let mut part = Part::new(whole, &inside, property);
        let recurring = self.recurring.iter().map(|&node| part.image(node)).collect();
        let (model, job) =
            (Arc::new(std::mem::take(&mut part.model)), Job { properties: vec![0], ..self.job.clone() });
        Some((Self { model, recurring, job }, part))
    }

    /// The answer that one on its `part` stands for.
    pub fn answer_of(&self, part: &Part, answer: Answer) -> Result<Answer> {
        let Answer::Found(lasso) = answer else { return Ok(answer) };
        let lasso = self.replay(&part.embed(&self.model, &lasso.trace)).map_err(refuted)?;
        lasso.map(Answer::Found).ok_or_else(|| refuted("its loop does not close"))
    }

    /// Asks the safety engines whether `bad` can be 1 in `monitored`, which is the model and more.
    pub fn check(
        &self,
        mut monitored: Model,
        bad: NodeId,
        job: &Job,
        turn: &Turn,
        observe: &mut dyn FnMut(Progress),
    ) -> Result<Status> {
        monitored.properties[self.job.properties[0]].node = bad;
        Ok(turn.check(&monitored, job, observe)?.properties.swap_remove(0).1)
    }

    /// Replays `candidate`, whose loop may have to be repeated before the states come back.
    /// `None` if they do not, or not soon. It is an error if they do, and the run is none that was asked for.
    pub fn replay(&self, candidate: &Trace) -> Result<Option<Lasso>> {
        let model = &*self.model;
        let most = if model.file.is_some() { MOST_ADDED_FOR_TOOLS } else { MOST_ADDED_FOR_PEOPLE };
        let (closed, is_whole) = match lasso::close(model, candidate, &lasso::held_states(model), most)? {
            Some(whole) => (Some(whole), true),
            None => {
                (lasso::close(model, candidate, &lasso::states_behind(model, &self.recurring), most)?, false)
            }
        };
        let Some(trace) = closed else { return Ok(None) };
        let first = lasso::find_loop(model, &trace, &self.recurring)?;
        if first.is_none() {
            return Err(Error::new("its loop does not meet every condition"));
        }
        Ok(Some(Lasso { trace, is_whole }))
    }
}

/// What to make of an error in the replay of a lasso that must be real.
pub fn refuted(cause: impl std::fmt::Display) -> Error {
    Error::bug(format!("a lasso failed its replay: {cause}"))
}
