//! The abstraction loses no failure, and refinement ends the false ones.

use super::{Concretized, MemoryAbstraction, hold_reads};
use crate::base::Meter;
use crate::circuit::blast;
use crate::circuit::cnf::{Mapping, Unroller};
use crate::frontend::btor2;
use crate::model::search::first_failures;
use crate::model::{Model, Trace, random, replay};
use crate::sat::Backend;

const DEPTH: usize = 10;

#[derive(Debug, PartialEq)]
enum End {
    Safe,
    FailsAt(usize),
    GaveUp,
}

fn shortest_failure(model: &Model, property: usize) -> Option<Trace> {
    let meter = Meter::default();
    let blasted = blast(model, &meter).unwrap();
    let (circuit, mut mapping) = (&blasted.circuit, Mapping::new(true));
    mapping.extend(&circuit.aig, [], &meter);
    let mut unroller = Unroller::new(circuit, &mapping, true, Backend::Builtin.short(&meter), &meter);
    (0..DEPTH).find_map(|step| {
        unroller.constrain(step);
        let bad = unroller.lit(step, circuit.bads[property]);
        unroller.solver().solve(&[bad]).then(|| blasted.trace(model, &unroller.trace(step + 1)))
    })
}

/// Refines until the property is settled up to [`DEPTH`].
fn settle(real: &Model, abstraction: &mut MemoryAbstraction, property: usize) -> End {
    while let Some(trace) = shortest_failure(abstraction.model(), property) {
        match abstraction.concretize(real, &trace, property).unwrap() {
            Concretized::Refined => {}
            Concretized::GiveUp => return End::GaveUp,
            Concretized::Real(trace) => {
                assert!(replay(real, &trace).unwrap().contains(&property));
                return End::FailsAt(trace.steps.len() - 1);
            }
        }
    }
    End::Safe
}

/// Settles a model over two memories of 2^32 bytes, `left` (5) and `right` (6). It also gives how
/// many addresses are tracked as they are, and how many are free.
fn settle_huge(lines: &str) -> (End, usize, usize) {
    let head = "1 sort bitvec 1\n2 sort bitvec 32\n3 sort bitvec 8\n4 sort array 2 3\n5 state 4 left\n6 state 4 right\n\
        7 input 2 address\n8 input 3 data\n9 input 1 go\n10 zero 1\n11 zero 3\n";
    let model = btor2::parse(&format!("{head}{}", lines.replace(", ", "\n")), "huge").unwrap();
    let mut abstraction = MemoryAbstraction::new(&model).unwrap();
    let end = settle(&model, &mut abstraction, 0);
    (end, abstraction.tracking.fixed.len(), abstraction.tracking.watches[0].len())
}

#[test]
fn random_memories_are_settled_as_explicit_search_settles_them() {
    let (mut settled, mut given_up, mut refined) = (0, 0, 0);
    for seed in 0..400 {
        let model = random::model_with_memory(seed);
        let mut abstraction = MemoryAbstraction::with_threshold(&model, 0).unwrap();
        let failures = first_failures(&model);
        for (property, failure) in failures.iter().enumerate() {
            let expected = failure.filter(|&step| step < DEPTH).map_or(End::Safe, End::FailsAt);
            match settle(&model, &mut abstraction, property) {
                End::GaveUp => given_up += 1,
                end => {
                    assert_eq!(end, expected, "seed {seed}, property {property}");
                    settled += 1;
                }
            }
        }
        // What later properties have added must not hide a failure of an earlier one.
        for (property, failure) in failures.iter().enumerate() {
            if let Some(step) = failure.filter(|&step| step < DEPTH) {
                let trace = shortest_failure(abstraction.model(), property);
                assert!(
                    trace.is_some_and(|trace| trace.steps.len() <= step + 1),
                    "seed {seed}, property {property}"
                );
            }
        }
        refined += usize::from(abstraction.tracking.watches.iter().any(|watches| !watches.is_empty()));
    }
    assert!(
        given_up * 10 < settled && refined > 100,
        "{settled} settled, {given_up} given up, {refined} refined"
    );
}

#[test]
fn held_reads_change_no_run() {
    let mut changed = 0;
    for seed in 0..400 {
        let model = random::model_with_memory(seed);
        let held = hold_reads(&model, 0).unwrap();
        changed += usize::from(held.states.len() > model.states.len());
        for (property, failure) in first_failures(&model).into_iter().enumerate() {
            let found = shortest_failure(&held, property).map(|trace| trace.steps.len() - 1);
            assert_eq!(found, failure.filter(|&step| step < DEPTH), "seed {seed}, property {property}");
        }
    }
    assert!(changed > 100, "{changed}");
}

/// Whether a word can differ from the one that was read a step before, at the same address.
#[test]
fn a_held_read_changes_only_if_its_word_may_have() {
    let head = "1 sort bitvec 1\n2 sort bitvec 4\n3 sort array 2 2\n4 state 3\n5 input 2\n6 input 2\n7 input 1\n\
        8 zero 1\n9 read 2 4 5\n10 state 2\n11 next 2 10 9\n12 state 2\n13 next 2 12 5\n14 state 1\n15 init 1 14 8\n\
        16 next 1 14 7\n17 eq 1 5 12\n18 neq 1 9 10\n19 and 1 17 18\n20 and 1 14 19\n21 bad 20\n\
        22 write 3 4 5 6\n23 write 3 4 -5 6\n24 ite 3 7 4 22\n25 ite 3 7 22 4\n26 input 3\n";
    let can_differ = |next: &str| {
        let held = hold_reads(&btor2::parse(&format!("{head}{next}"), "held").unwrap(), 0).unwrap();
        shortest_failure(MemoryAbstraction::with_threshold(&held, 0).unwrap().model(), 0).is_some()
    };
    for (next, differs) in [(4, false), (22, true), (23, false), (24, false), (25, true), (26, true)] {
        assert_eq!(can_differ(&format!("27 next 3 4 {next}\n")), differs, "{next}");
    }
    assert!(can_differ(""));
}

#[test]
fn small_memories_are_left_alone() {
    assert!(MemoryAbstraction::new(&random::model_with_memory(0)).is_none());
}

#[test]
fn a_failure_takes_the_first_contents_from_its_reads() {
    let lines = "12 next 4 5 5, 13 inc 2 7, 14 read 3 5 7, 15 read 3 5 13, 16 ugt 1 14 15, 17 bad 16";
    assert_eq!(settle_huge(lines), (End::FailsAt(0), 0, 0));
}

#[test]
fn a_constant_of_the_design_is_tracked_as_it_is() {
    let lines = "12 state 2 watched, 13 next 2 12 12, 14 init 4 5 11, 15 write 4 5 7 8, 16 eq 1 7 12, \
        17 ite 4 16 5 15, 18 next 4 5 17, 19 read 3 5 12, 20 redor 1 19, 21 bad 20";
    assert_eq!(settle_huge(lines), (End::Safe, 1, 0));
}

#[test]
fn one_watch_follows_a_value_through_a_register_that_stalls() {
    let lines = "12 init 4 5 11, 13 write 4 5 7 11, 14 next 4 5 13, 15 read 3 5 7, 16 state 3 out, 17 init 3 16 11, \
        18 ite 3 9 15 16, 19 next 3 16 18, 20 redor 1 16, 21 bad 20";
    assert_eq!(settle_huge(lines), (End::Safe, 0, 1));
}

#[test]
fn twin_memories_are_compared_at_one_address() {
    let twins = "12 init 4 6 5, 13 write 4 5 7 8, 14 write 4 6 7 8, 15 next 4 5 13, 16 neq 1 5 6, 17 bad 16";
    assert_eq!(settle_huge(&format!("{twins}, 18 next 4 6 14")), (End::Safe, 0, 1));
    assert_eq!(settle_huge(&format!("{twins}, 18 ite 4 9 14 6, 19 next 4 6 18")).0, End::FailsAt(1));
    assert_eq!(settle_huge("12 neq 1 5 6, 13 bad 12").0, End::FailsAt(0));
}
