//! Says where the values that break an assertion come from: an input, or a register that nothing has set.

use super::backtrace::{Need, Point};
use super::failure::{Moments, text};
use super::signals::Signals;
use crate::base::tuning::analysis::{TRAIL_ENDS, TRAILS};
use crate::frontend::place::Place;
use crate::model::operators::truncate;
use crate::model::{Model, NodeId, Op, is_added};
use std::collections::BTreeMap;

/// The suffix of the wire that has a 1 for each unknown bit of a signal.
pub const UNKNOWN: &str = "#unknown";

/// How much a trail tells by where it ends, from the least up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Constant,
    SteeringInput,
    Input,
    SteeringUnset,
    Unset,
}

pub struct Causes<'a> {
    pub model: &'a Model,
    pub signals: &'a Signals<'a>,
    pub needs: &'a BTreeMap<Point, Need>,
    pub moments: &'a Moments,
}

impl<'a> Causes<'a> {
    /// For the most telling of `starts`: a line for it, and one for each signal on the way to its origin.
    pub fn trails(&self, starts: &[Point]) -> Vec<String> {
        let mut best: BTreeMap<&Point, (End, Option<&Point>)> = BTreeMap::new();
        for (point, need) in self.needs {
            let through = |(from, is_data): &'a (Point, bool)| {
                let end = match best.get(from).map_or(End::Constant, |it| it.0) {
                    End::Input if !is_data => End::SteeringInput,
                    End::Unset if !is_data => End::SteeringUnset,
                    end => end,
                };
                (end, Some(from))
            };
            let own = self.end(point).map(|(end, _)| (end, None));
            let chosen = own.or_else(|| need.from.iter().rev().map(through).max_by_key(|it| it.0));
            best.insert(point, chosen.unwrap_or((End::Constant, None)));
        }
        let mut starts: Vec<&Point> = starts.iter().filter(|start| best.contains_key(start)).collect();
        starts.sort_by_key(|start| std::cmp::Reverse(best[start].0));
        let (mut lines, mut ends) = (Vec::new(), Vec::new());
        for start in starts {
            let trail = self.named(std::iter::successors(Some(start), |point| best.get(point)?.1));
            let Some(&(end, _)) = trail.last().filter(|it| !ends.contains(&it.0) && ends.len() < TRAILS)
            else {
                continue;
            };
            ends.push(end);
            let mut trail: Vec<String> =
                trail.into_iter().map(|(point, name)| self.line(point, name)).collect();
            trail.dedup();
            if let hidden @ 2.. = trail.len().saturating_sub(2 * TRAIL_ENDS) {
                trail.splice(TRAIL_ENDS..TRAIL_ENDS + hidden, [format!("… {hidden} more")]);
            }
            lines.extend(
                trail
                    .iter()
                    .enumerate()
                    .map(|(at, line)| format!("{}{line}", if at == 0 { "" } else { "  from " })),
            );
        }
        lines
    }

    /// The points that have names. A value that is only kept is listed where it first is.
    fn named(&self, trail: impl Iterator<Item = &'a Point>) -> Vec<(&'a Point, &'a str)> {
        let mut named: Vec<(&Point, &str)> = Vec::new();
        for (point, name) in trail.filter_map(|point| Some((point, self.name(point.node)?))) {
            let is_kept = |(later, same): &(&Point, &str)| {
                (*same, &later.address, &self.needs[*later].value)
                    == (name, &point.address, &self.needs[point].value)
            };
            named.pop_if(|last| is_kept(last));
            named.push((point, name));
        }
        named
    }

    fn name(&self, node: NodeId) -> Option<&'a str> {
        if self.signals.is_clock(node) || matches!(self.model.op(node), Op::Const(_)) {
            return None;
        }
        let unknown = || self.signals.added(node).filter(|name| name.ends_with(UNKNOWN));
        self.signals.name(node).or_else(unknown).or_else(|| self.is_undefined(node).then_some("an x"))
    }

    fn is_undefined(&self, node: NodeId) -> bool {
        matches!(self.model.op(node), Op::Input(_)) && self.model.undefined.contains(&node)
    }

    /// If a trail stops here: how, and in what words.
    fn end(&self, point: &Point) -> Option<(End, &'static str)> {
        let (name, model) = (self.name(point.node)?, self.model);
        match *model.op(point.node) {
            _ if name.ends_with(UNKNOWN) => {
                let is_register = self.signals.node(&name.replace(UNKNOWN, "#shadow")).is_some();
                let is_unset = is_register && point.step == 0 && self.needs[point].value.bits() > 0;
                is_unset.then_some((End::Unset, ", as nothing has set it"))
            }
            Op::Input(_) if self.is_undefined(point.node) => Some((End::Unset, ", which may be any value")),
            _ if self.signals.is_input(point.node) => Some((End::Input, ", an input")),
            Op::Input(_) => Some((End::Input, ", which is free")),
            Op::State(state) if point.step == 0 && model.states[state as usize].init.is_none() => {
                Some((End::Unset, ", which nothing has set"))
            }
            _ => None,
        }
    }

    /// The narrowest field of a struct that has all the bits that matter, and its value.
    fn field(&self, point: &Point) -> Option<(&'a str, String)> {
        let (model, Need { mask, value, .. }) = (self.model, &self.needs[point]);
        let bits = mask.trailing_zeros()? as u32..mask.bits() as u32;
        let fields = model.wires.iter().filter_map(|wire| match *model.op(wire.node) {
            Op::Slice { of, low }
                if of == point.node && low <= bits.start && bits.end <= low + model.width(wire.node) =>
            {
                Some((wire, low))
            }
            _ => None,
        });
        let (wire, low) =
            fields.filter(|it| !is_added(&it.0.name)).min_by_key(|it| model.width(it.0.node))?;
        Some((
            &wire.name,
            text(model, &wire.name, wire.node, &truncate(value >> low, model.width(wire.node))),
        ))
    }

    fn line(&self, point: &Point, name: &'a str) -> String {
        let address = point.address.as_ref().map_or(String::new(), |address| format!("[{address}]"));
        let (name, value) = match name.strip_suffix(UNKNOWN) {
            Some(register) if self.needs[point].value.bits() > 0 => (register, "x".into()),
            Some(register) => (register, "known".into()),
            None => self
                .field(point)
                .unwrap_or_else(|| (name, text(self.model, name, point.node, &self.needs[point].value))),
        };
        let place = self.model.drivers.get(name).and_then(|source| Place::parse(source));
        let (end, place) =
            (self.end(point).map_or("", |it| it.1), place.map_or(String::new(), |it| format!(" ({it})")));
        format!("{name}{address} = {value} at {}{end}{place}", self.moments.when(point.step))
    }
}
