//! The clauses of a PQE problem, with the places where each quantified literal occurs.

use crate::sat::{Lit, Var};
use std::ops::Range;

/// A clause of one [`Pqe`](super::Pqe).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClauseId(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Fixed,
    Removable,
    Removed,
}

#[derive(Default)]
pub struct Formula {
    lits: Vec<Lit>,
    clauses: Vec<(Range<usize>, Standing)>,
    free: Vec<bool>,
    /// By literal, for the first `indexed` clauses. Free literals are not listed.
    occurrences: Vec<Vec<ClauseId>>,
    indexed: usize,
}

impl Formula {
    pub fn set_free(&mut self, var: Var) {
        self.make_room(var);
        self.free[var.index()] = true;
    }

    fn make_room(&mut self, var: Var) {
        if var.index() >= self.free.len() {
            self.free.resize(var.index() + 1, false);
            self.occurrences.resize_with(2 * self.free.len(), Vec::new);
        }
    }

    pub fn var_count(&self) -> usize {
        self.free.len()
    }

    pub fn is_free(&self, lit: Lit) -> bool {
        self.free.get(lit.var().index()) == Some(&true)
    }

    pub fn all_free(&self, clause: &[Lit]) -> bool {
        clause.iter().all(|&lit| self.is_free(lit))
    }

    /// Adds a clause. A tautology counts as removed from the start.
    pub fn add(&mut self, clause: &[Lit], standing: Standing) -> ClauseId {
        let start = self.lits.len();
        self.lits.extend_from_slice(clause);
        self.lits[start..].sort_unstable();
        let tautology = self.lits[start..].windows(2).any(|pair| pair[0] == !pair[1]);
        if let Some(last) = clause.iter().max() {
            self.make_room(last.var());
        }
        self.clauses.push((start..self.lits.len(), if tautology { Standing::Removed } else { standing }));
        ClauseId(self.clauses.len() - 1)
    }

    pub fn remove(&mut self, id: ClauseId) {
        self.clauses[id.0].1 = Standing::Removed;
    }

    pub fn standing(&self, id: ClauseId) -> Standing {
        self.clauses[id.0].1
    }

    /// The literals, in ascending order.
    pub fn clause(&self, id: ClauseId) -> &[Lit] {
        &self.lits[self.clauses[id.0].0.clone()]
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = ClauseId> + use<> {
        (0..self.clauses.len()).map(ClauseId)
    }

    /// Enters one more clause in the occurrence lists, or gives `None` if they are complete.
    pub fn index_next(&mut self) -> Option<ClauseId> {
        let id = ClauseId(self.indexed);
        let (range, _) = self.clauses.get(id.0)?;
        for lit in &self.lits[range.clone()] {
            if !self.free[lit.var().index()] {
                self.occurrences[lit.code()].push(id);
            }
        }
        self.indexed += 1;
        Some(id)
    }

    /// The clauses that have the quantified literal `lit`.
    pub fn with(&self, lit: Lit) -> impl Iterator<Item = ClauseId> {
        self.occurrences[lit.code()].iter().copied().filter(|&id| self.standing(id) != Standing::Removed)
    }

    /// An upper bound on the length of [`Self::with`].
    pub fn frequency(&self, lit: Lit) -> usize {
        self.occurrences[lit.code()].len()
    }
}
