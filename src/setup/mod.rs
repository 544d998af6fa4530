//! What the user says of a design's environment, from flags, `lor.yaml`, the library or a Tcl script.

pub mod config;

use crate::base::{Error, Result};
use wildmatch::WildMatch;

/// The ratio of two clocks, and the length of a reset, at most.
pub const MAX_TICKS: u32 = 1 << 30;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setup {
    pub clocks: Vec<Clock>,
    /// With no `clocks`: whether the inputs and the undriven nets that clock something are all one clock.
    pub infers_clock: bool,
    /// Whether every clock has two levels, and may take any number of steps at each or stop.
    pub multiclock: bool,
    /// Each is `signal` or `!signal`: active until each clock has ticked `reset_steps` times, or once if that is 0.
    pub resets: Vec<Given>,
    pub reset_steps: usize,
    /// Whether a reset is free afterwards, and not inactive.
    pub reset_again: bool,
    /// Whether a cycle of the reset counts only once every clock has had its own, so that a value can cross to any.
    pub resets_in_rounds: bool,
    /// Modules whose outputs are free.
    pub blackboxes: Vec<String>,
    /// Signals that are taken from their drivers, and are free.
    pub cuts: Vec<Given>,
    pub statements: Vec<Statement>,
    /// Assertions, assumptions and covers that do not count.
    pub disabled: Vec<Given>,
    /// Assertions that are assumed.
    pub assumed: Vec<Given>,
    /// Registers and memories that leave the reset with any value.
    pub free_resets: Vec<Given>,
    /// Whether each output has an assertion that it is never unknown after the reset.
    pub known_outputs: bool,
}

/// A name, a glob or some SystemVerilog, and where the user wrote it.
#[derive(Clone, Debug, PartialEq)]
pub struct Given {
    pub text: String,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    Flag(&'static str),
    Line(String, usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Clock {
    pub name: Given,
    pub follows: Option<Ratio>,
    /// The inputs that change only just after its rising edge. One that clocks something is then no clock of its own.
    pub inputs: Vec<Given>,
    /// Whether its inputs change after its falling edge too.
    pub both_edges: bool,
}

/// A clock rises with every `every`-th rising edge of the clock `of`.
#[derive(Clone, Debug, PartialEq)]
pub struct Ratio {
    pub of: String,
    pub every: u32,
    /// How many of those edges pass before its first. With none, any number below `every` do.
    pub phase: Option<u32>,
    /// With this, each period is any number of those edges from this one to `every`.
    pub least: Option<u32>,
}

/// A concurrent statement at the end of the top module.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub keyword: Keyword,
    /// An identifier, or any word for an escaped one.
    pub label: String,
    pub property: Given,
    /// With one, it does not have the module's default clocking and `disable iff`.
    pub period: Option<Period>,
}

/// When the attempts of an assumption begin. Those of an assertion or a cover begin after the reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Period {
    Always,
    DuringReset,
    AfterReset,
    /// At so many ticks after the reset.
    First(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Assume,
    Assert,
    Cover,
}

impl Keyword {
    pub fn word(self) -> &'static str {
        match self {
            Self::Assume => "assume",
            Self::Assert => "assert",
            Self::Cover => "cover",
        }
    }
}

impl Given {
    pub fn flag(flag: &'static str, text: &str) -> Self {
        Self { text: text.trim().into(), origin: Origin::Flag(flag) }
    }

    /// Other text from the same place.
    pub fn with(&self, text: &str) -> Self {
        Self { text: text.trim().into(), origin: self.origin.clone() }
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        match &self.origin {
            Origin::Flag(flag) => Error::new(format!("{flag}: {cause}")),
            Origin::Line(file, line) => Error::new(cause.to_string()).in_file(file).at_line(*line),
        }
    }

    /// The error for a name that fits none of `known`, with the nearest that there is.
    pub fn unknown(&self, what: &str, known: impl IntoIterator<Item = impl AsRef<str>>) -> Error {
        let advice = match crate::base::yaml::nearest(&self.text, known) {
            Some(nearest) => format!("; the nearest is `{}`", nearest.as_ref()),
            None => ": the design has none".into(),
        };
        self.error(format_args!("no {what} matches `{}`{advice}", self.text))
    }

    pub fn place(&self) -> String {
        match &self.origin {
            Origin::Flag(flag) => (*flag).into(),
            Origin::Line(file, line) => format!("{file}:{line}"),
        }
    }

    pub fn is_glob(&self) -> bool {
        self.text.contains(['*', '?'])
    }

    /// Whether one of the dotted parts of this path or glob can stand for the identifier `name`.
    pub fn may_name(&self, name: &str) -> bool {
        let mut parts = self.text.trim_start_matches(['!', '~', ' ']).split('.');
        parts.any(|part| {
            let part = part.split('[').next().unwrap_or(part);
            match part.rsplit_once('*') {
                // A star stands for dots too.
                Some((_, end)) => WildMatch::new(&format!("*{end}")).matches(name),
                None => part == name || (part.contains('?') && WildMatch::new(part).matches(name)),
            }
        })
    }

    /// Of a reset: its signal, and whether it is active high.
    pub fn level(&self) -> (Self, bool) {
        let inverted = self.text.strip_prefix(['!', '~']);
        (self.with(inverted.unwrap_or(&self.text)), inverted.is_none())
    }
}

impl Clock {
    pub fn named(name: Given) -> Self {
        Self { name, follows: None, inputs: Vec::new(), both_edges: false }
    }

    /// Reads `NAME`, `NAME=OTHER` or `NAME=OTHER/N`.
    pub fn parse(given: &Given) -> Result<Self> {
        let Some((name, rest)) = given.text.split_once('=') else { return Ok(Self::named(given.clone())) };
        let (of, every) = rest.rsplit_once('/').unwrap_or((rest, "1"));
        let every = every.trim().parse().ok().filter(|every| (1..=MAX_TICKS).contains(every));
        let every = every.ok_or_else(|| {
            given.error(format_args!(
                "expected NAME=OTHER/N with N from 1 to {MAX_TICKS}, found `{}`",
                given.text
            ))
        })?;
        let follows = Some(Ratio { of: of.trim().into(), every, phase: None, least: None });
        Ok(Self { follows, ..Self::named(given.with(name)) })
    }
}

impl Setup {
    /// Adds `label: property`, or a property with no label.
    pub fn add_statement(&mut self, keyword: Keyword, given: &Given) {
        let is_word = |label: &str| label.trim().chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
        let labelled = given
            .text
            .split_once(':')
            .filter(|(label, rest)| !label.is_empty() && is_word(label) && !rest.starts_with(':'));
        let number = self.statements.iter().filter(|it| it.keyword == keyword).count() + 1;
        let (label, property) = match labelled {
            Some((label, property)) => (label.trim().into(), given.with(property)),
            None => (format!("added_{}_{number}", keyword.word()), given.clone()),
        };
        self.statements.push(Statement { keyword, label, property, period: None });
    }

    /// Whether a run starts in a reset: one of some signals, or one that only assumptions describe.
    pub fn has_reset(&self) -> bool {
        !self.resets.is_empty() || self.statements.iter().any(|it| it.period == Some(Period::DuringReset))
    }

    /// The signals that are taken from their drivers.
    pub fn severed(&self) -> impl Iterator<Item = &Given> {
        self.cuts.iter().chain(&self.resets)
    }

    /// Some part that only a design with its names can take, if there is one.
    pub fn needs_sources(&self) -> Option<&Given> {
        let lists = [&self.cuts, &self.disabled, &self.assumed, &self.free_resets];
        let clocks = self.clocks.iter().map(|clock| &clock.name);
        clocks.chain(lists.into_iter().flatten()).chain(self.statements.iter().map(|it| &it.property)).next()
    }
}
