//! Each status against a plain `lor check` of the text in which that one assignment gives a free value.
//!
//! `LOR_COVERAGE_SEEDS=START..END` picks other designs.

use super::designs::{Design, Edit, Line};
use super::{items, line_of};
use crate::support::*;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

fn report(scratch: &Scratch, command: &str, text: &str, flags: &[&str]) -> Value {
    let mut lor =
        scratch.write("design.sv", text).command(&[command, "design.sv", "--top", "top", "-j", "1"]);
    let run = Run::of(lor.args(["--keep-going", "--timeout", "60", "--json", "report.json"]).args(flags));
    let is_empty = command == "check" && run.stderr.contains("no property to check");
    assert!(
        is_empty || matches!(run.code, Some(PASS | FAIL)),
        "{command} {flags:?}\n{text}\n{}{}",
        run.stdout,
        run.stderr
    );
    scratch.json("report.json")
}

fn named<'a>(report: &'a Value, statuses: &'a [&str]) -> impl Iterator<Item = &'a str> {
    let properties = report["properties"].as_array().unwrap().iter();
    properties
        .filter(|it| statuses.contains(&it["status"].as_str().unwrap()))
        .map(|it| it["name"].as_str().unwrap())
}

/// Adds the statuses of the design's assignments to `counts`.
fn compare(seed: u64, counts: &mut BTreeMap<String, usize>) {
    let (design, scratch) = (Design::new(seed), &Scratch::new());
    let (text, flags) = (design.text(Edit::None), &design.flags[..]);
    let coverage = report(scratch, "coverage", &text, flags);
    let held: BTreeSet<&str> = named(&coverage, &["proved", "bounded"]).collect();
    // A cover that waits for a clock is reached a step late, so within a depth it tells nothing.
    let cover_flags = [flags, &["--mode", "cover"]].concat();
    let covers =
        (!flags.contains(&"bmc")).then(|| report(scratch, "check", &design.text(Edit::Covers), &cover_flags));
    let mut assignments = 0;
    for &instance in [""].iter().chain(&design.instances) {
        let (lines, first) = design.body(instance);
        for (index, line) in lines.iter().enumerate() {
            let &Line::Assignment { is_procedural, is_reset_code, .. } = line else { continue };
            let place = format!("seed {seed} {flags:?}, line {} of `{instance}`:\n{text}", first + index);
            let item = items(&coverage, "assignment")
                .find(|it| it["instance"] == instance && line_of(it) == first + index);
            let item = item.unwrap_or_else(|| panic!("no item for {place}"));
            let edited = (!held.is_empty())
                .then(|| report(scratch, "check", &design.text(Edit::Free(instance, index)), flags));
            let catching: Vec<&str> =
                edited.iter().flat_map(|it| named(it, &["failed"])).filter(|it| held.contains(it)).collect();
            let cover = format!("{instance}.ran{index}_");
            let is_covered = |covers| {
                named(covers, &["reached"]).any(|name| name.starts_with(cover.trim_start_matches('.')))
            };
            let runs =
                if is_procedural && !is_reset_code { covers.as_ref().map(is_covered) } else { Some(true) };
            let expected: &[&str] = match runs {
                _ if !catching.is_empty() => &["checked"],
                Some(true) => &["unchecked"],
                Some(false) => &["unreachable"],
                None => &["unchecked", "unreachable"],
            };
            let status = item["status"].as_str().unwrap();
            assert!(expected.contains(&status), "{item} is not {expected:?}: {place}");
            assert!(
                item["assertion"].as_str().is_none_or(|name| catching.contains(&name)),
                "{item}: {place}"
            );
            *counts.entry(status.into()).or_default() += 1;
            assignments += 1;
        }
    }
    assert_eq!(items(&coverage, "assignment").count(), assignments, "seed {seed}:\n{text}");
}

#[test]
fn each_status_is_that_of_a_plain_run_with_a_free_value() {
    let seeds = std::env::var("LOR_COVERAGE_SEEDS").unwrap_or("0..24".into());
    let (start, end) = seeds.split_once("..").expect("LOR_COVERAGE_SEEDS is START..END");
    let mut counts = BTreeMap::new();
    (start.parse().unwrap()..end.parse().unwrap()).for_each(|seed| compare(seed, &mut counts));
    println!("seeds {seeds}: {counts:?}");
    assert_eq!(Vec::from_iter(counts.keys()), ["checked", "unchecked", "unreachable"]);
}
