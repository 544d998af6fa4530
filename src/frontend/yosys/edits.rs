//! A Verilog text as tokens, and edits to it that leave every line its number.

use super::lexer::tokens;
use std::ops::Range;

/// What was put into one file: at a line and a column from 1, so many bytes.
pub type Insertions = Vec<(usize, usize, usize)>;

pub struct Edits<'a> {
    text: &'a str,
    pub tokens: Vec<Range<usize>>,
    /// Ranges of the text, and what replaces each.
    edits: Vec<(Range<usize>, String)>,
}

impl<'a> Edits<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, tokens: tokens(text).collect(), edits: Vec::new() }
    }

    /// Empty before the first token and after the last.
    pub fn word(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |range| &self.text[range.clone()])
    }

    /// The text of some tokens on one line, without comments.
    pub fn spelling(&self, tokens: Range<usize>) -> String {
        let spaced = |at: usize| {
            let has_gap = self.tokens[at].end < self.tokens.get(at + 1).map_or(0, |next| next.start);
            [self.word(at), if has_gap { " " } else { "" }]
        };
        tokens.flat_map(spaced).collect()
    }

    pub fn line(&self, at: usize) -> usize {
        self.text[..self.tokens[at].start].matches('\n').count() + 1
    }

    pub fn insert_before(&mut self, at: usize, text: String) {
        self.edits.push((self.tokens[at].start..self.tokens[at].start, text));
    }

    pub fn insert_after(&mut self, at: usize, text: String) {
        self.edits.push((self.tokens[at].end..self.tokens[at].end, text));
    }

    pub fn blank(&mut self, at: usize) {
        self.edits.push((self.tokens[at].clone(), " ".repeat(self.tokens[at].len())));
    }

    /// Insertions at one place stay in the order in which they were made.
    pub fn apply(mut self) -> (String, Insertions) {
        self.edits.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut edited, mut insertions, mut copied) = (String::new(), Insertions::new(), 0);
        let (mut line, mut line_start) = (1, 0);
        for (range, new) in self.edits {
            let before = self.text.get(copied..range.start).unwrap_or_default();
            line += before.matches('\n').count();
            line_start = before.rfind('\n').map_or(line_start, |end| edited.len() + end + 1);
            edited += before;
            insertions.push((line, edited.len() - line_start + 1, new.len() - range.len()));
            edited += &new;
            copied = range.end;
        }
        (edited + &self.text[copied..], insertions)
    }
}
