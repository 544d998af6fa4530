//! Seeded random Verilog through lor's Yosys flow, against smtbmc through sby's.
//!
//! `LOR_VERILOG_SEEDS` sets the number of designs. The two must agree on the first step at which each
//! assertion fails.

use crate::support::*;
use crate::tools::*;
use std::collections::BTreeMap;

const DEPTH: usize = 6;
const ASSERTIONS: usize = 6;
const OPERATORS: [&str; 17] =
    ["+", "-", "*", "&", "|", "^", "~^", "<<", ">>", ">>>", "==", "!=", "<", ">=", "&&", "||", "+"];

/// Writes a design from a linear congruential sequence.
struct Writer(u64);

impl Writer {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    fn expression(&mut self, signals: &[&str], depth: usize) -> String {
        if depth == 0 {
            return match self.below(6) {
                0 => format!("4'd{}", self.below(16)),
                1 => format!("{}[{}]", self.pick(signals), self.below(3)),
                _ => self.pick(signals).to_owned(),
            };
        }
        let [a, b, c] = [depth - 1, depth - 1, 0].map(|depth| self.expression(signals, depth));
        match self.below(10) {
            0 => format!("({c} ? {a} : {b})"),
            1 => format!("({}({a}))", self.pick(&["~", "-", "!", "^", "&"])),
            2 => format!("{{{a}, {c}}}"),
            3 => format!("($signed({a}) {} $signed({b}))", self.pick(&OPERATORS)),
            4 => format!("({a} {} ({b} | 4'd1))", self.pick(&["/", "%"])),
            _ => format!("({a} {} {b})", self.pick(&OPERATORS)),
        }
    }

    fn register(&mut self, name: &str, signals: &[&str]) -> String {
        let (next, enable) = (self.expression(signals, 2), self.expression(signals, 1));
        let value = self.below(8);
        let initial = if self.below(6) == 0 { String::new() } else { format!("initial {name} = {value};") };
        let process = match self.below(4) {
            0 => format!("(posedge clk or posedge rst) if (rst) {name} <= {value}; else"),
            1 => format!("(posedge clk) if (rst) {name} <= {value}; else"),
            2 => format!("(posedge clk) if ({enable})"),
            _ => "(posedge clk)".to_owned(),
        };
        format!("reg [{}:0] {name}; {initial}\nalways @{process} {name} <= {next};\n", 2 + self.below(3))
    }

    fn leaf(&mut self) -> String {
        let signals = ["x", "p", "q"];
        let registers = self.register("p", &signals) + &self.register("q", &signals);
        let [when, data] = [1, 1].map(|depth| self.expression(&signals, depth));
        format!(
            "module leaf(input clk, input rst, input [3:0] x, output [3:0] y);\n{registers}\
             reg [3:0] ram [0:3]; initial begin ram[0] = 1; ram[1] = 2; ram[2] = 4; ram[3] = 8; end\n\
             always @(posedge clk) if ({when}) ram[p[1:0]] <= {data};\nassign y = ram[q[1:0]];\nendmodule\n"
        )
    }

    fn design(&mut self) -> String {
        let signals = ["d", "key", "y", "z", "r", "s"];
        let mut text = self.leaf();
        text += "module top(input clk, input rst, input [2:0] d);\nwire [2:0] key = $anyconst; wire [3:0] y, z;\n";
        text += &(self.register("r", &signals) + &self.register("s", &signals));
        text +=
            &format!("leaf u(clk, rst, {{1'b0, d}}, y);\nleaf v(clk, rst, y ^ 4'd{}, z);\n", self.below(16));
        text += &format!("always @* assume (d != {});\n", self.below(8));
        for index in 0..ASSERTIONS {
            let (value, other) = (self.expression(&signals[2..], 1), self.pick(&signals[2..]));
            let (when, other) = match self.below(2) {
                0 => ("*", other.to_owned()),
                _ => ("(posedge clk)", format!("$past({other})")),
            };
            let claim = format!("{value} != {} || {other} != {}", self.below(4), self.below(8));
            text += &format!("always @{when} p{index}: assert ({claim});\n");
        }
        text + "endmodule\n"
    }
}

/// From the lines `Checking assertions in step 3..` and `Assert failed in top: p2`.
fn smtbmc_failures(log: &str) -> BTreeMap<String, u64> {
    let mut failures = BTreeMap::new();
    let mut step = 0;
    for line in log.lines() {
        if let Some((_, rest)) = line.split_once("Checking assertions in step ") {
            step = rest.trim_end_matches('.').parse().unwrap();
        } else if let Some((_, rest)) = line.split_once("Assert failed in top: ") {
            failures.entry(rest.split(' ').next().unwrap().to_owned()).or_insert(step);
        }
    }
    failures
}

fn lor_failures(report: &serde_json::Value) -> BTreeMap<String, u64> {
    let failure = |it: &serde_json::Value| Some((it["name"].as_str()?.to_owned(), it["step"].as_u64()?));
    report["properties"].as_array().unwrap().iter().filter_map(failure).collect()
}

#[test]
fn each_assertion_first_fails_where_smtbmc_says() {
    let seeds: usize = std::env::var("LOR_VERILOG_SEEDS").map_or(4, |seeds| seeds.parse().unwrap());
    let mut failed = 0;
    for seed in 0..seeds {
        let (scratch, design) = (Scratch::new(), Writer(seed as u64).design());
        let options = format!("mode bmc\ndepth {DEPTH}\nvcd off\nexpect pass,fail");
        let expected =
            smtbmc_failures(&scratch.run_task(&options, "smtbmc --keep-going z3", &design).exits(0).stdout);
        let flags = format!(
            "design.sv --top top --mode bmc --engine bmc --depth {DEPTH} --keep-going --json report.json"
        );
        for yosys in YOSYSES {
            let run = scratch.check_with(yosys, &flags.split(' ').collect::<Vec<_>>());
            run.exits(if expected.is_empty() { PASS } else { FAIL });
            assert_eq!(
                lor_failures(&scratch.json("report.json")),
                expected,
                "seed {seed}, {yosys}:\n{design}"
            );
        }
        failed += expected.len();
    }
    assert!(0 < failed && failed < seeds * ASSERTIONS, "the designs must give both verdicts");
}
