//! What lor 0.1.0 wrote, in `tests/stored`, still opens.

use crate::support::*;
use crate::tools::*;

#[test]
fn evidence_for_a_verilog_design_is_still_valid_and_forged_evidence_is_not() {
    let scratch = Scratch::new();
    scratch.copy_tree(repository("tests/stored"), ".");
    let certify = |args: &[&str]| {
        Run::of(scratch.command(&["certify", "design.sv"]).args(args).env("YOSYS", tool("yosys")))
    };
    certify(&["proof.aag"]).exits(PASS).prints("lor 0.1.0").complains("may lack runs");
    certify(&["trace.wit", "-D", "BUG"]).exits(PASS).prints("early");
    scratch.write("design.sv", scratch.read("design.sv").replace("count == 4", "count == 5"));
    assert_ne!(certify(&["proof.aag"]).code, Some(PASS));
}

#[test]
fn a_report_is_still_read() {
    let text = std::fs::read_to_string(repository("tests/stored/fail.json")).unwrap();
    let report = lor::Report::from_json(&text).unwrap();
    let early = report.properties.iter().find(|property| property.name == "early").unwrap();
    assert_eq!(
        (report.verdict, early.status, early.vacuous),
        (lor::Verdict::Fail, lor::PropertyStatus::Failed, None)
    );
}
