//! The source of a property: the lines around it, and its statement.

use crate::base::text;
use crate::base::tuning::regress::{EXCERPT_COLUMNS, EXCERPT_CONTEXT, EXCERPT_LINES, STATEMENT_LETTERS};
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::cell::OnceCell;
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
    files: FxHashMap<String, File>,
}

struct File {
    text: String,
    /// Where each line starts.
    starts: Vec<usize>,
    /// `text`, with blanks for its comments.
    code: OnceCell<Vec<u8>>,
}

/// A line and a column, both from 1. The column is 0 where it is not known.
type Point = (usize, usize);

impl Sources {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, files: FxHashMap::default() }
    }

    /// `range` is such as `timer.sv:22.15-22.57`.
    pub fn excerpt(&mut self, range: &str) -> Option<Excerpt> {
        let (file, (from, _), (to, _)) = self.locate(range)?;
        let to = to.clamp(from, from + EXCERPT_LINES - 1);
        let first = from.saturating_sub(EXCERPT_CONTEXT).max(1);
        let lines = file.text[file.starts[first - 1]..].lines().take(to + EXCERPT_CONTEXT + 1 - first);
        let lines = lines.map(|line| line.chars().take(EXCERPT_COLUMNS).collect()).collect();
        Some(Excerpt { first, marked: (from, to), lines })
    }

    /// The code in `range`, and that between it and the last semicolon, with no comments and single blanks.
    pub fn statement(&mut self, range: &str) -> Option<(String, String)> {
        let (file, from, to) = self.locate(range)?;
        let code = file.code.get_or_init(|| without_comments(&file.text));
        let start_of = |line: usize| file.starts.get(line.saturating_sub(1)).copied().unwrap_or(code.len());
        let offset = |(line, column): Point| {
            start_of(line).saturating_add(column.saturating_sub(1)).min(start_of(line.saturating_add(1)))
        };
        let start = offset(from);
        let end = if to > from { offset(to) } else { start_of(from.0 + 1) };
        let words =
            |bytes: &[u8]| String::from_utf8_lossy(bytes).split_whitespace().collect::<Vec<_>>().join(" ");
        let before = words(code[..start].rsplit(|&byte| byte == b';').next().unwrap_or_default());
        let skipped = before.chars().count().saturating_sub(STATEMENT_LETTERS);
        let statement = words(&code[start..end.max(start)]).chars().take(STATEMENT_LETTERS).collect();
        Some((statement, before.chars().skip(skipped).collect()))
    }

    /// Yosys joins several ranges with bars. The first that is in a file counts.
    fn locate(&mut self, ranges: &str) -> Option<(&File, Point, Point)> {
        let (name, from, to) = [ranges].into_iter().chain(ranges.split('|')).find_map(|range| {
            let (name, span) = range.rsplit_once(':')?;
            let (from, to) = span.split_once('-').unwrap_or((span, span));
            let (from, to) = (point(from)?, point(to)?);
            let file = self.files.entry(name.into()).or_insert_with(|| File::read(&self.folder.join(name)));
            (1..=file.starts.len()).contains(&from.0).then_some((name, from, to))
        })?;
        Some((&self.files[name], from, to))
    }
}

fn point(place: &str) -> Option<Point> {
    let (line, column) = place.split_once('.').unwrap_or((place, "0"));
    Some((line.parse().ok()?, column.parse().ok()?))
}

impl File {
    /// A pipe or a device has no lines: reading one could block.
    fn read(path: &Path) -> Self {
        let text = path.is_file().then(|| text::read(path).ok()).flatten().unwrap_or_default();
        let ends = text.match_indices('\n').map(|(end, _)| end + 1);
        let starts = [0].into_iter().chain(ends).filter(|&start| start < text.len()).collect();
        Self { text, starts, code: OnceCell::new() }
    }
}

fn without_comments(text: &str) -> Vec<u8> {
    let (mut code, mut at) = (text.as_bytes().to_vec(), 0);
    while let Some(found) = text[at..].find(['/', '"']) {
        let (start, rest) = (at + found, &text[at + found..]);
        let comment = match rest.as_bytes() {
            [b'/', b'/', ..] => Some(rest.find('\n').unwrap_or(rest.len())),
            [b'/', b'*', ..] => Some(rest[2..].find("*/").map_or(rest.len(), |end| end + 4)),
            _ => None,
        };
        code[start..start + comment.unwrap_or(0)].fill(b' ');
        let string = rest.strip_prefix('"').and_then(|rest| rest.find(['"', '\n'])).map(|end| end + 2);
        at = start + comment.or(string).unwrap_or(1);
    }
    code
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    #[test]
    fn a_statement_has_no_comments_and_knows_its_guard() {
        let folder = tempfile::tempdir().unwrap();
        let text = "x = \"//\"; if (a) // b; é\n  assert (c /* d */\n  && e); f;\n";
        fs::write(folder.path().join("a.sv"), text).unwrap();
        let mut sources = Sources::new(folder.path().into());
        assert_eq!(sources.statement("a.sv:2.3-3.8"), Some(("assert (c && e)".into(), "if (a)".into())));
        assert_eq!(sources.statement("a.sv:3").unwrap().0, "&& e); f;");
        assert_eq!(sources.statement("a.sv:3.99-99.1").unwrap().0, "");
    }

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
