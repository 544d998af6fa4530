//! From a concurrent statement to its monitor, and the cells that check that.

use super::cells::{ONE, Refusable, Refusal, ZERO, cell};
use super::checks::{Trigger, check_cell, label, role};
use super::decoder::{Decoder, Meaning};
use super::monitors::Stepping;
use super::process::{Clock, Process, Sampling, When};
use super::sampled::has;
use super::temporal::{is_inferred, leading_event, started, under};
use crate::frontend::rtlil::{Bit, Signal, Table, Value};
use crate::frontend::slang::tree::{
    self, Check, Concurrent, Keyword, Operation, Property as Written, VariableKind,
};
use crate::frontend::slang::walk::{Effects, Node};
use crate::frontend::sva::{
    self, Expression, Gate, Literal, Monitor, Property, Role, Statement, Unsupported,
};

/// The expression that a property is, if it is no more.
fn plain_boolean(property: &Written) -> Option<&tree::Expression> {
    match property {
        Written::Boolean(expression) => Some(expression),
        Written::Instance { locals, body } if locals.is_empty() => plain_boolean(body),
        _ => None,
    }
}

/// Whether it is `$stable(v)` and no more, which no first tick could meet.
fn is_plainly_stable(property: &Written) -> bool {
    match property {
        Written::Clocked { operand, .. } | Written::Instance { body: operand, .. } => {
            is_plainly_stable(operand)
        }
        Written::Boolean(tree::Expression { operation: Operation::System(call), .. }) => {
            call.name == "$stable"
        }
        _ => false,
    }
}

/// Whether one clock is written before the whole of a property.
fn is_under_clock(property: &Written) -> bool {
    match property {
        Written::Clocked { clock, .. } if !is_inferred(clock) => true,
        Written::Clocked { operand, .. }
        | Written::DisableIff { operand, .. }
        | Written::Instance { body: operand, .. } => is_under_clock(operand),
        _ => false,
    }
}

fn has_disable(property: &Written) -> bool {
    match property {
        Written::Clocked { operand, .. } | Written::Instance { body: operand, .. } => has_disable(operand),
        _ => matches!(property, Written::DisableIff { .. }),
    }
}

impl<'a> Decoder<'_, 'a, '_> {
    /// Reads what may stand only at the top of a statement.
    fn whole(&mut self, property: &'a Written, disable: &mut Option<Expression>) -> Refusable<Property> {
        match property {
            Written::DisableIff { condition, operand } if disable.is_none() => {
                if !matches!(&condition.operation, Operation::System(call) if call.name == "$inferred_disable")
                {
                    *disable = Some(self.disable(condition)?);
                }
                self.whole(operand, disable)
            }
            Written::Clocked { clock, operand } => {
                self.clocked(Some(clock), |this| this.whole(operand, disable)).map(under)
            }
            Written::Instance { locals, body } if has_disable(body) => {
                Ok(started(self.declare(locals)?, self.whole(body, disable)?))
            }
            _ => self.property(property),
        }
    }

    fn disable(&mut self, condition: &'a tree::Expression) -> Refusable<Expression> {
        self.sampling.between_ticks = !self.process.context.source.multiclock;
        let disable = self.condition(condition)?;
        self.sampling.between_ticks = false;
        if self.operands.expressions[disable].reads != 0 {
            self.refuse("a local variable in its `disable iff`")
        } else {
            Ok(disable)
        }
    }

    fn supported<T>(&self, built: Result<T, Unsupported>) -> Refusable<T> {
        built.or_else(|Unsupported(what)| self.refuse(what))
    }

    fn sampled_bits(&self) -> Signal {
        let bits =
            |meaning: &Meaning| if let Meaning::Sampled(bits) = meaning { bits.clone() } else { Vec::new() };
        self.meanings.iter().flat_map(bits).collect()
    }
}

impl<'a> Process<'a, '_> {
    pub fn concurrent(&mut self, statement: &'a Concurrent) -> Refusable<()> {
        let (check, module) = (&statement.check, self.module);
        for action in statement.pass.iter().chain(&statement.fail) {
            let mut effects = Effects::of(Node::Statement(action), module);
            effects.alarms.clear();
            effects
                .assigns
                .retain(|&it| !matches!(module.variables[it as usize].kind, VariableKind::Automatic));
            let assigned = effects
                .assigns
                .first()
                .map(|&it| format!(" that assigns `{}`", module.variables[it as usize].name));
            self.refuse_effects(
                &effects,
                &Refusal::of(action.span, format_args!("an action block{}", assigned.unwrap_or_default())),
            );
        }
        if check.keyword == Keyword::Expect {
            return Err(Refusal::of(check.span, "`expect`, which waits"));
        }
        if let When::Later(span) = self.when {
            self.refuse_check(
                check,
                Refusal::of(span, "a concurrent assertion after a delay in an `initial` block"),
            );
            return Ok(());
        }
        // A refusal leaves the calls that it was in, so what they have changed is put back.
        let saved = (self.frame.clone(), self.scopes.len(), self.results.len(), self.path, self.jumps);
        self.cells.span = check.span;
        let mark = self.state.open();
        let flags = (self.is_checking, self.is_in_constant_call);
        let built = self.monitor(statement);
        (self.is_checking, self.is_in_constant_call) = flags;
        self.state.close(mark);
        self.scopes.truncate(saved.1);
        self.results.truncate(saved.2);
        (self.frame, self.path, self.jumps) = (saved.0, saved.3, saved.4);
        built.unwrap_or_else(|refusal| self.refuse_check(check, refusal));
        Ok(())
    }

    /// The condition for an attempt. None begins during `--reset`, except that of an initial assumption.
    fn may_begin(&mut self, role: Role, owner: &str) -> Bit {
        let has_reset = !self.context.source.resets.is_empty();
        let when = match (self.when == When::Initially, has_reset) {
            (false, false) => ONE,
            (true, _) if !has_reset || role == Role::Assume => self.cells.at_start(false),
            (is_initial, _) => {
                let in_reset = self.cells.at_start(true);
                let was_in_reset = if is_initial { self.cells.delayed(in_reset, owner) } else { ONE };
                self.cells.and_not(was_in_reset, in_reset)
            }
        };
        self.cells.and(self.path, when)
    }

    fn monitor(&mut self, written: &'a Concurrent) -> Refusable<()> {
        let (check, body, source) = (&written.check, &written.property, self.context.source);
        let (role, owner) = (role(check), format!("{}{}", self.prefix, label(check, self.context.design)));
        let of_process = if let When::At(edge) = self.when { Some(Clock::of(edge)) } else { None };
        let own = leading_event(body).map_or(Ok(None), |event| self.clock(event))?;
        let inherited = match (of_process, &written.clocking) {
            (None, Some(default)) if !is_under_clock(body) => self.clock(default)?,
            _ => of_process,
        };
        if own
            .zip(of_process)
            .is_some_and(|(own, process)| own.edge != process.edge && process.edge.is_some())
        {
            return Err(has(check.span, "another clock than that of its process"));
        }
        let leading = own.or(inherited);
        let (clock, is_disabled) =
            (leading.unwrap_or(Clock::of(None)), written.disable.is_some() || has_disable(body));
        let boolean = plain_boolean(body).filter(|_| !is_disabled);
        let starts_free = (boolean.is_some() && of_process.is_some())
            || (role == Role::Assume && !is_disabled && is_plainly_stable(body));
        let sampling = Sampling { clock, owner: owner.as_str().into(), starts_free, between_ticks: false };
        let (looked_back, outer) = (self.earlier.len(), std::mem::replace(&mut self.is_checking, true));
        // To Yosys, an expression with no clock is an immediate assertion.
        if let Some(condition) = boolean.filter(|_| leading.is_none()) {
            let holds = self.sample(sampling, |this| this.condition(condition))?;
            self.add_check(
                check,
                check_cell(role, self.trigger(), holds, self.path),
                self.naming(check, &[holds, self.path]),
            );
            self.is_checking = outer;
            return if self.earlier.len() > looked_back { self.lacks_clock(check, &owner) } else { Ok(()) };
        }
        let (may_begin, initial, skips) = (
            self.may_begin(role, &owner),
            self.when == When::Initially,
            self.context.skipping.contains(&self.id),
        );
        let mut decoder = Decoder::new(self, sampling);
        decoder.strong = role == Role::Cover;
        // What has no clock of its own has that of its process or scope, even after an operand that has one.
        let other = inherited.filter(|it| *it != clock && !is_under_clock(body));
        decoder.sampling.clock = other.unwrap_or(clock);
        let mut disable = None;
        let property = under((other.map(|_| decoder.tick()), decoder.whole(body, &mut disable)?));
        decoder.sampling.clock = clock;
        if let Some(default) = written.disable.as_ref().filter(|_| disable.is_none()) {
            disable = Some(decoder.disable(default)?);
        }
        let (enable, tick) = (Some(decoder.expression(vec![may_begin])?), decoder.tick());
        let (several_clocks, is_gated) =
            (decoder.clocks.iter().any(|other| *other != clock), clock.gate != ONE);
        let mut statement = Statement {
            role,
            property,
            tick: is_gated.then_some(tick),
            several_clocks,
            enable,
            initial,
            disable,
        };
        decoder.operands.expressions[tick].constant = (!is_gated && !several_clocks).then_some(true);
        let mut monitor = decoder.supported(Monitor::new(&statement, &decoder.operands))?;
        let cone = monitor.gates.cone([monitor.event].into_iter().chain(monitor.justice));
        let has_state = cone.into_iter().any(|gate| matches!(monitor.gates.gates[gate], Gate::Register(_)));
        let (mut stepping, waits) =
            (Stepping::Edge(clock.edge), clock.edge.is_some() && (has_state || initial));
        if several_clocks || (waits && (source.multiclock || skips)) {
            (stepping, statement.tick, decoder.operands.expressions[tick].constant) =
                (Stepping::Observing, Some(tick), None);
            monitor = decoder.supported(Monitor::new(&statement, &decoder.operands))?;
        }
        let Monitor { event, attempt, antecedent, justice, .. } = monitor;
        let outputs = [Some(event), attempt, antecedent, justice].map(|it| it.unwrap_or(Literal::FALSE));
        let (bits, read) = (decoder.emit(&monitor.gates, &outputs, stepping), decoder.sampled_bits());
        self.is_checking = outer;
        if leading.is_none() && (has_state || self.earlier.len() > looked_back) {
            self.lacks_clock(check, &owner)?;
        } else if monitor.needs_infinity && source.cover {
            self.notes.warnings.push((
                check.span,
                format!("`{owner}` counts as reached only where a finite trace shows that it holds"),
            ));
        }
        let mut attributes = self.naming(check, &read);
        for (key, bit) in
            [("lor_attempt", attempt.map(|_| bits[1])), ("lor_antecedent", antecedent.map(|_| bits[2]))]
        {
            bit.into_iter().for_each(|bit| attributes.set(key, self.mark(bit)));
        }
        if let (Stepping::Edge(Some(edge)), true) = (stepping, waits) {
            self.notes.stepping.insert(edge.signal);
        }
        self.add_monitor(check, stepping, bits[0], justice.map(|_| bits[3]), attributes);
        Ok(())
    }

    fn lacks_clock(&mut self, check: &Check, owner: &str) -> Refusable<()> {
        if self.context.source.multiclock {
            return Err(has(check.span, "no clock, which --multiclock needs"));
        }
        self.notes
            .warnings
            .push((check.span, format!("`{owner}` has no clock, and is taken to tick at every step")));
        Ok(())
    }

    /// The name of a wire that carries `bit`, and that Yosys keeps.
    pub fn mark(&mut self, bit: Bit) -> Value {
        let (wire, name) = (self.cells.wire(1), format!("$mark${}", self.cells.wires.len()));
        self.cells.wire_of(&wire).name.clone_from(&name);
        self.cells.wire_of(&wire).attributes.set("keep", 1.into());
        self.cells.connections.push((wire, vec![bit]));
        Value::Text(name)
    }

    fn add_monitor(
        &mut self,
        check: &Check,
        stepping: Stepping,
        event: Bit,
        justice: Option<Bit>,
        mut attributes: Table,
    ) {
        let role = role(check);
        if let Some(justice) = justice {
            let mut cell = cell(
                if role == Role::Assert { "$live" } else { "$fair" },
                &[],
                vec![("A", vec![justice]), ("EN", vec![ONE])],
            );
            cell.attributes.set("lor_justice", 1.into());
            self.add_check(check, cell, attributes.clone());
            if event == ZERO {
                return;
            }
            attributes.set("lor_safety_part", 1.into());
        }
        let trigger = match stepping {
            Stepping::Edge(edge) => edge.map_or(Trigger::Always, Trigger::Edge),
            Stepping::Observing => {
                attributes.set("lor_delayed", 1.into());
                Trigger::Always
            }
        };
        let condition = self.cells.signed_by(event, role == Role::Cover);
        self.add_check(check, check_cell(role, trigger, condition, ONE), attributes);
    }

    /// 1 at the ticks at which a match of `sequence` ends.
    pub fn triggered(&mut self, sequence: &'a Written, mut sampling: Sampling) -> Refusable<Bit> {
        let own = leading_event(sequence).map_or(Ok(None), |event| self.clock(event))?;
        if self.sampling.is_none() {
            (sampling.clock, sampling.starts_free) = (own.unwrap_or(sampling.clock), false);
            sampling.owner = "triggered".into();
        }
        let (clock, mut decoder) = (sampling.clock, Decoder::new(self, sampling));
        let sequence = decoder.sequence(sequence)?;
        if decoder.clocks.iter().any(|other| *other != clock) {
            return decoder.refuse("`.triggered` of a sequence with another clock");
        }
        let tick = (clock.gate != ONE).then(|| decoder.tick());
        let (gates, ends) = decoder.supported(sva::end_points(&sequence, tick, &decoder.operands))?;
        if gates.cone([ends]).into_iter().any(|gate| gates.gates[gate] == Gate::Free) {
            return decoder
                .refuse("`.triggered` of a sequence that reads a local variable before it assigns it");
        }
        let (ends, read) =
            (decoder.emit(&gates, &[ends], Stepping::Edge(clock.edge)), decoder.sampled_bits());
        let result = self.cells.wire(1);
        self.cells.connections.push((result.clone(), ends));
        self.earlier.insert(self.cells.wires.len() as u32 - 1, read);
        Ok(result[0])
    }
}
