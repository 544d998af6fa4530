//! Applies the waivers of `lor.yaml` to the items.

use crate::base::{Result, text};
use crate::cuts::{Waiver, read_waivers};
use crate::evidence::coverage::{Coverage, Item, Status, Subject, word};
use crate::frontend::place::Place;
use std::path::Path;
use wildmatch::WildMatch;

#[derive(Default)]
pub struct Waivers(Vec<Waiver>);

/// Whether `pattern` matches the subject's file or its `file:line`, with or without the folders.
pub fn is_at(pattern: &WildMatch, subject: &Subject) -> bool {
    let Some(Place { file, line, .. }) = Place::parse(&subject.source) else { return false };
    let mut tails =
        [0].into_iter().chain(file.match_indices('/').map(|(at, _)| at + 1)).map(|at| &file[at..]);
    tails.any(|tail| pattern.matches(tail) || pattern.matches(&format!("{tail}:{line}")))
}

fn matches(waiver: &Waiver, item: &Item) -> bool {
    let subject = &item.subject;
    let fits = |patterns: &[WildMatch], text: &str| {
        patterns.is_empty() || patterns.iter().any(|it| it.matches(text))
    };
    let is_among =
        |words: &[&str], word: &dyn Fn() -> String| words.is_empty() || words.contains(&word().as_str());
    item.status != Status::Checked
        && fits(&waiver.instances, &subject.instance)
        && fits(&waiver.modules, &subject.module)
        && fits(&waiver.names, &subject.name)
        && (waiver.sources.is_empty() || waiver.sources.iter().any(|pattern| is_at(pattern, subject)))
        && is_among(&waiver.kinds, &|| word(subject.kind))
        && is_among(&waiver.statuses, &|| word(item.status))
}

impl Waivers {
    pub fn read(config: Option<&Path>) -> Result<Self> {
        let Some(path) = config else { return Ok(Self::default()) };
        read_waivers(&text::read(path)?, &text::name(path)).map(Self)
    }

    /// An item gets the reason of the first that matches. If the coverage `is_whole`, gives a warning for each that
    /// matches none.
    pub fn apply(&self, coverage: &mut Coverage, is_whole: bool) -> Vec<String> {
        for waiver in &self.0 {
            let mut has_matched = false;
            for item in coverage.items.iter_mut().filter(|item| matches(waiver, item)) {
                item.waiver.get_or_insert_with(|| waiver.reason.clone());
                has_matched = true;
            }
            coverage.unmatched_waivers.extend((!has_matched && is_whole).then(|| waiver.place.clone()));
        }
        let warning = |place| format!("{place}: this waiver matches nothing that needs one");
        coverage.unmatched_waivers.iter().map(warning).collect()
    }
}
