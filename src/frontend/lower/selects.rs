//! Reads and writes of a part of a word. What lies outside the word reads as `x`, and a write there is lost.

use super::cells::{Cells, X, ZERO, integer, known, number, resized};
use crate::frontend::rtlil::{Bit, Signal};

/// The indices of an array, and the width of an element.
#[derive(Clone, Copy)]
pub struct Dimension {
    pub left: i64,
    pub right: i64,
    pub stride: usize,
}

#[derive(Clone)]
pub enum Select {
    /// Some bits, from `low` up.
    Bits { low: i64, width: usize },
    /// The element at `index`.
    Element { of: Dimension, index: Signal, signed: bool },
    /// The `count` elements from `index + offset` up.
    Window { of: Dimension, index: Signal, signed: bool, offset: i64, count: usize },
}

impl Dimension {
    pub fn lowest(self) -> i64 {
        self.left.min(self.right)
    }

    pub fn highest(self) -> i64 {
        self.left.max(self.right)
    }

    pub fn count(self) -> usize {
        self.left.abs_diff(self.right) as usize + 1
    }

    /// The lowest bit of the `count` elements from `index` up.
    pub fn low(self, index: i64, count: usize) -> i64 {
        let position = if self.left >= self.right {
            index - self.right
        } else {
            self.right - (index + count as i64 - 1)
        };
        position.saturating_mul(self.stride as i64).clamp(i64::MIN / 2, i64::MAX / 2)
    }

    /// The bits of an index that tell the elements apart.
    fn index_bits(self) -> usize {
        self.count().next_power_of_two().ilog2() as usize
    }

    /// Puts elements in the order of their indices, and back.
    fn ordered(self, bits: &[Bit]) -> Signal {
        if self.left >= self.right {
            bits.to_vec()
        } else {
            bits.chunks(self.stride).rev().flatten().copied().collect()
        }
    }
}

impl Select {
    pub fn width(&self) -> usize {
        match *self {
            Self::Bits { width, .. } => width,
            Self::Element { of, .. } => of.stride,
            Self::Window { of, count, .. } => of.stride * count,
        }
    }

    /// Its lowest bit, if that is constant.
    pub fn constant_low(&self) -> Option<i64> {
        match self {
            Self::Bits { low, .. } => Some(*low),
            Self::Element { of, index, signed } => Some(of.low(integer(index, *signed)?, 1)),
            Self::Window { of, index, signed, offset, count } => {
                Some(of.low(integer(index, *signed)? + offset, *count))
            }
        }
    }
}

/// `width` of `bits` from `low` up, with `fill` for those that it lacks.
pub fn cut(bits: &[Bit], low: i64, width: usize, fill: Bit) -> Signal {
    let at = |index: i64| usize::try_from(index).ok().and_then(|index| bits.get(index)).copied();
    (low..low + width as i64).map(|index| at(index).unwrap_or(fill)).collect()
}

/// How far a window lies above a place that is never above it, and whether it meets the array at all.
struct Shift {
    amount: Signal,
    /// The bit of the array at which a window of the amount 0 starts.
    low: i64,
    meets: Bit,
}

impl Cells {
    pub fn select(&mut self, word: &[Bit], select: &Select) -> Signal {
        let mut plain = select.clone();
        let (Select::Element { index, .. } | Select::Window { index, .. }) = &mut plain else {
            return self.select_by_known(word, select);
        };
        let written = std::mem::take(index);
        *index = self.untainted(&written);
        let value = self.select_by_known(word, &plain);
        self.tainted(value, &written)
    }

    fn select_by_known(&mut self, word: &[Bit], select: &Select) -> Signal {
        let width = select.width();
        let (value, is_inside) = match (select.constant_low(), select) {
            (Some(low), _) | (None, &Select::Bits { low, .. }) => return cut(word, low, width, X),
            (None, Select::Element { of, index, signed }) => {
                let (bits, ordered) = (of.index_bits(), of.ordered(word));
                let mut level: Vec<Option<Signal>> = vec![None; 1 << bits];
                for (at, element) in (of.lowest()..).zip(ordered.chunks(width)) {
                    level[at.rem_euclid(1 << bits) as usize] = Some(element.to_vec());
                }
                for bit in resized(index.clone(), bits, *signed) {
                    let choose = |pair: &mut [Option<Signal>]| match (pair[0].take(), pair[1].take()) {
                        (Some(even), Some(odd)) => Some(self.mux(bit, &odd, &even)),
                        (even, odd) => even.or(odd),
                    };
                    level = level.chunks_mut(2).map(choose).collect();
                }
                (
                    level.swap_remove(0).unwrap_or_default(),
                    self.within(index, *signed, of.lowest(), of.highest()),
                )
            }
            (None, Select::Window { of, .. }) => {
                let Shift { amount, low, meets } = self.shift_of(select);
                let reach = |bits: &[Bit]| -> usize {
                    bits.iter().enumerate().filter(|it| *it.1 != ZERO).map(|(bit, _)| of.stride << bit).sum()
                };
                let mut value = cut(&of.ordered(word), low, width + reach(&amount), X);
                for (bit, &set) in amount.iter().enumerate().rev().filter(|it| *it.1 != ZERO) {
                    let kept = width + reach(&amount[..bit]);
                    value = self.mux(set, &value[of.stride << bit..][..kept], &value[..kept]);
                }
                (of.ordered(&value), meets)
            }
        };
        self.mux(is_inside, &value, &vec![X; width])
    }

    /// A value and a mask for a whole word of `width` bits that write `value` to `select`, where `mask` is 1.
    pub fn spread(&mut self, value: &[Bit], mask: &[Bit], select: &Select, width: usize) -> (Signal, Signal) {
        match (select.constant_low(), select) {
            (Some(low), _) | (None, &Select::Bits { low, .. }) => {
                (cut(value, -low, width, ZERO), cut(mask, -low, width, ZERO))
            }
            (None, Select::Element { of, index, signed }) => {
                let (bits, mut masks) = (of.index_bits(), Vec::with_capacity(width));
                let is_inside = self.within(index, *signed, of.lowest(), of.highest());
                let index = resized(index.clone(), bits, *signed);
                for at in of.lowest()..=of.highest() {
                    let chosen = self.equal(&index, &number(at, bits));
                    let chosen = self.and(is_inside, chosen);
                    masks.extend(self.gated(mask, chosen));
                }
                (value.repeat(of.count()), of.ordered(&masks))
            }
            (None, Select::Window { of, .. }) => {
                let Shift { amount, low, meets } = self.shift_of(select);
                let (mut value, mut mask) = (of.ordered(value), self.gated(&of.ordered(mask), meets));
                for (bit, &set) in amount.iter().enumerate().filter(|it| *it.1 != ZERO) {
                    let (distance, length) = ((of.stride << bit) as i64, value.len() + (of.stride << bit));
                    let [masks, values] =
                        [&mask, &value].map(|bits| [-distance, 0].map(|low| cut(bits, low, length, ZERO)));
                    // A bit that only one side writes needs no multiplexer.
                    let side = |own: usize| -> Signal {
                        (0..length)
                            .map(|at| values[if masks[own][at] == ZERO { 1 - own } else { own }][at])
                            .collect()
                    };
                    value = self.mux(set, &side(0), &side(1));
                    mask = masks[0].iter().zip(&masks[1]).map(|(&a, &b)| self.choose(set, a, b)).collect();
                }
                (of.ordered(&cut(&value, -low, width, ZERO)), of.ordered(&cut(&mask, -low, width, ZERO)))
            }
        }
    }

    /// `mask` where `condition` is 1, with one gate for each run of equal bits.
    pub fn gated(&mut self, mask: &[Bit], condition: Bit) -> Signal {
        mask.chunk_by(|a, b| a == b).flat_map(|run| vec![self.and(run[0], condition); run.len()]).collect()
    }

    fn shift_of(&mut self, window: &Select) -> Shift {
        let Select::Window { of, index, signed, offset, count } = window else {
            unreachable!("it is a window")
        };
        let (mut first, last) = (of.lowest() - offset - (*count as i64 - 1), of.highest() - offset);
        let meets = self.within(index, *signed, first, last);
        if !signed || index.last() == Some(&ZERO) {
            first = first.max(0);
        }
        // A base that the constant low bits of the index do not reach leaves those bits constant.
        let fixed = index.iter().take(32).take_while(|&&bit| known(bit).is_some()).count();
        let base = if (0..=of.count() as i64).contains(&first) { 0 } else { first >> fixed << fixed };
        let bits = ((last - base).max(0) as u64 + 1).next_power_of_two().ilog2() as usize;
        let amount = self.subtract(&resized(index.clone(), bits, *signed), &number(base, bits));
        Shift { amount, low: (base + offset - of.lowest()) * of.stride as i64, meets }
    }
}
