//! Factors, phases, ranges and rates.

use super::*;

/// `ticked` says that `slow` has ticked in the last cycle of `fast`, and `age` counts those cycles since the reset.
const TWO: &str = "module top (input fast, slow, rst, a);
    logic flips, seen;
    logic [2:0] age;
    always_ff @(posedge slow or posedge rst) if (rst) flips <= 0; else flips <= !flips;
    always_ff @(posedge fast or posedge rst)
        if (rst) {seen, age} <= 0;
        else {seen, age} <= {flips, age + 3'(age != 7)};
    wire ticked = flips != seen;
    endmodule";

fn with(clocks: &str, checks: &[&str]) -> String {
    let checks: Vec<String> = checks.iter().map(|check| format!("assert {{{check}}}\n")).collect();
    let all = verdicts(TWO, &format!("clock fast\n{clocks}\nreset rst\n{}", checks.concat()));
    all.split(", ").map(|verdict| verdict.split_once(' ').unwrap().1).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_factor_and_a_phase_fix_every_tick() {
    let checks = ["ticked |=> !ticked [*2] ##1 ticked", "age == 1 |-> ticked", "age == 2 |-> ticked"];
    assert_eq!(with("clock slow -factor 3", &checks), "proved proved failed");
    assert_eq!(with("clock slow 3 2", &checks), "proved failed proved");
    assert_eq!(with("clock slow", &["age != 0 |-> ticked"]), "proved");
}

#[test]
fn a_range_has_each_of_its_periods_and_no_other() {
    let checks = [
        "ticked |=> !ticked",
        "ticked |=> ##1 !ticked",
        "ticked |=> ##[0:1] ticked",
        "ticked |=> ##[0:2] ticked",
    ];
    assert_eq!(with("clock slow -from 2 -to 3", &checks), "proved failed failed proved");
    let with_levels = [&checks[..], &["@(negedge slow) 1 |=> $changed(flips)"]].concat();
    assert_eq!(with("clock slow -from 2 -to 3", &with_levels), "proved failed failed proved proved");
}

#[test]
fn a_clock_that_is_not_declared_is_an_input() {
    assert_eq!(
        with("", &["ticked |=> ##[0:5] ticked", "ticked |=> !ticked", "!ticked"]),
        "failed proved failed"
    );
}

#[test]
fn an_input_changes_at_its_rate() {
    let steady = ["age != 0 && !ticked |-> $stable(a)"];
    assert_eq!(with("clock slow -factor 2", &steady), "failed");
    assert_eq!(with("clock slow -factor 2\nclock -rate {a, rst} slow", &steady), "proved");

    let design = "module top (input clk, a); logic early = 0, late = 0, began = 0;
        always @(negedge clk) {early, began} <= {a, 1'b1};
        same: assert property (@(posedge clk) began |-> early == a); endmodule";
    assert_eq!(verdicts(design, "clock clk -both_edges"), "top.same failed");
    assert_eq!(verdicts(design, "clock clk -both_edges\nclock -rate -default clk"), "top.same proved");
}

#[test]
fn with_no_phase_a_reset_ends_at_each() {
    let scratch = with_design(TWO);
    let flags = ["check", "top.sv", "-j", "1", "--clock", "slow=fast/3", "--reset", "rst", "--assert"];
    scratch.lor(&[&flags[..], &["@(posedge fast) age == 1 |-> !ticked"]].concat()).exits(FAIL);
}

#[test]
fn an_assumed_reset_passes_through_a_synchroniser() {
    let design = "module top (input fast, slow, rst); logic [2:0] late;
        always @(posedge slow) late <= {late, rst};
        through: assert property (@(posedge fast) rst |-> late[2]); endmodule";
    let start =
        "analyze top.sv\nelaborate\nclock fast\nclock slow -factor 2\nreset -none\nassume -reset rst\n";
    let scratch = with_design(design);
    scratch
        .tcl(&format!("{start}assume -bound 1 rst\nassume {{##1 !rst}}\nprove -all"))
        .exits(PASS)
        .prints("rst for 8 ticks");
    scratch.lor(&["tcl", "run.tcl", "-j", "1", "--reset-steps", "2"]).exits(FAIL);
}

#[test]
fn an_input_has_its_last_rate() {
    let design = "module top (input clk, slow, a); logic q; always @(posedge slow) q <= a;
        calm: assert property (@(posedge clk) ##1 $changed(a) |=> $stable(a)); endmodule";
    let with = |commands: &str| verdicts(design, &format!("clock clk; clock slow -factor 2 {commands}"));
    assert_eq!(with("; clock -rate a slow"), "top.calm proved");
    assert_eq!(with("; clock -rate a slow; clock -rate a clk"), "top.calm failed");
}

#[test]
fn inferred_clocks_tick_together() {
    let design = "module top (input one, two); logic a = 0, b = 0;
        always @(posedge one) a <= !a;
        always @(posedge two) b <= !b;
        same: assert property (@(posedge one) a == b); endmodule";
    assert_eq!(verdicts(design, "clock -infer"), "top.same proved");
    assert_eq!(verdicts(design, ""), "top.same failed");
}

#[test]
fn the_first_reset_crosses_to_a_faster_clock() {
    let design = "module top (input clk, one, two, rst); logic sent; logic [2:0] seen;
        always @(posedge one) sent <= rst;
        always @(posedge two) seen <= {seen, sent};
        logic was = 0; always @(posedge clk) was <= !rst || was;
        crossed: assert property (@(posedge clk) !rst && !was |-> seen[2]); endmodule";
    let clocks = "clock clk; clock one -from 1 -to 10; clock two -from 1 -to 10";
    assert_eq!(verdicts(design, &format!("{clocks}; reset -none; assume -reset rst")), "top.crossed proved");
}
