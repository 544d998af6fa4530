use super::{check, checked};
use crate::support::*;

const PIPE: &str = "module top(input clk, rst, go, input [7:0] d, noise);
  logic [7:0] stage [12];
  logic [7:0] mask, idle;
  logic [3:0] n;
  for (genvar i = 0; i < 12; i++)
    always @(posedge clk) stage[i] <= rst ? 0 : i == 0 ? d : stage[i == 0 ? 0 : i - 1];
  always @(posedge clk) if (go) idle <= noise;
  always @(posedge clk) if (n == 15) mask <= 0;
  always @(posedge clk) n <= rst ? 0 : n + 1;
  wire [7:0] out = stage[11];
endmodule";

#[test]
fn a_value_is_followed_back_to_its_input_and_the_way_is_shortened() {
    let (scratch, run) =
        checked(PIPE, &["--reset=rst", "--assert=@(posedge clk) out != 77", "--vcd=t.vcd", "--html=t.html"]);
    let run = run.exits(FAIL).prints("at step 13").prints("fails on the values of step 13");
    let run = run.prints("from stage[10] = 77 at step 12 (top.sv:6)").prints("… 7 more");
    assert!(!run.prints("from d = 77 at step 1, an input (top.sv:1)").stdout.contains("noise"));
    assert!(scratch.read("t.html").contains("d = 77 at step 1, an input"));
    let waveform = scratch.read("t.vcd");
    let code = waveform.lines().find(|line| line.contains(" noise ")).unwrap().split(' ').nth(3).unwrap();
    assert_eq!(
        waveform.lines().filter(|line| line.starts_with('b') && line.ends_with(&format!(" {code}"))).count(),
        1
    );
}

#[test]
fn a_register_that_nothing_has_set_is_named() {
    let with = |property| check(PIPE, &["--reset=rst", "--assert", property]).exits(FAIL);
    with("@(posedge clk) n == 9 |-> mask != 5")
        .prints("mask = 5 at step 0, which nothing has set (top.sv:8)");
    with("@(posedge clk) n == 2 |-> !$isunknown(mask)").prints("mask = x at step 0, as nothing has set it");
}
