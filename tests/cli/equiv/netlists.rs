//! Netlists as tools write them: FPGA families, scan chains, multipliers, and where a difference lies.

use super::COUNTER;
use crate::support::*;

const DATAPATH: &str = "
module top (input clk, rst, en, input [7:0] a, b, output reg [7:0] sum, output reg same);
    always @(posedge clk, posedge rst) if (rst) same <= 1; else same <= a == b;
    always @(posedge clk) if (rst) sum <= 0; else if (en) sum <= sum + (a ^ b);
endmodule";

const SCAN_CELLS: &str = r#"
library (scan) {
  cell (INV) { pin (A) { direction : input; } pin (Y) { direction : output; function : "!A"; } }
  cell (BUF) { pin (A) { direction : input; } pin (Y) { direction : output; function : "A"; } }
  cell (SDFF) { ff (IQ, IQN) { clocked_on : C; next_state : "(D&!SE)|(SI&SE)"; }
    pin (C, D, SE, SI) { direction : input; } pin (Q) { direction : output; function : "IQ"; } }
}"#;

const PIPE: &str = "module top (input clk, d, output y); reg first, second;
always @(posedge clk) first <= !d;
always @(posedge clk) second <= first;
assign y = second; endmodule";

const SCANNED: &str =
    "module top (input clk, d, scan_en, scan_in, output y, scan_out); wire n, first, second;
INV gate (.A(d), .Y(n));
SDFF one (.C(clk), .D(n), .SE(scan_en), .SI(scan_in), .Q(first));
SDFF two (.C(clk), .D(first), .SE(scan_en), .SI(first), .Q(second));
assign y = second, scan_out = second; endmodule";

#[test]
fn each_family_of_fpga_is_read_as_yosys_writes_it() {
    let scratch = Scratch::new();
    scratch.write("a.v", DATAPATH).write("bug.v", DATAPATH.replace("a == b", "a == b && a != 77"));
    for family in ["ice40", "ecp5", "xilinx", "gowin"] {
        scratch
            .synthesise(&format!("read_verilog a.v; synth_{family} -top top; write_verilog -noattr net.v"));
        scratch.equiv("a.v --against net.v --reset rst").exits(PASS);
        scratch.equiv("bug.v --against net.v --reset rst").exits(FAIL);
    }
}

#[test]
fn scan_ports_must_be_tied_and_the_pass_rests_on_that() {
    let scratch = Scratch::new();
    scratch.write("a.v", PIPE).write("net.v", SCANNED).write("cells.lib", SCAN_CELLS);
    let compare = |flags: &str| scratch.equiv(&format!("a.v --against net.v cells.lib {flags}"));
    compare("").exits(ERROR).complains("`scan_en`").complains("--tie");
    compare("--tie scan_*=0 --ignore scan_out").exits(PASS).prints("scan_en == 0");
    compare("--tie scan_*=1 --ignore scan_out").exits(FAIL);
}

#[test]
fn a_difference_has_its_line_on_both_sides() {
    let scratch = Scratch::new();
    scratch.write("a.v", PIPE).write("net.v", SCANNED.replace("INV", "BUF")).write("cells.lib", SCAN_CELLS);
    let run = scratch.equiv("a.v --against net.v cells.lib --tie scan_*=0 --ignore scan_out");
    run.exits(FAIL).prints("first: ").prints("a.v:2").prints("net.v:3");
}

#[test]
fn the_summary_says_how_much_was_a_dont_care() {
    let (scratch, ports) = (Scratch::new(), "input [1:0] a, output [1:0] y, output z");
    let run = scratch.bodies(ports, ["assign y = {a[1], 1'bx}, z = 0;", "assign y = a, z = 0;"], "");
    run.exits(PASS).prints("y: 50.0%");
    scratch.write("a.sv", COUNTER).equiv("a.sv --against a.sv").exits(PASS).prints("don't-care");
}

#[test]
fn a_product_equals_its_tree_of_adders_and_no_other_does() {
    let scratch = Scratch::new();
    for sign in ["", "signed"] {
        let design = format!(
            "module top (input {sign} [11:0] a, b, output {sign} [23:0] y); assign y = a * b; endmodule"
        );
        scratch
            .write("a.v", &design)
            .write("bug.v", design.replace("a * b", "a * b + (a == 77 && b == 1234 ? 1 : 0)"));
        scratch.synthesise("read_verilog a.v; synth; write_verilog -noattr net.v");
        scratch.equiv("a.v --against net.v").exits(PASS);
        scratch.equiv("bug.v --against net.v").exits(FAIL);
    }
}

#[test]
fn the_models_of_cells_have_their_delayed_signals_or_their_functional_form() {
    let flop = "`celldefine\nmodule flop (input c, d, output reg q); wire late_c, late_d; reg notifier;\n";
    let timed = "always @(posedge late_c) q <= late_d; specify
        $setuphold(posedge c, posedge d, 1, 1, notifier,,, late_c, late_d);
        $setuphold(posedge c, negedge d, 1, 1, notifier,,, late_c, late_d); endspecify";
    let stripped = "`ifdef FUNCTIONAL\nalways @(posedge c) q <= `UNIT_DELAY d;
        `else\nalways @(posedge late_c) q <= late_d;\n`endif";
    let scratch = Scratch::new();
    scratch.write("a.v", "module top (input clk, d, output reg y); always @(posedge clk) y <= d; endmodule");
    for body in [timed, stripped] {
        scratch.write("cells.v", format!("{flop}{body}\nendmodule\n`endcelldefine\n"));
        for (data, code) in [("d", PASS), ("~d", FAIL)] {
            scratch.write(
                "net.v",
                format!("module top (input clk, d, output y); flop u (clk, {data}, y); endmodule"),
            );
            scratch.equiv("a.v --against net.v cells.v").exits(code);
        }
    }
}
