//! Builds the reference's products and long sums with the adders that the second design has for them.
//!
//! Two trees of adders share next to no signal, and no solver proves large ones equal. But any three bits of one
//! weight may go to a full adder. So those are taken whose sum and carry the second design has, as far as random values
//! tell. The tree gives the same sum whatever is chosen.

use super::Comparison;
use super::addends::{self, Columns, Gate};
use super::logic::Logic;
use super::miter::Miter;
use super::partners::Partners;
use super::scrambled::Scrambled;
use crate::base::tuning::equiv::{SIGNATURE_STRIDE, SIGNATURE_WORDS, TREE_SEARCH};
use crate::base::{Meter, Result};
use crate::circuit::Signal;
use crate::model::{Binary, Model, NodeId, Op};
use rustc_hash::{FxHashMap, FxHashSet};
use std::array::from_fn;

/// The values of a bit in random states.
type Signature = [u64; SIGNATURE_WORDS];

/// The low bits of a sum.
#[derive(Clone)]
pub struct Tree {
    gates: Vec<Gate>,
    bits: Vec<usize>,
}

impl Tree {
    /// `values` are those of the design's nodes in `model`, and `whole` is the sum as one operator.
    pub fn build(&self, model: &mut Model, values: &[NodeId], whole: NodeId) -> NodeId {
        let mut nodes: Vec<NodeId> = Vec::new();
        for &gate in &self.gates {
            nodes.push(match gate {
                Gate::Const(value) => model.filled(1, value),
                Gate::Of(node, bit) => model.bits(values[node.index()], bit, 1),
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

/// The signatures of the second design's signals, and of their inverses.
struct Known {
    first_words: FxHashSet<u64>,
    all: FxHashSet<Signature>,
}

impl Known {
    fn has(&self, word: impl Fn(usize) -> u64) -> bool {
        self.first_words.contains(&word(0)) && self.all.contains(&from_fn::<_, SIGNATURE_WORDS, _>(word))
    }

    fn has_carry(&self, [a, b, c]: [&Signature; 3]) -> bool {
        self.has(|at| a[at] & b[at] | c[at] & (a[at] ^ b[at]))
    }

    fn has_sum(&self, [a, b, c]: [&Signature; 3]) -> bool {
        self.has(|at| a[at] ^ b[at] ^ c[at])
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
        let orders =
            [false, true].into_iter().take(1 + usize::from(sum.terms.iter().any(|it| it.1.is_some())));
        orders.map(|swapped| sum.columns(reference, swapped)).collect()
    };
    let variants: Vec<Vec<Columns>> = sums.iter().map(variants).collect();
    if sums.is_empty() {
        return Ok(FxHashMap::default());
    }
    let miter = Miter::new(comparison, partners);
    let roots = second.states.iter().filter_map(|state| state.next).chain(outputs(1));
    let roots: Vec<NodeId> = roots.map(|node| miter.against[node.index()]).collect();
    let read = variants.iter().flatten().flat_map(|it| &it.gates).filter_map(|gate| match gate {
        Gate::Of(node, _) => Some(miter.values[node.index()]),
        _ => None,
    });
    let read: std::collections::BTreeSet<NodeId> = read.collect();
    let scrambled =
        Scrambled::new(comparison, partners, &miter, read.into_iter().chain(roots.iter().copied()), meter)?;
    let (probe, samples) = (&scrambled.probe, sample(&scrambled, meter));
    let signature = |signal: Signal| -> Signature { from_fn(|at| signal.pattern(&samples[at])) };
    let nodes = probe.circuit.aig.cone(roots.iter().flat_map(|&root| probe.bits(root)).copied());
    let signals = nodes.into_iter().flat_map(|node| [Signal::of_node(node), !Signal::of_node(node)]);
    let all: FxHashSet<Signature> =
        signals.map(signature).filter(|it| ![[0; _], [!0; _]].contains(it)).collect();
    let known = Known { first_words: all.iter().map(|it| it[0]).collect(), all };

    let (mut trees, deadline) = (FxHashMap::default(), meter.work() + TREE_SEARCH);
    for (sum, variants) in sums.iter().zip(variants) {
        let leaf = |node: NodeId, bit: u32| signature(probe.bits(miter.values[node.index()])[bit as usize]);
        let grown = variants.into_iter().filter_map(|columns| {
            Grower { columns, signatures: Vec::new(), known: &known, leaf: &leaf, meter, deadline }.grow()
        });
        trees.extend(grown.min_by_key(|it| it.0).map(|(_, tree)| (sum.root, tree)));
    }
    Ok(trees)
}

/// The values of all nodes, in scrambled copies of the states of a real run.
fn sample(scrambled: &Scrambled, meter: &Meter) -> [Vec<u64>; SIGNATURE_WORDS] {
    let mut runs = scrambled.runs(meter);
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

struct Grower<'a> {
    columns: Columns,
    /// By gate.
    signatures: Vec<Signature>,
    known: &'a Known,
    leaf: &'a dyn Fn(NodeId, u32) -> Signature,
    meter: &'a Meter,
    deadline: u64,
}

fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> + Clone {
    (0..count).flat_map(|b| (0..b).map(move |a| [a, b]))
}

impl Grower<'_> {
    /// Leaves one bit in each column. Gives the number of adders that the second design lacks, unless most are such.
    fn grow(mut self) -> Option<(usize, Tree)> {
        let (mut bits, mut counts) = (Vec::new(), [0; 2]);
        for weight in 0..self.columns.bits.len() {
            let mut column = std::mem::take(&mut self.columns.bits[weight]);
            let is_last = weight + 1 == self.columns.bits.len();
            while column.len() > 1 {
                (self.meter.work() < self.deadline).then_some(())?;
                self.simulate();
                let chosen = self.choose(&column, is_last);
                counts[usize::from(chosen.is_some())] += 1;
                let chosen = chosen.unwrap_or_else(|| (0..column.len().min(3)).collect());
                let taken: Vec<usize> = chosen.iter().rev().map(|&at| column.remove(at)).collect();
                let [mut sum, mut carry] =
                    [Gate::Xor, Gate::And].map(|gate| self.columns.gate(gate(taken[0], taken[1])));
                if let Some(&third) = taken.get(2) {
                    let passed = self.columns.gate(Gate::And(sum, third));
                    (sum, carry) = (
                        self.columns.gate(Gate::Xor(sum, third)),
                        self.columns.gate(Gate::Or(carry, passed)),
                    );
                }
                column.push(sum);
                self.columns.bits.get_mut(weight + 1).into_iter().for_each(|next| next.push(carry));
            }
            bits.push(column.pop().unwrap_or_else(|| self.columns.gate(Gate::Const(false))));
        }
        (counts[0] < counts[1]).then_some((counts[0], Tree { gates: self.columns.gates, bits }))
    }

    fn simulate(&mut self) {
        for &gate in &self.columns.gates[self.signatures.len()..] {
            let of = &self.signatures;
            self.signatures.push(match gate {
                Gate::Const(value) => [u64::from(value).wrapping_neg(); _],
                Gate::Of(node, bit) => (self.leaf)(node, bit),
                Gate::Not(a) => of[a].map(|word| !word),
                Gate::And(a, b) => from_fn(|at| of[a][at] & of[b][at]),
                Gate::Or(a, b) => from_fn(|at| of[a][at] | of[b][at]),
                Gate::Xor(a, b) => from_fn(|at| of[a][at] ^ of[b][at]),
            });
        }
    }

    /// The ascending places in `column` of the bits that the second design adds next.
    fn choose(&self, column: &[usize], is_last: bool) -> Option<Vec<usize>> {
        let (known, count, none) = (self.known, column.len(), [0; SIGNATURE_WORDS]);
        let bits: Vec<&Signature> = column.iter().map(|&gate| &self.signatures[gate]).collect();
        self.meter.tick(2 * count.pow(3) as u64);
        let triples = || (0..count).flat_map(|c| pairs(c).map(move |[a, b]| [a, b, c]));
        let full = |test: &dyn Fn([&Signature; 3]) -> bool| {
            triples().find(|it| test(it.map(|at| bits[at]))).map(Vec::from)
        };
        let is_half = |&[a, b]: &[usize; 2]| {
            known.has_sum([bits[a], bits[b], &none])
                && (is_last || known.has_carry([bits[a], bits[b], &none]))
        };
        // A full adder is made of two half ones. The sum of a real half adder goes on to a full one.
        let goes_on = |&[a, b]: &[usize; 2]| {
            let sum: Signature = from_fn(|at| bits[a][at] ^ bits[b][at]);
            let mut others = pairs(count).filter(|pair| !pair.contains(&a) && !pair.contains(&b));
            others.any(|[c, d]| known.has_carry([&sum, bits[c], bits[d]]))
        };
        let halves = || pairs(count).filter(is_half);
        if is_last {
            return halves().next().map(Vec::from).or_else(|| full(&|bits| known.has_sum(bits)));
        }
        full(&|bits| known.has_carry(bits) && known.has_sum(bits))
            .or_else(|| full(&|bits| known.has_carry(bits)))
            .or_else(|| halves().find(goes_on).map(Vec::from))
            .or_else(|| {
                pairs(count)
                    .filter(|&[a, b]| known.has_carry([bits[a], bits[b], &none]))
                    .find(goes_on)
                    .map(Vec::from)
            })
            .or_else(|| halves().next().map(Vec::from))
            .or_else(|| full(&|bits| known.has_sum(bits)))
    }
}
