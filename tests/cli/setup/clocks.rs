use super::{agrees, check, checked};
use crate::support::*;
use std::process::Command;

const COUNTERS: &str = "module top(input a, b, rst);
  logic [3:0] x, y;
  always @(posedge a) if (rst) x <= 0; else if (x < 12) x <= x + 1;
  always @(posedge b) if (rst) y <= 0; else if (y < 12) y <= y + 1;
  reset: assert property (@(posedge a) x <= 12 && y <= 12);
endmodule";

#[test]
fn clocks_are_independent_until_they_are_related() {
    let with = |flags: &str, property: &str| {
        agrees(
            COUNTERS,
            &[flags.split_whitespace().collect(), vec!["--reset=rst", "--assert", property]].concat(),
        )
    };
    with("", "bad: @(posedge a) y <= x + 3").prints("of a (step");
    with("--clock a --clock b", "bad: @(posedge a) x <= y + 3");
    with("--clock b=a", "same: x == y").prints("clock       b=a/1");
    with("--clock b=a/3", "third: x < 12 |-> 3 * y <= x + 2 && x <= 3 * y + 2");
    with("--clock b=a/3", "bad_early: x == 1 |-> y == 0");
    with("--clock b=a/3", "bad_late: x == 2 |-> y == 1");
}

#[test]
fn one_clock_is_one_step_a_cycle_whatever_else_the_design_has() {
    let design = "module top(input clk, other, output logic late, aside);
      logic [3:0] n = 0;
      always @(posedge clk) n <= n + 1;
      always @(negedge clk) late <= n[0];
      always @(posedge other) aside <= n[1];
      bad: assert property (@(posedge clk) n != 9);
    endmodule";
    agrees(design, &[]).prints("at step 9");
    agrees(&design.replace("n != 9", "n != 9 || !late"), &[]).prints("at cycle 9 of clk");
    check(&design.replace("n != 9", "n != 9 || !late"), &["--mode=bmc", "--depth=11"]).exits(FAIL);
}

#[test]
fn inputs_change_with_their_clock() {
    let design = "module top(input a, b, d, e);
      logic mid = 0, seen = 0, took = 0;
      always @(negedge a) {seen, mid} <= {1'b1, d};
      always @(posedge b) took <= e;
      NAME: assert property (@(posedge a) seen |-> mid == d);
    endmodule";
    agrees(&design.replace("NAME", "bad"), &[]);
    agrees(&design.replace("NAME", "held"), &["--clock", "a"]);
    agrees(&design.replace("NAME", "bad"), &["--clock", "a", "--clock", "b"]);
    agrees(&design.replace("NAME", "held"), &["--clock-inputs", "a=d", "--clock-inputs", "b=e"]);
}

#[test]
fn a_divided_clock_ticks_with_its_source() {
    agrees(
        "module top(input clk);
          logic half = 0, quarter = 0;
          logic [3:0] n = 0, slow = 0, took = 1;
          always @(posedge clk) {half, n} <= {!half, n + 4'd1};
          always @(negedge half) quarter <= !quarter;
          always @(posedge half) took <= n;
          always @(negedge quarter) slow <= slow + 4;
          ripples: assert property (@(posedge clk) {slow[3:2], quarter, half} == n);
          before_the_edge: assert property (@(posedge clk) n != 0 |-> !took[0]);
          own: assert property (@(posedge half) ##1 n == $past(n) + 4'd2);
          bad: assert property (@(posedge clk) slow != 8);
        endmodule",
        &[],
    );
}

#[test]
fn a_gate_with_no_latch_glitches() {
    agrees(
        "module top(input clk, en);
          logic on = 0, late = 0, latched;
          logic [2:0] wanted = 0, clean = 0, dirty = 0, fixed = 0;
          always @(posedge clk) {on, wanted} <= {en, wanted + on};
          always @(negedge clk) late <= on;
          always_latch if (!clk) latched = on;
          always @(posedge (clk & latched)) clean <= clean + 1;
          always @(posedge (clk & on)) dirty <= dirty + 1;
          always @(posedge (clk & late)) fixed <= fixed + 1;
          with_latch: assert property (@(posedge clk) clean == wanted);
          with_falling_edge: assert property (@(posedge clk) fixed == wanted);
          bad: assert property (@(posedge clk) dirty == wanted);
        endmodule",
        &[],
    );
}

#[test]
fn the_level_of_a_clock_is_seen() {
    let design = "module top(input clk, d);
      logic open;
      always_latch if (clk) open = d;
      always_comb NAME: assert (WHAT);
      always @(posedge clk) own: assert (d || !d);
    endmodule";
    for (name, what) in [("bad", "!clk"), ("bad", "open == d"), ("good", "!clk || open == d")] {
        agrees(&design.replace("NAME", name).replace("WHAT", what), &[]);
    }
}

#[test]
fn a_disable_between_two_ticks_ends_an_attempt() {
    agrees(
        "module top(input a, b, go);
          logic clear = 0, sent = 0;
          always @(posedge b) clear <= !clear;
          always @(posedge a or posedge clear) if (clear) sent <= 0; else sent <= go;
          kept: assert property (@(posedge a) disable iff (clear) go |=> sent);
          bad: assert property (@(posedge a) go && !clear |=> sent || clear);
        endmodule",
        &[],
    );
}

#[test]
fn an_initial_property_waits_for_its_own_clock() {
    let design = "module top(input a, b, rst, d);
      logic q = 0;
      always @(posedge b) q <= d;
      initial assume property (@(posedge a) d);
      initial bad: assert property (@(posedge a) !q);
      logic first = 1;
      always @(posedge a) first <= 0;
      assumed: assert property (@(posedge a) first |-> d);
    endmodule";
    agrees(design, &[]);
    agrees(design, &["--reset", "rst"]);
}

#[test]
fn clock_inputs_run_for_ever_unless_they_may_stop() {
    let design = "module top(input a, b);
      logic done = 0;
      always @(posedge b) done <= 1;
      NAME: assert property (@(posedge a) s_eventually done);
    endmodule";
    agrees(&design.replace("NAME", "live"), &[]);
    agrees(&design.replace("NAME", "bad"), &["--multiclock"]);
}

#[test]
fn a_clock_that_is_assumed_to_stand_does_not_hold_up_the_reset() {
    agrees(
        COUNTERS,
        &["--reset=rst", "--assume=!b", "--disable=reset", "--assert=bad: @(posedge a) y <= 12"],
    );
    check(COUNTERS, &["--reset=rst", "--assume=@(posedge b) 0"]).exits(ERROR).complains("stands still");
}

#[test]
fn a_declaration_that_cannot_hold_is_an_error() {
    for (flags, cause) in [
        (&["--clock=aa"][..], "the nearest is `a`"),
        (&["--clock=x"], "has 4 bits"),
        (&["--clock=x[0]"], "is no input"),
        (&["--clock=a=b", "--clock=b=a/2"], "a fraction of itself"),
        (&["--clock=a=b", "--clock=a=b/2"], "two ratios"),
        (&["--clock=a=b/0"], "N from 1"),
        (&["--clock-inputs=a=x"], "neither an input nor cut"),
        (&["--assert=x == 1 |=> y == 1"], "it has no clock"),
    ] {
        check(COUNTERS, flags).exits(ERROR).complains(cause);
    }
}

#[test]
fn a_test_bench_ticks_each_clock_as_the_trace_does() {
    for edge in ["posedge", "negedge"] {
        let design = format!(
            "module top(input a, b, rst, input [1:0] d);
              logic [2:0] x, y, z;
              logic half;
              always @(posedge a) x <= rst ? 0 : x + 1;
              always @(posedge b or posedge rst) if (rst) {{half, y}} <= 0; else {{half, y}} <= {{!half, y + 3'd1}};
              always @({edge} a) z <= rst ? 0 : z + d;
              always @(posedge a) if (!rst) assert (x != 2 || y != 5 || z != 5) else $display(\"seen\");
            endmodule"
        );
        let (scratch, run) = checked(&design, &["--reset=rst", "--testbench=tb.v", "--vcd=t.vcd"]);
        run.exits(FAIL).prints("at cycle");
        assert!(scratch.read("t.vcd").contains(" cycle "));
        let simulate = "iverilog -g2012 tb.v top.sv && vvp a.out";
        Run::of(Command::new("sh").args(["-c", simulate]).current_dir(scratch.root())).prints("seen");
    }
}

#[test]
fn the_edge_that_releases_the_reset_counts() {
    let design = "module top(input clk, rst_n);
      logic [3:0] q;
      always @(posedge clk or negedge rst_n) if (!rst_n) q <= 5; else q <= q + 1;
      bad: assert property (@(posedge rst_n) q == 0);
      good: assert property (@(posedge rst_n) q == 5);
      always @(posedge rst_n) bad_too: assert (q == 0);
    endmodule";
    agrees(design, &["--reset=!rst_n"]);
}

#[test]
fn an_abort_sees_what_happens_between_two_ticks() {
    agrees(
        "module top(input a, b);
          logic error = 0, seen = 0;
          always @(posedge b) error <= !error;
          always @(posedge a or posedge error) if (error) seen <= 1; else seen <= 0;
          kind: assert property (@(posedge a) accept_on (error) ##1 !seen);
          bad_at_ticks: assert property (@(posedge a) sync_accept_on (error) ##1 !seen);
        endmodule",
        &[],
    );
}

#[test]
fn a_process_or_a_property_may_wait_for_both_edges() {
    agrees(
        "module top(input clk, rst);
          logic [2:0] both, rises, falls;
          logic level;
          always @(posedge clk or negedge clk or posedge rst) if (rst) both <= 0; else both <= both + 1;
          always @(edge clk) level <= clk;
          always @(posedge clk or posedge rst) if (rst) rises <= 0; else rises <= rises + 1;
          always @(negedge clk or posedge rst) if (rst) falls <= 0; else falls <= falls + 1;
          always_comb if (!rst) sum: assert (both == 3'(rises + falls) && level == clk);
          each: assert property (@(edge clk) ##1 both == $past(both) + 3'd1);
          bad: assert property (@(edge clk) both != 5);
        endmodule",
        &["--reset=rst"],
    );
}

#[test]
fn the_signals_of_an_interface_port_are_inputs_and_outputs() {
    let design = "interface bus; logic clk, rst, i, bad, good; endinterface
    module top(bus b);
      always @(posedge b.clk) {b.good, b.bad} <= {b.i && !b.rst, b.bad};
    endmodule";
    agrees(design, &["--reset=b.rst", "--clock=b.clk", "--known-outputs"]).prints("b.i_is_known");
}
