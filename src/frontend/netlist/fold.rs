//! Builds a model's nodes, sharing equal ones and folding what is constant.
//!
//! Every rule here is an identity of two-valued words, so none can fix or merge an undefined value: those
//! are inputs by now. The tests compare the rules with the simulator.

use crate::model::operators::{self, ones, truncate};
use crate::model::{Binary, Model, Node, NodeId, Op, Sort, Unary};
use num_bigint::BigUint;
use num_traits::Zero;
use rustc_hash::FxHashMap;

/// A bound that stands for any value.
const UNBOUNDED: u64 = u64::MAX;

#[derive(Default)]
pub struct Folder {
    pub model: Model,
    shared: FxHashMap<Node, NodeId>,
    /// By node: no value of it is greater.
    bounds: Vec<u64>,
    /// By node: whether it is undefined, or chooses or joins something that is.
    pub(super) offers_undefined: Vec<bool>,
    /// Whether to leave out the rules that make a known value of what a simulator shows as `x`.
    pub keeps_unknowns: bool,
}

impl Folder {
    pub fn input(&mut self, sort: Sort, undefined: bool) -> NodeId {
        self.describe(most(sort.width()), undefined);
        self.model.add_input(sort, None)
    }

    pub fn state(&mut self, sort: Sort) -> NodeId {
        self.describe(most(sort.width()), false);
        self.model.add_state(sort, None)
    }

    pub fn value(&self, node: NodeId) -> Option<&BigUint> {
        if let Op::Const(value) = self.model.op(node) { Some(value) } else { None }
    }

    pub fn constant(&mut self, width: u32, value: impl Into<BigUint>) -> NodeId {
        self.node(Op::Const(value.into()), Sort::Bits(width))
    }

    /// Any operation but a leaf.
    pub fn apply(&mut self, op: Op, sort: Sort) -> NodeId {
        match op {
            Op::Unary(op, a) => self.unary(op, a, sort.width()),
            Op::Binary(op, a, b) => self.binary(op, a, b),
            Op::Slice { of, low } => self.slice(of, low, sort.width()),
            Op::Ite(condition, then, otherwise) => self.choose(condition, then, otherwise),
            _ => self.node(op, sort),
        }
    }

    pub fn not(&mut self, a: NodeId) -> NodeId {
        self.unary(Unary::Not, a, self.model.width(a))
    }

    /// Whether `node` is the constant that is `bit` throughout.
    pub fn is(&self, node: NodeId, bit: bool) -> bool {
        let count = if bit { self.model.width(node).into() } else { 0 };
        self.value(node).is_some_and(|value| value.count_ones() == count)
    }

    pub fn and(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Binary::And, a, b)
    }

    pub fn or(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Binary::Or, a, b)
    }

    pub fn and_not(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let b = self.not(b);
        self.and(a, b)
    }

    pub fn any(&mut self, a: NodeId) -> NodeId {
        self.unary(Unary::RedOr, a, 1)
    }

    pub fn unary(&mut self, op: Unary, a: NodeId, width: u32) -> NodeId {
        let from = self.model.width(a);
        match (op, self.model.op(a)) {
            (_, Op::Const(value)) => self.constant(width, operators::unary(op, value, from, width)),
            (Unary::Not, &Op::Unary(Unary::Not, inner)) => inner,
            (Unary::RedAnd | Unary::RedOr | Unary::RedXor | Unary::Uext | Unary::Sext, _)
                if from == width =>
            {
                a
            }
            (Unary::RedOr | Unary::RedXor | Unary::Uext, &Op::Unary(Unary::Uext, inner)) => {
                self.unary(op, inner, width)
            }
            (Unary::Sext, _) if self.used_bits(a) < from => self.unary(Unary::Uext, a, width),
            _ => self.node(Op::Unary(op, a), Sort::Bits(width)),
        }
    }

    pub fn slice(&mut self, mut of: NodeId, mut low: u32, width: u32) -> NodeId {
        loop {
            match *self.model.op(of) {
                _ if width == self.model.width(of) => return of,
                _ if low >= self.used_bits(of) => return self.constant(width, 0u8),
                Op::Const(ref value) => return self.constant(width, truncate(value >> low, width)),
                Op::Slice { of: inner, low: more } => (of, low) = (inner, low + more),
                Op::Binary(Binary::Concat, _, lower) | Op::Unary(Unary::Uext | Unary::Sext, lower)
                    if low + width <= self.model.width(lower) =>
                {
                    of = lower;
                }
                Op::Binary(Binary::Concat, upper, lower) if low >= self.model.width(lower) => {
                    (of, low) = (upper, low - self.model.width(lower));
                }
                Op::Unary(Unary::Uext, inner) if low >= self.model.width(inner) => {
                    return self.constant(width, 0u8);
                }
                Op::Unary(op @ (Unary::Uext | Unary::Sext), inner) if low == 0 => {
                    return self.unary(op, inner, width);
                }
                _ => return self.node(Op::Slice { of, low }, Sort::Bits(width)),
            }
        }
    }

    /// `parts` are from the lowest up.
    pub fn concat(&mut self, parts: &[NodeId]) -> NodeId {
        if let [only] = *parts {
            return only;
        }
        let (low, high) = parts.split_at(parts.len() / 2);
        let (low, high) = (self.concat(low), self.concat(high));
        self.binary(Binary::Concat, high, low)
    }

    pub fn ite(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        let bit = |node| {
            self.value(node).filter(|_| self.model.sort(node) == Sort::Bits(1)).map(|it| !it.is_zero())
        };
        match (bit(condition), bit(then), bit(otherwise), self.model.op(condition)) {
            _ if then == otherwise => then,
            (Some(holds), ..) => [otherwise, then][usize::from(holds)],
            (_, Some(true), Some(false), _) => condition,
            (_, Some(false), Some(true), _) => self.not(condition),
            (.., &Op::Unary(Unary::Not, inverse)) => self.ite(inverse, otherwise, then),
            _ => self.node(Op::Ite(condition, then, otherwise), self.model.sort(then)),
        }
    }

    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        let from = self.model.width(a);
        let width = match op {
            Binary::Concat => from + self.model.width(b),
            _ if op.is_predicate() => 1,
            _ => from,
        };
        if let (Some(a_value), Some(b_value)) = (self.value(a), self.value(b)) {
            let value = match op {
                Binary::Concat => a_value << self.model.width(b) | b_value,
                _ => operators::binary(op, a_value, b_value, from),
            };
            return self.constant(width, value);
        }
        let simpler = match op {
            Binary::Concat => self.joined(a, b, width),
            Binary::Read => None,
            Binary::Xor if a == b && !self.keeps_unknowns => Some(self.constant(width, 0u8)),
            Binary::And | Binary::Or if a == b => Some(a),
            Binary::And | Binary::Or | Binary::Xor | Binary::Sll | Binary::Srl => {
                self.with_constant(op, a, b)
            }
            _ if self.keeps_unknowns => None,
            _ => self.with_constant(op, a, b).or_else(|| self.narrowed(op, a, b)),
        };
        simpler.unwrap_or_else(|| self.node(Op::Binary(op, a, b), Sort::Bits(width)))
    }

    fn joined(&mut self, upper: NodeId, lower: NodeId, width: u32) -> Option<NodeId> {
        match (self.model.op(upper), self.model.op(lower)) {
            (Op::Const(value), _) if value.is_zero() => Some(self.unary(Unary::Uext, lower, width)),
            (&Op::Slice { of, low: middle }, &Op::Slice { of: same, low })
                if of == same && middle == low + self.model.width(lower) =>
            {
                Some(self.slice(of, low, width))
            }
            _ => None,
        }
    }

    fn with_constant(&mut self, op: Binary, a: NodeId, b: NodeId) -> Option<NodeId> {
        use Binary::*;
        if self.value(a).is_some() && matches!(op, And | Or | Xor | Add | Mul | Eq | Neq) {
            return self.with_constant(op, b, a);
        }
        let (value, width) = (self.value(b)?.clone(), self.model.width(a));
        let (is_zero, is_full) = (value.is_zero(), value.count_ones() == u64::from(width));
        let small = u32::try_from(&value).map_or(width, |small| small.min(width));
        let is_beyond = self.bounds[a.index()] != UNBOUNDED && value > self.bounds[a.index()].into();
        Some(match op {
            And | Mul if is_zero => b,
            Or if is_full => b,
            And if is_full => a,
            Or | Xor | Add | Sub | Sll | Srl | Sra if is_zero => a,
            Ult | Ulte | Neq if is_beyond => self.constant(1, 1u8),
            Ugt | Ugte | Eq if is_beyond => self.constant(1, 0u8),
            Ult | Ugte if is_zero => self.constant(1, op == Ugte),
            Eq | Neq if width == 1 && is_full == (op == Eq) => a,
            Eq | Neq if width == 1 => self.not(a),
            Xor if is_full => self.not(a),
            Sll | Srl if small == width => self.constant(width, 0u8),
            Sll => {
                let parts = [self.constant(small, 0u8), self.slice(a, 0, width - small)];
                self.concat(&parts)
            }
            Srl => {
                let upper = self.slice(a, small, width - small);
                self.unary(Unary::Uext, upper, width)
            }
            Mul | Udiv if value.count_ones() == 1 => {
                let distance = self.constant(width, value.bits() - 1);
                self.binary(if op == Mul { Sll } else { Srl }, a, distance)
            }
            _ => return None,
        })
    }

    /// Verilog compares and divides at 32 bits wherever there is a plain number.
    fn narrowed(&mut self, op: Binary, a: NodeId, b: NodeId) -> Option<NodeId> {
        use Binary::*;
        let unsigned = match op {
            Eq | Neq | Ult | Ulte | Ugt | Ugte | Udiv | Urem => op,
            Slt => Ult,
            Slte => Ulte,
            Sgt => Ugt,
            Sgte => Ugte,
            Sdiv => Udiv,
            Srem | Smod => Urem,
            _ => return None,
        };
        let (whole, used) = (self.model.width(a), self.used_bits(a).max(self.used_bits(b)).max(1));
        if used == whole {
            return None;
        }
        let [a, b] = [a, b].map(|operand| self.slice(operand, 0, used));
        let result = self.binary(unsigned, a, b);
        let result = self.unary(Unary::Uext, result, if op.is_predicate() { 1 } else { whole });
        if unsigned != Udiv {
            return Some(result);
        }
        let (divides, all) = (self.unary(Unary::RedOr, b, 1), self.constant(whole, ones(whole)));
        Some(self.ite(divides, result, all))
    }

    /// The number of low bits that can be 1.
    fn used_bits(&self, node: NodeId) -> u32 {
        match self.bounds[node.index()] {
            _ if self.keeps_unknowns => self.model.width(node),
            UNBOUNDED => self.model.width(node),
            bound => u64::BITS - bound.leading_zeros(),
        }
    }

    fn node(&mut self, op: Op, sort: Sort) -> NodeId {
        let node = Node { op, sort };
        if let Some(&known) = self.shared.get(&node) {
            return known;
        }
        let offers = |node: NodeId| self.offers_undefined[node.index()];
        let undefined = match node.op {
            Op::Ite(_, a, b) | Op::Binary(Binary::Concat, a, b) => offers(a) || offers(b),
            Op::Slice { of, .. } => offers(of),
            _ => false,
        };
        self.describe(self.bound(&node.op).min(most(sort.width())), undefined);
        let id = self.model.add(node.op.clone(), sort);
        self.shared.insert(node, id);
        id
    }

    /// A sum or a product that wraps around is smaller still.
    fn bound(&self, op: &Op) -> u64 {
        let bound = |node: NodeId| self.bounds[node.index()];
        match *op {
            Op::Const(ref value) => value.try_into().unwrap_or(UNBOUNDED),
            Op::Unary(Unary::Uext, a) | Op::Binary(Binary::Srl | Binary::Urem, a, _) => bound(a),
            Op::Slice { of, low } if bound(of) != UNBOUNDED => bound(of).checked_shr(low).unwrap_or(0),
            Op::Ite(_, a, b) => bound(a).max(bound(b)),
            Op::Binary(Binary::And, a, b) => bound(a).min(bound(b)),
            Op::Binary(Binary::Add, a, b) => bound(a).saturating_add(bound(b)),
            Op::Binary(Binary::Mul, a, b) => bound(a).saturating_mul(bound(b)),
            Op::Binary(Binary::Concat, upper, lower) => bound(upper)
                .saturating_mul(most(self.model.width(lower)).saturating_add(1))
                .saturating_add(bound(lower)),
            _ => UNBOUNDED,
        }
    }

    fn describe(&mut self, bound: u64, offers_undefined: bool) {
        self.bounds.push(bound);
        self.offers_undefined.push(offers_undefined);
    }
}

fn most(width: u32) -> u64 {
    if width < u64::BITS { (1 << width) - 1 } else { UNBOUNDED }
}
