//! SAT sweeping: a graph that merges each new gate with an older signal of the same function.
//!
//! Simulation proposes the older signal, and a short query decides. A model that tells the two apart
//! joins the patterns, so the same question does not come up again.

use super::prover::{Finding, Prover};
use super::{Aig, Signal};
use crate::base::tuning::circuit::sweeper::*;
use crate::base::{Meter, Rng};
use crate::sat::Backend;
use rustc_hash::FxHashMap;

pub struct Sweeper {
    pub graph: Aig,
    /// The work that it may still spend, which each merge adds to. With none, it only hashes.
    pub allowance: u64,
    /// The most work for one query.
    pub patience: u64,
    /// How many gates it has merged.
    pub merges: usize,
    /// By node: itself, or the older signal that it equals.
    equal: Vec<Signal>,
    /// The leaves, each with its kind.
    leaves: Vec<(usize, u64)>,
    /// By word and node. Models go into the last word, whose first `filled` lanes they have taken.
    patterns: Vec<Vec<u64>>,
    filled: u32,
    /// By simulated node: a hash of all its words but the last, and the next older node with that hash.
    keys: Vec<u64>,
    older: Vec<u32>,
    youngest: FxHashMap<u64, u32>,
    prover: Prover,
    rng: Rng,
    meter: Meter,
}

impl Sweeper {
    pub fn new(backend: Backend, seed: u64, meter: &Meter) -> Self {
        Self {
            graph: Aig::default(),
            allowance: 0,
            patience: QUERY,
            merges: 0,
            equal: vec![Signal::FALSE],
            leaves: Vec::new(),
            patterns: vec![vec![0]; RANDOM_WORDS + 1],
            filled: 0,
            keys: vec![0],
            older: vec![0],
            youngest: FxHashMap::default(),
            prover: Prover::new(backend, meter),
            rng: Rng::new(seed),
            meter: meter.clone(),
        }
    }

    /// Leaves of one `kind`, such as the copies of an input, lean the same way in a random pattern.
    pub fn leaf(&mut self, kind: u64) -> Signal {
        let leaf = self.graph.leaf();
        self.leaves.push((leaf.node(), kind));
        self.equal.push(leaf);
        leaf
    }

    /// The oldest signal that is known to equal `gate`, which may be the one new node of the graph.
    pub fn merged(&mut self, gate: Signal) -> Signal {
        if self.equal.len() < self.graph.size() {
            self.equal.push(gate.positive());
            if self.allowance > 0 {
                let start = self.meter.work();
                self.sweep(gate.node());
                self.allowance = self.allowance.saturating_sub(self.meter.work() - start);
            }
        }
        gate.through(&self.equal)
    }

    fn sweep(&mut self, node: usize) {
        self.simulate_new_nodes();
        let (own, mut tried) = (Signal::of_node(node), Vec::new());
        while let Some(other) = self.candidate(node, &tried).filter(|_| tried.len() < MOST_TRIES) {
            let finding = match self.prover.match_locally(&self.graph, own, other) {
                true => Finding::Equal(Vec::new()),
                false => self.prover.differ(&self.graph, [own, other], &[], self.patience),
            };
            match finding {
                Finding::Equal(_) => {
                    self.equal[node] = other;
                    self.merges += 1;
                    self.allowance += REWARD;
                    self.youngest.insert(self.keys[node], self.older[node]);
                    return;
                }
                Finding::Differ(model) => self.add_model(&model),
                Finding::Unknown => {}
            }
            tried.push(other);
        }
    }

    /// `node` in the phase that is false in the first pattern.
    fn normal(&self, node: usize) -> Signal {
        Signal::of_node(node) ^ (self.patterns[0][node] & 1 == 1)
    }

    /// An older signal that no pattern tells from `node`: the constant first, and then the youngest.
    fn candidate(&self, node: usize, tried: &[Signal]) -> Option<Signal> {
        let (own, last) = (self.normal(node), &self.patterns[self.patterns.len() - 1]);
        let chain = std::iter::successors(Some(node), |&node| Some(self.older[node] as usize));
        let chain = chain.skip(1).take_while(|&other| other != 0).take(LONGEST_CHAIN);
        (self.keys[node] == 0)
            .then_some(0)
            .into_iter()
            .chain(chain)
            .map(|other| self.normal(other))
            .filter(|other| other.pattern(last) == own.pattern(last))
            .map(|other| other ^ own.is_negated())
            .find(|other| !tried.contains(other))
    }

    fn simulate_new_nodes(&mut self) {
        let (first, end) = (self.keys.len(), self.graph.size());
        let leaves = &self.leaves[self.leaves.partition_point(|leaf| leaf.0 < first)..];
        for (word, values) in self.patterns.iter_mut().enumerate() {
            values.resize(end, 0);
            leaves.iter().for_each(|&(leaf, kind)| values[leaf] = leaning(kind, word, &mut self.rng));
            for node in first..end {
                self.graph
                    .operands(node)
                    .inspect(|[a, b]| values[node] = a.pattern(values) & b.pattern(values));
            }
        }
        self.meter.tick(((end - first) * (60 + 10 * self.patterns.len())) as u64);
        self.keys.resize(end, 0);
        self.older.resize(end, 0);
        self.hash(0..self.patterns.len() - 1, first);
    }

    /// Adds `words` to the keys of the nodes from `first` on, and files those nodes under them.
    fn hash(&mut self, words: std::ops::Range<usize>, first: usize) {
        for values in &self.patterns[words] {
            let words = values[first..].iter().zip(&self.patterns[0][first..]);
            for (key, (value, phase)) in self.keys[first..].iter_mut().zip(words) {
                let product = (*key ^ value ^ (phase & 1).wrapping_neg()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                *key = product ^ product >> 29;
            }
        }
        for node in (first..self.keys.len()).filter(|&node| self.equal[node].node() == node) {
            self.older[node] = self.youngest.insert(self.keys[node], node as u32).unwrap_or(0);
        }
    }

    /// Gives `model` some lanes: one as it is, and the others with a leaf flipped.
    fn add_model(&mut self, model: &[Signal]) {
        let size = self.graph.size();
        if self.filled == u64::BITS {
            self.add_word();
        }
        let lanes = (u64::MAX >> (u64::BITS - LANES_FOR_A_MODEL)) << self.filled;
        let values = self.patterns.last_mut().expect("there is a word for models");
        for leaf in model {
            let value = &mut values[leaf.node()];
            *value = if leaf.is_negated() { *value & !lanes } else { *value | lanes };
        }
        for lane in (1..LANES_FOR_A_MODEL).filter(|_| !model.is_empty()) {
            values[model[self.rng.below(model.len())].node()] ^= 1 << (self.filled + lane);
        }
        self.graph.simulate(values);
        self.filled += LANES_FOR_A_MODEL;
        self.meter.tick(3 * size as u64);
    }

    /// Closes the last word, and opens another. If they take too much room, every second one goes.
    fn add_word(&mut self) {
        let (size, mut words) = (self.graph.size(), self.patterns.len());
        let mut first_new = words - 1;
        if words > (MOST_PATTERN_WORDS / size).clamp(2 * RANDOM_WORDS, MOST_WORDS) {
            let mut index = 0;
            self.patterns.retain(|_| {
                index += 1;
                index <= RANDOM_WORDS || (words - index) % 2 == 0
            });
            (first_new, words) = (0, self.patterns.len());
            self.keys.fill(0);
        }
        self.youngest.clear();
        self.hash(first_new..words, 1);
        let mut values = vec![0; size];
        self.leaves.iter().for_each(|&(leaf, kind)| values[leaf] = leaning(kind, words, &mut self.rng));
        self.patterns.push(values);
        self.filled = 0;
        self.meter.tick((size * (30 + 2 * (words - first_new))) as u64);
    }
}

/// 64 random values of a leaf. In most lanes it nearly always has the level that its kind has there, which
/// holds a reset off. In some all kinds have one level, which sets off long carry chains and wide comparisons.
fn leaning(kind: u64, word: usize, rng: &mut Rng) -> u64 {
    let mut of_kind = Rng::new(kind << 16 ^ word as u64);
    let (leans, levels) = (of_kind.word() | 0x0303_0303_0303_0303, of_kind.word());
    let levels = levels & !0x0303_0303_0303_0303 | 0x0202_0202_0202_0202;
    let fair = rng.word();
    let rare = fair & rng.word() & rng.word() & (rng.word() & rng.word() | 0x00ff_00ff_00ff_00ff);
    fair & !leans | (rare ^ levels) & leans
}
