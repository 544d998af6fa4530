use super::search::Search;
use crate::base::Meter;
use crate::circuit::{Circuit, Signal, words};
use crate::engine::Settings;

/// A lock that opens after `stages` keys of 24 bits. It waits for each.
fn lock(stages: usize) -> Circuit {
    let mut circuit = Circuit::default();
    let key: Vec<Signal> = (0..24).map(|_| circuit.add_input()).collect();
    let mut passed = Signal::TRUE;
    for stage in 0..stages {
        let code = words::constant(24, |bit| (0x5b_c3d1 * (stage + 1)) >> bit & 1 == 1);
        let (fits, latch) = (words::eq(&mut circuit.aig, &key, &code), circuit.add_latch(Some(false)));
        let passes = circuit.aig.and(passed, fits);
        circuit.latches[stage].next = circuit.aig.or(latch, passes);
        passed = latch;
    }
    circuit.bads.push(passed);
    circuit
}

#[test]
fn it_opens_a_lock_that_is_too_deep_for_one_probe_and_too_narrow_for_chance() {
    let (circuit, settings, meter) = (lock(60), Settings::default(), Meter::default());
    let mut search = Search::new(&circuit, &settings, 0, &meter);
    let trace = (0..2_000).find_map(|_| search.take_turn(&circuit.bads)).unwrap();
    let mut is_open = false;
    circuit.play(&trace, |values| {
        is_open = circuit.bads[0].pattern(values) & 1 == 1;
        true
    });
    assert!(is_open && trace.start == [false; 60] && !search.is_held_up());
}

#[test]
fn it_knows_when_the_constraints_stop_every_run() {
    let (mut circuit, settings, meter) = (lock(2), Settings::default(), Meter::default());
    circuit.constraints.push(circuit.bads[0]);
    let mut search = Search::new(&circuit, &settings, 0, &meter);
    assert!((0..20).all(|_| search.take_turn(&circuit.bads).is_none()));
    assert!(search.is_held_up());
}
