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

/// Every step is hard for a solver, as above, and chance never opens the lock.
#[test]
fn a_failure_behind_many_narrow_places_is_found_from_waypoints() {
    let scratch = Scratch::new();
    let design = "module top(input clk, input [35:0] a, b, input [31:0] key);
        reg [20:0] passed = 1;
        for (genvar i = 0; i < 20; i = i + 1)
            always @(posedge clk) if (passed[i] && key == 32'h9e3779b9 * (i + 1)) passed[i + 1] <= 1;
        always @* assert (!passed[20] && a * (b + 36'd1) == b * a + a);
        endmodule";
    let run = scratch
        .write("top.sv", design)
        .line("check top.sv -j1 -v --off tasks,multipliers,merging --timeout 200");
    run.exits(FAIL).complains("a trace from one of").complains("(simulation)");
}

/// The registers of the two copies start at any values, and are first read once they have been loaded.
#[test]
fn copies_are_merged_though_their_registers_start_apart() {
    let copy = |id: usize| {
        let [state, read, shifted, sum, next] = [0, 1, 2, 3, 4].map(|offset| id + offset);
        format!(
            "{state} state 2\n{read} ite 2 6 {state} 3\n{shifted} rol 2 {read} 3\n{sum} add 2 {shifted} {read}\n\
             {next} next 2 {state} {sum}\n"
        )
    };
    let head = "1 sort bitvec 1\n2 sort bitvec 32\n3 input 2\n4 zero 1\n5 one 1\n6 state 1\n7 init 1 6 4\n8 next 1 6 5\n";
    let scratch = Scratch::new();
    scratch.write("copies.btor2", format!("{head}{}{}30 neq 1 13 23\n31 bad 30\n", copy(10), copy(20)));
    scratch.line("check copies.btor2 -j1 -v").exits(PASS).complains("simplified: 0 inputs, 0 latches");
    scratch.line("check copies.btor2 -j1 -v --off merging --mode bmc --depth 1").complains("65 latches");
}
