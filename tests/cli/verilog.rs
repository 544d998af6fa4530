//! What Verilog means to `lor check`.

use crate::support::*;

/// A folder that holds `design` as `design.sv`.
pub fn with_design(design: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("design.sv", design);
    scratch
}

impl Scratch {
    pub fn check_design(&self, args: &[&str]) -> Run {
        self.check(&[&["design.sv"], args].concat())
    }
}

/// Each property of a JSON report, as its name and one more of its fields.
pub fn properties(scratch: &Scratch, field: &str) -> Vec<String> {
    let report = scratch.json("report.json");
    let described = |it: &serde_json::Value| format!("{} {}", it["name"], it[field]).replace('"', "");
    let mut properties: Vec<_> = report["properties"].as_array().unwrap().iter().map(described).collect();
    properties.sort();
    properties
}

#[test]
fn formal_constructs_mean_what_they_say() {
    let design = "
        module top(input clk, input rst, input [1:0] d);
            wire [1:0] fixed = $anyconst, loose = $anyseq, unknown = 2'bx;
            wire floating;
            reg started = 0, unset;
            reg [1:0] q = 1, ram [0:3], rom [1:4];
            initial begin rom[1] = 0; rom[2] = 1; rom[3] = 2; rom[4] = 3; ram[0] = 2; end
            always @(posedge clk or posedge rst) if (rst) q <= 0; else q <= d;
            always @(posedge clk) begin
                started <= 1;
                unset <= unset;
                if (started) ram[d] <= d;
                if (started) begin
                    a_anyconst: assert (fixed == $past(fixed));
                    b_anyseq: assert (loose == $past(loose));
                    a_written: assert (!$past(started) || ram[$past(d)] == $past(d));
                end
                $display(\"d is %d\", d);
            end
            always @* begin
                assume (d != 3);
                a_assumed: assert (q != 3);
                a_reset: assert (!rst || q == 0);
                a_rom: assert (rom[d + 3'd1] == d);
                a_set_word: assert (started || ram[0] == 2);
                b_open_word: assert (started || ram[1] == 0);
                b_floating: assert (!floating);
                b_unknown: assert (unknown == 0);
                b_unset: assert (!unset);
            end
        endmodule";
    let scratch = with_design(design);
    scratch.check_design(&["--keep-going", "--json", "report.json"]).exits(FAIL).complains("floating");
    let statuses = properties(&scratch, "status");
    assert_eq!(statuses.len(), 11);
    for status in statuses {
        assert!(status.ends_with(if status.starts_with("a_") { " proved" } else { " failed" }), "{status}");
    }
}

const NESTED: &str = "module leaf(input clk, input rst, input d, output reg q);
    initial q = 0;
    always @(posedge clk or posedge rst) if (rst) q <= 0; else q <= d;
    always @* begin
        // The line of a property is where its statement starts.

        assert (!rst || !q);
        lit: cover (q);
    end
endmodule
module top(input clk, input rst, input d, output reg [3:0] shifted);
    wire [1:0] q;
    initial shifted[1:0] = 0;
    always @(posedge clk) shifted <= {shifted[2:0], q[0]};
    for (genvar i = 0; i < 2; i++) begin : lane
        leaf u(clk, rst, d, q[i]);
    end
    always @* same: assert (q[0] == q[1] || shifted == 9);
    always @* never: cover (q[0] != q[1]);
endmodule";

#[test]
fn properties_have_their_names_and_lines() {
    let scratch = with_design(NESTED);
    scratch.check_design(&["--json", "report.json"]).exits(PASS);
    let inner = ["0", "1"].map(|lane| format!("lane[{lane}].u.assert_7 design.sv:7.9-7.28"));
    assert_eq!(properties(&scratch, "source"), [&inner[0], &inner[1], "same design.sv:18.15-18.58"]);
}

#[test]
fn cover_mode_checks_the_cover_statements() {
    let scratch = with_design(NESTED);
    scratch.check_design(&["--mode", "cover", "--json", "report.json"]).exits(FAIL);
    assert_eq!(properties(&scratch, "step"), ["lane[0].u.lit 1", "lane[1].u.lit 1", "never null"]);
}

#[test]
fn equal_registers_stay_apart_and_keep_their_names() {
    let scratch = with_design(NESTED);
    scratch.lor(&["convert", "design.sv", "-o", "out.btor2"]).exits(PASS);
    let model = scratch.read("out.btor2");
    let mut states: Vec<_> =
        model.lines().filter(|line| line.contains(" state ")).map(|line| line.split(' ').nth(3)).collect();
    states.sort();
    assert_eq!(states, ["lane[0].u.q", "lane[1].u.q", "shifted[1:0]", "shifted[3:2]"].map(Some));
}

#[test]
fn parameters_and_defines_arrive_as_given() {
    let design = r#"module top #(parameter N = 1, parameter S = "") (input clk);
        always @* assert (N < 0 && S == "a; b # c" && `TEXT == "x; y" && `FLAG);
    endmodule"#;
    let scratch = with_design(design);
    let given = ["--param", "S=\"a; b # c\"", "-D", "TEXT=\"x; y\"", "-D", "FLAG", "--top", "top"];
    scratch.check_design(&[&given[..], &["--param", "N=-3"]].concat()).exits(PASS);
    scratch.check_design(&given).exits(FAIL);
    scratch
        .check_design(&[&given[..], &["--param", "M=1"]].concat())
        .exits(ERROR)
        .complains("`top` has no parameter `M`");
    scratch
        .check_design(&[&given[..], &["--param", "N=1; stat"]].concat())
        .exits(ERROR)
        .complains("neither a number");
    scratch.check_design(&["-D", "A B=1"]).exits(ERROR).complains("not a Verilog identifier");
}

#[test]
fn the_top_module_is_never_guessed() {
    let design = "module alpha(input a); always @* assert (a); endmodule\nmodule beta(input b, output c); assign c = b; endmodule";
    let scratch = with_design(design);
    scratch.check_design(&[]).exits(ERROR).complains("alpha, beta").complains("--top");
    scratch
        .check_design(&["--top", "alpah"])
        .exits(ERROR)
        .complains("no module `alpah`")
        .complains("alpha, beta");
    scratch.check_design(&["--top", "beta"]).exits(ERROR).complains("no propert");
}

pub const TWO_CLOCKS: &str = "module top(input a, input b);
    reg x = 0, y = 0;
    always @(posedge a) x <= !x;
    always @(posedge b) y <= !y;
    always @* together: assert (x == y);
endmodule";

#[test]
fn two_clocks_need_not_tick_together() {
    let scratch = with_design(TWO_CLOCKS);
    scratch.check_design(&[]).exits(FAIL);
    scratch.check_design(&["--multiclock"]).exits(FAIL);
    scratch.check_design(&["--clock", "b=a"]).exits(PASS);
}

#[test]
fn a_wire_that_is_read_but_not_driven_gets_a_warning() {
    let design = "module top(input a); wire loose; always @* assert (a || loose); endmodule";
    let scratch = with_design(design);
    scratch.check_design(&[]).exits(FAIL).complains("loose is used but has no driver");
}

#[test]
fn a_word_that_feeds_its_own_bits_is_no_loop() {
    let design = "module top(input a, input [2:0] b);
        wire [3:0] chain = {chain[2:0] & b, a};
        always @* assert (chain[3] == (a && &b));
    endmodule";
    with_design(design).check_design(&[]).exits(PASS);
}

/// The design drives `pin` while `en` is on, and half of `pair`. The outside drives the rest.
pub const INOUTS: &str = "module top(input en, inout pin, inout [1:0] pair, inout sense);
    assign pin = en ? 1'b1 : 1'bz;
    assign pair[0] = !en;
    always @* driven: assert ((!en || pin) && pair[0] != en);
    always @* outside: assert (!pair[1] || !sense);
    always @* released: assert (en || !pin);
endmodule";

#[test]
fn an_inout_port_has_the_value_that_drives_it() {
    let scratch = with_design(INOUTS);
    scratch.check_design(&["--keep-going", "--json", "report.json"]).exits(FAIL);
    assert_eq!(properties(&scratch, "status"), ["driven proved", "outside failed", "released failed"]);
}

#[test]
fn a_dividend_of_zero_is_read() {
    let design = "module top(input [3:0] a);
        always @* assert (4'd0 / (a | 4'd1) == 0 && 0 % (a | 1) == 0);
    endmodule";
    with_design(design).check_design(&["--top", "top"]).exits(PASS);
}

#[test]
fn liveness_is_not_passed_over_in_silence() {
    let design = "module top(input a); always @* begin assert (a || !a); assert property (s_eventually a); end endmodule";
    let scratch = with_design(design);
    scratch.check_design(&[]).exits(FAIL).prints("is never met");
    scratch.check_design(&["--mode", "live"]).exits(FAIL).prints("FAIL: 1 failed\n");
}

#[test]
fn a_broken_design_is_an_error_that_says_why() {
    let cases = [
        ("\n\nwire;", "design.sv:3: expected"),
        ("absent u(a);", "Name the file that defines it"),
        ("\n`include \"absent.vh\"\n", "absent.vh"),
        ("\n`include \"design.sv\"\n", "design.sv:2: includes are nested too deeply"),
        ("wire w; assign w = a & b; assign w = a ^ b; always @* assert (w);", "conflicting drivers"),
        ("wire w; assign w = 1; assign w = a; always @* assert (w);", "conflicting drivers"),
        (
            "reg w, q; always @* w = a; always @* w = !b; always @(posedge b) q <= w; assert property (q);",
            "drivers",
        ),
        ("wire w = a ^ (w & b); always @* assert (w);", "combinational loop"),
        ("wire w = $allconst; always @* assert (w);", "$allconst"),
    ];
    for (body, cause) in cases {
        let design = format!("module top(input a, input b); {body} endmodule");
        with_design(&design).check_design(&["--top", "top"]).exits(ERROR).complains(cause);
    }
}
