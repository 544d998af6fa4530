//! Waveforms and test benches spell names and number bits as the source does.

use super::night::Night;
use crate::support::*;
use crate::tools::*;
use std::process::Command;

/// It fails at once, if every register starts at a value that only a test bench can give it.
const DESIGN: &str = r"
module part (input clk, input [0:3] up, output reg \q.x );
    always @(posedge clk) \q.x <= up[0];
endmodule
module top (input clk, input [31:2] pc, input [5:5] one, input [3:-4] fixed, input \in.p[0] , input \wire );
    reg \cnt_reg[0] , \core.busy , \reg , \a#b ;
    reg [9:2] \m.x [2:5];
    reg [11:4] half;
    reg [9:2] narrow;
    wire w;
    part \u.v[1] (clk, pc[5:2], w);
    for (genvar i = 0; i < 1; i = i + 1) begin : g
        reg \e.f ;
        always @(posedge clk) \e.f <= one;
    end
    always @(posedge clk) begin
        {\cnt_reg[0] , \core.busy , \reg , \a#b , half[7:4]} <= fixed;
        narrow <= pc;
        \m.x [pc[4:2]] <= fixed;
    end
    wire bad = \cnt_reg[0] && \core.busy && \reg && \a#b && w && g[0].\e.f && \m.x [3] == 9 && half[7:4] == 5
        && narrow[3] && \in.p[0] && \wire ;
`ifdef FORMAL
    always @* assert (!bad);
`else
    initial #2 $display(bad ? 77 : 0);
`endif
endmodule
";

fn check(scratch: &Scratch, vcd: &str, bench: &str) {
    let waveform = scratch.read(vcd);
    for declared in [
        "pc [31:2]",
        "up [0:3]",
        "one [5:5]",
        "fixed [3:-4]",
        r"\m.x[3] [9:2]",
        r"\core.busy",
        r"\a#b",
        r"module \u.v[1]",
        "module g[0]",
    ] {
        assert!(waveform.contains(&format!(" {declared} $end")), "no {declared} in:\n{waveform}");
    }
    scratch.write("top.sv", DESIGN).write("bench.v", scratch.read(bench));
    let run =
        |program, args: &[&str]| Run::of(Command::new(tool(program)).args(args).current_dir(scratch.root()));
    run("iverilog", &["-g2012", "top.sv", "bench.v"]).exits(0);
    run("vvp", &["a.out"]).prints("77");
}

#[test]
fn a_trace_keeps_declared_ranges_and_escaped_names() {
    let scratch = Scratch::new();
    let args = ["check", "top.sv", "--engine=bmc", "--vcd=t.vcd", "--testbench=tb.v"];
    scratch.write("top.sv", DESIGN).lor(&args).exits(FAIL);
    check(&scratch, "t.vcd", "tb.v");
}

#[test]
fn a_trace_of_an_sby_task_keeps_them_too() {
    let night = Night::new();
    night.task("kept", "mode bmc", DESIGN);
    night
        .scratch
        .write("tasks/flat.sby", night.scratch.read("tasks/kept.sby").replace("prep", "prep -flatten"));
    night.run(&["--", "--engine=bmc"]).exits(FAIL);
    for task in ["kept", "flat"] {
        let file = |name| format!("{}/tasks/{task}/engine_0/{name}", night.out);
        check(&night.scratch, &file("trace.vcd"), &file("trace_tb.v"));
        let waveform = night.scratch.read(&file("trace.vcd"));
        assert!(
            waveform.lines().any(|line| line.contains(" narrow [") && line.ends_with(":2] $end")),
            "{waveform}"
        );
    }
    let mut page = night.page();
    page.shows(".wave .named", "u.v[1].up[0:3]");
    page.shows(".wave .named", "fixed[3:-4]");
}
