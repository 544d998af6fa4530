//! Adders, comparators and multiplexers over words. A word lists its bits from the lowest.
//!
//! The two operands of a function have one width. The shape of the result depends only on which
//! operand is which, never on the age of a signal, so two copies of a module come out isomorphic.

use super::{Aig, Signal};

/// The word of `width` bits whose bit i is `bit(i)`.
pub fn constant(width: usize, bit: impl Fn(u64) -> bool) -> Vec<Signal> {
    (0..width as u64).map(|index| Signal::constant(bit(index))).collect()
}

pub fn not(a: &[Signal]) -> Vec<Signal> {
    a.iter().map(|&bit| !bit).collect()
}

/// `a` cut or filled to `width` bits.
pub fn resize(a: &[Signal], width: usize, fill: Signal) -> Vec<Signal> {
    a.iter().copied().chain(std::iter::repeat(fill)).take(width).collect()
}

pub fn bitwise(
    aig: &mut Aig,
    a: &[Signal],
    b: &[Signal],
    gate: fn(&mut Aig, Signal, Signal) -> Signal,
) -> Vec<Signal> {
    debug_assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(&a, &b)| gate(aig, a, b)).collect()
}

pub fn mux(aig: &mut Aig, select: Signal, then: &[Signal], otherwise: &[Signal]) -> Vec<Signal> {
    debug_assert_eq!(then.len(), otherwise.len());
    then.iter().zip(otherwise).map(|(&then, &otherwise)| aig.mux(select, then, otherwise)).collect()
}

/// The sum and the carry. They share a gate, whatever the operands' signs.
fn half_adder(aig: &mut Aig, a: Signal, b: Signal) -> (Signal, Signal) {
    let (both, neither) = (aig.and(a, b), aig.and(!a, !b));
    (aig.and(!both, !neither), both)
}

/// A ripple-carry adder: the sum, and the carry out.
pub fn add_with_carry(aig: &mut Aig, a: &[Signal], b: &[Signal], mut carry: Signal) -> (Vec<Signal>, Signal) {
    debug_assert_eq!(a.len(), b.len());
    let mut sum = Vec::with_capacity(a.len());
    for (&a, &b) in a.iter().zip(b) {
        let mut addends = [a, b, carry];
        addends.sort_by_key(|addend| addend.is_constant());
        let (bit, carry_out) = match addends {
            [x, y, Signal::FALSE] => half_adder(aig, x, y),
            [x, y, Signal::TRUE] => {
                let (differ, neither) = half_adder(aig, !x, !y);
                (!differ, !neither)
            }
            _ => {
                let (differ, generate) = half_adder(aig, a, b);
                let (bit, propagate) = half_adder(aig, differ, carry);
                (bit, aig.or(generate, propagate))
            }
        };
        sum.push(bit);
        carry = carry_out;
    }
    (sum, carry)
}

pub fn add(aig: &mut Aig, a: &[Signal], b: &[Signal]) -> Vec<Signal> {
    add_with_carry(aig, a, b, Signal::FALSE).0
}

pub fn sub(aig: &mut Aig, a: &[Signal], b: &[Signal]) -> Vec<Signal> {
    add_with_carry(aig, a, &not(b), Signal::TRUE).0
}

/// `-a` where `condition` holds, and `a` elsewhere.
pub fn negate_if(aig: &mut Aig, condition: Signal, a: &[Signal]) -> Vec<Signal> {
    // Negation flips every bit above the lowest one that is set.
    let mut any_below = Signal::FALSE;
    let negate = |&bit: &Signal| {
        let flip = aig.and(condition, any_below);
        any_below = aig.or(any_below, bit);
        aig.xor(bit, flip)
    };
    a.iter().map(negate).collect()
}

pub fn eq(aig: &mut Aig, a: &[Signal], b: &[Signal]) -> Signal {
    let differences = bitwise(aig, a, b, Aig::xor);
    !aig.any(differences)
}

/// Whether `a < b`, without sign.
pub fn ult(aig: &mut Aig, a: &[Signal], b: &[Signal]) -> Signal {
    debug_assert_eq!(a.len(), b.len());
    a.iter().zip(b).fold(Signal::FALSE, |less_below, (&a, &b)| {
        let (less, greater) = (aig.and(!a, b), aig.and(a, !b));
        let kept = aig.and(!greater, less_below);
        aig.or(less, kept)
    })
}

/// Whether `a < b`, in two's complement.
pub fn slt(aig: &mut Aig, a: &[Signal], b: &[Signal]) -> Signal {
    let biased = |word: &[Signal]| -> Vec<Signal> {
        word.iter().enumerate().map(|(index, &bit)| bit ^ (index + 1 == word.len())).collect()
    };
    ult(aig, &biased(a), &biased(b))
}
