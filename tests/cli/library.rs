//! The library interface, and files that an earlier release wrote.

use crate::models::*;
use crate::support::*;
use lor::{Engine, Interruption, Loader, Mode, Options, PropertyStatus, Report, Verdict};
use std::time::Duration;

#[test]
fn a_design_is_loaded_once_and_checked_with_any_options() {
    let design = Loader::new([with_models().path("nowhere.btor2")]).load();
    assert!(design.unwrap_err().to_string().contains("nowhere.btor2"));
    let scratch = with_models();
    let design = Loader::new([scratch.path("counter.btor2")]).load().unwrap();
    assert_eq!(design.properties().collect::<Vec<_>>(), ["not_two", "not_four", "not_seven"]);

    let mut options = Options::default();
    options.properties = vec!["*seven".into()];
    assert_eq!(design.check(&options).unwrap().verdict, Verdict::Pass);
    (options.properties, options.engine) = (vec!["*four".into()], Engine::Bmc);
    let report = design.check(&options).unwrap();
    assert_eq!((report.verdict, report.properties[0].step), (Verdict::Fail, Some(4)));
    options.mode = Mode::Cover;
    assert!(design.check(&options).is_err());
}

#[test]
fn the_timeout_gives_a_report() {
    let scratch = with_models();
    let mut options = Options::default();
    options.timeout = Some(Duration::from_millis(50));
    let report = Loader::new([scratch.path("endless.btor2")]).load().unwrap().check(&options).unwrap();
    assert_eq!((report.verdict, report.interrupted), (Verdict::Timeout, Some(Interruption::Timeout)));
}

fn stored(name: &str) -> String {
    repository(&format!("tests/version1/{name}"))
}

#[test]
fn a_stored_report_opens_and_a_new_one_has_all_its_fields() {
    let text = std::fs::read_to_string(stored("report.json")).unwrap();
    let report = Report::from_json(&text).unwrap();
    let statuses: Vec<_> = report.properties.iter().map(|property| property.status).collect();
    assert_eq!(statuses, [PropertyStatus::Failed, PropertyStatus::Failed, PropertyStatus::Proved]);
    assert!(Report::from_json(&text.replace("\"version\": 1", "\"version\": 2")).is_err());

    let [old, new] =
        [text, report.to_json()].map(|text| serde_json::from_str::<serde_json::Value>(&text).unwrap());
    for place in ["", "/properties/0", "/frames/0"] {
        for (field, value) in old.pointer(place).unwrap().as_object().unwrap() {
            let kept = new.pointer(&format!("{place}/{field}"));
            assert!(kept.is_some_and(|kept| kept == value || value.is_array()), "{place}/{field}");
        }
    }
}

#[test]
fn a_stored_witness_and_a_stored_certificate_are_still_valid() {
    let (scratch, model) = (with_models(), "counter.btor2");
    scratch.lor(&["certify", model, &stored("trace.wit")]).exits(PASS).prints("not_two fails");
    scratch.lor(&["certify", model, &stored("certificate.aag"), "--property", "not_seven"]).exits(PASS);
}
