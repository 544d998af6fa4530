//! varisat as a [`Solver`].
//!
//! varisat has no budget and no counters. Its proof output is the one hook that runs during a
//! search, so we count the steps written there, and fail the write to end a query.

use super::{Answer, Lit, Solver, Var};
use crate::base::Meter;
use crate::base::tuning::sat::varisat::*;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use varisat::{ExtendFormula, ProofFormat};

pub struct Varisat {
    inner: Movable,
    meter: Meter,
    /// The meter's count at which the running query gives up.
    deadline: Arc<AtomicU64>,
    /// Every clause so far: a solver whose proof output has failed must be built again.
    clauses: Vec<Vec<varisat::Lit>>,
    /// Our variables in varisat's numbering, which also has the switches of temporary clauses.
    vars: Vec<varisat::Var>,
    made: usize,
    model: Vec<Option<bool>>,
    core: Vec<varisat::Lit>,
}

struct Movable(varisat::Solver<'static>);

// SAFETY: the solver lacks `Send` only because its proof writer is a plain `dyn Write`. Ours is `Send`.
unsafe impl Send for Movable {}

struct Clock {
    meter: Meter,
    deadline: Arc<AtomicU64>,
}

impl Write for Clock {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Outside a query this is the flush of a solver being dropped, which must not unwind.
        let deadline = self.deadline.load(Relaxed);
        if deadline != 0 && !std::thread::panicking() {
            self.meter.tick(bytes.len() as u64 * PROOF_BYTE);
            if self.meter.work() > deadline {
                return Err(io::Error::other("out of budget"));
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn clocked(meter: &Meter, deadline: &Arc<AtomicU64>) -> Movable {
    let mut solver = varisat::Solver::new();
    solver.write_proof(Clock { meter: meter.clone(), deadline: deadline.clone() }, ProofFormat::Varisat);
    Movable(solver)
}

impl Varisat {
    pub fn new(meter: &Meter) -> Self {
        let deadline = Arc::default();
        Self {
            inner: clocked(meter, &deadline),
            meter: meter.clone(),
            deadline,
            clauses: Vec::new(),
            vars: Vec::new(),
            made: 0,
            model: Vec::new(),
            core: Vec::new(),
        }
    }

    fn fresh(&mut self) -> varisat::Var {
        self.made += 1;
        varisat::Var::from_index(self.made - 1)
    }

    fn foreign(&self, lit: Lit) -> varisat::Lit {
        self.vars[lit.var().index()].lit(!lit.is_negated())
    }

    fn all_foreign(&self, lits: &[Lit]) -> Vec<varisat::Lit> {
        lits.iter().map(|&lit| self.foreign(lit)).collect()
    }

    fn add(&mut self, clause: Vec<varisat::Lit>) {
        self.inner.0.add_clause(&clause);
        self.clauses.push(clause);
    }

    /// varisat sometimes leaves a needed assumption out of its core, so the core is tried before it is used.
    fn find_core(&mut self, assumed: Vec<varisat::Lit>) -> Result<(), varisat::solver::SolverError> {
        self.core = self.inner.0.failed_core().unwrap_or_default().to_vec();
        self.inner.0.assume(&self.core);
        if self.inner.0.solve()? {
            self.core = assumed;
        }
        self.core.sort_unstable();
        Ok(())
    }

    fn rebuild(&mut self) {
        self.inner = clocked(&self.meter, &self.deadline);
        for clause in &self.clauses {
            self.inner.0.add_clause(clause);
        }
    }
}

impl Solver for Varisat {
    fn new_var(&mut self) -> Var {
        let var = self.fresh();
        self.vars.push(var);
        Var(self.vars.len() as u32 - 1)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.add(self.all_foreign(clause));
    }

    fn query(&mut self, assumptions: &[Lit], temporary: &[Lit], budget: u64) -> Answer {
        self.meter.tick(2_000 + self.made as u64 * VARIABLE);
        let mut assumed = self.all_foreign(assumptions);
        let switch = (!temporary.is_empty()).then(|| self.fresh().positive());
        if let Some(switch) = switch {
            let mut clause = self.all_foreign(temporary);
            clause.push(!switch);
            self.inner.0.add_clause(&clause);
            assumed.insert(0, switch);
        }
        self.inner.0.assume(&assumed);
        self.deadline.store(self.meter.work().saturating_add(budget), Relaxed);
        let result = self
            .inner
            .0
            .solve()
            .and_then(|sat| if sat { Ok(true) } else { self.find_core(assumed).map(|()| false) });
        self.deadline.store(0, Relaxed);
        let answer = match result {
            Ok(true) => {
                self.model = vec![None; self.made];
                for lit in self.inner.0.model().unwrap_or_default() {
                    self.model[lit.index()] = Some(lit.is_positive());
                }
                Answer::Sat
            }
            Ok(false) => Answer::Unsat,
            Err(_) => {
                self.rebuild();
                return Answer::Unknown;
            }
        };
        if let Some(switch) = switch {
            self.inner.0.add_clause(&[!switch]);
        }
        answer
    }

    fn value(&self, lit: Lit) -> Option<bool> {
        let value = self.model.get(self.vars[lit.var().index()].index()).copied()??;
        Some(value != lit.is_negated())
    }

    fn failed(&self, assumption: Lit) -> bool {
        self.core.binary_search(&self.foreign(assumption)).is_ok()
    }
}
