//! One call of a command, and its words sorted into options and operands.

use crate::base::{Error, Result, text};
use crate::setup::Given;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

pub struct Call {
    /// The name of the command, with the place of the call.
    pub command: Given,
    pub words: Vec<Given>,
    /// Tcl's current folder. It is empty if that is lor's.
    pub folder: PathBuf,
    /// Whether it stands at the prompt, and in no file.
    pub is_typed: bool,
}

/// The options of a command, with blanks between them. Each has a `=` for each value that it takes.
pub struct Syntax {
    pub options: &'static str,
    /// Those that can change no verdict, and that lor has no use for.
    pub idle: &'static str,
}

pub struct Words {
    command: Given,
    options: Vec<(&'static str, Vec<Given>)>,
    pub operands: Vec<Given>,
    /// The idle options that it has.
    pub idle: Vec<&'static str>,
}

/// What a command returns to Tcl.
pub enum Value {
    Text(String),
    List(Vec<String>),
}

impl Value {
    pub const NONE: Self = Self::Text(String::new());
}

impl Syntax {
    /// The whole name of an option.
    pub fn name_of(&self, word: &Given) -> Result<&'static str> {
        self.find(word, "this command").map(|option| option.0)
    }

    /// The option that `word` is, or is the start of; its number of values; and whether it is idle.
    fn find(&self, word: &Given, command: &str) -> Result<(&'static str, usize, bool)> {
        let of = |list: &'static str, is_idle| {
            list.split_whitespace()
                .map(move |it| (it.trim_end_matches('='), it.matches('=').count(), is_idle))
        };
        let all: Vec<_> = of(self.options, false).chain(of(self.idle, true)).collect();
        let started: Vec<_> = all.iter().filter(|it| it.0.starts_with(&word.text)).collect();
        match (started.iter().find(|it| it.0 == word.text), &started[..]) {
            (Some(&&option), _) | (None, &[&option]) => Ok(option),
            _ => {
                let known: Vec<&str> = of(self.options, false).map(|it| it.0).collect();
                let known = if known.is_empty() { "none".into() } else { known.join(" ") };
                Err(word
                    .error(format_args!("lor has no option `{}` of `{command}`. It has {known}", word.text)))
            }
        }
    }
}

fn is_option(word: &str) -> bool {
    word.strip_prefix('-').is_some_and(|name| {
        name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
    })
}

impl Call {
    pub fn parse(&self, syntax: &Syntax) -> Result<Words> {
        let (options, operands, idle) = Default::default();
        let (mut words, mut rest) =
            (Words { command: self.command.clone(), options, operands, idle }, self.words.iter());
        while let Some(word) = rest.next() {
            if !is_option(&word.text) {
                words.operands.extend((!word.text.is_empty()).then(|| word.clone()));
                continue;
            }
            let (name, count, is_idle) = syntax.find(word, &self.command.text)?;
            let values: Vec<Given> = rest.by_ref().take(count).cloned().collect();
            if values.len() < count || values.iter().any(|value| is_option(&value.text)) {
                return Err(word.error(format_args!("`{} {name}` lacks a value", self.command.text)));
            }
            if is_idle { words.idle.push(name) } else { words.options.push((name, values)) }
        }
        Ok(words)
    }
}

impl Words {
    pub fn has(&self, option: &str) -> bool {
        self.options.iter().any(|it| it.0 == option)
    }

    /// The values of each use of `option`, one after another.
    pub fn values(&self, option: &str) -> Vec<Given> {
        self.options.iter().filter(|it| it.0 == option).flat_map(|it| it.1.clone()).collect()
    }

    pub fn value(&self, option: &str) -> Result<Option<Given>> {
        let mut values = self.values(option);
        if values.len() > 1 {
            return Err(self.error(format_args!("has `{option}` twice")));
        }
        Ok(values.pop())
    }

    /// Refuses any option but those in `allowed`, which go with the `form` of the command.
    pub fn only(&self, form: &str, allowed: &str) -> Result<()> {
        let is_allowed = |name| name == form || allowed.split_whitespace().any(|it| it == name);
        match self.options.iter().find(|it| !is_allowed(it.0)) {
            Some((name, _)) => Err(self.error(format_args!("cannot have `{name}` with {form}"))),
            None => Ok(()),
        }
    }

    pub fn no_operands(&self) -> Result<()> {
        match self.operands.first() {
            Some(word) => Err(self.error(format_args!("has no use for `{}`", text::excerpt(&word.text)))),
            None => Ok(()),
        }
    }

    /// `predicate` goes on from the name of the command.
    pub fn error(&self, predicate: impl std::fmt::Display) -> Error {
        self.command.error(format_args!("`{}` {predicate}", self.command.text))
    }
}

pub fn number(word: &Given, range: RangeInclusive<u32>) -> Result<u32> {
    word.text.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
        word.error(format_args!(
            "expected a number from {} to {}, found `{}`",
            range.start(),
            range.end(),
            word.text
        ))
    })
}

/// Such as `90`, `90s`, `10m`, `2h` or `1d`. Zero is no limit.
pub fn time_limit(word: &Given) -> Result<Option<Duration>> {
    let units = [('s', 1.0), ('m', 60.0), ('h', 3600.0), ('d', 86400.0)];
    let text = word.text.to_lowercase();
    let scaled = units.iter().find_map(|&(unit, seconds)| Some((text.strip_suffix(unit)?, seconds)));
    let (count, seconds) = scaled.unwrap_or((&text, 1.0));
    let limit =
        count.trim().parse::<f64>().ok().and_then(|it| Duration::try_from_secs_f64(it * seconds).ok());
    let expected =
        || word.error(format_args!("expected a time such as 90s, 10m or 2h, found `{}`", word.text));
    Ok(Some(limit.ok_or_else(expected)?).filter(|limit| !limit.is_zero()))
}
