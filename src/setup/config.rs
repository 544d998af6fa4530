//! The keys of `lor.yaml` that say how a design is set up. `docs/lor.schema.json` says the same.

use super::{Clock, Given, Keyword, MAX_TICKS, Origin, Setup};
use crate::base::Result;
use crate::base::yaml::{Document, Fields, Node, Value};

pub const KEYS: [&str; 14] = [
    "clocks",
    "multiclock",
    "resets",
    "reset_steps",
    "reset_again",
    "blackboxes",
    "cut",
    "assume",
    "assert",
    "cover",
    "disable",
    "assert_to_assume",
    "free_reset",
    "known_outputs",
];

/// The keys that say how to search and what to waive, which others read.
pub const OTHER_KEYS: [&str; 6] = ["version", "relax", "auto", "relations", "effort", "waivers"];

pub const CLOCK_KEYS: [&str; 4] = ["name", "phase", "inputs", "both_edges"];

struct Reader<'a> {
    document: &'a Document,
    lines: Vec<usize>,
}

/// Adds to `setup` what `document` says. A number that `setup` has already stays.
pub fn read(document: &Document, setup: &mut Setup) -> Result<()> {
    let root = document.root()?;
    document.check_version(&root)?;
    let (reader, fields) = (
        Reader { document, lines: document.lines() },
        document.fields(&root, &[&KEYS[..], &OTHER_KEYS].concat())?,
    );
    for node in reader.items(&fields, "clocks")? {
        setup.clocks.push(reader.clock(node)?);
    }
    for (key, list) in [
        ("resets", &mut setup.resets),
        ("cut", &mut setup.cuts),
        ("disable", &mut setup.disabled),
        ("assert_to_assume", &mut setup.assumed),
        ("free_reset", &mut setup.free_resets),
    ] {
        list.extend(reader.texts(&fields, key)?);
    }
    setup.blackboxes.extend(reader.texts(&fields, "blackboxes")?.into_iter().map(|it| it.text));
    for keyword in [Keyword::Assume, Keyword::Assert, Keyword::Cover] {
        for node in reader.items(&fields, keyword.word())? {
            setup.add_statement(keyword, &reader.statement(node)?);
        }
    }
    setup.multiclock |= reader.switch(&fields, "multiclock")?;
    setup.reset_again |= reader.switch(&fields, "reset_again")?;
    setup.known_outputs |= reader.switch(&fields, "known_outputs")?;
    if let Some(steps) = reader.number(&fields, "reset_steps", 1)?.filter(|_| setup.reset_steps == 0) {
        setup.reset_steps = steps as usize;
    }
    Ok(())
}

impl Reader<'_> {
    /// One text stands for a list of it.
    fn items<'n>(&self, fields: &Fields<'n>, key: &str) -> Result<&'n [Node]> {
        match fields.get(key) {
            None | Some(Node { value: Value::Null, .. }) => Ok(&[]),
            Some(Node { value: Value::List(items), .. }) => Ok(items),
            Some(text @ Node { value: Value::Text(_), .. }) => Ok(std::slice::from_ref(text)),
            Some(other) => Err(self.document.expected("a list, with each item after `- `", other)),
        }
    }

    fn text(&self, node: &Node) -> Result<Given> {
        let name = self.document.name(node)?;
        let origin = Origin::Line(self.document.file().into(), name.place.line(&self.lines));
        Ok(Given { text: name.text.trim().into(), origin })
    }

    fn texts(&self, fields: &Fields, key: &str) -> Result<Vec<Given>> {
        self.items(fields, key)?.iter().map(|node| self.text(node)).collect()
    }

    fn switch(&self, fields: &Fields, key: &str) -> Result<bool> {
        match fields.get(key) {
            None => Ok(false),
            Some(Node { value: Value::Bool(is_on), .. }) => Ok(*is_on),
            Some(other) => Err(self.document.expected("`true` or `false`", other)),
        }
    }

    fn number(&self, fields: &Fields, key: &str, least: u32) -> Result<Option<u32>> {
        let is_whole = |it: f64| it.fract() == 0.0 && (f64::from(least)..=f64::from(MAX_TICKS)).contains(&it);
        match fields.get(key) {
            None => Ok(None),
            Some(&Node { value: Value::Number(number), .. }) if is_whole(number) => Ok(Some(number as u32)),
            Some(other) => {
                Err(self.document.expected(&format!("a number from {least} to {MAX_TICKS}"), other))
            }
        }
    }

    /// To YAML, `label: property` is a map.
    fn statement(&self, node: &Node) -> Result<Given> {
        let Value::Map(pairs) = &node.value else { return self.text(node) };
        let [(label, property)] = &pairs[..] else {
            return Err(self.document.expected("one `label: property` after each `- `", node));
        };
        let (label, property) = (self.text(label)?, self.text(property)?);
        Ok(property.with(&format!("{}: {}", label.text, property.text)))
    }

    fn clock(&self, node: &Node) -> Result<Clock> {
        if !matches!(node.value, Value::Map(_)) {
            return Clock::parse(&self.text(node)?);
        }
        let fields = self.document.fields(node, &CLOCK_KEYS)?;
        let name =
            fields.get("name").ok_or_else(|| self.document.error(node.place, "a clock needs a `name`"))?;
        let mut clock = Clock::parse(&self.text(name)?)?;
        (clock.inputs, clock.both_edges) =
            (self.texts(&fields, "inputs")?, self.switch(&fields, "both_edges")?);
        match (self.number(&fields, "phase", 0)?, &mut clock.follows) {
            (None, _) => {}
            (Some(phase), Some(ratio)) if phase < ratio.every => ratio.phase = Some(phase),
            _ => return Err(clock.name.error("a `phase` is for a clock `NAME=OTHER/N`, and is less than N")),
        }
        Ok(clock)
    }
}
