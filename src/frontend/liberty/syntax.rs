//! The syntax of Liberty: groups with arguments, which hold attributes and more groups.

use crate::base::{Error, Result, text};

/// No library nests half as deep.
const MAX_DEPTH: usize = 32;

/// Groups of timing and power, which are most of a file. Nothing of them is kept.
const PASSED_OVER: [&str; 4] = ["timing", "internal_power", "leakage_power", "test_cell"];

#[derive(Default)]
pub struct Group<'a> {
    pub kind: &'a str,
    pub arguments: Vec<&'a str>,
    pub line: usize,
    /// Each with its value, or the arguments of one such as `members (a, b)`.
    pub attributes: Vec<(&'a str, Vec<&'a str>)>,
    pub groups: Vec<Group<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    /// A name or a number, or a string without its quotes.
    Word(&'a str),
    Sign(char),
    End,
}

struct Parser<'a> {
    rest: &'a str,
    token: Token<'a>,
    /// Those of `token`, and of the one before it.
    line: usize,
    last_line: usize,
}

impl<'a> Group<'a> {
    pub fn values(&self, name: &str) -> Option<&[&'a str]> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|(_, values)| &values[..])
    }

    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.values(name)?.first().copied()
    }

    pub fn all<'g>(&'g self, kinds: &'g [&str]) -> impl Iterator<Item = &'g Group<'a>> {
        self.groups.iter().filter(move |group| kinds.contains(&group.kind))
    }
}

/// Gives a group that holds the libraries of `text`.
pub fn parse(text: &str) -> Result<Group<'_>> {
    let mut parser = Parser { rest: text, token: Token::End, line: 1, last_line: 1 };
    let mut file = Group::default();
    parser.advance().and_then(|_| parser.body(&mut file, 0)).map_err(|error| error.at_line(parser.line))?;
    Ok(file)
}

impl<'a> Parser<'a> {
    fn skip(&mut self, length: usize) -> &'a str {
        let (skipped, rest) = self.rest.split_at(length);
        (self.rest, self.line) = (rest, self.line + skipped.matches('\n').count());
        skipped
    }

    /// Gives the token that it leaves behind.
    fn advance(&mut self) -> Result<Token<'a>> {
        self.last_line = self.line;
        let next = loop {
            self.skip(
                self.rest.len()
                    - self.rest.trim_start_matches(|it: char| it.is_whitespace() || it == '\\').len(),
            );
            let end = |from: usize, mark: &str, what: &str| {
                self.rest[from..]
                    .find(mark)
                    .map(|at| at + from + mark.len())
                    .ok_or_else(|| Error::new(format!("{what} has no end")))
            };
            match self.rest.as_bytes() {
                [] => break Token::End,
                [b'/', b'*', ..] => drop(self.skip(end(2, "*/", "a comment")?)),
                [b'/', b'/', ..] => drop(self.skip(self.rest.find('\n').unwrap_or(self.rest.len()))),
                [b'"', ..] => break Token::Word(self.skip(end(1, "\"", "a string")?).trim_matches('"')),
                [sign @ (b'(' | b')' | b'{' | b'}' | b':' | b';' | b','), ..] => {
                    self.skip(1);
                    break Token::Sign(char::from(*sign));
                }
                _ => {
                    let mut is_in_brackets = false;
                    let ends = |it: char| {
                        is_in_brackets = it == '[' || (is_in_brackets && it != ']');
                        it.is_whitespace() || "(){};,\"".contains(it) || (it == ':' && !is_in_brackets)
                    };
                    break Token::Word(self.skip(self.rest.find(ends).unwrap_or(self.rest.len())));
                }
            }
        };
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn body(&mut self, group: &mut Group<'a>, depth: usize) -> Result<()> {
        loop {
            let line = self.line;
            let name = match self.advance()? {
                Token::Word(name) if depth < MAX_DEPTH => name,
                Token::Word(_) => return Err(Error::new("the groups are nested too deeply")),
                Token::Sign(';') => continue,
                Token::Sign('}') if depth > 0 => return Ok(()),
                Token::End if depth == 0 => return Ok(()),
                Token::End => {
                    return Err(Error::new(format!(
                        "the group `{}` of line {} has no end",
                        group.kind, group.line
                    )));
                }
                Token::Sign(sign) => {
                    return Err(Error::new(format!("`{sign}` stands where the name of an attribute must")));
                }
            };
            match self.advance()? {
                Token::Sign(':') => group.attributes.push((name, self.value()?)),
                Token::Sign('(') => {
                    let arguments = self.arguments()?;
                    if self.token != Token::Sign('{') {
                        group.attributes.push((name, arguments));
                        continue;
                    }
                    self.advance()?;
                    let mut inner = Group { kind: name, arguments, line, ..Group::default() };
                    self.body(&mut inner, depth + 1)?;
                    group.groups.extend((!PASSED_OVER.contains(&name)).then_some(inner));
                }
                _ => {
                    return Err(Error::new(format!(
                        "`{}` is followed by neither `:` nor `(`",
                        text::excerpt(name)
                    )));
                }
            }
        }
    }

    /// It ends with its line, even if its `;` is missing. One that has no quotes may be several words.
    fn value(&mut self) -> Result<Vec<&'a str>> {
        let mut words = Vec::new();
        while !matches!(self.token, Token::Sign(';' | '}') | Token::End)
            && (words.is_empty() || self.line == self.last_line)
        {
            words.push(match self.advance()? {
                Token::Word(word) => word,
                Token::Sign('(') => "(",
                Token::Sign(')') => ")",
                _ => ",",
            });
        }
        Ok(words)
    }

    fn arguments(&mut self) -> Result<Vec<&'a str>> {
        let mut words = Vec::new();
        loop {
            match self.advance()? {
                Token::Word(word) => words.push(word),
                Token::Sign(',' | ':') => {}
                Token::Sign(')') => return Ok(words),
                _ => return Err(Error::new("a `(` has no `)`")),
            }
        }
    }
}
