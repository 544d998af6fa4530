//! The coverage on standard output: a table of the instances, the holes, and the suggestions.

use crate::cli::console::printable;
use crate::evidence::coverage::{Basis, Cause, Coverage, Item, Kind, Status, word};
use crate::frontend::place::Place;
use std::collections::BTreeMap;
use std::path::Path;

/// The lines of one list, and the rows of the table. More would push the rest off the screen.
const MOST_LINES: usize = 24;
const MOST_ROWS: usize = 40;

const COLUMNS: [&str; 5] = ["checked", "unchecked", "unreachable", "unknown", "waived"];

/// Assignments, by column.
type Counts = [usize; COLUMNS.len()];

pub fn summary(coverage: &Coverage, suggested: Option<&Path>) -> String {
    let list = |title: &str, is_listed: &dyn Fn(&Item) -> bool| {
        let items = coverage.items.iter().filter(|item| item.waiver.is_none() && is_listed(item));
        listing(title, items.map(|item| [place(item), describe(item)]).collect())
    };
    let is_prevented = |item: &Item| item.cause == Some(Cause::Assumptions);
    let parts = [
        table(coverage),
        list("No assertion would catch a bug in these:", &|item| item.status == Status::Unchecked),
        list("The assumptions prevent these:", &is_prevented),
        list("These never happen:", &|item| {
            item.status == Status::Unreachable && !is_prevented(item) && item.cause != Some(Cause::Constants)
        }),
        list("These are undecided:", &|item| {
            item.status == Status::Unknown && item.subject.kind != Kind::Clock
        }),
        suggested.map(|path| suggestions(coverage, path)).unwrap_or_default(),
        total_line(coverage),
    ];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

fn counted<'a>(items: impl IntoIterator<Item = &'a Item>) -> Counts {
    let mut counts = Counts::default();
    for item in items.into_iter().filter(|item| item.subject.kind == Kind::Assignment) {
        counts[match item.status {
            _ if item.waiver.is_some() => 4,
            Status::Checked => 0,
            Status::Unchecked => 1,
            Status::Unreachable => 2,
            Status::Unknown => 3,
        }] += 1;
    }
    counts
}

/// Such as `Coverage of 12 assignments: 9 checked, 3 unchecked`, and what some of them rest on.
pub fn total_line(coverage: &Coverage) -> String {
    let counts = counted(&coverage.items);
    let parts = counts.iter().zip(COLUMNS).filter(|(count, name)| **count > 0 || *name == "checked");
    let parts: Vec<String> = parts.map(|(count, name)| format!("{count} {name}")).collect();
    let total: usize = counts.iter().sum();
    let mut text = format!(
        "Coverage of {total} assignment{}: {}\n",
        if total == 1 { "" } else { "s" },
        parts.join(", ")
    );
    for (basis, words) in
        [(Basis::Bounded, "a bounded check"), (Basis::Open, "an assertion that is undecided")]
    {
        let resting = coverage.items.iter().filter(|item| item.rests_on == Some(basis));
        if let count @ 1.. = counted(resting).iter().sum::<usize>() {
            text += &format!("  For {count} of them, that rests on {words}.\n");
        }
    }
    text
}

/// Of too many instances, it shows those with the most that is not checked.
fn table(coverage: &Coverage) -> String {
    let mut instances: BTreeMap<&str, Vec<&Item>> = BTreeMap::new();
    coverage.items.iter().for_each(|item| instances.entry(&item.subject.instance).or_default().push(item));
    let name = |path: &str| printable(if path.is_empty() { &coverage.top } else { path });
    let mut rows: Vec<(&str, Counts)> =
        instances.into_iter().map(|(path, items)| (path, counted(items))).collect();
    rows.retain(|(_, counts)| *counts != Counts::default());
    if rows.is_empty() {
        return String::new();
    }
    let more = rows.len().saturating_sub(MOST_ROWS);
    rows.sort_by_key(|(_, counts)| std::cmp::Reverse(counts[1] + counts[3]));
    rows.truncate(MOST_ROWS);
    rows.sort_unstable();
    let width = rows.iter().map(|row| name(row.0).chars().count()).fold("instance".len(), usize::max);
    let line = |first: &str, cells: [String; COLUMNS.len()]| {
        let cells = cells.iter().zip(COLUMNS).map(|(cell, column)| format!("  {cell:>0$}", column.len()));
        format!("{first:width$}{}\n", cells.collect::<String>())
    };
    let body: String =
        rows.iter().map(|(path, counts)| line(&name(path), counts.map(|it| it.to_string()))).collect();
    line("instance", COLUMNS.map(String::from)) + &body + &and_more(more)
}

fn place(item: &Item) -> String {
    Place::parse(&item.subject.source).map_or(item.subject.source.clone(), |place| place.to_string())
}

fn describe(item: &Item) -> String {
    let subject = &item.subject;
    let mut text = match subject.kind {
        Kind::Assignment | Kind::Clock => format!("the assignment to {}", subject.name),
        Kind::Branch => format!("the {} branch", subject.name),
        Kind::Register => {
            format!("a change of {}{}", subject.name, ranges(subject.bits.clone().unwrap_or_default()))
        }
    };
    if !subject.instance.is_empty() {
        text += &format!(" in {}", subject.instance);
    }
    if let Some((basis, depth)) = item.rests_on.zip(item.depth) {
        text += &format!(" ({}: {depth} steps)", word(basis));
    }
    text
}

/// Such as `[7:4, 1]`.
fn ranges(mut bits: Vec<i64>) -> String {
    bits.sort_unstable_by_key(|&bit| std::cmp::Reverse(bit));
    let range =
        |run: &[i64]| if let [high, .., low] = run { format!("{high}:{low}") } else { run[0].to_string() };
    format!("[{}]", bits.chunk_by(|a, b| *a == b + 1).map(range).collect::<Vec<_>>().join(", "))
}

fn suggestions(coverage: &Coverage, path: &Path) -> String {
    let holes = coverage.items.iter().filter(|item| item.is_hole()).count();
    let closed = coverage.items.iter().filter(|item| item.suggestion.is_some()).count();
    let title = format!("The assertions in {} close {closed} of the {holes} holes", path.display());
    let owner = |path: &str| if path.is_empty() { coverage.top.clone() } else { path.into() };
    match closed {
        0 if holes == 0 => String::new(),
        0 => printable(&title) + ".\n",
        _ => listing(
            &(title + ". Is each what the design should do?"),
            coverage.suggestions.iter().map(|it| [owner(&it.instance), it.text.clone()]).collect(),
        ),
    }
}

fn listing(title: &str, rows: Vec<[String; 2]>) -> String {
    let shown: Vec<[String; 2]> =
        rows.iter().take(MOST_LINES).map(|row| row.each_ref().map(|it| printable(it))).collect();
    let Some(width) = shown.iter().map(|row| row[0].chars().count()).max() else { return String::new() };
    let lines: String = shown.iter().map(|[first, second]| format!("  {first:width$}  {second}\n")).collect();
    format!("{}\n{lines}{}", printable(title), and_more(rows.len() - shown.len()))
}

fn and_more(count: usize) -> String {
    if count == 0 { String::new() } else { format!("  and {count} more, which --json and --html list\n") }
}
