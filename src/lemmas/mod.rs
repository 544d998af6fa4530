//! Lemmas over stable names, to be tried at another instance or in another run.
//!
//! Whatever comes out of here is a guess. It counts once it has passed the same check as any proof.

pub mod cache;
mod names;
mod template;

pub use names::{Names, rename};
pub use template::Template;

use crate::circuit::{Aig, Copier, Expression, Invariant, Piece, Signal};
use crate::engine::Finding;

/// Clauses over the signals of one graph, with the text of those that are relations.
#[derive(Clone, Debug, Default)]
pub struct Lemmas {
    pub invariant: Invariant,
    pub findings: Vec<(Signal, Finding)>,
}

impl Lemmas {
    /// The one lemma `signal`.
    pub fn single(signal: Signal, text: String, label: Option<Expression>) -> Self {
        let labels = label.map(|label| (signal, label)).into_iter().collect();
        Self {
            invariant: Invariant { clauses: vec![vec![signal]], labels, ..Invariant::default() },
            findings: vec![(signal, Finding { boundary: String::new(), text, crosses: true })],
        }
    }

    pub fn signals(&self) -> impl Iterator<Item = Signal> {
        self.invariant.clauses.iter().chain(&self.invariant.hints).flatten().copied()
    }

    /// The same in another graph. What reads a leaf or names a word that has no image there is left out.
    pub fn copy(
        &self,
        copier: &mut Copier,
        from: &Aig,
        to: &mut Aig,
        word: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        copier.extend(from, to, self.signals());
        let copy = |clauses: &[Vec<Signal>]| -> Vec<Vec<Signal>> {
            clauses
                .iter()
                .filter_map(|clause| clause.iter().map(|&signal| copier.get(signal)).collect())
                .collect()
        };
        let piece = |piece: &Piece| match *piece {
            Piece::Word(index) => word(index).map(Piece::Word),
            _ => Some(piece.clone()),
        };
        let label = |(signal, label): &(Signal, Expression)| {
            Some((copier.get(*signal)?, Expression(label.0.iter().map(piece).collect::<Option<_>>()?)))
        };
        let Invariant { depth, clauses, hints, labels, .. } = &self.invariant;
        let labels = labels.iter().filter_map(label).collect();
        Self {
            invariant: Invariant {
                depth: *depth,
                clauses: copy(clauses),
                hints: copy(hints),
                labels,
                ..Invariant::default()
            },
            findings: self
                .findings
                .iter()
                .filter_map(|(signal, text)| Some((copier.get(*signal)?, text.clone())))
                .collect(),
        }
    }

    /// Conjoins `other`.
    pub fn absorb(&mut self, mut other: Self) {
        self.invariant.absorb(other.invariant);
        self.findings.append(&mut other.findings);
    }

    /// Takes from `other` the text of the relations that are lemmas here too.
    pub fn take_text(&mut self, other: &Self) {
        let mut missing: rustc_hash::FxHashSet<Signal> = self.signals().collect();
        self.findings.iter().for_each(|(signal, _)| _ = missing.remove(signal));
        let labels = other.invariant.labels.iter().filter(|(signal, _)| missing.contains(signal));
        self.invariant.labels.extend(labels.cloned());
        self.findings.extend(other.findings.iter().filter(|(signal, _)| missing.remove(signal)).cloned());
    }
}
