//! Sums, products, shifts and orders, folded as far as their constant bits allow.

use super::cells::{Cells, ONE, Op, X, ZERO, constant, integer, is_unknown, known, number, resized};
use crate::frontend::rtlil::{Bit, Signal};
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{One, Signed, Zero};

/// The value of `bits`, if all are known.
pub fn value(bits: &[Bit], signed: bool) -> Option<BigInt> {
    let mut bytes = vec![0u8; bits.len().div_ceil(8)];
    for (index, &bit) in bits.iter().enumerate() {
        bytes[index / 8] |= u8::from(known(bit)?) << (index % 8);
    }
    let value = BigInt::from_bytes_le(Sign::Plus, &bytes);
    Some(if signed && bits.last() == Some(&ONE) { value - (BigInt::one() << bits.len()) } else { value })
}

pub fn bits_of(value: &BigInt, width: usize) -> Signal {
    let bytes = value.to_signed_bytes_le();
    let bit =
        |index: usize| bytes.get(index / 8).map_or(value.is_negative(), |byte| byte >> (index % 8) & 1 == 1);
    (0..width).map(|index| constant(bit(index))).collect()
}

/// Without the zeros at its top.
pub fn significant(bits: &[Bit]) -> &[Bit] {
    &bits[..bits.iter().rposition(|&bit| bit != ZERO).map_or(0, |top| top + 1)]
}

/// The exponent, if `bits` are a power of two.
fn logarithm(bits: &[Bit]) -> Option<usize> {
    let (&top, rest) = significant(bits).split_last()?;
    (top == ONE && rest.iter().all(|&bit| bit == ZERO)).then_some(rest.len())
}

impl Cells {
    /// The least and the greatest unsigned value of `bits`, as far as 62 bits tell.
    pub fn range(&self, bits: &[Bit]) -> Option<(u64, u64)> {
        let bits = Some(significant(bits)).filter(|bits| bits.len() < 62)?;
        if let Some(&Bit::Wire(wire, 0)) = bits.first()
            && let Some(&range) = self.ranges.get(&wire)
            && bits.iter().copied().eq((0..self.wires[wire as usize].width).map(|bit| Bit::Wire(wire, bit)))
        {
            return Some(range);
        }
        let with = |open: bool| {
            bits.iter().rev().fold(0, |high, &bit| 2 * high + u64::from(known(bit).unwrap_or(open)))
        };
        Some((with(false), with(true)))
    }

    pub fn add(&mut self, a: &[Bit], b: &[Bit]) -> Signal {
        if let Some((a_value, b_value)) = value(a, false).zip(value(b, false)) {
            return bits_of(&(a_value + b_value), a.len());
        }
        // The lowest bits have no carry while one of the two is 0.
        let plain = a.iter().zip(b).take_while(|(a, b)| **a == ZERO || **b == ZERO).count();
        if plain == a.len() {
            return self.bitwise(Op::Or, a, b);
        }
        let sum = self.range(a).zip(self.range(b)).map(|(a, b)| (a.0 + b.0, a.1 + b.1));
        let sum = sum.filter(|sum| (sum.1.ilog2() as usize) < a.len());
        let width = sum.map_or(a.len(), |sum| sum.1.ilog2() as usize + 1);
        let low =
            a.iter().zip(b).take(plain).take_while(|(a, b)| known(**a).and(known(**b)).is_some()).count();
        let mut result = self.bitwise(Op::Or, &a[..low], &b[..low]);
        result.extend(self.node(Op::Add, vec![a[low..width].to_vec(), b[low..width].to_vec()], width - low));
        if let (Bit::Wire(wire, _), Some(sum), 0) = (result[low], sum, low) {
            self.ranges.insert(wire, sum);
        }
        resized(result, a.len(), false)
    }

    pub fn subtract(&mut self, a: &[Bit], b: &[Bit]) -> Signal {
        if let Some((a_value, b_value)) = value(a, false).zip(value(b, false)) {
            return bits_of(&(a_value - b_value), a.len());
        }
        if significant(b).is_empty() {
            return self.bitwise(Op::Or, a, b);
        }
        let has_no_borrow = |(a, b): &(&Bit, &Bit)| matches!((**a, **b), (ZERO | ONE, ZERO) | (ONE, ONE));
        let low = a.iter().zip(b).take_while(has_no_borrow).count();
        let mut result = self.bitwise(Op::Xor, &a[..low], &b[..low]);
        let difference =
            self.range(a).zip(self.range(b)).and_then(|(a, b)| Some((a.0.checked_sub(b.1)?, a.1 - b.0)));
        let width = if difference.is_some() { significant(a).len().max(low + 1) } else { a.len() };
        result.extend(self.node(Op::Sub, vec![a[low..width].to_vec(), b[low..width].to_vec()], width - low));
        if let (Bit::Wire(wire, _), Some(difference), 0) = (result[low], difference, low) {
            self.ranges.insert(wire, difference);
        }
        resized(result, a.len(), false)
    }

    pub fn multiply(&mut self, a: &[Bit], b: &[Bit]) -> Signal {
        if let Some((a_value, b_value)) = value(a, false).zip(value(b, false)) {
            return bits_of(&(a_value * b_value), a.len());
        }
        for (word, factor) in [(a, b), (b, a)] {
            if let Some(distance) = logarithm(factor) {
                return self.shift_left(word, &number(distance as i64, 32));
            }
        }
        let zeros = |bits: &[Bit]| bits.iter().take_while(|&&bit| bit == ZERO).count();
        let (low, width) = (zeros(a) + zeros(b), a.len().min(significant(a).len() + significant(b).len()));
        let mut result = vec![ZERO; low.min(a.len())];
        if low < width {
            let operands = [a, b].map(|bits| resized(bits[zeros(bits)..].to_vec(), width - low, false));
            result.extend(self.node(Op::Mul, operands.into(), width - low));
        }
        resized(result, a.len(), false)
    }

    /// `op` is `Div` or `Mod`.
    pub fn divide(&mut self, op: Op, a: &[Bit], b: &[Bit]) -> Signal {
        let (Op::Div { signed } | Op::Mod { signed }) = op else { unreachable!("the caller chooses one") };
        let (is_quotient, width) = (op == Op::Div { signed }, a.len());
        let signed = signed && (a.last() != Some(&ZERO) || b.last() != Some(&ZERO));
        match (value(a, signed), value(b, signed), logarithm(b).filter(|_| !signed)) {
            (_, Some(divisor), _) if divisor.is_zero() => vec![X; width],
            (Some(a), Some(b), _) => bits_of(&if is_quotient { a / b } else { a % b }, width),
            (.., Some(low)) => {
                resized((if is_quotient { &a[low..] } else { &a[..low] }).to_vec(), width, false)
            }
            (_, divisor, _) => {
                // A quotient by 0 is unknown in all its bits, so only one by a constant may be narrower.
                let narrow = significant(a).len().max(significant(b).len());
                let narrow = if divisor.is_some() && !signed { narrow } else { width };
                let op = if is_quotient { Op::Div { signed } } else { Op::Mod { signed } };
                resized(self.node(op, vec![a[..narrow].to_vec(), b[..narrow].to_vec()], narrow), width, false)
            }
        }
    }

    /// IEEE 1800, table 11-4.
    pub fn power(&mut self, base: &[Bit], exponent: &[Bit], signed: bool, signed_exponent: bool) -> Signal {
        let (width, signed_exponent) = (base.len(), signed_exponent && exponent.last() != Some(&ZERO));
        match (value(base, signed), value(exponent, signed_exponent)) {
            (Some(base), Some(exponent)) if exponent.is_negative() => match base.magnitude() {
                it if it.is_zero() => vec![X; width],
                it if it.is_one() => bits_of(&if exponent.bit(0) { base } else { BigInt::one() }, width),
                _ => vec![ZERO; width],
            },
            (Some(base), Some(exponent)) => {
                bits_of(&base.modpow(&exponent, &(BigUint::one() << width).into()), width)
            }
            (Some(base), None) if base == 2.into() && !signed_exponent => {
                self.shift_left(&number(1, width), exponent)
            }
            _ => {
                let exponent =
                    if signed_exponent { exponent } else { &exponent[..significant(exponent).len().max(1)] };
                self.node(Op::Pow { signed, signed_exponent }, vec![base.to_vec(), exponent.to_vec()], width)
            }
        }
    }

    pub fn shift_left(&mut self, a: &[Bit], amount: &[Bit]) -> Signal {
        match integer(amount, false) {
            Some(distance) => {
                std::iter::repeat_n(ZERO, distance as usize).chain(a.iter().copied()).take(a.len()).collect()
            }
            None if significant(a).is_empty() && !amount.iter().any(|&bit| is_unknown(bit)) => a.to_vec(),
            None => self.node(Op::ShiftLeft, vec![a.to_vec(), significant(amount).to_vec()], a.len()),
        }
    }

    pub fn shift_right(&mut self, a: &[Bit], amount: &[Bit], signed: bool) -> Signal {
        let signed = signed && a.last() != Some(&ZERO);
        let kept = if signed { a } else { significant(a) };
        let shifted = match integer(amount, false) {
            Some(distance) => kept[(distance as usize).min(kept.len() - usize::from(signed))..].to_vec(),
            None if kept.is_empty() => Vec::new(),
            None => self.node(
                Op::ShiftRight { signed },
                vec![kept.to_vec(), significant(amount).to_vec()],
                kept.len(),
            ),
        };
        resized(shifted, a.len(), signed)
    }

    pub fn less(&mut self, mut a: &[Bit], mut b: &[Bit], mut signed: bool) -> Bit {
        // Constant bits at the top decide, or fall away.
        while let Some((a_top, b_top)) =
            a.last().and_then(|&bit| known(bit)).zip(b.last().and_then(|&bit| known(bit)))
        {
            if a_top != b_top {
                return constant(b_top != signed);
            }
            (a, b, signed) = (&a[..a.len() - 1], &b[..b.len() - 1], false);
        }
        match self.range(a).zip(self.range(b)).filter(|_| !signed) {
            Some((a, b)) if a.1 < b.0 => ONE,
            Some((a, b)) if a.0 >= b.1 => ZERO,
            _ => self.node(Op::Less { signed }, vec![a.to_vec(), b.to_vec()], 1)[0],
        }
    }

    /// Whether `index` is from `low` to `high`.
    pub fn within(&mut self, index: &[Bit], signed: bool, low: i64, high: i64) -> Bit {
        let needed = |bound: i64| (i64::BITS - bound.leading_zeros().max(bound.leading_ones())) as usize;
        if signed && index.last() != Some(&ZERO) {
            let half = 1i64 << (index.len() - 1).min(62);
            let width = index.len().max(needed(low).max(needed(high)) + 1);
            let index = resized(index.to_vec(), width, true);
            let below = if low <= -half { ZERO } else { self.less(&index, &number(low, width), true) };
            let above = if high >= half - 1 { ZERO } else { self.less(&number(high, width), &index, true) };
            let outside = self.or(below, above);
            return self.not(outside);
        }
        if high < 0 {
            return ZERO;
        }
        let width = index.len().max(needed(high));
        let index = resized(index.to_vec(), width, false);
        let below = self.less(&index, &number(low.max(0), width), false);
        let above = self.less(&number(high, width), &index, false);
        let outside = self.or(below, above);
        self.not(outside)
    }

    /// The number of ones, in `width` bits.
    pub fn count(&mut self, bits: &[Bit], width: usize) -> Signal {
        if bits.len() <= 1 {
            return resized(bits.to_vec(), width, false);
        }
        let (low, high) = bits.split_at(bits.len() / 2);
        let (low, high) = (self.count(low, width), self.count(high, width));
        self.add(&low, &high)
    }
}
