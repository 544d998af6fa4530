//! A suggestion before it is proved: a clause over conditions of one step and of the step before.

use super::names::{Level, Names};
use super::stage::Stage;
use super::terms::{Form, Term};
use crate::circuit::Signal;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Time {
    /// Its text is about the step before, and has no `$past`.
    Past,
    Now,
    /// Its text has `$past` in it.
    Both,
}

/// A condition that a suggestion may have.
#[derive(Clone)]
pub struct Atom {
    pub signal: Signal,
    /// That it holds, and that it does not. Neither needs parentheses beside `&&`.
    pub texts: [String; 2],
    pub time: Time,
    /// Whether it is about what the hole assigns, and so belongs on the right of an implication.
    pub is_effect: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Relations,
    /// It makes up for relaxing this hole.
    Pqe(usize),
}

#[derive(Clone)]
pub struct Candidate {
    /// An index into the list of all [`Names`].
    pub names: usize,
    /// What stands in `assert property (…)` after the clock and the reset, or with no clock, in `assert (…)`.
    pub text: String,
    /// 1 where it fails.
    pub fails: Signal,
    pub level: Level,
    pub origin: Origin,
}

impl Atom {
    /// `term` is one bit, and `signal` its value at `time`.
    pub fn new(term: &Term, signal: Signal, time: Time, is_effect: bool) -> Self {
        let text = if term.form == Form::Loose { term.tight() } else { term.text.clone() };
        Self { signal, texts: [text, term.negated()], time, is_effect }
    }

    pub fn negated(&self) -> Self {
        let [holds, fails] = self.texts.clone();
        Self { signal: !self.signal, texts: [fails, holds], ..*self }
    }
}

impl Candidate {
    /// That one of `clause` holds. The last effect is the conclusion, and the negations of the others lead to it.
    pub fn new(
        mut clause: Vec<Atom>,
        index: usize,
        names: &Names,
        origin: Origin,
        stage: &mut Stage,
    ) -> Option<Self> {
        let was_in_reset = stage.past(stage.in_reset);
        let looks_back = clause.iter().any(|atom| atom.time != Time::Now);
        clause.retain(|atom| atom.signal != was_in_reset);
        let follows_reset = clause.iter().any(|atom| atom.signal == !was_in_reset);
        let mut failure: Vec<Signal> =
            clause.iter().map(|atom| !atom.signal).chain([!stage.in_reset]).collect();
        if looks_back {
            names.clock?;
            failure.extend([stage.has_ticked(names), was_in_reset ^ !follows_reset]);
        }
        let last =
            (0..clause.len()).max_by_key(|&at| (clause[at].time != Time::Past, clause[at].is_effect))?;
        let conclusion = Some(clause.remove(last)).filter(|atom| atom.time != Time::Past)?.texts[0].clone();
        let conditions = |is_past: bool| {
            let atoms = clause.iter().filter(|atom| (atom.time == Time::Past) == is_past);
            atoms.map(|atom| atom.texts[1].as_str()).collect::<Vec<_>>().join(" && ")
        };
        let text = match (&*conditions(true), &*conditions(false)) {
            ("", "") if !looks_back => conclusion,
            ("", _) if names.clock.is_none() => {
                clause.iter().map(|atom| format!("{} || ", atom.texts[0])).collect::<String>() + &conclusion
            }
            ("", now) if !looks_back => format!("{now} |-> {conclusion}"),
            // No attempt begins during the reset, so this one must look back at it.
            (past, "") if follows_reset => format!("$past({past}) |-> {conclusion}"),
            (past, now) if follows_reset => format!("$past({past}) && {now} |-> {conclusion}"),
            ("", "") => format!("##1 {conclusion}"),
            (past, "") => format!("{past} |=> {conclusion}"),
            (past, now) => format!("{past} ##1 {now} |-> {conclusion}").trim_start().to_owned(),
        };
        let level = names.words_in(&text).map(|word| names.words[word].level).max()?;
        let fails = stage.circuit.aig.all(failure);
        (fails != Signal::FALSE).then_some(Self { names: index, text, fails, level, origin })
    }
}
