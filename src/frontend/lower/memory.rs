//! An unpacked array that is kept whole: its addresses, its write ports and its first contents.

use super::cells::{Cells, Edge, ONE, Op, Refusal, X, ZERO, cell, integer, number, resized, signal};
use super::selects::Dimension;
use crate::frontend::rtlil::{self, Bit, Logic, Signal, Value};
use crate::frontend::slang::tree::{SpanId, VariableId};
use std::collections::BTreeMap;

pub struct Memory {
    pub name: String,
    pub dimensions: Vec<Dimension>,
    pub word: usize,
    pub writes: Vec<(Write, Edge)>,
    /// By address.
    pub initial: BTreeMap<i64, Vec<Logic>>,
    pub refusal: Option<Refusal>,
    /// Whether some address is not constant.
    pub is_indexed: bool,
    /// Whether the address is the index as it is, so that the netlist's own rules for one outside apply.
    is_direct: bool,
}

#[derive(Clone)]
pub struct Write {
    pub memory: VariableId,
    pub address: Signal,
    pub data: Signal,
    pub mask: Signal,
    pub span: SpanId,
}

pub struct Address {
    pub bits: Signal,
    pub is_inside: Bit,
}

impl Memory {
    /// To Yosys an address outside names some other word, so `for_yosys` spells the guards out.
    pub fn new(dimensions: Vec<Dimension>, word: usize, for_yosys: bool) -> Self {
        let (name, writes, initial, refusal) = Default::default();
        let is_direct = dimensions.len() == 1 && !for_yosys;
        Self { name, dimensions, word, writes, initial, refusal, is_indexed: false, is_direct }
    }

    /// The index that has the address 0 in a dimension.
    fn base(&self, of: Dimension) -> i64 {
        let keeps_indices = self.dimensions.len() == 1 && (0..=of.count() as i64).contains(&of.lowest());
        if self.is_direct || keeps_indices { 0 } else { of.lowest() }
    }

    /// The first address, and the number of words from there.
    fn extent(&self) -> (i64, usize) {
        let outer = self.dimensions[0];
        match self.is_direct {
            true => (outer.lowest(), outer.count()),
            false => (0, (outer.highest() - self.base(outer) + 1) as usize * (outer.stride / self.word)),
        }
    }

    /// `indices` has one for each dimension, with whether it is signed.
    pub fn address(&self, indices: &[(Signal, bool)], cells: &mut Cells) -> Address {
        if let (true, [(index, signed)]) = (self.is_direct, indices) {
            let of = self.dimensions[0];
            if let Some(at) = integer(index, *signed) {
                return Address {
                    bits: number(at, 33),
                    is_inside: cells.within(index, *signed, of.lowest(), of.highest()),
                };
            }
            // The netlist takes an address as signed only if some are negative.
            let width = match (*signed && index.last() != Some(&ZERO), of.lowest() < 0) {
                (true, false) => index.len().max(i64::BITS as usize),
                (false, true) => index.len() + 1,
                _ => index.len(),
            };
            return Address { bits: resized(index.clone(), width, *signed), is_inside: ONE };
        }
        let width = self.extent().1.next_power_of_two().ilog2().max(1) as usize;
        let mut address = Address { bits: vec![ZERO; width], is_inside: ONE };
        for (&of, (index, signed)) in self.dimensions.iter().zip(indices) {
            let is_inside = cells.within(index, *signed, of.lowest(), of.highest());
            let position =
                cells.subtract(&resized(index.clone(), width, *signed), &number(self.base(of), width));
            let first = cells.multiply(&position, &number((of.stride / self.word) as i64, width));
            address = Address {
                bits: cells.add(&address.bits, &first),
                is_inside: cells.and(address.is_inside, is_inside),
            };
        }
        address
    }

    pub fn is_same_word(&self, address: &Address, other: &[Bit], cells: &mut Cells) -> Bit {
        let ((first, size), width) = (self.extent(), address.bits.len().max(other.len()));
        let [ours, theirs] = [&address.bits, other].map(|bits| resized(bits.to_vec(), width, first < 0));
        let (is_same, exists) =
            (cells.equal(&ours, &theirs), cells.within(&ours, first < 0, first, first + size as i64 - 1));
        cells.reduce(Op::All, &[is_same, exists, address.is_inside])
    }

    /// The number of a constant address.
    pub fn number(&self, address: &[Bit]) -> Option<i64> {
        integer(address, self.extent().0 < 0)
    }

    /// The indices of each word in the dimensions from `level` on, from the lowest bits up.
    pub fn words(&self, level: usize) -> Vec<Vec<(Signal, bool)>> {
        self.dimensions[level..].iter().fold(vec![Vec::new()], |outer, of| {
            let step = if of.left >= of.right { 1 } else { -1 };
            let index = |at: usize| (number(of.right + step * at as i64, 33), true);
            let longer = |start: &Vec<_>| {
                (0..of.count()).map(|at| [start.clone(), vec![index(at)]].concat()).collect::<Vec<_>>()
            };
            outer.iter().flat_map(longer).collect()
        })
    }

    pub fn read(&self, variable: VariableId, address: &Address, cells: &mut Cells) -> Signal {
        if address.is_inside == ZERO {
            return vec![X; self.word];
        }
        let word = cells.node(Op::Read(variable), vec![address.bits.clone()], self.word);
        cells.mux(address.is_inside, &word, &vec![X; self.word])
    }

    /// Sets the bits of a word that `bits` has.
    pub fn initialise(&mut self, address: i64, bits: impl Iterator<Item = Option<Logic>>) {
        let word = self.initial.entry(address).or_insert_with(|| vec![Logic::X; self.word]);
        word.iter_mut().zip(bits).for_each(|(old, new)| *old = new.unwrap_or(*old));
    }

    /// Adds the cells for its writes and its first contents.
    pub fn finish(self, attributes: rtlil::Table, cells: &mut Cells) -> rtlil::Memory {
        let (offset, size) = self.extent();
        let mut add = |kind, parameters: &[(&str, usize)], ports, span| {
            let mut cell = cell(kind, &[parameters, &[("WIDTH", self.word)]].concat(), ports);
            cell.parameters.set("MEMID", Value::Text(self.name.clone()));
            cells.span = span;
            cells.place(cell, None);
        };
        let words: Vec<(i64, Vec<Logic>)> = self.initial.into_iter().collect();
        for (priority, run) in words.chunk_by(|a, b| a.0 + 1 == b.0).enumerate() {
            let data = run.iter().flat_map(|(_, word)| signal(word)).collect();
            let ports = vec![("ADDR", number(run[0].0, 32)), ("DATA", data), ("EN", vec![ONE; self.word])];
            add("$meminit_v2", &[("ABITS", 32), ("WORDS", run.len()), ("PRIORITY", priority)], ports, 0);
        }
        for (priority, (write, clock)) in self.writes.into_iter().enumerate() {
            let parameters = [
                ("ABITS", write.address.len()),
                ("CLK_ENABLE", 1),
                ("CLK_POLARITY", clock.rising.into()),
                ("PRIORITY", priority),
            ];
            let ports = vec![
                ("ADDR", write.address),
                ("DATA", write.data),
                ("EN", write.mask),
                ("CLK", vec![clock.signal]),
            ];
            add("$memwr", &parameters, ports, write.span);
        }
        rtlil::Memory { name: self.name, attributes, width: self.word as u32, size: size as u32, offset }
    }
}
