//! Tcl itself, the files that a script reads, and its errors.

use super::*;

#[test]
fn what_lor_does_not_know_is_an_error_at_its_line() {
    for (commands, message) in [
        ("proc p {} {\n  eval frobnicate -all\n}\np", "run.tcl:6: lor has no command `frobnicate`"),
        ("set_assumption_lifting on", "run.tcl:5: lor has no command"),
        ("reset rst -non_resettable_regs 0", "run.tcl:5: lor has no option `-non_resettable_regs`"),
        ("assume -disable -env link.bounded", "run.tcl:5: `assume` cannot have `-env` with -disable"),
        (
            "assert -disable link.bonded",
            "run.tcl:5: no assertion matches `link.bonded`; the nearest is `link.bounded`",
        ),
        ("assume -disable *rule*", "run.tcl:5: no assumption matches"),
        ("clock slow -factor 0", "run.tcl:5: expected a number from 1"),
        ("prove -all -time_limit soon", "run.tcl:5: expected a time"),
        ("\nputs $missing", "run.tcl:6: can't read \"missing\""),
        ("assume {nothing == 1}\n\nprove -all", "run.tcl:5: use of undeclared identifier 'nothing'"),
        ("stopat levl\nprove -all", "run.tcl:5: no signal matches `levl`; the nearest is `level`"),
        (
            "assume push\nassume !push\nprove -all",
            "These conflict: `assume:0` (run.tcl:5), `assume:1` (run.tcl:6)",
        ),
        (
            "catch {stopat -condition push p}\nprove -property *_assert_1",
            "run.tcl:5: the script went on after an error",
        ),
        ("report", "run.tcl: the script has proved no property"),
        ("prove -property *_assert_1\nexit 3", "the script ended with `exit 3`"),
    ] {
        let (scratch, run) = on_link(commands);
        run.exits(ERROR).complains(message);
        assert_eq!(scratch.json("report.json")["verdict"], "ERROR");
    }
}

#[test]
fn a_setting_of_engines_is_listed_once() {
    let (_, run) =
        on_link("set_engine_mode {B N}\nset_engine_mode Hp\nprove -bg -property *_assert_1\nprove -wait");
    let run = run.exits(PASS).complains("`prove -bg` has no effect");
    assert_eq!(run.stderr.matches("`set_engine_mode` has no effect").count(), 1);
}

#[test]
fn a_missing_tcl_is_one_line() {
    let run = Run::of(Scratch::new().command(&["tcl"]).env("PATH", "").env_remove("TCLSH"));
    assert_eq!(run.exits(ERROR).complains("apt install tcl").stderr.lines().count(), 1);
}

#[test]
fn text_stays_text() {
    let scratch = with_design(
        "module top (input clk, a); \\[exit];$x{\" : assert property (@(posedge clk) a); endmodule",
    );
    let script = "odd $x [exit] é.tcl";
    scratch.write(script, "analyze -sv top.sv\nelaborate\nprove -all\nset all [get_property_list]\nputs <[lindex $all 0]>[get_status $all]\ntouch made");
    let run =
        scratch.lor(&["tcl", script, "-j", "1"]).exits(ERROR).prints("<<embedded>::top.[exit];$x{\">cex");
    run.complains("odd $x [exit] é.tcl:6: lor has no command `touch`");
    assert!(!scratch.path("made").exists());
    on_link("assume {1); assume property (0}\nprove -all")
        .1
        .exits(ERROR)
        .complains("run.tcl:5: expected one property");
}

#[test]
fn files_are_found_as_the_script_sees_them() {
    let scratch = Scratch::new();
    scratch.write("my rtl/top.sv", "`include \"w.svh\"\nmodule top #(N = 1) (output y); box b (y); sum: assert property (`W + `V + N == 9); endmodule");
    scratch.write("my rtl/inc/w.svh", "`define W 2\n").write("my rtl/files.f", "+incdir+$INC\ntop.sv\n");
    let start = "cd {my rtl}\nset env(INC) inc\nanalyze -sv09 +define+V=3+ -bbox_m box -bbox_m absent -f [glob *.f]\ncd ..\n";
    let run = scratch.tcl(&format!(
        "{start}elaborate -top top -param N 4\nprove -all\nputs [clock format 0 -gmt 1 -format %Y]"
    ));
    run.exits(PASS).prints("1970").complains("no instance of `absent`");
    scratch.tcl(&format!("{start}elaborate\nprove -all\nelaborate -parameter N 4\nprove -all")).exits(FAIL);
    assert_eq!(scratch.verdicts(), "top.sum failed, top.sum#2 proved");
    scratch
        .tcl(&format!("{start}analyze +define+V=4"))
        .exits(ERROR)
        .complains("run.tcl:5: a macro holds for all files");
}

#[test]
fn queries_tell_of_the_design_and_the_results() {
    let (scratch, run) = on_link(
        "puts [get_design_info -instance u_parity -list parameter]|[get_design_info -instance link.u_parity -list local_parameter]
         puts [get_design_info -list input -filter p*]|[get_design_info -list instance]|[get_top_module]
         puts [prove -all]|[get_status {link.full link.bounded:precondition1}]
         puts [get_property_list -include {type assert status cex} -exclude {name *in_no_*}]
         puts [get_property_info link._assert_1 -list {type status}]
         report -csv -file out.csv
         visualize -violation -property link.bounded -vcd bug.vcd",
    );
    run.exits(FAIL)
        .prints("WIDTH 4 ODD 1'b0|LAST 3\npush pop|u_parity|link\n")
        .prints("cex|covered covered\n<embedded>::link.bounded\nassert proven\n");
    assert!(scratch.read("out.csv").contains("\n<embedded>::link.full,cover,covered,"));
    assert!(scratch.read("bug.vcd").contains(" level "));
}

#[test]
fn a_script_that_is_cut_short_does_not_pass() {
    let scratch = with_design(LINK);
    scratch.write("run.tcl", format!("{START}prove -property *_assert_1\nwhile 1 {{after 10}}"));
    scratch.lor(&["tcl", "run.tcl", "-j", "1", "--timeout", "1"]).exits(TIMEOUT);
    let factors = "module top (input [63:0] a, b); \
                   assert property (a < 2 || b < 2 || 128'(a) * b != 128'h7fffffffffffffffffffffffffffffff); endmodule";
    let script = "analyze top.sv\nelaborate\nset_prove_time_limit 0.05s\nputs [prove -all]";
    with_design(factors).tcl(script).exits(TIMEOUT).prints("undetermined");
}
