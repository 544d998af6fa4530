//! `report` and `visualize`: the state of the tasks as a table, and one property's trace.

use super::queries::Entry;
use super::session::Session;
use super::words::{Call, Syntax, Value, Words};
use crate::base::{Result, output};
use crate::evidence::outcome::{Outcome, Status};
use crate::evidence::waveform::waveform;
use crate::setup::{Given, Keyword};
use std::collections::BTreeMap;

const REPORT: Syntax = Syntax {
    options: "-all -task= -property= -regexp -summary -results -detailed -csv -file= -force",
    idle: "-include_type",
};

const VISUALIZE: Syntax =
    Syntax { options: "-property= -violation -vcd= -save -force", idle: "-new_window -bg" };

const COLUMNS: [&str; 6] = ["name", "type", "status", "engine", "trace_length", "source"];

fn cells(entry: &Entry) -> [String; 6] {
    let mut cells = COLUMNS.map(|key| entry.field(key).unwrap_or_default());
    cells[0] = format!("{}::{}", entry.task, entry.name);
    cells
}

fn csv(rows: &[[String; 6]]) -> String {
    let cell = |text: &String| match text.contains([',', '"', '\n']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text.clone(),
    };
    rows.iter().map(|row| row.each_ref().map(cell).join(",") + "\n").collect()
}

fn table(rows: &[[String; 6]]) -> String {
    let widths: [usize; 6] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; 6]| {
        let padded: String = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        format!("{}\n", padded.trim_end())
    };
    rows.iter().map(line).collect()
}

/// Such as `assertions: 3 (1 cex, 2 proven)`.
fn summary(entries: &[Entry]) -> String {
    let line = |(keyword, title)| {
        let mut counts = BTreeMap::<_, usize>::new();
        entries
            .iter()
            .filter(|it| it.keyword == keyword)
            .for_each(|it| *counts.entry(it.status()).or_default() += 1);
        let parts: Vec<String> = counts.iter().map(|(status, count)| format!("{count} {status}")).collect();
        let parts = if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) };
        format!("{title}: {}{parts}\n", counts.values().sum::<usize>())
    };
    [(Keyword::Assert, "assertions"), (Keyword::Cover, "covers")].map(line).concat()
}

pub fn write(call: &Call, words: &Words, file: &Given, bytes: &[u8]) -> Result<Value> {
    let path = call.folder.join(&file.text);
    if path.is_file() && !words.has("-force") {
        return Err(words.error(format_args!("would overwrite {}: give `-force`", path.display())));
    }
    output::write(&path, bytes).map(|()| Value::NONE)
}

impl Session<'_> {
    pub fn report(&mut self, call: &Call) -> Result<Value> {
        let (words, design) = self.parse_with_design(call, &REPORT)?;
        words.no_operands()?;
        let named = self.elements(&words.values("-task"))?;
        let mut tasks = named.iter().map(|name| self.find_task(name)).collect::<Result<Vec<_>>>()?;
        let home = tasks.first().copied().unwrap_or(self.state.current);
        let chosen = self.select(&words.values("-property"), words.has("-regexp"), home, None, true)?;
        if tasks.is_empty() {
            tasks.extend(0..self.state.tasks.len());
        }
        let mut entries = Vec::new();
        for task in tasks {
            let is_chosen =
                |id| chosen.is_empty() || chosen.iter().any(|it| (it.task, it.property) == (task, id));
            let own = self.entries(&design, task).into_iter().filter(|(id, _)| is_chosen(*id)).map(|it| it.1);
            entries.extend(own.filter(|entry| entry.is_enabled && entry.keyword != Keyword::Assume));
        }
        let rows: Vec<_> = [COLUMNS.map(String::from)].into_iter().chain(entries.iter().map(cells)).collect();
        let text = match (
            words.has("-csv"),
            words.has("-summary") && !words.has("-results") && !words.has("-detailed"),
        ) {
            (true, _) => csv(&rows),
            (_, true) => summary(&entries),
            _ => table(&rows) + &summary(&entries),
        };
        match words.value("-file")? {
            Some(file) => write(call, &words, &file, text.as_bytes()),
            None => self.host.print(&text).map(|()| Value::NONE),
        }
    }

    pub fn visualize(&mut self, call: &Call) -> Result<Value> {
        let (words, design) = self.parse_with_design(call, &VISUALIZE)?;
        words.no_operands()?;
        let mut found = self.select(&words.values("-property"), false, self.state.current, None, true)?;
        found.retain(|found| !found.is_antecedent);
        let [found] = found[..] else {
            return Err(words.error("needs `-property` with the name of one property"));
        };
        let entries = self.entries(&design, found.task);
        let entry = &entries[&found.property];
        let Some((row, Status::Failed { trace, .. })) = entry.row.map(|row| (row, &row.status)) else {
            return Err(words.error(format_args!(
                "has no trace of `{}`, which is {}",
                entry.name,
                entry.status()
            )));
        };
        let (run, index) = (&row.run, row.found.index);
        if let Some(file) = words.value("-vcd")? {
            return write(call, &words, &file, &waveform(&run.model, trace, &[index])?);
        }
        let failures = run.outcome.failures.iter().filter(|it| it.property == index).cloned().collect();
        let outcome =
            Outcome { properties: vec![(index, row.status.clone())], failures, ..Outcome::default() };
        let text = match outcome.failures.is_empty() {
            true => {
                format!("{} has a trace of {} steps: `-vcd FILE` writes it.\n", entry.name, trace.steps.len())
            }
            false => self.host.explain(&run.model, &outcome),
        };
        self.host.print(&text).map(|()| Value::NONE)
    }
}
