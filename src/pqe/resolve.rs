//! Redundancy that a clause's neighbours show, with no SAT call.
//!
//! A clause may be replaced by its resolvents on a quantified variable: a model that breaks only
//! that clause is mended by flipping the variable. With no resolvent, the clause is blocked.

use super::Clause;
use super::formula::{ClauseId, Formula};
use crate::base::Meter;
use crate::base::tuning::pqe::resolve::*;
use crate::sat::Lit;

/// Clauses over the free variables that can replace `target`, if a few resolution steps find them.
pub fn replacement(formula: &Formula, target: ClauseId, meter: &Meter) -> Option<Vec<Clause>> {
    let mut attempt = Attempt { formula, target, pending: vec![formula.clause(target).to_vec()], meter };
    let mut found = Vec::new();
    for _ in 0..STEPS {
        let Some(clause) = attempt.pending.pop() else { return Some(found) };
        if formula.all_free(&clause) {
            found.push(clause);
        } else if clause.len() > LENGTH {
            return None;
        } else if !attempt.is_subsumed(&clause) {
            let options = attempt.pivots(&clause).filter_map(|pivot| attempt.resolvents(&clause, pivot));
            let fewest = options.min_by_key(Vec::len)?;
            attempt.pending.extend(fewest);
        }
    }
    None
}

/// The formula with `pending` in place of `target`.
struct Attempt<'a> {
    formula: &'a Formula,
    target: ClauseId,
    pending: Vec<Clause>,
    meter: &'a Meter,
}

impl Attempt<'_> {
    fn pivots(&self, clause: &[Lit]) -> impl Iterator<Item = Lit> {
        clause.iter().copied().filter(|&lit| !self.formula.is_free(lit))
    }

    /// The clauses that have `lit`, unless they are too many.
    fn neighbours(&self, lit: Lit) -> Option<impl Iterator<Item = &[Lit]>> {
        (self.formula.frequency(lit) <= NEIGHBOURS).then(|| {
            let old = self.formula.with(lit).filter(|&id| id != self.target);
            let new = self.pending.iter().map(Vec::as_slice).filter(move |clause| clause.contains(&lit));
            old.map(|id| self.formula.clause(id)).chain(new).inspect(|_| self.meter.tick(VISIT))
        })
    }

    fn is_subsumed(&self, clause: &[Lit]) -> bool {
        let mut others = self.pivots(clause).filter_map(|lit| self.neighbours(lit)).flatten();
        others.any(|other| other.iter().all(|lit| clause.contains(lit)))
    }

    /// The resolvents on `pivot` that are not tautologies, unless they are too many.
    fn resolvents(&self, clause: &[Lit], pivot: Lit) -> Option<Vec<Clause>> {
        let mut resolvents = Vec::new();
        for other in self.neighbours(!pivot)? {
            if clause.iter().any(|&lit| lit != pivot && other.contains(&!lit)) {
                continue;
            }
            if resolvents.len() == RESOLVENTS {
                return None;
            }
            let mut resolvent: Clause =
                clause.iter().chain(other).copied().filter(|lit| lit.var() != pivot.var()).collect();
            resolvent.sort_unstable();
            resolvent.dedup();
            resolvents.push(resolvent);
        }
        Some(resolvents)
    }
}
