//! The evidence for a PASS.

use super::Signal;

/// A formula over the signals of one circuit, which may read inputs as well as latches.
///
/// It is the conjunction of `equalities`, `clauses`, and the negated bad signals of `properties`.
/// It claims to be k-inductive for k = `depth`, with the constraints assumed at every step, the
/// last included: it holds in the first k steps of every run, and after any k steps in which it holds.
#[derive(Clone, Debug)]
pub struct Invariant {
    pub depth: usize,
    /// Indices into the circuit's bad signals.
    pub properties: Vec<usize>,
    /// Pairs of equal signals.
    pub equalities: Vec<(Signal, Signal)>,
    pub clauses: Vec<Vec<Signal>>,
    /// Tautologies, each an easy step from those before it. They are no part of the formula, and a
    /// checker may prove them first.
    pub hints: Vec<Vec<Signal>>,
    /// Word-level Verilog expressions, in the design's names, for signals that stand for relations.
    pub labels: Vec<(Signal, Expression)>,
}

impl Invariant {
    /// Conjoins `other`, which may rest on this one.
    pub fn absorb(&mut self, mut other: Self) {
        self.depth = self.depth.max(other.depth);
        self.properties.append(&mut other.properties);
        self.properties.sort_unstable();
        self.properties.dedup();
        self.clauses.append(&mut other.clauses);
        self.hints.append(&mut other.hints);
        self.labels.append(&mut other.labels);
    }
}

impl Default for Invariant {
    /// The constant 1.
    fn default() -> Self {
        Self {
            depth: 1,
            properties: Vec::new(),
            equalities: Vec::new(),
            clauses: Vec::new(),
            hints: Vec::new(),
            labels: Vec::new(),
        }
    }
}

/// Verilog text with the design's names kept apart, so that a writer can escape or prefix them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expression(pub Vec<Piece>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    Text(String),
    /// An index into the circuit's words.
    Word(usize),
}
