//! `lor tcl`, on small designs whose verdicts turn on the meaning of one command.

mod clocks;
mod coverage;
mod language;
mod prompt;
mod properties;
mod scoreboard;

use crate::support::*;

/// `bounded` holds if the two rules about inputs are assumed.
const LINK: &str = "
module parity #(parameter WIDTH = 4, parameter bit ODD = 0) (input [WIDTH-1:0] d, output p);
  localparam int unsigned LAST = WIDTH - 1;
  assign p = ^d ^ ODD;
endmodule
module link #(parameter DEPTH = 4) (input clk, rst, push, pop, input [3:0] d, output logic [2:0] level);
  wire p;
  parity u_parity (d, p);
  always_ff @(posedge clk) if (rst) level <= 0; else level <= level + push - pop;
  default clocking @(posedge clk); endclocking
  default disable iff (rst);
  in_no_overflow: assert property (level == DEPTH |-> !push);
  in_no_underflow: assert property (level == 0 |-> !pop);
  bounded: assert property (level <= 4);
  assert property (!(^{p, d}));
  full: cover property (level == 4);
endmodule
";

/// Four lines.
const START: &str = "analyze -sv12 top.sv\nelaborate -top link\nclock clk\nreset rst\n";

const RULES: &str = "assume -from_assert *.in_no_*\n";

fn with_design(design: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("top.sv", design);
    scratch
}

impl Scratch {
    fn tcl(&self, script: &str) -> Run {
        self.write("run.tcl", script).lor(&["tcl", "run.tcl", "-j", "1", "--json", "report.json"])
    }

    /// Such as `link.bounded proved, link.full reached`.
    fn verdicts(&self) -> String {
        let word = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
        let report = self.json("report.json");
        let properties = report["properties"].as_array().unwrap().iter();
        properties
            .map(|it| format!("{} {}", word(&it["name"]), word(&it["status"])))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

/// Runs `commands` on [`LINK`], from line 5.
fn on_link(commands: &str) -> (Scratch, Run) {
    let scratch = with_design(LINK);
    let run = scratch.tcl(&format!("{START}{commands}"));
    (scratch, run)
}

/// The verdicts of `commands`, after `design` is elaborated.
#[track_caller]
fn verdicts(design: &str, commands: &str) -> String {
    let scratch = with_design(design);
    let run = scratch.tcl(&format!("analyze -sv top.sv\nelaborate\n{commands}\nprove -all\n"));
    assert_ne!(run.code, Some(ERROR), "{}", run.stderr);
    scratch.verdicts()
}
