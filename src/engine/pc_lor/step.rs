//! One step's relaxed relation, and the unrolling from which its clauses are taken out.

use super::transition::Transition;
use crate::circuit::Signal;
use crate::engine::context::Context;
use crate::engine::frames::Frames;
use crate::pqe::{Clause, ClauseId, Pqe, Solution};
use crate::sat::{Lit, UNLIMITED, Var};

pub struct Step {
    /// T^rlx: the clauses of T that this step still has.
    pub kept: Vec<usize>,
    /// ∃W[H_0 ∧ T^rlx ∧ H_1 ∧ … ∧ T^rlx ∧ H_k], with the last state free. This step has the variables of T.
    ///
    /// The earlier steps are as they were when this one was made. By Proposition 3, relaxing them
    /// further does not change which states they reach.
    pqe: Pqe,
    ids: Vec<ClauseId>,
}

impl Step {
    /// The step that follows `earlier`, with all of T.
    pub fn new(transition: &Transition, frames: &Frames, earlier: &[Step], context: Context<'_>) -> Self {
        let free = transition.next.lits.iter().map(|(_, lit)| lit.var());
        let mut pqe = Pqe::new(free, context.problem.settings.backend, context.meter);
        let ids = transition.clauses.iter().map(|clause| pqe.add_removable(clause)).collect();
        let k = earlier.len() + 1;
        let mut add = |m: usize, clause: &[Lit]| {
            pqe.add_fixed(&clause.iter().map(|&lit| steps_back(transition, lit, k - m)).collect::<Clause>());
        };
        transition.present.cube(&transition.initial).into_iter().for_each(|lit| add(1, &[lit]));
        for (step, m) in earlier.iter().zip(1..) {
            step.kept.iter().for_each(|&clause| add(m, &transition.clauses[clause]));
            frames.formula(m).for_each(|lemma| add(m, &transition.next.excluding(lemma.cube())));
        }
        Self { kept: transition.all(), pqe, ids }
    }

    /// Takes note of a new clause of H_k.
    pub fn exclude(&mut self, transition: &Transition, cube: &[Signal]) {
        self.pqe.add_fixed(&transition.next.excluding(cube));
    }

    /// Those of `cubes` that the unrolling does not reach.
    pub fn confirm(&mut self, transition: &Transition, cubes: Vec<Vec<Signal>>) -> Vec<Vec<Signal>> {
        let clauses: Vec<Clause> = cubes.iter().map(|cube| transition.next.excluding(cube)).collect();
        self.pqe.propose(&clauses, UNLIMITED).into_iter().map(|index| cubes[index].clone()).collect()
    }

    /// Drops these clauses of T, and gives cubes that cover the states that only this makes reachable.
    pub fn take_out(&mut self, transition: &Transition, dropped: &[usize]) -> Vec<Vec<Signal>> {
        let targets: Vec<ClauseId> = dropped.iter().map(|&clause| self.ids[clause]).collect();
        let Solution::Exact(clauses) = self.pqe.take_out(&targets, UNLIMITED) else {
            unreachable!("the budget has no limit")
        };
        self.kept.retain(|clause| !dropped.contains(clause));
        let latches = &transition.next.lits;
        let falsifier = |lit: &Lit| latches[lit.var().index() - latches.len()].0 ^ !lit.is_negated();
        clauses.iter().map(|clause| clause.iter().map(falsifier).collect()).collect()
    }
}

/// A literal of T, in the step that lies `back` steps before the last. Its next state is the present
/// state of the step after it.
fn steps_back(transition: &Transition, lit: Lit, back: usize) -> Lit {
    let (var, latches, back) = (lit.var().0, transition.next.lits.len() as u32, back as u32);
    let is_shared = back > 0 && (latches..2 * latches).contains(&var);
    let moved =
        if is_shared { var - latches + (back - 1) * transition.vars } else { var + back * transition.vars };
    Var(moved).lit() ^ lit.is_negated()
}
