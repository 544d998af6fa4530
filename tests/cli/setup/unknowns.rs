use super::{agrees, check};
use crate::support::*;

#[test]
fn each_source_of_an_unknown_value_is_seen() {
    agrees(
        "module top(input clk, rst, load, sel, input [2:0] at, input [3:0] d);
          logic [3:0] q, r, mem [6], twin;
          logic loaded;
          wire [3:0] floating, chosen = sel ? d : 'x;
          wire [5:0] bits = '0;
          wire [7:0] sum = q + d;
          always @(posedge clk) begin
            if (load && !rst) {q, mem[at]} <= {d, d};
            {r, loaded} <= rst ? 0 : {d, loaded | load};
            twin <= twin;
          end
          default clocking @(posedge clk); endclocking
          bad_unreset: assert property (!$isunknown(q));
          bad_literal: assert property (chosen !== 4'bxxxx);
          bad_undriven: assert property (!$isunknown(floating));
          bad_range: assert property (!$isunknown(bits[at]));
          bad_memory: assert property (at < 6 |-> !$isunknown(mem[at]));
          bad_either: assert property (q[0] === 1'b0 || q[0] === 1'b1);
          bad_carry: assert property (!$isunknown(sum[7]));
          bad_index: assert property (!$isunknown(bits[q[1:0]]));
          bad_order: assert property (!$isunknown(q < 16));
          bad_negative: assert property (!$isunknown(1'(-{q[0], 3'b0})));
          bad_count: assert property ($countbits(q, 'x) == 0);
          reset: assert property (!$isunknown(r));
          set: assert property (loaded == !$isunknown(q));
          literal: assert property (!sel == (chosen === 4'bxxxx));
          masked: assert property (!$isunknown(q & {4{loaded}}));
          in_range: assert property (at < 6 |-> !$isunknown(bits[at]));
          written: assert property (load && at == 2 |=> !$isunknown(mem[2]));
          both: assert property (!loaded |-> q === twin);
        endmodule",
        &["--reset=rst"],
    );
}

#[test]
fn an_unknown_condition_is_never_taken_to_be_kinder_than_a_simulator_or_the_hardware() {
    agrees(
        "module top(input clk, d);
          logic unset, steered, same, full;
          always @(posedge clk) unset <= unset;
          always_comb if (unset) {steered, same} = {!d, d}; else {steered, same} = {d, d};
          always_comb case (unset) 0: full = 1; 1: full = 1; default: full = 'x; endcase
          wire is_one = unset === 1'b1;
          always_comb begin
            bad_in_hardware: assert (!$isunknown(steered));
            bad_in_simulation: assert ($isunknown(steered));
            bad_default: assert (!$isunknown(full));
            bad_synthesized: assert (!is_one);
            merged: assert (!$isunknown(same));
          end
        endmodule",
        &[],
    );
}

#[test]
fn outputs_can_be_checked_with_no_assertion() {
    let design = "module top(input clk, rst, d, output logic good, bad, output bad_open);
      logic first;
      always @(posedge clk) {good, first, bad} <= {d && !rst, d, first};
    endmodule";
    agrees(design, &["--reset=rst", "--known-outputs"]).prints("good_is_known");
    agrees(design, &["--reset=rst", "--known-outputs", "--disable=bad*"]).exits(PASS);
}

#[test]
fn only_what_a_test_reads_has_a_shadow() {
    let scratch = Scratch::new();
    scratch.write(
        "top.sv",
        "module top(input clk, d, output logic asked, other, set = 0);
          always @(posedge clk) {asked, other, set} <= {d, d, d};
          assert property (@(posedge clk) ##1 !$isunknown({asked, set}));
        endmodule",
    );
    let model = scratch.lor(&["convert", "top.sv", "-o-", "--format=btor2"]).prints("asked#shadow").stdout;
    assert_eq!(model.matches("#shadow").count(), 1);
}

#[test]
fn under_sby_too() {
    let design = "module top(input clk, load, input [3:0] d);
      logic [3:0] q;
      logic loaded = 0;
      always @(posedge clk) if (load) {loaded, q} <= {1'b1, d};
      assert property (@(posedge clk) WHEN |-> !$isunknown(q));
    endmodule";
    Scratch::new().run_task("mode prove", "lor", &design.replace("WHEN", "loaded")).exits(PASS);
    Scratch::new().run_task("mode prove", "lor", &design.replace("WHEN", "load")).exits(FAIL);
}

#[test]
fn an_assertion_after_a_delay_may_read_constants_and_inputs() {
    let design = "module part(input tied); initial #1 assert (tied === 1'b1); endmodule
      module top(input clk, d); logic q = 1; always @(posedge clk) q <= d; part p(TIE); endmodule";
    check(&design.replace("TIE", "1'b1"), &[]).exits(PASS);
    check(&design.replace("TIE", "1'b0"), &[]).exits(FAIL);
    check(&design.replace("TIE", "d"), &[]).exits(FAIL);
    check(&design.replace("TIE", "d"), &["--assume=d"]).exits(PASS);
    check(&design.replace("TIE", "q"), &[]).exits(ERROR).complains("after a delay");
}
