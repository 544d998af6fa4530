//! What a reader needs of a failure at a glance: the last values of the signals that matter, and their origins.

use super::backtrace::{Need, Point, backtrace};
use super::causes::{Causes, UNKNOWN};
use super::signals::Signals;
use super::witness::digits;
use crate::base::Result;
use crate::base::tuning::analysis::{TABLE_ROWS, TABLE_STEPS};
use crate::model::{Direction, Model, NodeId, Op, Port, Simulator, Sort, Trace, Value, Wire, is_added};
use num_bigint::BigUint;
use std::collections::BTreeMap;

/// A wider word is shown in hexadecimal.
const DECIMAL_BITS: u32 = 8;

/// How a property counts the steps of a trace: all of them, or those that end in a tick of its clock.
#[derive(Clone, Debug, Default)]
pub struct Moments {
    pub clock: Option<(String, Vec<usize>)>,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub property: usize,
    pub moments: Moments,
    /// The steps that are shown. The assertion fails on the values of the last.
    pub steps: Vec<usize>,
    /// Where the attempt that fails began, if the assertion spans several steps.
    pub attempt: Option<usize>,
    /// If the trace is a lasso: the step that follows the last one.
    pub loop_step: Option<usize>,
    /// Each signal's name, and its value at each of the steps.
    pub rows: Vec<(String, Vec<String>)>,
    /// The signals that have no row, as they do not matter and as there is no room.
    pub idle: usize,
    pub crowded_out: usize,
    /// Lines that follow the values back to their origins.
    pub causes: Vec<String>,
}

impl Moments {
    pub fn of(
        model: &Model,
        signals: &Signals,
        property: usize,
        trace: &Trace,
        simulator: &mut Simulator,
    ) -> Result<Self> {
        let clock = model.properties[property].details.clock.as_ref();
        let Some((name, tick)) = clock.and_then(|(name, tick)| Some((name, signals.node(tick)?))) else {
            return Ok(Self::default());
        };
        simulator.restart_for([tick]);
        let mut ticks = Vec::new();
        for (step, choices) in trace.steps.iter().enumerate() {
            simulator.step(choices)?;
            ticks.extend(simulator.holds(tick).then_some(step));
        }
        Ok(Self { clock: Some((name.clone(), ticks)) })
    }

    /// The ticks before `step`, unless each step is one.
    pub fn cycle(&self, step: usize) -> Option<usize> {
        self.clock.as_ref().map(|(_, ticks)| ticks.partition_point(|&tick| tick < step))
    }

    /// The step that is so many `ticks` before `step`.
    fn before(&self, step: usize, ticks: usize) -> Option<usize> {
        match self.clock.as_ref().zip(self.cycle(step)) {
            Some(((_, steps), cycle)) => steps.get(cycle.checked_sub(ticks)?).copied(),
            None => step.checked_sub(ticks),
        }
    }

    pub fn when(&self, step: usize) -> String {
        self.cycle(step).map_or(format!("step {step}"), |cycle| format!("cycle {cycle}"))
    }
}

/// The signals to show, those that matter first, and how many of them do.
fn choose<'a>(
    model: &'a Model,
    signals: &Signals,
    mut read: Vec<(&'a str, NodeId)>,
    needs: &BTreeMap<Point, Need>,
) -> (Vec<(&'a str, NodeId)>, usize) {
    let mut masks: BTreeMap<NodeId, BigUint> = BTreeMap::new();
    needs.iter().for_each(|(point, need)| *masks.entry(point.node).or_default() |= &need.mask);
    let matters = |node: NodeId| {
        let origins = (0..model.width(node)).map(|bit| model.origin(node, bit));
        origins.into_iter().any(|(origin, bit)| masks.get(&origin).is_some_and(|mask| mask.bit(bit.into())))
    };
    if read.len() > TABLE_ROWS {
        read.sort_by_cached_key(|it| !matters(it.1));
    }
    let at = if read.len() > TABLE_ROWS { read.partition_point(|it| matters(it.1)) } else { read.len() };
    let is_shown = |node: NodeId| read.iter().any(|it| it.1 == node || model.origin(it.1, 0).0 == node);
    let inputs = model
        .ports
        .iter()
        .filter(|port| port.direction == Direction::In && matters(port.node) && !is_shown(port.node));
    let with_fields = |port: &'a Port| {
        let is_field = |wire: &&Wire| {
            matches!(*model.op(wire.node), Op::Slice { of, .. } if of == port.node)
                && wire.name.strip_prefix(&port.name).is_some_and(|rest| rest.starts_with(['.', '[']))
        };
        let fields: Vec<_> =
            model.wires.iter().filter(is_field).map(|it| (it.name.as_str(), it.node)).collect();
        if fields.is_empty() { vec![(port.name.as_str(), port.node)] } else { fields }
    };
    let inputs = inputs.filter(|port| !signals.is_clock(port.node)).flat_map(with_fields);
    let inputs: Vec<_> = inputs.filter(|it| matters(it.1)).collect();
    let mattering = at + inputs.len();
    read.splice(at..at, inputs);
    (read, mattering)
}

impl Failure {
    /// The step whose values make `property` fail.
    pub fn last_step(model: &Model, property: usize, trace: &Trace) -> usize {
        let is_delayed = model.properties[property].details.delayed && trace.loop_step.is_none();
        trace.steps.len().saturating_sub(1 + usize::from(is_delayed))
    }

    /// Unless it `follows_back`, it shows the signals that the assertion reads.
    pub fn of(
        model: &Model,
        signals: &Signals,
        property: usize,
        trace: &Trace,
        moments: &Moments,
        follows_back: bool,
    ) -> Result<Self> {
        let (last, failed) = (Self::last_step(model, property, trace), &model.properties[property]);
        let mut steps: Vec<usize> = match &moments.clock {
            Some((_, ticks)) if trace.loop_step.is_none() => {
                ticks.iter().copied().filter(|&tick| tick < last).chain([last]).collect()
            }
            _ => (0..=last).collect(),
        };
        steps.drain(..steps.len().saturating_sub(TABLE_STEPS));
        let (read, follows_back) = (signals.read_by(property), follows_back && trace.loop_step.is_none());
        let root = Point::at(trace.steps.len() - 1, failed.node);
        let needs = if follows_back { backtrace(model, trace, [root].into_iter())? } else { BTreeMap::new() };
        let count = read.len();
        let (mut shown, mattering) =
            if follows_back { choose(model, signals, read, &needs) } else { (read, count) };
        let (all, rows) = (shown.len(), mattering.min(TABLE_ROWS));
        shown.truncate(rows);
        let unknown = |name: &str| signals.node(&format!("{name}{UNKNOWN}"));
        let latest =
            |node| (0..=last).rev().map(|step| Point::at(step, node)).find(|point| needs.contains_key(point));
        let starts = shown.iter().filter(|it| !signals.is_input(it.1));
        let starts: Vec<Point> = starts
            .filter_map(|&(name, node)| {
                latest(node).or_else(|| latest(model.origin(node, 0).0)).or_else(|| latest(unknown(name)?))
            })
            .collect();
        let mut failure = Self {
            property,
            moments: moments.clone(),
            steps,
            attempt: None,
            loop_step: trace.loop_step,
            rows: shown.iter().map(|&(name, _)| (name.to_owned(), Vec::new())).collect(),
            idle: all - mattering,
            crowded_out: mattering - rows,
            causes: Causes { model, signals, needs: &needs, moments }.trails(&starts),
        };
        let (begins, mut simulator) =
            (failed.details.attempt.as_ref().and_then(|name| signals.node(name)), Simulator::new(model)?);
        let lag = usize::from(failed.details.observed);
        for (step, choices) in trace.steps.iter().enumerate().take(last + 1 + lag) {
            simulator.step(choices)?;
            if failure.attempt.is_none() && begins.is_some_and(|node| simulator.holds(node)) {
                failure.attempt = Some(step.saturating_sub(lag));
            }
            for (row, &(name, node)) in
                failure.rows.iter_mut().zip(&shown).filter(|_| failure.steps.contains(&step))
            {
                let is_x = unknown(name).is_some_and(|it| simulator.holds(it));
                row.1.push(if is_x { "x".into() } else { text(model, name, node, simulator.bits(node)) });
            }
        }
        if let Some(age) = failed.details.age.as_ref().and_then(|name| signals.node(name)) {
            failure.attempt =
                usize::try_from(simulator.bits(age)).ok().and_then(|age| moments.before(last, age));
        }
        Ok(failure)
    }
}

pub fn text(model: &Model, name: &str, node: NodeId, value: &BigUint) -> String {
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
