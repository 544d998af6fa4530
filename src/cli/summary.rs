//! The end of a run on standard output: the table of properties, the relations and the verdict.
//!
//! It has no times in it, so that it is the same on every run.

use super::console::{self, Color, printable};
use crate::evidence::report::{
    Contract, Interruption, Mode, PropertyReport, PropertyStatus, Relation, Report, Verdict,
};
use crate::frontend::place::Place;
use crate::model::{Premise, PremiseKind};
use std::collections::BTreeSet;

/// Relations, or contracts. A longer list would push the table off the screen.
const MAX_LISTED: usize = 24;

pub fn summary(report: &Report, explanation: String) -> String {
    let parts = [
        table(&report.properties),
        relations(report),
        contracts(report),
        premises(report),
        explanation,
        files(report),
        verdict_line(report),
    ];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

pub fn verdict_line(report: &Report) -> String {
    let color = match report.verdict {
        Verdict::Pass => Color::Green,
        Verdict::Fail | Verdict::Error => Color::Red,
        Verdict::Unknown | Verdict::Timeout => Color::Yellow,
    };
    let verdict = console::paint(&std::io::stdout(), color, &report.verdict.to_string());
    let cause = match report.interrupted.filter(|_| report.verdict != Verdict::Pass) {
        Some(Interruption::Memory) => " (stopped at the memory limit)",
        Some(Interruption::Signal) => " (stopped by a signal)",
        Some(Interruption::Timeout) if report.verdict != Verdict::Timeout => " (stopped at the time limit)",
        _ => "",
    };
    format!("{verdict}: {}{}{cause}\n", tally(report), vacuity(report))
}

/// What makes the verdict say less than it seems to.
fn vacuity(report: &Report) -> String {
    let vacuous = report.properties.iter().filter(|property| property.vacuous == Some(true)).count();
    let mut text = if vacuous > 0 { format!(" ({vacuous} vacuous)") } else { String::new() };
    if let unknown @ 1.. = report.properties.iter().filter(|property| property.vacuity_unknown).count() {
        text += &format!(" ({unknown} not checked for vacuity)");
    }
    if let Some(step) = report.vacuous_from {
        text += &format!(" (the assumptions end every run at step {step})");
    }
    text
}

/// Such as `1 failed, 3 proved`.
fn tally(report: &Report) -> String {
    use PropertyStatus::*;
    let word = |status| match (status, report.mode) {
        (Bounded, _) => format!("safe for {}", steps(report.depth.unwrap_or(0))),
        (Unknown, Mode::Cover) => "neither reached nor refuted".into(),
        (Unknown, _) => "undecided".into(),
        _ => status.to_string(),
    };
    let statuses = [Failed, Unreachable, Unknown, Proved, Bounded, Reached].into_iter();
    let counts = statuses.map(|status| (report.count(status), status)).filter(|&(count, _)| count > 0);
    let counts: Vec<String> = counts.map(|(count, status)| format!("{count} {}", word(status))).collect();
    match (counts.is_empty(), report.verdict) {
        (false, _) => counts.join(", "),
        (true, Verdict::Pass | Verdict::Error) => "no property".into(),
        (true, _) => "the design was still being read".into(),
    }
}

fn steps(count: usize) -> String {
    format!("{count} step{}", if count == 1 { "" } else { "s" })
}

fn table(properties: &[PropertyReport]) -> String {
    const STATUS: usize = 1;
    let header = ["property", "status", "engine", "steps", "source"].map(String::from);
    let rows: Vec<[String; 5]> = properties.iter().map(row).collect();
    // A column that no property fills has width 0, and is left out.
    let widths: [usize; 5] = std::array::from_fn(|column| {
        let widest = rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        if widest == 0 { 0 } else { widest.max(header[column].len()) }
    });
    let line = |cells: &[String; 5], color: Option<Color>| {
        let mut line = String::new();
        for (column, cell) in cells.iter().enumerate().filter(|&(column, _)| widths[column] > 0) {
            line += &match color.filter(|_| column == STATUS) {
                Some(color) => console::paint(&std::io::stdout(), color, cell),
                None => cell.clone(),
            };
            line += &" ".repeat(widths[column] - cell.chars().count() + 2);
        }
        format!("{}\n", line.trim_end())
    };
    let body = rows.iter().zip(properties).map(|(row, property)| line(row, Some(color(property))));
    if rows.is_empty() { String::new() } else { line(&header, None) + &body.collect::<String>() }
}

fn row(property: &PropertyReport) -> [String; 5] {
    let steps = match (property.step, property.safe_steps) {
        (Some(step), _) => match property.loop_step {
            Some(first) => format!("steps {first} to {step} repeat"),
            None => {
                let is_failure = property.status == PropertyStatus::Failed;
                let step = property.sampled_step.filter(|_| is_failure).unwrap_or(step);
                match property.cycle.zip(property.clock.as_ref()) {
                    Some((cycle, clock)) => format!("at cycle {cycle} of {} (step {step})", printable(clock)),
                    None => format!("at step {step}"),
                }
            }
        },
        (None, Some(safe @ 1..)) => format!("no trace in {}", steps(safe)),
        _ => String::new(),
    };
    let text = |text: &Option<String>| printable(text.as_deref().unwrap_or(""));
    let vacuity = match property.vacuous {
        Some(true) => ", vacuous",
        _ if property.vacuity_unknown => ", vacuity unknown",
        _ => "",
    };
    [
        printable(&property.name),
        format!("{}{vacuity}", property.status),
        text(&property.engine),
        steps,
        text(&property.source),
    ]
}

fn color(property: &PropertyReport) -> Color {
    match property.status {
        _ if property.vacuous == Some(true) => Color::Yellow,
        PropertyStatus::Proved | PropertyStatus::Bounded | PropertyStatus::Reached => Color::Green,
        PropertyStatus::Failed | PropertyStatus::Unreachable => Color::Red,
        PropertyStatus::Unknown => Color::Yellow,
    }
}

fn relations(report: &Report) -> String {
    let undecided = matches!(report.verdict, Verdict::Unknown | Verdict::Timeout);
    let mut text = String::new();
    if !report.relations.is_empty() {
        let complete = report.count(PropertyStatus::Unknown) + report.count(PropertyStatus::Bounded) == 0
            && report.count(PropertyStatus::Proved) + report.count(PropertyStatus::Unreachable) > 0;
        text += if complete { "The proof rests on these relations:\n" } else { "Relations learnt so far:\n" };
    }
    let mut sorted: Vec<&Relation> = report.relations.iter().collect();
    sorted.sort_by_key(|relation| (&relation.boundary, !relation.crosses));
    let more = sorted.len().saturating_sub(MAX_LISTED);
    sorted.truncate(MAX_LISTED);
    for group in sorted.chunk_by(|a, b| a.boundary == b.boundary) {
        let boundary = format!("{}:", printable(&group[0].boundary));
        for (index, relation) in group.iter().enumerate() {
            let (label, width) = (if index == 0 { boundary.as_str() } else { "" }, boundary.chars().count());
            text += &format!("  {label:width$}  {}\n", printable(&relation.text));
        }
    }
    text += &and_more(more);
    if let Some(boundary) = report.holding_back.as_deref().filter(|_| undecided) {
        text += &format!("The proof is held back at this boundary: {}\n", printable(boundary));
    }
    let advice = report.advice.iter().filter(|_| undecided).flat_map(|advice| advice.lines());
    text.extend(advice.map(|line| printable(line) + "\n"));
    text
}

/// One line for a contract that several instances of a module have.
fn contracts(report: &Report) -> String {
    let owner = |it: &Contract| printable(it.module.as_ref().unwrap_or(&it.instance));
    let distinct: BTreeSet<_> = report.contracts.iter().map(|it| (owner(it), printable(&it.text))).collect();
    if distinct.is_empty() {
        return String::new();
    }
    let lines = distinct.iter().take(MAX_LISTED).map(|(owner, text)| format!("  {owner}:  {text}\n"));
    let more = and_more(distinct.len().saturating_sub(MAX_LISTED));
    format!("The modules guarantee these contracts to their neighbours:\n{}{more}", lines.collect::<String>())
}

/// All of them, since each can hide a bug.
pub fn premises(report: &Report) -> String {
    let rests = |it: &PropertyReport| it.holds() || it.status == PropertyStatus::Unreachable;
    if report.premises.is_empty() || !report.properties.iter().any(rests) {
        return String::new();
    }
    let line = |premise: &Premise| {
        let kind = match premise.kind {
            PremiseKind::Blackbox => "black box".into(),
            kind => format!("{kind:?}").to_lowercase(),
        };
        let place =
            premise.source.as_deref().and_then(Place::parse).filter(|place| !place.file.starts_with("--"));
        let place = place.map_or(String::new(), |place| format!("  {place}"));
        format!("  {kind:10}  {}\n", printable(&format!("{}{place}", premise.name)))
    };
    format!("What holds rests on this set-up:\n{}", report.premises.iter().map(line).collect::<String>())
}

fn and_more(count: usize) -> String {
    if count == 0 { String::new() } else { format!("  and {count} more, which --json lists\n") }
}

fn files(report: &Report) -> String {
    let mut lines: Vec<String> = Vec::new();
    let traces = report.properties.iter().flat_map(|property| {
        [("witness", &property.witness), ("waveform", &property.vcd), ("test bench", &property.testbench)]
            .map(|(kind, path)| path.as_deref().map(|path| format!("{kind} of {}: {path}", property.name)))
    });
    let proofs = [("certificate", &report.certificate), ("invariant", &report.invariant)]
        .map(|(kind, path)| path.as_deref().map(|path| format!("{kind}: {path}")));
    lines.extend(traces.chain(proofs).flatten().map(|line| printable(&line) + "\n"));
    lines.concat()
}
