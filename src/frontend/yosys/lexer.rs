//! As much of Verilog's lexical structure as it takes to find file names and the start of a statement.

use std::ops::Range;

/// A string literal, without its quotes.
#[derive(Debug, PartialEq, Eq)]
pub struct Literal<'a> {
    pub range: Range<usize>,
    /// The word before it, such as `` `include `` or `$readmemh`. An opening bracket may lie between.
    pub after: &'a str,
}

pub fn string_literals(text: &str) -> Vec<Literal<'_>> {
    let mut literals = Vec::new();
    let mut after = "";
    for range in tokens(text) {
        let token = &text[range.clone()];
        if token.len() > 2 && token.starts_with('"') && token.ends_with('"') {
            literals.push(Literal { range: range.start + 1..range.end - 1, after });
        }
        if token != "(" {
            after = token;
        }
    }
    literals
}

/// Words, strings, and single marks.
pub fn tokens(text: &str) -> impl Iterator<Item = Range<usize>> {
    let after = |end: usize| {
        let start = skip_blanks(text, end);
        (start < text.len()).then(|| start..start + token_length(&text[start..]))
    };
    std::iter::successors(after(0), move |token| after(token.end))
}

/// The first offset from `at` on that is neither white space nor in a comment.
pub fn skip_blanks(text: &str, mut at: usize) -> usize {
    loop {
        let rest = text[at..].trim_start();
        at = text.len() - rest.len();
        let close = match rest.get(..2) {
            Some("//") => "\n",
            Some("/*") => "*/",
            _ => return at,
        };
        at += rest[2..].find(close).map_or(rest.len(), |end| 2 + end + close.len());
    }
}

/// A macro ends with the first line that does not end in a backslash.
pub fn end_of_macro(text: &str, start: usize) -> usize {
    let mut ends = text[start..].match_indices('\n').map(|(at, _)| start + at);
    ends.find(|&end| !text[..end].trim_end_matches('\r').ends_with('\\')).unwrap_or(text.len())
}

pub fn is_identifier(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && word.chars().all(is_word_part)
}

fn is_word_part(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_' || letter == '$'
}

fn token_length(text: &str) -> usize {
    let end = match text.chars().next() {
        Some('"') => string_length(text),
        Some('\\') => text.find(char::is_whitespace),
        Some(first) if first == '`' || is_word_part(first) => {
            text[1..].find(|letter| !is_word_part(letter)).map(|end| end + 1)
        }
        other => other.map(char::len_utf8),
    };
    end.unwrap_or(text.len())
}

fn string_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    for (at, letter) in text.char_indices().skip(1) {
        match letter {
            '"' | '\n' if !escaped => return Some(at + 1),
            _ => escaped = letter == '\\' && !escaped,
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_are_found_outside_comments_and_escaped_names() {
        let text = "// \"no\"\n`include /* \"no\" */ \"a b.vh\"\nwire \\x\"y ; $readmemh ( \"ü\\\".hex\", m); \"open";
        let found: Vec<_> = string_literals(text).into_iter().map(|it| (it.after, &text[it.range])).collect();
        assert_eq!(found, [("`include", "a b.vh"), ("$readmemh", "ü\\\".hex")]);
    }
}
