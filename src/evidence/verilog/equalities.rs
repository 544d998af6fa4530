//! Finds the equalities of an invariant, and joins those of neighbouring bits into one line.

use super::names::{Bit, Names};
use crate::circuit::{Invariant, Signal};
use rustc_hash::FxHashSet;

type Pair = (Signal, Signal);

/// The equalities, those that are written as clauses included, and the remaining clauses.
/// A constant comes second in its pair.
pub fn separate(invariant: &Invariant) -> (Vec<Pair>, Vec<&[Signal]>) {
    let ordered = |a: Signal, b: Signal| (a.max(b), a.min(b));
    let clauses = || invariant.clauses.iter().map(Vec::as_slice);
    let binary: FxHashSet<Pair> =
        clauses().filter(|clause| clause.len() == 2).map(|c| ordered(c[0], c[1])).collect();
    let mut pairs: Vec<Pair> = invariant.equalities.iter().map(|&(a, b)| ordered(a, b)).collect();
    let mut rest = Vec::new();
    for clause in clauses() {
        match *clause {
            [only] => pairs.push(ordered(only, Signal::TRUE)),
            [a, b] if binary.contains(&ordered(!a, !b)) => pairs.push(ordered(a, !b)),
            _ => rest.push(clause),
        }
    }
    let mut pairs: Vec<Pair> = pairs.into_iter().map(|(a, b)| (a.positive(), b ^ a.is_negated())).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs.retain(|(a, b)| a != b);
    (pairs, rest)
}

/// One bit of a word, and what it equals. The order puts the bits of one line next to each other.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct BitEquality {
    word: usize,
    /// The other word, how much higher its bit is, and whether it is inverted. `None` for a constant.
    other: Option<(usize, isize, bool)>,
    index: usize,
    /// The constant.
    value: bool,
}

impl BitEquality {
    fn of(names: &Names, (a, b): Pair) -> Option<Self> {
        let Bit { word, index, negated } = names.bit_of(a)?;
        if b.is_constant() {
            return Some(Self { word, other: None, index, value: (b == Signal::TRUE) != negated });
        }
        let other = names.bit_of(b)?;
        let [(word, index), (other_word, other_index)] = {
            let (this, that) = ((word, index), (other.word, other.index));
            [this.min(that), this.max(that)]
        };
        let other = Some((other_word, other_index as isize - index as isize, negated != other.negated));
        Some(Self { word, other, index, value: false })
    }
}

/// A line for each run of equalities between bits of words, and the pairs that are of another kind.
pub fn join_words(mut pairs: Vec<Pair>, names: &mut Names) -> (Vec<String>, Vec<Pair>) {
    let mut bits = Vec::new();
    pairs.retain(|&pair| BitEquality::of(names, pair).map(|bit| bits.push(bit)).is_none());
    bits.sort_unstable();
    let runs = bits.chunk_by(|a, b| (a.word, a.other, a.index + 1) == (b.word, b.other, b.index));
    (runs.map(|run| line(run, names)).collect(), pairs)
}

fn line(run: &[BitEquality], names: &mut Names) -> String {
    let BitEquality { word, other, index, .. } = run[0];
    let right = match other {
        Some((word, offset, inverted)) => {
            let range = names.range(word, index.wrapping_add_signed(offset), run.len());
            if inverted { format!("~{range}") } else { range }
        }
        None => {
            let digits: String = run.iter().rev().map(|bit| if bit.value { '1' } else { '0' }).collect();
            format!("{}'b{digits}", run.len())
        }
    };
    format!("{} == {right}", names.range(word, index, run.len()).trim_end())
}
