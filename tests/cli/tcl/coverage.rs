//! `check_cov`.

use super::*;

const DESIGN: &str = "module top #(parameter SPARE = 0) (input clk, a, output logic x, y, z, w);
  always_ff @(posedge clk) x <= a;
  always_ff @(posedge clk) y <= !a;
  always_ff @(posedge clk) z <= a;
  always_ff @(posedge clk) if (SPARE) w <= a;
  on_x: assert property (@(posedge clk) a |=> x);
  on_y: assert property (@(posedge clk) a |=> !y);
endmodule";

const TWO_TASKS: &str = "check_cov -init -model {branch statement}\nanalyze top.sv\nelaborate\n\
    task -create other -copy *on_y\nassert -disable *on_y\nprove -all\n";

/// The status, the assertion and the waiver of the assignment to `name`.
fn item(scratch: &Scratch, name: &str) -> String {
    let report = scratch.json("report.json");
    let mut items = report["coverage"].as_array().unwrap().iter();
    let item = items.find(|item| item["kind"] == "assignment" && item["name"] == name).unwrap();
    assert_eq!(item["instance"], "");
    ["status", "assertion", "waiver"].map(|key| item[key].as_str().unwrap_or("-")).join(" ")
}

#[test]
fn what_one_of_the_tasks_checks_is_checked() {
    let scratch = with_design(DESIGN);
    scratch.tcl(&format!("{TWO_TASKS}check_cov -measure")).exits(PASS);
    assert_eq!([item(&scratch, "x"), item(&scratch, "y")], ["checked top.on_x -", "unchecked - -"]);
    scratch.tcl(&format!("{TWO_TASKS}check_cov -measure -tasks {{<embedded> other}}")).exits(PASS);
    assert_eq!([item(&scratch, "y"), item(&scratch, "z")], ["checked other::top.on_y -", "unchecked - -"]);
}

#[test]
fn items_are_waived_by_place_or_by_id() {
    let commands = "check_cov -waiver -add -source_file top.sv -start_line 2 -end_line 3 -comment elsewhere
        check_cov -measure -time_limit 2h
        set kept [check_cov -list -exclude synthesis_optimized -cid]
        foreach id [check_cov -list -cid] {if {$id ni $kept} {check_cov -waiver -add -cover_item_id $id -comment spare}}
        check_cov -report -task <embedded> -exclude {reset waived}
        check_cov -report -report_file cover.html -html -force";
    let scratch = with_design(DESIGN);
    scratch
        .tcl(&format!("{TWO_TASKS}{commands}"))
        .exits(PASS)
        .prints("Coverage of 2 assignments: 1 checked, 1 unchecked");
    let expected = ["checked top.on_x -", "unchecked - elsewhere", "unchecked - -", "unreachable - spare"];
    assert_eq!(["x", "y", "z", "w"].map(|name| item(&scratch, name)), expected);
    assert!(scratch.read("cover.html").contains("elsewhere"));
}
