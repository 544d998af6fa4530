//! What a simplification has merged, in a form that can be stored, and made again in one pass.

use super::rebuild::{Rebuilt, rebuild};
use super::{Reduction, identity};
use crate::base::Meter;
use crate::base::tuning::schedule::cache::MOST_DEPTH;
use crate::circuit::{Circuit, Signal, hash_of};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Merges {
    /// The codes of a signal of the source, and of an older one that equals it.
    pairs: Vec<[usize; 2]>,
    depth: usize,
    /// The hash of the circuit that they leave.
    result: u64,
}

fn hash(circuit: &Circuit) -> u64 {
    let gates: Vec<_> = (0..circuit.aig.size()).map(|node| circuit.aig.operands(node)).collect();
    let latches: Vec<_> =
        circuit.latches.iter().map(|latch| (latch.signal, latch.next, latch.init)).collect();
    hash_of((gates, latches, &circuit.bads, &circuit.constraints))
}

impl Reduction {
    pub fn merges(&self) -> Merges {
        let pairs = self.equalities.iter().chain(&self.folded).map(|(a, b)| [a.code(), b.code()]).collect();
        Merges { pairs, depth: self.depth, result: hash(&self.circuit) }
    }

    /// This cone of `source` after `merges`, if they leave the circuit that they did before. Nothing shows yet that its
    /// equalities hold.
    pub fn with_merges(&self, source: &Circuit, merges: &Merges, meter: &Meter) -> Option<Self> {
        (1..=MOST_DEPTH).contains(&merges.depth).then_some(())?;
        let signal =
            |code: usize| (code / 2 < source.aig.size()).then(|| Signal::of_node(code / 2) ^ (code % 2 == 1));
        let (mut equal, mut equalities) = (identity(&source.aig), Vec::new());
        for &[a, b] in &merges.pairs {
            let (younger, older) = (signal(a)?, signal(b).filter(|_| b / 2 < a / 2)?);
            equal[younger.node()] = older ^ younger.is_negated();
            equalities.push((younger, older));
        }
        (1..equal.len()).for_each(|node| equal[node] = equal[node].through(&equal));
        let bads: Vec<Signal> = self.circuit.bads.iter().map(|bad| bad.through(&self.origin)).collect();
        let Rebuilt { circuit, origin, folded } = rebuild(source, &bads, &equal, meter);
        let mut reduction = Self { circuit, origin, equalities, depth: merges.depth, folded };
        reduction.replace(&identity(&reduction.circuit.aig), meter);
        (hash(&reduction.circuit) == merges.result).then_some(reduction)
    }
}
