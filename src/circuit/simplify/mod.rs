//! Simplification, and its undoing.
//!
//! Every step replaces signals by equal ones and drops what is no longer read. So a trace maps back
//! by its leaves, and an invariant maps back once the equalities are added to it.

mod classes;
mod latches;
mod sweep;

pub use classes::Classes;

use super::{Aig, BitTrace, Circuit, Invariant, Latch, Signal, Word};
use crate::base::meter::MILLI;
use crate::base::{Meter, Rng};
use crate::sat::Backend;

/// The most work for each step: a fixed part, and a part for each node.
const STEP_BUDGET: u64 = 250 * MILLI;
const NODE_BUDGET: u64 = 2_000;

/// A smaller circuit that behaves as its source does, with the way back.
#[derive(Clone, Debug)]
pub struct Reduction {
    pub circuit: Circuit,
    /// By node of `circuit`: the same signal in the source.
    origin: Vec<Signal>,
    /// Signals of the source that were merged. Together they are inductive, with no constraint.
    pub equalities: Vec<(Signal, Signal)>,
}

/// The map of nodes that changes nothing.
fn identity(aig: &Aig) -> Vec<Signal> {
    (0..aig.size()).map(Signal::of_node).collect()
}

impl Reduction {
    /// The cone of influence of `properties` and the constraints. Other bad signals become false.
    pub fn cone_of(source: &Circuit, properties: &[usize], meter: &Meter) -> Self {
        let mut bads = vec![Signal::FALSE; source.bads.len()];
        properties.iter().for_each(|&property| bads[property] = source.bads[property]);
        let (circuit, origin) = rebuild(source, &bads, &identity(&source.aig), meter);
        Self { circuit, origin, equalities: Vec::new() }
    }

    /// Merges constant and equal latches, then equal gates.
    pub fn simplify(&mut self, backend: Backend, seed: u64, meter: &Meter) {
        let rng = &mut Rng::new(seed);
        let budget = STEP_BUDGET + NODE_BUDGET * self.circuit.aig.size() as u64;
        self.merge(&latches::constants(&self.circuit, meter), meter);
        if let Some(equal) = latches::correspondence(&self.circuit, backend, budget, rng, meter) {
            self.merge(&equal, meter);
        }
        self.merge(&sweep::equal_gates(&self.circuit, backend, budget, rng, meter), meter);
    }

    /// `equal` maps each node to itself or to an equal, older signal.
    fn merge(&mut self, equal: &[Signal], meter: &Meter) {
        let before = self.equalities.len();
        let merged = equal.iter().enumerate().filter(|(node, signal)| signal.node() != *node);
        self.equalities
            .extend(merged.map(|(node, signal)| (self.origin[node], signal.through(&self.origin))));
        if self.equalities.len() > before {
            self.replace(equal, meter);
            // Folding leaves gates behind that nothing reads.
            self.replace(&identity(&self.circuit.aig), meter);
        }
    }

    fn replace(&mut self, equal: &[Signal], meter: &Meter) {
        let (circuit, origin) = rebuild(&self.circuit, &self.circuit.bads, equal, meter);
        self.origin = origin.iter().map(|signal| signal.through(&self.origin)).collect();
        self.circuit = circuit;
    }

    /// The run of `source` that `trace` stands for.
    pub fn restore_trace(&self, source: &Circuit, trace: &BitTrace) -> BitTrace {
        let mut values = vec![None; source.aig.size()];
        for (latch, &value) in self.circuit.latches.iter().zip(&trace.start) {
            values[self.origin[latch.signal.node()].node()] = Some(value);
        }
        let start = source
            .latches
            .iter()
            .map(|latch| latch.init.or(values[latch.signal.node()]).unwrap_or(false))
            .collect();
        let restore_inputs = |step: &Vec<bool>| {
            for (input, &value) in self.circuit.inputs.iter().zip(step) {
                values[self.origin[input.node()].node()] = Some(value);
            }
            source.inputs.iter().map(|input| values[input.node()].unwrap_or(false)).collect()
        };
        BitTrace { start, inputs: trace.inputs.iter().map(restore_inputs).collect() }
    }

    /// `invariant`, which is over `extended`, a graph that extends this circuit's, in the source's graph.
    pub fn restore_invariant(&self, extended: &Aig, invariant: &Invariant, source: &mut Aig) -> Invariant {
        let Invariant { clauses, hints, labels, .. } = invariant;
        let roots = clauses.iter().chain(hints).flatten().chain(labels.iter().map(|(signal, _)| signal));
        let map = source.copy_cone(extended, self.origin.clone(), roots.copied());
        let restore = |clause: &Vec<Signal>| clause.iter().map(|signal| signal.through(&map)).collect();
        Invariant {
            depth: invariant.depth,
            properties: invariant.properties.clone(),
            equalities: Vec::new(),
            clauses: clauses.iter().map(restore).collect(),
            hints: hints.iter().map(restore).collect(),
            labels: labels.iter().map(|(signal, label)| (signal.through(&map), label.clone())).collect(),
        }
    }
}

/// The cone of `bads` and the constraints with nodes replaced by `equal`, and each new node's origin.
fn rebuild(source: &Circuit, bads: &[Signal], equal: &[Signal], meter: &Meter) -> (Circuit, Vec<Signal>) {
    let live = source.influence(bads.iter().chain(&source.constraints).copied(), |node| equal[node].node());
    let mut aig = Aig::default();
    let mut origin = vec![Signal::FALSE];
    let mut map: Vec<Option<Signal>> = vec![Some(Signal::FALSE); source.aig.size()];
    let image = |map: &[Option<Signal>], signal: Signal| Some(map[signal.node()]? ^ signal.is_negated());
    let live_image = |map: &[Option<Signal>], signal: Signal| image(map, signal).expect("it is in the cone");
    for node in 1..source.aig.size() {
        meter.tick(50);
        map[node] = match source.aig.operands(node) {
            _ if equal[node].node() != node => image(&map, equal[node]),
            _ if !live[node] => None,
            Some([a, b]) => Some(aig.and(live_image(&map, a), live_image(&map, b))),
            None => Some(aig.leaf()),
        };
        origin.resize(aig.size(), Signal::of_node(node));
    }
    let all = |signals: &[Signal]| signals.iter().map(|&signal| live_image(&map, signal)).collect::<Vec<_>>();
    let latch = |old: &Latch| Latch {
        signal: live_image(&map, old.signal),
        next: live_image(&map, old.next),
        init: old.init,
    };
    let word = |old: &Word| Word {
        bits: old.bits.iter().map(|&bit| image(&map, bit?)).collect(),
        name: old.name.clone(),
        kind: old.kind,
    };
    let mut constraints = all(&source.constraints);
    constraints.retain(|&constraint| constraint != Signal::TRUE);
    let circuit = Circuit {
        inputs: source
            .inputs
            .iter()
            .filter(|input| live[input.node()])
            .map(|&input| live_image(&map, input))
            .collect(),
        latches: source.latches.iter().filter(|latch| live[latch.signal.node()]).map(latch).collect(),
        bads: all(bads),
        constraints,
        words: source.words.iter().map(word).collect(),
        aig,
    };
    (circuit, origin)
}
