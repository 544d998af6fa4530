//! Clocking events, and `$past` and its kin.

use super::cells::{ONE, Refusable, Refusal, X, ZERO, integer, known};
use super::cones::Substitution;
use super::process::{Clock, Process, Sampling, When};
use super::state::Key;
use super::variables::has_attribute;
use crate::frontend::limits::MAX_PAST;
use crate::frontend::rtlil::{Bit, Logic, Signal};
use crate::frontend::slang::tree::*;

/// A refusal of a sequence or a property. `what` follows "it has".
pub fn has(span: SpanId, what: impl std::fmt::Display) -> Refusal {
    Refusal { span, cause: format!("it has {what}") }
}

impl<'a> Process<'a, '_> {
    /// Runs `read` on sampled values.
    pub fn sample<T>(&mut self, sampling: Sampling, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.sampling.replace(sampling);
        let result = read(self);
        self.sampling = outer;
        result
    }

    pub fn is_global_clock(&self, signal: &Expression) -> bool {
        let Operation::Variable(variable) = signal.operation else { return false };
        has_attribute(&self.module.variables[variable as usize].attributes, "gclk", self.context.design)
    }

    /// `None` for `$inferred_clock`.
    pub fn clock(&mut self, event: &'a Timing) -> Refusable<Option<Clock>> {
        let plain = Sampling {
            clock: Clock::of(None),
            owner: "clock".into(),
            starts_free: true,
            between_ticks: false,
        };
        match event {
            Timing::Global => Ok(Some(Clock::of(None))),
            Timing::Inferred => Ok(None),
            Timing::Edge { signal, .. } if self.is_global_clock(signal) => Ok(Some(Clock::of(None))),
            Timing::Edge { signal: Expression { operation: Operation::Clock(event), .. }, .. } => {
                self.clock(event)
            }
            Timing::Edge { edge: edge @ (EdgeKind::PosEdge | EdgeKind::NegEdge), signal } => {
                let signal = self.sample(plain, |this| this.evaluate(signal))?[0];
                Ok(Some(Clock::of(Some(self.cells.edge(signal, *edge == EdgeKind::PosEdge)))))
            }
            Timing::Edge { edge, signal }
                if (*edge == EdgeKind::BothEdges || self.width(signal) == 1)
                    && !self.context.source.for_yosys =>
            {
                let signal = self.sample(plain, |this| this.evaluate(signal))?[0];
                Ok(Some(Clock::of(Some(self.cells.both_edges(signal)))))
            }
            Timing::Gated { event, condition: None } => self.clock(event),
            Timing::Gated { event, condition: Some(condition) } => {
                let clock = self
                    .clock(event)?
                    .ok_or_else(|| has(self.cells.span, "`iff` on a clock that is inferred"))?;
                let gate = self.sample(Sampling { clock, starts_free: false, ..plain }, |this| {
                    this.condition(condition)
                })?;
                Ok(Some(Clock { gate: self.cells.and(clock.gate, gate), ..clock }))
            }
            Timing::Edge { .. } | Timing::List(_) | Timing::Implicit | Timing::Delay | Timing::Other => {
                Err(has(self.cells.span, "a clock that is neither `posedge` nor `negedge`"))
            }
        }
    }

    /// Whether `event` is any change of the signal of `clock`. For half of each cycle, a `$past` by such an event
    /// is that by `clock`, and for the other half it is the present value.
    fn is_both_edges(&mut self, event: &'a Timing, clock: Clock) -> Refusable<bool> {
        match event {
            Timing::Gated { event, condition: None } => self.is_both_edges(event, clock),
            Timing::Edge { edge: EdgeKind::None | EdgeKind::BothEdges, signal }
                if self.width(signal) == 1 =>
            {
                let signal = self.evaluate(signal)?[0];
                Ok(clock.gate == ONE
                    && clock.edge.is_some_and(|edge| edge.signal == self.cells.edge(signal, true).signal))
            }
            _ => Ok(false),
        }
    }

    /// How a call samples its operand: by its own clock, or else by that of its assertion, process or place.
    fn sampling_of(&mut self, call: &'a SystemCall) -> Refusable<Option<Sampling>> {
        let around = self.sampling.clone();
        let own = call
            .arguments
            .iter()
            .find_map(|it| if let Operation::Clock(event) = &it.operation { Some(&**event) } else { None });
        let mut clock = None;
        if let Some(event) = own {
            clock = match &around {
                Some(it) if it.between_ticks && self.is_both_edges(event, it.clock)? => Some(it.clock),
                _ => self.clock(event)?,
            };
        }
        let default = call.clocking.as_ref();
        if call.name.ends_with("_gclk") {
            clock = default.map_or(Ok(Some(Clock::of(None))), |event| self.clock(event))?;
        }
        let of_process = if let When::At(edge) = self.when { Some(Clock::of(edge)) } else { None };
        let clock = match clock.or(around.as_ref().map(|it| it.clock)).or(of_process) {
            None => default.map_or(Ok(None), |event| self.clock(event))?,
            clock => clock,
        };
        let outside = || Sampling {
            clock: Clock::of(None),
            owner: "".into(),
            starts_free: of_process.is_some(),
            between_ticks: false,
        };
        let needs_none = call.name == "$sampled" || call.name == "triggered";
        Ok(clock
            .or(needs_none.then_some(Clock::of(None)))
            .map(|clock| Sampling { clock, ..around.unwrap_or_else(outside) }))
    }

    pub fn sampled_function(
        &mut self,
        call: &'a SystemCall,
        expression: &'a Expression,
    ) -> Refusable<Signal> {
        let (function, operand) = (call.name.trim_end_matches("_gclk"), &call.arguments[0]);
        let Some(sampling) = self.sampling_of(call)? else {
            return self.refuse_call(
                call,
                expression,
                format!("`{function}` with no clock, outside an assertion and a clocked block"),
            );
        };
        if let Operation::Property(sequence) = &operand.operation {
            return self.triggered(sequence, sampling).map(|bit| vec![bit]);
        }
        let is_yosys = self.sampling.is_none() && sampling.starts_free && function != "$sampled";
        let given = |at: usize| {
            call.arguments
                .get(at)
                .filter(|it| !matches!(it.operation, Operation::Empty | Operation::Clock(_)))
        };
        let (mut value, steps, gate) = self.sample(sampling.clone(), |this| {
            let steps =
                given(1).map_or(Ok(Some(1)), |it| this.evaluate(it).map(|bits| integer(&bits, false)))?;
            Ok((this.evaluate(operand)?, steps, given(2).map_or(Ok(ONE), |it| this.condition(it))?))
        })?;
        let steps = steps.filter(|steps| (1..=MAX_PAST).contains(steps));
        let steps = steps.ok_or_else(|| {
            has(call.span, format_args!("a `$past` that does not look back by 1 to {MAX_PAST} steps"))
        })?;
        if function == "$sampled" {
            return Ok(value);
        }
        if function == "$rose" || function == "$fell" {
            value.truncate(1);
        }
        let mut start =
            if sampling.starts_free { vec![Logic::X; value.len()] } else { self.default_sample(&value) };
        // Every value differs from the `x` that comes before the first tick.
        let starts_unknown = !sampling.starts_free && start.contains(&Logic::X);
        if starts_unknown && (function == "$rose" || function == "$fell") {
            start = vec![(function == "$fell").into()];
        }
        let outer = std::mem::replace(&mut self.cells.span, call.span);
        self.pasts.extend(is_yosys.then_some(self.cells.placed.len()));
        let before = (0..steps).fold(value.clone(), |value, _| self.past(value, &start, gate, &sampling));
        let now = if is_yosys { self.as_assigned(&value) } else { value };
        let result = match function {
            "$past" => before,
            "$rose" => vec![self.cells.and_not(now[0], before[0])],
            "$fell" => vec![self.cells.and_not(before[0], now[0])],
            _ => {
                let has_ticked = if starts_unknown {
                    self.past(vec![ONE], &[Logic::Zero], ONE, &sampling)[0]
                } else {
                    ONE
                };
                let is_same = self.cells.equal(&before, &now);
                let is_same = self.cells.and(has_ticked, is_same);
                vec![self.cells.signed_by(is_same, function == "$stable")]
            }
        };
        self.cells.span = outer;
        Ok(result)
    }

    fn past(&mut self, value: Signal, start: &[Logic], gate: Bit, sampling: &Sampling) -> Signal {
        let before = self.cells.own_wire(start, Some(&*sampling.owner).filter(|owner| !owner.is_empty()));
        let enable = self.cells.and(gate, sampling.clock.gate);
        let input = self.cells.mux(enable, &value, &before);
        self.cells.register(sampling.clock.edge, input, before.clone());
        if let Bit::Wire(wire, _) = before[0] {
            self.earlier.insert(wire, [value, vec![gate]].concat());
        }
        before
    }

    /// The value of `bits` before the first tick, where each variable has its first value or else `x`.
    fn default_sample(&mut self, bits: &[Bit]) -> Vec<Logic> {
        let first = |leaf: Bit| match (self.variables.owner(leaf), leaf) {
            (Some((variable, bit)), _) => self.variables.all[variable as usize].initial(bit),
            (None, Bit::Wire(wire, bit)) => self.cells.wires[wire as usize]
                .attributes
                .get("init")
                .map_or(X, |it| Bit::Const(it.bits()[bit as usize])),
            (None, constant) => constant,
        };
        let leaves = self.cells.leaves(bits, usize::MAX).into_iter();
        let firsts: Vec<(Bit, Bit)> =
            leaves.map(|leaf| (leaf, if known(first(leaf)).is_some() { first(leaf) } else { X })).collect();
        let is_all_unknown = firsts.iter().all(|it| it.1 == X);
        let value = if is_all_unknown {
            bits.to_vec()
        } else {
            self.cells.substitute(bits, &mut Substitution::of(firsts))
        };
        value
            .into_iter()
            .map(|bit| {
                if bit == ONE {
                    Logic::One
                } else if bit == ZERO {
                    Logic::Zero
                } else {
                    Logic::X
                }
            })
            .collect()
    }

    /// `bits`, which read wires, with what the process has assigned to those so far.
    pub fn as_assigned(&mut self, bits: &[Bit]) -> Signal {
        if self.state.is_empty() {
            return bits.to_vec();
        }
        let assigned = |leaf: Bit| {
            let (variable, bit) = self.variables.owner(leaf)?;
            Some((leaf, self.state.get(Key::of(variable, bit))?))
        };
        let mut assigned =
            Substitution::of(self.cells.leaves(bits, usize::MAX).into_iter().filter_map(assigned));
        self.cells.substitute(bits, &mut assigned)
    }
}
