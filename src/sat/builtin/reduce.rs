//! Forgetting: drops the less active half of the learnt clauses, and compacts the arena.

use super::{Builtin, ClauseRef, FALSE, SWITCH, TRUE};
use crate::base::tuning::sat::reduce::*;

pub use crate::base::tuning::sat::reduce::FIRST_LIMIT;
const RESCALE_AT: f32 = 1e20;

impl Builtin {
    pub(super) fn bump_clause(&mut self, clause: ClauseRef) {
        if self.arena.is_learnt(clause) {
            self.arena.set_activity(clause, self.arena.activity(clause) + self.clause_bump);
        }
    }

    pub(super) fn decay_clauses(&mut self) {
        self.clause_bump /= DECAY;
        if self.clause_bump > RESCALE_AT {
            self.clause_bump /= RESCALE_AT;
            for &clause in self.learnt.iter().chain(&self.temporary) {
                self.arena.set_activity(clause, self.arena.activity(clause) / RESCALE_AT);
            }
        }
    }

    fn has_too_many(&self) -> bool {
        self.learnt.len() + self.temporary.len() > self.learnt_limit
    }

    pub(super) fn needs_reduction(&self) -> bool {
        self.has_too_many() || self.arena.is_wasteful()
    }

    /// Acts only on decision level 0, with everything propagated, where no clause is a reason.
    pub(super) fn reduce_if_needed(&mut self) {
        if !self.levels.is_empty() || !self.needs_reduction() {
            return;
        }
        let mut threshold = 0.0;
        if self.has_too_many() {
            let mut activities: Vec<f32> = self
                .learnt
                .iter()
                .chain(&self.temporary)
                .map(|&clause| self.arena.activity(clause))
                .collect();
            let middle = activities.len() / 2;
            threshold = *activities.select_nth_unstable_by(middle, f32::total_cmp).1;
            self.learnt_limit += 100;
        }
        let old = std::mem::take(&mut self.arena);
        self.work += 12 * old.size() as u64;
        self.watches.iter_mut().for_each(Vec::clear);
        self.learnt.clear();
        self.temporary.clear();
        for clause in old.live() {
            let (lits, learnt) = (old.lits(clause), old.is_learnt(clause));
            let is_idle = learnt && lits.len() > 2 && old.activity(clause) <= threshold;
            if is_idle || lits.iter().any(|lit| self.values[lit.code()] == TRUE) {
                continue;
            }
            self.scratch.clear();
            self.scratch.extend(lits.iter().filter(|lit| self.values[lit.code()] != FALSE));
            let is_temporary = lits.contains(&!SWITCH.lit());
            // Binary clauses are kept for good, and do not count against the limit.
            let learnt = learnt && self.scratch.len() > 2;
            let copy = self.attach_scratch(learnt);
            self.arena.set_activity(copy, old.activity(clause));
            if is_temporary {
                self.temporary.push(copy);
            } else if learnt {
                self.learnt.push(copy);
            }
        }
    }
}
