//! A register follows one entry through a memory: under a flag, it equals the cell at a pointer, or at
//! the sum or difference of two.

use super::{Family, States, ones};
use crate::base::Meter;
use crate::base::tuning::relations::indexed::*;
use crate::circuit::{Aig, Signal, words};
use crate::relations::memory::Memory;
use crate::relations::relation::Token;
use crate::relations::vocabulary::distinct_bits;
use crate::relations::{Relation, Vocabulary};

/// `base + offset - back`, or with `subtracts`, `base - offset - back`. Both are indices of pointers.
#[derive(Clone, Copy)]
struct Address {
    base: usize,
    offset: Option<usize>,
    subtracts: bool,
    back: bool,
}

#[derive(Clone)]
struct Candidate {
    guards: Vec<Signal>,
    memory: usize,
    address: Address,
    register: usize,
    /// Whether its guards have held while the register was not 0.
    is_seen: bool,
}

#[derive(Clone)]
pub struct Indexed {
    memories: Vec<Memory>,
    pointers: Vec<Vec<Signal>>,
    registers: Vec<Vec<Signal>>,
    candidates: Vec<Candidate>,
}

fn addresses(pointers: &[Vec<Signal>], width: usize) -> Vec<Address> {
    let mut addresses = Vec::new();
    for base in (0..pointers.len()).filter(|&base| pointers[base].len() >= width) {
        let others = (0..pointers.len()).filter(|&offset| offset != base);
        let sums = others.clone().filter(|&offset| offset > base || pointers[offset].len() < width);
        let terms = sums.map(|offset| (Some(offset), false)).chain(others.map(|offset| (Some(offset), true)));
        for (offset, subtracts) in [(None, false)].into_iter().chain(terms) {
            addresses.extend([false, true].map(|back| Address { base, offset, subtracts, back }));
        }
    }
    addresses
}

impl Indexed {
    pub fn new(vocabulary: &Vocabulary) -> Option<Self> {
        let Vocabulary { memories, counters, numbers, steering, flags, .. } = vocabulary;
        let is_cell = |bits: &Vec<Signal>| memories.iter().any(|memory| memory.cells.contains(bits));
        let (single, registers): (Vec<Vec<Signal>>, Vec<Vec<Signal>>) = [counters, steering, flags, numbers]
            .into_iter()
            .flatten()
            .filter(|bits| !is_cell(bits))
            .cloned()
            .partition(|bits| bits.len() == 1);
        let pointers = registers[..registers.len().min(MOST_POINTERS)].to_vec();
        let flags = distinct_bits(single.iter().take(MOST_FLAGS));
        let guards: Vec<Vec<Signal>> = [Vec::new()]
            .into_iter()
            .chain(flags.iter().flat_map(|&flag| [vec![flag], vec![!flag]]))
            .collect();
        let mut candidates = Vec::new();
        for (index, memory) in memories.iter().enumerate() {
            let fitting = (0..registers.len()).filter(|&at| registers[at].len() == memory.cells[0].len());
            for register in fitting {
                for address in addresses(&pointers, memory.address_width()) {
                    let under = |guards: &Vec<Signal>| Candidate {
                        guards: guards.clone(),
                        memory: index,
                        address,
                        register,
                        is_seen: false,
                    };
                    candidates.extend(guards.iter().map(under).take(MOST_CANDIDATES - candidates.len()));
                }
            }
        }
        (!candidates.is_empty()).then(|| Self { memories: memories.clone(), pointers, registers, candidates })
    }

    fn relation(&self, aig: &mut Aig, candidate: &Candidate) -> Relation {
        let (memory, register) = (&self.memories[candidate.memory], &self.registers[candidate.register]);
        let Address { base, offset, subtracts, back } = candidate.address;
        let width = memory.address_width();
        let low_bits =
            |pointer: usize| self.pointers[pointer].iter().copied().take(width).collect::<Vec<_>>();
        let mut address = low_bits(base);
        let mut formula = vec![Token::Memory(memory.word), Token::Text("["), Token::Bits(address.clone())];
        if let Some(offset) = offset.map(low_bits) {
            let operation = if subtracts { words::sub } else { words::add };
            address = operation(aig, &address, &words::resize(&offset, width, Signal::FALSE));
            formula.extend([Token::Text(if subtracts { " - " } else { " + " }), Token::Bits(offset)]);
        }
        if back {
            address = words::sub(aig, &address, &words::constant(width, |bit| bit == 0));
            formula.extend([Token::Text(" - "), Token::Number { value: 1, width }]);
        }
        formula.extend([Token::Text("] == "), Token::Bits(register.clone())]);
        let mut cells = memory.cells.clone();
        for &select in &address {
            cells = cells.chunks(2).map(|pair| words::mux(aig, select, &pair[1], &pair[0])).collect();
        }
        let relation = Relation::new(words::eq(aig, &cells[0], register), formula);
        Relation { is_likely: true, ..relation }.under(aig, &candidate.guards)
    }
}

impl Family for Indexed {
    fn observe(&mut self, states: States<'_>) -> bool {
        if self.candidates.is_empty() {
            return false;
        }
        let values =
            |words: &[Vec<Signal>]| words.iter().map(|bits| states.numbers(bits)).collect::<Vec<_>>();
        let cells: Vec<_> = self.memories.iter().map(|memory| values(&memory.cells)).collect();
        let (pointers, registers) = (values(&self.pointers), values(&self.registers));
        states.meter.tick(100 * self.candidates.len() as u64);
        let mut changed = false;
        self.candidates.retain_mut(|candidate| {
            let Address { base, offset, subtracts, back } = candidate.address;
            let (cells, register) = (&cells[candidate.memory], &registers[candidate.register]);
            let lanes =
                candidate.guards.iter().fold(states.lanes, |lanes, &guard| lanes & states.with(guard));
            let holds = ones(lanes).all(|lane| {
                let offset = offset.map_or(0, |offset| pointers[offset][lane]);
                let offset = if subtracts { offset.wrapping_neg() } else { offset };
                let address = pointers[base][lane].wrapping_add(offset).wrapping_sub(back.into());
                cells[address as usize % cells.len()][lane] == register[lane]
            });
            let is_seen = candidate.is_seen || ones(lanes).any(|lane| register[lane] != 0);
            changed |= std::mem::replace(&mut candidate.is_seen, is_seen) != is_seen || is_seen && !holds;
            holds
        });
        changed
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let before = aig.size();
        let seen = self.candidates.iter().filter(|candidate| candidate.is_seen).take(MOST_PROPOSED);
        let relations = seen.map(|candidate| self.relation(aig, candidate)).collect();
        meter.tick(100 * (aig.size() - before) as u64);
        relations
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
