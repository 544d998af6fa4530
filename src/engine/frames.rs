//! The boundary formulas H_1, H_2, …, as `pc-lor` and `lor-ic` both keep them. H_0 is I.
//!
//! A clause is stored once, at the highest level that has it, and belongs to every formula up to
//! that level. So H_{j-1} implies H_j, the fourth CO condition, by construction.

use super::FrameStats;
use crate::circuit::Signal;

pub use crate::base::tuning::engine::frames::FOREVER;

/// How a clause was first derived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Pqe,
    Guess,
    Induction,
}

/// A clause, kept as the cube of states that it excludes.
#[derive(Clone, Debug)]
pub struct Lemma {
    /// Sorted.
    cube: Vec<Signal>,
    /// A hash of the literals, to refute most subsumptions at once.
    signature: u64,
    pub origin: Origin,
}

impl Lemma {
    pub fn excluding(mut cube: Vec<Signal>, origin: Origin) -> Self {
        cube.sort_unstable();
        cube.dedup();
        let hash = |signal: &Signal| 1 << ((signal.code() as u32).wrapping_mul(0x9e37_79b9) >> 26);
        Self { signature: cube.iter().map(hash).fold(0, |all, bit: u64| all | bit), cube, origin }
    }

    pub fn cube(&self) -> &[Signal] {
        &self.cube
    }

    pub fn clause(&self) -> Vec<Signal> {
        self.cube.iter().map(|&signal| !signal).collect()
    }

    /// Whether this clause is part of `other`, and so implies it.
    pub fn subsumes(&self, other: &Self) -> bool {
        let mut rest = other.cube.iter();
        self.signature & !other.signature == 0
            && self.cube.iter().all(|signal| rest.find(|&other| other >= signal) == Some(signal))
    }
}

#[derive(Clone, Debug)]
pub struct Frames {
    /// Level 0 stays empty.
    levels: Vec<Vec<Lemma>>,
    forever: Vec<Lemma>,
    /// By level: the counts of relaxations and PQE calls.
    effort: Vec<FrameStats>,
}

impl Default for Frames {
    fn default() -> Self {
        Self { levels: vec![Vec::new()], forever: Vec::new(), effort: vec![FrameStats::default()] }
    }
}

impl Frames {
    /// The index of the last formula.
    pub fn top(&self) -> usize {
        self.levels.len() - 1
    }

    /// Starts a new last formula, as the constant 1.
    pub fn open(&mut self) {
        self.levels.push(Vec::new());
        self.effort.push(FrameStats::default());
    }

    /// The clauses that H_level has and the next formula lacks.
    pub fn at(&self, level: usize) -> &[Lemma] {
        self.levels.get(level).unwrap_or(&self.forever)
    }

    /// All the clauses of H_level.
    pub fn formula(&self, level: usize) -> impl Iterator<Item = &Lemma> {
        self.levels.iter().skip(level).flatten().chain(&self.forever)
    }

    /// The highest level, from `lowest` up, with a clause that subsumes `lemma`.
    pub fn level_of(&self, lemma: &Lemma, lowest: usize) -> Option<usize> {
        let levels = std::iter::once(FOREVER).chain((lowest..self.levels.len()).rev());
        levels.into_iter().find(|&level| self.at(level).iter().any(|known| known.subsumes(lemma)))
    }

    /// Adds `lemma` to H_1, …, H_level, and drops what it subsumes there.
    /// Gives the highest level that had the very same clause, or 0.
    pub fn add(&mut self, level: usize, lemma: Lemma) -> usize {
        let mut known_up_to = 0;
        for lower in (1..=level.min(self.top())).rev() {
            self.levels[lower].retain(|known| {
                let subsumed = lemma.subsumes(known);
                if subsumed && known.cube.len() == lemma.cube.len() {
                    known_up_to = lower;
                }
                !subsumed
            });
            if known_up_to > 0 {
                break;
            }
        }
        self.levels.get_mut(level).unwrap_or(&mut self.forever).push(lemma);
        known_up_to
    }

    /// For an engine to count its relaxations and PQE calls in.
    pub fn effort(&mut self, level: usize) -> &mut FrameStats {
        &mut self.effort[level]
    }

    /// The figures of H_1, H_2, ….
    pub fn stats(&self) -> Vec<FrameStats> {
        let mut counts = [0; 3];
        self.forever.iter().for_each(|lemma| counts[lemma.origin as usize] += 1);
        let mut stats = self.effort.split_at(1).1.to_vec();
        for (lemmas, stats) in self.levels[1..].iter().zip(&mut stats).rev() {
            lemmas.iter().for_each(|lemma| counts[lemma.origin as usize] += 1);
            [stats.from_pqe, stats.from_guess, stats.from_induction] = counts;
        }
        stats
    }
}
