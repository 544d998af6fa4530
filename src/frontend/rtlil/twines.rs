//! Spells out the names that Yosys 0.71 writes as numbers, such as `$pub@1054`.
//!
//! The table is at the top of the file. Each entry is a text, or another entry with a text behind it.

use super::Value;
use super::tokens::Tokens;
use crate::base::{Error, Result};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// Far beyond any real name. It ends a ring of entries, and a chain that would take quadratic room.
const MAX_LINKS: usize = 1 << 10;

type Table = FxHashMap<u64, (Option<u64>, String)>;

/// The same design with plain names and no table, line for line.
pub fn spell_out(text: &str) -> Result<Cow<'_, str>> {
    let mut header = text.lines().map(str::trim).take_while(|line| !line.starts_with("module "));
    if !header.any(|line| line == "metadata") {
        return Ok(text.into());
    }
    let (mut table, mut depth, mut plain) = (Table::default(), 0, String::with_capacity(text.len()));
    for (line, number) in text.lines().zip(1..) {
        let mut tokens = Tokens(line);
        let at_line = |error: Error| error.at_line(number);
        match (tokens.word(), depth) {
            ("metadata", 0) | ("twines", 1) => depth += 1,
            ("end", 1..) => depth -= 1,
            (kind @ ("root" | "suffix"), 2) => {
                add_entry(&mut table, kind == "suffix", tokens).map_err(at_line)?
            }
            (_, 0) => spell_line(&table, line, &mut plain).map_err(at_line)?,
            _ => return Err(at_line(Tokens(line).unexpected("a table of names"))),
        }
        plain.push('\n');
    }
    Ok(plain.into())
}

fn add_entry(table: &mut Table, has_parent: bool, mut tokens: Tokens) -> Result<()> {
    let (number, parent) = (tokens.integer()?, has_parent.then(|| tokens.integer()).transpose()?);
    let Value::Text(text) = tokens.value()? else { return Err(tokens.unexpected("a string")) };
    table.insert(number, (parent, text));
    tokens.end()
}

fn spell_line(table: &Table, line: &str, plain: &mut String) -> Result<()> {
    let mut tokens = Tokens(line);
    while let Some(first) = tokens.peek() {
        if first == '"' {
            plain.push_str(tokens.0);
            break;
        }
        match tokens.word() {
            word if word.starts_with("$pub@") => *plain += &format!("\\{}", name(table, word)?),
            word if word.starts_with("$priv@") => *plain += &name(table, word)?,
            word => plain.push_str(word),
        }
        plain.push(' ');
    }
    Ok(())
}

fn name(table: &Table, word: &str) -> Result<String> {
    let (mut next, mut parts) = (word.split_once('@').and_then(|parts| parts.1.parse().ok()), Vec::new());
    while let Some((parent, text)) = next.and_then(|it| table.get(&it)).filter(|_| parts.len() < MAX_LINKS) {
        parts.push(text.as_str());
        if parent.is_none() {
            return Ok(parts.into_iter().rev().collect());
        }
        next = *parent;
    }
    Err(Error::new(format!("the name {word} is not in the table")))
}
