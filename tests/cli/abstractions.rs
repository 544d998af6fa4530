//! What lor leaves out at first, on the designs in `tests/abstractions`: it settles some, and changes no verdict.

use crate::support::*;

const BLASTED: &str = "so they are blasted";

fn check(scratch: &Scratch, design: &str, args: &str) -> Run {
    let design = repository(&format!("tests/abstractions/{design}.sv"));
    let args: Vec<&str> =
        [&design, "-j1", "-v", "--timeout", "120"].into_iter().chain(args.split_whitespace()).collect();
    scratch.check(&args)
}

fn says(run: &Run, text: &str) -> bool {
    run.stdout.contains(text) || run.stderr.contains(text)
}

#[test]
fn equal_operands_give_equal_products() {
    let scratch = Scratch::new();
    let run = check(&scratch, "products", "").exits(PASS);
    assert!(says(&run, "multipliers: trying") && !says(&run, BLASTED));
    assert!(says(&check(&scratch, "products", "--param BUG=1").exits(FAIL), BLASTED));
    assert!(says(&check(&scratch, "products", "--param EXACT=1").exits(PASS), BLASTED));
}

#[test]
fn a_stronger_goal_proves_two_data_paths_equal_and_has_a_certificate() {
    let scratch = Scratch::new();
    let run = check(&scratch, "twins", "--off merging --off relations --certificate proof.aig").exits(PASS);
    assert!(says(&run, "strengthening the goal to 24 equalities"));
    scratch
        .lor(&["certify", &repository("tests/abstractions/twins.sv"), "proof.aig"])
        .exits(PASS)
        .prints("proves 1 of 1");
    check(&scratch, "twins", "--off merging --param BUG=1").exits(FAIL);
}

#[test]
fn a_bounded_check_takes_a_register_file_only_if_it_must() {
    let scratch = Scratch::new();
    let bounded = |args: &str| check(&scratch, "registers", &format!("--mode bmc --depth 6 {args}"));
    let run = bounded("--property copied").exits(PASS);
    assert!(says(&run, "register files: trying") && !says(&run, BLASTED));
    assert!(says(&bounded("--check-proof").exits(PASS), BLASTED));
    bounded("--param BUG=1").exits(FAIL).prints("at step 1");
    assert!(says(&bounded("--param ENDS=1 --property copied"), "end every run at step 3"));
}

#[test]
fn a_stalled_read_of_a_register_file_keeps_its_value() {
    let scratch = Scratch::new();
    let bounded = |args: &str| check(&scratch, "stalled", &format!("--mode bmc --depth 6 {args}"));
    let run = bounded("").exits(PASS);
    assert!(says(&run, "register files: trying") && !says(&run, BLASTED));
    bounded("--param BUG=1").exits(FAIL);
}

#[test]
fn clauses_about_a_distance_hold_wherever_the_pointers_stand() {
    let scratch = Scratch::new();
    scratch
        .write("lor.yaml", "version: 1\nauto: false\nrelax:\n  - signals: [ask]\n    relations: [parity]\n");
    let args = "--engine lor-ic --off abstraction --config lor.yaml --json r.json";
    let run = check(&scratch, "requests", &format!("{args} --certificate proof.aig")).exits(PASS);
    assert!(!says(&run, "it matters where some pointers stand"));
    let frames = scratch.json("r.json")["frames"].as_array().unwrap().clone();
    assert!(frames.iter().all(|frame| frame["from_induction"].as_u64().unwrap() < 12), "{frames:?}");
    scratch
        .lor(&["certify", &repository("tests/abstractions/requests.sv"), "proof.aig"])
        .exits(PASS)
        .prints("proves 1 of 1");
    check(&scratch, "requests", &format!("{args} --param BUG=1")).exits(FAIL);
}

#[test]
fn rules_about_data_are_left_out_until_a_false_trace_needs_them() {
    let scratch = Scratch::new();
    let cones = |args: &str, code| {
        let run = check(&scratch, "handshake", args).exits(code);
        ["narrow cone: 4 latches", "narrow cone"].map(|text| says(&run, text))
    };
    assert_eq!(cones("--certificate proof.aig", PASS), [true; 2]);
    scratch
        .lor(&["certify", &repository("tests/abstractions/handshake.sv"), "proof.aig"])
        .exits(PASS)
        .prints("proves 1 of 1");
    assert_eq!(cones("--off narrowing", PASS), [false; 2]);
    assert_eq!(cones("--param COUPLED=1", PASS), [true; 2]);
    assert_eq!(cones("--param BUG=1 --off simulation", FAIL), [true; 2]);
}

#[test]
fn each_property_of_a_large_block_is_proved_on_its_own_gates() {
    let scratch = Scratch::new();
    let design = repository("tests/abstractions/block.sv");
    let run = check(&scratch, "block", "--reset rst --certificate proof.aig --cache cache").exits(PASS);
    run.prints("12 proved (3 vacuous)").complains("units[1].u.alerts: proved (gla)");
    scratch.lor(&["certify", &design, "proof.aig", "--reset", "rst"]).exits(PASS).prints("proves 12 of 12");
    check(&scratch, "block", "--reset rst --cache cache").exits(PASS).prints("12 proved (3 vacuous)");
    let run = check(&scratch, "block", "--reset rst --param BUG=1 --keep-going --cache cache").exits(FAIL);
    run.prints("1 failed, 11 proved (2 vacuous)");
}
