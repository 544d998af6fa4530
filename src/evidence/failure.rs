//! What a reader needs of a failure at a glance: the last values of the signals that the assertion reads.

use super::signals::Signals;
use super::witness::digits;
use crate::base::Result;
use crate::model::{Direction, Model, NodeId, Simulator, Sort, Trace, Value, is_added};
use num_bigint::BigUint;
use std::ops::RangeInclusive;

/// With names of some twenty characters, this many steps fit a terminal.
const STEPS_SHOWN: usize = 8;

/// A wider word is shown in hexadecimal.
const DECIMAL_BITS: u32 = 8;

pub struct Failure {
    /// The steps that are shown. The assertion fails on the values of the last.
    pub steps: RangeInclusive<usize>,
    /// Where the attempt that fails began, if the assertion spans several steps.
    pub attempt: Option<usize>,
    /// If the trace is a lasso: the step that follows the last one.
    pub loop_step: Option<usize>,
    /// Each signal's name, and its value at each of the steps.
    pub rows: Vec<(String, Vec<String>)>,
}

impl Failure {
    pub fn of(model: &Model, signals: &Signals, property: usize, trace: &Trace) -> Result<Self> {
        let details = &model.properties[property].details;
        let last =
            trace.steps.len().saturating_sub(1 + usize::from(details.delayed && trace.loop_step.is_none()));
        let steps = last.saturating_sub(STEPS_SHOWN - 1)..=last;
        let (read, mut simulator) = (signals.read_by(property), Simulator::new(model)?);
        let begins = details.attempt.as_ref().and_then(|name| signals.node(name));
        let mut failure = Self {
            steps,
            attempt: None,
            loop_step: trace.loop_step,
            rows: read.iter().map(|&(name, _)| (name.to_owned(), Vec::new())).collect(),
        };
        for (step, choices) in trace.steps.iter().enumerate().take(last + 1) {
            simulator.step(choices)?;
            if failure.attempt.is_none() && begins.is_some_and(|node| simulator.holds(node)) {
                failure.attempt = Some(step);
            }
            for (row, &(name, node)) in failure.rows.iter_mut().zip(&read) {
                row.1.extend(
                    failure.steps.contains(&step).then(|| text(model, name, node, simulator.bits(node))),
                );
            }
        }
        Ok(failure)
    }
}

fn text(model: &Model, name: &str, node: NodeId, value: &BigUint) -> String {
    let (width, enumeration) = (model.width(node), model.enumerations.iter().find(|it| it.signal == name));
    let named = enumeration.and_then(|it| it.values.iter().find(|it| it.0 == digits(value, width as usize)));
    match named {
        Some((_, name)) => name.clone(),
        None if width <= DECIMAL_BITS => value.to_string(),
        None => format!("'h{value:x}"),
    }
}

/// An input that is named like a reset, as `--reset` takes it, if `trace` starts with it inactive and with
/// some of the design's registers at arbitrary values.
pub fn missed_reset(model: &Model, trace: &Trace) -> Option<String> {
    let mut declared =
        model.states.iter().filter(|it| it.name.as_deref().is_some_and(|name| !is_added(name)));
    declared.find(|state| state.init.is_none() && state.next != Some(state.node))?;
    let is_port = |node| model.ports.iter().any(|port| port.node == node && port.direction == Direction::In);
    let mut inactive = None;
    for (input, value) in model.inputs.iter().zip(&trace.steps.first()?.inputs) {
        let name = input.name.as_deref().filter(|_| model.sort(input.node) == Sort::Bits(1));
        let Some((name, is_low)) = name.and_then(|name| Some((name, reset_is_active_low(name)?))) else {
            continue;
        };
        if (*value == Value::zero(Sort::Bits(1))) == is_low {
            return None;
        }
        if is_port(input.node) {
            inactive.get_or_insert(format!("{}{name}", if is_low { "!" } else { "" }));
        }
    }
    inactive
}

/// Nothing if `name` is not that of a reset.
fn reset_is_active_low(name: &str) -> Option<bool> {
    let name = name.to_lowercase();
    let words: Vec<&str> = name.split('_').collect();
    let of_word = |word: &str| {
        let (before, after) = word.split_once("reset").or_else(|| word.split_once("rst"))?;
        let fits = ["", "a", "h", "p", "s", "n"].contains(&before) && ["", "n", "b", "ni"].contains(&after);
        fits.then_some(before == "n" || !after.is_empty())
    };
    let position = words.iter().position(|word| of_word(word).is_some())?;
    let marked = words[position + 1..].iter().any(|word| ["n", "ni", "b", "l"].contains(word));
    Some(marked || of_word(words[position])?)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_reset_and_its_level_are_told_by_the_name() {
        let kinds = [
            (Some(true), ["rst_n", "rst_ni", "ARESETN", "nrst", "sys_reset_b"]),
            (Some(false), ["rst", "reset", "i_reset", "rst_i", "arst"]),
            (None, ["first", "burst", "restart", "clk", "worst_n"]),
        ];
        for (level, names) in kinds {
            names.iter().for_each(|name| assert_eq!(super::reset_is_active_low(name), level, "{name}"));
        }
    }
}
