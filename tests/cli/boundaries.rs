//! `lor boundaries`, and configs on the way from Verilog to a verdict.

use crate::support::*;

/// A producer and two lanes of a generate block that count what it sends. `idle` bears on nothing.
const LANES: &str = r#"
module count (input clk, input step, output reg [3:0] n = 0);
    always @(posedge clk) n <= n + step;
endmodule
module source (input clk, input go, output reg send = 0);
    always @(posedge clk) send <= go && !send;
endmodule
module top (input clk, input go, input other, output [3:0] spare);
    wire send;
    wire [7:0] n;
    source tx (clk, go, send);
    count idle (clk, other, spare);
    genvar i;
    for (i = 0; i < 2; i = i + 1) begin : lane
        count rx (clk, send, n[4*i +: 4]);
    end
    always @* in_step: assert (n[3] == n[7]);
endmodule
"#;

/// Twins whose instances have names that YAML, a glob or the top module could be taken for.
const ODD_NAMES: &str = r#"1 sort bitvec 1
2 input 1 x
3 zero 1
4 state 1 *é"a\b:#{.r
5 state 1 top.r
6 init 1 4 3
7 init 1 5 3
8 next 1 4 2
9 next 1 5 2
10 xor 1 4 5
11 bad 10
"#;

fn with_lanes() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("lanes.sv", LANES);
    scratch
}

#[test]
fn the_listing_has_instances_crossings_and_properties() {
    let run = with_lanes().lor(&["boundaries", "lanes.sv", "--top", "top"]).exits(PASS);
    let run = run
        .prints("best first:\n\nlane[0].rx <-> lane[1].rx")
        .prints("tx -> lane[1].rx: lane[1].rx.step (1 bit)");
    let rows: Vec<Vec<&str>> = run.stdout.lines().map(|line| line.split_whitespace().collect()).collect();
    assert!(rows.contains(&vec!["tx", "source", "1", "in_step"]), "{rows:?}");
    assert!(!run.stdout.contains("<-> idle") && !run.stdout.contains("idle <->"));
}

#[test]
fn the_starter_config_runs_as_it_is_and_with_every_entry_on() {
    let scratch = with_lanes();
    scratch.write("odd.btor2", ODD_NAMES);
    for design in ["lanes.sv", "odd.btor2"] {
        let starter =
            scratch.lor(&["boundaries", design, "--yaml"]).exits(PASS).prints("\n  - between: [").stdout;
        for config in [starter.clone(), starter.replace("# - between", "- between")] {
            let run =
                scratch.write("lor.yaml", config).lor(&["check", design, "--config", "lor.yaml"]).exits(PASS);
            assert!(!run.stderr.contains("lor.yaml"), "{}", run.stderr);
        }
    }
}

#[test]
fn a_config_reads_the_same_however_it_was_saved() {
    let scratch = with_lanes();
    let text = "version: 1\nrelax:\n  - module: count\n    ports: [step]\n  - between: [tx, 'lane[1].tx']\n";
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into(), format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(), utf16] {
        let run =
            scratch.write("lor.yaml", bytes).lor(&["check", "lanes.sv", "--config", "lor.yaml"]).exits(ERROR);
        run.complains("lor.yaml:5: unknown instance `lane[1].tx`: did you mean `lane[1].rx`?");
    }
}
