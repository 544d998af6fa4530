//! Finds the properties that a name, a glob or a regular expression of a script stands for.
//!
//! A name may have `TASK::` before it. With `:precondition1` behind it, it is that of the property's antecedent.

use super::session::Session;
use crate::base::Result;
use crate::frontend::scoreboard;
use crate::setup::{Given, Keyword};
use wildmatch::WildMatch;

const ANTECEDENT: &str = ":precondition1";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Found {
    pub task: usize,
    pub property: usize,
    pub is_antecedent: bool,
}

/// The other tool makes several covers of a property, and lor one antecedent.
fn with_one_antecedent(pattern: &str) -> String {
    let stem = pattern.trim_end_matches(|last: char| last.is_ascii_digit());
    let stem = [":precondition", ":witness"].iter().find_map(|kind| stem.strip_suffix(kind));
    stem.map_or(pattern.to_owned(), |stem| format!("{stem}{ANTECEDENT}"))
}

/// `path` without the scopes that one scoreboard has inside and another does not.
fn without_inner_scopes(path: &str) -> String {
    let is_inner = |part: &&str| {
        *part == "core" || part.strip_prefix("genblk").is_some_and(|it| it.parse::<u32>().is_ok())
    };
    path.split('.').filter(|part| !is_inner(part)).collect::<Vec<_>>().join(".")
}

impl Session<'_> {
    /// All that `patterns` match among the properties of one `kind`, or of any. A name that matches nothing is an
    /// error, and so is a glob or a regular expression if `must_match`.
    pub fn select(
        &mut self,
        patterns: &[Given],
        is_regexp: bool,
        task: usize,
        kind: Option<Keyword>,
        must_match: bool,
    ) -> Result<Vec<Found>> {
        // As a list, a regular expression would lose its backslashes.
        let words = |it: &Given| it.text.split_whitespace().map(|word| it.with(word)).collect::<Vec<_>>();
        let patterns =
            if is_regexp { patterns.iter().flat_map(words).collect() } else { self.elements(patterns)? };
        let mut all = Vec::new();
        for pattern in patterns {
            let candidates = self.candidates(&pattern, task, kind);
            let pattern = pattern.with(&with_one_antecedent(&pattern.text));
            let places = match is_regexp {
                true => self
                    .tcl
                    .search(&pattern, &candidates.iter().map(|it| it.0.as_str()).collect::<Vec<_>>())?,
                false => self.matches(&pattern, &candidates),
            };
            let what = kind.map_or("property", |kind| match kind {
                Keyword::Assert => "assertion",
                Keyword::Assume => "assumption",
                Keyword::Cover => "cover",
            });
            if places.is_empty() && (must_match || !(is_regexp || pattern.is_glob())) {
                return Err(pattern.unknown(what, candidates.iter().map(|it| &it.0)));
            }
            if places.is_empty() {
                self.warn(format!("{}: no {what} matches `{}`", pattern.place(), pattern.text));
            }
            all.extend(places.into_iter().map(|place| candidates[place].1));
        }
        all.sort_unstable();
        all.dedup();
        Ok(all)
    }

    /// The names that `pattern` is compared with.
    fn candidates(&self, pattern: &Given, current: usize, kind: Option<Keyword>) -> Vec<(String, Found)> {
        let (is_qualified, mut all) = (pattern.text.contains("::"), Vec::new());
        let tasks = self.state.tasks.iter().enumerate().filter(|&(task, _)| is_qualified || task == current);
        for (task, own) in tasks {
            let prefix = if is_qualified { format!("{}::", own.name) } else { String::new() };
            for (&property, member) in &own.members {
                let (name, keyword) =
                    (&self.state.properties[property].name, self.state.properties[property].keyword);
                let mut add = |suffix, is_antecedent| {
                    all.push((format!("{prefix}{name}{suffix}"), Found { task, property, is_antecedent }));
                };
                if kind.is_none_or(|kind| {
                    kind == keyword || (kind == Keyword::Assume && member.assumed.is_some())
                }) {
                    add("", false);
                }
                if keyword != Keyword::Cover && kind.is_none_or(|kind| kind == Keyword::Cover) {
                    add(ANTECEDENT, true);
                }
            }
        }
        all
    }

    fn matches(&self, pattern: &Given, candidates: &[(String, Found)]) -> Vec<usize> {
        let places = |is_match: &dyn Fn(&str, Found) -> bool| -> Vec<usize> {
            (0..candidates.len())
                .filter(|&place| is_match(&candidates[place].0, candidates[place].1))
                .collect()
        };
        let (glob, outer) =
            (WildMatch::new(&pattern.text), WildMatch::new(&without_inner_scopes(&pattern.text)));
        let found = places(&|name, found| {
            let source = self.state.properties[found.property].source.as_deref();
            glob.matches(name)
                || (source.is_some_and(|it| it.starts_with(scoreboard::FILE))
                    && outer.matches(&without_inner_scopes(name)))
        });
        // A plain name may lack that of the top module.
        match self.state.design.as_ref().filter(|_| found.is_empty() && !pattern.is_glob()) {
            Some(design) => {
                let name = pattern.text.rsplit_once("::").map_or(pattern.text.as_str(), |(_, name)| name);
                let task = &pattern.text[..pattern.text.len() - name.len()];
                let whole = format!("{task}{}.{name}", design.outline.top().name);
                places(&|name, _| name == whole)
            }
            None => found,
        }
    }
}
