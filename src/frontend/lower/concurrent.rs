//! From a concurrent statement to its monitor, and the cells that check that.

use super::cells::{Edge, ONE, Refusable, Refusal, ZERO, cell, constant};
use super::checks::{Trigger, check_cell, keyword, label, role};
use super::decoder::{Decoder, Meaning};
use super::monitors::Stepping;
use super::process::{Clock, Process, Sampling, When};
use super::sampled::has;
use super::temporal::{is_inferred, leading_event, started, under};
use crate::frontend::Source;
use crate::frontend::rtlil::{Bit, Logic, Signal, Table, Value};
use crate::frontend::slang::tree::{
    self, Check, Concurrent, Keyword, Operation, Property as Written, VariableKind,
};
use crate::frontend::slang::walk::{Effects, Node};
use crate::frontend::sva::{
    self, Expression, Gate, Literal, Monitor, Property, Role, Statement, Unsupported,
};
use crate::setup::{Given, Period};

/// As those of a [`Monitor`].
struct Outputs {
    event: Bit,
    attempt: Option<Bit>,
    age: Signal,
    antecedent: Option<Bit>,
    justice: Option<Bit>,
}

/// Whether a script or the set-up may make an assumption of the assertion `label`, or the other way round.
fn may_be_turned(source: &Source, label: &str) -> bool {
    let may_match = |it: &Given| it.is_glob() || it.text.contains(':') || it.text.contains(label);
    source.turns_properties || source.setup.assumed.iter().any(may_match)
}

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
        self.sampling.between_ticks = !self.process.context.source.setup.multiclock;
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

    fn outputs(&mut self, monitor: &Monitor, stepping: Stepping, disabled: Option<Bit>) -> Outputs {
        let Monitor { event, attempt, antecedent, justice, .. } = *monitor;
        let literals = [Some(event), attempt, antecedent, justice].map(|it| it.unwrap_or(Literal::FALSE));
        let bits = self.emit(&monitor.gates, &[&literals, &monitor.age[..]].concat(), stepping, disabled);
        let (attempt, antecedent) = (attempt.map(|_| bits[1]), antecedent.map(|_| bits[2]));
        Outputs {
            event: bits[0],
            attempt,
            age: bits[4..].to_vec(),
            antecedent,
            justice: justice.map(|_| bits[3]),
        }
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
    /// That of an `initial` statement lasts until the first `edge`, or with none for one step.
    fn may_begin(&mut self, role: Role, owner: &str, edge: Option<Edge>, clock: Clock) -> Bit {
        let has_reset = self.context.source.setup.has_reset();
        let mut before = |value: Option<Bit>, start: Logic| {
            let output = self.cells.own_wire(&[start], Some(owner));
            let value = value.unwrap_or_else(|| self.cells.at_start(true));
            self.cells.register(edge, vec![value], output.clone());
            (output[0], value)
        };
        let when = match (self.when == When::Initially, has_reset) {
            (false, false) => ONE,
            (false, true) => {
                let in_reset = self.cells.at_start(true);
                let cell = self.cells.placed.last_mut().map(|it| &mut it.cell);
                cell.zip(clock.edge)
                    .into_iter()
                    .for_each(|(cell, edge)| cell.ports.push(("\\CLK".into(), vec![edge.signal])));
                self.cells.not(in_reset)
            }
            (true, true) if role != Role::Assume => {
                let (was_in_reset, in_reset) = before(None, Logic::Zero);
                self.cells.and_not(was_in_reset, in_reset)
            }
            (true, _) if edge.is_some() => before(Some(ZERO), Logic::One).0,
            (true, _) => self.cells.at_start(false),
        };
        self.cells.and(self.path, when)
    }

    /// 1 in the `period` of an assumption of the set-up.
    fn within(&mut self, period: Period, owner: &str, edge: Option<Edge>) -> Bit {
        let in_reset = self.cells.at_start(true);
        let after_reset = self.cells.not(in_reset);
        match period {
            Period::Always => ONE,
            Period::DuringReset => in_reset,
            Period::AfterReset => after_reset,
            Period::First(ticks) => {
                let is_over = (0..ticks).fold(after_reset, |earlier, _| {
                    let later = self.cells.own_wire(&[Logic::Zero], Some(owner));
                    let register = self.cells.register(edge, vec![earlier], later.clone());
                    if edge.is_none() {
                        register.attributes.set("lor_unclocked", 1.into());
                    }
                    later[0]
                });
                self.cells.and_not(after_reset, is_over)
            }
        }
    }

    fn monitor(&mut self, written: &'a Concurrent) -> Refusable<()> {
        let (check, body, source) = (&written.check, &written.property, self.context.source);
        let (role, owner) = (role(check), format!("{}{}", self.prefix, label(check, self.context.design)));
        let of_process = if let When::At(edge) = self.when { Some(Clock::of(edge)) } else { None };
        let own = leading_event(body).map_or(Ok(None), |event| self.clock(event))?;
        let period = source.setup.statements.iter().find(|it| it.label == owner).and_then(|it| it.period);
        let default_disable = written.disable.as_ref().filter(|_| period.is_none());
        let inherited = match (of_process, written.clocking.as_ref().filter(|_| period.is_none())) {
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
            (leading.unwrap_or(Clock::of(None)), default_disable.is_some() || has_disable(body));
        let boolean = plain_boolean(body).filter(|_| !is_disabled);
        let starts_free = (boolean.is_some() && of_process.is_some())
            || (role == Role::Assume && !is_disabled && is_plainly_stable(body));
        let sampling = Sampling { clock, owner: owner.as_str().into(), starts_free, between_ticks: false };
        let within = period.filter(|_| role == Role::Assume).map(|it| self.within(it, &owner, clock.edge));
        let first_cell = self.cells.placed.len();
        let (looked_back, outer) = (self.earlier.len(), std::mem::replace(&mut self.is_checking, true));
        // To Yosys, an expression with no clock is an immediate assertion.
        if let Some(condition) = boolean.filter(|_| leading.is_none()) {
            let holds = self.sample(sampling, |this| this.condition(condition))?;
            let mut attributes = self.naming(check, &[holds, self.path]);
            if self.earlier.len() > looked_back {
                self.lacks_clock(check, &owner, first_cell, &mut attributes)?;
            }
            let cell = check_cell(role, self.trigger(), holds, within.unwrap_or(self.path));
            self.add_check(check, cell, attributes);
            self.is_checking = outer;
            return Ok(());
        }
        let initial = self.when == When::Initially;
        let skips = source.setup.multiclock || self.context.skipping.contains(&self.id);
        let may_skip = !skips && !source.clocks_tick_together;
        let may_begin =
            within.unwrap_or_else(|| self.may_begin(role, &owner, clock.edge.filter(|_| may_skip), clock));
        let path = self.path;
        let mut decoder = Decoder::new(self, sampling);
        decoder.strong = role == Role::Cover;
        // What has no clock of its own has that of its process or scope, even after an operand that has one.
        let other = inherited.filter(|it| *it != clock && !is_under_clock(body));
        decoder.sampling.clock = other.unwrap_or(clock);
        let mut disable = None;
        let property = under((other.map(|_| decoder.tick()), decoder.whole(body, &mut disable)?));
        decoder.sampling.clock = clock;
        if let Some(default) = default_disable.filter(|_| disable.is_none()) {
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
        let (mut stepping, waits) = (
            Stepping::Edge(clock.edge),
            clock.edge.is_some() && (has_state || initial || monitor.needs_ticks),
        );
        if several_clocks || (waits && (skips || (may_skip && decoder.aborts_between_ticks))) {
            (stepping, statement.tick, decoder.operands.expressions[tick].constant) =
                (Stepping::Observing, Some(tick), None);
            monitor = decoder.supported(Monitor::new(&statement, &decoder.operands))?;
        }
        let disabled = disable.map(|it| decoder.meanings[it].clone()).and_then(|it| match it {
            Meaning::Sampled(bits) => Some(bits[0]).filter(|&bit| bit != ZERO),
            Meaning::Tick(_) => None,
        });
        let between = disabled.filter(|_| may_skip);
        let mut own = decoder.outputs(&monitor, stepping, between);
        let is_turned =
            role != Role::Cover && may_be_turned(source, &label(check, decoder.process.context.design));
        let is_exact = own.justice.is_none() && !monitor.gates.gates.contains(&Gate::Free);
        let other = (is_turned && !is_exact).then(|| {
            statement.role = if role == Role::Assert { Role::Assume } else { Role::Assert };
            Monitor::new(&statement, &decoder.operands)
                .ok()
                .filter(|it| it.justice.is_none() || own.justice.is_some())
        });
        let other = other.flatten().map(|other| decoder.outputs(&other, stepping, between));
        let read = decoder.sampled_bits();
        self.is_checking = outer;
        let mut attributes = self.naming(check, &read);
        if leading.is_none() && (has_state || self.earlier.len() > looked_back) {
            self.lacks_clock(check, &owner, first_cell, &mut attributes)?;
        } else if monitor.needs_infinity && source.cover {
            self.notes.warnings.push((
                check.span,
                format!("`{owner}` counts as reached only where a finite trace shows that it holds"),
            ));
        }
        if role == Role::Assert && own.antecedent.is_none() && !source.for_yosys {
            // What is under a condition or a `disable iff` is vacuous if it never gets its turn.
            let turn = self.cells.and(path, clock.gate);
            let turn = self.cells.and_not(turn, disabled.unwrap_or(ZERO));
            own.antecedent = Some(turn).filter(|&turn| turn != ONE);
        }
        for (key, bit) in [("lor_attempt", own.attempt), ("lor_antecedent", own.antecedent)] {
            bit.into_iter().for_each(|bit| attributes.set(key, self.mark(bit)));
        }
        if !own.age.is_empty() {
            attributes.set("lor_age", self.mark_word(&own.age));
        }
        if !is_exact {
            attributes.set("lor_role", Value::Text(keyword(role).to_owned()));
        }
        if let (Stepping::Observing, Some(edge)) = (stepping, clock.edge.filter(|_| !source.for_yosys)) {
            attributes.set(if edge.rising { "lor_posedge" } else { "lor_negedge" }, self.mark(edge.signal));
        }
        let minds_a_stop =
            monitor.needs_ticks || initial || is_turned || source.clocks_tick_together || source.for_yosys;
        if let (Stepping::Edge(Some(edge)), true) = (stepping, waits && minds_a_stop) {
            self.notes.stepping.insert(edge.signal);
        }
        self.add_monitor(check, stepping, own, other, attributes);
        Ok(())
    }

    /// Gives the design's own clock to a property that has none, and to its registers from `first_cell` on.
    fn lacks_clock(
        &mut self,
        check: &Check,
        owner: &str,
        first_cell: usize,
        attributes: &mut Table,
    ) -> Refusable<()> {
        let source = self.context.source;
        if source.setup.multiclock && source.for_yosys {
            return Err(has(check.span, "no clock, which --multiclock needs"));
        }
        let registers = self.cells.placed[first_cell..].iter_mut().filter(|it| it.cell.kind == "$ff");
        for table in registers.map(|it| &mut it.cell.attributes).chain([attributes]) {
            table.set("lor_unclocked", 1.into());
        }
        if source.setup.statements.iter().all(|it| it.label != owner) {
            let warning = format!("`{owner}` has no clock, and is taken to tick with the design's");
            self.notes.warnings.push((check.span, warning));
        }
        Ok(())
    }

    /// The name of a wire that carries `bit`, and that Yosys keeps.
    pub fn mark(&mut self, bit: Bit) -> Value {
        self.mark_word(&[bit])
    }

    fn mark_word(&mut self, bits: &[Bit]) -> Value {
        let (wire, name) = (self.cells.wire(bits.len()), format!("$mark${}", self.cells.wires.len()));
        self.cells.wire_of(&wire).name.clone_from(&name);
        self.cells.wire_of(&wire).attributes.set("keep", 1.into());
        self.cells.connections.push((wire, bits.to_vec()));
        Value::Text(name)
    }

    /// `own`, or `other` once the cell with these attributes is turned from an assertion to an assumption or back.
    fn unless_turned(&mut self, own: Bit, other: Option<Bit>, attributes: &mut Table) -> Bit {
        let Some(other) = other else { return own };
        let is_turned = self.cells.wire(1);
        self.cells.free("$anyseq", is_turned.clone());
        attributes.set("lor_turned", self.mark(is_turned[0]));
        self.cells.mux(is_turned[0], &[other], &[own])[0]
    }

    fn add_monitor(
        &mut self,
        check: &Check,
        stepping: Stepping,
        own: Outputs,
        other: Option<Outputs>,
        mut attributes: Table,
    ) {
        let role = role(check);
        if let Some(justice) = own.justice {
            let (mut attributes, never) = (attributes.clone(), constant(role == Role::Assert));
            let justice = self.unless_turned(
                justice,
                other.as_ref().map(|it| it.justice.unwrap_or(never)),
                &mut attributes,
            );
            let mut cell = cell(
                if role == Role::Assert { "$live" } else { "$fair" },
                &[],
                vec![("A", vec![justice]), ("EN", vec![ONE])],
            );
            cell.attributes.set("lor_justice", 1.into());
            self.add_check(check, cell, attributes);
            if own.event == ZERO && other.as_ref().is_none_or(|it| it.event == ZERO) {
                return;
            }
        }
        own.justice.into_iter().for_each(|_| attributes.set("lor_safety_part", 1.into()));
        let event = self.unless_turned(own.event, other.map(|it| it.event), &mut attributes);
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
            (decoder.emit(&gates, &[ends], Stepping::Edge(clock.edge), None), decoder.sampled_bits());
        let result = self.cells.wire(1);
        self.cells.connections.push((result.clone(), ends));
        self.earlier.insert(self.cells.wires.len() as u32 - 1, read);
        Ok(result[0])
    }
}
