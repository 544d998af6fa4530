//! The scoreboard, on queues that are right and on queues with one fault each.

use super::*;

/// A queue of two words between two clocks, which are one clock unless `TWO` is set.
const QUEUE: &str = "
module top #(parameter BUG = 0, TWO = 0, ORDERING = `JS3_IN_ORDER, MAX = 2) (input clk, other, rst, push, pop, input [1:0] d);
  wire out_clk = TWO ? other : clk;
  logic [1:0] held [2], tail, head;
  wire [1:0] used = tail - head;
  wire enters = push && used != 2, leaves = pop && (used != 0 || BUG == 3);
  always_ff @(posedge clk or posedge rst) if (rst) tail <= 0; else tail <= tail + enters;
  always_ff @(posedge out_clk or posedge rst) if (rst) head <= 0; else head <= head + leaves;
  always_ff @(posedge clk) if (enters) held[tail[0]] <= d ^ (BUG == 1 && used == 1);
  // The second fault lets the younger word overtake.
  logic swapped;
  always_ff @(posedge out_clk or posedge rst) if (rst) swapped <= 0; else if (leaves) swapped <= BUG == 2 && used == 2 && !swapped;
  logic [1:0] older;
  always_ff @(posedge out_clk) if (leaves) older <= held[head[0]];
  wire [1:0] q = swapped ? older : held[head[0] ^ (BUG == 2 && used == 2)];
  jasper_scoreboard_3 #(.CHUNK_WIDTH(2), .SINGLE_CLOCK(!TWO), .MAX_PENDING(MAX), .ORDERING(ORDERING)) sb (
    .clk, .incoming_clk(clk), .outgoing_clk(out_clk), .rstN(!rst),
    .incoming_vld(enters), .incoming_data(d), .outgoing_vld(leaves), .outgoing_data(q));
endmodule";

/// The statuses of `no_overflow` and `data_integrity`.
fn with(parameters: &str, commands: &str) -> String {
    let parameters: Vec<String> =
        parameters.split_whitespace().map(|it| format!("-parameter {}", it.replace('=', " "))).collect();
    let scratch = with_design(QUEUE);
    let run = scratch.tcl(&format!(
        "analyze top.sv\nelaborate {}\nreset rst\n{commands}\nprove -all",
        parameters.join(" ")
    ));
    assert_ne!(run.code, Some(ERROR), "{}", run.stderr);
    scratch
        .verdicts()
        .split(", ")
        .map(|verdict| verdict.split_once(' ').unwrap().1)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn in_order() {
    assert_eq!(with("", ""), "proved proved");
    assert_eq!(with("MAX=1", ""), "failed proved");
    assert_eq!(with("BUG=1", ""), "proved failed");
    assert_eq!(with("BUG=2", ""), "proved failed");
}

#[test]
fn in_any_order() {
    assert_eq!(with("ORDERING=1 BUG=2", ""), "proved proved");
    assert_eq!(with("ORDERING=1 BUG=1", ""), "proved failed");
}

#[test]
fn across_two_clocks() {
    assert_eq!(with("TWO=1", ""), "proved proved");
    assert_eq!(with("TWO=1 BUG=2", ""), "proved failed");
    assert_eq!(with("TWO=1 ORDERING=1 BUG=1", ""), "proved failed");
}

#[test]
fn an_assumed_capacity_hides_no_item_that_never_entered() {
    let assumed = "assume -from_assert <embedded>::top.sb.genblk6.core.genblk5.no_overflow\nassume {!push}";
    assert_eq!(with("BUG=3", assumed), "failed");
}

#[test]
fn lanes_count_from_zero_under_lor_check_too() {
    let lanes = "module top #(parameter SWAP = 0) (input clk, rst_n, input [1:0] valid, input [1:0][1:0] data);
        wire [1:0][1:0] packed_data = valid == 2 ? {2'b0, data[1]} : SWAP && &valid ? {data[0], data[1]} : data;
        lor_scoreboard #(.WIDTH(2), .IN_LANES(2), .OUT_LANES(2), .CAPACITY(0)) sb (
            .in_clk(clk), .out_clk(), .rst_n, .in_valid(valid), .in_data(data), .out_valid({&valid, |valid}), .out_data(packed_data));
        endmodule";
    let scratch = with_design(lanes);
    scratch.lor(&["check", "top.sv", "-j", "1"]).exits(PASS);
    scratch
        .lor(&["check", "top.sv", "-j", "1", "--param", "SWAP=1"])
        .exits(FAIL)
        .prints("sb.data_integrity fails");
}
