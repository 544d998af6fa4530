//! The same SystemVerilog in sby tasks.

use super::*;

const DESIGN: &str = "\
module top #(N = 1) (input clk, request);
  logic [N-1:0] pending = 0;
  always_ff @(posedge clk) pending <= {pending, request};
  answers check(.clk, .request, .grant(pending[N-1]));
endmodule
module answers(input clk, request, grant);
  default clocking @(posedge clk); endclocking
  default disable iff (`OFF);
  soon: assert property (request |-> ##[1:2] grant);
endmodule
";

fn run(script: &str, design: &str) -> Run {
    let scratch = Scratch::new();
    let task = format!("[options]\nmode prove\n[engines]\nlor\n[script]\n{script}\n[files]\ntop.sv\n");
    scratch.write("top.sv", design).write("task.sby", task).sby(&["-f", "task.sby"])
}

#[test]
fn each_way_to_read_gives_its_macros_and_parameters() {
    run("read -define OFF=0\nread -formal top.sv; chparam -set N 3 top # slow\nprep -top top", DESIGN)
        .exits(FAIL)
        .prints("failed assertion top.check.soon at top.sv:9")
        .prints("fails on the values of step 2, in the attempt that began at step 0");
    run("plugin -i slang\nread_slang top.sv -DOFF=request -G N=3 --top top\nprep", DESIGN)
        .exits(PASS)
        .prints("top.check.soon is vacuous");
    let guarded = format!("`ifdef VERIFIC\n`define OFF 0\n`endif\n{DESIGN}");
    run("read -verific\nread -sv top.sv\nhierarchy -top top -chparam N 2\nprep", &guarded).exits(PASS);
}

#[test]
fn a_command_for_a_module_that_is_flattened_is_refused() {
    run("read -formal -DOFF=0 top.sv\nprep -top top\nchformal -assert2assume answers", DESIGN)
        .exits(ERROR)
        .prints("the script names the module `answers`");
}

#[test]
fn a_bind_counts_although_yosys_would_read_past_it() {
    let design = "module top(input a); endmodule\n\
                  module c(input a); always @* high: assert (a); endmodule\n\
                  `ifdef FORMAL\nbind top c u(.a(a));\n`endif\n";
    run("read -formal top.sv\nprep -top top", design).exits(FAIL).prints("failed assertion top.u.high");
}
