//! Makes BTOR2 text fit for the reference parser, which wants single spaces and trusts its input.
//!
//! Three kinds of line are changed. An `init` is kept from the parser, which takes quadratic time over
//! them and refuses a value that is declared after its state. So are `justice` and `fair`, since it
//! allocates whatever count it reads. A `constd` becomes a `consth`, since the parser takes cubic time
//! over a decimal number.

use super::reference::Refusal;
use crate::base::text::excerpt;
use crate::base::{Error, Result};
use crate::frontend::limits::{MAX_ID, MAX_NODES, MAX_WIDTH};
use num_bigint::BigUint;
use rustc_hash::FxHashSet;

/// The most words before a comment: `id slice sort operand upper lower symbol`, and one too many.
const MAX_WORDS: usize = 8;

/// A line that is not blank and not a comment.
pub struct Statement<'a> {
    pub id: u32,
    pub line: usize,
    pub text: &'a str,
}

#[derive(Default)]
pub struct Normalised<'a> {
    pub statements: Vec<Statement<'a>>,
    /// Two lines for each statement. The second is blank, as the parser may read past the end of a
    /// line before it complains.
    for_parser: String,
    array_sorts: FxHashSet<u32>,
}

impl<'a> Statement<'a> {
    /// The line without its comment, and the comment. A `;` inside a name is part of the name.
    pub fn split(&self) -> (&'a str, &'a str) {
        let starts_comment = |&at: &usize| {
            let mut before = self.text[..at].chars().rev();
            before.find(|c| !c.is_ascii_digit() && *c != '-').is_none_or(char::is_whitespace)
        };
        match self.text.match_indices(';').map(|(at, _)| at).find(starts_comment) {
            Some(at) => (self.text[..at].trim_end(), self.text[at + 1..].trim()),
            None => (self.text, ""),
        }
    }

    pub fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.split().0.split_whitespace()
    }

    /// Places an error at this line, and quotes the line.
    pub fn blame(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(format!("{cause}, in `{}`", excerpt(self.split().0))).at_line(self.line)
    }
}

impl<'a> Normalised<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        let mut normalised = Self::default();
        let mut words = Vec::new();
        for (index, text) in text.lines().map(str::trim).enumerate() {
            if !text.is_empty() && !text.starts_with(';') {
                let mut statement = Statement { id: 0, line: index + 1, text };
                words.clear();
                words.extend(statement.words().take(MAX_WORDS));
                statement.id = normalised.add(&words).map_err(|cause| statement.blame(cause))?;
                normalised.statements.push(statement);
            }
        }
        if normalised.statements.is_empty() {
            return Err(Error::new("the file is empty: it has no BTOR2 line").at_line(1));
        }
        Ok(normalised)
    }

    pub fn last_id(&self) -> u32 {
        self.statements.last().map_or(0, |statement| statement.id)
    }

    pub fn for_parser(&self) -> &str {
        &self.for_parser
    }

    /// The parser's complaint, at the line of the user's file.
    pub fn explain(&self, refusal: &Refusal) -> Error {
        let statement = (refusal.line.saturating_sub(1) / 2).min(self.statements.len() - 1);
        let cause = match refusal.cause.as_str() {
            "argument id too large (undefined)" | "undefined argument id" => {
                "unknown id: no earlier line defines an operand"
            }
            "expected space after tag" | "expected space after sort id" | "expected space after id" => {
                "the line is cut short or malformed"
            }
            "unexpected white-space in symbol" => "too many operands, or a name with a space",
            cause if cause.starts_with("constant '") => "the constant does not match the width of its sort",
            cause if cause.starts_with("invalid tag") => "unknown operator",
            cause => cause,
        };
        self.statements[statement].blame(cause)
    }

    /// Checks one statement and passes it on. It gives the statement's id.
    fn add(&mut self, words: &[&str]) -> std::result::Result<u32, String> {
        let id = self.new_id(words[0])?;
        let is_array = |sort: &str| sort.parse().is_ok_and(|sort| self.array_sorts.contains(&sort));
        match words[1..] {
            ["sort", "bitvec", width, ..] if exceeds(width, MAX_WIDTH) => {
                return Err(format!("the width is past the limit of {MAX_WIDTH} bits"));
            }
            ["sort", "array", index, element, ..] if is_array(index) || is_array(element) => {
                return Err("arrays of arrays are not supported".to_string());
            }
            ["sort", "array", ..] => {
                self.array_sorts.insert(id);
                self.pass_on(words);
            }
            ["init" | "justice" | "fair", ..] => self.pass_on(&[]),
            ["constd", sort, decimal, ref rest @ ..] => {
                let magnitude = hexadecimal(decimal.strip_prefix('-').unwrap_or(decimal))?;
                self.pass_on(&[&[words[0], "consth", sort, &magnitude], rest].concat());
            }
            _ => self.pass_on(words),
        }
        Ok(id)
    }

    fn new_id(&self, word: &str) -> std::result::Result<u32, String> {
        if self.statements.len() >= MAX_NODES {
            return Err(format!("the model is past the limit of {MAX_NODES} lines"));
        }
        if exceeds(word, MAX_ID) {
            return Err(format!("the id is past the limit of {MAX_ID}"));
        }
        let last = self.last_id();
        match word.parse() {
            Ok(0) | Err(_) => Err("a BTOR2 line starts with a positive id".to_string()),
            Ok(id) if id <= last => Err(format!("ids must ascend, and the one before is {last}")),
            Ok(id) => Ok(id),
        }
    }

    fn pass_on(&mut self, words: &[&str]) {
        for (index, word) in words.iter().enumerate() {
            self.for_parser.extend((index > 0).then_some(' '));
            self.for_parser.push_str(word);
        }
        self.for_parser.push_str("\n\n");
    }
}

fn is_decimal(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `word` is a number above `limit`.
fn exceeds(word: &str, limit: u32) -> bool {
    is_decimal(word) && !word.parse().is_ok_and(|number: u32| number <= limit)
}

fn hexadecimal(decimal: &str) -> std::result::Result<String, String> {
    if decimal.len() > MAX_WIDTH as usize / 3 {
        return Err(format!("the constant is past the limit of {MAX_WIDTH} bits"));
    }
    match decimal.parse::<BigUint>() {
        Ok(number) if is_decimal(decimal) => Ok(number.to_str_radix(16)),
        _ => Err("`constd` needs a decimal number".to_string()),
    }
}
