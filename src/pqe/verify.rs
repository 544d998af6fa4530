//! A check of PQE solutions against the definition. It shares only the SAT interface with the solver.

use super::{Clause, Problem, Solution};
use crate::base::Meter;
use crate::sat::{Answer, Backend, Lit, Solver, UNLIMITED, Var};

/// Why a set of clauses is not a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// The clause with this index has a variable that is not free.
    Quantified(usize),
    /// A ∧ B does not imply the clause with this index.
    NotImplied(usize),
    /// At these values of the free variables A* ∧ ∃W[B] holds, and ∃W[A ∧ B] does not.
    Inexact(Vec<Lit>),
}

/// Checks that A ∧ B implies `solution` and, if that claims to be exact, that it makes A redundant.
/// A is the clauses with the indices `taken`.
pub fn verify(problem: &Problem, taken: &[usize], solution: &Solution, meter: &Meter) -> Result<(), Flaw> {
    let mut checker = Checker::new(problem, taken, meter);
    for (index, clause) in solution.clauses().iter().enumerate() {
        if clause.iter().any(|lit| problem.quantified.get(lit.var().index()) != Some(&false)) {
            return Err(Flaw::Quantified(index));
        }
        if checker.has_model(negation(clause)) {
            return Err(Flaw::NotImplied(index));
        }
        checker.sat.add_clause(clause);
    }
    if solution.is_exact() {
        while let Some((target, _)) = checker.in_force.last().copied() {
            checker.drop_redundant(target)?;
        }
    }
    Ok(())
}

fn negation(lits: &[Lit]) -> Vec<Lit> {
    lits.iter().map(|&lit| !lit).collect()
}

struct Checker<'a> {
    problem: &'a Problem,
    sat: Box<dyn Solver>,
    meter: &'a Meter,
    /// The clauses of A that are not yet shown redundant, each with the literal that enforces it.
    in_force: Vec<(usize, Lit)>,
    dropped: Vec<bool>,
    /// By variable: the clauses that have it.
    uses: Vec<Vec<usize>>,
}

impl<'a> Checker<'a> {
    fn new(problem: &'a Problem, taken: &[usize], meter: &'a Meter) -> Self {
        let mut sat = Backend::Cadical.long(meter);
        let mut uses = Vec::new();
        for _ in &problem.quantified {
            sat.new_var();
            uses.push(Vec::new());
        }
        let mut in_force = Vec::new();
        for (index, is_taken) in problem.mask(taken).into_iter().enumerate() {
            let mut clause: Clause = problem.clauses[index].clone();
            clause.iter().for_each(|lit| uses[lit.var().index()].push(index));
            if is_taken {
                let switch = sat.new_var().lit();
                in_force.push((index, switch));
                clause.push(!switch);
            }
            sat.add_clause(&clause);
        }
        Self { problem, sat, meter, in_force, dropped: vec![false; problem.clauses.len()], uses }
    }

    fn has_model(&mut self, mut cube: Vec<Lit>) -> bool {
        cube.extend(self.in_force.iter().map(|&(_, switch)| switch));
        self.sat.query(&cube, &[], UNLIMITED) == Answer::Sat
    }

    /// The true literal of each variable.
    fn model(&self) -> Vec<Lit> {
        self.meter.tick(self.uses.len() as u64 * 20);
        let lits = (0..self.uses.len() as u32).map(|var| Var(var).lit());
        lits.map(|lit| lit ^ (self.sat.value(lit) != Some(true))).collect()
    }

    fn is_quantified(&self, lit: Lit) -> bool {
        self.problem.quantified[lit.var().index()]
    }

    /// Shows that wherever only `target`, the last clause in force, fails, some model has the same
    /// free values.
    fn drop_redundant(&mut self, target: usize) -> Result<(), Flaw> {
        let (_, switch) = self.in_force.pop().expect("the target is in force");
        let searching = self.sat.new_var().lit();
        let mut breaking = negation(&self.problem.clauses[target]);
        breaking.push(searching);
        while self.has_model(breaking.clone()) {
            let before = self.model();
            let point: Vec<Lit> = before.iter().copied().filter(|&lit| !self.is_quantified(lit)).collect();
            if !self.has_model([&point[..], &[switch]].concat()) {
                return Err(Flaw::Inexact(point));
            }
            let after = self.model();
            let changed = self.settled(target, &after, |var| before[var] != after[var]);
            let quantified = self.settled(target, &after, |var| self.problem.quantified[var]);
            for cube in [changed, quantified] {
                self.sat.add_clause(&[negation(&cube), vec![!searching]].concat());
            }
        }
        self.sat.add_clause(&[!searching]);
        self.dropped[target] = true;
        Ok(())
    }

    /// Overwrite, with their values in `model`, the `movable` variables that `target` reaches through
    /// clauses. This gives the other literals that those clauses then need in order to hold.
    fn settled(&self, target: usize, model: &[Lit], movable: impl Fn(usize) -> bool) -> Vec<Lit> {
        let mut moved = vec![false; model.len()];
        let (mut pending, mut needed) = (vec![target], Vec::new());
        while let Some(index) = pending.pop() {
            let clause = &self.problem.clauses[index];
            let mut holding = clause.iter().filter(|lit| model[lit.var().index()] == **lit);
            match holding.clone().map(|lit| lit.var().index()).find(|&var| movable(var)) {
                Some(var) if !std::mem::replace(&mut moved[var], true) => {
                    pending.extend(self.uses[var].iter().filter(|&&other| !self.dropped[other]));
                }
                Some(_) => {}
                None => needed.extend(holding.next()),
            }
        }
        needed.sort_unstable();
        needed.dedup();
        needed
    }
}
