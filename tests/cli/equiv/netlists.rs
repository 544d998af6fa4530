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

#[test]
fn a_parameter_reaches_the_second_design_however_that_declares_it() {
    let scratch = Scratch::new();
    let design = |head: &str, k: &str| {
        format!("module top {head} (input [3:0] a, output [3:0] y); assign y = a + {k}; endmodule")
    };
    scratch
        .write("a.sv", design("#(int K = 1)", "K"))
        .write("one.sv", design("#(int K = 1)", "1"))
        .write("two.sv", design("", "2"));
    scratch.equiv("one.sv --against a.sv --param K=2").exits(FAIL);
    scratch.equiv("a.sv --against a.sv --param K=2").exits(PASS);
    scratch.equiv("a.sv --against two.sv --param K=2").exits(PASS);
}

#[test]
fn a_register_stores_a_z() {
    let (scratch, ports) = (Scratch::new(), "input clk, rst, en, d, output logic q");
    let stored = "always @(posedge clk) q <= en ? d : 1'bz;";
    scratch.bodies(ports, [stored, "always @(posedge clk) q <= d;"], "").exits(FAIL);
    let apart = "reg e, r; always @(posedge clk) {e, r} <= {en, d}; assign q = e ? r : 1'bz;";
    scratch.bodies(ports, [stored, apart], "--reset rst").exits(PASS);
    scratch
        .bodies(ports, ["always_latch if (clk) q = en ? d : 1'bz;", "always_latch if (clk) q = d;"], "")
        .exits(FAIL);
}

#[test]
fn a_memory_that_counts_does_not_stay_a_dont_care() {
    let (scratch, ports) = (Scratch::new(), "input clk, rst, en, input [7:0] d, output [7:0] y");
    let small =
        "reg [7:0] m [2]; always @(posedge clk) begin m[0] <= d; m[1] <= m[1] + 1; end assign y = m[en];";
    let none = "reg [7:0] r; always @(posedge clk) r <= d; assign y = en ? 0 : r;";
    scratch.bodies(ports, [small, none], "--reset rst").exits(UNKNOWN);
    scratch.bodies(ports, [small, small], "--reset rst").exits(PASS);
    let large = "reg [7:0] m [65536]; always @(posedge clk) if (en) m[{d, d}] <= m[{d, d}] + 1; assign y = m[{d, d}];";
    scratch.bodies(ports, [large, "assign y = 0;"], "--reset rst").exits(ERROR).complains("its own words");
}

const ODD_CELLS: &str = r#"
library (odd) {
  cell (AND) { pg_pin (VDD) { pg_type : primary_power; } pg_pin (VSS) { pg_type : primary_ground; }
    pin (A, B) { direction : input; } pin (Y) { direction : output; function : "A B"; power_down_function : "!VDD + VSS"; } }
  cell (DRAIN) { pin (A) { direction : input; } pin (Y) { direction : output; function : "A"; driver_type : open_drain; } }
  cell (SLEEP) { pin (A, S) { direction : input; } pin (Y) { direction : output; function : "A"; power_down_function : "S"; } }
  cell (MAPPED) { pin (D, E, G) { direction : input; } statetable ("D G", "IQ") { table : "L/H H : - : L/H, - L : - : N"; }
    pin (Y) { direction : output; internal_node : IQ; input_map : "E G"; } }
  cell (HOLD) { pin (C, D, R, S) { direction : input; } pin (Y) { direction : output; function : "IQ"; }
    ff (IQ, IQN) { clocked_on : C; next_state : D; clear : R; preset : S; clear_preset_var1 : N; clear_preset_var2 : N; } }
}"#;

#[test]
fn a_supply_pin_must_be_on_its_supply() {
    let scratch = Scratch::new();
    scratch.write("cells.lib", ODD_CELLS);
    let compare = |pins: &str| {
        let ports = "input a, b, output y, inout VDD, VSS";
        scratch.bodies(
            ports,
            ["assign y = a;", &format!("AND u (.A(a), .B(VDD), .Y(y), {pins});")],
            "-v cells.lib",
        )
    };
    compare(".VDD(VDD), .VSS(VSS)").exits(PASS);
    for pins in [".VDD(VSS), .VSS(VDD)", ".VDD(1'b0), .VSS(VSS)", ".VDD(a), .VSS(VSS)", ".VDD(VDD), .VSS(!b)"]
    {
        compare(pins).exits(ERROR).complains("b.sv:1").complains("is not on a supply");
    }
    for pins in [".VDD(), .VSS(VSS)", ".VDD(VDD)", ".VDD(VDD), .VSS(VSS)); AND v (.A(a), .B(b)"] {
        compare(pins).exits(ERROR).complains("is not on a supply");
    }
    for net in ["1'bz", "VDDD"] {
        compare(&format!(".VDD({net}), .VSS(VSS)")).exits(ERROR).complains("`VDD` of `u`");
        let pins = format!(".VDD(VDD), .VSS(VSS)); AND v (.A(a), .B(b), .VDD({net}), .VSS(VSS)");
        compare(&pins).exits(ERROR).complains("`VDD` of `v`");
    }
    let nested = |pins: &str| {
        let inner = "module part (input a, output y, inout VDD, VSS); AND u (.A(a), .B(a), .Y(y), .VDD(VDD), .VSS(VSS));";
        let body = format!("part p (.a(a), .y(y), {pins}); endmodule {inner}");
        scratch.bodies("input a, output y, inout VDD, VSS", ["assign y = a;", &body], "-v cells.lib")
    };
    nested(".VDD(VDD), .VSS(VSS)").exits(PASS);
    for pins in [".VSS(VSS)", ".VDD(), .VSS(VSS)"] {
        nested(pins).exits(ERROR).complains("is not on a supply at 1");
    }
}

#[test]
fn a_memory_and_an_initial_value_keep_a_z() {
    let (scratch, ports) = (Scratch::new(), "input clk, a, e, i, j, output y");
    for body in [
        "reg m [2]; initial {m[0], m[1]} = 0; always @(posedge clk) m[i] <= e ? a : 1'bz; assign y = m[j];",
        "reg m [2]; initial begin m[0] = 0; m[1] = 1'bz; end assign y = m[j];",
        "reg r = 1'bz; always @(posedge clk) if (e) r <= a; assign y = r;",
        "reg r = 1'bz; assign y = r;",
    ] {
        scratch.bodies(ports, [body, body], "").exits(PASS);
        scratch.bodies(ports, [body, &body.replace("1'bz", "1'b0")], "").exits(FAIL);
    }
    let chosen = [
        "reg m [2]; initial begin m[0] = 1; m[1] = 1'bz; end assign y = m[j];",
        "assign y = j ? 1'bz : 1'b1;",
    ];
    scratch.bodies(ports, chosen, "").exits(PASS);
}

#[test]
fn a_design_does_not_drive_its_own_supply() {
    let scratch = Scratch::new();
    let design = |ports: &str, body: &str| {
        format!("module top (input a, output y{ports}); assign y = a; {body} endmodule")
    };
    scratch.write("a.v", design("", "")).write("b.v", design(", inout VDD", ""));
    scratch.write("bug.v", design(", inout VDD", "assign VDD = a ? 1'b0 : 1'bz;"));
    scratch.equiv("a.v --against b.v").exits(PASS);
    scratch.equiv("a.v --against bug.v").exits(ERROR).complains("drives `VDD`");
}

#[test]
fn the_inout_of_a_black_box_drives_the_same_net_in_both_designs() {
    let scratch = Scratch::new();
    scratch.write("box.v", "module pad (inout p, output y); endmodule");
    let compare = |[a, b]: [&str; 2]| {
        for (name, body) in [("a.v", a), ("b.v", b)] {
            scratch.write(name, format!("module top (inout p, output y, z); {body} endmodule"));
        }
        scratch.equiv("a.v box.v --against b.v box.v --blackbox pad --top top")
    };
    let (outer, inner) = ("pad u (p, y);", "wire w; pad u (w, y), v (w, z);");
    compare([outer, outer]).exits(PASS);
    compare([inner, inner]).exits(PASS);
    compare([outer, "wire w = p; pad u (w, y);"]).exits(ERROR).complains("`u.p[0]`");
    compare([inner, "wire w; wire x = w; pad u (w, y), v (x, z);"]).exits(ERROR).complains("`v.p[0]`");
}

#[test]
fn a_shift_moves_a_z() {
    let (scratch, ports) = (Scratch::new(), "input clk, a, e, output logic y");
    for target in ["assign y =", "always @(posedge clk) y <="] {
        let [shifted, chosen, driven] =
            ["{a, 1'bz} >> e", "e ? a : 1'bz", "a"].map(|it| format!("{target} {it};"));
        scratch.bodies(ports, [&shifted, &chosen], "").exits(PASS);
        scratch.bodies(ports, [&shifted, &driven], "").exits(FAIL);
    }
}

#[test]
fn a_square_whose_adders_are_lost_is_proved_by_trying_all_values() {
    let scratch = Scratch::new();
    let design = "module top (input [17:0] a, output [35:0] y); assign y = a * a; endmodule";
    let halves = "wire [35:0] h = a[17:9], l = a[8:0]; assign y = (h * h << 18) + (h * l << 10) + l * l;";
    scratch.write("a.v", design).write("b.v", design.replace("assign y = a * a;", halves));
    scratch.write("bug.v", design.replace("a * a", "a * a ^ (a * 18'd77 == 36'd9506189) << 20"));
    scratch.synthesise("read_verilog b.v; synth; write_verilog -noattr net.v");
    scratch.equiv("a.v --against net.v -v").exits(PASS).complains("simplified: 0 inputs");
    scratch.equiv("bug.v --against net.v").exits(FAIL);
}

#[test]
fn a_sum_of_products_is_read_in_its_packed_form() {
    // The terms are `a * b`, signed, less `c`. Each length has two bits.
    let cell = r#"module \top
  wire width 2 input 1 \a
  wire width 3 input 2 \b
  wire width 2 input 3 \c
  wire input 4 \d
  wire width 6 output 5 \y
  cell $macc $sum
    parameter \A_WIDTH 7
    parameter \B_WIDTH 1
    parameter \Y_WIDTH 6
    parameter \CONFIG_WIDTH 16
    parameter \CONFIG 16'0010101110010010
    connect \A { \c \b \a }
    connect \B \d
    connect \Y \y
  end
end
"#;
    let design =
        "module top (input signed [1:0] a, input signed [2:0] b, input [1:0] c, input d, output [5:0] y);
        wire signed [5:0] product = a * b; assign y = product - c + d; endmodule";
    let scratch = Scratch::new();
    scratch.write("a.v", design).write("bug.v", design.replace("- c", "+ c")).write("b.il", cell);
    scratch.equiv("a.v --against b.il").exits(PASS);
    scratch.equiv("bug.v --against b.il").exits(FAIL);
}

#[test]
fn what_liberty_says_of_an_output_is_modelled_or_refused() {
    let scratch = Scratch::new();
    scratch.write("cells.lib", ODD_CELLS);
    let compare = |bodies| scratch.bodies("input clk, a, b, d, output logic y", bodies, "-v cells.lib");
    compare(["assign y = a;", "DRAIN u (.A(a), .Y(y));"]).exits(FAIL);
    compare(["assign y = a ? 1'bz : 1'b0;", "DRAIN u (.A(a), .Y(y));"]).exits(PASS);
    compare(["assign y = a;", "SLEEP u (.A(a), .S(b), .Y(y));"]).exits(FAIL);
    compare(["always_latch if (a) y = d;", "MAPPED u (.G(a), .D(d), .E(b), .Y(y));"]).exits(ERROR);
    let clear_wins =
        "always @(posedge clk, posedge a, posedge b) if (a) y <= 0; else if (b) y <= 1; else y <= d;";
    compare(["HOLD u (.C(clk), .D(d), .R(a), .S(b), .Y(y));", clear_wins]).exits(FAIL);
}

#[test]
fn an_unsized_x_or_z_fills_a_word_of_any_width() {
    let (scratch, ports) = (Scratch::new(), "input en, input [39:0] d, output [39:0] y");
    scratch.bodies(ports, ["assign y = 'bx;", "assign y = d;"], "").exits(PASS);
    scratch.bodies(ports, ["assign y = en ? d : 'hz;", "assign y = en ? d : {40{1'bz}};"], "").exits(PASS);
    scratch.bodies(ports, ["localparam [39:0] P = 'bx; assign y = P;", "assign y = d;"], "").exits(PASS);
    scratch.bodies(ports, ["assign y = 32'bx;", "assign y = d;"], "").exits(FAIL);
}

#[test]
fn a_narrower_sum_joins_a_wider_one_only_if_it_cannot_overflow() {
    let design = |inner: u32| {
        format!(
            "module top (input [19:0] a, b, c, d, output [23:0] y); wire [{inner}:0] s = a + b + c; assign y = s + d * 24'd1 + 24'd5; endmodule"
        )
    };
    let scratch = Scratch::new();
    for (reference, second, verdict) in
        [(21, 21, PASS), (20, 20, PASS), (21, 23, PASS), (20, 21, FAIL), (21, 20, FAIL)]
    {
        scratch.write("a.v", design(reference)).write("b.v", design(second));
        scratch.synthesise("read_verilog b.v; synth; write_verilog -noattr net.v");
        scratch.equiv("a.v --against net.v").exits(verdict);
    }
}
