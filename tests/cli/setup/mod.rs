//! Clocks, resets, unknown values and the rest of a set-up.

mod clocks;
mod empty;
mod explanations;
mod hunt;
mod names;
mod unknowns;

use crate::support::*;

/// Checks `design`, in which an assertion must fail exactly if its name has `bad`.
#[track_caller]
fn agrees(design: &str, flags: &[&str]) -> Run {
    let (scratch, run) = checked(design, flags);
    let report = scratch.json("report.json");
    let properties = report["properties"].as_array().unwrap();
    assert!(!properties.is_empty() && report["error"].is_null(), "{}\n{}", run.stdout, run.stderr);
    for property in properties {
        let expected = if property["name"].as_str().unwrap().contains("bad") { "failed" } else { "proved" };
        assert_eq!(property["status"], expected, "{} with {flags:?}:\n{}", property["name"], run.stdout);
    }
    run
}

fn checked(design: &str, flags: &[&str]) -> (Scratch, Run) {
    let scratch = Scratch::new();
    scratch.write("top.sv", design);
    let run =
        scratch.lor(&[&["check", "top.sv", "-j1", "--keep-going", "--json", "report.json"], flags].concat());
    (scratch, run)
}

fn check(design: &str, flags: &[&str]) -> Run {
    checked(design, flags).1
}
