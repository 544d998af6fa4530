//! Follows a run backwards, through only those values that decide the signals asked about.
//!
//! Of a multiplexer that is the select and the arm that it chooses, and of an AND that is 0 one operand that is 0.
//! Whatever is not reached may change, and the signals still have their values.

use crate::base::Result;
use crate::model::operators::ones;
use crate::model::{Binary, Model, NodeId, Op, Simulator, Trace, Unary};
use num_bigint::BigUint;
use num_traits::Zero;
use std::collections::BTreeMap;

/// A word, or a word of an array, at a step. Each comes after those that it follows from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub step: usize,
    pub node: NodeId,
    pub address: Option<BigUint>,
}

#[derive(Default)]
pub struct Need {
    /// The bits that matter.
    pub mask: BigUint,
    pub value: BigUint,
    /// What it follows from, each with whether that gives it its value and does not only steer.
    pub from: Vec<(Point, bool)>,
}

impl Point {
    pub fn at(step: usize, node: NodeId) -> Self {
        Self { step, node, address: None }
    }
}

/// All that the bits `roots` follow from.
pub fn backtrace(
    model: &Model,
    trace: &Trace,
    roots: impl Iterator<Item = Point>,
) -> Result<BTreeMap<Point, Need>> {
    let mut open: BTreeMap<Point, BigUint> = roots.map(|root| (root, 1u8.into())).collect();
    // The run is kept at every `stride`-th step, and simulated again from there.
    let (stride, mut simulator, mut kept) =
        (trace.steps.len().isqrt().max(1), Simulator::new(model)?, Vec::new());
    for steps in trace.steps.chunks(stride) {
        kept.push(simulator.clone());
        steps.iter().try_for_each(|choices| simulator.step(choices))?;
    }
    let mut needs = BTreeMap::new();
    for (index, mut simulator) in kept.into_iter().enumerate().rev() {
        let steps = trace.steps[index * stride..].iter().take(stride);
        let steps: Vec<Simulator> = steps
            .map(|choices| simulator.step(choices).map(|()| simulator.clone()))
            .collect::<Result<_>>()?;
        while let Some(entry) = open.last_entry().filter(|entry| entry.key().step >= index * stride) {
            let (point, mask) = entry.remove_entry();
            let values = &steps[point.step - index * stride];
            let mut from = Vec::new();
            for (source, mask, is_data) in
                sources(model, values, &point, &mask).into_iter().filter(|it| !it.1.is_zero())
            {
                *open.entry(source.clone()).or_default() |= mask;
                from.push((source, is_data));
            }
            let value = point
                .address
                .as_ref()
                .map_or_else(|| values.bits(point.node), |at| values.read(point.node, at))
                .clone();
            needs.insert(point, Need { mask, value, from });
        }
    }
    Ok(needs)
}

/// What the bits `mask` of `point` need.
fn sources(model: &Model, values: &Simulator, point: &Point, mask: &BigUint) -> Vec<(Point, BigUint, bool)> {
    use Binary::*;
    let same = |node| (Point { node, ..point.clone() }, mask.clone(), true);
    let bits = |node, mask: BigUint| (Point::at(point.step, node), mask & ones(model.width(node)), true);
    let whole = |node, is_data| (Point::at(point.step, node), ones(model.width(node)), is_data);
    match *model.op(point.node) {
        Op::Const(_) | Op::Input(_) => Vec::new(),
        Op::State(state) => {
            let before = model.states[state as usize].next.zip(point.step.checked_sub(1));
            Vec::from_iter(
                before.map(|(node, step)| (Point { step, node, ..point.clone() }, mask.clone(), true)),
            )
        }
        Op::Unary(Unary::Not | Unary::Uext, a) => vec![bits(a, mask.clone())],
        Op::Slice { of, low } => vec![bits(of, mask << low)],
        Op::Binary(Concat, upper, lower) => {
            vec![bits(lower, mask.clone()), bits(upper, mask >> model.width(lower))]
        }
        Op::Binary(Xor | Xnor, a, b) => vec![same(a), same(b)],
        Op::Binary(op @ (And | Or), a, b) => {
            let deciding =
                |node| if op == Or { values.bits(node) & mask } else { (values.bits(node) & mask) ^ mask };
            let (a, b) = if matches!(model.op(b), Op::Const(_)) { (b, a) } else { (a, b) };
            let (by_a, by_b) = (deciding(a), deciding(b));
            let undecided = (&by_a | &by_b) ^ mask;
            vec![bits(b, (by_b | &by_a) ^ &by_a | &undecided), bits(a, by_a | undecided)]
        }
        Op::Ite(select, then, otherwise) => {
            vec![same(if values.holds(select) { then } else { otherwise }), whole(select, false)]
        }
        Op::Binary(Read, array, index) => {
            let word = Point { node: array, address: Some(values.bits(index).clone()), step: point.step };
            vec![(word, mask.clone(), true), whole(index, false)]
        }
        Op::Write { index, value, .. } if point.address.as_ref() == Some(values.bits(index)) => {
            vec![bits(value, mask.clone()), whole(index, false)]
        }
        Op::Write { array, index, .. } => vec![same(array), whole(index, false)],
        ref op => op
            .operands()
            .filter(|&it| !model.sort(it).is_array())
            .map(|operand| whole(operand, true))
            .collect(),
    }
}
