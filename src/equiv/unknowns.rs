//! Which bits of the reference are `x`: for each of its words a second one, with a 1 for each such bit.
//!
//! A bit whose flag is 0 has one value however the `x`s are resolved. So the word itself may carry any
//! resolution, and stays the plain logic that merges with the second design's.

use super::logic::Logic;
use crate::model::{Binary, Model, NodeId, Op, Sort, Unary};
use rustc_hash::FxHashMap;

/// By node of a design: the flags of its bits, unless none can be set.
pub type Flags = Vec<Option<NodeId>>;

pub fn or_none(model: &mut Model, design: &Model, flags: &Flags, node: NodeId) -> NodeId {
    flags[node.index()].unwrap_or_else(|| uniform(model, design.sort(node), false))
}

/// The flags of these `parts` of a word.
pub fn of_word(model: &mut Model, design: &Model, flags: &Flags, parts: &[NodeId]) -> NodeId {
    let parts: Vec<NodeId> = parts.iter().map(|&part| or_none(model, design, flags, part)).collect();
    model.join(&parts)
}

/// The operator of `node` on the `values` of its operands, and on their `flags`.
pub fn operators(
    model: &mut Model,
    design: &Model,
    values: &[NodeId],
    flags: &Flags,
    node: NodeId,
) -> (Op, Op) {
    let op = design.op(node);
    let of: FxHashMap<NodeId, NodeId> =
        op.operands().map(|it| (it, or_none(model, design, flags, it))).collect();
    (op.with_operands(|it| values[it.index()]), op.with_operands(|it| of[&it]))
}

/// The flags of `node`, from those of its operands.
pub fn follow(model: &mut Model, design: &Model, values: &[NodeId], flags: &Flags, node: NodeId) -> NodeId {
    let (values, flags) = operators(model, design, values, flags, node);
    of_result(model, &values, flags, design.sort(node))
}

/// What follows within one step from the flags of the `leaf`s: the inputs, the states, and what reads a memory.
pub fn spread(
    model: &mut Model,
    design: &Model,
    values: &[NodeId],
    mut leaf: impl FnMut(&mut Model, NodeId) -> Option<NodeId>,
) -> Flags {
    let mut flags: Flags = vec![None; design.nodes.len()];
    for node in design.ids().filter(|&node| !design.sort(node).is_array()) {
        let (op, sort) = (design.op(node), design.sort(node));
        let flagged: Vec<NodeId> = op.operands().filter_map(|it| flags[it.index()]).collect();
        flags[node.index()] = match op {
            Op::Input(_) | Op::State(_) => leaf(model, node),
            _ if op.operands().any(|it| design.sort(it).is_array()) => {
                let own = leaf(model, node);
                let address = flagged.first().map(|&it| model.any(it));
                let all = address.map(|any| model.repeat(any, sort.width()));
                own.into_iter().chain(all).reduce(|a, b| model.or(a, b))
            }
            _ if flagged.is_empty() => None,
            _ => {
                Some(match operators(model, design, values, &flags, node) {
                    // Where both arms agree, the choice does not matter.
                    (Op::Ite(select, a, b), Op::Ite(is_open, x, y)) => {
                        let (chosen, apart, either) =
                            (model.ite(select, x, y), model.xor(a, b), model.or(x, y));
                        let any = model.or(apart, either);
                        model.ite(is_open, any, chosen)
                    }
                    (values, flags) => of_result(model, &values, flags, sort),
                })
            }
        };
    }
    flags
}

/// By node of `design`: whether an `x` can reach it from `sources`. It does not pass `stops`, by node.
pub fn reach(
    design: &Model,
    sources: impl Iterator<Item = NodeId>,
    stops: impl Fn(NodeId) -> bool,
) -> Vec<bool> {
    let mut readers = vec![Vec::new(); design.nodes.len()];
    for node in design.ids() {
        design.op(node).operands().for_each(|operand| readers[operand.index()].push(node));
    }
    for state in &design.states {
        state.init.iter().chain(&state.next).for_each(|source| readers[source.index()].push(state.node));
    }
    let mut reached = vec![false; design.nodes.len()];
    let mut pending: Vec<NodeId> = sources.collect();
    while let Some(node) = pending.pop() {
        if !stops(node) && !std::mem::replace(&mut reached[node.index()], true) {
            pending.append(&mut readers[node.index()]);
        }
    }
    reached
}

/// The flags of a word or a memory of `sort` that are all `value`.
pub fn uniform(model: &mut Model, sort: Sort, value: bool) -> NodeId {
    let word = model.filled(sort.width(), value);
    if !sort.is_array() {
        return word;
    }
    let memory = model.add_state(sort, Some(format!("#{}{}", u8::from(value), model.states.len())));
    model.connect(memory, Some(word), Some(memory));
    memory
}

/// The flags of an operator's result. `values` is the operator on words, and `flags` on their flags.
pub fn of_result(model: &mut Model, values: &Op, flags: Op, sort: Sort) -> NodeId {
    use Binary::*;
    match (values, flags) {
        (_, Op::Unary(Unary::Not, x)) => x,
        (
            _,
            flags @ (Op::Slice { .. } | Op::Unary(Unary::Uext | Unary::Sext, _) | Op::Binary(Concat, ..)),
        ) => model.add(flags, sort),
        (&Op::Unary(op @ (Unary::RedOr | Unary::RedAnd), a), Op::Unary(_, x)) => {
            let deciding = if op == Unary::RedOr { a } else { model.not(a) };
            unless_decided(model, deciding, x)
        }
        (_, Op::Unary(Unary::RedXor, x)) => model.any(x),
        (_, Op::Unary(_, x)) => upwards(model, x),
        (&Op::Binary(op @ (And | Nand | Or | Nor | Implies), a, b), Op::Binary(_, x, y)) => {
            // An operand lets the other one's `x` through where it is 1 for AND, and 0 for OR.
            let a = if matches!(op, Or | Nor) { model.not(a) } else { a };
            let b = if matches!(op, And | Nand) { b } else { model.not(b) };
            let passes = model.or(b, y);
            let (first, second) = (model.and(x, passes), model.and(y, a));
            model.or(first, second)
        }
        (&Op::Binary(op @ (Sll | Srl | Sra | Rol | Ror | Read), _, at), Op::Binary(_, x, y)) => {
            let moved = model.add(Op::Binary(op, x, at), sort);
            all_if(model, y, moved)
        }
        (&Op::Binary(_, a, _), Op::Binary(..)) if model.sort(a).is_array() => model.filled(1, true),
        (&Op::Binary(op, a, b), Op::Binary(_, x, y)) => {
            let either = model.or(x, y);
            match op {
                Xor | Xnor | Iff => either,
                Add | Sub | Mul => upwards(model, either),
                Eq | Neq => {
                    let difference = model.xor(a, b);
                    unless_decided(model, difference, either)
                }
                _ => {
                    let any = model.any(either);
                    model.repeat(any, sort.width())
                }
            }
        }
        (&Op::Ite(select, ..), Op::Ite(of_select, x, y)) => {
            let chosen = model.ite(select, x, y);
            all_if(model, of_select, chosen)
        }
        (&Op::Write { index, .. }, Op::Write { array, index: of_index, value }) => {
            let written = model.add(Op::Write { array, index, value }, sort);
            all_if(model, of_index, written)
        }
        _ => unreachable!("both are one operator, which has operands"),
    }
}

/// `flags`, but all set if any of `cause` is.
fn all_if(model: &mut Model, cause: NodeId, flags: NodeId) -> NodeId {
    if matches!(model.op(cause), Op::Const(value) if value.bits() == 0) {
        return flags;
    }
    let (any, all) = (model.any(cause), uniform(model, model.sort(flags), true));
    model.ite(any, all, flags)
}

/// Whether some bit is `x`, and none that is known is set in `deciding`.
fn unless_decided(model: &mut Model, deciding: NodeId, flags: NodeId) -> NodeId {
    let known = model.without(deciding, flags);
    let (any, is_decided) = (model.any(flags), model.any(known));
    model.without(any, is_decided)
}

/// The lowest flag and all above it, as a carry spreads.
fn upwards(model: &mut Model, flags: NodeId) -> NodeId {
    let negated = model.add(Op::Unary(Unary::Neg, flags), model.sort(flags));
    model.or(flags, negated)
}
