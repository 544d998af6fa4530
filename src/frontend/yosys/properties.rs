//! Gives each property the user's name for its file, and a name of its own if it has no label.

use super::lexer::skip_blanks;
use super::staging::Stage;
use crate::model::Model;
use std::collections::HashSet;

/// How `elaborate.ys` starts the labels that it hands out.
const UNLABELLED: &str = "_unlabelled_";

/// An unlabelled property is named by its instance, its `kind` and its line: `rx.assert_12`.
pub fn describe(model: &mut Model, stage: &Stage, kind: &str) {
    let mut taken: HashSet<_> = model.properties.iter().map(|property| property.name.clone()).collect();
    for property in &mut model.properties {
        let place = property.source.as_deref().and_then(|source| Place::parse(source, stage));
        property.source = match &place {
            Some(Place { file, line, column, end }) => Some(format!("{file}:{line}.{column}-{end}")),
            None => property.source.as_deref().map(|source| stage.in_users_names(source)),
        };
        if let Some((instance, _)) = property.name.rsplit_once(UNLABELLED) {
            let stem = format!("{instance}{kind}_{}", place.map_or(0, |place| place.line));
            let mut name = stem.clone();
            for count in 2.. {
                if taken.insert(name.clone()) {
                    break;
                }
                name = format!("{stem}_{count}");
            }
            property.name = name;
        }
    }
}

struct Place {
    file: String,
    line: usize,
    column: usize,
    end: String,
}

impl Place {
    /// Reads `file:line.column-end`. Yosys 0.23 starts the range where the token before it ended,
    /// which may be lines earlier.
    fn parse(source: &str, stage: &Stage) -> Option<Self> {
        let (file, range) = source.split_once(':')?;
        let (start, end) = range.split_once('-')?;
        let (line, column) = start.split_once('.')?;
        let copy = stage.original(file)?;
        let (mut line, mut column): (usize, usize) = (line.parse().ok()?, column.parse().ok()?);
        let line_start: usize =
            copy.text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
        if let Some(rest) = copy.text.get(line_start + column.saturating_sub(1)..) {
            for skipped in rest[..skip_blanks(rest, 0)].bytes() {
                (line, column) = if skipped == b'\n' { (line + 1, 1) } else { (line, column + 1) };
            }
        }
        Some(Self { file: copy.shown.clone(), line, column, end: end.to_owned() })
    }
}
