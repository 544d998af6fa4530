//! Keeps the `x` that folding would hide, in a design that asks what is unknown.
//!
//! To a simulator, one unknown bit of an operand makes a whole sum unknown, and one of an index a whole element.
//! So such a result goes through a multiplexer whose select is `p ^ p`: 0 in the hardware, and unknown with `p`.

use super::cells::{Cells, ONE, Op, X, is_unknown, known};
use crate::frontend::rtlil::{Bit, Signal};

impl Cells {
    /// `bits` as the hardware has them, with the constants that folding has found.
    pub fn untainted(&self, bits: &[Bit]) -> Signal {
        bits.iter().map(|bit| *self.taints.get(bit).unwrap_or(bit)).collect()
    }

    /// 0, but unknown where one of `bits` is.
    pub fn taint(&mut self, bits: &[Bit]) -> Option<Bit> {
        let open: Signal = bits.iter().copied().filter(|&bit| known(bit).is_none()).collect();
        (self.keeps_unknowns && !open.is_empty()).then(|| {
            let parity = self.reduce(Op::Parity, &open);
            let parity = self.settled(vec![parity]);
            self.bitwise(Op::Xor, &parity, &parity)[0]
        })
    }

    /// `value`, all of which is unknown where a bit of `operands` is.
    pub fn tainted(&mut self, value: Signal, operands: &[Bit]) -> Signal {
        let Some(taint) = self.taint(operands) else { return value };
        let result = self.mux(taint, &vec![X; value.len()], &value);
        let plain = self.untainted(&value);
        self.taints.extend(result.iter().copied().zip(plain).filter(|it| !is_unknown(it.0)));
        result
    }

    /// `$isunknown`
    pub fn has_unknown(&mut self, bits: &[Bit]) -> Bit {
        let parity = if bits.iter().any(|&bit| is_unknown(bit)) { X } else { self.reduce(Op::Parity, bits) };
        match parity {
            Bit::Wire(..) => self.node(Op::Unknown, vec![vec![parity], vec![X]], 1)[0],
            X => ONE,
            _ => super::cells::ZERO,
        }
    }

    /// `===` outside a check. Synthesis takes it for `==`, so where the two differ it may be either.
    pub fn identical_in_hardware(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let identical = self.identical(a, b);
        if !self.keeps_unknowns || a.iter().chain(b).any(|&bit| is_unknown(bit)) {
            return identical;
        }
        let equal = self.equal(a, b);
        self.mux(X, &[identical], &[equal])[0]
    }
}
