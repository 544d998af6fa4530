//! Conflict analysis: the first unique implication point, clause minimisation, and the final core.

use super::{Builtin, ClauseRef, Lit, SWITCH, Var};

impl Builtin {
    fn level(&self, lit: Lit) -> u32 {
        self.assignments[lit.var().index()].level
    }

    fn reason(&self, lit: Lit) -> ClauseRef {
        self.assignments[lit.var().index()].reason
    }

    /// Whether `lit` is neither seen nor a fact.
    fn is_open(&self, lit: Lit) -> bool {
        !self.seen[lit.var().index()] && self.level(lit) > 0
    }

    fn mark(&mut self, var: Var) {
        self.seen[var.index()] = true;
        self.marked.push(var);
    }

    fn unmark_from(&mut self, start: usize) {
        self.work += 20 * (self.marked.len() - start) as u64;
        for var in self.marked.drain(start..) {
            self.seen[var.index()] = false;
        }
    }

    /// Learns a clause from `conflict`, jumps back, and asserts it.
    pub(super) fn learn_from(&mut self, conflict: ClauseRef) {
        self.resolve_to_first_uip(conflict);
        self.minimise();
        self.unmark_from(0);
        self.order.decay();
        self.decay_clauses();
        self.work += 300;

        let asserted = self.scratch[0];
        let Some(deepest) = (1..self.scratch.len()).max_by_key(|&index| self.level(self.scratch[index]))
        else {
            self.backtrack(0);
            self.assign(asserted, ClauseRef::NONE);
            return;
        };
        self.scratch.swap(1, deepest);
        self.backtrack(self.level(self.scratch[1]) as usize);
        let is_temporary = self.scratch.contains(&!SWITCH.lit());
        let clause = self.attach_scratch(true);
        self.bump_clause(clause);
        if is_temporary { &mut self.temporary } else { &mut self.learnt }.push(clause);
        self.assign(asserted, clause);
    }

    /// Leaves the learnt clause in `scratch`, with the literal that it asserts first.
    fn resolve_to_first_uip(&mut self, mut clause: ClauseRef) {
        let current = self.levels.len() as u32;
        let (mut open, mut position) = (0, self.trail.len());
        self.scratch.clear();
        self.scratch.push(SWITCH.lit());
        loop {
            self.bump_clause(clause);
            for index in 0..self.arena.lits(clause).len() {
                let lit = self.arena.lits(clause)[index];
                if self.is_open(lit) {
                    self.mark(lit.var());
                    self.order.bump(lit.var());
                    if self.level(lit) == current { open += 1 } else { self.scratch.push(lit) }
                }
            }
            position -= 1;
            while !self.seen[self.trail[position].var().index()] {
                position -= 1;
            }
            open -= 1;
            if open == 0 {
                self.scratch[0] = !self.trail[position];
                return;
            }
            clause = self.reason(self.trail[position]);
        }
    }

    fn minimise(&mut self) {
        let levels = self.scratch[1..].iter().fold(0u64, |levels, &lit| levels | 1 << (self.level(lit) % 64));
        let mut kept = 1;
        for index in 1..self.scratch.len() {
            let lit = self.scratch[index];
            if !self.is_implied_by_marked(lit, levels) {
                self.scratch[kept] = lit;
                kept += 1;
            }
        }
        self.scratch.truncate(kept);
    }

    /// `levels` is a hash of the clause's decision levels: a literal of another level cannot follow.
    fn is_implied_by_marked(&mut self, lit: Lit, levels: u64) -> bool {
        if self.reason(lit) == ClauseRef::NONE {
            return false;
        }
        let start = self.marked.len();
        self.stack.clear();
        self.stack.push(lit);
        while let Some(implied) = self.stack.pop() {
            let reason = self.reason(implied);
            for index in 0..self.arena.lits(reason).len() {
                let cause = self.arena.lits(reason)[index];
                if !self.is_open(cause) {
                    continue;
                }
                if self.reason(cause) == ClauseRef::NONE || levels >> (self.level(cause) % 64) & 1 == 0 {
                    self.unmark_from(start);
                    return false;
                }
                self.mark(cause.var());
                self.stack.push(cause);
            }
        }
        true
    }

    /// Finds the assumptions that made the assumption `refuted` false.
    pub(super) fn collect_core(&mut self, refuted: Lit) {
        self.core.push(refuted);
        if self.is_open(refuted) {
            self.mark(refuted.var());
        }
        let mut done = 0;
        while let Some(&var) = self.marked.get(done) {
            done += 1;
            let reason = self.reason(var.lit());
            if reason == ClauseRef::NONE {
                self.core.push(var.lit() ^ (self.values[var.lit().code()] == super::FALSE));
                continue;
            }
            for index in 0..self.arena.lits(reason).len() {
                let cause = self.arena.lits(reason)[index];
                if self.is_open(cause) {
                    self.mark(cause.var());
                }
            }
        }
        self.unmark_from(0);
        self.core.sort_unstable();
    }
}
