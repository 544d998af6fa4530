//! Word-level operators that the miter is built from.

use crate::model::{Binary, Model, NodeId, Op, Sort, Unary};
use num_bigint::BigUint;

pub trait Logic {
    fn and(&mut self, a: NodeId, b: NodeId) -> NodeId;
    fn or(&mut self, a: NodeId, b: NodeId) -> NodeId;
    fn xor(&mut self, a: NodeId, b: NodeId) -> NodeId;
    /// The bits of `a` that are not set in `b`.
    fn without(&mut self, a: NodeId, b: NodeId) -> NodeId;
    /// Whether any bit is set.
    fn any(&mut self, a: NodeId) -> NodeId;
    /// A word of `width` copies of `bit`.
    fn repeat(&mut self, bit: NodeId, width: u32) -> NodeId;
    /// The word of `width` bits that all have `value`.
    fn filled(&mut self, width: u32, value: bool) -> NodeId;
    /// The constant with these bits, from the lowest.
    fn pattern(&mut self, bits: impl ExactSizeIterator<Item = bool>) -> NodeId;
    fn bits(&mut self, of: NodeId, low: u32, width: u32) -> NodeId;
    /// The concatenation of `parts`, from the lowest.
    fn join(&mut self, parts: &[NodeId]) -> NodeId;
    /// Gives a state its `init` and its `next`.
    fn connect(&mut self, state: NodeId, init: Option<NodeId>, next: Option<NodeId>);
}

impl Logic for Model {
    fn and(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Binary::And, a, b)
    }

    fn or(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Binary::Or, a, b)
    }

    fn xor(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Binary::Xor, a, b)
    }

    fn without(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let outside = self.not(b);
        self.and(a, outside)
    }

    fn any(&mut self, a: NodeId) -> NodeId {
        if self.width(a) == 1 { a } else { self.add(Op::Unary(Unary::RedOr, a), Sort::Bits(1)) }
    }

    fn repeat(&mut self, bit: NodeId, width: u32) -> NodeId {
        if width == 1 { bit } else { self.add(Op::Unary(Unary::Sext, bit), Sort::Bits(width)) }
    }

    fn filled(&mut self, width: u32, value: bool) -> NodeId {
        self.constant(width, if value { (BigUint::from(1u8) << width) - 1u8 } else { BigUint::ZERO })
    }

    fn pattern(&mut self, bits: impl ExactSizeIterator<Item = bool>) -> NodeId {
        let (width, mut value) = (bits.len() as u32, BigUint::ZERO);
        bits.enumerate().for_each(|(index, bit)| value.set_bit(index as u64, bit));
        self.constant(width, value)
    }

    fn bits(&mut self, of: NodeId, low: u32, width: u32) -> NodeId {
        if width == self.width(of) { of } else { self.add(Op::Slice { of, low }, Sort::Bits(width)) }
    }

    fn join(&mut self, parts: &[NodeId]) -> NodeId {
        if let [only] = parts {
            return *only;
        }
        let (low, high) = parts.split_at(parts.len() / 2);
        let (low, high) = (self.join(low), self.join(high));
        self.binary(Binary::Concat, high, low)
    }

    fn connect(&mut self, state: NodeId, init: Option<NodeId>, next: Option<NodeId>) {
        let state = self.state_mut(state).expect("it is a state");
        (state.init, state.next) = (init, next);
    }
}
