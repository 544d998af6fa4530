//! SAT sweeping: gates that are equal, or constant, for all values of the leaves.

use super::classes::{Classes, near, skewed_bits};
use super::identity;
use crate::base::{Meter, Rng};
use crate::circuit::cnf::{Encoder, Mapping};
use crate::circuit::{Aig, Circuit, Signal};
use crate::sat::{Answer, Backend};

const ROUNDS: usize = 24;
const QUERY_BUDGET: u64 = 400_000;

/// Maps gates to older, equal signals, from the leaves upwards, until `budget` runs out.
pub fn equal_gates(
    circuit: &Circuit,
    backend: Backend,
    budget: u64,
    rng: &mut Rng,
    meter: &Meter,
) -> Vec<Signal> {
    let deadline = meter.work() + budget;
    let aig = &circuit.aig;
    let leaves: Vec<usize> = (1..aig.size()).filter(|&node| aig.operands(node).is_none()).collect();
    let mut values = vec![0; aig.size()];
    aig.simulate(&mut values);
    let mut classes =
        Classes(vec![(0..aig.size()).map(|node| Signal::of_node(node) ^ (values[node] != 0)).collect()]);
    let mut refine = |classes: &mut Classes, pattern: &mut dyn FnMut(usize) -> u64| {
        leaves.iter().for_each(|&leaf| values[leaf] = pattern(leaf));
        aig.simulate(&mut values);
        classes.split_by(|member| member.pattern(&values));
        meter.tick(6 * values.len() as u64);
        let mut candidates = identity(aig);
        classes.write_to(&mut candidates);
        candidates
    };
    let mut candidates = Vec::new();
    for _ in 0..ROUNDS {
        candidates = refine(&mut classes, &mut |_| skewed_bits(rng));
    }

    let mut equal = identity(aig);
    let (mut swept, mut map) = (Aig::default(), vec![Signal::FALSE; aig.size()]);
    let mut mapping = Mapping::new(true);
    let mut encoder = Encoder::new(backend.short(meter));
    for node in 1..aig.size() {
        map[node] = match aig.operands(node) {
            Some([a, b]) => swept.and(a.through(&map), b.through(&map)),
            None => swept.leaf(),
        };
        while candidates[node].node() != node && meter.work() < deadline {
            let older = candidates[node].through(&equal);
            mapping.extend(&swept, [], meter);
            match encoder.differ(&mapping, map[node], older.through(&map), QUERY_BUDGET) {
                Answer::Unsat => (equal[node], map[node]) = (older, older.through(&map)),
                Answer::Unknown => {}
                Answer::Sat => {
                    let value = |leaf: usize| {
                        map.get(leaf).filter(|_| leaf <= node).and_then(|&copy| encoder.value(copy))
                    };
                    candidates = refine(&mut classes, &mut |leaf| near(value(leaf), rng));
                    continue;
                }
            }
            break;
        }
    }
    equal
}
