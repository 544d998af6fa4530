//! What keeps large and deep problems small: simplification, and the unrolling of bounded search.

use crate::models::*;
use crate::support::*;

/// A chain of `length` latches behind one that is always 0, though not by its gates alone.
fn chain(length: usize) -> String {
    let mut text = "1 sort bitvec 1\n2 zero 1\n3 input 1\n".to_owned();
    let mut latch = |id: usize, next: &str| {
        text += &format!("{id} state 1\n{} init 1 {id} 2\n{} next 1 {id} {next}\n", id + 1, id + 2)
    };
    latch(4, "3");
    latch(7, "-3");
    text += "10 and 1 4 7\n";
    let mut last = 10;
    for id in (11..).step_by(3).take(length) {
        text += &format!("{id} state 1\n{} init 1 {id} 2\n{} next 1 {id} {last}\n", id + 1, id + 2);
        last = id;
    }
    text + &format!("{} bad {last}\n", last + 3)
}

#[test]
fn simplification_alone_settles_a_long_chain_of_latches() {
    let scratch = Scratch::new();
    scratch.write("chain.btor2", chain(20_000));
    scratch.line("check chain.btor2 -j1 -v").exits(PASS).complains("simplified: 0 inputs, 0 latches");
}

#[test]
fn a_bounded_pass_can_be_checked_and_a_failure_stays_one() {
    let scratch = with_models();
    scratch.line("check pipeline.btor2 --mode bmc --depth 30 --check-proof").exits(PASS);
    scratch.line("check pipeline.btor2 --mode bmc --depth 30 --check-proof --off simplify").exits(PASS);
    scratch.line("check counter.btor2 --mode bmc --depth 30 --check-proof --keep-going").exits(FAIL);
}

/// Step 1 is safe since multiplication commutes, which SAT cannot show. Step 2 fails for one value of an input.
#[test]
fn a_step_that_is_hard_does_not_hide_a_failure_in_the_next() {
    let scratch = Scratch::new();
    let design = "module top(input clk, input [23:0] a, b);
        reg [1:0] step = 0; reg [23:0] x = 0, y = 0;
        always @(posedge clk) begin step <= step + (step != 3); x <= a; y <= b; end
        always @* assert (!(step == 1 && x * (y + 24'd1) != y * x + x || step == 2 && x == 24'h5a17c3 && y == 24'h0b00c5));
        endmodule";
    let run = scratch.write("top.sv", design).line("check top.sv -j1 -v --off simulation,relations");
    run.exits(FAIL).complains("skipping step 1").complains("failed at step 2 (bmc)");
}
