//! Random sequences of calls, on each solver against CaDiCaL.

use super::{Answer, Backend, Lit, Solver, UNLIMITED, Var};
use crate::base::{Meter, Rng};

fn random_lits(rng: &mut Rng, vars: usize, count: usize) -> Vec<Lit> {
    (0..count).map(|_| Var(rng.below(vars) as u32).lit() ^ rng.flip()).collect()
}

/// One solver under test, and the reference, which also judges its models and cores.
struct Pair {
    tested: Box<dyn Solver>,
    reference: Box<dyn Solver>,
    /// By variable: whether it is free rather than a gate.
    free: Vec<bool>,
}

impl Pair {
    fn new_var(&mut self, free: bool) -> Var {
        self.free.push(free);
        self.reference.new_var();
        self.tested.new_var()
    }

    fn add_gate(&mut self, rng: &mut Rng) {
        let [select, then, otherwise] = random_lits(rng, self.free.len(), 3)[..] else { unreachable!() };
        let gate = self.new_var(false).lit();
        let clauses = [
            [!select, !then, gate],
            [!select, then, !gate],
            [select, !otherwise, gate],
            [select, otherwise, !gate],
        ];
        for solver in [&mut self.tested, &mut self.reference] {
            solver.define(gate.var(), &mut clauses.iter().map(|clause| &clause[..]));
        }
    }

    fn compare(&mut self, rng: &mut Rng) -> Answer {
        let (assumed, width) = (rng.below(7), rng.below(4));
        let mut assumptions = random_lits(rng, self.free.len(), assumed);
        let temporary = random_lits(rng, self.free.len(), width);
        if rng.below(8) == 0 {
            self.tested.query(&assumptions, &temporary, 1);
        }
        let answer = self.tested.query(&assumptions, &temporary, UNLIMITED);
        if answer == Answer::Sat {
            for (var, &free) in self.free.iter().enumerate() {
                let lit = Var(var as u32).lit();
                let value = self.tested.value(lit).or(free.then(|| rng.flip()));
                assumptions.extend(value.filter(|_| free).map(|value| lit ^ !value));
            }
        } else {
            assumptions.retain(|&lit| self.tested.failed(lit));
        }
        assert_eq!(self.reference.query(&assumptions, &temporary, UNLIMITED), answer);
        answer
    }
}

fn hunt(backend: Backend, seeds: u64, vars: usize, calls: usize) {
    let meter = Meter::default();
    let mut answers = [0; 2];
    for seed in 0..seeds {
        let rng = &mut Rng::new(seed);
        let mut pair = Pair {
            tested: backend.short(&meter),
            reference: Backend::Cadical.short(&meter),
            free: Vec::new(),
        };
        (0..vars).for_each(|_| _ = pair.new_var(true));
        for _ in 0..calls {
            match rng.below(10) {
                0 => pair.add_gate(rng),
                1 | 2 => answers[usize::from(pair.compare(rng) == Answer::Sat)] += 1,
                _ => {
                    let width = if rng.below(vars * 2) == 0 { 1 } else { 3 };
                    let among = if rng.below(8) == 0 { pair.free.len() } else { vars };
                    let clause = random_lits(rng, among, width);
                    pair.tested.add_clause(&clause);
                    pair.reference.add_clause(&clause);
                }
            }
        }
    }
    assert!(answers.iter().all(|&count| count > seeds), "both answers occur: {answers:?}");
}

#[test]
fn builtin_agrees_with_cadical() {
    hunt(Backend::Builtin, 600, 12, 60);
    hunt(Backend::Builtin, 60, 50, 300);
}

#[test]
fn builtin_agrees_with_cadical_through_restarts_and_reductions() {
    hunt(Backend::Builtin, 3, 190, 1_150);
}

#[test]
fn varisat_agrees_with_cadical() {
    hunt(Backend::Varisat, 100, 20, 120);
}

#[test]
fn every_solver_gives_up_on_a_budget() {
    for backend in [Backend::Builtin, Backend::Cadical, Backend::Varisat] {
        let mut solver = backend.short(&Meter::default());
        let rng = &mut Rng::new(1);
        (0..600).for_each(|_| _ = solver.new_var());
        (0..2_700).for_each(|_| solver.add_clause(&random_lits(rng, 600, 3)));
        assert_eq!(solver.query(&[], &[], 1_000_000), Answer::Unknown, "{backend:?}");
    }
}
