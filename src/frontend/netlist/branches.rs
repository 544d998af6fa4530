//! Drops the arms of multiplexers that their context never selects.
//!
//! Yosys's `proc` guards each branch of a process twice, and puts `x` where the guard fails. Those are
//! never seen, but each would be an input of the model.

use super::fold::Folder;
use crate::base::tuning::netlist::REACH;
use crate::model::{Binary, NodeId, Op, Unary};
use num_traits::Zero;

/// Conditions, each with the value that it is known to have.
type Known = Vec<(NodeId, bool)>;

impl Folder {
    /// `ite`, with each arm simplified by the condition.
    pub fn choose(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        if self.keeps_unknowns {
            return self.ite(condition, then, otherwise);
        }
        let (then, otherwise) = (self.given(then, condition, true), self.given(otherwise, condition, false));
        self.ite(condition, then, otherwise)
    }

    /// `array` after a write of the bits of `data` that `mask` selects.
    pub fn store(&mut self, array: NodeId, index: NodeId, data: NodeId, mask: NodeId) -> NodeId {
        let enables: Vec<NodeId> =
            (0..self.model.width(mask)).map(|bit| self.bit(mask, bit, &mut { REACH })).collect();
        let lanes: Vec<&[NodeId]> = enables.chunk_by(|a, b| a == b).collect();
        let never = self.constant(1, 0u8);
        let any = lanes.iter().fold(never, |any, lane| self.binary(Binary::Or, any, lane[0]));
        let (index, mut value) = (self.given(index, any, true), self.given(data, any, true));
        if lanes.len() > 1 {
            let (old, mut low, mut parts) = (self.binary(Binary::Read, array, index), 0, Vec::new());
            for lane in lanes {
                let [new, old] = [value, old].map(|word| self.slice(word, low, lane.len() as u32));
                parts.push(self.choose(lane[0], new, old));
                low += lane.len() as u32;
            }
            value = self.concat(&parts);
        }
        let written = self.apply(Op::Write { array, index, value }, self.model.sort(array));
        self.ite(any, written, array)
    }

    /// One bit of a tree of multiplexers, as such a tree, so that equal bits are one node.
    fn bit(&mut self, word: NodeId, bit: u32, reach: &mut u32) -> NodeId {
        let sliced = self.slice(word, bit, 1);
        let Op::Slice { of, low } = *self.model.op(sliced) else { return sliced };
        match *self.model.op(of) {
            Op::Ite(condition, then, otherwise) if *reach > 0 => {
                *reach -= 1;
                let (then, otherwise) = (self.bit(then, low, reach), self.bit(otherwise, low, reach));
                self.ite(condition, then, otherwise)
            }
            _ => sliced,
        }
    }

    /// A node that equals `node` wherever `condition` is `value`.
    pub fn given(&mut self, node: NodeId, condition: NodeId, value: bool) -> NodeId {
        if !self.offers_undefined[node.index()] {
            return node;
        }
        self.prune(node, &self.implied(condition, value), &mut { REACH })
    }

    /// Conditions that have these values wherever `condition` is `value`.
    pub fn implied(&self, condition: NodeId, value: bool) -> Known {
        let mut known = vec![(condition, value)];
        let is = |node, bit: bool| self.value(node).is_some_and(|it| it.is_zero() != bit);
        for next in 0..REACH as usize {
            let Some(&(node, value)) = known.get(next) else { break };
            match *self.model.op(node) {
                Op::Unary(Unary::Not, a) => known.push((a, !value)),
                Op::Binary(Binary::And, a, b) if value => known.extend([(a, true), (b, true)]),
                Op::Binary(Binary::Or, a, b) if !value => known.extend([(a, false), (b, false)]),
                Op::Ite(select, a, b) if is(b, !value) => known.extend([(select, true), (a, value)]),
                Op::Ite(select, a, b) if is(a, !value) => known.extend([(select, false), (b, value)]),
                _ => {}
            }
        }
        known
    }

    fn prune(&mut self, node: NodeId, known: &Known, reach: &mut u32) -> NodeId {
        if !self.offers_undefined[node.index()] || *reach == 0 {
            return node;
        }
        *reach -= 1;
        match *self.model.op(node) {
            Op::Ite(select, then, otherwise) => {
                match known.iter().find(|(condition, _)| *condition == select) {
                    Some(&(_, value)) => self.prune(if value { then } else { otherwise }, known, reach),
                    None => {
                        let (then, otherwise) =
                            (self.prune(then, known, reach), self.prune(otherwise, known, reach));
                        self.ite(select, then, otherwise)
                    }
                }
            }
            Op::Binary(Binary::Concat, upper, lower) => {
                let parts = [self.prune(lower, known, reach), self.prune(upper, known, reach)];
                self.concat(&parts)
            }
            Op::Slice { of, low } => {
                let of = self.prune(of, known, reach);
                self.slice(of, low, self.model.width(node))
            }
            _ => node,
        }
    }
}
