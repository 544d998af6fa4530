//! The SAT solver behind PQE. It holds only the components of the formula that a query needs.
//!
//! Clauses that share no quantified variable with a target, even through others, are independent of
//! it once the free variables are set, so they cannot bear on its redundancy.

use super::formula::{ClauseId, Formula, Standing};
use super::repair::Assignment;
use crate::base::Meter;
use crate::base::tuning::pqe::oracle::*;
use crate::sat::{Answer, Backend, Lit, Solver, Var};
use std::collections::BTreeMap;

pub struct Oracle {
    sat: Box<dyn Solver>,
    meter: Meter,
    /// The solver's literal for each variable that it has seen.
    lits: Vec<Option<Lit>>,
    /// The free variables among those.
    free: Vec<Var>,
    /// By clause: whether it is loaded or in `queue`.
    wanted: Vec<bool>,
    queue: Vec<ClauseId>,
    /// The literal that puts each removable clause in force.
    switches: BTreeMap<ClauseId, Lit>,
    /// The literals that put in force the plugs for one target, and with `None` those for all.
    plugs: BTreeMap<Option<ClauseId>, Lit>,
}

impl Oracle {
    pub fn new(backend: Backend, meter: &Meter) -> Self {
        Self {
            sat: backend.short(meter),
            meter: meter.clone(),
            lits: Vec::new(),
            free: Vec::new(),
            wanted: Vec::new(),
            queue: Vec::new(),
            switches: BTreeMap::new(),
            plugs: BTreeMap::new(),
        }
    }

    /// Asks for the clause's component to be loaded.
    pub fn want(&mut self, id: ClauseId) {
        self.wanted.resize(self.wanted.len().max(id.0 + 1), false);
        if !std::mem::replace(&mut self.wanted[id.0], true) {
            self.queue.push(id);
        }
    }

    /// Takes note of a new clause, which may join a loaded component and so void the plugs.
    pub fn notice(&mut self, formula: &Formula, id: ClauseId) {
        let clause = formula.clause(id);
        if formula.all_free(clause) {
            self.want(id);
        } else if clause.iter().any(|&lit| !formula.is_free(lit) && self.has_seen(lit)) {
            self.want(id);
            self.unplug();
        }
    }

    pub fn unplug(&mut self) {
        for switch in std::mem::take(&mut self.plugs).into_values() {
            self.sat.add_clause(&[!switch]);
        }
    }

    fn has_seen(&self, lit: Lit) -> bool {
        self.lits.get(lit.var().index()).is_some_and(Option::is_some)
    }

    /// Loads one wanted clause, or gives false if none is left.
    pub fn load_next(&mut self, formula: &Formula) -> bool {
        let Some(id) = self.queue.pop() else { return false };
        if formula.standing(id) != Standing::Removed {
            let mut clause = self.translate(formula, formula.clause(id).iter().copied());
            if formula.standing(id) == Standing::Removable {
                let switch = self.sat.new_var().lit();
                self.switches.insert(id, switch);
                clause.push(!switch);
            }
            self.meter.tick(clause.len() as u64 * LOAD);
            self.sat.add_clause(&clause);
        }
        true
    }

    fn translate(&mut self, formula: &Formula, lits: impl Iterator<Item = Lit>) -> Vec<Lit> {
        self.lits.resize(formula.var_count(), None);
        lits.map(|lit| self.lit(formula, lit)).collect()
    }

    fn lit(&mut self, formula: &Formula, lit: Lit) -> Lit {
        let known = self.lits[lit.var().index()].unwrap_or_else(|| {
            if formula.is_free(lit) {
                self.free.push(lit.var());
            } else {
                formula.with(lit).chain(formula.with(!lit)).for_each(|id| self.want(id));
            }
            self.sat.new_var().lit()
        });
        self.lits[lit.var().index()] = Some(known);
        known ^ lit.is_negated()
    }

    pub fn remove(&mut self, id: ClauseId) {
        for switch in self.switches.remove(&id).into_iter().chain(self.plugs.remove(&Some(id))) {
            self.sat.add_clause(&[!switch]);
        }
    }

    /// Keeps [`Self::break_only`] out of `cube`, for one target or for all.
    pub fn plug(&mut self, formula: &Formula, cube: &[Lit], target: Option<ClauseId>) {
        let mut clause = self.translate(formula, cube.iter().map(|&lit| !lit));
        clause.push(!*self.plugs.entry(target).or_insert_with(|| self.sat.new_var().lit()));
        self.sat.add_clause(&clause);
    }

    /// Looks for an unplugged model of all clauses but `target`, in which `target` is false.
    pub fn break_only(&mut self, formula: &Formula, target: ClauseId, budget: u64) -> Answer {
        let mut assumptions = self.translate(formula, formula.clause(target).iter().map(|&lit| !lit));
        assumptions.extend(self.switches.iter().map(|(&id, &switch)| switch ^ (id == target)));
        assumptions.extend([None, Some(target)].iter().filter_map(|key| self.plugs.get(key)));
        self.query(&assumptions, budget)
    }

    /// Looks for a model of all clauses in `cube`.
    pub fn satisfy(&mut self, formula: &Formula, cube: &[Lit], budget: u64) -> Answer {
        let mut assumptions: Vec<Lit> = self.switches.values().copied().collect();
        assumptions.extend(self.translate(formula, cube.iter().copied()));
        self.query(&assumptions, budget)
    }

    fn query(&mut self, assumptions: &[Lit], budget: u64) -> Answer {
        if budget == 0 {
            return Answer::Unknown;
        }
        self.meter.tick(assumptions.len() as u64 * READ);
        self.sat.query(assumptions, &[], budget)
    }

    /// After `Unsat` from [`Self::satisfy`]: the part of `cube` that it rests on.
    pub fn core(&self, cube: &[Lit]) -> Vec<Lit> {
        let failed = |lit: &Lit| {
            self.lits[lit.var().index()].is_some_and(|known| self.sat.failed(known ^ lit.is_negated()))
        };
        cube.iter().copied().filter(failed).collect()
    }

    pub fn model(&self) -> Assignment {
        self.meter.tick(self.lits.len() as u64 * READ);
        let value = |lit: &Option<Lit>| lit.and_then(|lit| self.sat.value(lit)).unwrap_or(false);
        Assignment(self.lits.iter().map(value).collect())
    }

    /// The values that `model` gives to the free variables.
    pub fn free_point(&self, model: &Assignment) -> Vec<Lit> {
        self.free.iter().map(|var| var.lit() ^ !model.satisfies(var.lit())).collect()
    }
}
