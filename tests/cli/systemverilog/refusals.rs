//! What cannot be checked is an error or a warning that says where it is, and why.

use super::*;

#[track_caller]
fn refused(body: &str, cause: &str) {
    lor(&design(body), &["check", "top.sv"]).exits(ERROR).complains("top.sv:2: ").complains(cause);
}

#[test]
fn a_construct_that_is_not_supported_is_named() {
    refused("p: assert property (@(clk) a |=> b);", "`p` cannot be checked: it has a clock that is neither");
    refused("p: assert property ($rising_gclk(a));", "$rising_gclk looks at a later step");
    refused("property r; a and (1 |=> r); endproperty assert property (r);", "recursive");
    refused("initial begin @(posedge clk); p: assert (a); end", "`p` is in a block that waits");
    refused("initial expect (a ##1 b);", "`expect` is not supported");
    refused("logic seen = 0; cover property (a) seen <= 1; assert property (!seen);", "assigns `seen`");
    refused("sequence s; a ##1 b; endsequence assert property (!s);", "sequence");
}

#[test]
fn what_is_too_large_is_refused_at_once() {
    refused("p: assert property (a |-> ##1000000 b);", "`p` cannot be checked: it has a delay or count");
    for nested in ["not ", "a |=> "] {
        refused(&format!("p: assert property ({}a);", nested.repeat(10_000)), "deeply");
    }
    refused(&format!("assert property ({}a{});", "$stable(".repeat(40), ")".repeat(40)), "too deeply");
    let doubled = format!("{}a{}", "twice(".repeat(40), ")".repeat(40));
    refused(
        &format!("sequence twice(x); x ##1 x; endsequence p: assert property ({doubled});"),
        "`p` expands",
    );
    let chain = (0..10_000).map(|level| format!("property p{}; a |=> p{level}; endproperty ", level + 1));
    refused(&format!("property p0; a; endproperty {}", chain.collect::<String>()), "more than 200 deep");
}

#[test]
fn a_statement_that_is_left_out_is_listed() {
    let scratch = design(
        "assert property (a |-> a);\n\
         final at_end: assert (a);\n\
         initial #1 delayed: assert (a);\n\
         always @(posedge clk) if (0) dead: assert (a);\n\
         endmodule\n\
         bind unused unused_checks c(.*);\n\
         module unused(input a); endmodule\n\
         module unused_checks(input a); assert property (a);",
    );
    lor(&scratch, &["check", "top.sv", "--top", "top"])
        .exits(PASS)
        .complains("top.sv:3: `at_end` is not checked")
        .complains("top.sv:4: `delayed` is not checked")
        .complains("constant conditions leave out `dead`")
        .complains("unused_checks count for nothing");
}

#[test]
fn what_only_read_verilog_leaves_out_is_listed() {
    let scratch = Scratch::new();
    scratch.write(
        "top.sv",
        "module top(input clk, a);\n\
         // synthesis translate_off\n\
         always @* assert (a);\n\
         // synthesis translate_on\n\
         `ifdef YOSYS\n\
         always @* assert (a || !a);\n\
         `else\n\
         assert property (@(posedge clk) a |=> a);\n\
         `endif\n\
         endmodule\n",
    );
    let run = lor(&scratch, &["check", "top.sv"]).exits(PASS);
    assert!(!run.stderr.contains("top.sv:6: this"), "{}", run.stderr);
    run.complains("top.sv:3: this `assert` is left out").complains("top.sv:8: this `assert` is left out");
}

#[test]
fn with_an_old_yosys_alone_a_bind_is_an_error_that_says_what_to_install() {
    let scratch = Scratch::new();
    scratch.write(
        "top.sv",
        "module top(input a); endmodule\nmodule c(input a); always @* assert (a); endmodule\n",
    );
    scratch.write("plain.sv", "bind top c u(.a(a));\n");
    scratch.write("hidden.sv", "`define ATTACH bind top c u(.a(a));\n`ATTACH\n");
    for file in ["plain.sv", "hidden.sv"] {
        let args = ["check", "top.sv", file, "--top", "top"];
        let mut alone = scratch.command(&args);
        Run::of(alone.env_clear().env("YOSYS", tool("yosys"))).exits(ERROR).complains("pip install");
        lor(&scratch, &args).exits(FAIL).prints("u.assert_2");
    }
}
