//! The SAT queries of PC_LoR, each over one step. `kept` names the clauses of T that are in force.

use super::State;
use super::transition::{StateVars, Transition};
use crate::circuit::Signal;
use crate::engine::context::Context;
use crate::sat::{Lit, Solver};

pub struct Queries {
    sat: Box<dyn Solver>,
    present: StateVars,
    next: StateVars,
    /// The literals that put in force each clause of T, and that the next state is bad.
    clauses: Vec<Lit>,
    bad: Lit,
    /// By level: the literals that put H_level in force, on the present state and on the next.
    frames: Vec<[Lit; 2]>,
}

impl Queries {
    pub fn new(transition: &Transition, context: Context<'_>) -> Self {
        let mut sat = context.problem.settings.backend.short(context.meter);
        (0..transition.bad_vars).for_each(|_| _ = sat.new_var());
        let mut switched = |clauses: &[Vec<Lit>]| {
            let switch = sat.new_var().lit();
            clauses.iter().for_each(|clause| sat.add_clause(&[&clause[..], &[!switch]].concat()));
            switch
        };
        let clauses = transition.clauses.chunks(1).map(&mut switched).collect();
        let bad = switched(&transition.bad);
        let (present, next) = (transition.present.clone(), transition.next.clone());
        let mut queries = Self { sat, present, next, clauses, bad, frames: Vec::new() };
        queries.open_frame();
        transition.initial.iter().for_each(|&value| queries.add(0, &[!value]));
        queries
    }

    pub fn open_frame(&mut self) {
        let new = [(); 2].map(|()| self.sat.new_var().lit());
        for (&old, new) in self.frames.last().into_iter().flatten().zip(new) {
            self.sat.add_clause(&[!old, new]);
        }
        self.frames.push(new);
    }

    /// Excludes `cube` from H_level and the frames before it.
    pub fn add(&mut self, level: usize, cube: &[Signal]) {
        for (vars, switch) in [&self.present, &self.next].into_iter().zip(self.frames[level]) {
            self.sat.add_clause(&[vars.excluding(cube), vec![!switch]].concat());
        }
    }

    /// Whether H_level has a state in `cube`.
    pub fn admits(&mut self, level: usize, cube: &[Signal]) -> bool {
        self.sat.solve(&[vec![self.frames[level][1]], self.next.cube(cube)].concat())
    }

    /// FindSat: a bad state of H_j.
    pub fn bad_state(&mut self, j: usize) -> Option<State> {
        self.sat.solve(&[self.frames[j][1], self.bad]).then(|| self.state(&self.next))
    }

    /// FndBadSt: a bad state of H_j, and a state of H_{j-1} that steps to it.
    pub fn step_to_bad_state(&mut self, j: usize, kept: &[usize]) -> Option<[State; 2]> {
        self.step(j, kept, &[self.frames[j][1], self.bad])
            .then(|| [self.state(&self.next), self.state(&self.present)])
    }

    /// ExtCex: a state of H_{k-1} that steps into `cube`.
    pub fn predecessor(&mut self, k: usize, kept: &[usize], cube: &[Signal]) -> Option<State> {
        self.step(k, kept, &self.next.cube(cube)).then(|| self.state(&self.present))
    }

    /// After a query with no predecessor: whether that rests on this clause of T.
    pub fn is_in_core(&self, clause: usize) -> bool {
        self.sat.failed(self.clauses[clause])
    }

    /// For a state with no predecessor in H_{k-1}: a minimal part of it that has none either.
    pub fn unreachable_part(&mut self, k: usize, kept: &[usize], state: &State) -> Vec<Signal> {
        let mut cube = state.clone();
        for &value in state {
            let rest: Vec<Signal> = cube.iter().copied().filter(|&other| other != value).collect();
            let lits = self.next.cube(&rest);
            if rest.len() < cube.len() && !self.step(k, kept, &lits) {
                cube = rest
                    .into_iter()
                    .zip(lits)
                    .filter(|&(_, lit)| self.sat.failed(lit))
                    .map(|pair| pair.0)
                    .collect();
            }
        }
        cube
    }

    fn step(&mut self, k: usize, kept: &[usize], target: &[Lit]) -> bool {
        let mut assumptions = vec![self.frames[k - 1][0]];
        assumptions.extend(kept.iter().map(|&clause| self.clauses[clause]));
        assumptions.extend(target);
        self.sat.solve(&assumptions)
    }

    fn state(&self, vars: &StateVars) -> State {
        vars.lits.iter().map(|&(latch, lit)| latch ^ (self.sat.value(lit) != Some(true))).collect()
    }
}
