//! `lor coverage`.

mod designs;
mod oracle;
mod outputs;
mod statuses;
mod suggestions;

use crate::support::*;
use serde_json::Value;

/// Runs `lor coverage` on `design.sv`, and gives what it printed and its report.
#[track_caller]
fn measure(scratch: &Scratch, flags: &[&str], exit: i32) -> (Run, Value) {
    let mut command = scratch.command(&["coverage", "design.sv", "-j", "1", "--json", "coverage.json"]);
    (Run::of(command.args(flags)).exits(exit), scratch.json("coverage.json"))
}

fn items<'a>(report: &'a Value, kind: &'a str) -> impl Iterator<Item = &'a Value> {
    report["coverage"].as_array().unwrap().iter().filter(move |item| item["kind"] == kind)
}

fn line_of(item: &Value) -> usize {
    let (_, range) = item["source"].as_str().unwrap().rsplit_once(':').unwrap();
    range.split('.').next().unwrap().parse().unwrap()
}

fn tracker() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("design.sv", std::fs::read(repository("examples/coverage/tracker.sv")).unwrap());
    scratch
}
