//! Writes coverage as a tracefile of lcov.

use crate::evidence::coverage::{Coverage, Kind, Status, Subject};
use crate::frontend::place::Place;
use std::collections::BTreeMap;

#[derive(Default)]
struct File {
    /// By line: its assignments, and how many of them are checked.
    lines: BTreeMap<usize, (usize, usize)>,
    /// By line and column: whether every instance takes each kind of arm there.
    branches: BTreeMap<(usize, usize, String), bool>,
}

/// A line is hit only if each of its assignments is checked in every instance. What is waived is left out.
pub fn lcov(coverage: &Coverage) -> String {
    let mut files: BTreeMap<String, File> = BTreeMap::new();
    let items = coverage.items.iter().filter(|item| item.waiver.is_none());
    let items = items.map(|item| (&item.subject, item.status == Status::Checked));
    for (Subject { kind, source, name, .. }, is_hit) in
        items.chain(coverage.reached.iter().map(|it| (it, true)))
    {
        let Some(Place { file, line, column }) = Place::parse(source) else { continue };
        match kind {
            Kind::Assignment => {
                let (all, checked) = files.entry(file).or_default().lines.entry(line).or_default();
                (*all, *checked) = (*all + 1, *checked + usize::from(is_hit));
            }
            Kind::Branch => {
                *files
                    .entry(file)
                    .or_default()
                    .branches
                    .entry((line, column, name.clone()))
                    .or_insert(true) &= is_hit;
            }
            Kind::Clock | Kind::Register => {}
        }
    }
    files.iter().map(|(name, file)| file.record(name)).collect()
}

impl File {
    fn record(&self, name: &str) -> String {
        let mut text = format!("TN:\nSF:{}\n", name.replace(char::is_control, "?"));
        let branches: Vec<_> = self.branches.iter().map(|(place, &is_taken)| (place.0, is_taken)).collect();
        for (number, (line, is_taken)) in
            branches.chunk_by(|a, b| a.0 == b.0).flat_map(|it| it.iter().enumerate())
        {
            text += &format!("BRDA:{line},0,{number},{}\n", u8::from(*is_taken));
        }
        text += &format!("BRF:{}\nBRH:{}\n", branches.len(), branches.iter().filter(|it| it.1).count());
        for (line, &(all, checked)) in &self.lines {
            text += &format!("DA:{line},{}\n", if checked == all { checked } else { 0 });
        }
        let hit = self.lines.values().filter(|(all, checked)| all == checked).count();
        text + &format!("LF:{}\nLH:{hit}\nend_of_record\n", self.lines.len())
    }
}
