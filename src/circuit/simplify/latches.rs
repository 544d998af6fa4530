//! Latches that are constant, or equal to another, in every reachable state (van Eijk's method).

use super::classes::{Classes, near, skewed_bits};
use super::identity;
use crate::base::{Meter, Rng};
use crate::circuit::cnf::{Encoder, Mapping};
use crate::circuit::{Aig, Circuit, Signal};
use crate::sat::{Answer, Backend};

const QUERY_BUDGET: u64 = 5_000_000;
/// Simulation ends after this many steps that split no class.
const QUIET_STEPS: usize = 6;

/// The latches that keep their initial value whatever the others do, by three-valued propagation.
pub fn constants(circuit: &Circuit, meter: &Meter) -> Vec<Signal> {
    let mut values: Vec<Option<bool>> = vec![None; circuit.aig.size()];
    for latch in &circuit.latches {
        values[latch.signal.node()] = latch.init;
    }
    let mut equal = identity(&circuit.aig);
    // A long shift register takes a round for each stage; the SAT-based step is no slower on those.
    for _ in 0..100 {
        circuit.aig.simulate_ternary(&mut values);
        meter.tick(4 * values.len() as u64);
        let changes = |latch: &&crate::circuit::Latch| {
            values[latch.signal.node()].is_some() && latch.next.ternary(&values) != latch.init
        };
        let changing: Vec<usize> =
            circuit.latches.iter().filter(changes).map(|latch| latch.signal.node()).collect();
        if changing.is_empty() {
            for node in circuit.latches.iter().map(|latch| latch.signal.node()) {
                equal[node] = values[node].map_or(equal[node], Signal::constant);
            }
            break;
        }
        changing.into_iter().for_each(|node| values[node] = None);
    }
    equal
}

struct Correspondence<'a> {
    circuit: &'a Circuit,
    /// Of latches, each in the phase that starts at 0, and of the constant.
    classes: Classes,
    /// By node: a latch's next state.
    next: Vec<Signal>,
    values: Vec<u64>,
    rng: &'a mut Rng,
    meter: &'a Meter,
}

/// The largest inductive set of equalities between latches, unless `budget` runs out first.
pub fn correspondence(
    circuit: &Circuit,
    backend: Backend,
    budget: u64,
    rng: &mut Rng,
    meter: &Meter,
) -> Option<Vec<Signal>> {
    let deadline = meter.work() + budget;
    let mut members: Vec<Signal> =
        circuit.latches.iter().filter_map(|latch| Some(latch.signal ^ latch.init?)).collect();
    members.push(Signal::FALSE);
    members.sort_unstable();
    let mut next = identity(&circuit.aig);
    circuit.latches.iter().for_each(|latch| next[latch.signal.node()] = latch.next);
    let mut search = Correspondence {
        circuit,
        classes: Classes(vec![members]),
        values: vec![0; next.len()],
        next,
        rng,
        meter,
    };
    while meter.work() < deadline {
        search.simulate_from(|_| None);
        let equal = search.equal();
        if search.is_inductive(&equal, backend, deadline) {
            return Some(equal);
        }
    }
    None
}

impl Correspondence<'_> {
    fn equal(&self) -> Vec<Signal> {
        let mut equal = identity(&self.circuit.aig);
        self.classes.write_to(&mut equal);
        equal
    }

    /// Runs from a state that keeps the equalities. So do its successors, for those that are inductive.
    fn simulate_from(&mut self, start: impl Fn(Signal) -> Option<bool>) {
        let circuit = self.circuit;
        for &leaf in circuit.inputs.iter().chain(circuit.latches.iter().map(|latch| &latch.signal)) {
            self.values[leaf.node()] = near(start(leaf), self.rng);
        }
        for class in &self.classes.0 {
            let shared = class[0].pattern(&self.values);
            for member in &class[1..] {
                self.values[member.node()] = if member.is_negated() { !shared } else { shared };
            }
        }
        let mut quiet = 0;
        while quiet < QUIET_STEPS {
            circuit.aig.simulate(&mut self.values);
            circuit.advance(&mut self.values, !0);
            self.meter.tick(3 * self.values.len() as u64);
            quiet = if self.classes.split_by(|member| member.pattern(&self.values)) { 0 } else { quiet + 1 };
            circuit.inputs.iter().for_each(|input| self.values[input.node()] = skewed_bits(self.rng));
        }
    }

    /// Whether one step keeps `equal`. If not, the classes are refined.
    fn is_inductive(&mut self, equal: &[Signal], backend: Backend, deadline: u64) -> bool {
        let (mut merged, mut map) = (Aig::default(), vec![Signal::FALSE; equal.len()]);
        for node in 1..equal.len() {
            map[node] = match self.circuit.aig.operands(node) {
                Some([a, b]) => merged.and(a.through(&map), b.through(&map)),
                None if equal[node].node() == node => merged.leaf(),
                None => equal[node].through(&map),
            };
        }
        self.meter.tick(40 * equal.len() as u64);
        let mut mapping = Mapping::new(true);
        mapping.extend(&merged, [], self.meter);
        let mut encoder = Encoder::new(backend.short(self.meter));
        let mut inductive = true;
        let mut current = equal.to_vec();
        for node in self.circuit.latches.iter().map(|latch| latch.signal.node()) {
            let [a, b] =
                [Signal::of_node(node), current[node]].map(|side| side.through(&self.next).through(&map));
            match encoder.differ(&mapping, a, b, QUERY_BUDGET) {
                Answer::Unsat => continue,
                Answer::Sat => self.simulate_from(|leaf| encoder.value(leaf.through(&map))),
                Answer::Unknown => {}
            }
            // The refuted pair must part even if the classes have changed since `equal`.
            let (member, leader) = (Signal::of_node(node), current[node]);
            if self.equal()[node] == leader {
                self.classes.split_by(|other| u64::from(other.positive() == member));
            }
            inductive = false;
            current = self.equal();
            if self.meter.work() > deadline {
                break;
            }
        }
        inductive
    }
}
