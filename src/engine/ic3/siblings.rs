//! Siblings of a lemma: the same clause at other bits of the same words.
//!
//! A data path needs one lemma for each bit, and finding each takes dozens of queries. Once two lemmas
//! differ only by a shift along their words, or one compares a bit of two words, the other shifts are
//! tried, at one query each.

use crate::base::tuning::engine::siblings::*;
use crate::circuit::{Circuit, Signal, WordKind};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A literal of a word's bit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bit {
    word: usize,
    index: usize,
    negated: bool,
}

#[derive(Default)]
pub struct Siblings {
    words: Vec<Vec<Option<Signal>>>,
    /// By node: the bit whose value it is.
    bits: FxHashMap<usize, Bit>,
    /// Sorted cubes, the latest first.
    recent: VecDeque<Vec<Signal>>,
}

impl Siblings {
    pub fn new(circuit: &Circuit) -> Self {
        let mut siblings = Self::default();
        let is_state = |kind| matches!(kind, WordKind::Register | WordKind::Cell);
        for word in circuit.words.iter().filter(|word| is_state(word.kind) && word.bits.len() >= NARROWEST) {
            let live: Vec<_> = word.bits.iter().map(|bit| bit.filter(|bit| !bit.is_constant())).collect();
            for (index, bit) in live.iter().enumerate().filter_map(|(index, bit)| Some((index, (*bit)?))) {
                let place = Bit { word: siblings.words.len(), index, negated: bit.is_negated() };
                siblings.bits.entry(bit.node()).or_insert(place);
            }
            siblings.words.push(live);
        }
        siblings
    }

    fn bit(&self, literal: Signal) -> Option<Bit> {
        self.bits.get(&literal.node()).map(|&bit| Bit { negated: bit.negated != literal.is_negated(), ..bit })
    }

    /// The literals of `cube` that `other` lacks, if all are bits of words.
    fn own_bits(&self, cube: &[Signal], other: &[Signal]) -> Option<Vec<Bit>> {
        let own = cube.iter().filter(|literal| other.binary_search(literal).is_err());
        let mut bits: Vec<Bit> = own.map(|&literal| self.bit(literal)).collect::<Option<_>>()?;
        bits.sort_unstable();
        Some(bits)
    }

    fn literal(&self, bit: Bit, shift: isize) -> Option<Signal> {
        Some((*self.words[bit.word].get(bit.index.checked_add_signed(shift)?)?)? ^ bit.negated)
    }

    /// The literals of `cube` at one index of different words, if there are just two such.
    fn facing_bits(&self, cube: &[Signal]) -> Option<Vec<Bit>> {
        let bits: Vec<Bit> = cube.iter().filter_map(|&literal| self.bit(literal)).collect();
        let faces = |a: &Bit, b: &Bit| {
            a.word != b.word && a.index == b.index && self.words[a.word].len() == self.words[b.word].len()
        };
        let facing: Vec<Bit> = bits.iter().copied().filter(|a| bits.iter().any(|b| faces(a, b))).collect();
        (facing.len() == 2).then_some(facing)
    }

    /// Remembers the sorted `cube`. If some of its bits are likely to stand for whole words, gives two
    /// lists of cubes, nearest first: with those bits shifted, and with them negated as well.
    pub fn of(&mut self, cube: &[Signal]) -> [Vec<Vec<Signal>>; 2] {
        let moving = |other: &Vec<Signal>| {
            let (own, others) = (self.own_bits(cube, other)?, self.own_bits(other, cube)?);
            let shift = others.first()?.index as isize - own[0].index as isize;
            let is_shifted = |(&bit, &other): (&Bit, &Bit)| {
                other == Bit { index: bit.index.wrapping_add_signed(shift), ..bit }
            };
            own.iter().zip(&others).all(is_shifted).then_some(own)
        };
        let moving = self.recent.iter().filter(|other| other.len() == cube.len()).find_map(moving);
        self.recent.truncate(REMEMBERED);
        self.recent.push_front(cube.to_vec());
        let Some(moving) = moving.or_else(|| self.facing_bits(cube)) else { return Default::default() };
        let moved = |shift| moving.iter().map(|&bit| self.literal(bit, shift)).collect::<Option<Vec<_>>>();
        let (own, width) = (moved(0).unwrap_or_default(), self.words[moving[0].word].len() as isize);
        let fixed: Vec<Signal> = cube.iter().copied().filter(|literal| !own.contains(literal)).collect();
        let shifts = [0].into_iter().chain((1..width).flat_map(|distance| [distance, -distance]));
        [false, true].map(|negated| {
            let sibling = |moved: Vec<Signal>| {
                let mut sibling: Vec<Signal> =
                    moved.iter().map(|&bit| bit ^ negated).chain(fixed.clone()).collect();
                sibling.sort_unstable();
                sibling.is_sorted_by(|a, b| a.node() < b.node()).then_some(sibling)
            };
            shifts.clone().take(MOST_SHIFTS).filter_map(moved).filter_map(sibling).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Word;

    /// Two words of six bits, and a flag.
    fn registers() -> (Siblings, [Vec<Signal>; 2], Signal) {
        let mut circuit = Circuit::default();
        let words = [(); 2].map(|()| (0..6).map(|_| circuit.add_latch(None)).collect::<Vec<_>>());
        for bits in &words {
            let bits = bits.iter().copied().map(Some).collect();
            circuit.words.push(Word { name: None, kind: WordKind::Register, bits });
        }
        let flag = circuit.add_latch(None);
        (Siblings::new(&circuit), words, flag)
    }

    #[test]
    fn a_comparison_of_two_bits_stands_for_one_of_the_words() {
        let (mut siblings, [a, b], flag) = registers();
        let [shifted, negated] = siblings.of(&[a[1], !b[1], flag]);
        assert_eq!(shifted, [1, 2, 0, 3, 4, 5].map(|at| vec![a[at], !b[at], flag]));
        assert_eq!(negated, [1, 2, 0, 3, 4, 5].map(|at| vec![!a[at], b[at], flag]));
    }

    #[test]
    fn any_other_shape_must_be_seen_twice_and_its_common_part_stays() {
        let (mut siblings, [a, b], _) = registers();
        assert!(siblings.of(&[a[0], a[2], !b[5]])[0].is_empty());
        assert!(siblings.of(&[a[1], !a[3], !b[5]])[0].is_empty());
        let [shifted, _] = siblings.of(&[a[1], a[3], !b[5]]);
        assert_eq!(shifted, [1, 2, 0, 3].map(|at| vec![a[at], a[at + 2], !b[5]]));
    }
}
