//! Takes a clock gate for an enable, so that it costs no finer steps.
//!
//! A gate is an AND with a latch that is open while the clock is low, or an OR with one that is open while it is high.

use super::evaluate::Evaluator;
use crate::base::tuning::netlist::MAX_GATES;
use crate::model::{Binary, Model, NodeId, Op, Unary};

/// A bit of a node, or its inverse.
#[derive(Clone, Copy, PartialEq)]
struct Literal {
    node: NodeId,
    bit: u32,
    positive: bool,
}

/// A bit of `node`, behind what only passes it on or inverts it. `positive` flips with each inverter.
pub fn literal(model: &Model, node: NodeId, bit: u32, mut positive: bool) -> ((NodeId, u32), bool) {
    let mut origin = model.origin(node, bit);
    while let Op::Unary(Unary::Not, operand) = *model.op(origin.0) {
        (origin, positive) = (model.origin(operand, origin.1), !positive);
    }
    (origin, positive)
}

impl Evaluator<'_> {
    /// What rises at this edge of `clock`, behind its gates, and 1 where those are open.
    pub fn behind_gates(&mut self, clock: NodeId, rising: bool) -> (NodeId, NodeId) {
        let (mut level, mut enabled) = (self.literal(clock, 0, rising), self.folder.constant(1, 1u8));
        for _ in 0..MAX_GATES {
            let Op::Binary(op @ (Binary::And | Binary::Or), a, b) = *self.folder.model.op(level.node) else {
                break;
            };
            // Both are taken as an AND, by De Morgan's law.
            let is_and = op == Binary::And;
            let [a, b] = [a, b].map(|operand| self.literal(operand, level.bit, is_and));
            let gate = [(a, b), (b, a)]
                .into_iter()
                .find(|&(clock, gate)| self.is_held(gate, clock, &mut { MAX_GATES }));
            let Some((clock, gate)) = gate else { break };
            let open = self.bit(gate);
            enabled = self.folder.and(enabled, open);
            level = Literal { positive: clock.positive == (level.positive == is_and), ..clock };
        }
        (self.bit(level), enabled)
    }

    fn bit(&mut self, literal: Literal) -> NodeId {
        let bit = self.folder.slice(literal.node, literal.bit, 1);
        if literal.positive { bit } else { self.folder.not(bit) }
    }

    pub fn is_latch_state(&self, node: NodeId) -> bool {
        self.leaves.get(&node).is_some_and(|&leaf| self.draft.leaves[leaf].opens.is_some())
    }

    fn literal(&self, node: NodeId, bit: u32, positive: bool) -> Literal {
        let ((node, bit), positive) = literal(&self.folder.model, node, bit, positive);
        Literal { node, bit, positive }
    }

    /// Whether `gate` cannot change while `clock` is 1.
    fn is_held(&self, gate: Literal, clock: Literal, budget: &mut usize) -> bool {
        *budget = budget.saturating_sub(1);
        match *self.folder.model.op(gate.node) {
            Op::Const(_) => true,
            Op::Binary(Binary::And | Binary::Or, a, b) if *budget > 0 => [a, b]
                .into_iter()
                .all(|operand| self.is_held(self.literal(operand, gate.bit, true), clock, budget)),
            Op::Ite(select, then, otherwise) => {
                [(then, true), (otherwise, false)].into_iter().any(|(arm, chosen)| {
                    self.is_latch_state(self.literal(arm, gate.bit, true).node)
                        && self.implies(clock, self.literal(select, 0, chosen), &mut { MAX_GATES })
                })
            }
            _ => false,
        }
    }

    /// Whether `a` is `b`, or a conjunction that has it.
    fn implies(&self, a: Literal, b: Literal, budget: &mut usize) -> bool {
        *budget = budget.saturating_sub(1);
        match *self.folder.model.op(a.node) {
            _ if a == b => true,
            Op::Binary(op @ (Binary::And | Binary::Or), x, y)
                if (op == Binary::And) == a.positive && *budget > 0 =>
            {
                [x, y]
                    .into_iter()
                    .any(|operand| self.implies(self.literal(operand, a.bit, a.positive), b, budget))
            }
            _ => false,
        }
    }
}
