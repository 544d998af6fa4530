//! A PASS that says nothing.

use super::{check, checked};
use crate::support::*;

#[test]
fn no_property_is_an_error_in_each_mode() {
    let design = "module top(input clk, a); always @(posedge clk) assert (a || !a); endmodule";
    check(design, &["--mode=cover"]).exits(ERROR).complains("no cover statement");
    check(design, &["--mode=live"]).exits(ERROR).complains("no liveness assertion");
    check(design, &["--disable=*"]).exits(ERROR).complains("no assertion");
}

#[test]
fn the_assumptions_that_conflict_are_named_and_no_others() {
    let design = "module top(input clk, other, a, b, c, d);
      logic [4:0] n = 0;
      logic seen = 0;
      always @(posedge clk) n <= n + 1;
      always @(posedge CLOCK) seen <= d;
      default clocking @(posedge clk); endclocking
      harmless: assume property (d |-> c);
      starts: assume property (n == 3 |-> a);
      also_harmless: assume property (c |=> d);
      follows: assume property (a |=> b);
      forbids: assume property (!b);
      assert property (!b || seen);
    endmodule";
    for clock in ["clk", "other"] {
        let run = check(&design.replace("CLOCK", clock), &[]).exits(ERROR);
        run.complains("These conflict: `starts` (top.sv:8), `follows` (top.sv:10), `forbids` (top.sv:11)");
    }
    check(&design.replace("CLOCK", "clk"), &["--mode=bmc", "--depth=3"]).exits(PASS);
    check(&design.replace("CLOCK", "clk"), &["--assert=n != 1"]).exits(FAIL);
}

#[test]
fn an_assertion_that_never_gets_its_turn_is_vacuous() {
    let (scratch, run) = checked(
        "module top(input clk, a);
          logic never = 0;
          always @(posedge clk) never <= never && a;
          always @(posedge clk) if (never) immediate: assert (a);
          always @(posedge clk) if (never) concurrent: assert property (a);
          disabled: assert property (@(posedge clk) disable iff (!never) a);
          always @(posedge clk) if (a) real_one: assert (!never);
          always @(posedge clk) if (never) unreached: assert (0);
        endmodule",
        &[],
    );
    run.exits(PASS).prints("(3 vacuous)");
    let report = scratch.json("report.json");
    let vacuous: Vec<_> =
        report["properties"].as_array().unwrap().iter().map(|it| it["vacuous"].as_bool()).collect();
    assert_eq!(vacuous, [Some(true), Some(true), Some(true), Some(false), None]);
}

#[test]
fn vacuity_that_is_not_known_is_said_to_be_so() {
    let design = "module top(input clk);
      logic [47:0] n = 1;
      always @(posedge clk) n <= {n[46:0], n[47] ^ n[46] ^ n[20] ^ n[19]};
      assert property (@(posedge clk) n == 48'h123456789abc |-> n[2]);
    endmodule";
    check(design, &[]).exits(PASS).prints("proved, vacuity unknown").prints("(1 not checked for vacuity)");
}

#[test]
fn a_run_that_never_comes_to_an_assertion_is_seen() {
    let design = "module top(input clk, rst); assert property (@(posedge clk) 0); endmodule";
    check(design, &["--reset=rst", "--assume=!clk"]).prints("(1 vacuous)");
    check(design, &["--reset=rst", "--reset-steps=30", "--mode=bmc"]).exits(ERROR).complains("whole --depth");
    check(design, &["--reset=rst", "--reset-steps=300", "--assume=@(posedge clk) 0"]).exits(ERROR);
    let unfair = [
        "--mode=live",
        "--assume=@(posedge clk) s_eventually rst && !rst",
        "--assert=@(posedge clk) s_eventually rst",
    ];
    check(design, &unfair).exits(ERROR).complains("no endless run");
}
