//! Who reads the sources of an sby task, and what the rest of its script gets.

use crate::support::*;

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
    run_engines("lor", script, design)
}

fn run_engines(engines: &str, script: &str, design: &str) -> Run {
    let scratch = Scratch::new();
    let task = format!("[options]\nmode prove\n[engines]\n{engines}\n[script]\n{script}\n[files]\ntop.sv\n");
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
fn a_command_of_the_script_may_name_a_module() {
    let design = "module part(input a); always @* high: assert (a); endmodule
        module top(input a); part u(a); always @* same: assert (a); endmodule";
    run(
        "read -formal top.sv
prep -top top
chformal -assert2assume part",
        design,
    )
    .exits(PASS);
}

#[test]
fn auto_top_takes_the_deepest_hierarchy() {
    let design = "module part(input a); always @* high: assert (a); endmodule
        module top(input a); part u(a); endmodule
        module spare(input a); endmodule";
    run(
        "read -formal top.sv
prep -auto-top",
        design,
    )
    .exits(FAIL)
    .prints("failed assertion top.u.high");
}

#[test]
fn yosys_reads_only_if_it_is_asked_to_and_the_summary_says_who_did() {
    let design = "module top(input a); always @* holds: assert (a || !a);
        // synthesis translate_off
        always @* hidden: assert (a);
        // synthesis translate_on
        endmodule";
    let script = "read -formal top.sv
prep -top top";
    run(script, design).exits(FAIL).prints("reader: lor").prints("failed assertion top.hidden");
    run_engines("lor --reader yosys", script, design).exits(PASS).prints("reader: yosys, as --reader asks");
    run_engines("lor --reader other", script, design).exits(ERROR).prints("--reader takes lor or yosys");
    run_engines(
        "lor
lor --reader yosys",
        script,
        design,
    )
    .exits(ERROR)
    .prints("must name the same --reader");
    run(&script.replace("read ", "read_verilog -nolatches "), design)
        .exits(ERROR)
        .prints("lor --reader yosys");
}

#[test]
fn a_script_that_makes_its_design_in_another_way_is_left_to_yosys() {
    let scratch = Scratch::new();
    scratch
        .write("top.sv", DESIGN)
        .lor(&["convert", "top.sv", "-DOFF=0", "--param=N=3", "-o", "top.il"])
        .exits(PASS);
    let task = "[options]
mode prove
[engines]
lor
[script]
read_rtlil top.il
prep -top top
[files]
top.il
";
    let run = scratch.write("task.sby", task).sby(&["task.sby"]).exits(FAIL);
    run.prints("reader: yosys, since the script has `read_rtlil`").prints("failed assertion top.check.soon");
    assert_eq!(scratch.json("task/engine_0/trace.report.json")["reader"], "yosys");
}

#[test]
fn a_bind_counts_although_yosys_would_read_past_it() {
    let design = "module top(input a); endmodule\n\
                  module c(input a); always @* high: assert (a); endmodule\n\
                  `ifdef FORMAL\nbind top c u(.a(a));\n`endif\n";
    run("read -formal top.sv\nprep -top top", design).exits(FAIL).prints("failed assertion top.u.high");
}
