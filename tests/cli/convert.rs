//! `lor convert`.

use crate::models::*;
use crate::support::*;

#[test]
fn every_model_format_keeps_the_verdicts_and_the_names() {
    let scratch = with_models();
    let table = |file: &str| {
        let stdout = scratch.line(&format!("check {file} --mode bmc --engine bmc --keep-going")).stdout;
        stdout.split("\n\n").next().unwrap().to_owned()
    };
    for file in ["c.btor2", "c.btor", "c.aig", "c.AAG"] {
        scratch.lor(&["convert", "counter.btor2", "-o", file]).exits(PASS);
        assert_eq!(table(file), table("counter.btor2"));
    }
    assert!(table("c.aig").contains("at step 4"));
}

#[test]
fn the_format_comes_from_the_extension_or_from_the_flag() {
    let scratch = with_models();
    scratch.line("convert counter.btor2 -o c.cnf").exits(PASS);
    let run = scratch.line("convert counter.btor2 -o - --format cnf").exits(PASS).prints("unit.count[2]");
    assert_eq!(run.prints("\np cnf ").stdout, scratch.read("c.cnf"));
    scratch.line("convert counter.btor2 -o c.txt").exits(ERROR).complains("c.txt: the name must end in");
}

#[test]
fn a_netlist_keeps_the_hierarchy_and_the_verdicts() {
    let scratch = Scratch::new();
    let design = "module part(input clk, d, output logic q = 0); always @(posedge clk) q <= d; endmodule
        module top(input clk, a); wire b; part u(clk, a, b);
            follows: assert property (@(posedge clk) a |=> b);
            at_once: assert property (@(posedge clk) a |-> b);
        endmodule";
    scratch.write("top.sv", design).line("convert top.sv -o top.il").exits(PASS);
    assert!(scratch.read("top.il").contains("cell \\part \\u"));
    scratch
        .line("check top.il --keep-going")
        .exits(FAIL)
        .prints("at_once fails")
        .prints("1 failed, 1 proved");
    scratch.line("convert top.sv -o top.il --reset a").exits(ERROR).complains("--reset are for a model");
}
