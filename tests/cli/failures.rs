//! What helps a reader after the verdict: the table of a failure, its waveform and test bench, and vacuity.

use crate::support::*;
use crate::tools::*;
use std::process::Command;

const SENDER: &str = "module top #(parameter LAST = 1) (input clk, input rst_n, input go);
    typedef enum logic [1:0] {IDLE, BUSY, DONE} state_t;
    state_t state;
    logic [2:0] count, table_[4:6];
    always_ff @(posedge clk) begin
        count <= !rst_n ? 0 : count + go;
        table_[{2'd2, count[0]}] <= count;
        state <= !rst_n ? IDLE : count == LAST ? DONE : go ? BUSY : state;
    end
    wire [2:0] word = table_[{2'd2, go}];
    ASSERTIONS
endmodule";

fn check(assertions: &str, args: &str) -> (Scratch, Run) {
    let scratch = Scratch::new();
    scratch.write("top.sv", SENDER.replace("ASSERTIONS", assertions));
    let mut command =
        scratch.command(&["check", "top.sv", "-j", "1", "--top", "top", "--json", "report.json"]);
    let run = Run::of(with_tools(command.args(args.split_whitespace())));
    (scratch, run)
}

#[test]
fn a_failure_shows_the_values_that_the_assertion_reads() {
    let assertion = "slow: assert property (@(posedge clk) go && state == IDLE |-> ##2 state != DONE);";
    let (scratch, run) = check(assertion, "--reset !rst_n --engine bmc --vcd t.vcd");
    let run =
        run.exits(FAIL).prints("slow fails on the values of step 3, in the attempt that began at step 1:");
    let row = run.stdout.lines().find(|line| line.starts_with("  state ")).unwrap();
    assert!(row.ends_with("IDLE  BUSY  DONE"), "{row}");
    assert!(!run.stdout.contains("--reset"));
    let waveform = scratch.read("t.vcd");
    assert!(
        waveform.contains("sBUSY ")
            && !waveform.lines().any(|line| line.starts_with("$var") && line[20..].contains('#'))
    );
    assert_eq!(
        scratch.json("report.json")["properties"][0]["signals"],
        serde_json::json!(["go", "state", "rst_n"])
    );
}

#[test]
fn a_trace_that_starts_in_no_reset_gets_a_hint() {
    check("always @* assert (!rst_n || count != 7);", "").1.exits(FAIL).prints("give --reset '!rst_n'");
}

#[test]
fn a_memory_is_shown_at_its_declared_addresses() {
    let (scratch, run) = check("always @* assert (word != 5);", "--vcd t.vcd");
    run.exits(FAIL);
    let words =
        ["[3]", "[4]", "[6]", "[7]"].map(|word| scratch.read("t.vcd").contains(&format!("table_{word}")));
    assert_eq!(words, [false, true, true, false]);
}

#[test]
fn a_test_bench_replays_a_trace_with_its_parameters_and_its_reset() {
    let (scratch, run) = check(
        "always @* assert (state != DONE);",
        "--reset !rst_n --param LAST=3 --engine bmc --testbench tb.v",
    );
    run.exits(FAIL).prints("at step 5");
    let watch = "always @(state) if (state == DONE) $display(\"done at %0d\", $time / 10);";
    scratch
        .write("top.sv", SENDER.replace("ASSERTIONS", watch).replace("state_t state", "logic [1:0] state"));
    Run::of(Command::new(tool("iverilog")).args(["-g2012", "top.sv", "tb.v"]).current_dir(scratch.root()))
        .exits(0);
    Run::of(Command::new(tool("vvp")).args(["a.out", "+vcd=out.vcd"]).current_dir(scratch.root()))
        .prints("done at 5");
    assert!(scratch.read("out.vcd").contains("UUT"));
}

#[test]
fn sby_leaves_a_test_bench_for_the_top_module_or_an_instance() {
    let design = "module part(input c, input up, output reg [1:0] n = 0); always @(posedge c) n <= n + up; endmodule
        module top(input clk, input a, input b); wire [1:0] n; part u(clk, a ^ b, n); always @* assert (n != 2); endmodule";
    for (options, unit) in [("mode bmc", "top  UUT"), ("mode bmc\ntbtop u", "part  UUT")] {
        let scratch = Scratch::new();
        scratch.run_task(options, "lor --engine bmc", design).exits(FAIL);
        assert!(scratch.read("task/engine_0/trace_tb.v").contains(unit));
        let watch = "module watch; always @(testbench.UUT.n) $display(\"%0d at %0d\", testbench.UUT.n, $time); endmodule";
        scratch.write("sim.sv", design.replace("always @* assert (n != 2);", "") + "\n" + watch);
        let args = ["-g2012", "sim.sv", "task/engine_0/trace_tb.v"];
        Run::of(Command::new(tool("iverilog")).args(args).current_dir(scratch.root())).exits(0);
        Run::of(Command::new(tool("vvp")).arg("a.out").current_dir(scratch.root())).prints("2 at 20");
    }
}

#[test]
fn an_implication_whose_antecedent_never_matches_is_marked() {
    let assertions = "empty: assert property (@(posedge clk) state == 3 |=> go);
        full: assert property (@(posedge clk) count == LAST |=> state == DONE);
        plain: assert property (@(posedge clk) state != 3);";
    for (mode, status) in [("prove", "proved"), ("bmc --engine bmc", "bounded")] {
        let (scratch, run) = check(assertions, &format!("--reset !rst_n --mode {mode}"));
        run.exits(PASS).prints(&format!("{status}, vacuous")).prints("(1 vacuous)");
        let marks =
            [0, 1, 2].map(|index| scratch.json("report.json")["properties"][index]["vacuous"].as_bool());
        assert_eq!(marks, [Some(true), Some(false), None]);
    }
}

#[test]
fn a_dead_end_is_found_at_any_step_within_the_depth() {
    let dead_end = "reg [9:0] time_ = 0; always @(posedge clk) time_ <= time_ + 1;
        always @* begin assume (time_ != 333); assert (go || !go); end";
    let (scratch, run) = check(dead_end, "--mode bmc --depth 400");
    run.exits(ERROR).prints("the assumptions end every run at step 333");
    assert_eq!(scratch.json("report.json")["vacuous_from"], 333);
    assert!(!check(dead_end, "--mode bmc --depth 333").1.exits(PASS).stderr.contains("assumptions"));
}
