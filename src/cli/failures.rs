//! The part of the summary that shows why assertions fail.

use super::console::printable;
use crate::evidence::failure::{Failure, missed_reset};
use crate::evidence::outcome::{Outcome, Status};
use crate::model::Model;

/// The waveforms have the rest.
const MAX_TABLES: usize = 3;

pub fn describe(model: &Model, outcome: &Outcome) -> String {
    let traces = outcome.properties.iter().filter_map(|(_, status)| match status {
        Status::Failed { trace, .. } => Some(trace),
        _ => None,
    });
    let Some(shortest) = traces.clone().min_by_key(|trace| trace.steps.len()) else { return String::new() };
    let shown: Vec<&Failure> =
        outcome.failures.iter().take(MAX_TABLES).filter(|it| !it.rows.is_empty()).collect();
    let mut parts: Vec<String> =
        shown.iter().map(|it| table(&model.properties[it.property].name, it)).collect();
    if let more @ 1.. = if shown.is_empty() { 0 } else { traces.count() - shown.len() } {
        parts.push(format!("No table is shown for {more} more: choose one with --property.\n"));
    }
    if let Some(reset) = missed_reset(model, shortest).map(|reset| printable(&reset)) {
        let remedy = match model.file {
            Some(_) => format!("assume `{reset}` in the first step"),
            None => format!("give --reset '{reset}'"),
        };
        parts.push(format!(
            "The trace starts in no reset, from registers with arbitrary values. To start from one, {remedy}.\n"
        ));
    }
    parts.join("\n")
}

fn table(name: &str, failure: &Failure) -> String {
    let (moments, last) = (&failure.moments, failure.steps[failure.steps.len() - 1]);
    let clock = moments.clock.as_ref().filter(|_| failure.loop_step.is_none()).map(|it| printable(&it.0));
    let when = |step| if clock.is_some() { moments.when(step) } else { format!("step {step}") };
    let began = failure
        .attempt
        .map_or(String::new(), |step| format!(", in the attempt that began at {}", when(step)));
    let (name, of) = (printable(name), clock.as_ref().map_or(String::new(), |clock| format!(" of {clock}")));
    let mut text = match failure.loop_step {
        Some(first) => {
            format!("{name} is never met{began}. The steps from {first} (*) to {last} repeat for ever:\n")
        }
        None => format!("{name} fails on the values of {}{of}{began}:\n", when(last)),
    };
    let heading = |&step: &usize| {
        let number = moments.cycle(step).filter(|_| clock.is_some()).unwrap_or(step);
        format!("{}{number}", if failure.loop_step == Some(step) { "*" } else { "" })
    };
    let header = (
        if clock.is_some() { "cycle" } else { "step" }.to_owned(),
        failure.steps.iter().map(heading).collect(),
    );
    let cells = |(name, values): &(String, Vec<String>)| -> Vec<String> {
        std::iter::once(name).chain(values).map(|cell| printable(cell)).collect()
    };
    let rows: Vec<Vec<String>> = std::iter::once(&header).chain(&failure.rows).map(cells).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    for row in &rows {
        text += &format!("  {:1$}", row[0], width(0));
        text.extend((1..row.len()).map(|column| format!("  {:>1$}", row[column], width(column))));
        text.push('\n');
    }
    for (count, which) in
        [(failure.crowded_out, "that the waveform has"), (failure.idle, "that do not matter here")]
    {
        text.extend((count > 0).then(|| format!("  (and {count} more {which})\n")));
    }
    text.extend((!failure.causes.is_empty()).then_some("The values come about so:\n"));
    text.extend(failure.causes.iter().map(|line| format!("  {}\n", printable(line))));
    text
}
