//! What cannot be checked is an error or a warning that says where it is, and why.

use super::*;

#[track_caller]
fn refused(body: &str, cause: &str) {
    design(body).lor(&["check", "top.sv"]).exits(ERROR).complains("top.sv:2: ").complains(cause);
}

#[test]
fn a_construct_that_is_not_supported_is_named() {
    refused("p: assert property ($rising_gclk(a));", "$rising_gclk, which looks at a later step");
    refused("property r; a and (1 |=> r); endproperty assert property (r);", "recursive");
    refused("initial begin @(posedge clk); p: assert (a); end", "a process that waits");
    refused("final p: assert (a);", "a `final` block");
    refused("logic q; always @(posedge clk) q <= a; initial #1 p: assert (q);", "`p` cannot be checked");
    refused("initial expect (a ##1 b);", "`expect`, which waits");
    refused("logic seen = 0; cover property (a) seen <= 1; assert property (!seen);", "assigns `seen`");
    refused("sequence s; a ##1 b; endsequence assert property (!s);", "sequence");
}

#[test]
fn what_is_too_large_is_refused_at_once() {
    refused("p: assert property (a |-> ##1000000 b);", "`p` cannot be checked: it has a delay or count");
    refused(&format!("p: assert property ({}a);", "a |=> ".repeat(30_000)), "deeply");
    let doubled = format!("{}a{}", "twice(".repeat(40), ")".repeat(40));
    refused(&format!("sequence twice(x); x ##1 x; endsequence p: assert property ({doubled});"), "recursive");
    let chain = (0..10_000).map(|level| format!("property p{}; a |=> p{level}; endproperty ", level + 1));
    refused(&format!("property p0; a; endproperty {}", chain.collect::<String>()), "more than 200 deep");
}

#[test]
fn a_statement_that_is_left_out_is_listed() {
    let scratch = design(
        "assert property (a |-> a);\n\
         always @(posedge clk) if (0) dead: assert (a);\n\
         endmodule\n\
         bind unused unused_checks c(.*);\n\
         module unused(input a); endmodule\n\
         module unused_checks(input a); assert property (a);",
    );
    scratch
        .lor(&["check", "top.sv", "--top", "top"])
        .exits(PASS)
        .complains("constant conditions leave out `dead`")
        .complains("unused_checks count for nothing");
}
