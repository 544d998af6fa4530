//! Finds the counters of a model, and words that may only fall while they count: their ranks.
//!
//! A rank is any function of the state, so a poor guess costs time and never a verdict.

use crate::base::tuning::liveness::ranks::*;
use crate::model::{Binary, Model, NodeId, Op, Sort, Unary};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Ranks {
    /// By their index among the states, in ascending order.
    pub counters: Vec<usize>,
    /// Each rank, at this step and at the next.
    pub steps: Vec<(NodeId, NodeId)>,
}

impl Ranks {
    /// The ranks of the counters among `states`, as new nodes of `model`.
    ///
    /// A counter is its own rank, until it wraps. One that is compared with a limit also has its distances to
    /// that, and each has those to 0, so it may wrap anywhere else.
    pub fn of(model: &mut Model, states: &[usize]) -> Self {
        let is_computed = computed(model);
        let is_counter = |&state: &usize| {
            let next = model.states[state].next.filter(|next| is_computed[next.index()]);
            next.is_some_and(|next| matches!(model.sort(next), Sort::Bits(NARROWEST..)))
        };
        let counters: Vec<usize> = states.iter().copied().filter(is_counter).collect();
        let mut limits = comparisons(model, states, &counters);
        let mut ranks = Vec::new();
        for &counter in &counters {
            let node = model.states[counter].node;
            let sort = model.sort(node);
            ranks.extend([node, model.add(Op::Unary(Unary::Neg, node), sort)]);
            for (a, b) in limits.remove(&counter).into_iter().flatten().take(MOST_LIMITS) {
                for (a, b) in [(a, b), (b, a)] {
                    let distance = model.binary(Binary::Sub, a, b);
                    let width = sort.width().min(model.width(distance));
                    ranks.push(model.add(Op::Slice { of: distance, low: 0 }, Sort::Bits(width)));
                }
            }
        }
        Self { steps: ranks.into_iter().map(|rank| (rank, at_next_step(model, rank))).collect(), counters }
    }
}

/// By node: whether a sum or a difference can become its value.
fn computed(model: &Model) -> Vec<bool> {
    use Binary::*;
    let mut computed = Vec::with_capacity(model.nodes.len());
    for node in &model.nodes {
        let is_computed = |operand: NodeId| computed[operand.index()];
        computed.push(match node.op {
            Op::Unary(Unary::Inc | Unary::Dec, _) | Op::Binary(Add | Sub, ..) => true,
            Op::Ite(_, a, b) | Op::Binary(Concat | And | Or, a, b) => is_computed(a) || is_computed(b),
            Op::Slice { of, .. } | Op::Unary(Unary::Uext | Unary::Sext, of) => is_computed(of),
            _ => false,
        });
    }
    computed
}

/// By counter: the operands of the tests for equality that read it, and otherwise only `states` and constants.
fn comparisons(
    model: &Model,
    states: &[usize],
    counters: &[usize],
) -> FxHashMap<usize, Vec<(NodeId, NodeId)>> {
    let mut found: FxHashMap<usize, Vec<_>> = FxHashMap::default();
    for node in &model.nodes {
        let Op::Binary(Binary::Eq | Binary::Neq, a, b) = node.op else { continue };
        let is_zero = |operand| *model.op(operand) == Op::Const(0u8.into());
        if matches!(model.sort(a), Sort::Bits(NARROWEST..))
            && !is_zero(a)
            && !is_zero(b)
            && let Some(read) = states_read(model, [a, b])
                .filter(|read| read.iter().all(|state| states.binary_search(state).is_ok()))
            && let Some(&counter) = read.iter().find(|state| counters.binary_search(state).is_ok())
        {
            found.entry(counter).or_default().push((a, b));
        }
    }
    found
}

/// The states under `roots`. `None` if they read an input, or are large.
fn states_read(model: &Model, roots: [NodeId; 2]) -> Option<BTreeSet<usize>> {
    let (mut states, mut pending) = (BTreeSet::new(), Vec::from(roots));
    for _ in 0..MOST_OPERAND_NODES {
        match pending.pop().map(|node| model.op(node)) {
            None => return Some(states),
            Some(Op::Input(_)) => break,
            Some(&Op::State(state)) => _ = states.insert(state as usize),
            Some(op) => pending.extend(op.operands()),
        }
    }
    None
}

/// The next value of `node`, a small function of states that have a `next`.
fn at_next_step(model: &mut Model, node: NodeId) -> NodeId {
    match model.op(node).clone() {
        Op::Const(_) => node,
        Op::State(state) => model.states[state as usize].next.expect("a rank reads held states only"),
        Op::Input(_) => unreachable!("a rank reads no input"),
        op => {
            let copies: FxHashMap<NodeId, NodeId> =
                op.operands().map(|operand| (operand, at_next_step(model, operand))).collect();
            model.add(op.with_operands(|operand| copies[&operand]), model.sort(node))
        }
    }
}
