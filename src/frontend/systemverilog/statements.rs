//! Replaces each marker by the cells of its assertion, assumption or cover, and accounts for all of them.

use super::decode::{self, Clock, Decoder, leading_event, refuse, started};
use super::editor::{Edge, Editor, ONE, ZERO};
use super::emit::{Emitter, Stepping};
use super::rewrite::{Rewritten, Written};
use super::sampled::Sampler;
use super::signals::Fields;
use super::temporal::{Expression, Gate, Literal, Monitor, Property, Role, Statement, Unsupported};
use super::terms::Term;
use crate::base::{Error, Result};
use crate::frontend::Source;
use crate::frontend::place::Place;
use crate::frontend::rtlil::{Bit, Cell, Flow, Module, Table, Value, plain};

const MAX_LISTED: usize = 8;

/// One instance of a statement, while its cells are being made.
struct Marker<'a, 'm> {
    editor: &'a mut Editor<'m>,
    rewritten: &'a Rewritten,
    source: &'a Source,
    written: &'a Written,
    /// The instances and generate blocks that it is in, each followed by a dot.
    scope: String,
    /// The clock of its process, and the condition on which that comes to it.
    trigger: Option<Edge>,
    enable: Bit,
    sampler: Sampler<'a>,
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

/// Reads what may stand only at the top of a statement.
fn whole(decoder: &mut Decoder, term: &Term, disable: &mut Option<Expression>) -> decode::Result<Property> {
    match (term.operator, &term.operands[..]) {
        ("disable iff", [condition, body]) if disable.is_none() => {
            if condition.operator != "$inferred_disable" {
                *disable = Some(decoder.sampled(decode::bits(condition)?, true)?);
            }
            whole(decoder, body, disable)
        }
        ("@", [event, body]) => {
            Ok(match decoder.clocked(event, |decoder| whole(decoder, body, disable))? {
                (None, body) => body,
                (tick, body) => Property::Clocked(tick, body.into()),
            })
        }
        ("local", [variable, start, body]) => {
            decoder.scoped(variable, start, |decoder| whole(decoder, body, disable)).map(started)
        }
        _ => decoder.property(term),
    }
}

impl Marker<'_, '_> {
    fn role(&self) -> Role {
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

    fn leading_clock(&mut self, default: &Term, property: &Term) -> decode::Result<Option<Clock>> {
        let default = Clock::read(default, self.editor)?;
        let own = leading_event(property).map(|event| Clock::read(event, self.editor)).transpose()?.flatten();
        match (own, self.trigger) {
            (Some(own), Some(trigger)) if own.edge != Some(trigger) => {
                refuse("another clock than that of its process")
            }
            (None, Some(trigger)) => Ok(Some(Clock::of(Some(trigger)))),
            (own, _) => Ok(own.or(default)),
        }
    }

    /// The condition for an attempt. None begins during `--reset`, except that of an initial assumption.
    fn may_begin(&mut self) -> Bit {
        let has_reset = !self.source.resets.is_empty();
        let when = match (self.written.initial, has_reset) {
            (false, false) => ONE,
            (true, _) if !has_reset || self.role() == Role::Assume => self.editor.at_start(false),
            (initial, _) => {
                let in_reset = self.editor.at_start(true);
                let was_in_reset = if initial { self.editor.delayed(vec![in_reset])[0] } else { ONE };
                let is_over = self.editor.not(in_reset);
                self.editor.and(is_over, was_in_reset)
            }
        };
        self.editor.and(self.enable, when)
    }

    fn concurrent(&mut self, term: &Term, fields: &Fields) -> decode::Result<Option<String>> {
        let [default_clock, default_disable, body] = &term.operands[..] else {
            return refuse("a form that Yosys has changed");
        };
        let leading = self.leading_clock(default_clock, body)?;
        let clock = leading.clone().unwrap_or(Clock::of(None));
        let (role, may_begin) = (self.role(), self.may_begin());
        // What has no clock of its own has that of its process or scope, even after an operand that has one.
        let inherited =
            self.trigger.map(|edge| Clock::of(Some(edge))).or(Clock::read(default_clock, self.editor)?);
        let mut decoder = Decoder::new(self.editor, &self.rewritten.operators, clock.clone());
        decoder.strong = role == Role::Cover;
        let mut disable = None;
        let mut property = whole(&mut decoder, body, &mut disable)?;
        if let Some(inherited) = inherited.filter(|it| *it != clock && !is_under_clock(body)) {
            decoder.clock = inherited;
            disable = None;
            property =
                Property::Clocked(Some(decoder.tick()), whole(&mut decoder, body, &mut disable)?.into());
            decoder.clock = clock.clone();
        }
        if disable.is_none() && !default_disable.is_absent() {
            disable = Some(decoder.sampled(decode::bits(default_disable)?, true)?);
        }
        if disable.is_some_and(|it| decoder.operands.expressions[it].reads != 0) {
            return refuse("a local variable in its `disable iff`");
        }
        let (enable, tick) = (Some(decoder.sampled(&[may_begin], true)?), decoder.tick());
        let several_clocks = decoder.clocks.iter().any(|other| *other != clock);
        let Decoder { mut operands, meanings, variables, .. } = decoder;
        if let Some(disable) = disable.filter(|_| !self.source.multiclock) {
            self.sampler.settle_disable(&meanings[disable], self.editor)?;
        }
        self.sampler.settle_all(&meanings, self.editor)?;
        let is_gated = clock.gate != [ONE];
        let initial = self.written.initial;
        let mut statement = Statement {
            role,
            property,
            tick: is_gated.then_some(tick),
            several_clocks,
            enable,
            initial,
            disable,
        };
        operands.expressions[tick].constant = (!is_gated && !several_clocks).then_some(true);
        let mut monitor = Monitor::new(&statement, &operands)?;
        let cone = monitor.gates.cone([monitor.event].into_iter().chain(monitor.justice));
        let has_state = cone.into_iter().any(|gate| matches!(monitor.gates.gates[gate], Gate::Register(_)));
        let skips_steps =
            clock.edge.is_some_and(|edge| self.source.multiclock || !self.is_input(edge.signal));
        let mut stepping = Stepping::Edge(clock.edge);
        if several_clocks || (skips_steps && (has_state || initial)) {
            (stepping, statement.tick, operands.expressions[tick].constant) =
                (Stepping::Observing, Some(tick), None);
            monitor = Monitor::new(&statement, &operands)?;
        }
        let place = format!("{}:{}: `{}`", self.written.file, self.written.line, self.written.name(""));
        let lacks_clock = leading.is_none() && (has_state || self.sampler.looks_back);
        if lacks_clock && self.source.multiclock {
            return refuse("no clock, which --multiclock needs");
        }
        let Monitor { event, attempt, antecedent, justice, .. } = monitor;
        let outputs = [Some(event), attempt, antecedent, justice].map(|it| it.unwrap_or(Literal::FALSE));
        let bits = Emitter::new(self.editor, &meanings, &variables, stepping).emit(&monitor.gates, &outputs);
        let marks =
            [("lor_attempt", attempt.map(|_| bits[1])), ("lor_antecedent", antecedent.map(|_| bits[2]))];
        self.add_checks(stepping, bits[0], justice.map(|_| bits[3]), marks, fields);
        Ok(if lacks_clock {
            Some(format!("{place} has no clock, and is taken to tick at every step"))
        } else if monitor.needs_infinity && self.source.cover {
            Some(format!("{place} counts as reached only where a finite trace shows that it holds"))
        } else {
            None
        })
    }

    fn is_input(&self, bit: Bit) -> bool {
        let is_input =
            self.editor.wire_of(bit).is_some_and(|wire| matches!(wire.port, Some((Flow::Input, _))));
        is_input && self.editor.module.attributes.is_set("top")
    }

    fn add_checks(
        &mut self,
        stepping: Stepping,
        event: Bit,
        justice: Option<Bit>,
        marks: [(&str, Option<Bit>); 2],
        fields: &Fields,
    ) {
        let mut attributes = self.attributes(fields);
        for (key, bit) in marks.into_iter().filter_map(|(key, bit)| Some((key, bit?))) {
            let wire = self.editor.wire(1, Table::default());
            let name = self.editor.wire_of(wire[0]).map(|wire| wire.name.clone());
            attributes.set(key, Value::Text(name.unwrap_or_default()));
            self.editor.module.connections.push((wire, vec![bit]));
        }
        let role = self.role();
        if let Some(justice) = justice {
            let kind = if role == Role::Assert { "$live" } else { "$fair" };
            let cell = self.editor.add(kind, &[], vec![("A", vec![justice]), ("EN", vec![ONE])]);
            cell.attributes.0.extend(attributes.0.iter().cloned());
            cell.attributes.set("lor_justice", 1.into());
            if event == ZERO {
                return;
            }
            attributes.set("lor_safety_part", 1.into());
        }
        if stepping == Stepping::Observing {
            attributes.set("lor_delayed", 1.into());
        }
        let trigger = if let Stepping::Edge(edge) = stepping { edge } else { None };
        let condition = if role == Role::Cover { event } else { self.editor.not(event) };
        self.check(trigger, condition, ONE, attributes);
    }

    fn attributes(&self, fields: &Fields) -> Table {
        let mut attributes = Table::default();
        attributes.set("lor_scope", Value::Text(self.scope.clone()));
        if let Some(label) = &self.written.label {
            attributes.set("lor_label", Value::Text(label.clone()));
        }
        attributes.set("lor_reads", Value::Text(fields.names(&self.sampler.reads, self.editor.module)));
        attributes
    }

    fn check(&mut self, trigger: Option<Edge>, condition: Bit, enable: Bit, attributes: Table) -> &mut Cell {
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

/// Whether one clock is written before the whole of a property.
fn is_under_clock(term: &Term) -> bool {
    match (term.operator, &term.operands[..]) {
        ("@", [event, _]) if event.operator != "$inferred_clock" => true,
        ("@" | "disable iff" | "local", [.., body]) => is_under_clock(body),
        _ => false,
    }
}
