//! Relations across a boundary: `lor-ic` finds each kind, and prints those that the proof needs.

use crate::support::{Scratch, repository};
use serde_json::Value;

/// The report of a proof by `lor-ic`.
fn prove(scratch: &Scratch, design: &str, more: &[&str]) -> Value {
    let design = repository(design);
    let args = ["check", &design, "--top", "top", "--engine", "lor-ic", "--jobs", "1", "--json", "r.json"];
    let run = scratch.lor(&[&args, more].concat()).exits(0);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    scratch.json("r.json")
}

fn texts(report: &Value) -> Vec<&str> {
    let mut texts: Vec<&str> = report["relations"]
        .as_array()
        .unwrap()
        .iter()
        .map(|relation| relation["text"].as_str().unwrap())
        .collect();
    texts.sort_unstable();
    texts
}

/// With no config, at a width that clauses over latches cannot reach.
#[track_caller]
fn needs(family: &str, width: usize, expected: &[&str]) {
    let report =
        prove(&Scratch::new(), &format!("tests/boundary/{family}.sv"), &["--param", &format!("W={width}")]);
    assert_eq!(texts(&report), expected);
}

#[test]
fn the_boundary_formula_of_the_twins_is_the_equality_of_their_states() {
    let config = repository("examples/twins/lor.yaml");
    let report =
        prove(&Scratch::new(), "examples/twins/twins.sv", &["--config", &config, "--off", "simplify"]);
    assert_eq!(texts(&report), ["n.mix == k.mix", "n.sum == k.sum", "n.ticks == k.ticks"]);
    for relation in report["relations"].as_array().unwrap() {
        assert_eq!((&relation["boundary"], &relation["crosses"]), (&"n <-> k".into(), &true.into()));
    }
    let frames = report["frames"].as_array().unwrap();
    assert!((1..=3).contains(&frames.len()), "{frames:?}");
    let last = frames.last().unwrap();
    assert!(last["dropped"].as_u64() > Some(0) && last["from_guess"].as_u64() >= Some(3), "{last}");
    assert_eq!(last["from_induction"], 0);
}

#[test]
fn registers_that_simplification_merges_are_reported() {
    let report = prove(&Scratch::new(), "examples/twins/twins.sv", &[]);
    assert_eq!(texts(&report).len(), 3, "{report}");
}

#[test]
fn a_sum_with_wrap_around() {
    needs("timer", 24, &["up.limit == down.left + up.elapsed"]);
}

#[test]
fn a_sum_of_bytes_and_words() {
    needs("dma", 24, &["mon.stop[23:2] == dma.remaining[21:0] + dma.address[23:2]"]);
}

#[test]
fn a_sum_of_counters_and_flags_with_no_wrap_around() {
    needs(
        "credit",
        14,
        &["rx.used + tx.credits + back.stage[0] + back.stage[1] + fwd.stage[0] + fwd.stage[1] == 16384"],
    );
}

#[test]
fn a_difference_of_pointers() {
    needs("fifo_level", 14, &["fifo.wr == fifo.rd + watch.level"]);
}

#[test]
fn a_retimed_adder() {
    let report = prove(&Scratch::new(), "tests/boundary/retime.sv", &["--param", "W=24", "--off", "merging"]);
    assert_eq!(texts(&report), ["moved.sum_q == golden.a_q + golden.b_q", "moved.total == golden.total"]);
}

#[test]
fn a_gray_code() {
    needs("gray", 24, &["b.count[22:0] == g.value[22:0]", "g.code[23] == b.count[23]"]);
}

#[test]
fn a_one_hot_code() {
    needs("onehot", 7, &["hot.token == (1 << bin.position)"]);
}

#[test]
fn a_copy_that_runs_behind() {
    needs("scrambler", 32, &["tx.lfsr == ahead(rx.lfsr, 3)"]);
}

#[test]
fn equalities_under_guards_through_two_multipliers() {
    let report = prove(&Scratch::new(), "tests/boundary/gated.sv", &["--param", "W=16"]);
    let guarded = texts(&report).into_iter().filter(|text| text.starts_with("if (")).count();
    assert!(guarded >= 4, "{report}");
}

#[test]
fn parity_alone_closes_the_gray_code() {
    let scratch = Scratch::new();
    scratch.write("lor.yaml", "version: 1\nrelax:\n  - between: [b, g]\n    relations: [equal, parity]\n");
    let report = prove(&scratch, "tests/boundary/gray.sv", &["--param", "W=20", "--config", "lor.yaml"]);
    assert!(!texts(&report).is_empty());
}

/// A design of `benches/designs`, whose proof must have a relation with `expected` in it.
#[track_caller]
fn uses(family: &str, width: usize, expected: &str) {
    let more = [&repository("benches/designs/clutter.sv"), "--param", &format!("W={width}")];
    let report = prove(&Scratch::new(), &format!("benches/designs/{family}.sv"), &more);
    assert!(texts(&report).iter().any(|text| text.contains(expected)), "{:?}", texts(&report));
}

#[test]
fn a_sum_that_is_too_hard_for_sat() {
    uses("stack", 32, "12 * depth.frames");
}

#[test]
fn a_ring_whose_size_is_no_power_of_two() {
    uses("ring", 12, "ring.head + 12287 == ");
}

#[test]
fn a_cell_at_a_moving_address() {
    uses("scoreboard", 4, "if (board.watching) queue.memory[");
}

#[test]
fn an_order_under_a_guard() {
    uses("burst", 24, "if (master.busy) ");
}

#[test]
fn a_word_between_two_shift_registers() {
    uses("serial", 24, " == 9) ");
}

/// The bound holds whatever the hash gives, so a proof need not look at it.
const HASHED: &str = "
module hash (input clk, input [31:0] seed, output go);
    reg [31:0] state = 1;
    always @(posedge clk) state <= state * state + seed;
    assign go = ^state;
endmodule
module top #(parameter LIMIT = 9) (input clk, input [31:0] seed);
    wire go;
    hash h (clk, seed, go);
    reg [3:0] count = 0;
    always @(posedge clk) if (go) count <= count == 9 ? 0 : count + 1;
    always @* bounded: assert (count <= LIMIT);
endmodule
";

#[test]
fn a_cut_as_abstraction_changes_no_verdict() {
    let scratch = Scratch::new();
    scratch.write("top.sv", HASHED);
    scratch.write("lor.yaml", "version: 1\nrelax:\n  - instance: h\n    ports: outputs\n    effort: off\n");
    let args =
        ["check", "top.sv", "--top", "top", "--engine", "lor-ic", "--jobs", "1", "--config", "lor.yaml"];
    scratch.lor(&args).exits(0);
    scratch.lor(&[&args[..], &["--param", "LIMIT=2"]].concat()).exits(2);
}

/// No gate of the design says whether `head` equals `tail`.
const OCCUPIED: &str = "
module top (input clk, push, pop);
    reg [15:0] head = 0, tail = 0, level = 0;
    reg any = 0;
    wire in = push && level != 16'hffff, out = pop && any;
    wire [15:0] after = tail + 16'd1;
    always @(posedge clk) begin
        head <= head + in;
        tail <= tail + out;
        level <= level + in - out;
        if (in || out) any <= in || after != head;
    end
    wire [16:0] next = level + in - out;
    always @* no_underflow: assert (!next[16]);
endmodule
";

#[test]
fn a_flag_that_says_whether_a_queue_is_empty() {
    let scratch = Scratch::new();
    scratch.write("top.sv", OCCUPIED);
    scratch.lor(&["check", "top.sv", "--engine", "lor-ic", "--jobs", "1", "--json", "r.json"]).exits(0);
    assert_eq!(texts(&scratch.json("r.json")), ["head == tail + level", "if (any) head != tail"]);
}
