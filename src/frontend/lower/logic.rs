//! Bitwise operators, multiplexers and comparisons, folded as far as their constant bits allow.
//!
//! No rule may make a known value of an unknown one, so `a ^ a` and `a == a` stay.

use super::cells::{Cells, Edge, ONE, Op, X, Z, ZERO, constant, is_unknown, known};
use crate::frontend::rtlil::{Bit, Signal};

/// What an operator makes of a `z`.
fn driven(bit: Bit) -> Bit {
    if bit == Z { X } else { bit }
}

fn order(bit: Bit) -> (u32, u32) {
    match bit {
        Bit::Wire(wire, bit) => (wire, bit),
        Bit::Const(logic) => (u32::MAX, logic as u32),
    }
}

impl Cells {
    /// `folded` has the bits that need no operator. The others come from one that has only their operands.
    fn for_the_rest(
        &mut self,
        op: Op,
        first: &[Signal],
        operands: &[&[Bit]],
        folded: Vec<Option<Bit>>,
    ) -> Signal {
        let width = folded.iter().filter(|bit| bit.is_none()).count();
        let rest =
            |bits: &&[Bit]| bits.iter().zip(&folded).filter(|it| it.1.is_none()).map(|it| *it.0).collect();
        let mut computed = match width {
            0 => Vec::new(),
            _ => self.node(op, first.iter().cloned().chain(operands.iter().map(rest)).collect(), width),
        };
        computed.reverse();
        folded.into_iter().filter_map(|bit| bit.or_else(|| computed.pop())).collect()
    }

    /// The bit that `bit` is the inverse of, if there is one.
    fn inverted(&self, bit: Bit) -> Option<Bit> {
        self.driver(bit).filter(|(node, _)| node.op == Op::Not).map(|(node, at)| node.operands[0][at])
    }

    pub fn edge(&self, signal: Bit, rising: bool) -> Edge {
        self.inverted(signal).map_or(Edge { signal, rising }, |signal| Edge { signal, rising: !rising })
    }

    pub fn invert(&mut self, a: &[Bit]) -> Signal {
        let folded = |&bit: &Bit| match bit {
            Bit::Const(logic) => Some(logic.known().map_or(X, |value| constant(!value))),
            Bit::Wire(..) => self.inverted(bit),
        };
        let folded = a.iter().map(folded).collect();
        self.for_the_rest(Op::Not, &[], &[a], folded)
    }

    /// `op` is `And`, `Or` or `Xor`.
    pub fn bitwise(&mut self, op: Op, a: &[Bit], b: &[Bit]) -> Signal {
        let (a, b) =
            if a.first().map(|&it| order(it)) <= b.first().map(|&it| order(it)) { (a, b) } else { (b, a) };
        if op == Op::Xor && b.iter().all(|&bit| bit == ONE) {
            return self.invert(a);
        }
        let (neutral, absorbing) = if op == Op::And { (ONE, ZERO) } else { (ZERO, ONE) };
        let folded = |(&a, &b): (&Bit, &Bit)| match (a, b) {
            (it, other) | (other, it) if it == neutral => Some(driven(other)),
            (ONE, ONE) if op == Op::Xor => Some(ZERO),
            (it, _) | (_, it) if op == Op::Xor && is_unknown(it) => Some(X),
            _ if op == Op::Xor => None,
            (it, _) | (_, it) if it == absorbing => Some(it),
            _ => (driven(a) == driven(b)).then_some(driven(a)),
        };
        let folded = a.iter().zip(b).map(folded).collect();
        self.for_the_rest(op, &[], &[a, b], folded)
    }

    pub fn not(&mut self, a: Bit) -> Bit {
        self.invert(&[a])[0]
    }

    pub fn signed_by(&mut self, a: Bit, positive: bool) -> Bit {
        if positive { a } else { self.not(a) }
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        self.bitwise(Op::And, &[a], &[b])[0]
    }

    pub fn and_not(&mut self, a: Bit, b: Bit) -> Bit {
        let b = self.not(b);
        self.and(a, b)
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        self.bitwise(Op::Or, &[a], &[b])[0]
    }

    /// `op` is `All`, `Any` or `Parity`.
    pub fn reduce(&mut self, op: Op, bits: &[Bit]) -> Bit {
        let ones = bits.iter().filter(|&&bit| bit == ONE).count();
        let mut rest: Signal = bits.iter().copied().filter(|&bit| known(bit).is_none()).map(driven).collect();
        match op {
            Op::All if bits.contains(&ZERO) => return ZERO,
            Op::Any if ones > 0 => return ONE,
            Op::All | Op::Any => rest.dedup(),
            _ => {}
        }
        let reduced = match rest[..] {
            [] => constant(op == Op::All),
            [only] => only,
            _ => self.node(op, vec![rest], 1)[0],
        };
        self.signed_by(reduced, op != Op::Parity || ones % 2 == 0)
    }

    /// Whether `bits` are not 0, as a bit that has one value however often it is read.
    pub fn truth(&mut self, bits: &[Bit]) -> Bit {
        let any = self.reduce(Op::Any, bits);
        self.settled(vec![any])[0]
    }

    pub fn mux(&mut self, select: Bit, then: &[Bit], otherwise: &[Bit]) -> Signal {
        match (known(select), self.inverted(select), then, otherwise) {
            (Some(value), ..) => (if value { then } else { otherwise }).to_vec(),
            (_, Some(select), ..) => self.mux(select, otherwise, then),
            (.., [ONE], [ZERO]) => vec![driven(select)],
            (.., [ZERO], [ONE]) => vec![self.not(select)],
            _ => {
                let folded = then.iter().zip(otherwise).map(|(a, b)| (a == b).then_some(*a)).collect();
                self.for_the_rest(Op::Mux, &[vec![select]], &[then, otherwise], folded)
            }
        }
    }

    /// A multiplexer of conditions, of which equal ones stay equal and constant ones make gates.
    pub fn choose(&mut self, select: Bit, then: Bit, otherwise: Bit) -> Bit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (ONE, _) => self.or(select, otherwise),
            (_, ZERO) => self.and(select, then),
            (ZERO, _) => self.and_not(otherwise, select),
            _ => self.mux(select, &[then], &[otherwise])[0],
        }
    }

    /// The bits of `then` where `mask` is 1, and those of `otherwise` elsewhere.
    pub fn masked(&mut self, mask: &[Bit], then: &[Bit], otherwise: &[Bit]) -> Signal {
        let mut result = Vec::with_capacity(mask.len());
        for run in mask.chunk_by(|a, b| a == b) {
            let bits = result.len()..result.len() + run.len();
            result.extend(self.mux(run[0], &then[bits.clone()], &otherwise[bits]));
        }
        result
    }

    pub fn equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let pairs = || a.iter().copied().zip(b.iter().copied());
        if pairs().any(|(a, b)| known(a).zip(known(b)).is_some_and(|(a, b)| a != b)) {
            return ZERO;
        }
        let (a, b): (Signal, Signal) = pairs().filter(|&(a, b)| known(a).and(known(b)).is_none()).unzip();
        match (&a[..], &b[..]) {
            ([], []) => ONE,
            (&[it], &[other]) | (&[other], &[it]) if known(it).is_some() => {
                self.signed_by(driven(other), it == ONE)
            }
            _ => self.node(Op::Equal, vec![a, b], 1)[0],
        }
    }

    /// `===`
    pub fn identical(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let are_constant = |pair: &(Bit, Bit)| matches!(pair, (Bit::Const(_), Bit::Const(_)));
        let (constant, rest): (Vec<_>, Vec<_>) =
            a.iter().copied().zip(b.iter().copied()).partition(are_constant);
        if constant.iter().any(|(a, b)| a != b) {
            return ZERO;
        }
        let (a, b): (Signal, Signal) = rest.into_iter().filter(|(a, b)| a != b).unzip();
        if a.is_empty() { ONE } else { self.node(Op::Identical, vec![a, b], 1)[0] }
    }

    /// Equality in all the bits for which `is_wild` says no. Elsewhere an `x` or a `z` in `pattern` is
    /// matched only by itself.
    pub fn matches(&mut self, value: &[Bit], pattern: &[Bit], is_wild: impl Fn(Bit, Bit) -> bool) -> Bit {
        let pairs = value.iter().copied().zip(pattern.iter().copied());
        let (value, pattern): (Signal, Signal) = pairs.filter(|&(a, b)| !is_wild(a, b)).unzip();
        match pattern.iter().any(|&bit| is_unknown(bit)) {
            true => self.identical(&value, &pattern),
            false => self.equal(&value, &pattern),
        }
    }
}
