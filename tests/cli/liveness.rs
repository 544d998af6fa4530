//! Liveness properties from every kind of input, their lassos, and what a proof may rest on.

use crate::support::*;
use std::process::Command;

/// A latch that toggles while `go` is 1. `j0` asks for it to be 1 and 0 again and again, and `j1` to be both at once.
const TOGGLE: &str = "aag 5 1 1 0 3 1 0 2\n2\n4 10\n0\n2\n1\n4\n5\n0\n6 4 2\n8 5 3\n10 7 9\ni0 go\nl0 q\n";

/// `waits` is 1 for ever if `go` may stop. `cycles` has no bearing on that.
const WAITER: &str = "1 sort bitvec 1
2 input 1 go
3 zero 1
4 state 1 done
5 init 1 4 3
6 or 1 4 2
7 next 1 4 6
8 justice 1 -4 waits
9 sort bitvec WIDTH
10 state 9 cycles
11 inc 9 10
12 next 9 10 11
";

fn example(name: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_tree(repository(&format!("examples/{name}")), ".");
    scratch
}

#[test]
fn an_aiger_lasso_is_a_witness_that_only_counts_whole() {
    let scratch = Scratch::new();
    scratch.write("m.aag", TOGGLE).line("check m.aag --keep-going --witness w.aiw --json r.json").exits(FAIL);
    let report = scratch.json("r.json");
    let field =
        |name: &str| (0..3).map(|index| report["properties"][index][name].to_string()).collect::<String>();
    assert_eq!(field("status"), r#""proved""failed""proved""#);
    assert_eq!(field("loop_step"), "null0null");
    assert!(scratch.read("w.aiw").starts_with("1\nj0\n0\n"));
    scratch.line("certify m.aag w.aiw").exits(PASS).prints("j0 fails in a loop of steps 0 to");
    // A loop that stays at 0, one that does not close, and one that is for the other property.
    for forged in ["1\nj0\n0\n0\n0\n.\n", "1\nj0\n0\n1\n0\n.\n", "1\nj1\n0\n1\n1\n.\n"] {
        scratch
            .write("forged.aiw", forged)
            .line("certify m.aag forged.aiw")
            .exits(FAIL)
            .prints("does not make j");
    }
    scratch
        .write("forged.aiw", "1\nj2\n0\n.\n")
        .line("certify m.aag forged.aiw")
        .exits(ERROR)
        .complains("no j2");
}

#[test]
fn a_converted_model_keeps_its_liveness() {
    let scratch = Scratch::new();
    scratch.write("m.aag", TOGGLE).write("fair.btor2", WAITER.replace("WIDTH", "1") + "13 fair 2\n");
    for format in ["aig", "aag", "btor2"] {
        scratch.line(&format!("convert m.aag -o copy.{format}")).exits(PASS);
        scratch.line(&format!("check copy.{format} --keep-going")).exits(FAIL).prints("1 failed, 2 proved");
        scratch.line(&format!("convert m.aag --property j1 -o copy.{format}")).exits(PASS);
        scratch.line(&format!("check copy.{format}")).exits(PASS).prints("j1");
        scratch.line(&format!("convert fair.btor2 -o copy.{format}")).exits(PASS);
        scratch.line(&format!("check copy.{format}")).exits(PASS).prints("waits");
    }
    scratch.line("convert m.aag -o copy.cnf").exits(ERROR).complains("liveness property j0");
}

#[test]
fn a_certificate_is_for_the_safety_properties_alone() {
    let scratch = Scratch::new();
    scratch
        .write("m.aag", TOGGLE)
        .line("check m.aag --property b0 --property j1 --certificate c.aag")
        .exits(PASS);
    scratch.line("certify m.aag c.aag --property b0").exits(PASS);
    scratch.line("certify m.aag c.aag").exits(FAIL).prints("says nothing of the liveness property j0");
}

#[test]
fn a_register_with_no_bearing_repeats_too_unless_that_takes_too_long() {
    let scratch = Scratch::new();
    for (width, steps) in [(3, 8), (32, 1)] {
        scratch.write("m.btor2", WAITER.replace("WIDTH", &width.to_string()));
        let run = scratch.line("check m.btor2 --engine bmc --depth 5 --witness w.wit").exits(FAIL);
        assert_eq!((run.stdout + &run.stderr).contains("do not repeat in its loop"), width == 32);
        assert_eq!(scratch.read("w.wit").matches("\n@").count(), steps);
        scratch.line("certify m.btor2 w.wit").exits(PASS);
    }
}

#[test]
fn fairness_that_no_run_meets_is_warned_of() {
    let scratch = Scratch::new();
    for (fairness, is_vacuous) in [("13 fair 2\n", false), ("13 fair 2\n14 fair -4\n", true)] {
        scratch
            .write("m.btor2", WAITER.replace("WIDTH", "32") + fairness)
            .line("check m.btor2 --json r.json")
            .exits(PASS);
        let warnings = scratch.json("r.json")["warnings"].to_string();
        assert_eq!(
            warnings.contains("no endless run can meet the fairness assumptions"),
            is_vacuous,
            "{warnings}"
        );
    }
}

#[test]
fn a_bounded_run_finds_the_lassos_within_its_depth() {
    let scratch = Scratch::new();
    scratch.write("m.aag", TOGGLE).line("check m.aag --mode bmc --depth 1").exits(PASS);
    scratch.line("check m.aag --mode bmc --depth 2").exits(FAIL);
}

#[test]
fn the_starved_client_has_a_lasso_and_the_mended_arbiter_a_proof() {
    let scratch = example("starvation");
    let check = |flags: &[&str]| scratch.check(&[&["starvation.sv", "--top", "top"], flags].concat());
    check(&["--witness", "w.wit", "--vcd", "w.vcd"])
        .exits(FAIL)
        .prints("served is never met")
        .prints("repeat for ever");
    assert!(scratch.read("w.vcd").contains(" loop "));
    scratch
        .lor(&["certify", "starvation.sv", "w.wit", "--top", "top"])
        .exits(PASS)
        .prints("served fails in a loop");
    check(&["--param", "ROTATE=1"]).exits(PASS).prints("2 proved");
    // The proof rests on the client's giving the bus back.
    scratch
        .write("starvation.sv", scratch.read("starvation.sv").replace("s_eventually done", "s_eventually 1"));
    check(&["--param", "ROTATE=1"]).exits(FAIL);
}

#[test]
fn a_wide_timer_is_proved_by_its_ranks() {
    let scratch = example("watchdog");
    let design = scratch.read("watchdog.sv");
    let counts_up = design
        .replace("timer <= patience", "timer <= 5")
        .replace("timer == 0", "timer == 3")
        .replace("timer - 1", "timer + 1");
    for design in [&design, &counts_up] {
        scratch.write("watchdog.sv", design).check(&["watchdog.sv"]).exits(PASS).prints("ranking");
    }
    // It never stops trying, and in steps of two it can pass 0 by.
    scratch.write("watchdog.sv", design.replace("tries + 1", "tries")).check(&["watchdog.sv"]).exits(FAIL);
    scratch.write("watchdog.sv", design.replace("timer - 1", "timer - 2").replace("31:0", "4:0"));
    scratch.check(&["watchdog.sv"]).exits(FAIL);
}

#[test]
fn two_properties_that_fail_together_are_claimed_as_aigsim_reads_them() {
    let scratch = Scratch::new();
    scratch.write("m.aag", "aag 2 1 1 0 0 2\n2\n4 2\n4\n4\n").line("check m.aag --witness w.aiw").exits(FAIL);
    assert!(scratch.read("w.aiw").starts_with("1\nb0b1\n"));
}

#[test]
fn btorsim_accepts_a_witness_that_makes_a_memory_equal_to_a_filled_one() {
    let scratch = Scratch::new();
    for fill in ["zero", "ones"] {
        let lines = format!(
            "1 sort bitvec 1, 2 sort bitvec 2, 3 sort array 2 2, 4 {fill} 2, 5 state 3 m, 6 init 3 5 4, 7 next 3 5 5, \
             8 state 3 n, 9 next 3 8 8, 10 eq 1 5 8, 11 bad 10, "
        );
        scratch.write("m.btor2", lines.replace(", ", "\n")).line("check m.btor2 --witness w.wit").exits(FAIL);
        Run::of(Command::new(env!("BTORSIM")).args(["-c", "m.btor2", "w.wit"]).current_dir(scratch.root()))
            .exits(0);
        scratch.line("certify m.btor2 w.wit").exits(PASS);
    }
}

#[test]
fn a_strong_operator_waits_for_a_derived_clock_whatever_its_operand() {
    let scratch = Scratch::new();
    let design = "module top (input clk); logic once = 0; always @(posedge clk) once <= 1;
        logic [3:0] count = 0; always @(posedge clk) count <= count + 1;
        ticks: assert property (@(posedge once) s_nexttime 1);
        late: assert property (@(posedge clk) count == 0 |-> ##4 0); endmodule";
    scratch.write("top.sv", design).lor(&["check", "top.sv", "--disable", "late"]).exits(FAIL);
    scratch
        .lor(&["check", "top.sv", "--multiclock", "--disable", "ticks"])
        .exits(FAIL)
        .prints("began at cycle 0");
}
