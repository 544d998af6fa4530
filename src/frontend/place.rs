//! A source range, as Yosys writes it: `file:line.column-line.column`.

use crate::base::Error;

/// Where a range starts.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl Place {
    /// Of several ranges that are joined by `|`, it takes the last that has a line.
    pub fn parse(source: &str) -> Option<Self> {
        let range = |source: &str| {
            let (file, range) = source.rsplit_once(':')?;
            let mut numbers = range.split(['.', '-']).map(str::parse);
            let (line, column) = (numbers.next()?.ok()?, numbers.next().unwrap_or(Ok(0)).ok()?);
            (line > 0).then(|| Self { file: file.to_owned(), line, column })
        };
        // A `|` that follows no number is part of a file's name.
        let bars = source.rmatch_indices('|').map(|(at, _)| at);
        let bars: Vec<usize> =
            bars.filter(|&at| source[..at].ends_with(|it: char| it.is_ascii_digit())).collect();
        let ends = std::iter::once(source.len()).chain(bars.iter().copied());
        let starts = bars.iter().map(|bar| bar + 1).chain([0]);
        starts.zip(ends).find_map(|(start, end)| range(&source[start..end]))
    }

    pub fn blame(&self, error: Error) -> Error {
        error.in_file(&self.file).at_line(self.line)
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}
