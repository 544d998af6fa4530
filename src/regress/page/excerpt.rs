//! The lines of source around a property.

use crate::base::tuning::regress::{EXCERPT_COLUMNS, EXCERPT_CONTEXT, EXCERPT_LINES};
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::fs;
use std::path::{Path, PathBuf};

/// Lines count from 1.
#[derive(Debug, PartialEq, Serialize)]
pub struct Excerpt {
    /// The number of the first of `lines`.
    first: usize,
    /// The property's own first and last line.
    marked: (usize, usize),
    lines: Vec<String>,
}

/// The files of one design, each read once.
pub struct Sources {
    folder: PathBuf,
    files: FxHashMap<String, Vec<String>>,
}

impl Sources {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, files: FxHashMap::default() }
    }

    /// `range` is such as `timer.sv:22.15-22.57`. Yosys joins several with bars.
    pub fn excerpt(&mut self, range: &str) -> Option<Excerpt> {
        [range].into_iter().chain(range.split('|')).find_map(|range| self.lines_of(range))
    }

    fn lines_of(&mut self, range: &str) -> Option<Excerpt> {
        let (file, span) = range.rsplit_once(':')?;
        let (from, to) = span.split_once('-').unwrap_or((span, span));
        let line = |place: &str| place.split('.').next()?.parse::<usize>().ok();
        let lines = self.files.entry(file.into()).or_insert_with(|| read_lines(&self.folder.join(file)));
        let from = line(from).filter(|from| (1..=lines.len()).contains(from))?;
        let to = line(to)?.clamp(from, from + EXCERPT_LINES - 1);
        let first = from.saturating_sub(EXCERPT_CONTEXT).max(1);
        let lines = lines[first - 1..lines.len().min(to + EXCERPT_CONTEXT)].to_vec();
        Some(Excerpt { first, marked: (from, to), lines })
    }
}

/// A pipe or a device has no lines: reading one could block.
fn read_lines(path: &Path) -> Vec<String> {
    let bytes = path.is_file().then(|| fs::read(path).ok()).flatten().unwrap_or_default();
    String::from_utf8_lossy(&bytes).lines().map(|line| line.chars().take(EXCERPT_COLUMNS).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excerpt_stays_within_its_file() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a:b.sv"), "1\n2\n3\n4\n5\n6\n").unwrap();
        let mut sources = Sources::new(folder.path().into());
        let lines = ["2", "3", "4", "5", "6"].map(String::from).to_vec();
        assert_eq!(
            sources.excerpt("x.sv:1|a:b.sv:5.1-6.9"),
            Some(Excerpt { first: 2, marked: (5, 6), lines })
        );
        for nowhere in ["a:b.sv:0.0-0.0", "a:b.sv:7", "a:b.sv", "missing.sv:1", "/dev/zero:1"] {
            assert_eq!(sources.excerpt(nowhere), None);
        }
    }
}
