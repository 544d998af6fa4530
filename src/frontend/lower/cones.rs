//! Looks into the operators behind a signal, and rebuilds them with other leaves.

use super::cells::{Cells, Node, ONE, Op, X, ZERO, known};
use crate::frontend::rtlil::{Bit, Signal};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Replaces some bits by others in any number of signals, and rebuilds each operator at most once.
#[derive(Default)]
pub struct Substitution {
    pub bits: FxHashMap<Bit, Bit>,
    /// By wire. `None` if it stays as it is.
    rebuilt: FxHashMap<u32, Option<Signal>>,
}

/// Remembers the parts of multiplexers that [`Cells::without_holds`] has been through.
#[derive(Default)]
pub struct Holds(FxHashMap<(Bit, usize, Bit), Rc<(Signal, Signal)>>);

impl Substitution {
    pub fn of(pairs: impl IntoIterator<Item = (Bit, Bit)>) -> Self {
        Self { bits: pairs.into_iter().collect(), ..Self::default() }
    }
}

impl Cells {
    /// The operator `op` of these operands, folded.
    fn apply(&mut self, op: Op, operands: Vec<Signal>, width: usize) -> Signal {
        match (op, &operands[..]) {
            (Op::Not, [a]) => self.invert(a),
            (Op::And | Op::Or | Op::Xor, [a, b]) => self.bitwise(op, a, b),
            (Op::Add, [a, b]) => self.add(a, b),
            (Op::Sub, [a, b]) => self.subtract(a, b),
            (Op::Mul, [a, b]) => self.multiply(a, b),
            (Op::Div { .. } | Op::Mod { .. }, [a, b]) => self.divide(op, a, b),
            (Op::Pow { signed, signed_exponent }, [a, b]) => self.power(a, b, signed, signed_exponent),
            (Op::Equal, [a, b]) => vec![self.equal(a, b)],
            (Op::Identical, [a, b]) => vec![self.identical(a, b)],
            (Op::Unknown, [a, _]) => vec![self.has_unknown(a)],
            (Op::Less { signed }, [a, b]) => vec![self.less(a, b, signed)],
            (Op::ShiftLeft, [a, b]) => self.shift_left(a, b),
            (Op::ShiftRight { signed }, [a, b]) => self.shift_right(a, b, signed),
            (Op::Mux, [select, then, otherwise]) => self.mux(select[0], then, otherwise),
            (Op::All | Op::Any | Op::Parity, [a]) => vec![self.reduce(op, a)],
            _ => self.node(op, operands, width),
        }
    }

    pub fn substitute(&mut self, bits: &[Bit], with: &mut Substitution) -> Signal {
        bits.iter().map(|&bit| self.substitute_bit(bit, with)).collect()
    }

    fn substitute_bit(&mut self, bit: Bit, with: &mut Substitution) -> Bit {
        if let Some(&other) = with.bits.get(&bit) {
            return other;
        }
        let Bit::Wire(wire, index) = bit else { return bit };
        let Some(node) = self.nodes[wire as usize].clone() else { return bit };
        if !with.rebuilt.contains_key(&wire) {
            let outer = std::mem::replace(&mut self.span, self.spans[wire as usize]);
            let rebuilt = self.rebuild(&node, self.wires[wire as usize].width as usize, with);
            self.span = outer;
            with.rebuilt.insert(wire, rebuilt);
        }
        with.rebuilt[&wire].as_ref().map_or(bit, |rebuilt| rebuilt[index as usize])
    }

    fn rebuild(&mut self, node: &Node, width: usize, with: &mut Substitution) -> Option<Signal> {
        if node.op == Op::Mux
            && let Some(value) = known(self.substitute_bit(node.operands[0][0], with))
        {
            return Some(self.substitute(&node.operands[if value { 1 } else { 2 }], with));
        }
        let operands: Vec<Signal> = node.operands.iter().map(|bits| self.substitute(bits, with)).collect();
        (operands != node.operands).then(|| self.apply(node.op, operands, width))
    }

    /// The bits that `bits` are computed from, and the words of memories and the refusals among those. It
    /// looks through at most `budget` operators.
    pub fn leaves(&self, bits: &[Bit], mut budget: usize) -> Signal {
        let (mut pending, mut leaves): (Signal, Signal) = (bits.iter().rev().copied().collect(), Vec::new());
        let (mut seen, mut opened) = (FxHashSet::default(), FxHashSet::default());
        while let Some(bit) = pending.pop() {
            let Bit::Wire(wire, _) = bit else { continue };
            let node = &self.nodes[wire as usize];
            if node.as_ref().is_none_or(|node| matches!(node.op, Op::Read(_) | Op::Refused(_)))
                && seen.insert(bit)
            {
                leaves.push(bit);
            }
            if let Some(node) = node.as_ref().filter(|_| budget > 0 && opened.insert(wire)) {
                budget -= 1;
                pending.extend(node.operands.iter().flatten().rev());
            }
        }
        leaves
    }

    /// Takes `value` as a tree of multiplexers, some of whose leaves are `own`. Gives for each bit whether
    /// another leaf is chosen, and that leaf.
    pub fn without_holds(&mut self, value: &[Bit], own: &[Bit], memo: &mut Holds) -> (Signal, Signal) {
        let (mut enable, mut data) = (Vec::new(), Vec::new());
        let follows = |a: &Bit, b: &Bit| matches!(*a, Bit::Wire(wire, bit) if *b == Bit::Wire(wire, bit + 1));
        for run in value.chunk_by(follows) {
            let own = &own[enable.len()..][..run.len()];
            let Some((node, low)) = self.driver(run[0]).filter(|(node, _)| node.op == Op::Mux) else {
                enable.extend(run.iter().zip(own).map(|(bit, own)| if bit == own { ZERO } else { ONE }));
                data.extend(run.iter().zip(own).map(|(bit, own)| if bit == own { X } else { *bit }));
                continue;
            };
            let (node, key) = (Rc::clone(node), (run[0], run.len(), own[0]));
            if !memo.0.contains_key(&key) {
                let [then, otherwise] =
                    [1, 2].map(|arm| self.without_holds(&node.operands[arm][low..][..run.len()], own, memo));
                let split = self.choose_arms(node.operands[0][0], run, then, otherwise);
                memo.0.insert(key, Rc::new(split));
            }
            enable.extend(&memo.0[&key].0);
            data.extend(&memo.0[&key].1);
        }
        (enable, data)
    }

    fn choose_arms(
        &mut self,
        select: Bit,
        whole: &[Bit],
        then: (Signal, Signal),
        otherwise: (Signal, Signal),
    ) -> (Signal, Signal) {
        if then.0.iter().chain(&otherwise.0).all(|&bit| bit == ONE) {
            return (then.0, whole.to_vec());
        }
        let enable = then.0.iter().zip(&otherwise.0).map(|(&a, &b)| self.choose(select, a, b)).collect();
        let filled = |arm: &(Signal, Signal), other: &Signal| -> Signal {
            (0..other.len()).map(|at| if arm.0[at] == ZERO { other[at] } else { arm.1[at] }).collect()
        };
        let then_data = filled(&then, &otherwise.1);
        let otherwise_data = filled(&otherwise, &then_data);
        (enable, self.mux(select, &then_data, &otherwise_data))
    }
}
