//! Finds the nets that a name of the set-up stands for.
//!
//! A name is a dotted path, with or without the top module's name in front. It may be a glob, go on into a field,
//! end in an index or a range, or name a whole unpacked array.

use super::carriers::part_name;
use super::flatten::{Flat, Net, Scope};
use super::translate::is_users;
use crate::base::Result;
use crate::frontend::rtlil::{Bit, Wire, plain, source_name};
use crate::setup::Given;
use std::ops::Range;
use wildmatch::WildMatch;

pub struct Signal {
    pub name: String,
    pub nets: Vec<u32>,
}

/// A name or a glob of the set-up.
pub struct Pattern<'a> {
    /// As it is, and without the name of the top module.
    forms: Vec<&'a str>,
    globs: Vec<WildMatch>,
}

impl<'a> Pattern<'a> {
    pub fn new(flat: &Flat, given: &'a Given) -> Self {
        let top = source_name(plain(&flat.scopes[0].module.name));
        let inner = given.text.strip_prefix(top).and_then(|rest| rest.strip_prefix('.'));
        let forms: Vec<&str> = [Some(given.text.as_str()), inner].into_iter().flatten().collect();
        let mut globs: Vec<WildMatch> =
            forms.iter().filter(|_| given.is_glob()).map(|it| WildMatch::new(it)).collect();
        // In `*.name`, the star may stand for the top module alone.
        globs.extend(given.text.strip_prefix("*.").map(WildMatch::new));
        Self { forms, globs }
    }

    pub fn matches(&self, name: &str) -> bool {
        self.forms.contains(&name) || self.globs.iter().any(|glob| glob.matches(name))
    }

    fn may_be_in(&self, scope: &Scope) -> bool {
        !self.globs.is_empty() || self.forms.iter().any(|form| form.starts_with(&scope.prefix))
    }

    /// The bits of the wire at `path` that it names.
    fn bits(&self, path: &str, wire: &Wire) -> Option<Range<u32>> {
        let is_element = |form: &&str| path.strip_prefix(form).is_some_and(|rest| rest.starts_with('['));
        if self.matches(path) || self.forms.iter().any(is_element) {
            return Some(0..wire.width);
        }
        let select = self
            .forms
            .iter()
            .find_map(|form| form.strip_prefix(path)?.strip_prefix('[')?.strip_suffix(']'))?;
        let bounds = |text: &str| {
            let (left, right) = text.split_once(':').unwrap_or((text, text));
            left.trim().parse::<i64>().ok().zip(right.trim().parse::<i64>().ok())
        };
        let ends = (wire.offset + i64::from(wire.width) - 1, wire.offset);
        let own = if wire.upto { (ends.1, ends.0) } else { ends };
        let (left, right) = wire.attributes.text("lor_range").map_or(Some(own), bounds)?;
        let stride = wire.width / (left.abs_diff(right) as u32 + 1);
        let place = |index: i64| {
            (left.min(right)..=left.max(right)).contains(&index).then(|| index.abs_diff(right) as u32)
        };
        let (first, last) = bounds(select).and_then(|(first, last)| place(first).zip(place(last)))?;
        Some(first.min(last) * stride..(first.max(last) + 1) * stride)
    }
}

/// All that `given` names. There may be none.
pub fn matching(flat: &Flat, given: &Given) -> Vec<Signal> {
    let (pattern, mut found) = (Pattern::new(flat, given), Vec::new());
    for scope in flat.scopes.iter().filter(|scope| pattern.may_be_in(scope)) {
        for (index, wire) in visible(scope) {
            let path = scope.path(&wire.name);
            let Some(bits) = pattern.bits(&path, wire) else { continue };
            let name = match bits.len() as u32 {
                width if width < wire.width && !given.is_glob() => {
                    pattern.forms[pattern.forms.len() - 1].to_owned()
                }
                width => part_name(&path, bits.start, width, wire.width),
            };
            found.push(Signal {
                name,
                nets: own_nets(scope, index)[bits.start as usize..bits.end as usize].to_vec(),
            });
        }
    }
    found
}

pub fn find(flat: &Flat, given: &Given) -> Result<Vec<Signal>> {
    let names = flat.scopes.iter().flat_map(|scope| visible(scope).map(|(_, wire)| scope.path(&wire.name)));
    Some(matching(flat, given))
        .filter(|found| !found.is_empty())
        .ok_or_else(|| given.unknown("signal", names))
}

/// `what` is a clock or a reset.
pub fn find_bit(flat: &Flat, given: &Given, what: &str) -> Result<Signal> {
    let mut found = find(flat, given)?;
    // A field of a struct of one bit is that bit again.
    found.dedup_by(|a, b| a.nets == b.nets);
    match found.iter().map(|signal| signal.nets.len()).sum() {
        1usize => Ok(found.swap_remove(0)),
        bits => Err(given.error(format_args!("`{}` has {bits} bits, and a {what} has one", given.text))),
    }
}

fn visible<'a>(scope: &Scope<'a>) -> impl Iterator<Item = (usize, &'a Wire)> + use<'a> {
    let (wires, is_open) = (scope.module.wires.iter().enumerate(), !scope.is_blackbox);
    let is_declared = |wire: &Wire| is_users(wire) && !plain(&wire.name).starts_with('#');
    wires.filter(move |(_, wire)| wire.width > 0 && is_declared(wire) && (is_open || wire.port.is_some()))
}

/// The wire of a field only shows the bits of its struct, which are the ones that the design reads.
fn own_nets(scope: &Scope, wire: usize) -> Vec<u32> {
    let mut connections = scope.module.connections.iter();
    let shown = scope.module.wires[wire]
        .attributes
        .is_set("lor_part")
        .then(|| connections.find(|(driven, _)| driven.first() == Some(&Bit::Wire(wire as u32, 0))));
    let net = |net| if let Net::Wire(net) = net { Some(net) } else { None };
    let whole = shown.flatten().and_then(|(_, bits)| scope.nets(bits).into_iter().map(net).collect());
    whole.unwrap_or_else(|| scope.wire_nets(wire).collect())
}
