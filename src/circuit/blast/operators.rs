//! The circuit of each bit-vector operator.

use super::arithmetic::{divide, multiply, rotate_down, shift_down, sign};
use super::gates::Gates;
use super::rewrite::{Bits, Rewriter};
use crate::base::Result;
use crate::circuit::{Aig, Signal, words};
use crate::model::{Binary, Unary};

pub fn unary(aig: &mut Aig, rewriter: &mut Rewriter, op: Unary, a: &Bits, width: usize) -> Bits {
    let constant = |bit: fn(u64) -> bool| Bits::from(words::constant(a.len(), bit));
    match op {
        Unary::Not => a.iter().map(|&bit| !bit).collect(),
        Unary::Inc => rewriter.add(aig, a, &constant(|index| index == 0)),
        Unary::Dec => rewriter.add(aig, a, &constant(|_| true)),
        Unary::Neg => rewriter.sub(aig, &constant(|_| false), a),
        Unary::RedAnd => [rewriter.eq(aig, a, &constant(|_| true))].into(),
        Unary::RedOr => [!rewriter.eq(aig, a, &constant(|_| false))].into(),
        // From the top, so that the parities of a shifted word, as in a Gray decoder, share one chain.
        Unary::RedXor => [a.iter().rev().fold(Signal::FALSE, |parity, &bit| aig.xor(parity, bit))].into(),
        Unary::Uext => words::resize(a, width, Signal::FALSE).into(),
        Unary::Sext => words::resize(a, width, sign(a)).into(),
    }
}

pub fn binary(gates: &mut Gates, rewriter: &mut Rewriter, op: Binary, a: &Bits, b: &Bits) -> Result<Bits> {
    use Binary::*;
    let aig = &mut gates.aig;
    let reversed = |word: &[Signal]| -> Vec<Signal> { word.iter().rev().copied().collect() };
    let word = match op {
        Add => return Ok(rewriter.add(aig, a, b)),
        Sub => return Ok(rewriter.sub(aig, a, b)),
        Mul => return rewriter.mul(gates, a, b),
        Eq | Neq => vec![rewriter.eq(aig, a, b) ^ (op == Neq)],
        Ult | Ugte | Usubo => vec![words::ult(aig, a, b) ^ (op == Ugte)],
        Ugt | Ulte => vec![words::ult(aig, b, a) ^ (op == Ulte)],
        Slt | Sgte => vec![words::slt(aig, a, b) ^ (op == Sgte)],
        Sgt | Slte => vec![words::slt(aig, b, a) ^ (op == Slte)],
        Implies => vec![aig.or(!a[0], b[0])],
        And => words::bitwise(aig, a, b, Aig::and),
        Or => words::bitwise(aig, a, b, Aig::or),
        Xor => words::bitwise(aig, a, b, Aig::xor),
        Nand => words::not(&words::bitwise(aig, a, b, Aig::and)),
        Nor => words::not(&words::bitwise(aig, a, b, Aig::or)),
        Xnor | Iff => words::not(&words::bitwise(aig, a, b, Aig::xor)),
        Srl => shift_down(gates, a, b, Signal::FALSE)?,
        Sra => shift_down(gates, a, b, sign(a))?,
        Sll => reversed(&shift_down(gates, &reversed(a), b, Signal::FALSE)?),
        Ror => rotate_down(gates, a, b)?,
        Rol => reversed(&rotate_down(gates, &reversed(a), b)?),
        Udiv => divide(gates, a, b)?.0,
        Urem => divide(gates, a, b)?.1,
        Sdiv | Srem | Smod => signed_division(gates, op, a, b)?,
        Uaddo => vec![words::ult(aig, &words::not(a), b)],
        Saddo => vec![signed_sum_overflows(aig, a, b, Signal::FALSE)],
        Ssubo => vec![signed_sum_overflows(aig, a, &words::not(b), Signal::TRUE)],
        Umulo | Smulo => vec![product_overflows(gates, a, b, op == Smulo)?],
        Sdivo => {
            let least = words::constant(a.len(), |index| index + 1 == a.len() as u64);
            let is_least = words::eq(aig, a, &least);
            vec![aig.all(b.iter().copied().chain([is_least]))]
        }
        Concat => [&b[..], &a[..]].concat(),
        Read => unreachable!("arrays are blasted apart"),
    };
    Ok(word.into())
}

/// Divides the magnitudes, and gives the result its sign.
fn signed_division(gates: &mut Gates, op: Binary, a: &[Signal], b: &[Signal]) -> Result<Vec<Signal>> {
    let [size_a, size_b] = [a, b].map(|word| words::negate_if(&mut gates.aig, sign(word), word));
    let (quotient, remainder) = divide(gates, &size_a, &size_b)?;
    let aig = &mut gates.aig;
    let signs_differ = aig.xor(sign(a), sign(b));
    if op == Binary::Sdiv {
        return Ok(words::negate_if(aig, signs_differ, &quotient));
    }
    let signed_remainder = words::negate_if(aig, sign(a), &remainder);
    if op == Binary::Srem {
        return Ok(signed_remainder);
    }
    let inexact = aig.any(remainder);
    let wraps = aig.and(inexact, signs_differ);
    let correction: Vec<Signal> = b.iter().map(|&bit| aig.and(wraps, bit)).collect();
    Ok(words::add(aig, &signed_remainder, &correction))
}

fn signed_sum_overflows(aig: &mut Aig, a: &[Signal], b: &[Signal], carry: Signal) -> Signal {
    let (sum, _) = words::add_with_carry(aig, a, b, carry);
    let (signs_differ, sign_changes) = (aig.xor(sign(a), sign(b)), aig.xor(sign(a), sign(&sum)));
    aig.and(!signs_differ, sign_changes)
}

/// Whether the product at twice the width is more than an extension of its low half.
fn product_overflows(gates: &mut Gates, a: &[Signal], b: &[Signal], signed: bool) -> Result<Signal> {
    let width = a.len();
    let extend =
        |word: &[Signal]| words::resize(word, 2 * width, if signed { sign(word) } else { Signal::FALSE });
    let product = multiply(gates, &extend(a), &extend(b))?;
    Ok(!words::eq(&mut gates.aig, &product, &extend(&product[..width])))
}
