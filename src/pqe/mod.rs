//! Partial quantifier elimination over clauses.
//!
//! Given ∃W[A ∧ B], find A* over the free variables with A* ∧ ∃W[B] ≡ ∃W[A ∧ B]. A clause of A
//! leaves the formula once it is redundant, which `resolve` shows from its neighbours alone, and
//! `solver` by EG-PQE, with the plugs of `repair`. `verify` shares no code with them.

mod dimacs;
mod formula;
mod oracle;
mod repair;
mod resolve;
mod solver;
#[cfg(test)]
mod tests;
mod verify;

pub use dimacs::Problem;
pub use formula::ClauseId;
pub use solver::Pqe;
pub use verify::{Flaw, verify};

use crate::sat::Lit;

pub type Clause = Vec<Lit>;

/// Clauses over the free variables. A ∧ B implies each of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Solution {
    /// They make A redundant, so A may be dropped for good.
    Exact(Vec<Clause>),
    /// The budget ran out, and A must stay in force.
    Partial(Vec<Clause>),
}

impl Solution {
    pub fn is_exact(&self) -> bool {
        matches!(self, Self::Exact(_))
    }

    pub fn clauses(&self) -> &[Clause] {
        let (Self::Exact(clauses) | Self::Partial(clauses)) = self;
        clauses
    }
}
