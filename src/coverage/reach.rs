//! Decides which goals the design reaches: by random runs, and then by the engines.

use super::context::{Context, Question, Turn};
use super::events::{Events, Goal};
use super::variant::{Relaxation, Variant};
use crate::base::Result;
use crate::base::tuning::coverage::search::*;
use crate::base::tuning::coverage::turns::LEAST_ENGINE_WORK;
use crate::circuit::{Signal, blast};
use crate::engine::Technique;
use crate::engine::simulation::Runs;
use crate::evidence::outcome::Status;
use crate::model::{Model, Property};

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Open,
    Reached,
    Never { is_bounded: bool },
}

pub struct Reach<'a> {
    context: Context<'a>,
    events: &'a Events,
    keeps_assumptions: bool,
    /// By goal.
    pub fates: Vec<Fate>,
    turns: u64,
}

impl<'a> Reach<'a> {
    pub fn new(context: Context<'a>, events: &'a Events, keeps_assumptions: bool) -> Self {
        Self { context, events, keeps_assumptions, fates: vec![Fate::Open; events.goals.len()], turns: 0 }
    }

    /// Those of `goals` that are undecided, each once.
    pub fn open_among(&self, goals: impl Iterator<Item = Goal>) -> Vec<Goal> {
        let mut open: Vec<Goal> = goals.filter(|&goal| self.fates[goal] == Fate::Open).collect();
        open.sort_unstable();
        open.dedup();
        open
    }

    /// The engines wait while random runs still reach most of the `goals`.
    pub fn work(&mut self, goals: &[Goal], allowance: u64, topic: &str) -> Result<Turn> {
        self.turns += 1;
        let mut work = self.simulate(goals, allowance);
        let open = self.open_among(goals.iter().copied());
        if 2 * open.len() > goals.len() {
            work += self.ask_engines(&open, LEAST_ENGINE_WORK + 4 * allowance, topic)?;
        }
        Ok(Turn { work, has_decided: goals.iter().any(|&goal| self.fates[goal] != Fate::Open) })
    }

    fn model(&self, goals: &[Goal]) -> Model {
        let mut model = self.events.model.clone();
        let property = |&goal: &Goal| Property {
            node: self.events.goals[goal],
            name: format!("#goal{goal}"),
            source: None,
            details: Default::default(),
        };
        model.properties = goals.iter().map(property).collect();
        if !self.keeps_assumptions {
            model.constraints.clear();
        }
        Variant::new(self.context.probed, model, Relaxation::default()).model
    }

    fn simulate(&mut self, goals: &[Goal], allowance: u64) -> u64 {
        let (meter, settings) = (&self.context.meter(), &self.context.job.settings);
        // What is too large to blast whole is left to the engines, which abstract memories.
        let blasted = settings.uses(Technique::Simulation).then(|| blast(&self.model(goals), meter));
        let Some(Ok(blasted)) = blasted else { return meter.work() };
        let mut open: Vec<(Goal, Signal)> = goals.iter().copied().zip(blasted.circuit.bads.clone()).collect();
        open.retain(|&(_, signal)| signal != Signal::FALSE);
        let mut runs = Runs::new(&blasted.circuit, settings.seed.wrapping_add(self.turns), meter);
        let (deadline, mut length) = (meter.work() + allowance, LONGEST_FIRST_RUN);
        while !open.is_empty() && meter.work() < deadline {
            runs.restart(|latch| latch.init);
            for _ in 0..length.min(self.context.bound().unwrap_or(length)) {
                runs.step();
                meter.tick(open.len() as u64);
                let is_reached = |it: &mut (Goal, Signal)| it.1.pattern(runs.values()) & runs.kept() != 0;
                open.extract_if(.., is_reached).for_each(|(goal, _)| self.fates[goal] = Fate::Reached);
            }
            length = (2 * length).min(runs.longest());
        }
        meter.work()
    }

    fn ask_engines(&mut self, goals: &[Goal], budget: u64, topic: &str) -> Result<u64> {
        let question =
            Question { model: &self.model(goals), depth: self.context.bound(), budget, topic: Some(topic) };
        let (outcome, job) = self.context.ask(question)?;
        for (position, status) in &outcome.properties {
            self.fates[goals[*position]] = match status {
                Status::Failed { .. } => Fate::Reached,
                Status::Proved { .. } => Fate::Never { is_bounded: false },
                Status::Open { .. } if job.holds(status) => Fate::Never { is_bounded: true },
                Status::Open { .. } => Fate::Open,
            };
        }
        Ok(outcome.work)
    }
}
