//! Gives a miter one copy of its logic for the first reset, and another for the time after.
//!
//! A recoded or retimed register equals a signal of the other design only once the reset is over, and merging needs
//! equalities that always hold. So during the reset the second copy reads a state that the reset can lead to. That
//! changes no value: it is Shannon's expansion by the signal that says that the reset lasts.

use super::logic::Logic;
use crate::base::Result;
use crate::base::tuning::equiv::{LONGEST_RESET, LONGEST_SETTLING};
use crate::model::operators::ones;
use crate::model::{Model, NodeId, Op, Simulator, State, Step, Value};
use num_bigint::BigUint;

/// The steps until the reset has settled in some run, and by state its value then.
fn settled(miter: &Model, settling: NodeId) -> Result<Option<(usize, Vec<BigUint>)>> {
    let inputs = miter.inputs.iter().map(|input| Value::Bits(ones(miter.width(input.node)))).collect();
    let (mut simulator, step) = (Simulator::new(miter)?, Step { inputs, ..Step::default() });
    for steps in 0..LONGEST_RESET {
        simulator.step(&step)?;
        if !simulator.holds(settling) {
            return Ok(Some((
                steps,
                miter.states.iter().map(|state| simulator.bits(state.node).clone()).collect(),
            )));
        }
    }
    Ok(None)
}

/// The two signals are 1 during the reset, and until it has settled.
pub fn separate(miter: &Model, [starting, settling]: [NodeId; 2]) -> Result<Model> {
    let mut model = miter.clone();
    // The abstraction of a large memory would track a word for each copy of a read.
    if miter.nodes.iter().any(|node| node.sort.is_array()) {
        return Ok(model);
    }
    let Some((steps, settled)) = settled(miter, settling)? else { return Ok(model) };
    if model.settling_steps > 0 {
        // Induction must then span the reset, since the first copy has no equalities to assume.
        model.settling_steps = steps.min(LONGEST_SETTLING + 1);
    }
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
        after[node.index()] = model.ite(settling, value, node);
        views.push(after[node.index()]);
        let is_fixed = |init: &NodeId| is_first_step && is_constant(miter, *init);
        if let Some(init) = init.filter(|init| is_fixed(init) && node != starting) {
            during[node.index()] = if settling == starting { init } else { model.ite(starting, init, node) };
        }
    }
    let nexts = miter.states.iter().filter_map(|state| state.next);
    let roots = nexts.chain(miter.properties.iter().map(|it| it.node)).chain(miter.hints.iter().copied());
    let inside = miter.cone(roots.chain(miter.constraints.iter().copied()));
    after[starting.index()] = model.filled(1, false);
    for (copies, level) in [(&mut after, false), (&mut during, true)] {
        copies[settling.index()] = model.filled(1, level);
        let is_copied = |it: &NodeId| inside[it.index()] && ![starting, settling].contains(it);
        for node in miter.ids().filter(|it| is_copied(it) && miter.op(*it).operands().next().is_some()) {
            copies[node.index()] =
                model.add(miter.op(node).with_operands(|it| copies[it.index()]), miter.sort(node));
        }
    }
    let either =
        |model: &mut Model, node: NodeId| model.ite(settling, during[node.index()], after[node.index()]);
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
