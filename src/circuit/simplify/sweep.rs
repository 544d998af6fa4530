//! SAT sweeping: gates that are equal, or constant, for all values of the leaves.

use super::candidates::Candidates;
use super::identity;
use super::prover::{Finding, Prover};
use crate::base::tuning::simplify::{SWEEP_PATTERNS, SWEEP_QUERY};
use crate::base::{Meter, Rng};
use crate::circuit::{Aig, Circuit, Signal};
use crate::sat::Backend;

/// Maps gates to older, equal signals, from the leaves upwards, until `budget` runs out.
pub fn equal_gates(
    circuit: &Circuit,
    backend: Backend,
    budget: u64,
    seed: u64,
    meter: &Meter,
) -> Vec<Signal> {
    let deadline = meter.work() + budget;
    let (aig, rng) = (&circuit.aig, &mut Rng::new(seed));
    let leaves: Vec<usize> = (1..aig.size()).filter(|&node| aig.operands(node).is_none()).collect();
    let mut values = vec![0; aig.size()];
    aig.simulate(&mut values);
    let mut candidates = Candidates::new(aig, 1..aig.size(), &values);
    // The model is in lane 0, and in the other lanes it is the same but for a few flips.
    let mut refine = |candidates: &mut Candidates, model: &[Signal]| {
        leaves.iter().for_each(|&leaf| values[leaf] = skewed_bits(rng));
        for leaf in model {
            values[leaf.node()] = u64::from(!leaf.is_negated()).wrapping_neg() ^ (1 << rng.below(64) & !1);
        }
        aig.simulate(&mut values);
        candidates.refine(&values, !0);
        meter.tick(4 * values.len() as u64);
    };
    (0..SWEEP_PATTERNS).for_each(|_| refine(&mut candidates, &[]));

    let mut equal = identity(aig);
    let (mut swept, mut map) = (Aig::default(), identity(aig));
    let mut origin = vec![Signal::FALSE];
    let mut prover = Prover::new(backend, meter);
    for node in 1..aig.size() {
        map[node] = match aig.operands(node) {
            Some([a, b]) => swept.and(a.through(&map), b.through(&map)),
            None => swept.leaf(),
        };
        origin.resize(swept.size(), Signal::of_node(node));
        while let Some(leader) = candidates.leader(node).filter(|_| meter.work() < deadline) {
            let (own, other) = (map[node], leader.through(&map));
            let finding = match own == other || prover.match_locally(&swept, own, other) {
                true => Finding::Equal(Vec::new()),
                false => prover.differ(&swept, [own, other], &[], SWEEP_QUERY),
            };
            match finding {
                Finding::Equal(_) => (equal[node], map[node]) = (leader, other),
                Finding::Unknown => {}
                Finding::Differ(model) => {
                    let model: Vec<Signal> = model.iter().map(|leaf| leaf.through(&origin)).collect();
                    refine(&mut candidates, &model);
                    continue;
                }
            }
            break;
        }
    }
    equal
}

/// 64 random bits. In some lanes they are nearly always 1, and in some nearly always 0, which
/// sets off the long carry chains and wide comparisons that fair coins never do.
fn skewed_bits(rng: &mut Rng) -> u64 {
    let rare = rng.word() & rng.word() & rng.word();
    let rarer = rare & rng.word() & rng.word();
    rng.word() & 0xffff_ffff | ((rare & 0x00ff_00ff | rarer & 0xff00_ff00) ^ 0xffff_0000) << 32
}
