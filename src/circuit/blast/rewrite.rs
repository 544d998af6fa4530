//! Word-level identities that structural hashing cannot see, applied while the gates are built.
//!
//! Words are known by their bits, so an identity is found through any aliases, slices and
//! concatenations. A rule fires once and builds plain gates, so rewriting takes linear time.

use super::arithmetic::{is_constant, multiply};
use super::gates::Gates;
use crate::base::Result;
use crate::circuit::{Aig, Signal, words};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub type Bits = Rc<[Signal]>;

/// How many gates deep [`assuming`] looks.
const COFACTOR_DEPTH: u32 = 6;

/// What is known of the words that have been built.
#[derive(Default)]
pub struct Rewriter {
    /// The key is the sum of the pair. A constant comes second.
    sums: FxHashMap<Bits, (Bits, Bits)>,
    /// The key is the first of the pair less the second.
    differences: FxHashMap<Bits, (Bits, Bits)>,
    /// The key is the first word where the signal, which is not negated, holds, and else the second.
    choices: FxHashMap<Bits, (Signal, Bits, Bits)>,
    products: FxHashMap<(Bits, Bits), Bits>,
}

impl Rewriter {
    pub fn add(&mut self, aig: &mut Aig, a: &Bits, b: &Bits) -> Bits {
        let (mut a, mut b) = if is_constant(a) { (b.clone(), a.clone()) } else { (a.clone(), b.clone()) };
        // (x - y) + y = x
        for (difference, other) in [(&a, &b), (&b, &a)] {
            if let Some((x, _)) = self.differences.get(difference).filter(|(_, y)| y == other) {
                return x.clone();
            }
        }
        // (x + c) + d = x + (c + d)
        if let Some((x, c)) = self.offset(&a).filter(|_| is_constant(&b)) {
            (a, b) = (x.clone(), words::add(aig, c, &b).into());
        }
        let sum: Bits = words::add(aig, &a, &b).into();
        if sum != a && sum != b && !is_constant(&sum) {
            self.sums.entry(sum.clone()).or_insert((a, b));
        }
        sum
    }

    pub fn sub(&mut self, aig: &mut Aig, a: &Bits, b: &Bits) -> Bits {
        if is_constant(b) {
            let negated = words::negate_if(aig, Signal::TRUE, b).into();
            return self.add(aig, a, &negated);
        }
        // x - (x - y) = y
        if let Some((_, y)) = self.differences.get(b).filter(|(x, _)| x == a) {
            return y.clone();
        }
        let (a, b) = self.cancel(a, b);
        let difference: Bits = words::sub(aig, &a, &b).into();
        if difference != a && !is_constant(&difference) {
            self.differences.entry(difference.clone()).or_insert((a, b));
        }
        difference
    }

    pub fn eq(&self, aig: &mut Aig, a: &Bits, b: &Bits) -> Signal {
        let (a, b) = self.cancel(a, b);
        let (a, b) = if is_constant(&a) { (b, a) } else { (a, b) };
        // x + c == d is x == d - c
        if let Some((x, c)) = self.offset(&a).filter(|_| is_constant(&b)) {
            let target = words::sub(aig, &b, c);
            return words::eq(aig, x, &target);
        }
        match self.differences.get(&a) {
            // x - y == 0 is x == y
            Some((x, y)) if b.iter().all(|&bit| bit == Signal::FALSE) => words::eq(aig, x, y),
            _ => words::eq(aig, &a, &b),
        }
    }

    /// `b * a` is `a * b`, if that has been built.
    pub fn mul(&mut self, gates: &mut Gates, a: &Bits, b: &Bits) -> Result<Bits> {
        if let Some(product) = self.products.get(&(a.clone(), b.clone())) {
            return Ok(product.clone());
        }
        let product: Bits = multiply(gates, a, b)?.into();
        self.products.insert((a.clone(), b.clone()), product.clone());
        self.products.insert((b.clone(), a.clone()), product.clone());
        Ok(product)
    }

    /// `c ? (c ? x : y) : z` is `c ? x : z`, and likewise on the other side.
    pub fn ite(&mut self, aig: &mut Aig, select: Signal, then: &Bits, otherwise: &Bits) -> Bits {
        let (then, otherwise) = if select.is_negated() { (otherwise, then) } else { (then, otherwise) };
        let select = select.positive();
        if select == Signal::FALSE {
            return otherwise.clone();
        }
        let inner = |word| self.choices.get(word).filter(|choice| choice.0 == select);
        let then = inner(then).map_or(then, |choice| &choice.1).clone();
        let otherwise = inner(otherwise).map_or(otherwise, |choice| &choice.2).clone();
        let choice: Bits = words::mux(aig, select, &then, &otherwise).into();
        if choice != then && choice != otherwise {
            self.choices.entry(choice.clone()).or_insert((select, then, otherwise));
        }
        choice
    }

    /// `word` as `x + c`, for a constant `c`.
    fn offset(&self, word: &Bits) -> Option<&(Bits, Bits)> {
        self.sums.get(word).filter(|(_, c)| is_constant(c))
    }

    /// Two words with the same difference as `a` and `b`, without an addend that they share.
    fn cancel(&self, a: &Bits, b: &Bits) -> (Bits, Bits) {
        if self.sums.contains_key(a) || self.sums.contains_key(b) {
            let zero: Bits = vec![Signal::FALSE; a.len()].into();
            let splits = |word| {
                let sum = self.sums.get(word).into_iter();
                [(word, &zero)].into_iter().chain(sum.flat_map(|(x, y)| [(x, y), (y, x)]))
            };
            for (shared, rest_of_a) in splits(a) {
                if let Some((_, rest_of_b)) = splits(b).find(|(addend, _)| *addend == shared) {
                    return (rest_of_a.clone(), rest_of_b.clone());
                }
            }
        }
        (a.clone(), b.clone())
    }
}

/// A word that equals `word` wherever `condition` holds.
///
/// Yosys writes a memory port as `en ? write(mem, addr, data & en | read(mem, addr) & ~en) : mem`.
/// Under `en` the word is `data`, which saves a read port.
pub fn assuming(aig: &Aig, condition: Signal, word: &[Signal]) -> Bits {
    word.iter().map(|&bit| cofactor(aig, condition, bit, COFACTOR_DEPTH)).collect()
}

/// Takes a simpler signal only where one exists already, so that no logic is duplicated.
fn cofactor(aig: &Aig, condition: Signal, signal: Signal, depth: u32) -> Signal {
    if signal.node() == condition.node() {
        return Signal::constant(signal == condition);
    }
    let Some(operands) = aig.operands(signal.node()).filter(|_| depth > 0 && signal > condition) else {
        return signal;
    };
    let gate = match operands.map(|operand| cofactor(aig, condition, operand, depth - 1)) {
        [Signal::FALSE, _] | [_, Signal::FALSE] => Signal::FALSE,
        [Signal::TRUE, other] | [other, Signal::TRUE] => other,
        _ => signal.positive(),
    };
    gate ^ signal.is_negated()
}
