//! The proof checker accepts right invariants, and rejects each kind of wrong one.

use super::*;

/// A token that goes round three latches, and a bad signal for two tokens at the first two.
fn ring() -> (Circuit, [Signal; 3]) {
    let mut circuit = Circuit::default();
    let latches = [true, false, false].map(|init| circuit.add_latch(Some(init)));
    (0..3).for_each(|index| circuit.latches[index].next = latches[(index + 2) % 3]);
    let both = circuit.aig.and(latches[0], latches[1]);
    circuit.bads.push(both);
    (circuit, latches)
}

fn verdict(circuit: &Circuit, invariant: Invariant) -> std::result::Result<(), String> {
    let meter = Meter::default();
    let checker = ProofChecker::new(&invariant.equalities, Backend::Builtin, &meter);
    let [alone, side_by_side] = [false, true].map(|two_threads| {
        let check = |()| checker.check(circuit, &invariant, &Invariant::default(), two_threads);
        checker.check_equalities(circuit, 1).and_then(check).map_err(|error| error.to_string())
    });
    assert_eq!(alone, side_by_side);
    alone
}

#[test]
fn it_accepts_an_invariant_only_at_a_depth_that_is_inductive() {
    let (circuit, [a, b, c]) = ring();
    let property = Invariant { properties: vec![0], ..Invariant::default() };
    let apart = vec![vec![!b, !c], vec![!a, !c]];
    assert_eq!(verdict(&circuit, Invariant { clauses: apart, ..property.clone() }), Ok(()));
    assert_eq!(verdict(&circuit, Invariant { depth: 3, ..property.clone() }), Ok(()));
    let error = verdict(&circuit, Invariant { depth: 2, ..property }).unwrap_err();
    assert!(error.contains("not inductive") && error.contains("bug in lor"), "{error}");
}

#[test]
fn one_false_property_among_many_is_rejected() {
    let (mut circuit, [a, b, c]) = ring();
    let others = [(b, c), (a, c), (a, !a)].map(|(x, y)| circuit.aig.and(x, y));
    circuit.bads.extend(others.into_iter().chain([c]));
    let of = |count| Invariant { properties: (0..count).collect(), ..Invariant::default() };
    assert_eq!(verdict(&circuit, of(4)), Ok(()));
    assert!(verdict(&circuit, of(5)).unwrap_err().contains("not inductive"));
    assert!(verdict(&circuit, Invariant { depth: 3, ..of(5) }).unwrap_err().contains("first steps"));
}

#[test]
fn it_rejects_what_is_inductive_but_false() {
    let (circuit, [a, b, c]) = ring();
    let empty = Invariant { clauses: vec![vec![!a], vec![!b], vec![!c]], ..Invariant::default() };
    assert!(verdict(&circuit, empty).unwrap_err().contains("first steps"));
}

#[test]
fn it_trusts_no_hint_and_no_merge() {
    let (circuit, [a, b, c]) = ring();
    let hinted = Invariant { properties: vec![0], hints: vec![vec![!a, !c]], ..Invariant::default() };
    assert!(verdict(&circuit, hinted).unwrap_err().contains("no tautology"));
    for pair in [(b, c), (a, b)] {
        let merged = Invariant { equalities: vec![pair], ..Invariant::default() };
        assert!(verdict(&circuit, merged).unwrap_err().contains("can differ"));
    }
}

#[test]
fn a_clause_may_restate_what_a_merged_gate_says() {
    // `z` is the AND of `x` and `y`, and `w` takes a 1 if it ever is not.
    let mut circuit = Circuit::default();
    let [x, y, z, w] = [(); 4].map(|()| circuit.add_latch(Some(false)));
    let inputs = [circuit.add_input(), circuit.add_input()];
    let (both, next) = (circuit.aig.and(x, y), circuit.aig.and(inputs[0], inputs[1]));
    let nexts = [inputs[0], inputs[1], next, circuit.aig.and(z, !x)];
    circuit.latches.iter_mut().zip(nexts).for_each(|(latch, next)| latch.next = next);
    circuit.bads.push(w);
    let claim = Invariant { properties: vec![0], clauses: vec![vec![!z, both]], ..Invariant::default() };
    assert_eq!(verdict(&circuit, Invariant { equalities: vec![(both, z)], ..claim }), Ok(()));
}
