//! A circuit divided among its units: who owns each latch and each output, and what hangs together.

use super::Unit;
use super::clusters::Sets;
use super::support::{bits_of, distinct};
use crate::base::tuning::cuts::partition::*;
use crate::circuit::{Circuit, Latch, Signal, WordKind, reach};
use rustc_hash::FxHashMap;

/// It also fits a circuit whose graph has gained gates since.
pub struct Partition<'a> {
    pub units: &'a [Unit],
    /// By unit: the number of latches that it owns.
    pub sizes: Vec<usize>,
    /// The rest is by node. A task either keeps the owner of a node, or cuts the node.
    owners: FxHashMap<usize, usize>,
    /// All the units, in ascending order, of a latch that simplification has merged across them.
    sharers: FxHashMap<usize, Vec<usize>>,
    latches: FxHashMap<usize, Latch>,
    /// The first few words that have it, each with the position.
    places: Vec<Vec<(u32, u32)>>,
    /// The constraints that a task takes in with it.
    watchers: FxHashMap<usize, Vec<usize>>,
    /// Whether it reads a latch whose next state reads a latch.
    reads_state: Vec<bool>,
}

impl<'a> Partition<'a> {
    pub fn new(units: &'a [Unit], circuit: &Circuit) -> Self {
        let size = circuit.aig.size();
        let is_latch: Vec<bool> = circuit.latch_table().iter().map(Option::is_some).collect();
        let reads_latch = spread(circuit, is_latch);
        let mut is_deep = vec![false; size];
        circuit
            .latches
            .iter()
            .for_each(|latch| is_deep[latch.signal.node()] = reads_latch[latch.next.node()]);
        let mut partition = Self {
            units,
            sizes: vec![0; units.len()],
            owners: FxHashMap::default(),
            sharers: FxHashMap::default(),
            latches: circuit.latches.iter().map(|&latch| (latch.signal.node(), latch)).collect(),
            places: vec![Vec::new(); size],
            watchers: FxHashMap::default(),
            reads_state: spread(circuit, is_deep),
        };
        for (word, index) in circuit.words.iter().zip(0..) {
            for (bit, position) in
                word.bits.iter().zip(0..).filter_map(|(bit, position)| Some(((*bit)?, position)))
            {
                if !bit.is_constant()
                    && (partition.places[bit.node()].len() < MOST_NAMES || word.kind == WordKind::Field)
                {
                    partition.places[bit.node()].push((index, position));
                }
            }
        }
        partition.assign_owners(circuit);
        partition.watch_constraints(circuit);
        partition
    }

    /// A latch that only delays inputs, or that serves an assertion, has no owner, and is never cut.
    fn assign_owners(&mut self, circuit: &Circuit) {
        let mut is_flag = vec![false; circuit.aig.size()];
        circuit.bads.iter().for_each(|bad| is_flag[bad.node()] = true);
        for (index, unit) in self.units.iter().enumerate() {
            let mut registers = unit.registers.clone();
            registers.retain(|&word| {
                circuit.words[word].name.as_ref().is_none_or(|name| !name.ends_with("#past"))
            });
            for node in distinct(bits_of(circuit, &registers).map(Signal::node)) {
                if self.reads_state[node] && !is_flag[node] && self.latches.contains_key(&node) {
                    self.sizes[index] += 1;
                    let first = *self.owners.entry(node).or_insert(index);
                    if first != index {
                        self.sharers.entry(node).or_insert_with(|| vec![first]).push(index);
                    }
                }
            }
        }
        // An instance comes after those around it, and has the better claim to a wire that they pass on.
        for (index, unit) in self.units.iter().enumerate().rev().filter(|&(index, _)| self.sizes[index] > 0) {
            let passed_on = distinct(bits_of(circuit, &unit.in_ports).map(Signal::node));
            for node in bits_of(circuit, &unit.out_ports).map(Signal::node) {
                if circuit.aig.operands(node).is_some()
                    && self.reads_state[node]
                    && passed_on.binary_search(&node).is_err()
                {
                    self.owners.entry(node).or_insert(index);
                }
            }
        }
    }

    /// A leaf that very many constraints read, such as a reset, brings in only those that read no other.
    fn watch_constraints(&mut self, circuit: &Circuit) {
        let leaves: Vec<Vec<usize>> =
            circuit.constraints.iter().map(|&root| self.leaves(circuit, root)).collect();
        let mut readers: FxHashMap<usize, usize> = FxHashMap::default();
        leaves.iter().flatten().for_each(|&leaf| *readers.entry(leaf).or_default() += 1);
        for (constraint, leaves) in leaves.iter().enumerate() {
            let is_rare = |leaf: &&usize| readers[leaf] <= MOST_READERS;
            let has_rare = leaves.iter().any(|leaf| is_rare(&leaf));
            for &leaf in leaves.iter().filter(|leaf| !has_rare || is_rare(leaf)) {
                self.watchers.entry(leaf).or_default().push(constraint);
            }
        }
    }

    /// The inputs and owned nodes that `root` reads, directly or through latches that have no owner, and those latches.
    pub fn leaves(&self, circuit: &Circuit, root: Signal) -> Vec<usize> {
        let mut nodes =
            reach([root], |node| self.sources(circuit, node).filter(move |_| self.owner(node).is_none()));
        nodes.retain(|&node| self.owner(node).is_some() || circuit.aig.operands(node).is_none());
        nodes
    }

    /// The units that `root` reads.
    pub fn units_under(&self, circuit: &Circuit, root: Signal) -> Vec<usize> {
        let (shared, own): (Vec<usize>, Vec<usize>) =
            self.leaves(circuit, root).into_iter().partition(|node| self.sharers.contains_key(node));
        let units = distinct(own.into_iter().filter_map(|node| self.owner(node)));
        let others = shared.into_iter().filter(|&node| self.keeper(node, &units).is_none());
        distinct(others.filter_map(|node| self.owner(node)).chain(units.iter().copied()))
    }

    /// One of the units `kept`, which are in ascending order, that has `node`.
    pub fn keeper(&self, node: usize, kept: &[usize]) -> Option<usize> {
        let owners =
            self.sharers.get(&node).map_or(std::slice::from_ref(self.owners.get(&node)?), Vec::as_slice);
        let (few, many) = if owners.len() < kept.len() { (owners, kept) } else { (kept, owners) };
        few.iter().copied().find(|unit| many.binary_search(unit).is_ok())
    }

    /// The operands of a gate, or the next state of a latch.
    pub(super) fn sources(&self, circuit: &Circuit, node: usize) -> impl Iterator<Item = Signal> + use<> {
        let operands = circuit.aig.operands(node);
        let next = if operands.is_none() { self.latch(node).map(|latch| latch.next) } else { None };
        operands.into_iter().flatten().chain(next)
    }

    pub fn owner(&self, node: usize) -> Option<usize> {
        self.owners.get(&node).copied()
    }

    pub fn latch(&self, node: usize) -> Option<&Latch> {
        self.latches.get(&node)
    }

    /// Some words that have `node`, each with its position there. Registers and inputs come first.
    pub fn places(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        self.places
            .get(node)
            .into_iter()
            .flatten()
            .map(|&(word, position)| (word as usize, position as usize))
    }

    pub(super) fn watchers(&self, node: usize) -> &[usize] {
        self.watchers.get(&node).map_or(&[], Vec::as_slice)
    }

    /// Divides the cones of `roots` into components that share no state and no constraint on state. Gives
    /// each root's component, and each component's units. Roots that read no state form one component.
    pub fn components(&self, circuit: &Circuit, roots: &[Signal]) -> (Vec<usize>, Vec<Vec<usize>>) {
        let mut links = self.reads_state.clone();
        links.resize(circuit.aig.size(), false);
        let on_state = |&constraint: &usize| self.reads_state[circuit.constraints[constraint].node()];
        self.watchers.iter().for_each(|(&leaf, constraints)| links[leaf] |= constraints.iter().any(on_state));
        let links = spread(circuit, links);
        let live = circuit.influence(roots.iter().chain(&circuit.constraints).copied(), |node| node);
        let mut sets = Sets::new(live.len());
        for node in (1..live.len()).filter(|&node| live[node] && links[node]) {
            self.sources(circuit, node)
                .filter(|source| links[source.node()])
                .for_each(|source| sets.join(node, source.node()));
        }
        let mut numbers: FxHashMap<usize, usize> = FxHashMap::default();
        let mut number = |root: &Signal| {
            let next = numbers.len();
            *numbers.entry(if links[root.node()] { sets.root(root.node()) } else { 0 }).or_insert(next)
        };
        let of_roots = roots.iter().map(&mut number).collect();
        let mut units = vec![Vec::new(); numbers.len()];
        let sharers =
            self.sharers.iter().flat_map(|(node, units)| units.iter().map(move |unit| (node, unit)));
        for (&node, &unit) in self.owners.iter().chain(sharers) {
            numbers.get(&sets.root(node)).inspect(|&&component| units[component].push(unit));
        }
        (of_roots, units.into_iter().map(distinct).collect())
    }
}

/// `marks`, and every gate that reads a marked node.
fn spread(circuit: &Circuit, mut marks: Vec<bool>) -> Vec<bool> {
    for node in 1..marks.len() {
        circuit.aig.operands(node).inspect(|[a, b]| marks[node] |= marks[a.node()] || marks[b.node()]);
    }
    marks
}
