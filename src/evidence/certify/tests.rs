//! The certificate writer and its checker together, against enumeration on small random circuits.

use super::obligations::{Broken, Pair};
use crate::base::Rng;
use crate::circuit::{Circuit, Invariant, Signal};
use crate::evidence::certificate::witness_circuit;

const LATCHES: usize = 3;

/// A point is the values of the latches, and above them that of the one input.
const POINTS: usize = 2 << LATCHES;

fn any_signal(circuit: &Circuit, rng: &mut Rng) -> Signal {
    Signal::of_node(rng.below(circuit.aig.size())) ^ rng.flip()
}

fn random_case(rng: &mut Rng) -> (Circuit, Invariant) {
    let mut circuit = Circuit::default();
    for _ in 0..LATCHES {
        circuit.add_latch([Some(false), Some(false), Some(true), None][rng.below(4)]);
    }
    circuit.add_input();
    for _ in 0..6 {
        let (a, b) = (any_signal(&circuit, rng), any_signal(&circuit, rng));
        circuit.aig.and(a, b);
    }
    for index in 0..LATCHES {
        circuit.latches[index].next = any_signal(&circuit, rng);
    }
    let (a, b) = (any_signal(&circuit, rng), any_signal(&circuit, rng));
    circuit.bads = vec![circuit.aig.and(a, b)];
    circuit.constraints = (0..rng.below(2)).map(|_| any_signal(&circuit, rng)).collect();
    let (equalities, clauses, depth) = (rng.below(2), rng.below(2), 1 + rng.below(3));
    let mut pair = || (any_signal(&circuit, rng), any_signal(&circuit, rng));
    let equalities = (0..equalities).map(|_| pair()).collect();
    let clauses = (0..clauses).map(|_| <[Signal; 2]>::from(pair()).to_vec()).collect();
    (circuit, Invariant { depth, properties: vec![0], equalities, clauses, ..Invariant::default() })
}

fn is_k_inductive(circuit: &Circuit, invariant: &Invariant) -> bool {
    let mut values = vec![0; circuit.aig.size()];
    for bit in 0..=LATCHES {
        values[bit + 1] = (0..POINTS).map(|point| (point as u64 >> bit & 1) << point).sum();
    }
    circuit.aig.simulate(&mut values);
    let at = |point: usize, signal: Signal| signal.pattern(&values) >> point & 1 == 1;
    let holds = |&point: &usize| {
        !at(point, circuit.bads[0])
            && invariant.equalities.iter().all(|&(a, b)| at(point, a) == at(point, b))
            && invariant.clauses.iter().all(|clause| clause.iter().any(|&signal| at(point, signal)))
    };
    let allowed = || (0..POINTS).filter(|&point| circuit.constraints.iter().all(|&signal| at(point, signal)));
    let after = |points: &[usize]| -> Vec<usize> {
        let leads =
            |from, to| circuit.latches.iter().all(|latch| at(from, latch.next) == at(to, latch.signal));
        allowed().filter(|&to| points.iter().any(|&from| holds(&from) && leads(from, to))).collect()
    };
    let starts = |&point: &usize| {
        circuit.latches.iter().all(|l| l.init.is_none_or(|init| init == at(point, l.signal)))
    };
    let (mut reached, mut anywhere): (Vec<_>, Vec<_>) =
        (allowed().filter(starts).collect(), allowed().collect());
    for _ in 0..invariant.depth {
        if !reached.iter().all(holds) {
            return false;
        }
        (reached, anywhere) = (after(&reached), after(&anywhere));
    }
    anywhere.iter().all(holds)
}

fn judge(model: &Circuit, witness: &Circuit) -> Option<Broken> {
    let inputs = model.inputs.iter().copied().zip(witness.inputs.iter().copied()).collect();
    let latches = model.latches.iter().copied().zip(witness.latches.iter().copied()).collect();
    Pair { model, witness, inputs, latches }.first_broken().unwrap()
}

#[test]
fn a_certificate_is_valid_exactly_if_its_invariant_is_k_inductive() {
    let (mut valid, mut only_with_history) = (0, 0);
    for seed in 0..4000 {
        let (circuit, invariant) = random_case(&mut Rng::new(seed));
        let expected = is_k_inductive(&circuit, &invariant);
        assert_eq!(
            judge(&circuit, &witness_circuit(&circuit, &invariant)).is_none(),
            expected,
            "seed {seed}"
        );
        valid += usize::from(expected);
        only_with_history +=
            usize::from(expected && !is_k_inductive(&circuit, &Invariant { depth: 1, ..invariant }));
    }
    assert!((400..3600).contains(&valid) && only_with_history >= 10, "{valid}, {only_with_history}");
}

#[test]
fn no_certificate_of_another_circuit_is_valid_for_an_unsafe_one() {
    let mut tried = 0;
    for seed in 0..4000 {
        let rng = &mut Rng::new(seed);
        let (mut circuit, invariant) = random_case(rng);
        let witness = witness_circuit(&circuit, &invariant);
        let (latch, signal) = (rng.below(LATCHES), any_signal(&circuit, rng));
        match rng.below(4) {
            0 => circuit.latches[latch].next = signal,
            1 => circuit.latches[latch].init = None,
            2 => circuit.bads[0] = signal,
            _ => circuit.constraints.clear(),
        }
        if is_unsafe(&circuit) {
            tried += 1;
            assert!(judge(&circuit, &witness).is_some(), "seed {seed}");
        }
    }
    assert!(tried > 400);
}

fn is_unsafe(circuit: &Circuit) -> bool {
    let mut values = vec![0; circuit.aig.size()];
    let starts = |state: &usize| {
        (0..LATCHES).all(|i| circuit.latches[i].init.is_none_or(|v| v == (state >> i & 1 == 1)))
    };
    let mut reached: Vec<usize> = (0..1 << LATCHES).filter(starts).collect();
    let mut done = 0;
    while let Some(&state) = reached.get(done) {
        done += 1;
        for point in [state, state | 1 << LATCHES] {
            (0..=LATCHES).for_each(|bit| values[bit + 1] = point as u64 >> bit & 1);
            circuit.aig.simulate(&mut values);
            let is_set = |signal: &Signal| signal.pattern(&values) & 1 == 1;
            if circuit.constraints.iter().all(is_set) {
                if is_set(&circuit.bads[0]) {
                    return true;
                }
                let next = (0..LATCHES).map(|i| usize::from(is_set(&circuit.latches[i].next)) << i).sum();
                reached.extend((!reached.contains(&next)).then_some(next));
            }
        }
    }
    false
}
