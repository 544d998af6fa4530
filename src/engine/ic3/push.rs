//! Pushing: moves each lemma to the highest frame in which it holds.

use super::Ic3;
use crate::base::tuning::engine::push::*;
use crate::circuit::Signal;
use crate::circuit::cnf::Encoder;
use crate::engine::frames::{FOREVER, Lemma, Origin};
use crate::sat::Answer;

impl Ic3<'_> {
    /// Gives a level whose formula equals the next one, and so is an inductive invariant.
    pub fn push_lemmas(&mut self) -> Option<usize> {
        let top = self.frames.top();
        for level in self.lowest_changed.min(top - 1).max(1)..top {
            let mut lemmas = self.frames.at(level).to_vec();
            lemmas.sort_by_key(|lemma| lemma.cube().len());
            for lemma in lemmas {
                if self.frames.at(level).iter().any(|kept| lemma.subsumes(kept)) {
                    self.push(level, &lemma);
                }
            }
            if self.frames.at(level).is_empty() {
                return Some(level);
            }
        }
        self.lowest_changed = top;
        None
    }

    fn push(&mut self, level: usize, lemma: &Lemma) {
        self.context.meter.tick(400);
        if self.obstacles.stands(level, lemma) {
            return;
        }
        match self.find_step(level, lemma.cube(), false, PUSH_BUDGET.max(self.context.meter.work() / 8)) {
            Answer::Unsat => {
                let core = self.core(level, lemma.cube());
                self.add_lemma(level + 1, Lemma::excluding(core, lemma.origin));
            }
            Answer::Sat => {
                let solver = &self.solvers[level].as_ref().expect("it was asked").encoder;
                self.context.meter.tick(self.obstacles.record(level, lemma, solver));
            }
            Answer::Unknown => {}
        }
    }

    /// Moves the largest inductive part of the last frame to `FOREVER`. A guess that is false only
    /// after many steps keeps neighbouring frames apart, so a proof cannot wait for them to meet.
    pub fn promote_inductive(&mut self) {
        self.promote(self.frames.at(self.frames.top()).to_vec());
    }

    /// Takes over the largest inductive part of `seeds`. Says whether that excludes every failure.
    pub fn adopt(&mut self, seeds: &[Vec<Signal>]) -> bool {
        if seeds.is_empty() {
            return false;
        }
        self.system.prime(&seeds.concat());
        let excluded = |clause: &Vec<Signal>| {
            Lemma::excluding(clause.iter().map(|&signal| !signal).collect(), Origin::Guess)
        };
        let mut lemmas: Vec<Lemma> = seeds.iter().map(excluded).collect();
        // Level 0 assumes the axioms, so a seed that they alone imply there is as good as any.
        lemmas.retain(|lemma| {
            self.system.excludes_initial(lemma.cube())
                || self.query(0, lemma.cube(), &[], SEED_BUDGET) == Answer::Unsat
        });
        self.promote(lemmas);
        self.query(FOREVER, &[self.failure], &[], SEED_BUDGET) == Answer::Unsat
    }

    /// Houdini's method on `lemmas`, which hold in the initial states.
    fn promote(&mut self, mut lemmas: Vec<Lemma>) {
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, lemmas.len()) > lemmas.len() && !lemmas.is_empty() {
            let mapping = &self.system.mapping;
            let mut encoder = self
                .load(Encoder::new(self.context.problem.settings.backend.short(self.context.meter)), FOREVER);
            encoder.add_clause(mapping, &[self.step]);
            lemmas.iter().for_each(|lemma| encoder.add_clause(mapping, &lemma.clause()));
            lemmas.retain(|lemma| {
                let next: Vec<Signal> = lemma.cube().iter().map(|&signal| self.system.next(signal)).collect();
                let [relation] = next[..] else {
                    return encoder.query(mapping, &next, &[], PUSH_BUDGET) == Answer::Unsat;
                };
                self.system.circuit.aig.split(&[!relation]).into_iter().all(|part| {
                    let broken: Vec<Signal> = part.iter().map(|&literal| !literal).collect();
                    let holds = encoder.query(mapping, &broken, &[], PUSH_BUDGET) == Answer::Unsat;
                    if holds && part != [!relation] {
                        encoder.add_clause(mapping, &part);
                    }
                    holds
                })
            });
        }
        lemmas.into_iter().for_each(|lemma| self.add_lemma(FOREVER, lemma));
    }
}
