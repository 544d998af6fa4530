//! Replaces each marker by the cells of its assertion, assumption or cover, and accounts for all of them.

use super::decode::{self, Clock, refuse};
use super::editor::{Edge, Editor};
use super::rewrite::{Rewritten, Written};
use super::sampled::Sampler;
use super::signals::Fields;
use super::temporal::{Role, Unsupported};
use super::terms::Term;
use crate::base::{Error, Result};
use crate::frontend::Source;
use crate::frontend::place::Place;
use crate::frontend::rtlil::{Bit, Cell, Module, Table, Value, plain};

const MAX_LISTED: usize = 8;

/// One instance of a statement, while its cells are being made.
pub struct Marker<'a, 'm> {
    pub editor: &'a mut Editor<'m>,
    pub rewritten: &'a Rewritten,
    pub source: &'a Source,
    pub written: &'a Written,
    /// The instances and generate blocks that it is in, each followed by a dot.
    scope: String,
    /// The clock of its process, and the condition on which that comes to it.
    pub trigger: Option<Edge>,
    pub enable: Bit,
    pub sampler: Sampler<'a>,
}

/// Notes in `found` the statements that have an instance in `module`.
pub fn replace(
    module: &mut Module,
    rewritten: &Rewritten,
    fields: &Fields,
    source: &Source,
    found: &mut [bool],
    warnings: &mut Vec<String>,
) -> Result<()> {
    let mut editor = Editor::new(module);
    let cells = editor.module.cells.len();
    for index in 0..cells {
        let cell = &editor.module.cells[index];
        let number = ["lor_marker", "lor_unmarked"].into_iter().find_map(|key| cell.attributes.number(key));
        let Some(number) = number.filter(|_| cell.kind == "$check") else { continue };
        let written = &rewritten.statements[number as usize];
        found[number as usize] = true;
        let (enable, sampler) = (editor.port(index, "EN")[0], Sampler::new(&rewritten.operators));
        let (scope, editor) = (String::new(), &mut editor);
        let mut marker = Marker { editor, rewritten, source, written, scope, trigger: None, enable, sampler };
        let warning = marker.replace(index, fields).map_err(|Unsupported(what)| {
            let cause = format!("`{}` cannot be checked: it has {what}", written.name(&marker.scope));
            Error::new(cause).in_file(&written.file).at_line(written.line)
        })?;
        warnings.extend(warning.filter(|warning| !warnings.contains(warning)));
    }
    (0..cells).try_for_each(|index| settle_request(index, &mut editor, rewritten))?;
    editor.finish();
    Ok(())
}

/// A gated `$past` or a `.triggered` in a clocked block, outside any concurrent assertion.
fn settle_request(index: usize, editor: &mut Editor, rewritten: &Rewritten) -> Result<()> {
    let cell = &editor.module.cells[index];
    let (Some(input), Some(&[clock])) = (cell.port("D"), cell.port("CLK").map(Vec::as_slice)) else {
        return Ok(());
    };
    if editor.wire_of(clock).is_some_and(is_markers) {
        editor.removed.insert(index);
    } else if Term::parse(input, editor, &rewritten.operators).is_some() {
        let clock = Clock::of(Some(editor.edge(clock, cell.parameters.is_set("CLK_POLARITY"))));
        let source = cell.attributes.text("src").unwrap_or_default().to_owned();
        (editor.source, editor.owner) = (source, "past".to_owned());
        Sampler::new(&rewritten.operators).register(index, &clock, editor).map_err(|Unsupported(what)| {
            let error = Error::new(format!("this expression cannot be read: it has {what}"));
            Place::parse(&editor.source).map_or(error.clone(), |place| place.blame(error))
        })?;
    }
    Ok(())
}

fn is_markers(wire: &crate::frontend::rtlil::Wire) -> bool {
    wire.attributes.get("lor_statement").is_some()
}

/// Warnings for the statements in the text that are in no instance, unless a generate construct says so.
pub fn unchecked(rewritten: &Rewritten, found: &[bool], declared: &[bool]) -> Vec<String> {
    let (mut warnings, mut unreached) = (Vec::new(), Vec::new());
    for (number, written) in rewritten.statements.iter().enumerate().filter(|(number, _)| !found[*number]) {
        let (name, place) = (written.name(""), format!("{}:{}", written.file, written.line));
        match &written.unchecked {
            _ if !declared[number] && written.optional => {}
            Some(reason) => warnings.push(format!("{place}: `{name}` is not checked: {reason}")),
            None if declared[number] => unreached.push(format!("`{name}` ({place})")),
            None => {}
        }
    }
    if !unreached.is_empty() {
        let more = unreached.len().saturating_sub(MAX_LISTED);
        unreached.truncate(MAX_LISTED);
        let more = if more > 0 { format!(" and {more} more") } else { String::new() };
        warnings.push(format!("constant conditions leave out {}{more}", unreached.join(", ")));
    }
    warnings
}

impl Marker<'_, '_> {
    pub fn role(&self) -> Role {
        match self.written.keyword.as_str() {
            "assert" => Role::Assert,
            "cover" => Role::Cover,
            _ => Role::Assume,
        }
    }

    /// May give a warning.
    fn replace(&mut self, index: usize, fields: &Fields) -> decode::Result<Option<String>> {
        let cell = self.editor.module.cells[index].clone();
        self.editor.removed.insert(index);
        self.editor.source = format!("{}:{}", self.written.file, self.written.range);
        let scope_of = |name: &str| plain(name).rsplit_once("lor$at").map_or("", |it| it.0).to_owned();
        let condition = self.editor.port(index, "A")[0];
        if cell.attributes.get("lor_unmarked").is_some() {
            self.scope = scope_of(&cell.name);
            self.immediate(&cell, condition, fields);
            return Ok(None);
        }
        let parity =
            self.editor.driver(condition).filter(|&it| self.editor.module.cells[it].kind == "$reduce_xor");
        let vector = parity.map(|parity| self.editor.port(parity, "A")).unwrap_or_default();
        self.editor.removed.extend(parity);
        let Some((&own, terms)) = vector.split_last() else { return refuse("a form that Yosys has changed") };
        self.scope = self.editor.wire_of(own).map(|wire| scope_of(&wire.name)).unwrap_or_default();
        self.editor.owner = self.written.name(&self.scope);
        let Some((term, _)) = Term::parse(terms, self.editor, &self.rewritten.operators) else {
            return refuse("a sequence or property inside an expression");
        };
        if let [condition] = &term.operands[..] {
            let condition = self.editor.truth(decode::bits(condition)?);
            self.immediate(&cell, condition, fields);
            return Ok(None);
        }
        match cell.port("TRG").map(Vec::as_slice).unwrap_or_default() {
            [] => {}
            &[clock] if clock == own => {}
            &[clock] if self.editor.wire_of(clock).is_some_and(|wire| wire.attributes.is_set("gclk")) => {}
            &[clock] => self.trigger = Some(self.editor.edge(clock, cell.parameters.is_set("TRG_POLARITY"))),
            _ => return refuse("a process with several edges, of which none is plainly the clock"),
        }
        self.concurrent(&term, fields)
    }

    fn immediate(&mut self, marker: &Cell, condition: Bit, fields: &Fields) {
        self.sampler.reads = self.editor.cone(&[condition]).signals;
        let (enable, initial) = (self.enable, self.written.initial);
        let attributes = self.attributes(fields);
        let cell = self.check(None, condition, enable, attributes);
        for key in ["TRG_ENABLE", "TRG_WIDTH", "TRG_POLARITY"] {
            cell.parameters.set(key, marker.parameters.get(key).cloned().unwrap_or(0.into()));
        }
        cell.ports.retain(|(port, _)| port != "\\TRG");
        cell.ports.push(("\\TRG".to_owned(), marker.port("TRG").cloned().unwrap_or_default()));
        if initial {
            cell.parameters.set("TRG_ENABLE", 1.into());
        }
    }

    pub fn attributes(&self, fields: &Fields) -> Table {
        let mut attributes = Table::default();
        attributes.set("lor_scope", Value::Text(self.scope.clone()));
        if let Some(label) = &self.written.label {
            attributes.set("lor_label", Value::Text(label.clone()));
        }
        attributes.set("lor_reads", Value::Text(fields.names(&self.sampler.reads, self.editor.module)));
        attributes
    }

    pub fn check(
        &mut self,
        trigger: Option<Edge>,
        condition: Bit,
        enable: Bit,
        attributes: Table,
    ) -> &mut Cell {
        let flavor = ["assert", "assume", "cover"][self.role() as usize];
        let edges = usize::from(trigger.is_some());
        let parameters = [("TRG_ENABLE", edges), ("TRG_WIDTH", edges), ("ARGS_WIDTH", 0), ("PRIORITY", 0)];
        let clock = trigger.iter().map(|edge| edge.signal).collect();
        let ports = vec![("A", vec![condition]), ("EN", vec![enable]), ("TRG", clock), ("ARGS", vec![])];
        let cell = self.editor.add("$check", &parameters, ports);
        cell.parameters
            .set("TRG_POLARITY", Value::Bits(trigger.iter().map(|edge| edge.rising.into()).collect()));
        cell.parameters.set("FLAVOR", Value::Text(flavor.to_owned()));
        cell.parameters.set("FORMAT", Value::Text(String::new()));
        cell.attributes.0.extend(attributes.0);
        cell
    }
}
