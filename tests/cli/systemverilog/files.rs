//! File lists, resets and black boxes, and what the other commands make of such a design.

use super::*;

const SKID: [&str; 4] = ["-F", "skid/files.f", "--reset", "!rst_n"];

fn skid() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_tree(repository("examples/skid"), "skid");
    scratch
}

#[test]
fn a_failure_is_told_in_the_names_of_the_source() {
    let scratch = skid();
    scratch.lor(&[&["check"], &SKID[..]].concat()).exits(PASS).prints("3 proved");
    let broken = scratch.read("skid/rtl/skid.sv").replace("if (in_ready) spare", "spare");
    scratch
        .write("skid/rtl/skid.sv", broken)
        .lor(&[&["check", "--vcd", "trace.vcd"], &SKID[..]].concat())
        .exits(FAIL)
        .prints("checks.in_order fails")
        .prints("skid/formal/skid_checker.sv:26")
        .prints("checks.out_beat.data");
    let waveform = scratch.read("trace.vcd");
    assert!(waveform.contains("FULL") && !waveform.contains("monitor") && !waveform.contains("lor$"));
}

#[test]
fn a_converted_design_has_its_monitors() {
    let scratch = design(
        "assume property (a |=> !a);\nyes: assert property (a ##1 a |-> b);\nno: assert property (a |=> b);",
    );
    scratch.lor(&["convert", "top.sv", "-o", "top.aig"]).exits(PASS);
    scratch.lor(&["check", "top.aig", "--property", "yes"]).exits(PASS);
    scratch.lor(&["check", "top.aig", "--property", "no"]).exits(FAIL);
}

#[test]
fn an_included_file_may_be_in_latin_1() {
    let scratch = design("`include \"old.svh\"\nholds: assert property (a |-> a);");
    scratch.write("old.svh", b"// caf\xe9\nnext_line: assert property (a |=> b) else $error(\"\xe9\");\n");
    scratch.lor(&["check", "top.sv"]).exits(FAIL).prints("next_line fails").prints("old.svh:2");
}

#[test]
fn bound_instances_have_boundaries() {
    skid().lor(&[&["boundaries"], &SKID[..]].concat()).exits(PASS).prints("checks").prints("skid_checker");
}

#[test]
fn a_list_brings_macros_includes_libraries_and_other_lists() {
    let scratch = Scratch::new();
    scratch
        .write("all.f", "// a comment\n+define+LAG=2 -F sub/more.f /* another */\ntop.sv\n")
        .write("sub/more.f", "+incdir+inc\n-y lib\n")
        .write("sub/inc/check.svh", "`define CHECK(name, p) name: assert property (@(posedge clk) p);\n")
        .write(
            "sub/lib/lag.sv",
            "module lag(input clk, d, output logic q); always @(posedge clk) q <= d; endmodule\n",
        )
        .write(
            "top.sv",
            "`include \"check.svh\"\n\
             module top(input clk, a);\n\
               wire b, c, d;\n\
               lag first(clk, a, b), second(clk, b, c);\n\
               missing box(.i(a), .o(d));\n\
               `CHECK(late, a |-> ##`LAG c)\n\
               `CHECK(boxed, a |-> d)\n\
             endmodule\n",
        );
    scratch
        .lor(&["check", "-f", "all.f", "--blackbox", "missing", "--keep-going"])
        .exits(FAIL)
        .prints("boxed fails")
        .prints("1 failed, 1 proved");
    scratch
        .write("all.f", "top.sv\n-f all.f\n")
        .lor(&["check", "-f", "all.f"])
        .exits(ERROR)
        .complains("all.f:2");
}
