//! The PQE solver: EG-PQE, one clause at a time, under a budget.
//!
//! ```text
//! let mut pqe = Pqe::new(free, backend, &meter);
//! b.iter().for_each(|clause| pqe.add_fixed(clause));
//! let a: Vec<_> = a.iter().map(|clause| pqe.add_removable(clause)).collect();
//! let kept = pqe.propose(&guesses, budget);
//! let solution = pqe.take_out(&a, budget);
//! ```

use super::formula::{ClauseId, Formula, Standing};
use super::oracle::Oracle;
use super::repair::mendable_cube;
use super::{Clause, Solution, resolve};
use crate::base::Meter;
use crate::base::tuning::pqe::solver::*;
use crate::sat::{Answer, Backend, Lit, Var};

/// A formula ∃W[F], from which clauses are taken out. Clauses may be added between calls.
pub struct Pqe {
    formula: Formula,
    oracle: Oracle,
    meter: Meter,
    /// The meter's count at which the running call gives up.
    deadline: u64,
    /// The clauses derived since the last exact solution.
    found: Vec<Clause>,
    /// The targets of the last call, in ascending order. Its plugs hold for these alone.
    plugged_for: Vec<ClauseId>,
}

/// The budget of a call has run out.
struct Spent;

impl Pqe {
    /// Every variable that is not in `free` is quantified. Tables are indexed by variable.
    pub fn new(free: impl IntoIterator<Item = Var>, backend: Backend, meter: &Meter) -> Self {
        let mut formula = Formula::default();
        free.into_iter().for_each(|var| formula.set_free(var));
        let oracle = Oracle::new(backend, meter);
        Self {
            formula,
            oracle,
            meter: meter.clone(),
            deadline: 0,
            found: Vec::new(),
            plugged_for: Vec::new(),
        }
    }

    /// Adds a clause that will never be taken out.
    pub fn add_fixed(&mut self, clause: &[Lit]) {
        self.meter.tick(clause.len() as u64 * STORE);
        self.formula.add(clause, Standing::Fixed);
    }

    /// Adds a clause that may be taken out. Until then it costs an assumption in each SAT call.
    pub fn add_removable(&mut self, clause: &[Lit]) -> ClauseId {
        self.meter.tick(clause.len() as u64 * STORE);
        self.formula.add(clause, Standing::Removable)
    }

    /// The educated guess: starts the next solution from the `candidates` that the formula implies.
    ///
    /// Gives their indices. A candidate is lost if it has a quantified variable, or the budget runs out.
    pub fn propose(&mut self, candidates: &[Clause], budget: u64) -> Vec<usize> {
        self.deadline = self.meter.work().saturating_add(budget);
        self.formula.ids().for_each(|id| self.oracle.want(id));
        let mut open: Vec<usize> = (0..candidates.len()).rev().collect();
        open.retain(|&index| self.formula.all_free(&candidates[index]));
        let mut kept = Vec::new();
        while let Some(index) = open.pop()
            && self.load().is_ok()
        {
            let cube: Vec<Lit> = candidates[index].iter().map(|&lit| !lit).collect();
            let share = self.left() / SHARE.min(open.len() as u64 + 1);
            match self.oracle.satisfy(&self.formula, &cube, share) {
                Answer::Unsat => {
                    self.learn(candidates[index].clone());
                    kept.push(index);
                }
                Answer::Sat => {
                    let model = self.oracle.model();
                    open.retain(|&other| candidates[other].iter().any(|&lit| model.satisfies(lit)));
                }
                Answer::Unknown => {}
            }
        }
        kept
    }

    /// Takes the removable clauses `targets` out of the scope of the quantifiers.
    ///
    /// The solution joins the formula. If it is exact, the targets have left the formula. If it is
    /// partial, another call goes on from there, and its solution includes this one.
    pub fn take_out(&mut self, targets: &[ClauseId], budget: u64) -> Solution {
        self.deadline = self.meter.work().saturating_add(budget);
        match self.make_redundant(targets.to_vec()) {
            Ok(()) => Solution::Exact(std::mem::take(&mut self.found)),
            Err(Spent) => Solution::Partial(self.found.clone()),
        }
    }

    fn make_redundant(&mut self, mut targets: Vec<ClauseId>) -> Result<(), Spent> {
        targets.sort_unstable();
        targets.dedup();
        targets.retain(|&id| self.formula.standing(id) == Standing::Removable);
        if targets.iter().any(|id| self.plugged_for.binary_search(id).is_err()) {
            self.oracle.unplug();
        }
        self.plugged_for.clone_from(&targets);
        self.index()?;
        self.resolve_away(&mut targets);
        targets.iter().for_each(|&id| self.oracle.want(id));
        // The targets take turns, so that a hard one does not keep the others' clauses from a partial solution.
        let mut turn = 0;
        while !targets.is_empty() {
            turn %= targets.len();
            if self.examine(targets[turn], &targets)? {
                self.remove(targets.remove(turn));
            } else {
                turn += 1;
            }
        }
        Ok(())
    }

    fn resolve_away(&mut self, targets: &mut Vec<ClauseId>) {
        let end = self.meter.work() + self.left() / SHARE;
        targets.retain(|&target| {
            let attempt =
                (self.meter.work() < end).then(|| resolve::replacement(&self.formula, target, &self.meter));
            let Some(clauses) = attempt.flatten() else { return true };
            self.remove(target);
            clauses.into_iter().for_each(|clause| self.learn(clause));
            false
        });
    }

    /// One step of EG-PQE. Gives true if `target` is redundant.
    fn examine(&mut self, target: ClauseId, targets: &[ClauseId]) -> Result<bool, Spent> {
        self.load()?;
        if !decided(self.oracle.break_only(&self.formula, target, self.left()))? {
            return Ok(true);
        }
        let broken = self.oracle.model();
        let point = self.oracle.free_point(&broken);
        if decided(self.oracle.satisfy(&self.formula, &point, self.left()))? {
            let mended = self.oracle.model();
            let local = mendable_cube(&self.formula, &[target], &mended, Some(&broken), &self.meter);
            self.oracle.plug(&self.formula, &local, Some(target));
            let global = mendable_cube(&self.formula, targets, &mended, None, &self.meter);
            self.oracle.plug(&self.formula, &global, None);
        } else {
            let cube = self.shrink(self.oracle.core(&point));
            self.learn(cube.into_iter().map(|lit| !lit).collect());
        }
        Ok(false)
    }

    /// Drops literals from a cube that has no model, while the budget lasts.
    fn shrink(&mut self, mut cube: Vec<Lit>) -> Vec<Lit> {
        for lit in cube.clone() {
            let rest: Vec<Lit> = cube.iter().copied().filter(|&other| other != lit).collect();
            if rest.len() < cube.len() {
                match self.oracle.satisfy(&self.formula, &rest, self.left()) {
                    Answer::Unsat => cube = self.oracle.core(&rest),
                    Answer::Sat => {}
                    Answer::Unknown => break,
                }
            }
        }
        cube
    }

    fn learn(&mut self, clause: Clause) {
        self.add_fixed(&clause);
        self.found.push(clause);
    }

    fn remove(&mut self, target: ClauseId) {
        self.formula.remove(target);
        self.oracle.remove(target);
    }

    fn left(&self) -> u64 {
        self.deadline.saturating_sub(self.meter.work())
    }

    fn index(&mut self) -> Result<(), Spent> {
        while self.left() > 0 {
            let Some(id) = self.formula.index_next() else { return Ok(()) };
            self.meter.tick(self.formula.clause(id).len() as u64 * INDEX);
            self.oracle.notice(&self.formula, id);
        }
        Err(Spent)
    }

    fn load(&mut self) -> Result<(), Spent> {
        self.index()?;
        while self.left() > 0 {
            if !self.oracle.load_next(&self.formula) {
                return Ok(());
            }
        }
        Err(Spent)
    }
}

fn decided(answer: Answer) -> Result<bool, Spent> {
    match answer {
        Answer::Unknown => Err(Spent),
        _ => Ok(answer == Answer::Sat),
    }
}
