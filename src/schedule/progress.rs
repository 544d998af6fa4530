//! Moves work, within a task, to the engine that is advancing. All signs of progress are counted, so a run repeats.

use super::Scheduler;
use crate::base::tuning::schedule::progress::*;
use crate::engine::Technique;
use std::sync::atomic::Ordering::Relaxed;

impl Scheduler<'_> {
    /// Whether a search that has cleared `steps` steps may get more than its fixed share.
    fn may_lead(&self, steps: usize) -> bool {
        let settings = self.setup.settings;
        steps < settings.depth.unwrap_or(TELLING_STEPS).min(TELLING_STEPS)
            && settings.uses(Technique::Progress)
    }

    /// While early steps fall, the next may hold a bug, and bounded search gets the work to load and try it.
    pub(super) fn note_step(&mut self, number: usize, steps: usize) {
        let running = &self.running[&number];
        if self.may_lead(steps) {
            for &(_, worker) in running.members.iter().filter(|(member, _)| member.is_search()) {
                self.pool.credit(worker, STEP_CREDIT * running.shared.system.circuit.aig.size() as u64);
            }
        }
    }

    /// Where IC3 gets few answers for its work, its clauses will not add up to a proof, and bounded search takes over.
    pub(super) fn note_turn(&mut self, number: usize) {
        let running = &self.running[&number];
        let exchange = &running.shared.exchange;
        let Some(&(_, ic3)) = running.members.iter().find(|(member, _)| member.is_plain_ic3()) else {
            return;
        };
        let cost = self.pool.own_work(ic3) / (exchange.priorities.queries.load(Relaxed) + FEWEST_QUERIES);
        let may_lead = self.may_lead(exchange.safe_steps());
        let is_large = running.shared.system.circuit.aig.size() > LARGE_CIRCUIT;
        let weight = if is_large { LARGE_SEARCH_WEIGHT } else { (cost / SLOW_QUERY).min(MOST_SEARCH_WEIGHT) };
        let weight = if may_lead { weight } else { 0 };
        exchange.priorities.search_weight.store(weight, Relaxed);
    }

    /// A search that finds traces starts afresh in its task's queue, behind any whose traces `cost` less to replay.
    pub(super) fn note_trace(&mut self, number: usize, worker: usize, cost: u64) {
        let members = self.running.get(&number).into_iter().flat_map(|running| &running.members);
        if let Some((member, _)) = members.into_iter().find(|(member, its)| *its == worker && !member.proves)
        {
            // The costs of random runs add up for a while, or bounded search would never come to its first, shorter trace.
            let before = if member.is_search() { 0 } else { self.pool.held_against(worker).min(MOST_HELD) };
            self.pool.requeue(worker, before + cost);
        }
    }
}
