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
    /// So many of the first flags are read at the address.
    read_flags: usize,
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

/// Flags that say that `address` is among the entries of a queue: after a pointer, by less than a count or another pointer.
fn in_queue(aig: &mut Aig, address: &[Signal], counters: &[Vec<Signal>]) -> Vec<Term> {
    let width = address.len();
    let fitting = || counters.iter().filter(|bits| (width..=width + 1).contains(&bits.len()));
    let distance = |from: &[Signal], to: &[Signal]| {
        vec![
            Token::Text("{"),
            Token::Bits(to.to_vec()),
            Token::Text(" - "),
            Token::Bits(from.to_vec()),
            Token::Text("}"),
        ]
    };
    let mut flags = Vec::new();
    for (pointer, other) in
        fitting().flat_map(|a| fitting().map(move |b| (a, b))).filter(|(a, b)| a != b && b.len() > width)
    {
        let place = words::resize(&words::sub(aig, address, &pointer[..width]), width + 1, Signal::FALSE);
        let (length, text) = if pointer.len() == width {
            (other.clone(), vec![Token::Bits(other.clone())])
        } else {
            (words::sub(aig, other, pointer), distance(pointer, other))
        };
        let text = [
            vec![Token::Text("(")],
            distance(&pointer[..width], address),
            vec![Token::Text(" < ")],
            text,
            vec![Token::Text(")")],
        ];
        flags.push((vec![words::ult(aig, &place, &length)], text.concat()));
    }
    flags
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
        let read_flags = flags.len();
        flags.extend(in_queue(aig, address, &vocabulary.counters).into_iter().take(MOST_FLAGS / 2));
        flags.extend(registers.iter().copied().filter(|bits| bits.len() == 1).map(plain));
        flags.truncate(MOST_FLAGS);
        let mut pairs = Vec::new();
        // A register may stand for the watched cell of a memory that is abstracted.
        let is_like_entry = |bits: &&Vec<Signal>| entries.iter().any(|(entry, _)| entry.len() == bits.len());
        let words: Vec<Term> = entries
            .iter()
            .cloned()
            .chain(registers.iter().copied().filter(is_like_entry).map(plain))
            .collect();
        for (index, entry) in words.iter().enumerate() {
            let others = words[index + 1..].iter().cloned();
            let pair = |other| Pair {
                sides: [entry.clone(), other],
                equal: BTreeSet::new(),
                differing: BTreeSet::new(),
            };
            pairs.extend(others.filter(|(bits, _)| bits.len() == entry.0.len()).map(pair));
        }
        pairs.truncate(MOST_PAIRS);
        (!pairs.is_empty()).then_some(Self { flags, read_flags, pairs })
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

    /// Pairs of flags, the first read at the address, with values that they have never had together.
    fn unseen(&self) -> Vec<Guard> {
        let Pair { equal, differing, .. } = &self.pairs[0];
        let masks =
            (0..self.read_flags).flat_map(|a| (a + 1..self.flags.len()).map(move |b| [1 << a, 1 << b]));
        let guards = masks.flat_map(|[a, b]| [0, a, b, a | b].map(|values| (a | b, values)));
        guards
            .filter(|&(mask, values)| equal.iter().chain(differing).all(|seen| seen & mask != values))
            .collect()
    }

    /// That the flags do not have the values of `guard`, or else that the sides of `pair` are equal.
    fn relation(&self, aig: &mut Aig, pair: Option<&Pair>, (mask, values): Guard) -> Relation {
        let (mut escapes, mut formula) = (Vec::new(), Vec::new());
        for flag in ones(mask.into()) {
            let ((bits, text), is_set) = (&self.flags[flag], values >> flag & 1 == 1);
            escapes.push(bits[0] ^ is_set);
            formula.extend(
                [&[Token::Text(" || "), Token::Text(if is_set { "!" } else { "" })], &text[..]].concat(),
            );
        }
        if let Some(Pair { sides: [a, b], .. }) = pair {
            escapes.push(words::eq(aig, &a.0, &b.0));
            formula.extend([&[Token::Text(" || ")], &a.1[..], &[Token::Text(" == ")], &b.1].concat());
        }
        Relation { is_likely: pair.is_some(), ..Relation::new(aig.any(escapes), formula.split_off(1)) }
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
        let mut relations: Vec<Relation> =
            self.unseen().into_iter().map(|guard| self.relation(aig, None, guard)).collect();
        for pair in &self.pairs {
            meter.tick(((pair.equal.len() + pair.differing.len()) * self.flags.len().pow(3) * 5) as u64);
            relations.extend(
                self.guards(pair)
                    .into_iter()
                    .take(MOST_PROPOSED)
                    .map(|guard| self.relation(aig, Some(pair), guard)),
            );
        }
        relations
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
