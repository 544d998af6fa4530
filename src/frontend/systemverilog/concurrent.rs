//! From the terms of a concurrent statement to its monitor, and the cells that check that.

use super::decode::{self, Clock, Decoder, leading_event, refuse, started};
use super::editor::{ONE, ZERO};
use super::emit::{Emitter, Stepping};
use super::signals::Fields;
use super::statements::Marker;
use super::temporal::{Expression, Gate, Literal, Monitor, Property, Role, Statement};
use super::terms::Term;
use crate::frontend::rtlil::{Bit, Flow, Table, Value};

impl Marker<'_, '_> {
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

    /// May give a warning.
    pub fn concurrent(&mut self, term: &Term, fields: &Fields) -> decode::Result<Option<String>> {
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

/// Whether one clock is written before the whole of a property.
fn is_under_clock(term: &Term) -> bool {
    match (term.operator, &term.operands[..]) {
        ("@", [event, _]) if event.operator != "$inferred_clock" => true,
        ("@" | "disable iff" | "local", [.., body]) => is_under_clock(body),
        _ => false,
    }
}
