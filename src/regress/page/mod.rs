//! The report as one HTML file that needs no network.
//!
//! The page is constant but for blocks of JSON. Its scripts put what is in those on the screen as text
//! nodes, so no name from a design is ever read as markup.

mod coverage;
mod waveform;

use super::results::{PropertyResult, Results, TaskResult};
use super::sources::Sources;
use crate::base::tuning::regress::{PAGE_WAVEFORM_BYTES, WAVEFORM_BYTES};
use crate::evidence::report::{Report, Verdict};
use serde::Serialize;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

const PAGE: &str = include_str!("page.html");
const STYLE: &str = concat!(include_str!("page.css"), include_str!("coverage.css"));
const SCRIPTS: [&str; 5] = [
    include_str!("common.js"),
    include_str!("waveform.js"),
    include_str!("detail.js"),
    include_str!("list.js"),
    include_str!("coverage.js"),
];

/// The page of a regression whose `results.json` is in `root`.
pub fn regression_page(results: &Results, root: &Path) -> String {
    let sources = |task: &TaskResult| task.jobs.first().map(|job| root.join(&job.folder).join("src"));
    let open = |vcd: &str| File::open(root.join(vcd)).ok().map(BufReader::new);
    page(results, "regress", sources, open)
}

/// The page of one run of `lor check` on the design `name`, whose sources' paths start at the current
/// folder. Each of `waveforms` is a VCD, and the indices of the properties that it is for.
pub fn check_page(name: &str, report: &Report, waveforms: &[(Vec<usize>, Vec<u8>)]) -> String {
    let mut task = TaskResult {
        mode: serde_json::to_value(report.mode).ok().and_then(|mode| mode.as_str().map(String::from)),
        status: report.verdict,
        as_expected: report.verdict == Verdict::Pass,
        finished: true,
        cause: report.error.clone(),
        seconds: Some(report.seconds),
        findings: serde_json::from_str(&report.to_json()).expect("the findings are a part of the report"),
        ..TaskResult::unfinished(name)
    };
    let numbered = waveforms.iter().enumerate();
    let numbers: BTreeMap<_, _> =
        numbered.flat_map(|(number, it)| it.0.iter().map(move |&index| (index, number))).collect();
    for property in &mut task.findings.properties {
        property.vcd = numbers.get(&property.index).map(usize::to_string);
    }
    let mut results = Results::new(vec![task]);
    (results.seconds, results.complete) = (report.seconds, true);
    results.coverage.clone_from(&report.coverage);
    let open = |number: &str| Some(waveforms.get(number.parse::<usize>().ok()?)?.1.as_slice());
    page(&results, "check", |_| Some(PathBuf::new()), open)
}

fn page<Vcd: BufRead>(
    results: &Results,
    command: &str,
    sources: impl Fn(&TaskResult) -> Option<PathBuf>,
    open: impl Fn(&str) -> Option<Vcd>,
) -> String {
    let mut data = json_block("command", &command) + &json_block("results", results);
    let mut excerpts = BTreeMap::new();
    for (number, task) in results.tasks.iter().enumerate() {
        let Some(mut sources) = sources(task).map(Sources::new) else { continue };
        let properties = task.findings.properties.iter().enumerate();
        for (index, property) in
            properties.filter(|(_, it)| it.is_refuted() || it.is_vacuous() || it.vcd.is_some())
        {
            let excerpt = property.source.as_deref().and_then(|range| sources.excerpt(range));
            excerpts.extend(excerpt.map(|excerpt| (format!("{number}.{index}"), excerpt)));
        }
    }
    data += &json_block("excerpts", &excerpts);
    if let Some(covered) = &results.coverage {
        let folders: Vec<PathBuf> = results.tasks.iter().filter_map(&sources).collect();
        data += &json_block("texts", &coverage::texts(covered, &folders));
    }
    add_waveforms(&mut data, results, open);
    let [head, middle, tail] = PAGE.splitn(3, "@@").collect::<Vec<_>>()[..] else {
        unreachable!("the page has two gaps")
    };
    [head, STYLE, middle, &data, "<script>\n", &SCRIPTS.concat(), "</script>", tail].concat()
}

/// Each waveform has a block of its own, which the browser parses only when it is looked at. Those of
/// unexpected failures come first, and are the last to be left out.
fn add_waveforms<Vcd: BufRead>(data: &mut String, results: &Results, open: impl Fn(&str) -> Option<Vcd>) {
    let mut traces: BTreeMap<(bool, &str), Vec<&PropertyResult>> = BTreeMap::new();
    for task in &results.tasks {
        for property in &task.findings.properties {
            let Some(vcd) = &property.vcd else { continue };
            traces.entry((task.as_expected, vcd)).or_default().push(property);
        }
    }
    let end = data.len() + PAGE_WAVEFORM_BYTES;
    let mut numbers = BTreeMap::new();
    for (number, (&(_, vcd), properties)) in traces.iter().enumerate() {
        let Some(left) = end.checked_sub(data.len()) else { break };
        let bytes = (left / (traces.len() - number)).clamp(WAVEFORM_BYTES.0, WAVEFORM_BYTES.1);
        let read =
            properties.iter().flat_map(|property| property.signals.iter().flatten()).map(String::as_str);
        if let Some(waveform) = open(vcd).and_then(|vcd| waveform::read(vcd, &read.collect(), bytes).ok()) {
            *data += &json_block(&format!("waveform-{number}"), &waveform);
            numbers.insert(vcd, number);
        }
    }
    *data += &json_block("waveforms", &numbers.into_iter().collect::<Vec<_>>());
}

/// Only `<` can end a script element or start a comment in it, and in JSON it occurs in strings alone.
fn json_block(id: &str, value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("the keys are strings").replace('<', "\\u003c");
    format!("<script type=\"application/json\" id=\"{id}\">{json}</script>\n")
}
