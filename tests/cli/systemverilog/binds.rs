//! Binds as people write them for other tools.

use super::*;

const DESIGN: &str = "\
module leaf #(parameter type word_t = logic [1:0]) (input word_t d); endmodule
module top(input [1:0] a); leaf low(a & 2'd1), any(a); endmodule
module below #(parameter type word_t = logic, int LIMIT = 2) (input word_t d);
  always @* fits: assert (d < LIMIT);
endmodule
";

fn check(binds: &str) -> Run {
    Scratch::new().write("top.sv", format!("{DESIGN}{binds}")).check(&[
        "top.sv",
        "--top",
        "top",
        "--keep-going",
    ])
}

#[test]
fn a_bind_may_name_a_type_of_its_target() {
    check("bind leaf below #(.word_t(word_t)) c(.*);").exits(FAIL).prints("1 failed, 1 proved");
}

#[test]
fn a_bind_may_name_a_parameter_of_the_compilation_unit() {
    let binds = "localparam MOST = 4; bind leaf below #(.word_t(logic [1:0]), .LIMIT(MOST)) c(.*);";
    check(binds).exits(PASS).prints("2 proved");
    check(&binds.replace("(MOST)", "(ABSENT)")).exits(ERROR).complains("top.sv:6: ").complains("ABSENT");
}

#[test]
fn a_bind_outside_the_design_may_name_an_instance_of_the_top_module() {
    check("module holder; bind any below #(logic [1:0]) c(.*); endmodule").exits(FAIL).prints("any.c.fits");
}

#[test]
fn a_bind_that_reaches_nothing_is_named_although_another_has_the_same_checker() {
    let run = check("bind top.low below #(logic [1:0]) c(.*);\nbind absent below d(.*);").exits(PASS);
    assert!(!run.stderr.contains("top.sv:6"), "{}", run.stderr);
    run.complains("top.sv:7: this `bind` reaches no instance");
}

#[test]
fn a_bind_may_come_from_a_macro() {
    check("`define ATTACH bind top below #(logic [1:0]) c(a);\n`ATTACH").exits(FAIL).prints("c.fits");
}
