//! Simplification, and its undoing.
//!
//! Every step replaces signals by equal ones and drops what is no longer read. So a trace maps back
//! by its leaves, and an invariant maps back once the equalities are added to it.

mod boundary;
mod candidates;
mod classes;
mod constants;
mod copies;
mod exercised;
mod frames;
mod induction;
mod merges;
mod rebuild;
mod refutations;
mod runs;
mod stages;
mod structure;
mod sweep;

pub use candidates::Candidates;
pub use classes::Classes;
pub use merges::Merges;
pub use runs::Runs;
pub use stages::Effort;

use super::{Aig, BitTrace, Circuit, Invariant, Signal};
use crate::base::Meter;
use rebuild::{Rebuilt, rebuild};

/// A smaller circuit that behaves as its source does, with the way back.
#[derive(Clone, Debug)]
pub struct Reduction {
    pub circuit: Circuit,
    /// By node of `circuit`: the same signal in the source.
    origin: Vec<Signal>,
    /// Signals of the source that were merged. Each pair is a node and an older signal.
    pub equalities: Vec<(Signal, Signal)>,
    /// Together the equalities are k-inductive for this k, with no constraint.
    pub depth: usize,
    /// Further equalities, which follow from those by hashing alone.
    folded: Vec<(Signal, Signal)>,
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
        let Rebuilt { circuit, origin, folded } = rebuild(source, &bads, &identity(&source.aig), meter);
        Self { circuit, origin, equalities: Vec::new(), depth: 1, folded }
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
        let Rebuilt { circuit, origin, folded } = rebuild(&self.circuit, &self.circuit.bads, equal, meter);
        self.folded.extend(folded.iter().map(|(a, b)| (a.through(&self.origin), b.through(&self.origin))));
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
