//! The bit-vector operators on numbers, as SMT-LIB defines them.

use super::{Binary, Unary};
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{One, ToPrimitive, Zero};

/// The word of `width` ones.
pub fn ones(width: u32) -> BigUint {
    match width {
        1..=64 => BigUint::from(u64::MAX >> (64 - width)),
        _ => (BigUint::one() << width) - 1u8,
    }
}

/// The low `width` bits.
pub fn truncate(value: BigUint, width: u32) -> BigUint {
    if value.bits() <= width.into() { value } else { value & ones(width) }
}

/// The number that a word means in two's complement.
fn signed(word: &BigUint, width: u32) -> BigInt {
    let value = BigInt::from(word.clone());
    if word.bit(u64::from(width) - 1) { value - (BigInt::one() << width) } else { value }
}

/// The word that holds a number modulo 2^`width`.
pub fn wrap(value: BigInt, width: u32) -> BigUint {
    let (sign, magnitude) = value.into_parts();
    let magnitude = truncate(magnitude, width);
    if sign == Sign::Minus { truncate((magnitude ^ ones(width)) + 1u8, width) } else { magnitude }
}

/// `op` on a word of `width` bits, giving one of `result_width`.
pub fn unary(op: Unary, a: &BigUint, width: u32, result_width: u32) -> BigUint {
    match op {
        Unary::Not => a ^ ones(width),
        Unary::Inc => truncate(a + 1u8, width),
        Unary::Dec => truncate(a + ones(width), width),
        Unary::Neg => wrap(-BigInt::from(a.clone()), width),
        Unary::RedAnd => (a.count_ones() == u64::from(width)).into(),
        Unary::RedOr => (!a.is_zero()).into(),
        Unary::RedXor => (a.count_ones() % 2).into(),
        Unary::Uext => a.clone(),
        Unary::Sext => wrap(signed(a, width), result_width),
    }
}

/// `op` on two words, the second of `width` bits.
pub fn binary(op: Binary, a: &BigUint, b: &BigUint, width: u32) -> BigUint {
    use Binary::*;
    let (sa, sb) = (|| signed(a, width), || signed(b, width));
    let distance = || b.to_u32().map_or(width, |distance| distance.min(width));
    let turn = || (b % width).to_u32().expect("it is below the width");
    let rotate_left = |turn: u32| truncate(a << turn, width) | (a >> (width - turn));
    let overflows = |exact: BigInt| BigUint::from(signed(&wrap(exact.clone(), width), width) != exact);
    match op {
        Iff | Eq => (a == b).into(),
        Neq => (a != b).into(),
        Implies | Ulte => (a <= b).into(),
        Ugt => (a > b).into(),
        Ugte => (a >= b).into(),
        Ult | Usubo => (a < b).into(),
        Sgt => (sa() > sb()).into(),
        Sgte => (sa() >= sb()).into(),
        Slt => (sa() < sb()).into(),
        Slte => (sa() <= sb()).into(),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        Nand => (a & b) ^ ones(width),
        Nor => (a | b) ^ ones(width),
        Xnor => (a ^ b) ^ ones(width),
        Rol => rotate_left(turn()),
        Ror => rotate_left(width - turn()),
        Sll => truncate(a << distance(), width),
        Srl => a >> distance(),
        Sra => wrap(sa() >> distance(), width),
        Add => truncate(a + b, width),
        Sub => wrap(sa() - sb(), width),
        Mul => truncate(a * b, width),
        Udiv if b.is_zero() => ones(width),
        Sdiv if b.is_zero() && sa().sign() == Sign::Minus => BigUint::one(),
        Sdiv if b.is_zero() => ones(width),
        Urem | Srem | Smod if b.is_zero() => a.clone(),
        Udiv => a / b,
        Urem => a % b,
        Sdiv => wrap(sa() / sb(), width),
        Srem => wrap(sa() % sb(), width),
        Smod => wrap((sa() % sb() + sb()) % sb(), width),
        Uaddo => ((a + b).bits() > width.into()).into(),
        Umulo => ((a * b).bits() > width.into()).into(),
        Saddo => overflows(sa() + sb()),
        Ssubo => overflows(sa() - sb()),
        Smulo => overflows(sa() * sb()),
        Sdivo if b.is_zero() => BigUint::zero(),
        Sdivo => overflows(sa() / sb()),
        Concat => (a << width) | b,
        Read => unreachable!("the simulator reads arrays itself"),
    }
}
