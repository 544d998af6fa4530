//! Solver variables and literals.

use std::ops::{BitXor, Not};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

/// A variable or its negation, coded as twice the variable, plus one if negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Lit(pub(super) u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The positive literal.
    pub fn lit(self) -> Lit {
        Lit(self.0 << 1)
    }
}

impl Lit {
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// A dense index, for tables by literal.
    pub fn code(self) -> usize {
        self.0 as usize
    }

    /// The literal of a DIMACS number, which must not be 0.
    pub fn from_dimacs(number: i32) -> Self {
        Var(number.unsigned_abs() - 1).lit() ^ (number < 0)
    }

    pub fn to_dimacs(self) -> i32 {
        let number = self.var().0 as i32 + 1;
        if self.is_negated() { -number } else { number }
    }
}

impl Not for Lit {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// `lit ^ true` is the negation.
impl BitXor<bool> for Lit {
    type Output = Self;
    fn bitxor(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}
