//! Names, assumptions, cuts and tasks.

use super::*;

#[test]
fn properties_have_the_names_that_scripts_use() {
    let commands = "assume -from_assert -regexp {^\\w*\\.in_no_}\ncover -disable *in_no_overflow:precondition1\n\
                    assert -name level {level < 5}\ncover {level == 7}\nprove -all";
    let (scratch, run) = on_link(commands);
    run.exits(FAIL).prints("assumption  link.in_no_overflow");
    let expected =
        "link.bounded proved, link._assert_1 proved, link.full reached, level proved, cover:0 unreachable";
    assert_eq!(scratch.verdicts(), expected);
}

#[test]
fn a_name_selects_no_property_with_the_same_label() {
    let design = "module top (input clk, a, b);
        for (genvar i = 0; i < 1; i++) begin : g  rule: assert property (@(posedge clk) b); end
        rule: assert property (@(posedge clk) a);
        always @(posedge clk) begin : named  inner: assert (a); end
        endmodule";
    assert_eq!(
        verdicts(design, "assume -from_assert top.rule"),
        "top.g[0].rule failed, top.named.inner proved"
    );
}

#[test]
fn an_assertion_comes_back_when_its_assumption_goes() {
    let (scratch, run) =
        on_link(&format!("{RULES}assume -disable *overflow\nassert -disable *bounded\nprove -all -asserts"));
    run.exits(FAIL).prints("disabled    link.bounded");
    assert_eq!(scratch.verdicts(), "link.in_no_overflow failed, link._assert_1 proved");
}

#[test]
fn a_task_has_what_is_copied_to_it_and_the_environment() {
    let (scratch, run) = on_link(&format!(
        "{RULES}task -create bare -copy *bounded
         task -create ruled -source_task <embedded> -copy *bounded -copy_assumes
         task -create cut
         task -edit cut -copy link._assert_1*
         stopat -task cut u_parity
         assert -name cut::quiet {{d != 9}}
         assume -env {{d != 9}}
         assert -disable <embedded>::*bounded
         prove -all -asserts"
    ));
    run.exits(FAIL);
    let expected = "link._assert_1 proved, bare::link.bounded failed, ruled::link.bounded proved, \
                    cut::link._assert_1 failed, cut::quiet proved";
    assert_eq!(scratch.verdicts(), expected);
}

#[test]
fn a_black_box_has_free_outputs() {
    let script = "analyze top.sv\nelaborate -top link -bbox_m parity\nprove -property link._assert_1";
    with_design(LINK).tcl(script).exits(FAIL);
}

const SAMPLER: &str = "module top (input clk, rst, a, output logic [2:0] count);
    logic seen;
    always_ff @(posedge clk) seen <= a;
    always_ff @(posedge clk) if (rst) count <= 0; else if (count != 7) count <= count + 1;
    default disable iff (rst);
    endmodule";

#[test]
fn each_assumption_has_its_own_time() {
    let with = |assumption: &str| {
        let checks = "assert -name first {count == 0 |-> !seen}\nassert -name second {count == 1 |-> !a}\n\
                      assert -name third {count == 2 |-> !a}";
        verdicts(SAMPLER, &format!("clock clk\nreset rst\nassume {assumption} !a\n{checks}"))
    };
    assert_eq!(with(""), "first failed, second proved, third proved");
    assert_eq!(with("-env"), "first proved, second proved, third proved");
    assert_eq!(with("-reset"), "first proved, second failed, third failed");
    assert_eq!(with("-bound 2"), "first failed, second proved, third failed");
}

#[test]
fn a_reset_that_is_only_assumed_can_be_checked() {
    let start = "clock clk\nreset -none\nassume -reset rst\nassume -bound 1 rst\nassume {##1 !rst}\n";
    let checks = "assert -name zero {rst |-> count == 0}\nassert -name idle {rst |-> !a}\n\
                  assert -name after {$fell(rst) |-> count == 0}";
    assert_eq!(verdicts(SAMPLER, &format!("{start}{checks}")), "zero proved, idle failed, after proved");
    let free = format!("{start}abstract -reset count\n{checks}");
    assert_eq!(verdicts(SAMPLER, &free), "zero failed, idle failed, after failed");
}

#[test]
fn a_reset_may_be_any_expression() {
    let design = "module top (input clk, a, b_n);
        logic x, y;
        always_ff @(posedge clk) begin if (a) x <= 0; if (!b_n) y <= 0; end
        both: assert property (@(posedge clk) !x && !y);
        one: assert property (@(posedge clk) !x || !y);
        over: assert property (@(posedge clk) !a);
        endmodule";
    let with = |reset: &str| verdicts(design, &format!("clock clk\nreset {reset}")).replace("top.", "");
    assert_eq!(with("-expr {a !b_n}"), "both proved, one proved, over proved");
    assert_eq!(with("{a == 1'b1} ~b_n"), "both proved, one proved, over proved");
    assert_eq!(with("-expression {a && !b_n}"), "both proved, one proved, over failed");
    assert_eq!(with("-expression {a || !b_n}"), "both failed, one proved, over proved");
}

const MODES: &str = "module top (input clk, rst, mode);
  logic q, r; always @(posedge clk) if (rst) {q, r} <= 0; else {q, r} <= {mode, q};
  helper: assert property (@(posedge clk) !q);
  goal: assert property (@(posedge clk) !r);
endmodule";

#[test]
fn a_failure_outlives_all_but_more_assumptions() {
    let scratch = with_design(MODES);
    let run =
        |commands: &str| scratch.tcl(&format!("analyze top.sv; elaborate; clock clk; reset rst\n{commands}"));
    run("prove -all; assume !mode; prove -all").exits(PASS);
    run("foreach m {1 0} { assume -name m \"mode == $m\"; prove -property top.goal; assume -remove m }")
        .exits(FAIL);
    assert_eq!(scratch.verdicts(), "top.goal proved, top.goal#2 failed");
    run("prove -property top.helper; assume -from_assert top.helper; prove -all").exits(FAIL);
    for switch in ["-remove", "-disable"] {
        run(&format!(
            "assume -env -name e !mode; assume {switch} e; task -create u -copy_asserts; prove -task u"
        ))
        .exits(FAIL);
    }
}

#[test]
fn a_late_macro_may_not_change_an_included_file() {
    let scratch = with_design("module top (input a);\n`include \"checks.svh\"\nendmodule");
    scratch
        .write("checks.svh", "`ifndef OFF\nalways_comb assert (a);\n`endif")
        .write("more.sv", "package more; endpackage");
    scratch.tcl("analyze top.sv; analyze +define+OFF more.sv").exits(ERROR).complains("checks.svh");
}
