//! What relations may speak of: the registers beside a cut, sorted by the part that they play.

use super::WIDEST;
use super::memory::Memory;
use super::structure::{Structure, compared, live_bits};
use crate::base::tuning::relations::vocabulary::*;
use crate::circuit::{Circuit, Signal, WordKind};
use rustc_hash::FxHashSet;

/// The signals that one search ranges over. Words go from their lowest bit.
#[derive(Clone, Default)]
pub struct Vocabulary {
    /// Registers and memory cells.
    pub registers: Vec<Vec<Signal>>,
    /// Registers with a carry chain, and other words that may be numbers.
    pub counters: Vec<Vec<Signal>>,
    pub numbers: Vec<Vec<Signal>>,
    /// Named wires that read these registers alone.
    pub wires: Vec<Vec<Signal>>,
    /// Rows of flags, and single ones: those that steer a counter, and the rest.
    pub steering: Vec<Vec<Signal>>,
    pub flags: Vec<Vec<Signal>>,
    /// Counters, each with a register that the design compares it with or subtracts from it.
    pub compared: Vec<[Vec<Signal>; 2]>,
    /// The gates of the design that read one or two of these registers alone.
    pub gates: Vec<Signal>,
    /// What the assertions and assumptions ask of one or two of these registers, with their bits.
    pub asserted: Vec<(Signal, Vec<Vec<Signal>>)>,
    pub ahead: Vec<Vec<Signal>>,
    pub memories: Vec<Memory>,
    /// Registers that never change, and if there are any, the memories of the whole design.
    pub frozen: Vec<Vec<Signal>>,
    pub all_memories: Vec<Memory>,
    /// Shift registers.
    pub shifting: Vec<Vec<Signal>>,
    pub thresholds: Vec<u128>,
}

impl Vocabulary {
    /// `registers` are word indices, in ascending order.
    pub fn new(circuit: &Circuit, structure: &Structure, registers: &[usize]) -> Self {
        let mut vocabulary = Self { thresholds: structure.thresholds.clone(), ..Self::default() };
        let mut known = FxHashSet::default();
        let fields_of =
            |register| structure.fields.get(register).map_or(std::slice::from_ref(register), Vec::as_slice);
        let parts: Vec<usize> = registers.iter().flat_map(fields_of).copied().collect();
        let ours: FxHashSet<usize> = registers.iter().chain(&parts).copied().collect();
        for index in parts {
            let word = &circuit.words[index];
            let bits = live_bits(&word.bits);
            if bits.is_empty()
                || bits.iter().any(|bit| structure.reads_input[bit.node()])
                || !known.insert(bits.clone())
            {
                continue;
            }
            vocabulary
                .registers
                .push(word.bits.iter().flatten().copied().filter(|bit| !bit.is_constant()).collect());
            vocabulary.shifting.extend(structure.shifts[index].then(|| bits.clone()));
            vocabulary.frozen.extend(structure.is_frozen[index].then(|| bits.clone()));
            let list = match bits.len() {
                _ if word.kind == WordKind::Cell => continue,
                _ if structure.counts[index] => &mut vocabulary.counters,
                width if width > WIDEST_FLAGS => &mut vocabulary.numbers,
                _ if bits.iter().any(|bit| structure.steers[bit.node()]) => &mut vocabulary.steering,
                _ => &mut vocabulary.flags,
            };
            list.push(bits[..bits.len().min(WIDEST)].to_vec());
        }
        let is_ours = |word: &usize| ours.contains(word);
        let is_our_gate = |&node: &usize| {
            !structure.is_latch[node] && structure.sources[node].is_some_and(|pair| pair.iter().all(is_ours))
        };
        vocabulary.gates = (1..structure.sources.len()).filter(is_our_gate).map(Signal::of_node).collect();
        vocabulary.compared = compared(circuit, &structure.sources, &structure.counts, is_ours);
        for word in circuit.words.iter().filter(|word| word.kind == WordKind::Wire) {
            let bits = live_bits(&word.bits);
            let is_ours = |bit: &Signal| {
                bit.is_constant()
                    || structure.sources[bit.node()].is_some_and(|pair| pair.iter().all(is_ours))
            };
            let has_logic = bits.iter().any(|bit| circuit.aig.operands(bit.node()).is_some());
            if (2..=WIDEST).contains(&bits.len())
                && has_logic
                && bits.iter().all(is_ours)
                && known.insert(bits.clone())
            {
                vocabulary.wires.push(bits);
            }
        }
        for &(condition, [a, b]) in structure.asserted.iter().filter(|(_, pair)| pair.iter().all(is_ours)) {
            let words = [a, b]
                .into_iter()
                .take(1 + usize::from(a != b))
                .map(|word| live_bits(&circuit.words[word].bits));
            vocabulary.asserted.push((condition, words.collect()));
        }
        vocabulary.ahead = structure
            .ahead
            .iter()
            .filter(|(word, ..)| is_ours(word))
            .map(|(.., bits)| bits.iter().flatten().copied().collect())
            .collect();
        vocabulary.memories = Memory::all_among(circuit, registers);
        if !vocabulary.frozen.is_empty() {
            let is_state =
                |&word: &usize| matches!(circuit.words[word].kind, WordKind::Register | WordKind::Cell);
            vocabulary.all_memories =
                Memory::all_among(circuit, &(0..circuit.words.len()).filter(is_state).collect::<Vec<_>>());
        }
        vocabulary
    }

    /// Every latch once, in the order of the registers.
    pub fn latches(&self) -> Vec<Signal> {
        distinct_bits(&self.registers)
    }
}

/// True, and then each of the first `most` single flags among `words`, both ways.
pub fn flag_guards(words: &[Vec<Signal>], most: usize) -> Vec<Signal> {
    let flags = distinct_bits(words.iter().filter(|bits| bits.len() == 1));
    [Signal::TRUE].into_iter().chain(flags.into_iter().take(most).flat_map(|flag| [flag, !flag])).collect()
}

/// The bits of `words` that are not constant, each node once.
pub fn distinct_bits<'a>(words: impl IntoIterator<Item = &'a Vec<Signal>>) -> Vec<Signal> {
    let mut seen = FxHashSet::default();
    words.into_iter().flatten().copied().filter(|bit| !bit.is_constant() && seen.insert(bit.node())).collect()
}
