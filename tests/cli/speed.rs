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
