//! Finds where synthesis has put the bits of a memory: in which block RAM, at which address, in which column.
//!
//! Two bits belong together if they are always written at the same step with the same value. Real runs write
//! far too seldom to show that. So the registers that have one name in both designs take random values at every step,
//! the same on both sides. A wrong guess costs only the proof.

use super::Comparison;
use super::miter::Miter;
use super::namesakes::{self, Place};
use super::partners::Partners;
use super::probe::Probe;
use super::writes::WritePort;
use crate::base::tuning::equiv::{FEWEST_WRITES, MOST_MEMORY_BITS, SCRAMBLED_STEPS, SCRAMBLING};
use crate::base::{Meter, Result};
use crate::circuit::{Runs, Signal};
use crate::model::{Model, NodeId, Sort};
use rustc_hash::FxHashMap;

/// A bit of a memory, which goes by its index among the design's states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub memory: usize,
    pub address: usize,
    pub bit: u32,
}

/// Bits of the reference's memories, each with its copies in the second design.
#[derive(Default)]
pub struct Cells(pub Vec<(Cell, Vec<Cell>)>);

struct Memory {
    state: usize,
    width: u32,
    ports: Vec<WritePort>,
    /// By bit: a hash of all that has been written to it. By word: the number of writes.
    histories: Vec<u64>,
    writes: Vec<u32>,
}

impl Memory {
    /// Those of `design` that have no memory of their name in `other`.
    fn all(design: &Model, other: &Model) -> Vec<Self> {
        let memory = |(index, state): (usize, &crate::model::State)| {
            let sort @ Sort::Array { index: bits, element: width } = design.sort(state.node) else {
                return None;
            };
            let has_namesake =
                other.states.iter().any(|it| it.name == state.name && other.sort(it.node) == sort);
            (sort.bits() <= MOST_MEMORY_BITS && !has_namesake).then_some(())?;
            let first = WritePort::of(design, state.next?);
            let ports = std::iter::successors(first, |port| WritePort::of(design, port.base)).collect();
            let (histories, writes) = (vec![0; sort.bits() as usize], vec![0; 1 << bits]);
            Some(Self { state: index, width, ports, histories, writes })
        };
        design.states.iter().enumerate().filter_map(memory).collect()
    }

    /// Notes the writes of one step. `read` gives the lanes of a word's bits, and `stamps` two numbers for each lane.
    fn record(&mut self, lanes: u64, stamps: &[u64], read: impl Fn(NodeId) -> Vec<u64>) {
        for port in &self.ports {
            let index = read(port.index);
            for field in &port.fields {
                let enabled = field.enables.iter().fold(lanes, |lanes, &enable| lanes & read(enable)[0]);
                let data = read(field.data);
                for lane in (0..64).filter(|lane| enabled >> lane & 1 == 1) {
                    let address =
                        index.iter().rev().fold(0, |high, bit| 2 * high + (bit >> lane & 1) as usize);
                    let histories = &mut self.histories[address * self.width as usize + field.low as usize..];
                    for (history, bit) in histories.iter_mut().zip(&data) {
                        *history ^= stamps[2 * lane + (bit >> lane & 1) as usize];
                    }
                    self.writes[address] += u32::from(field.low == 0);
                }
            }
        }
    }

    fn cells(&self) -> impl Iterator<Item = (u64, Cell)> {
        let width = self.width as usize;
        let cell = move |position: usize| Cell {
            memory: self.state,
            address: position / width,
            bit: (position % width) as u32,
        };
        self.histories
            .iter()
            .zip(0..)
            .filter(|(history, _)| **history != 0)
            .map(move |(&history, at)| (history, cell(at)))
    }
}

impl Cells {
    /// The memories of `comparison` are still arrays.
    pub fn find(comparison: &Comparison, meter: &Meter) -> Result<Self> {
        let [reference, second] = &comparison.designs;
        let [mut ours, mut theirs] = [Memory::all(reference, second), Memory::all(second, reference)];
        if ours.is_empty() || theirs.is_empty() {
            return Ok(Self::default());
        }
        let small = comparison.without_memories();
        let mut partners = Partners::by_name(&small);
        partners.find(&small, &Miter::new(&small, &partners), meter)?;
        let miter = Miter::new(&small, &partners);
        let words = |memories: &[Memory]| -> Vec<NodeId> {
            memories.iter().flat_map(|memory| &memory.ports).flat_map(WritePort::words).collect()
        };
        let (our_words, their_words) = (words(&ours), words(&theirs));
        let (named, states) =
            (namesakes::Namesakes::new([&small.designs[0], &small.designs[1]]).either(), &reference.states);
        let named: Vec<(NodeId, Vec<Option<Place>>)> = states
            .iter()
            .zip(named)
            .filter(|(_, places)| places.iter().any(Option::is_some))
            .map(|(state, places)| (miter.values[state.node.index()], places))
            .collect();
        let watched = (our_words
            .iter()
            .flat_map(|it| [Some(miter.values[it.index()]), miter.unknowns[it.index()]])
            .flatten())
        .chain(named.iter().map(|pair| pair.0))
        .chain(
            their_words
                .iter()
                .chain(named.iter().flat_map(|pair| &pair.1).flatten().map(|place| &place.0))
                .map(|it| miter.against[it.index()]),
        );
        let probe = Probe::new(&miter, watched, meter)?;
        let shared = shared_latches(&named, &miter, &probe);

        let (mut runs, deadline) = (Runs::new(&probe.circuit, 0, meter), meter.work() + SCRAMBLING);
        for step in 1.. {
            runs.advance();
            if step % SCRAMBLED_STEPS == 0 {
                runs.restart();
            }
            shared.iter().for_each(|(_, theirs)| runs.values[theirs.node()] = runs.rng.word());
            for &(ours, theirs) in &shared {
                ours.inspect(|ours| runs.values[ours.node()] = theirs.pattern(&runs.values));
            }
            runs.evaluate();
            let stamps: Vec<u64> = (0..128).map(|_| runs.rng.word()).collect();
            let read = |word: NodeId| {
                probe.bits(word).iter().map(|bit| bit.pattern(&runs.values)).collect::<Vec<_>>()
            };
            let known = !ours.iter().fold(0, |lanes, memory| lanes | unknown_writes(memory, &miter, read));
            ours.iter_mut()
                .for_each(|memory| memory.record(known, &stamps, |word| read(miter.values[word.index()])));
            theirs
                .iter_mut()
                .for_each(|memory| memory.record(known, &stamps, |word| read(miter.against[word.index()])));
            meter.tick(200 * (our_words.len() + their_words.len()) as u64);
            let is_enough =
                |memory: &Memory| memory.writes.iter().all(|&count| count == 0 || count >= FEWEST_WRITES);
            if meter.work() > deadline || step % 256 == 0 && ours.iter().all(is_enough) {
                break;
            }
        }
        let mut by_history: FxHashMap<u64, Vec<Cell>> = FxHashMap::default();
        theirs
            .iter()
            .flat_map(Memory::cells)
            .for_each(|(history, cell)| by_history.entry(history).or_default().push(cell));
        let pair = |(history, cell)| Some((cell, by_history.get(&history)?.clone()));
        Ok(Self(ours.iter().flat_map(Memory::cells).filter_map(pair).collect()))
    }

    /// The address bits of one of the reference's memories, in the order in which the second design decodes them.
    pub fn address_order(&self, memory: usize, bits: u32) -> Vec<u32> {
        let first_bits = self.0.iter().filter(|(cell, _)| (cell.memory, cell.bit) == (memory, 0));
        let copies: FxHashMap<usize, Cell> =
            first_bits.map(|(cell, copies)| (cell.address, copies[0])).collect();
        let distance = |&bit: &u32| {
            let (one, other) =
                (0..1usize << bits).find_map(|at| copies.get(&at).zip(copies.get(&(at ^ 1 << bit))))?;
            ((one.memory, one.bit) == (other.memory, other.bit)).then_some(one.address ^ other.address)
        };
        let mut order: Vec<u32> = (0..bits).collect();
        order.sort_by_cached_key(|bit| distance(bit).unwrap_or(usize::MAX));
        order
    }
}

/// The latches of the second design that are `named` as bits of the reference. Each comes with that bit's latch,
/// unless the bit is stored as its difference from it.
fn shared_latches(
    named: &[(NodeId, Vec<Option<Place>>)],
    miter: &Miter,
    probe: &Probe,
) -> Vec<(Option<Signal>, Signal)> {
    let latches = probe.circuit.latch_table();
    let mut shared = Vec::new();
    for (word, places) in named {
        let theirs = |(word, bit): Place| probe.bits(miter.against[word.index()])[bit as usize];
        let pairs =
            probe.bits(*word).iter().zip(places).filter_map(|(&ours, &place)| Some((ours, theirs(place?))));
        let pairs = pairs.filter(|(_, theirs)| latches[theirs.node()].is_some());
        shared.extend(pairs.map(|(ours, theirs)| (latches[ours.node()].map(|_| ours), theirs)));
    }
    shared
}

/// The lanes in which the reference may write to `memory`, with an `x` for an enable, the address or the data.
fn unknown_writes(memory: &Memory, miter: &Miter, read: impl Fn(NodeId) -> Vec<u64>) -> u64 {
    let unknown = |word: NodeId| {
        miter.unknowns[word.index()].map_or(0, |flags| read(flags).iter().fold(0, |any, bit| any | bit))
    };
    let mut lanes = 0;
    for port in &memory.ports {
        for field in &port.fields {
            let may_write = field
                .enables
                .iter()
                .fold(!0, |all, &it| all & (read(miter.values[it.index()])[0] | unknown(it)));
            lanes |= may_write
                & field
                    .enables
                    .iter()
                    .chain([&field.data, &port.index])
                    .fold(0, |any, &it| any | unknown(it));
        }
    }
    lanes
}
