//! Our CDCL solver, made for the millions of tiny queries of IC3-style engines.
//!
//! It follows Su et al., "Deeply Optimizing the SAT Solver for the IC3 Algorithm": a query decides
//! and propagates only in its cone of influence, buckets replace the activity heap, and temporary
//! clauses share one switch variable.

mod analyze;
mod clauses;
mod domain;
mod order;
mod propagate;
mod reduce;

use super::{Answer, Lit, Solver, Var};
use crate::base::Meter;
use crate::base::tuning::sat::builtin::*;
use clauses::{Arena, ClauseRef, Watch};
use domain::Domain;
use order::Order;

/// Values of a literal. Both literals of a variable outside the domain are `OUTSIDE`, so that one
/// comparison with `TRUE` skips a clause that is satisfied or irrelevant.
const FALSE: u8 = 0;
const UNSET: u8 = 1;
const TRUE: u8 = 2;
const OUTSIDE: u8 = 3;

/// The switch of the temporary clause. The caller's variables start after it.
const SWITCH: Var = Var(0);

#[derive(Clone, Copy)]
struct Assignment {
    level: u32,
    reason: ClauseRef,
}

pub struct Builtin {
    meter: Meter,
    /// Work not yet passed to the meter.
    work: u64,
    arena: Arena,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    values: Vec<u8>,
    assignments: Vec<Assignment>,
    /// By variable: whether it was last false.
    phases: Vec<bool>,
    trail: Vec<Lit>,
    /// Where each decision level starts on the trail.
    levels: Vec<usize>,
    propagated: usize,
    domain: Domain,
    order: Order,
    /// Whether `order` holds the domain. Many queries end before their first decision.
    ordered: bool,
    learnt: Vec<ClauseRef>,
    learnt_limit: usize,
    clause_bump: f32,
    /// The temporary clause, and what was learnt from it.
    temporary: Vec<ClauseRef>,
    contradictory: bool,
    seen: Vec<bool>,
    marked: Vec<Var>,
    scratch: Vec<Lit>,
    stack: Vec<Lit>,
    core: Vec<Lit>,
}

fn inner(lit: Lit) -> Lit {
    Lit(lit.0 + 2)
}

/// The `index`-th term of 1, 1, 2, 1, 1, 2, 4, …, counted from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

impl Builtin {
    pub fn new(meter: &Meter) -> Self {
        let mut solver = Self {
            meter: meter.clone(),
            work: 0,
            arena: Arena::default(),
            watches: Vec::new(),
            values: Vec::new(),
            assignments: Vec::new(),
            phases: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            domain: Domain::default(),
            order: Order::default(),
            ordered: false,
            learnt: Vec::new(),
            learnt_limit: reduce::FIRST_LIMIT,
            clause_bump: 1.0,
            temporary: Vec::new(),
            contradictory: false,
            seen: Vec::new(),
            marked: Vec::new(),
            scratch: Vec::new(),
            stack: Vec::new(),
            core: Vec::new(),
        };
        solver.grow();
        solver.set_both(SWITCH, UNSET);
        solver
    }

    fn grow(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
        self.values.extend([OUTSIDE; 2]);
        self.assignments.push(Assignment { level: 0, reason: ClauseRef::NONE });
        self.phases.push(true);
        self.seen.push(false);
        self.domain.grow();
        self.order.grow();
    }

    fn set_both(&mut self, var: Var, value: u8) {
        self.values[var.lit().code()..][..2].fill(value);
    }

    /// A formula that is too large for the processor's caches makes everything slower.
    fn count_work(&mut self) {
        let slowdown = (self.arena.size() as u64).min(2 * CACHED_WORDS);
        let work = std::mem::take(&mut self.work);
        self.meter.tick(work + work * slowdown / CACHED_WORDS);
    }

    fn is_assigned(&self, lit: Lit) -> bool {
        self.values[lit.code()] & 1 == 0
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.levels.get(level) else { return };
        for index in (start..self.trail.len()).rev() {
            let lit = self.trail[index];
            self.set_both(lit.var(), UNSET);
            self.phases[lit.var().index()] = lit.is_negated();
            if self.ordered && lit.var() != SWITCH {
                self.order.push(lit.var());
            }
        }
        self.trail.truncate(start);
        self.levels.truncate(level);
        self.propagated = start;
    }

    /// Takes back what the last query left behind for its caller to read.
    fn reset(&mut self) {
        if std::mem::take(&mut self.ordered) {
            self.order.clear();
        }
        self.backtrack(0);
        while let Some(clause) = self.temporary.pop() {
            self.detach(clause);
        }
        if self.is_assigned(SWITCH.lit()) {
            self.trail.retain(|lit| lit.var() != SWITCH);
            self.propagated = self.trail.len();
            self.set_both(SWITCH, UNSET);
        }
    }

    /// Puts the literals of `clause` that are not false into `scratch`, unless it is satisfied.
    fn normalise(&mut self, clause: &[Lit]) -> bool {
        self.scratch.clear();
        self.scratch
            .extend(clause.iter().map(|&lit| inner(lit)).filter(|lit| self.values[lit.code()] != FALSE));
        self.scratch.sort_unstable();
        self.scratch.dedup();
        self.work += 40 + 10 * clause.len() as u64;
        !self.scratch.iter().any(|lit| self.values[lit.code()] == TRUE)
            && !self.scratch.windows(2).any(|pair| pair[0] == !pair[1])
    }

    fn add_normalised(&mut self) {
        match self.scratch[..] {
            [] => self.contradictory = true,
            [unit] => {
                self.assign(unit, ClauseRef::NONE);
                self.contradictory |= self.propagate().is_some();
            }
            _ => drop(self.attach_scratch(false)),
        }
    }

    fn search(&mut self, assumptions: &[Lit], budget: u64) -> Answer {
        let deadline = self.meter.work().saturating_add(budget);
        let (mut restarts, mut conflicts_left) = (1, RESTART_UNIT);
        loop {
            if let Some(conflict) = self.propagate() {
                if self.levels.is_empty() {
                    self.contradictory = true;
                    return Answer::Unsat;
                }
                self.learn_from(conflict);
                conflicts_left = conflicts_left.saturating_sub(1);
                continue;
            }
            if conflicts_left % 16 == 1 || conflicts_left == 0 {
                self.count_work();
                if self.meter.work() > deadline {
                    return Answer::Unknown;
                }
            }
            if conflicts_left == 0 {
                restarts += 1;
                conflicts_left = RESTART_UNIT * luby(restarts);
                self.backtrack(if self.needs_reduction() { 0 } else { assumptions.len() });
                self.reduce_if_needed();
            }
            let decision = match assumptions.get(self.levels.len()) {
                Some(&assumption) if self.values[assumption.code()] == FALSE => {
                    self.collect_core(assumption);
                    return Answer::Unsat;
                }
                Some(&assumption) => assumption,
                None => match self.pick() {
                    Some(decision) => decision,
                    None => return Answer::Sat,
                },
            };
            self.levels.push(self.trail.len());
            if !self.is_assigned(decision) {
                self.assign(decision, ClauseRef::NONE);
            }
        }
    }

    fn pick(&mut self) -> Option<Lit> {
        if !std::mem::replace(&mut self.ordered, true) {
            for var in self.domain.vars() {
                if self.values[var.lit().code()] == UNSET {
                    self.order.push(var);
                }
                self.work += 4;
            }
        }
        loop {
            let var = self.order.pop()?;
            if self.values[var.lit().code()] == UNSET {
                return Some(var.lit() ^ self.phases[var.index()]);
            }
        }
    }
}

impl Solver for Builtin {
    fn new_var(&mut self) -> Var {
        self.grow();
        self.work += 100;
        Var(self.phases.len() as u32 - 2)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.reset();
        if self.normalise(clause) {
            self.keep_scratch_in_domain();
            self.add_normalised();
        }
    }

    fn define(&mut self, gate: Var, clauses: &mut dyn Iterator<Item = &[Lit]>) {
        self.reset();
        let gate = inner(gate.lit()).var();
        for clause in clauses {
            self.domain.depend(gate, clause.iter().map(|&lit| inner(lit).var()));
            if self.normalise(clause) {
                self.add_normalised();
            }
        }
    }

    fn query(&mut self, assumptions: &[Lit], temporary: &[Lit], budget: u64) -> Answer {
        self.reset();
        self.core.clear();
        if self.contradictory {
            return Answer::Unsat;
        }
        self.reduce_if_needed();
        self.focus(assumptions.iter().chain(temporary).map(|&lit| inner(lit).var()));
        let mut assumed = Vec::with_capacity(assumptions.len() + 1);
        if !temporary.is_empty() && self.normalise(temporary) {
            if self.scratch.is_empty() {
                return Answer::Unsat;
            }
            self.scratch.push(!SWITCH.lit());
            let clause = self.attach_scratch(false);
            self.temporary.push(clause);
            assumed.push(SWITCH.lit());
        }
        assumed.extend(assumptions.iter().map(|&lit| inner(lit)));
        let answer = self.search(&assumed, budget);
        self.work += 300;
        self.count_work();
        answer
    }

    fn value(&self, lit: Lit) -> Option<bool> {
        let lit = inner(lit);
        self.is_assigned(lit).then(|| self.values[lit.code()] == TRUE)
    }

    fn failed(&self, assumption: Lit) -> bool {
        self.core.binary_search(&inner(assumption)).is_ok()
    }
}
