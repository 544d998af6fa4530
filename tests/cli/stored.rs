//! What lor 0.1.0 wrote, in `tests/stored`, still opens.

use crate::support::*;

fn stored() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_tree(repository("tests/stored"), ".");
    scratch
}

#[test]
fn a_witness_with_its_inputs_in_another_order_is_matched_by_its_symbols() {
    let scratch = stored();
    scratch.line("certify design.sv trace.wit -D BUG").exits(PASS).prints("early fails at step 4");
    scratch.write("design.sv", scratch.read("design.sv").replace("if (up)", "if (!up)"));
    scratch.line("certify design.sv trace.wit -D BUG").exits(FAIL).prints("the witness is for another model");
    scratch.write("trace.wit", scratch.read("trace.wit").replace("2 1 up@3", "2 one up@3"));
    scratch.line("certify design.sv trace.wit -D BUG").exits(ERROR).complains("trace.wit:34: ");
}

#[test]
fn a_certificate_of_other_registers_is_for_another_model() {
    stored().line("certify design.sv proof.aag").exits(FAIL).prints("it is for another model");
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

#[test]
fn evidence_that_fits_the_model_is_valid_for_it_and_for_no_other() {
    let (scratch, proof) = (stored(), "certify pair.sv pair.aag --property first_together");
    scratch.line("certify pair.sv pair.wit").exits(PASS).prints("early fails at step 2");
    scratch.line(proof).exits(PASS).prints("proves 1 of 2");
    scratch.write("pair.sv", scratch.read("pair.sv").replace("rising + 3'd1", "rising + 3'd3"));
    scratch.line("certify pair.sv pair.wit").exits(FAIL);
    scratch.line(proof).exits(FAIL).prints("it is for another model");
}
