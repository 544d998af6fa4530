//! The solver and the verifier against brute force, and the solver's cost in counted work.

use super::*;
use crate::base::meter::MILLI;
use crate::base::{Meter, Rng};
use crate::sat::{Backend, UNLIMITED, Var};
use std::collections::BTreeSet;

fn random_clause(rng: &mut Rng, vars: usize) -> Clause {
    (0..1 + rng.below(2) + rng.below(3)).map(|_| Var(rng.below(vars) as u32).lit() ^ rng.flip()).collect()
}

/// Sparse formulas, which resolution mostly settles, and dense ones with many targets, which it does not.
fn random_problem(rng: &mut Rng) -> (Problem, Vec<usize>) {
    let vars = 3 + rng.below(7);
    let mut clauses: Vec<Clause> = (0..2 + rng.below(2 * vars)).map(|_| random_clause(rng, vars)).collect();
    if rng.flip() {
        let mut lit = || Var(rng.below(vars) as u32).lit() ^ rng.flip();
        clauses = (0..4 * vars).map(|_| vec![lit(), lit(), lit()]).collect();
    }
    let quantified = (0..vars).map(|_| rng.flip()).collect();
    let taken = (0..1 + rng.below(clauses.len())).map(|_| rng.below(clauses.len())).collect();
    (Problem { quantified, clauses, header_line: 1 }, taken)
}

/// The values of the free variables at which the clauses, less `without` and with `extra`, have a model.
fn projection(problem: &Problem, without: &[usize], extra: &[Clause]) -> BTreeSet<u32> {
    let free: u32 = problem.quantified.iter().enumerate().map(|(var, &bound)| u32::from(!bound) << var).sum();
    let kept = problem.clauses.iter().enumerate().filter(|(index, _)| !without.contains(index));
    let clauses: Vec<&Clause> = kept.map(|(_, clause)| clause).chain(extra).collect();
    let holds = |point: u32, lit: &Lit| (point >> lit.var().0 & 1 == 1) != lit.is_negated();
    (0..1 << problem.quantified.len())
        .filter(|&point| clauses.iter().all(|clause| clause.iter().any(|lit| holds(point, lit))))
        .map(|point| point & free)
        .collect()
}

fn assert_meets_definition(problem: &Problem, taken: &[usize], solution: &Solution) {
    assert!(solution.clauses().iter().flatten().all(|lit| !problem.quantified[lit.var().index()]));
    let without = if solution.is_exact() { taken } else { &[] };
    assert_eq!(
        projection(problem, without, solution.clauses()),
        projection(problem, &[], &[]),
        "{problem:?}"
    );
}

#[test]
fn exact_solutions_meet_the_definition_and_the_verifier_knows_which_clauses_are_needed() {
    let (meter, mut needed) = (Meter::default(), 0);
    for seed in 0..3000 {
        let (problem, taken) = random_problem(&mut Rng::new(seed));
        let backend = [Backend::Builtin, Backend::Cadical, Backend::Varisat][seed as usize % 3];
        let (mut pqe, targets) = problem.solver(&taken, backend, &meter);
        let solution = pqe.take_out(&targets, UNLIMITED);
        assert!(solution.is_exact());
        assert_meets_definition(&problem, &taken, &solution);
        assert_eq!(verify(&problem, &taken, &solution, &meter), Ok(()));
        if let Some((_, rest)) = solution.clauses().split_first() {
            let is_needed = projection(&problem, &taken, rest) != projection(&problem, &[], &[]);
            let verdict = verify(&problem, &taken, &Solution::Exact(rest.to_vec()), &meter);
            assert_eq!(matches!(verdict, Err(Flaw::Inexact(_))), is_needed, "seed {seed}");
            needed += usize::from(is_needed);
        }
    }
    assert!(needed > 500, "{needed}");
}

#[test]
fn partial_solutions_are_implied_and_later_calls_finish_them() {
    let (meter, mut partial) = (Meter::default(), 0);
    for seed in 0..2000 {
        let (problem, taken) = random_problem(&mut Rng::new(seed));
        let (mut pqe, targets) = problem.solver(&taken, Backend::Builtin, &meter);
        for budget in (0..).map(|round| 300 << round) {
            let solution = pqe.take_out(&targets, budget);
            assert_meets_definition(&problem, &taken, &solution);
            if solution.is_exact() {
                break;
            }
            partial += solution.clauses().len();
        }
    }
    assert!(partial > 200, "{partial}");
}

#[test]
fn clauses_can_be_added_and_taken_out_in_turns() {
    for seed in 0..1000 {
        let rng = &mut Rng::new(seed);
        let (mut problem, _) = random_problem(rng);
        let all: Vec<usize> = (0..problem.clauses.len()).collect();
        let (mut pqe, mut ids) = problem.solver(&all, Backend::Builtin, &Meter::default());
        for _ in 0..4 {
            let index = rng.below(ids.len());
            let solution = pqe.take_out(&[ids.remove(index)], UNLIMITED);
            assert_meets_definition(&problem, &[index], &solution);
            problem.clauses.remove(index);
            problem.clauses.extend_from_slice(solution.clauses());
            let clause = random_clause(rng, problem.quantified.len());
            ids.insert(0, pqe.add_removable(&clause));
            problem.clauses.insert(0, clause);
        }
    }
}

#[test]
fn exactly_the_implied_guesses_are_kept() {
    let meter = Meter::default();
    for seed in 0..500 {
        let rng = &mut Rng::new(seed);
        let (problem, taken) = random_problem(rng);
        let guesses: Vec<Clause> = (0..12).map(|_| random_clause(rng, problem.quantified.len())).collect();
        let (mut pqe, targets) = problem.solver(&taken, Backend::Builtin, &meter);
        let kept = pqe.propose(&guesses, UNLIMITED);
        let solution = pqe.take_out(&targets, UNLIMITED);
        assert_meets_definition(&problem, &taken, &solution);
        for (index, guess) in guesses.iter().enumerate() {
            let alone = Solution::Partial(vec![guess.clone()]);
            let is_free = guess.iter().all(|lit| !problem.quantified[lit.var().index()]);
            let is_implied = projection(&problem, &[], alone.clauses()) == projection(&problem, &[], &[]);
            assert_eq!(kept.contains(&index), is_free && is_implied);
            assert_eq!(verify(&problem, &taken, &alone, &meter).is_ok(), is_free && is_implied);
            assert!(!kept.contains(&index) || solution.clauses().contains(guess));
        }
    }
}

/// Circuits as clauses.
impl Problem {
    fn var(&mut self, quantified: bool) -> Lit {
        self.quantified.push(quantified);
        Var(self.quantified.len() as u32 - 1).lit()
    }

    fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let out = self.var(true);
        self.clauses.extend([vec![!out, a], vec![!out, b], vec![out, !a, !b]]);
        out
    }

    fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let out = self.var(true);
        self.clauses.extend([[!out, a, b], [!out, !a, !b], [out, !a, b], [out, a, !b]].map(Vec::from));
        out
    }

    fn expose(&mut self, lit: Lit) {
        self.quantified[lit.var().index()] = false;
    }

    /// Gives the inputs and a gate deep inside.
    fn parity(&mut self) -> (Vec<Lit>, Lit) {
        let inputs: Vec<Lit> = (0..40).map(|_| self.var(false)).collect();
        let most = inputs[1..39].iter().fold(inputs[0], |sum, &input| self.xor(sum, input));
        let all = self.xor(most, inputs[39]);
        self.expose(all);
        (inputs, most)
    }

    fn multiplier(&mut self) -> (Vec<Lit>, Lit) {
        let inputs: Vec<Lit> = (0..32).map(|_| self.var(false)).collect();
        let mut columns = vec![Vec::new(); 33];
        for (i, j) in (0..16).flat_map(|i| (0..16).map(move |j| (i, j))) {
            columns[i + j].push(self.and(inputs[i], inputs[16 + j]));
        }
        for column in 0..32 {
            let mut bits = std::mem::take(&mut columns[column]);
            while let [a, b, ..] = bits[..] {
                let (mut sum, mut carry) = (self.xor(a, b), self.and(a, b));
                if let Some(&c) = bits.get(2) {
                    let second = self.and(sum, c);
                    (sum, carry) = (self.xor(sum, c), !self.and(!carry, !second));
                }
                bits.drain(..bits.len().min(3));
                bits.push(sum);
                columns[column + 1].push(carry);
            }
            bits.into_iter().for_each(|bit| self.expose(bit));
        }
        let vars = (0..self.quantified.len() * 2 / 3).rev();
        let inner = vars.into_iter().find(|&var| self.quantified[var]).unwrap();
        (inputs, Var(inner as u32).lit())
    }
}

#[test]
fn one_clause_is_cheap_beside_a_circuit_that_defeats_full_elimination() {
    for build in [Problem::parity, Problem::multiplier] {
        for is_connected in [false, true] {
            let mut problem = Problem::default();
            let (inputs, inner) = build(&mut problem);
            let all: Vec<usize> = (0..problem.clauses.len()).collect();
            let (mut pqe, targets) = problem.solver(&all, Backend::Builtin, &Meter::default());
            assert!(!pqe.take_out(&targets, 100 * MILLI).is_exact());

            // Two XOR trees that agree only because their hidden inputs are tied, by the last clause.
            let (left, right) = (problem.var(true), problem.var(true));
            for hidden in [left, right] {
                let out = inputs[..3].iter().fold(hidden, |sum, &input| problem.xor(sum, input));
                problem.expose(out);
            }
            if is_connected {
                let spare = problem.var(true);
                problem.clauses.push(vec![left, inner, spare]);
            }
            problem.clauses.extend([vec![left, !right], vec![!left, right]]);
            let (meter, taken) = (Meter::default(), [problem.clauses.len() - 1]);
            let (mut pqe, targets) = problem.solver(&taken, Backend::Builtin, &meter);
            let solution = pqe.take_out(&targets, 200 * MILLI);
            assert!(solution.is_exact() && !solution.clauses().is_empty());
            assert_eq!(verify(&problem, &taken, &solution, &meter), Ok(()));
        }
    }
}

#[test]
fn a_small_budget_holds_on_a_large_formula() {
    let mut problem = Problem::default();
    for _ in 0..8 {
        problem.multiplier();
    }
    let taken: Vec<usize> = (0..problem.clauses.len()).step_by(100).collect();
    for budget in [MILLI / 10, MILLI, 10 * MILLI] {
        let meter = Meter::default();
        let (mut pqe, targets) = problem.solver(&taken, Backend::Builtin, &meter);
        let start = meter.work();
        assert!(!pqe.take_out(&targets, budget).is_exact());
        assert!(meter.work() - start < 2 * budget, "{} of {budget}", meter.work() - start);
    }
}

#[test]
fn malformed_files_are_refused_with_their_line() {
    for (text, message) in [
        ("", "line 1: the file has no header"),
        ("c note\n1 2 0\n", "line 2: expected the header"),
        ("p cnf 2\n", "line 1: the header must read"),
        ("p cnf 99999999999 1\n", "line 1: 99999999999 variables are more than the limit"),
        ("p cnf 2 1\np cnf 2 1\n", "line 2: a second `p` line"),
        ("p cnf 2 1\n1 2 0\n", "line 2: expected the line `e"),
        ("p cnf 2 1\na 1 0\n", "line 2: PQE has no universal"),
        ("p cnf 2 1\ne 1\n", "line 2: the `e` line must end with 0"),
        ("p cnf 2 1\ne -1 0\n", "line 2: the `e` line lists variables"),
        ("p cnf 2 1\ne 1 0\ne 2 0\n", "line 3: a second `e` line"),
        ("p cnf 2 1\ne 1 0\n1 3 0\n", "line 3: `3` is not a literal"),
        ("p cnf 2 1\ne 1 0\n-2147483648 0\n", "line 3: `-2147483648` is not a literal"),
        ("p cnf 2 1\ne 1 0\n1 2\n", "line 3: the last clause does not end"),
        ("p cnf 2 2\ne 1 0\n1 2 0\n", "line 3: the file ends after 1 of its 2"),
        ("p cnf 2 1\ne 1 0\n1 0\n2 0\n", "line 4: more clauses than the 1"),
    ] {
        let error = Problem::parse(text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}
