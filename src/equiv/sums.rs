//! Builds the reference's products and long sums with the adders that the second design has for them.
//!
//! Two trees of adders share next to no signal, and no solver proves large ones equal. But any three bits of one
//! weight may go to a full adder. So those are taken whose sum and carry the second design has, as far as random values
//! tell. The tree gives the same sum whatever is chosen.

use super::Comparison;
use super::addends::{self, Columns, Gate};
use super::adders::{self, Grown, Known, Signature};
use super::logic::Logic;
use super::miter::Miter;
use super::partners::{Lender, Partners};
use super::reference::Image;
use super::scrambled::Scrambled;
use crate::base::tuning::equiv::{SIGNATURE_STRIDE, SIGNATURE_WORDS, TREE_SEARCH};
use crate::base::{Meter, Result};
use crate::circuit::Signal;
use crate::model::{Binary, Model, NodeId, Op, Sort};
use rustc_hash::{FxHashMap, FxHashSet};
use std::array::from_fn;
use std::collections::BTreeSet;

/// The low bits of a sum.
#[derive(Clone)]
pub struct Tree {
    gates: Vec<Gate>,
    bits: Vec<usize>,
    /// By bit of an operand: the wire of the second design whose value it shows while it is `x`.
    lenders: FxHashMap<(NodeId, u32), Lender>,
}

impl Tree {
    /// `image` and `against` have the two designs in `model`, and `whole` is the sum as one operator.
    pub fn build(&self, model: &mut Model, image: &Image, against: &[NodeId], whole: NodeId) -> NodeId {
        let mut nodes: Vec<NodeId> = Vec::new();
        for &gate in &self.gates {
            nodes.push(match gate {
                Gate::Const(value) => model.filled(1, value),
                Gate::Of(node, bit) => {
                    let own = model.bits(image.values[node.index()], bit, 1);
                    let lent = self.lenders.get(&(node, bit)).zip(image.unknowns[node.index()]);
                    lent.map_or(own, |(&(wire, at, negated), flags)| {
                        let (is_unknown, lent) =
                            (model.bits(flags, bit, 1), model.bits(against[wire.index()], at, 1));
                        let lent = if negated { model.not(lent) } else { lent };
                        model.ite(is_unknown, lent, own)
                    })
                }
                Gate::Not(a) => model.not(nodes[a]),
                Gate::And(a, b) => model.and(nodes[a], nodes[b]),
                Gate::Or(a, b) => model.or(nodes[a], nodes[b]),
                Gate::Xor(a, b) => model.xor(nodes[a], nodes[b]),
            });
        }
        let (mut bits, low): (Vec<NodeId>, _) =
            (self.bits.iter().map(|&bit| nodes[bit]).collect(), self.bits.len() as u32);
        bits.extend((low < model.width(whole)).then(|| model.bits(whole, low, model.width(whole) - low)));
        model.join(&bits)
    }
}

/// By sum of the reference. One that the second design has as an operator too is left as it is.
pub fn find(comparison: &Comparison, partners: &Partners, meter: &Meter) -> Result<FxHashMap<NodeId, Tree>> {
    let [reference, second] = &comparison.designs;
    let kind = |design: &Model, node: NodeId| match *design.op(node) {
        Op::Binary(op @ (Binary::Add | Binary::Sub | Binary::Mul), ..) => Some((op, design.sort(node))),
        _ => None,
    };
    let outputs =
        |side: usize| comparison.outputs.iter().flat_map(move |output| output.parts[side].iter().copied());
    let theirs: FxHashSet<_> =
        addends::sums(second, outputs(1)).iter().map(|it| kind(second, it.root)).collect();
    let mut sums = addends::sums(reference, outputs(0));
    sums.retain(|sum| !theirs.contains(&kind(reference, sum.root)));
    let variants = |sum: &addends::Sum| {
        let plain = sum.columns(reference, false);
        let is_signed = plain.gates.iter().any(|gate| matches!(gate, Gate::Not(_)));
        let swaps = is_signed && sum.terms.iter().any(|it| it.1.is_some_and(|factor| factor != it.0));
        [plain].into_iter().chain(swaps.then(|| sum.columns(reference, true))).collect()
    };
    let variants: Vec<Vec<Columns>> = sums.iter().map(variants).collect();
    if sums.is_empty() {
        return Ok(FxHashMap::default());
    }
    let miter = Miter::new(comparison, partners);
    let roots = second.states.iter().filter_map(|state| state.next).chain(outputs(1));
    let roots: Vec<NodeId> = roots.map(|node| miter.against[node.index()]).collect();
    let operands = variants.iter().flatten().flat_map(|it| &it.gates).filter_map(|gate| match *gate {
        Gate::Of(node, bit) => Some((node, bit)),
        _ => None,
    });
    let operands: BTreeSet<(NodeId, u32)> = operands.collect();
    let wires = second.wires.iter().map(|wire| wire.node).filter(|&it| second.sort(it) == Sort::Bits(1));
    let wires: BTreeSet<NodeId> = wires.collect();
    let read =
        operands.iter().flat_map(|it| [Some(miter.values[it.0.index()]), miter.unknowns[it.0.index()]]);
    let opened = sums.iter().flat_map(|sum| &sum.opened).map(|it| miter.values[it.index()]);
    let read: BTreeSet<NodeId> =
        read.flatten().chain(opened).chain(wires.iter().map(|it| miter.against[it.index()])).collect();
    let scrambled =
        Scrambled::new(comparison, partners, &miter, read.into_iter().chain(roots.iter().copied()), meter)?;
    let (probe, samples) = (&scrambled.probe, sample(&scrambled, meter));
    let signature = |signal: Signal| -> Signature { from_fn(|at| signal.pattern(&samples[at])) };
    let nodes = probe.circuit.aig.cone(roots.iter().flat_map(|&root| probe.bits(root)).copied());
    let signals = nodes.into_iter().flat_map(|node| [Signal::of_node(node), !Signal::of_node(node)]);
    let known = Known::new(signals.map(signature));
    let of = |word: NodeId, bit: u32| signature(probe.bits(word)[bit as usize]);
    let lender = |&(node, bit): &(NodeId, u32)| {
        let (value, unknown) = (of(miter.values[node.index()], bit), of(miter.unknowns[node.index()]?, bit));
        let agrees = |&(wire, at, negated): &Lender| {
            let lent = probe.bits(miter.against[wire.index()])[at as usize] ^ negated;
            (0..SIGNATURE_WORDS).all(|at| (lent.pattern(&samples[at]) ^ value[at]) & !unknown[at] == 0)
        };
        (unknown != [0; _] && unknown != [!0; _] && !known.has(&value)).then_some(())?;
        meter.tick(10 * wires.len() as u64);
        Some(((node, bit), wires.iter().flat_map(|&wire| [(wire, 0, false), (wire, 0, true)]).find(agrees)?))
    };
    let lenders: FxHashMap<(NodeId, u32), Lender> = operands.iter().filter_map(lender).collect();
    let leaf = |node: NodeId, bit: u32| match lenders.get(&(node, bit)) {
        Some(&(wire, at, negated)) => {
            signature(probe.bits(miter.against[wire.index()])[at as usize] ^ negated)
        }
        None => of(miter.values[node.index()], bit),
    };

    let (mut trees, deadline) = (FxHashMap::default(), meter.work() + TREE_SEARCH);
    // A narrower sum is opened only where the second design lacks most of its bits.
    let is_lost = |node: &NodeId| {
        let (word, width) = (miter.values[node.index()], reference.width(*node));
        2 * (0..width).filter(|&bit| known.has(&of(word, bit))).count() < width as usize
    };
    for (sum, variants) in sums.iter().zip(variants) {
        if trees.contains_key(&sum.root) || !sum.opened.iter().all(is_lost) {
            continue;
        }
        let grown =
            variants.into_iter().filter_map(|columns| adders::grow(columns, &known, &leaf, deadline, meter));
        if let Some(Grown { gates, bits, .. }) = grown.min_by_key(|it| it.guessed) {
            let own = |gate: &Gate| {
                if let Gate::Of(node, bit) = *gate { lenders.get_key_value(&(node, bit)) } else { None }
            };
            let lenders = gates.iter().filter_map(own).map(|(&place, &lender)| (place, lender)).collect();
            trees.insert(sum.root, Tree { gates, bits, lenders });
        }
    }
    Ok(trees)
}

/// The values of all nodes, in scrambled copies of the states of a real run.
fn sample(scrambled: &Scrambled, meter: &Meter) -> [Vec<u64>; SIGNATURE_WORDS] {
    let mut runs = scrambled.runs(0, meter);
    from_fn(|_| {
        for _ in 0..SIGNATURE_STRIDE {
            runs.advance();
            runs.evaluate();
        }
        let real = runs.values.clone();
        runs.circuit.inputs.iter().for_each(|input| runs.values[input.node()] = runs.rng.word());
        scrambled.scramble(&mut runs);
        std::mem::replace(&mut runs.values, real)
    })
}
