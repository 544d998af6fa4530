//! Bits that are constant, equal or opposite: to another register, to a gate, or to a look-ahead.

use super::{Family, States};
use crate::base::Meter;
use crate::circuit::{Aig, Classes, Signal, words};
use crate::relations::relation::Token;
use crate::relations::{Relation, Vocabulary};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Equal {
    /// By node: the word that a signal belongs to, and its place. Registers come first.
    places: FxHashMap<usize, (usize, usize)>,
    registers: usize,
    /// By register: whether it is a single flag.
    is_flag: Vec<bool>,
    /// The first word that is a gate of the design.
    first_gate: usize,
    /// The constant and then the signals by their place, until a state gives their phases.
    members: Vec<Signal>,
    classes: Classes,
}

impl Equal {
    pub fn new(vocabulary: &Vocabulary, look_ahead: bool) -> Self {
        let ahead = if look_ahead { &vocabulary.ahead[..] } else { &[] };
        let first_gate = vocabulary.registers.len() + ahead.len() + vocabulary.wires.len();
        let gates = vocabulary.gates.iter().map(std::slice::from_ref);
        let all =
            vocabulary.registers.iter().chain(ahead).chain(&vocabulary.wires).map(Vec::as_slice).chain(gates);
        let (mut places, mut members) = (FxHashMap::default(), vec![Signal::FALSE]);
        for (word, bits) in all.enumerate() {
            for (position, bit) in bits.iter().enumerate().filter(|(_, bit)| !bit.is_constant()) {
                places.entry(bit.node()).or_insert_with(|| {
                    members.push(bit.positive());
                    (word, position)
                });
            }
        }
        Self {
            places,
            registers: vocabulary.registers.len(),
            is_flag: vocabulary.registers.iter().map(|bits| bits.len() == 1).collect(),
            first_gate,
            members,
            classes: Classes(Vec::new()),
        }
    }

    fn word(&self, member: Signal) -> Option<usize> {
        self.places.get(&member.node()).map(|&(word, _)| word)
    }

    /// The pairs to propose from one class. All latches follow the first. A look-ahead or a wire says
    /// something new only against a latch, a gate only against a flag, and only the first few are worth the trouble.
    fn pairs(&self, class: &[Signal]) -> Vec<(Signal, Signal)> {
        let is_latch = |member: &&Signal| self.word(**member).is_some_and(|word| word < self.registers);
        let leader = class[0];
        let mut pairs: Vec<(Signal, Signal)> =
            class[1..].iter().filter(is_latch).map(|&latch| (latch, leader)).collect();
        if is_latch(&&leader) {
            let others = class.iter().filter(|member| !is_latch(member));
            let (gates, ahead): (Vec<Signal>, Vec<Signal>) =
                others.partition(|&&member| self.word(member) >= Some(self.first_gate));
            let has_flag = class
                .iter()
                .any(|&member| self.word(member).and_then(|word| self.is_flag.get(word)) == Some(&true));
            pairs.extend(
                ahead
                    .iter()
                    .take(1)
                    .chain(gates.iter().take(if has_flag { 2 } else { 0 }))
                    .map(|&other| (leader, other)),
            );
        }
        pairs
    }
}

impl Family for Equal {
    fn observe(&mut self, states: States<'_>) -> bool {
        if !self.members.is_empty() {
            let first = states.lanes & states.lanes.wrapping_neg();
            self.classes.0.push(
                self.members.drain(..).map(|member| member ^ (states.with(member) & first != 0)).collect(),
            );
            self.observe(states);
            return true;
        }
        states.meter.tick(4 * self.classes.0.iter().map(Vec::len).sum::<usize>() as u64);
        self.classes.split_by(|member| states.with(member))
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        // One relation for each pair of words, so that it reads as one line.
        let mut lines: BTreeMap<_, Vec<(Signal, Signal)>> = BTreeMap::new();
        for (latch, other) in self.classes.0.iter().flat_map(|class| self.pairs(class)) {
            let pair = (latch.positive(), other ^ latch.is_negated());
            lines.entry((self.word(latch), self.word(other))).or_default().push(pair);
        }
        let relation = |((_, other), mut pairs): ((_, Option<usize>), Vec<(Signal, Signal)>)| {
            meter.tick(300 * pairs.len() as u64);
            pairs.sort_by_key(|(latch, _)| self.places[&latch.node()]);
            let (left, right): (Vec<Signal>, Vec<Signal>) = pairs.iter().copied().unzip();
            let signal = words::eq(aig, &left, &right);
            let right = match other {
                None if right.len() <= 128 => {
                    let value = right
                        .iter()
                        .rev()
                        .fold(0, |value, &bit| value << 1 | u128::from(bit == Signal::TRUE));
                    Token::Number { value, width: right.len() }
                }
                _ => Token::Bits(right),
            };
            let is_likely =
                other.is_some_and(|word| word < self.registers || word < self.first_gate && pairs.len() > 2);
            let pairs = if other.is_some() { pairs } else { Vec::new() };
            Relation {
                pairs,
                is_likely,
                ..Relation::new(signal, vec![Token::Bits(left), Token::Text(" == "), right])
            }
        };
        lines.into_iter().map(relation).collect()
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
