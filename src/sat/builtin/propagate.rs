//! Unit propagation with two watched literals. Most of a run's time is spent here.

use super::{Assignment, Builtin, ClauseRef, FALSE, Lit, TRUE};
use crate::base::tuning::sat::propagate::*;

impl Builtin {
    pub(super) fn assign(&mut self, lit: Lit, reason: ClauseRef) {
        self.values[lit.code()] = TRUE;
        self.values[(!lit).code()] = FALSE;
        self.assignments[lit.var().index()] = Assignment { level: self.levels.len() as u32, reason };
        self.trail.push(lit);
    }

    /// Gives a falsified clause, if there is one.
    pub(super) fn propagate(&mut self) -> Option<ClauseRef> {
        // Facts outlive the query, so they must reach every clause, whatever the domain.
        if self.levels.is_empty() { self.propagate_in::<false>() } else { self.propagate_in::<true>() }
    }

    fn propagate_in<const DOMAIN: bool>(&mut self) -> Option<ClauseRef> {
        let passes = |value: u8| if DOMAIN { value >= TRUE } else { value == TRUE };
        let mut conflict = None;
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let falsified = !lit;
            let mut watches = std::mem::take(&mut self.watches[falsified.code()]);
            let (mut index, mut end, mut visits) = (0, watches.len(), 0);
            self.work += LITERAL + WATCH * end as u64;
            // SAFETY: this is the hottest loop. `index < end <= watches.len()`; a watched clause is in
            // the arena and has two literals or more; `values` and `watches` cover every literal.
            unsafe {
                'watches: while index < end {
                    let watch = watches.get_unchecked_mut(index);
                    let blocker = *self.values.get_unchecked(watch.blocker.code());
                    if passes(blocker) {
                        index += 1;
                        continue;
                    }
                    let mut value = blocker;
                    if !watch.is_binary() {
                        visits += 1;
                        let lits = self.arena.lits_unchecked(watch.clause());
                        let other = Lit(lits.get_unchecked(0).0 ^ lits.get_unchecked(1).0 ^ falsified.0);
                        value = *self.values.get_unchecked(other.code());
                        watch.blocker = other;
                        if passes(value) {
                            index += 1;
                            continue;
                        }
                        for position in 2..lits.len() {
                            let candidate = *lits.get_unchecked(position);
                            if *self.values.get_unchecked(candidate.code()) != FALSE {
                                *lits.get_unchecked_mut(0) = other;
                                *lits.get_unchecked_mut(1) = candidate;
                                *lits.get_unchecked_mut(position) = falsified;
                                self.watches.get_unchecked_mut(candidate.code()).push(*watch);
                                end -= 1;
                                *watches.get_unchecked_mut(index) = *watches.get_unchecked(end);
                                continue 'watches;
                            }
                        }
                    }
                    if value == FALSE {
                        conflict = Some(watch.clause());
                        break;
                    }
                    self.assign(watch.blocker, watch.clause());
                    index += 1;
                }
            }
            self.work += VISIT * visits;
            watches.truncate(end);
            // The slot holds an empty vector, which needs no drop.
            std::mem::forget(std::mem::replace(&mut self.watches[falsified.code()], watches));
            if conflict.is_some() {
                break;
            }
        }
        conflict
    }
}
