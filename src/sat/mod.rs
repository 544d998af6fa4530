//! SAT solving behind one small trait: the built-in solver, CaDiCaL and varisat.

mod audit;
mod builtin;
mod cadical;
mod lit;
#[cfg(test)]
mod tests;
mod varisat;

pub use lit::{Lit, Var};

use crate::base::Meter;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    /// The budget ran out.
    Unknown,
}

/// A budget that never runs out.
pub const UNLIMITED: u64 = u64::MAX;

/// An incremental SAT solver. Each one counts its work on a [`Meter`], and stops with it.
pub trait Solver: Send {
    /// Variables are numbered from 0, in the order in which they are made.
    fn new_var(&mut self) -> Var;

    fn add_clause(&mut self, clause: &[Lit]);

    /// Adds `clauses`, which make the fresh variable `gate` a total function of older variables.
    /// A solver may ignore a gate in queries that do not depend on it.
    fn define(&mut self, _gate: Var, clauses: &mut dyn Iterator<Item = &[Lit]>) {
        clauses.for_each(|clause| self.add_clause(clause));
    }

    /// Solves under `assumptions` and, unless it is empty, a clause that holds for this call only.
    /// The answer is `Unknown` after about `budget` units of work.
    fn query(&mut self, assumptions: &[Lit], temporary: &[Lit], budget: u64) -> Answer;

    /// After `Sat`: the value of `lit`. It is `None` if no clause or assumption depends on it; any
    /// values of the free variables among those complete the model.
    fn value(&self, lit: Lit) -> Option<bool>;

    /// After `Unsat`: whether this assumption is in the unsatisfiable core.
    fn failed(&self, assumption: Lit) -> bool;

    /// Whether the clauses and `assumptions` are satisfiable.
    fn solve(&mut self, assumptions: &[Lit]) -> bool {
        self.query(assumptions, &[], UNLIMITED) == Answer::Sat
    }
}

/// CaDiCaL, with its proof checked. It answers `Unknown` where that does not bear out an `Unsat`.
/// A query must have no temporary clause.
pub fn audited_solver(meter: &Meter) -> Box<dyn Solver> {
    Box::new(cadical::Cadical::new(true, meter).audited())
}

/// The choice of `--sat`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Backend {
    /// Ours for short queries, and CaDiCaL for long ones.
    #[default]
    Builtin,
    Cadical,
    Varisat,
}

impl Backend {
    /// A solver for many short queries.
    pub fn short(self, meter: &Meter) -> Box<dyn Solver> {
        match self {
            Self::Builtin => Box::new(builtin::Builtin::new(meter)),
            _ => self.foreign(false, meter),
        }
    }

    /// A solver for a few long queries.
    pub fn long(self, meter: &Meter) -> Box<dyn Solver> {
        self.foreign(true, meter)
    }

    /// A solver that is not ours, for long queries or for short ones.
    pub fn foreign(self, is_long: bool, meter: &Meter) -> Box<dyn Solver> {
        match self {
            Self::Builtin | Self::Cadical => Box::new(cadical::Cadical::new(is_long, meter)),
            Self::Varisat => Box::new(varisat::Varisat::new(meter)),
        }
    }
}
