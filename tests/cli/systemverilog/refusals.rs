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

#[test]
fn what_code_that_is_not_modelled_assigns_is_not_taken_to_be_constant() {
    let with = |code: &str| format!("int x = 0; {code} always @(posedge clk) p: assert (x == 0);");
    for (code, cause) in [
        ("int m [2] = '{0, 1}; always @(posedge clk) begin m.reverse(); x = m[0]; end", "`reverse`"),
        ("always @(posedge clk) void'($random(x));", "with a seed"),
        ("always @(posedge clk) randsequence (one) one: { x = 1; }; endsequence", "`randsequence`"),
        ("byte rest [], all [$]; always @(posedge clk) {<< 8 {x, rest}} = all;", "a stream"),
        (
            "class c; virtual function void f; endfunction endclass c o; always @(posedge clk) o.f();",
            "a virtual method",
        ),
        ("interface i; logic y; endinterface i u (); virtual i v; initial v = u;", "a virtual interface"),
        (
            "function void f; x = 1; endfunction export \"DPI-C\" function f; \
             import \"DPI-C\" context function void g(); always @(posedge clk) g();",
            "call the design back",
        ),
    ] {
        refused(&with(code), cause);
    }
}
