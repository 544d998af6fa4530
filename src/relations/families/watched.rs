//! What memories hold at an address that never changes, as a checker watches one: a cache against its memory.
//!
//! Every memory and every row of flags is read at that address. Two of the words so read, or one and a
//! register, are equal under up to three flags, among them "the tag that was read is the address's".

use super::{Family, States, ones};
use crate::base::Meter;
use crate::base::tuning::relations::watched::*;
use crate::circuit::{Aig, Signal, words};
use crate::relations::relation::Token;
use crate::relations::{Relation, Vocabulary};
use std::collections::BTreeSet;

/// A word or a flag, with its text.
type Term = (Vec<Signal>, Vec<Token>);

/// Some flags, and their values, as masks.
type Guard = (u32, u32);

#[derive(Clone)]
struct Pair {
    sides: [Term; 2],
    /// The values of the flags in the states where the sides were equal, and where they differed.
    equal: BTreeSet<u32>,
    differing: BTreeSet<u32>,
}

#[derive(Clone)]
pub struct Watched {
    flags: Vec<Term>,
    pairs: Vec<Pair>,
}

/// The one of `cells`, a power of two of them, at the low bits of `address`.
fn read(aig: &mut Aig, name: Token, mut cells: Vec<Vec<Signal>>, address: &[Signal]) -> Term {
    let index = &address[..cells.len().ilog2() as usize];
    for &select in index {
        cells = cells.chunks(2).map(|pair| words::mux(aig, select, &pair[1], &pair[0])).collect();
    }
    (cells.swap_remove(0), vec![name, Token::Text("["), Token::Bits(index.to_vec()), Token::Text("]")])
}

impl Watched {
    pub fn new(vocabulary: &Vocabulary, aig: &mut Aig) -> Option<Self> {
        let address = vocabulary.frozen.iter().max_by_key(|bits| bits.len())?;
        let memories =
            vocabulary.all_memories.iter().filter(|memory| memory.address_width() <= address.len());
        let plain = |bits: &Vec<Signal>| (bits.clone(), vec![Token::Bits(bits.clone())]);
        let is_cell =
            |bits: &&Vec<Signal>| vocabulary.all_memories.iter().any(|memory| memory.cells.contains(bits));
        let registers: Vec<&Vec<Signal>> =
            vocabulary.registers.iter().filter(|bits| !is_cell(bits) && *bits != address).collect();
        let (mut flags, mut entries, mut sizes) = (Vec::new(), Vec::new(), BTreeSet::new());
        for memory in memories.take(MOST_MEMORIES) {
            let (bits, text) = read(aig, Token::Memory(memory.word), memory.cells.clone(), address);
            let tag = &address[memory.address_width()..];
            if bits.len() == tag.len() {
                let text = [
                    &[Token::Text("(")],
                    &text[..],
                    &[Token::Text(" == "), Token::Bits(tag.to_vec()), Token::Text(")")],
                ]
                .concat();
                flags.push((vec![words::eq(aig, &bits, tag)], text));
            }
            sizes.insert(memory.cells.len());
            if bits.len() == 1 { &mut flags } else { &mut entries }.push((bits, text));
        }
        for row in registers.iter().filter(|row| {
            sizes.contains(&row.len())
                && entries.iter().all(|(bits, _)| bits.len() != row.len() || row.len() <= WIDEST_AMBIGUOUS)
        }) {
            flags.push(read(
                aig,
                Token::Bits(row.to_vec()),
                row.iter().map(|&bit| vec![bit]).collect(),
                address,
            ));
        }
        flags.extend(registers.iter().copied().filter(|bits| bits.len() == 1).map(plain));
        flags.truncate(MOST_FLAGS);
        let mut pairs = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            let others = registers.iter().copied().map(plain).chain(entries[..index].iter().cloned());
            let pair = |other| Pair {
                sides: [entry.clone(), other],
                equal: BTreeSet::new(),
                differing: BTreeSet::new(),
            };
            pairs.extend(others.filter(|(bits, _)| bits.len() == entry.0.len()).map(pair));
        }
        pairs.truncate(MOST_PAIRS);
        (!pairs.is_empty()).then_some(Self { flags, pairs })
    }

    /// The weakest guards under which `pair` has been seen, and always equal.
    fn guards(&self, pair: &Pair) -> Vec<Guard> {
        let mut masks: Vec<u32> =
            (0..1 << self.flags.len()).filter(|mask: &u32| mask.count_ones() <= MOST_GUARDING).collect();
        masks.sort_by_key(|mask| mask.count_ones());
        let mut guards: Vec<Guard> = Vec::new();
        for mask in masks {
            let under =
                |seen: &BTreeSet<u32>| seen.iter().map(|values| values & mask).collect::<BTreeSet<u32>>();
            for &values in under(&pair.equal).difference(&under(&pair.differing)) {
                if !guards.iter().any(|&(fewer, known)| fewer & !mask == 0 && values & fewer == known) {
                    guards.push((mask, values));
                }
            }
        }
        guards
    }

    fn relation(&self, aig: &mut Aig, Pair { sides: [a, b], .. }: &Pair, (mask, values): Guard) -> Relation {
        let (mut escapes, mut formula) = (vec![words::eq(aig, &a.0, &b.0)], Vec::new());
        for flag in ones(mask.into()) {
            let ((bits, text), is_set) = (&self.flags[flag], values >> flag & 1 == 1);
            escapes.push(bits[0] ^ is_set);
            formula.extend(
                [&[Token::Text(if is_set { "!" } else { "" })], &text[..], &[Token::Text(" || ")]].concat(),
            );
        }
        Relation::new(aig.any(escapes), [&formula[..], &a.1, &[Token::Text(" == ")], &b.1].concat())
    }
}

impl Family for Watched {
    fn observe(&mut self, states: States<'_>) -> bool {
        let flags = states.numbers(&self.flags.iter().map(|(bits, _)| bits[0]).collect::<Vec<_>>());
        let mut changed = false;
        for Pair { sides: [(a, _), (b, _)], equal, differing } in &mut self.pairs {
            let differ =
                a.iter().zip(&*b).fold(0, |differ, (&a, &b)| differ | (states.with(a) ^ states.with(b)));
            for lane in ones(states.lanes) {
                changed |= if differ >> lane & 1 == 1 { &mut *differing } else { &mut *equal }
                    .insert(flags[lane] as u32);
            }
            states.meter.tick(2_000);
        }
        changed
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let mut relations = Vec::new();
        for pair in &self.pairs {
            meter.tick(((pair.equal.len() + pair.differing.len()) * self.flags.len().pow(3) * 5) as u64);
            relations.extend(
                self.guards(pair)
                    .into_iter()
                    .take(MOST_PROPOSED)
                    .map(|guard| self.relation(aig, pair, guard)),
            );
        }
        relations
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
