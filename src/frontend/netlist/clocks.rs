//! What a clock means when each step of the model is one edge.
//!
//! A clock must be an input, perhaps inverted, and perhaps behind gates of the usual kind: an AND with a
//! latch that is open while the clock is low, or an OR with one that is open while it is high. Such a gate
//! is an enable. Any other clock can have an edge in between steps, and is refused.

use super::draft::{Edge, Role};
use super::evaluate::Evaluator;
use crate::base::Error;
use crate::base::tuning::netlist::MAX_GATES;
use crate::model::{Binary, NodeId, Op, Sort, Unary};

/// The edge of an input that a clock comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Root {
    pub input: NodeId,
    pub bit: u32,
    pub rising: bool,
}

/// A bit of a node, or its inverse.
#[derive(Clone, Copy, PartialEq)]
struct Literal {
    node: NodeId,
    bit: u32,
    positive: bool,
}

/// 1 if `clock` has the edge with this index at the end of the step.
pub fn tick(evaluator: &mut Evaluator, clock: NodeId, index: usize) -> NodeId {
    let edge = &evaluator.draft.edges[index];
    let mut level = evaluator.literal(clock, 0, edge.rising);
    let mut enabled = evaluator.folder.constant(1, 1u8);
    for _ in 0..MAX_GATES {
        match *evaluator.folder.model.op(level.node) {
            Op::Const(_) => return evaluator.folder.constant(1, 0u8),
            Op::Input(_) if evaluator.leaves.contains_key(&level.node) => {
                evaluator.roots[index] =
                    Some(Root { input: level.node, bit: level.bit, rising: level.positive });
                return enabled;
            }
            // Its fault is the one to report.
            Op::Input(_) => return evaluator.folder.slice(level.node, level.bit, 1),
            Op::Binary(op @ (Binary::And | Binary::Or), a, b) => {
                // Both are taken as an AND, by De Morgan's law.
                let is_and = op == Binary::And;
                let [a, b] = [a, b].map(|operand| evaluator.literal(operand, level.bit, is_and));
                let gate = [(a, b), (b, a)]
                    .into_iter()
                    .find(|&(clock, gate)| evaluator.is_held(gate, clock, &mut { MAX_GATES }));
                let Some((clock, gate)) = gate else { break };
                let open = evaluator.folder.slice(gate.node, gate.bit, 1);
                let open = if gate.positive { open } else { evaluator.folder.not(open) };
                enabled = evaluator.folder.binary(Binary::And, enabled, open);
                level = Literal { positive: clock.positive == (level.positive == is_and), ..clock };
            }
            _ => break,
        }
    }
    let cause = "is neither an input nor an input behind a clock gate (a latch and an AND), so it does not \
                 tick at every step";
    let error = evaluator.refuse_clock(edge, cause);
    evaluator.fault(Sort::Bits(1), error)
}

impl Evaluator<'_> {
    /// An error that says what is wrong with the clock of `edge`, and what to do.
    pub fn refuse_clock(&self, edge: &Edge, cause: &str) -> Error {
        let name = self.flat.name_of(edge.clock).map_or("of this block".into(), |name| format!("`{name}`"));
        self.flat.blame(edge.user, format!("the clock {name} {cause}. {}", self.multiclock_advice()))
    }

    pub fn multiclock_advice(&self) -> &'static str {
        match self.draft.undefined_is_zero {
            true => "Set `multiclock on` to let clocks tick apart",
            false => "Give --multiclock to let clocks tick apart",
        }
    }

    /// Whether `node` is a latch, or lies behind the multiplexer that is one.
    pub fn is_latch_state(&self, node: NodeId) -> bool {
        self.leaves.get(&node).is_some_and(|&leaf| {
            self.draft.leaves[leaf].role == Role::State && self.draft.leaves[leaf].opens.is_some()
        })
    }

    /// A bit of `node`, behind what only passes it on or inverts it.
    fn literal(&self, mut node: NodeId, mut bit: u32, mut positive: bool) -> Literal {
        let model = &self.folder.model;
        loop {
            (node, bit) = match *model.op(node) {
                Op::Unary(Unary::Not, a) => {
                    positive = !positive;
                    (a, bit)
                }
                Op::Slice { of, low } => (of, low + bit),
                Op::Unary(Unary::Sext, a) => (a, bit.min(model.width(a) - 1)),
                Op::Unary(Unary::Uext, lower) | Op::Binary(Binary::Concat, _, lower)
                    if bit < model.width(lower) =>
                {
                    (lower, bit)
                }
                Op::Binary(Binary::Concat, upper, lower) => (upper, bit - model.width(lower)),
                _ => return Literal { node, bit, positive },
            };
        }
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
