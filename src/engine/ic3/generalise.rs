//! Generalisation: drops literals from a blocked cube while it stays blocked.
//!
//! It keeps the literals of a lemma from the frame before (Xia et al., CAV 2023). It does not block
//! counterexamples to generalisation (Hassan et al., FMCAD 2013): see docs/benchmarks.md.

use super::{Ic3, Role};
use crate::base::tuning::engine::generalise::*;
use crate::circuit::Signal;
use crate::engine::Technique;
use crate::engine::frames::{Lemma, Origin};
use crate::sat::Answer;

impl Ic3<'_> {
    /// How much we would like to keep `signal` in a lemma. A relation is worth more than any latch.
    pub(super) fn rank(&self, signal: Signal) -> f32 {
        let activity = self.activity.get(signal.node()).copied().unwrap_or(0.0);
        if self.system.role(signal.node()) == Role::Gate { activity + self.bump * 100.0 } else { activity }
    }

    fn bump_activity(&mut self, cube: &[Signal]) {
        self.activity.resize(self.system.circuit.aig.size(), 0.0);
        cube.iter().for_each(|signal| self.activity[signal.node()] += self.bump);
        self.bump /= ACTIVITY_DECAY;
        if self.bump > 1e15 {
            self.activity.iter_mut().for_each(|activity| *activity = (*activity / self.bump).max(1e-30));
            self.bump = 1.0;
        }
    }

    /// After `cube` was found blocked from `level - 1`: learns a lemma, and gives the level that it reaches.
    pub(super) fn learn(&mut self, level: usize, cube: &[Signal]) -> usize {
        let core = self.core(level - 1, cube);
        let mut cube = self.generalise(level, core);
        let mut level = level;
        while level < self.frames.top() && self.try_block(level + 1, &cube) == Answer::Unsat {
            cube = self.core(level, &cube);
            level += 1;
        }
        let is_relation = matches!(cube[..], [broken] if self.lazy.iter().any(|lazy| lazy.signal == !broken));
        let lemma = Lemma::excluding(cube, if is_relation { Origin::Guess } else { Origin::Induction });
        self.add_lemma(level, lemma.clone());
        if self.context.problem.settings.uses(Technique::Siblings) {
            self.context.meter.tick(3_000);
            self.siblings
                .of(lemma.cube())
                .into_iter()
                .for_each(|cubes| self.learn_siblings(level, &lemma, cubes));
        }
        level
    }

    fn learn_siblings(&mut self, level: usize, lemma: &Lemma, cubes: Vec<Vec<Signal>>) {
        let mut misses = MOST_MISSES;
        for cube in cubes {
            let sibling = Lemma::excluding(cube, Origin::Induction);
            let is_hidden = |literal: &Signal| self.system.role(literal.node()) == Role::Hidden;
            if sibling.cube().iter().any(is_hidden)
                || !self.system.excludes_initial(sibling.cube())
                || self.frames.level_of(&sibling, level).is_some()
            {
                continue;
            }
            // One that holds without its own bits does so by accident.
            let mut own = sibling.cube().iter().filter(|literal| !lemma.cube().contains(literal));
            if self.try_block(level, sibling.cube()) == Answer::Unsat
                && own.all(|&literal| self.solver(level - 1).failed(self.system.next(literal)))
            {
                self.bump_activity(sibling.cube());
                self.add_lemma(level, sibling);
                misses = 0;
            } else if misses == MOST_MISSES {
                break;
            } else {
                misses += 1;
            }
        }
    }

    /// `Unsat` if `cube` is blocked at `level`. A lemma need not be the shortest, so a hard query is
    /// given up, and so are all the later ones for the same obligation.
    fn try_block(&mut self, level: usize, cube: &[Signal]) -> Answer {
        if self.met_hard_query {
            return Answer::Unknown;
        }
        let answer =
            self.find_step(level - 1, cube, true, LEAST_PATIENCE.max(self.context.meter.work() / 16));
        self.met_hard_query = answer == Answer::Unknown;
        answer
    }

    fn generalise(&mut self, level: usize, mut cube: Vec<Signal>) -> Vec<Signal> {
        self.rng.shuffle(&mut cube);
        cube.sort_by(|&a, &b| self.rank(a).total_cmp(&self.rank(b)));
        let whole = Lemma::excluding(cube.clone(), Origin::Induction);
        if let Some(parent) = self.frames.at(level - 1).iter().find(|lemma| lemma.subsumes(&whole)) {
            cube.sort_by_key(|signal| parent.cube().contains(signal));
        }
        let mut kept = Vec::new();
        while let Some(&dropped) = cube.iter().find(|signal| !kept.contains(*signal)) {
            let smaller = cube.iter().copied().filter(|&signal| signal != dropped).collect();
            match self.shrink_until_blocked(level, smaller, &kept) {
                Some(blocked) => cube = blocked,
                None => kept.push(dropped),
            }
        }
        self.bump_activity(&cube);
        cube
    }

    /// A blocked part of `cube` with all of `kept` in it: Bradley's `down`.
    fn shrink_until_blocked(
        &mut self,
        level: usize,
        mut cube: Vec<Signal>,
        kept: &[Signal],
    ) -> Option<Vec<Signal>> {
        while self.system.excludes_initial(&cube) {
            match self.try_block(level, &cube) {
                Answer::Unsat => return Some(self.core(level - 1, &cube)),
                Answer::Unknown => break,
                Answer::Sat => {}
            }
            let solver = self.solver(level - 1);
            let (agreeing, differing): (Vec<Signal>, Vec<Signal>) =
                cube.iter().partition(|&&signal| solver.value(signal) != Some(false));
            if differing.iter().any(|signal| kept.contains(signal)) {
                break;
            }
            cube = agreeing;
        }
        None
    }
}
