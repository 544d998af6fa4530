//! A circuit's structure, apart from the numbers of its nodes. Instances of one module have one shape.

use super::{Circuit, Signal, WordKind};
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash};

pub fn hash_of(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

pub struct Shape<'a> {
    circuit: &'a Circuit,
    /// By node. They only decide which operand of a gate comes first.
    hashes: Vec<u64>,
}

impl<'a> Shape<'a> {
    pub fn of(circuit: &'a Circuit) -> Self {
        let latches = circuit.latch_table();
        let mut shape = Self { circuit, hashes: vec![0; circuit.aig.size()] };
        for word in circuit.words.iter().rev().filter(|word| word.kind != WordKind::Wire) {
            let name = word
                .name
                .as_deref()
                .and_then(|path| path.rsplit('.').next())
                .filter(|name| !name.contains('$'));
            // Each instance may read its own slice of one wide input, so only the bits that are here count.
            for (position, bit) in word.bits.iter().flatten().enumerate() {
                shape.hashes[bit.node()] =
                    hash_of((position + 1, name.filter(|_| latches[bit.node()].is_some())));
            }
        }
        shape.hashes[0] = 1;
        for node in 1..circuit.aig.size() {
            if let Some(operands) = shape.operands(node) {
                shape.hashes[node] = hash_of(operands.map(|operand| shape.hash(operand)));
            }
        }
        shape
    }

    /// The same for signals that are the same function of registers of the same names.
    pub fn hash(&self, signal: Signal) -> u64 {
        hash_of((self.hashes[signal.node()], signal.is_negated()))
    }

    fn operands(&self, node: usize) -> Option<[Signal; 2]> {
        let [a, b] = self.circuit.aig.operands(node)?;
        Some(if self.hash(a) <= self.hash(b) { [a, b] } else { [b, a] })
    }

    /// The constraints, the bad signals and `lists`, with all that they depend on, written out in full.
    /// Two circuits with equal listings differ at most in the numbers of their nodes.
    pub fn listing<'l>(&self, lists: impl IntoIterator<Item = &'l [Signal]>) -> Vec<u32> {
        let latches = self.circuit.latch_table();
        // Nodes are numbered as they are first mentioned, and described in that order.
        let (mut numbers, mut order) = (vec![0; self.hashes.len()], vec![0]);
        let mut mention = |signal: Signal, order: &mut Vec<usize>| {
            if numbers[signal.node()] == 0 && !signal.is_constant() {
                numbers[signal.node()] = order.len() as u32;
                order.push(signal.node());
            }
            2 * numbers[signal.node()] + u32::from(signal.is_negated())
        };
        let mut all = vec![&self.circuit.constraints[..], &self.circuit.bads];
        lists.into_iter().for_each(|list| all.push(list));
        let mut listing = vec![all.len() as u32];
        for list in all {
            listing.push(list.len() as u32);
            listing.extend(list.iter().map(|&signal| mention(signal, &mut order)));
        }
        let mut described = 1;
        while let Some(&node) = order.get(described) {
            described += 1;
            match (self.operands(node), latches[node]) {
                (Some([a, b]), _) => listing.extend([0, mention(a, &mut order), mention(b, &mut order)]),
                (None, Some(latch)) => listing.extend([
                    latch.init.map_or(1, |init| 2 + u32::from(init)),
                    mention(latch.next, &mut order),
                ]),
                (None, None) => listing.push(4),
            }
        }
        listing
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Word;

    /// `a` loads `a && !b`, and is bad. The nodes are made in either order.
    fn listing(is_reversed: bool, init: Option<bool>, negates: bool) -> Vec<u32> {
        let mut circuit = Circuit::default();
        let mut latches = [circuit.add_latch(init), circuit.add_latch(init)];
        latches.rotate_left(usize::from(is_reversed));
        let [a, b] = latches;
        circuit.latches[usize::from(is_reversed)].next = circuit.aig.and(a, b ^ negates);
        circuit.bads.push(a);
        let word = |name: &str, bit| Word {
            name: Some(name.into()),
            kind: WordKind::Register,
            bits: vec![Some(bit)],
        };
        circuit.words = vec![word("u.a", a), word("u.b", b)];
        Shape::of(&circuit).listing([])
    }

    #[test]
    fn a_listing_ignores_the_order_of_nodes_and_nothing_else() {
        let first = listing(false, None, true);
        assert_eq!(first, listing(true, None, true));
        assert_ne!(first, listing(false, Some(false), true));
        assert_ne!(first, listing(false, None, false));
    }
}
