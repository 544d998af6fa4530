//! The part of the summary that shows why assertions fail.

use super::console::printable;
use crate::base::Result;
use crate::evidence::failure::{Failure, missed_reset};
use crate::evidence::outcome::{Outcome, Status};
use crate::evidence::signals::Signals;
use crate::model::{Model, Trace};

/// The waveforms have the rest.
const MAX_TABLES: usize = 3;

pub fn describe(model: &Model, outcome: &Outcome) -> Result<String> {
    let mut failed: Vec<(usize, &Trace)> = (outcome.properties.iter())
        .filter_map(|(index, status)| match status {
            Status::Failed { trace, .. } => Some((*index, &**trace)),
            _ => None,
        })
        .collect();
    failed.sort_by_key(|&(index, trace)| (trace.steps.len(), index));
    let Some(&(_, shortest)) = failed.first() else { return Ok(String::new()) };
    let (signals, mut parts) = (Signals::of(model), Vec::new());
    for &(index, trace) in failed.iter().take(MAX_TABLES) {
        let failure = Failure::of(model, &signals, index, trace)?;
        parts.extend((!failure.rows.is_empty()).then(|| table(&model.properties[index].name, &failure)));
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
    Ok(parts.join("\n"))
}

fn table(name: &str, failure: &Failure) -> String {
    let began = failure.attempt.map(|step| format!(", in the attempt that began at step {step}"));
    let (name, last, began) = (printable(name), failure.steps.end(), began.unwrap_or_default());
    let mut text = match failure.loop_step {
        Some(first) => {
            format!("{name} is never met{began}. The steps from {first} (*) to {last} repeat for ever:\n")
        }
        None => format!("{name} fails on the values of step {last}{began}:\n"),
    };
    let heading = |step| format!("{}{step}", if failure.loop_step == Some(step) { "*" } else { "" });
    let header = ("step".to_owned(), failure.steps.clone().map(heading).collect());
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
    text
}
