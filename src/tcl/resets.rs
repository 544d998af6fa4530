//! `reset`. Each of its expressions is true at first, and false for ever after.

use super::session::Session;
use super::words::{Call, Syntax, Value};
use crate::base::Result;
use crate::setup::Given;

const RESET: Syntax = Syntax { options: "-expression -none -clear", idle: "" };

/// The ticks of each of several clocks under `assume -reset`, unless the user gives a number. A script that drives
/// its own resets counts on them to have passed through the synchronisers before its first cycle.
pub const CROSSING_TICKS: usize = 8;

/// The other tool's own name for the time of the reset, which says nothing of the design.
const FORMAL_RESET: &str = ":global_formal_reset";

impl Session<'_> {
    pub fn reset(&mut self, call: &Call) -> Result<Value> {
        let (words, _) = self.parse_with_design(call, &RESET)?;
        if (words.has("-none") || words.has("-clear")) != words.operands.is_empty() {
            return Err(words.error("takes either expressions or `-none`"));
        }
        self.state.resets.clear();
        for word in words.operands.iter().filter(|word| word.text != FORMAL_RESET) {
            // `{!a !b}` is two resets, and `{!a && !b}` is one.
            let several =
                word.text.split_whitespace().map(|part| word.with(part.trim_matches(['{', '}', ','])));
            match several.map(|part| level(&part)).collect::<Option<Vec<_>>>() {
                Some(levels) => self.state.resets.extend(levels),
                None => self.state.resets.push(word.clone()),
            }
        }
        self.validate(call, self.state.current)
    }
}

/// `signal` or `!signal`, if `expression` says no more than one of those.
pub fn level(expression: &Given) -> Option<Given> {
    let (mut text, mut is_high) = (expression.text.as_str(), true);
    while let Some(inner) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        text = inner.trim();
    }
    if let Some((signal, value)) = text.split_once("==") {
        let bit = value.trim().trim_start_matches("1'b").trim_start_matches('\'');
        (text, is_high) = (signal.trim(), ["0", "1"].iter().position(|&it| it == bit)? == 1);
    } else if let Some(inverted) = text.strip_prefix(['!', '~']).map(str::trim) {
        (text, is_high) =
            (inverted.strip_prefix('(').and_then(|it| it.strip_suffix(')')).unwrap_or(inverted), false);
    }
    let is_path = text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && text.chars().all(|it| it.is_ascii_alphanumeric() || "_$.[]".contains(it));
    is_path.then(|| expression.with(&format!("{}{text}", if is_high { "" } else { "!" })))
}

/// The levels that `expression` asks for, if it is no more than a conjunction of some.
pub fn levels(expression: &Given) -> Option<Vec<Given>> {
    expression.text.split("&&").map(|part| level(&expression.with(part))).collect()
}
