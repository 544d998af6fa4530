//! Memories that are too large to be turned into gates.

use crate::support::{ERROR, FAIL, PASS, Scratch, UNKNOWN, repository};

/// A memory of 2^32 bytes that starts at zero, and takes `data` (7) at `address` (6) in each step.
const RAM: &str = "1 sort bitvec 1\n2 sort bitvec 32\n3 sort bitvec 8\n4 sort array 2 3\n5 zero 3\n6 input 2 address\n\
    7 input 3 data\n8 state 4 u.mem\n9 init 4 8 5\n10 write 4 8 6 7\n11 next 4 8 10\n12 read 3 8 6\n";

/// `data` stays below 128, so the first and the last property hold.
const THREE_PROPERTIES: &str = "13 slice 1 7 7 7\n14 constraint -13\n15 slice 1 12 7 7\n16 bad 15 top_bit\n\
    17 redor 1 12\n18 bad 17 written\n19 redand 1 12\n20 bad 19 all_ones\n";

#[test]
fn each_property_gets_its_own_verdict() {
    let scratch = Scratch::new();
    scratch.write("ram.btor2", format!("{RAM}{THREE_PROPERTIES}"));
    scratch.lor(&["check", "ram.btor2", "--keep-going", "--json", "report.json"]).exits(FAIL);
    let report = scratch.json("report.json");
    let statuses = [0, 1, 2].map(|index| report["properties"][index]["status"].as_str().unwrap());
    assert_eq!(statuses, ["proved", "failed", "proved"]);
}

#[test]
fn a_config_may_name_the_memory_and_its_instance() {
    let scratch = Scratch::new();
    scratch.write("ram.btor2", format!("{RAM}{THREE_PROPERTIES}"));
    scratch.write("lor.yaml", "version: 1\nrelax:\n  - signals: [u.mem]\n  - instance: u\n");
    scratch.lor(&["check", "ram.btor2", "--config", "lor.yaml", "--property", "top_bit"]).exits(PASS);
}

#[test]
fn what_no_few_cells_decide_is_blasted_if_it_fits_and_else_left_unknown() {
    // The bad state is that the memory stays the same when one word is inverted.
    let model = format!("{RAM}13 write 4 8 6 -12\n14 eq 1 8 13\n15 bad 14\n");
    let scratch = Scratch::new();
    scratch.write("huge.btor2", &model).write("large.btor2", model.replace("bitvec 32", "bitvec 10"));
    let check = |file| scratch.lor(&["check", file, "--mode", "bmc", "--depth", "1"]);
    check("large.btor2").exits(PASS);
    check("huge.btor2").exits(UNKNOWN).complains("more of a memory than lor can track");
}

#[test]
fn a_huge_memory_cannot_be_written_as_gates() {
    let model = repository("tests/semantics/array_32_bit_index_safe.btor2");
    Scratch::new()
        .lor(&["convert", &model, "-o", "m.aig"])
        .exits(ERROR)
        .complains("memory `mem` has 2^32 words of 8 bits");
}

#[test]
fn an_invariant_over_tracked_cells_is_not_passed_off_as_the_designs() {
    let (scratch, model) = (Scratch::new(), repository("tests/semantics/array_32_bit_index_safe.btor2"));
    scratch.lor(&["check", &model, "--invariant", "i.sv"]).exits(PASS).complains("i.sv was not written");
    assert!(!scratch.path("i.sv").exists());
}
