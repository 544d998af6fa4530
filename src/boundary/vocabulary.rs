//! What relations may speak of: the registers beside a cut, sorted by the part that they play.

use crate::base::Meter;
use crate::circuit::{Circuit, Signal, WordKind, find_resets};
use rustc_hash::{FxHashMap, FxHashSet};

/// Sums are computed in 128 bits. A wider word takes part with its low bits.
pub const WIDEST: usize = 128;
/// A register up to this wide that does not count is a row of flags.
const WIDEST_FLAGS: usize = 8;
const MOST_STEPS_AHEAD: usize = 6;
/// The look-ahead may make the graph this many nodes larger.
const AHEAD_NODES: usize = 30_000;

/// What is known of a circuit as a whole.
pub struct Survey {
    /// By node.
    reads_input: Vec<bool>,
    is_latch: Vec<bool>,
    /// By node: whether a counter depends on it, in any number of steps.
    steers: Vec<bool>,
    /// By word: whether it is a register with a carry chain from itself.
    counts: Vec<bool>,
    /// By node: the one or two registers that a gate reads, if it reads nothing else.
    sources: Vec<Option<[usize; 2]>>,
    /// A register, a number of steps, and its bits after so many steps of idle inputs.
    pub ahead: Vec<(usize, usize, Vec<Option<Signal>>)>,
    /// A flag that is false in step 0 alone, if the design has one and needs a reset.
    pub started: Option<Signal>,
    /// Likely bounds, in ascending order: the design's constants and their neighbours.
    thresholds: Vec<u128>,
}

/// The longest run of bits that simplification has kept, without the zeros on top.
fn live_bits(bits: &[Option<Signal>]) -> Vec<Signal> {
    let run = bits.split(Option::is_none).max_by_key(|run| run.len()).unwrap_or_default();
    let mut run: Vec<Signal> = run.iter().flatten().copied().collect();
    run.truncate(run.iter().rposition(|bit| !bit.is_constant()).map_or(0, |top| top + 1));
    run
}

impl Survey {
    /// Adds the gates of the look-ahead to `circuit`.
    pub fn new(circuit: &mut Circuit, constants: &[u128], meter: &Meter) -> Self {
        let latches = circuit.latch_table();
        let mut owner = vec![None; circuit.aig.size()];
        let mut counts = vec![false; circuit.words.len()];
        for (index, word) in
            circuit.words.iter().enumerate().filter(|(_, word)| word.kind == WordKind::Register)
        {
            word.bits.iter().flatten().for_each(|bit| _ = owner[bit.node()].get_or_insert(index));
            counts[index] = has_carry_chain(circuit, &latches, &live_bits(&word.bits), meter);
        }
        let counters = circuit.words.iter().zip(&counts).filter(|(_, counts)| **counts);
        let steers = circuit
            .influence(counters.flat_map(|(word, _)| word.bits.iter().flatten().copied()), |node| node);
        let is_first = |latch: &&crate::circuit::Latch| {
            latch.init.is_some_and(|init| latch.next == Signal::constant(!init))
        };
        let needs_reset = circuit.latches.iter().any(|latch| latch.init.is_none());
        let started = circuit
            .latches
            .iter()
            .find(is_first)
            .filter(|_| needs_reset)
            .map(|latch| latch.signal ^ (latch.init == Some(true)));
        let mut thresholds: Vec<u128> =
            constants.iter().flat_map(|&c| [c.saturating_sub(1), c, c.saturating_add(1)]).collect();
        thresholds.sort_unstable();
        thresholds.dedup();
        let is_latch = latches.iter().map(Option::is_some).collect();
        let (reads_input, sources) = (circuit.reads_input(), sources(circuit, &owner));
        meter.tick(80 * circuit.aig.size() as u64);
        Self {
            reads_input,
            is_latch,
            steers,
            counts,
            sources,
            ahead: look_ahead(circuit, meter),
            started,
            thresholds,
        }
    }
}

/// Whether a bit's next state reads that bit and the two below it, or a two-bit word reads both.
fn has_carry_chain(
    circuit: &Circuit,
    latches: &[Option<&crate::circuit::Latch>],
    bits: &[Signal],
    meter: &Meter,
) -> bool {
    let bits: Vec<Signal> = bits.iter().copied().filter(|bit| !bit.is_constant()).collect();
    let Some(latch) = bits.last().and_then(|top| latches[top.node()]).filter(|_| bits.len() > 1) else {
        return false;
    };
    let mut missing: Vec<usize> = bits.iter().rev().take(3).map(|bit| bit.node()).collect();
    let (mut seen, mut pending) = (FxHashSet::default(), vec![latch.next.node()]);
    while let Some(node) = pending.pop().filter(|_| !missing.is_empty() && seen.len() < 5_000) {
        if seen.insert(node) {
            missing.retain(|&bit| bit != node);
            pending.extend(circuit.aig.operands(node).into_iter().flatten().map(Signal::node));
        }
    }
    meter.tick(25 * seen.len() as u64);
    missing.is_empty()
}

fn sources(circuit: &Circuit, owner: &[Option<usize>]) -> Vec<Option<[usize; 2]>> {
    let mut sources: Vec<Option<[usize; 2]>> = Vec::with_capacity(owner.len());
    for (node, owner) in owner.iter().enumerate() {
        sources.push(match circuit.aig.operands(node) {
            None => owner.map(|word| [word; 2]),
            Some([a, b]) => sources[a.node()].zip(sources[b.node()]).and_then(|(a, b)| {
                let ends = [a[0].min(b[0]), a[1].max(b[1])];
                a.iter().chain(&b).all(|word| ends.contains(word)).then_some(ends)
            }),
        });
    }
    sources
}

/// The registers after a few steps with every reset inactive and every other input low. What is in
/// flight drains, as in Burch and Dill's flushing, and the result is a function of state.
fn look_ahead(circuit: &mut Circuit, meter: &Meter) -> Vec<(usize, usize, Vec<Option<Signal>>)> {
    let resets = find_resets(circuit, meter);
    let (signals, next): (Vec<Signal>, Vec<Signal>) =
        circuit.latches.iter().map(|latch| (latch.signal, latch.next)).unzip();
    let limit = circuit.aig.size() + AHEAD_NODES;
    let mut state: FxHashMap<Signal, Signal> = signals.iter().map(|&signal| (signal, signal)).collect();
    let mut ahead = Vec::new();
    for steps in 1..=MOST_STEPS_AHEAD {
        let idle =
            |leaf: Signal| state.get(&leaf).copied().unwrap_or(Signal::constant(resets.contains(&!leaf)));
        let later: FxHashMap<Signal, Signal> =
            signals.iter().copied().zip(circuit.aig.substitute(&next, idle)).collect();
        meter.tick(40 * circuit.aig.size() as u64);
        let image = |state: &FxHashMap<Signal, Signal>, bit: Signal| {
            state.get(&bit.positive()).map_or(bit, |&image| image ^ bit.is_negated())
        };
        for (index, word) in
            circuit.words.iter().enumerate().filter(|(_, word)| word.kind == WordKind::Register)
        {
            if word.bits.iter().flatten().any(|&bit| image(&later, bit) != image(&state, bit)) {
                ahead.push((
                    index,
                    steps,
                    word.bits.iter().map(|bit| bit.map(|bit| image(&later, bit))).collect(),
                ));
            }
        }
        if later == state || circuit.aig.size() > limit {
            break;
        }
        state = later;
    }
    ahead
}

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
    pub ahead: Vec<Vec<Signal>>,
    pub thresholds: Vec<u128>,
}

impl Vocabulary {
    /// `registers` are word indices, in ascending order.
    pub fn new(circuit: &Circuit, survey: &Survey, registers: &[usize]) -> Self {
        let mut vocabulary = Self { thresholds: survey.thresholds.clone(), ..Self::default() };
        let mut known = FxHashSet::default();
        for &index in registers {
            let word = &circuit.words[index];
            let bits = live_bits(&word.bits);
            if bits.is_empty()
                || bits.iter().any(|bit| survey.reads_input[bit.node()])
                || !known.insert(bits.clone())
            {
                continue;
            }
            vocabulary
                .registers
                .push(word.bits.iter().flatten().copied().filter(|bit| !bit.is_constant()).collect());
            let list = match bits.len() {
                _ if word.kind == WordKind::Cell => continue,
                _ if survey.counts[index] => &mut vocabulary.counters,
                width if width > WIDEST_FLAGS => &mut vocabulary.numbers,
                _ if bits.iter().any(|bit| survey.steers[bit.node()]) => &mut vocabulary.steering,
                _ => &mut vocabulary.flags,
            };
            list.push(bits[..bits.len().min(WIDEST)].to_vec());
        }
        let is_ours = |word: &usize| registers.binary_search(word).is_ok();
        let gates = (1..survey.sources.len()).filter(|&node| !survey.is_latch[node]);
        let gates: Vec<(usize, [usize; 2])> = gates
            .filter_map(|node| Some((node, survey.sources[node].filter(|pair| pair.iter().all(is_ours))?)))
            .collect();
        let mut pairs: Vec<[usize; 2]> = gates
            .iter()
            .map(|&(_, pair)| pair)
            .filter(|&[a, b]| a != b && (survey.counts[a] || survey.counts[b]))
            .collect();
        pairs.sort_unstable();
        pairs.dedup();
        vocabulary.compared =
            pairs.into_iter().map(|pair| pair.map(|word| live_bits(&circuit.words[word].bits))).collect();
        vocabulary.gates = gates.into_iter().map(|(node, _)| Signal::of_node(node)).collect();
        for word in circuit.words.iter().filter(|word| word.kind == WordKind::Wire) {
            let bits = live_bits(&word.bits);
            let is_ours = |bit: &Signal| {
                bit.is_constant() || survey.sources[bit.node()].is_some_and(|pair| pair.iter().all(is_ours))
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
        vocabulary.ahead = survey
            .ahead
            .iter()
            .filter(|(word, ..)| is_ours(word))
            .map(|(.., bits)| bits.iter().flatten().copied().collect())
            .collect();
        vocabulary
    }

    /// Every latch once, in the order of the registers.
    pub fn latches(&self) -> Vec<Signal> {
        distinct_bits(&self.registers)
    }
}

/// The bits of `words` that are not constant, each node once.
pub fn distinct_bits<'a>(words: impl IntoIterator<Item = &'a Vec<Signal>>) -> Vec<Signal> {
    let mut seen = FxHashSet::default();
    words.into_iter().flatten().copied().filter(|bit| !bit.is_constant() && seen.insert(bit.node())).collect()
}
