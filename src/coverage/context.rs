//! What every question about one design shares: its probed model, and how the engines are to run.

use crate::base::meter::Stop;
use crate::base::{Meter, Result};
use crate::check::Job;
use crate::engine::{Engine, Settings};
use crate::evidence::outcome::Outcome;
use crate::frontend::probed::Probed;
use crate::liveness;
use crate::model::Model;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub probed: &'a Probed,
    /// That of the design's own assertions.
    pub job: &'a Job,
    /// The work that their proofs took.
    pub proof_work: u64,
    pub stop: &'a Stop,
}

/// What a search has done with its turn.
#[derive(Clone, Copy, Default)]
pub struct Turn {
    pub work: u64,
    pub has_decided: bool,
}

/// One run of the engines on all the properties of a model.
pub struct Question<'a> {
    pub model: &'a Model,
    /// With one, the properties need only hold in so many steps.
    pub depth: Option<usize>,
    pub budget: u64,
    /// The folder within the cache. With none it is that of the design's own proofs, whose lemmas may still hold.
    pub topic: Option<&'a str>,
}

impl Context<'_> {
    pub fn meter(&self) -> Meter {
        Meter::new(self.stop.clone())
    }

    /// The steps that count, in a bounded check.
    pub fn bound(&self) -> Option<usize> {
        self.job.settings.depth.filter(|_| self.job.settings.bounded)
    }

    /// Every verdict in the outcome has passed its check. The job tells which of the others count as holding.
    pub fn ask(&self, Question { model, depth, budget, topic }: Question) -> Result<(Outcome, Job)> {
        let (engine, bounded) = (Engine::Auto, depth.is_some());
        let depth = depth.or(self.job.settings.depth);
        let settings = Settings { engine, bounded, depth, keep_going: true, ..self.job.settings.clone() };
        let cache =
            self.job.cache.as_ref().map(|cache| topic.map_or(cache.clone(), |topic| cache.join(topic)));
        let properties = (0..model.properties.len()).collect();
        let job = Job { settings, cache, budget: Some(budget), properties, ..Job::default() };
        Ok((liveness::run(model, &job, self.stop, &mut |_| {})?, job))
    }
}
