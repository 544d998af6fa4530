//! Gives a miter one copy of its logic for the first reset, and another for the time after.
//!
//! A recoded or retimed register equals a signal of the other design only once the reset is over, and merging needs
//! equalities that always hold. So during the reset the second copy reads a state that the reset can lead to. That
//! changes no value: it is Shannon's expansion by the signal that says that the reset lasts.

use super::logic::Logic;
use crate::base::Result;
use crate::base::tuning::equiv::LONGEST_RESET;
use crate::model::operators::ones;
use crate::model::{Model, NodeId, Op, Simulator, State, Step, Value};
use num_bigint::BigUint;

/// By state: its value when the reset is over, in some run.
fn settled(miter: &Model, starting: NodeId) -> Result<Option<Vec<BigUint>>> {
    let inputs = miter.inputs.iter().map(|input| Value::Bits(ones(miter.width(input.node)))).collect();
    let (mut simulator, step) = (Simulator::new(miter)?, Step { inputs, ..Step::default() });
    for _ in 0..LONGEST_RESET {
        simulator.step(&step)?;
        if !simulator.holds(starting) {
            return Ok(Some(miter.states.iter().map(|state| simulator.bits(state.node).clone()).collect()));
        }
    }
    Ok(None)
}

pub fn separate(miter: &Model, starting: NodeId) -> Result<Model> {
    let mut model = miter.clone();
    // The abstraction of a large memory would track a word for each copy of a read.
    if miter.nodes.iter().any(|node| node.sort.is_array()) {
        return Ok(model);
    }
    let Some(settled) = settled(miter, starting)? else { return Ok(model) };
    let is_first_step = match *miter.op(starting) {
        Op::State(state) => {
            miter.states[state as usize].next.is_some_and(|it| *miter.op(it) == Op::Const(BigUint::ZERO))
        }
        _ => false,
    };
    let (mut during, mut after, mut views): (Vec<NodeId>, Vec<NodeId>, _) =
        (miter.ids().collect(), miter.ids().collect(), Vec::new());
    for (&State { node, init, .. }, value) in miter.states.iter().zip(settled) {
        let value = model.constant(miter.width(node), value);
        after[node.index()] = model.ite(starting, value, node);
        views.push(after[node.index()]);
        let is_fixed = |init: &NodeId| is_first_step && is_constant(miter, *init);
        init.filter(is_fixed).inspect(|&init| during[node.index()] = init);
    }
    let nexts = miter.states.iter().filter_map(|state| state.next);
    let roots = nexts.chain(miter.properties.iter().map(|it| it.node)).chain(miter.hints.iter().copied());
    let inside = miter.cone(roots.chain(miter.constraints.iter().copied()));
    for (copies, level) in [(&mut after, false), (&mut during, true)] {
        copies[starting.index()] = model.filled(1, level);
        for node in miter
            .ids()
            .filter(|&it| inside[it.index()] && it != starting && miter.op(it).operands().next().is_some())
        {
            copies[node.index()] =
                model.add(miter.op(node).with_operands(|it| copies[it.index()]), miter.sort(node));
        }
    }
    let either =
        |model: &mut Model, node: NodeId| model.ite(starting, during[node.index()], after[node.index()]);
    for (index, state) in miter.states.iter().enumerate() {
        model.states[index].next = state.next.map(|next| either(&mut model, next));
    }
    for (index, property) in miter.properties.iter().enumerate() {
        model.properties[index].node = either(&mut model, property.node);
    }
    model.constraints = miter.constraints.iter().map(|&constraint| either(&mut model, constraint)).collect();
    model.hints = miter.hints.iter().map(|hint| after[hint.index()]).chain(views).collect();
    Ok(model)
}

fn is_constant(model: &Model, root: NodeId) -> bool {
    let (mut open, mut seen) = (vec![root], rustc_hash::FxHashSet::default());
    while let Some(node) = open.pop() {
        if matches!(model.op(node), Op::Input(_) | Op::State(_)) {
            return false;
        }
        open.extend(model.op(node).operands().filter(|&operand| seen.insert(operand)));
    }
    true
}
