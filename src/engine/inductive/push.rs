//! Pushing: moves each lemma to the highest frame in which it holds.

use super::{Inductive, knob};
use crate::engine::frames::Lemma;

impl Inductive<'_> {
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
        for attempt in (0..=knob("ctp", 0)).rev() {
            if self.is_blocked(level, lemma.cube(), false) {
                let core = self.core(level, lemma.cube());
                return self.add_lemma(level + 1, Lemma::excluding(core, lemma.origin));
            }
            if attempt == 0 {
                return;
            }
            let (lifted, atoms) = self.predecessor(level, lemma.cube());
            if !self.block_briefly(level, lifted.latches, atoms, &mut 1) {
                return;
            }
        }
    }
}
