//! Proves signals equal by trying all values of a few others, through which they read everything.
//!
//! Two multipliers of a dozen bits by a dozen share no inner signal, and are beyond a solver. Their operands are the
//! narrowest cut of what both read, and all bits of the product are tried together. The cut may never have some
//! values, as where it is a normalised number. If a pair differs at one, a solver rules that out, with many like it.

use super::{Aig, Finding, Prover, Signal, reach};
use crate::base::Meter;
use crate::base::tuning::circuit::exhaustion::*;
use crate::circuit::cnf::VARIABLES;
use crate::sat::Backend;
use rustc_hash::{FxHashMap, FxHashSet};
use std::array::from_fn;

/// The values of a signal in so many words are computed at once.
const WORDS: usize = 16;

/// A graph with room for one unit of flow in each node. Node 0 is the source, and node 1 the sink.
#[derive(Default)]
struct Network {
    /// By node: its edges. An edge and its reverse are neighbours in `edges`.
    out: Vec<Vec<usize>>,
    /// Each has a target, and the room that is left.
    edges: Vec<(usize, u8)>,
}

impl Network {
    fn connect(&mut self, from: usize, to: usize, room: u8) {
        self.out[from].push(self.edges.len());
        self.out[to].push(self.edges.len() + 1);
        self.edges.extend([(to, room), (from, 0)]);
    }

    /// Sends one more unit to the sink. If there is no way, gives by node whether the source reaches it.
    fn augment(&mut self) -> Result<(), Vec<bool>> {
        let (mut came_by, mut open) = (vec![None; self.out.len()], vec![0]);
        came_by[0] = Some(0);
        while let Some(node) = open.pop().filter(|_| came_by[1].is_none()) {
            for &edge in &self.out[node] {
                if let (target, 1..) = self.edges[edge]
                    && came_by[target].is_none()
                {
                    came_by[target] = Some(edge);
                    open.push(target);
                }
            }
        }
        let mut node = 1;
        while node != 0 {
            let edge = came_by[node].ok_or_else(|| Vec::from_iter(came_by.iter().map(Option::is_some)))?;
            self.edges[edge].1 -= 1;
            self.edges[edge ^ 1].1 += 1;
            node = self.edges[edge ^ 1].0;
        }
        Ok(())
    }
}

/// The fewest nodes that both of `pair` read and that cut them off from the graph's leaves, if those are few.
pub fn narrowest_cut(aig: &Aig, pair: [Signal; 2], meter: &Meter) -> Option<Vec<usize>> {
    let [left, right] = pair.map(|root| reach([root], |node| aig.operands(node).into_iter().flatten()));
    let common: Vec<usize> = left.iter().copied().filter(|node| right.binary_search(node).is_ok()).collect();
    meter.tick(100 * (left.len() + right.len() + 3 * common.len()) as u64);
    let entry = |node: usize| Some(2 + 2 * common.binary_search(&node).ok()?);
    let mut network = Network { out: vec![Vec::new(); 2 + 2 * common.len()], ..Network::default() };
    let mut leaves = Vec::new();
    for &node in left.iter().chain(right.iter().filter(|&&node| entry(node).is_none())) {
        let exit = entry(node).map_or(0, |entry| entry + 1);
        entry(node).inspect(|&entry| network.connect(entry, exit, 1));
        match aig.operands(node) {
            None if exit == 0 => leaves.push(node),
            None => network.connect(exit, 1, u8::MAX / 2),
            Some(operands) => {
                let targets = operands.into_iter().filter_map(|operand| entry(operand.node()));
                targets.for_each(|target| network.connect(exit, target, u8::MAX / 2));
            }
        }
    }
    let reached = (leaves.len()..=MOST_LEAVES).find_map(|_| network.augment().err())?;
    let is_cut = |&(index, _): &(usize, &usize)| reached[2 + 2 * index] && !reached[3 + 2 * index];
    leaves.extend(common.iter().enumerate().filter(is_cut).map(|it| it.1));
    Some(leaves)
}

/// By one of `pairs`. Each is tried on its own cut, and on those of the later ones.
pub fn compare(aig: &Aig, pairs: &[[Signal; 2]], backend: Backend, meter: &Meter) -> Vec<Finding> {
    let (mut found, mut tried) =
        (Vec::from_iter(pairs.iter().map(|_| Finding::Unknown)), FxHashSet::default());
    let mut prover = Prover::new(backend, meter);
    for last in (0..pairs.len()).rev() {
        let is_open = |index: usize| matches!(found[index], Finding::Unknown);
        let Some(leaves) = is_open(last).then(|| narrowest_cut(aig, pairs[last], meter)).flatten() else {
            continue;
        };
        let mut is_decided = vec![false; aig.size()];
        leaves.iter().chain(&[0]).for_each(|&leaf| is_decided[leaf] = true);
        for node in 1..aig.size() {
            is_decided[node] |=
                aig.operands(node).is_some_and(|[a, b]| is_decided[a.node()] && is_decided[b.node()]);
        }
        meter.tick(5 * aig.size() as u64);
        let is_inside =
            |&index: &usize| is_open(index) && pairs[index].iter().all(|it| is_decided[it.node()]);
        let inside: Vec<usize> = (0..=last).filter(is_inside).collect();
        if tried.insert(leaves.clone()) {
            let chosen: Vec<[Signal; 2]> = inside.iter().map(|&index| pairs[index]).collect();
            let mut cut = Cut { aig, leaves, impossible: Vec::new(), prover: &mut prover };
            inside.into_iter().zip(try_all(&mut cut, &chosen, meter)).for_each(|(at, it)| found[at] = it);
        }
    }
    found
}

struct Cut<'a> {
    aig: &'a Aig,
    leaves: Vec<usize>,
    /// Values that some leaves never have together, each with the leaf's place.
    impossible: Vec<Vec<(usize, bool)>>,
    prover: &'a mut Prover,
}

impl Cut<'_> {
    /// What follows if a pair differs in these `lanes`, where the leaves have `values`. `None` if they never do.
    fn judge(&mut self, mut lanes: u64, values: impl Fn(usize) -> u64, meter: &Meter) -> Option<Finding> {
        for known in 0.. {
            if lanes == 0 {
                break;
            }
            if known == self.impossible.len() {
                let levels: Vec<bool> =
                    (0..self.leaves.len()).map(|at| values(at) >> lanes.trailing_zeros() & 1 == 1).collect();
                let cube: Vec<Signal> = self
                    .leaves
                    .iter()
                    .zip(&levels)
                    .map(|(&node, &level)| Signal::of_node(node) ^ !level)
                    .collect();
                match self.prover.differ(self.aig, [Signal::TRUE, Signal::FALSE], &cube, CUBE_QUERY) {
                    Finding::Equal(_) if known == MOST_CUBES => return Some(Finding::Unknown),
                    Finding::Equal(used) => {
                        self.impossible.push(levels.into_iter().enumerate().filter(|it| used[it.0]).collect())
                    }
                    finding => return Some(finding),
                }
            }
            let cube = &self.impossible[known];
            lanes &= cube
                .iter()
                .fold(0, |other, &(at, level)| other | values(at) ^ u64::from(level).wrapping_neg());
            meter.tick(cube.len() as u64);
        }
        None
    }
}

/// By one of `pairs`, which read nothing but through the `cut`.
fn try_all(cut: &mut Cut, pairs: &[[Signal; 2]], meter: &Meter) -> Vec<Finding> {
    let (aig, leaves) = (cut.aig, cut.leaves.clone());
    let mut slots: FxHashMap<usize, usize> = [0].iter().chain(&leaves).copied().zip(0..).collect();
    let operands = |node| aig.operands(node).filter(|_| !slots.contains_key(&node)).into_iter().flatten();
    let mut gates = reach(pairs.iter().flatten().copied(), operands);
    gates.retain(|gate| !slots.contains_key(gate));
    slots.extend(gates.iter().copied().zip(1 + leaves.len()..));
    let read = |signal: Signal| (slots[&signal.node()], u64::from(signal.is_negated()).wrapping_neg());
    let gates: Vec<_> =
        gates.iter().map(|&gate| aig.operands(gate).expect("it is inside the cut").map(read)).collect();
    let pairs: Vec<_> = pairs.iter().map(|pair| pair.map(read)).collect();
    let blocks = (1usize << leaves.len()).div_ceil(64 * WORDS);
    if blocks * WORDS * gates.len() > MOST_GATE_WORDS {
        return pairs.iter().map(|_| Finding::Unknown).collect();
    }
    let (mut found, mut values) = (Vec::from_iter(pairs.iter().map(|_| None)), Vec::new());
    for block in 0..blocks {
        if found.iter().all(Option::is_some) {
            break;
        }
        // An odd factor only changes the order of the blocks, so that a difference shows early.
        let first_word = block.wrapping_mul(0x9e37_79b9) % blocks * WORDS;
        let leaf = |index: usize| -> [u64; WORDS] {
            let high =
                |word: usize| ((first_word + word) as u64 >> (index - VARIABLES.len()) & 1).wrapping_neg();
            from_fn(|word| VARIABLES.get(index).copied().unwrap_or_else(|| high(word)))
        };
        values.clear();
        values.extend([[0; WORDS]].into_iter().chain((0..leaves.len()).map(leaf)));
        for &[(a, a_mask), (b, b_mask)] in &gates {
            let (a, b) = (&values[a], &values[b]);
            values.push(from_fn(|word| (a[word] ^ a_mask) & (b[word] ^ b_mask)));
        }
        for (found, &[(a, a_mask), (b, b_mask)]) in found.iter_mut().zip(&pairs).filter(|it| it.0.is_none()) {
            *found = (0..WORDS).find_map(|word| {
                cut.judge(
                    values[a][word] ^ a_mask ^ values[b][word] ^ b_mask,
                    |at| values[1 + at][word],
                    meter,
                )
            });
        }
        meter.tick((WORDS * values.len()) as u64);
    }
    found.into_iter().map(|it| it.unwrap_or(Finding::Equal(Vec::new()))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::words;

    fn product(aig: &mut Aig, a: &[Signal], b: &[Signal]) -> Vec<Signal> {
        let mut sum = vec![Signal::FALSE; a.len() + b.len()];
        for (shift, &select) in b.iter().enumerate() {
            let mut row = vec![Signal::FALSE; shift];
            row.extend(a.iter().map(|&bit| aig.and(bit, select)));
            sum = words::add(aig, &sum, &words::resize(&row, sum.len(), Signal::FALSE));
        }
        sum
    }

    fn unequal(aig: &Aig, pairs: &[[Signal; 2]]) -> Vec<(usize, Vec<Signal>)> {
        let model = |(index, finding)| match finding {
            Finding::Equal(_) => None,
            Finding::Differ(model) => Some((index, model)),
            Finding::Unknown => panic!("pair {index} is undecided"),
        };
        compare(aig, pairs, Backend::Builtin, &Meter::default())
            .into_iter()
            .enumerate()
            .filter_map(model)
            .collect()
    }

    #[test]
    fn values_that_the_cut_never_has_do_not_count() {
        let mut aig = Aig::default();
        let leaves = [(); 30].map(|()| aig.leaf());
        let [all, any] = [aig.all(leaves), aig.any(leaves)];
        let (only, both) = (aig.and(all, !any), aig.and(all, any));
        let pairs = [
            [aig.or(only, any), aig.or(all, any)],
            [aig.xor(all, any), aig.and(any, !both)],
            [both, aig.or(all, any)],
        ];
        assert_eq!(narrowest_cut(&aig, pairs[1], &Meter::default()).unwrap().len(), 2);
        assert_eq!(Vec::from_iter(unequal(&aig, &pairs).iter().map(|it| it.0)), [2]);
    }

    #[test]
    fn a_product_commutes_and_one_wrong_value_is_seen() {
        let (mut aig, meter) = (Aig::default(), &Meter::default());
        // Each bit of an operand reads four leaves, so the leaves are too many to try.
        let mut operand = |width: usize| -> Vec<Signal> {
            let bit = |_| {
                let leaves = [(); 4].map(|()| aig.leaf());
                leaves.into_iter().reduce(|a, b| aig.xor(a, b)).unwrap()
            };
            (0..width).map(bit).collect()
        };
        let (a, b) = (operand(8), operand(7));
        let (ours, theirs) = (product(&mut aig, &a, &b), product(&mut aig, &b, &a));
        let mut pairs: Vec<[Signal; 2]> = ours.iter().zip(&theirs).map(|(&a, &b)| [a, b]).collect();
        assert_eq!(narrowest_cut(&aig, pairs[10], meter).unwrap().len(), 15);
        assert_eq!(unequal(&aig, &pairs), []);
        for value in [0, 0x1234, 0x7fff] {
            let is_value = words::eq(
                &mut aig,
                &[&a[..], &b].concat(),
                &words::constant(15, |bit| value >> bit & 1 == 1),
            );
            pairs[9][1] = aig.xor(theirs[9], is_value);
            let [(9, model)] = &unequal(&aig, &pairs)[..] else { panic!("only bit 9 differs") };
            let mut values = vec![0; aig.size()];
            model.iter().for_each(|leaf| values[leaf.node()] = u64::from(!leaf.is_negated()));
            aig.simulate(&mut values);
            assert_eq!(is_value.pattern(&values) & 1, 1);
        }
    }
}
