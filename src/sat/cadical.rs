//! CaDiCaL as a [`Solver`].

use super::audit::Audit;
use super::{Answer, Lit, Solver, Var};
use crate::base::tuning::sat::cadical::*;
use crate::base::{Meter, heap};
use rustsat::solvers::{
    ControlSignal, GetInternalStats, LimitConflicts, Solve, SolveIncremental, SolverResult, Terminate,
};
use rustsat::types::{Lit as Foreign, TernaryVal};
use rustsat_cadical::{CaDiCaL, ProofTracerHandle};

/// The wrapper reports only misuse and a lack of memory.
const API: &str = "CaDiCaL accepts the call";

/// About what CaDiCaL allocates for a variable, and for a literal with its share of a short clause and its watches.
const VARIABLE_BYTES: isize = 300;
const LITERAL_BYTES: isize = 32;

pub struct Cadical {
    inner: CaDiCaL<'static, 'static>,
    /// It is dropped after `inner`, which points to it.
    audit: Option<AuditHandle>,
    meter: Meter,
    vars: u32,
    /// The variables that CaDiCaL has seen.
    used: u32,
    core: Vec<Lit>,
    buffer: Vec<Foreign>,
    counted: u64,
    added: u64,
    conflicts: u64,
    simplifying: u64,
}

struct AuditHandle(ProofTracerHandle<Audit>);

// SAFETY: the handle owns its `Audit`, which is `Send`, and only the solver that it moves with points to that.
unsafe impl Send for AuditHandle {}

fn foreign(lit: Lit) -> Foreign {
    Foreign::new(lit.var().0, lit.is_negated())
}

impl Cadical {
    /// Simplifying the formula pays only if the queries are long.
    pub fn new(simplifies: bool, meter: &Meter) -> Self {
        let mut inner = CaDiCaL::default();
        // Variable addition would take the numbers of variables that we have yet to make.
        inner.set_option("factor", 0).expect(API);
        // Looking for a lucky model costs several passes over the formula, in every call.
        inner.set_option("lucky", 0).expect(API);
        inner.set_option("inprocessing", simplifies.into()).expect(API);
        // So does the round of preprocessing before the first one: on an unrolled processor, several seconds.
        inner.set_option("preprocesslight", 0).expect(API);
        let stop = meter.stop().clone();
        inner.attach_terminator(move || {
            if stop.is_raised() { ControlSignal::Terminate } else { ControlSignal::Continue }
        });
        Self {
            inner,
            audit: None,
            meter: meter.clone(),
            vars: 0,
            used: 0,
            core: Vec::new(),
            buffer: Vec::new(),
            counted: 0,
            added: 0,
            conflicts: 0,
            simplifying: 0,
        }
    }

    /// Has every step of its proofs checked. It must have no clause yet.
    pub fn audited(mut self) -> Self {
        self.audit = Some(AuditHandle(self.inner.connect_proof_tracer(Audit::default(), true)));
        self
    }

    fn audit(&mut self) -> Option<&mut Audit> {
        Some(self.inner.proof_tracer_mut(&self.audit.as_ref()?.0))
    }

    fn fill_buffer(&mut self, lits: &[Lit]) {
        self.buffer.clear();
        for &lit in lits {
            self.used = self.used.max(lit.var().0 + 1);
            self.buffer.push(foreign(lit));
        }
    }

    /// The work done since the last call.
    fn take_work(&mut self) -> u64 {
        let conflicts = self.inner.conflicts() as u64;
        self.simplifying += (conflicts - std::mem::replace(&mut self.conflicts, conflicts))
            * (self.added / LITERALS_PER_UNIT).min(10 * CONFLICT);
        let total = self.inner.propagations() as u64 * PROPAGATION + conflicts * CONFLICT + self.simplifying;
        total - std::mem::replace(&mut self.counted, total) + 2_000
    }
}

impl Drop for Cadical {
    fn drop(&mut self) {
        heap::book(-(self.vars as isize * VARIABLE_BYTES + self.added as isize * LITERAL_BYTES));
    }
}

impl Solver for Cadical {
    fn new_var(&mut self) -> Var {
        self.vars += 1;
        heap::book(VARIABLE_BYTES);
        Var(self.vars - 1)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.fill_buffer(clause);
        if let Some(audit) = self.audit() {
            audit.expect(clause);
        }
        self.added += clause.len() as u64;
        heap::book(clause.len() as isize * LITERAL_BYTES);
        self.meter.tick(clause.len() as u64 * LITERAL);
        self.inner.add_clause_ref(&self.buffer[..]).expect(API);
    }

    fn query(&mut self, assumptions: &[Lit], temporary: &[Lit], budget: u64) -> Answer {
        let (mut spent, mut slice) = (0, FIRST_SLICE);
        loop {
            if !temporary.is_empty() {
                self.fill_buffer(temporary);
                self.inner.add_tmp_clause(&self.buffer[..]).expect(API);
            }
            self.fill_buffer(assumptions);
            let conflicts = slice.min((budget - spent) / CONFLICT + 1);
            self.inner.limit_conflicts(Some(conflicts as u32)).expect(API);
            let result = self.inner.solve_assumps(&self.buffer).expect(API);
            let work = self.take_work();
            self.meter.tick(work);
            spent += work;
            match result {
                SolverResult::Sat => return Answer::Sat,
                SolverResult::Unsat => {
                    let clause = self.inner.core().expect(API);
                    self.core = clause.iter().map(|lit| Var(lit.vidx32()).lit() ^ lit.is_pos()).collect();
                    self.core.sort_unstable();
                    let is_shown = self.audit().is_none_or(|audit| audit.refutes(assumptions));
                    return if is_shown { Answer::Unsat } else { Answer::Unknown };
                }
                SolverResult::Interrupted if spent >= budget => return Answer::Unknown,
                SolverResult::Interrupted => slice = (slice * 2).min(LONGEST_SLICE),
            }
        }
    }

    fn value(&self, lit: Lit) -> Option<bool> {
        (lit.var().0 < self.used).then(|| {
            let value = self.inner.lit_val(foreign(lit.var().lit())).expect(API);
            (value == TernaryVal::True) != lit.is_negated()
        })
    }

    fn failed(&self, assumption: Lit) -> bool {
        self.core.binary_search(&assumption).is_ok()
    }
}
