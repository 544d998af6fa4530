//! Keeps the clauses that an encoder writes, for those who want the formula and not its answer.

use crate::sat::{Answer, Lit, Solver, Var};

/// A [`Solver`] that only takes notes: every query is `Unknown`.
#[derive(Clone, Debug, Default)]
pub struct Recorder {
    pub vars: u32,
    pub clauses: Vec<Vec<Lit>>,
}

impl Solver for Recorder {
    fn new_var(&mut self) -> Var {
        self.vars += 1;
        Var(self.vars - 1)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.clauses.push(clause.to_vec());
    }

    fn query(&mut self, _: &[Lit], _: &[Lit], _: u64) -> Answer {
        Answer::Unknown
    }

    fn value(&self, _: Lit) -> Option<bool> {
        None
    }

    fn failed(&self, _: Lit) -> bool {
        false
    }
}
