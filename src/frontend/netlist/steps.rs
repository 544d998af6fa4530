//! Checks that one step of the model can stand for one edge of the design's clocks.
//!
//! A step is the moment before the edge, so the clock is at its inactive level throughout. What happens
//! only at its other level cannot be seen.

use super::clocks::Root;
use super::evaluate::Evaluator;
use crate::base::{Error, Result};
use crate::frontend::place::Place;
use crate::model::{Binary, NodeId, Op, Unary};
use std::collections::BTreeMap;

/// How a node follows the clock: it may go up at the active edge, or down, and it reads the clock at all.
const RISES: u8 = 1;
const FALLS: u8 = 2;
const READS: u8 = 4;

/// The clocks of a design, and how each node depends on them.
pub struct Steps {
    pub roots: Vec<Root>,
    follows: Vec<u8>,
}

impl Steps {
    /// `edges` and `leaves` are those that the model needs.
    pub fn check(evaluator: &Evaluator, edges: &[usize], leaves: &[usize]) -> Result<Self> {
        let mut roots: BTreeMap<(NodeId, u32), Root> = BTreeMap::new();
        for (index, root) in edges.iter().filter_map(|&edge| Some((edge, evaluator.roots[edge]?))) {
            if *roots.entry((root.input, root.bit)).or_insert(root) != root {
                let cause = "is used on both its edges, and a step is only one of them";
                return Err(evaluator.refuse_clock(&evaluator.draft.edges[index], cause));
            }
        }
        let roots: Vec<Root> = roots.into_values().collect();
        let steps = Self { follows: follow(evaluator, &roots), roots };
        for leaf in leaves.iter().map(|&leaf| &evaluator.draft.leaves[leaf]) {
            let follows = |term| steps.follows[evaluator.node(term).index()];
            // Yosys makes a reset of the branch in which a latch takes a constant.
            let unseen = if leaf.opens.is_some() { RISES } else { RISES | FALLS };
            let cause = if leaf.opens.is_some_and(|opens| follows(opens) & RISES != 0) {
                "is a latch that opens at the edge of the clock"
            } else if leaf.controls.iter().any(|&control| follows(control) & unseen != 0) {
                "is set or reset by the clock"
            } else {
                continue;
            };
            let (name, advice) =
                (leaf.name.as_ref().unwrap_or(&leaf.fallback), evaluator.multiclock_advice());
            let clocks = steps.names(evaluator);
            let error =
                Error::new(format!("`{name}` {cause} {clocks}, and so changes between steps. {advice}"));
            return Err(leaf
                .source
                .as_deref()
                .and_then(Place::parse)
                .iter()
                .fold(error, |it, at| at.blame(it)));
        }
        Ok(steps)
    }

    pub fn reads_clock(&self, node: NodeId) -> bool {
        self.follows.get(node.index()).is_some_and(|follows| follows & READS != 0)
    }

    /// Such as `` `fast`, `slow` ``.
    pub fn names(&self, evaluator: &Evaluator) -> String {
        let name = |root: &Root| {
            let leaf = &evaluator.draft.leaves[evaluator.leaves[&root.input]];
            let bit =
                if evaluator.draft.width(leaf.term) > 1 { format!("[{}]", root.bit) } else { String::new() };
            format!("`{}{bit}`", leaf.name.as_ref().unwrap_or(&leaf.fallback))
        };
        self.roots.iter().map(name).collect::<Vec<_>>().join(", ")
    }

    /// For each node, one that has the clocks at their inactive levels.
    pub fn settle(&self, evaluator: &mut Evaluator) -> Vec<NodeId> {
        let folder = &mut evaluator.folder;
        let mut settled: Vec<NodeId> = folder.model.ids().collect();
        for root in &self.roots {
            let (word, width) = (settled[root.input.index()], folder.model.width(root.input));
            let mut parts = vec![folder.constant(1, !root.rising)];
            if root.bit > 0 {
                parts.insert(0, folder.slice(word, 0, root.bit));
            }
            parts.extend(
                (root.bit + 1 < width).then(|| folder.slice(word, root.bit + 1, width - root.bit - 1)),
            );
            settled[root.input.index()] = folder.concat(&parts);
        }
        for node in (0..self.follows.len() as u32).map(NodeId).filter(|&node| self.reads_clock(node)) {
            let op = folder.model.op(node).with_operands(|operand| settled[operand.index()]);
            if op.operands().next().is_some() {
                settled[node.index()] = folder.apply(op, folder.model.sort(node));
            }
        }
        settled
    }
}

fn follow(evaluator: &Evaluator, roots: &[Root]) -> Vec<u8> {
    let model = &evaluator.folder.model;
    let of_bits = |input: NodeId, bits: std::ops::Range<u32>| {
        let within = roots.iter().filter(|root| root.input == input && bits.contains(&root.bit));
        within.fold(0, |follows, root| follows | READS | if root.rising { RISES } else { FALLS })
    };
    let mut follows: Vec<u8> = Vec::with_capacity(model.nodes.len());
    for node in model.ids() {
        let any = model.op(node).operands().fold(0, |any, operand| any | follows[operand.index()]);
        follows.push(match *model.op(node) {
            Op::Input(_) => of_bits(node, 0..model.width(node)),
            Op::Slice { of, low } if matches!(model.op(of), Op::Input(_)) => {
                of_bits(of, low..low + model.width(node))
            }
            Op::Unary(Unary::Not, _) => any & READS | (any & RISES) << 1 | (any & FALLS) >> 1,
            Op::Slice { .. } | Op::Binary(Binary::And | Binary::Or | Binary::Concat, ..) => any,
            // A latch that closes at the edge does not change at it.
            Op::Ite(_, a, b) if evaluator.is_latch_state(a) || evaluator.is_latch_state(b) => any & READS,
            _ if any & (RISES | FALLS) != 0 => RISES | FALLS | READS,
            _ => any,
        });
    }
    follows
}
