//! The clocks, expressions and local variables of a sequence or a property, as a monitor refers to them.

use super::cells::{ONE, Refusable, known, resized};
use super::process::{Clock, Place, Process, Sampling, Target};
use super::sampled::has;
use crate::frontend::rtlil::{Bit, Signal};
use crate::frontend::slang::tree::{self, Bounds, Direction, Operation, Timing, VariableId, VariableKind};
use crate::frontend::slang::walk::{Effects, Node};
use crate::frontend::sva::{
    Expression, MAX_STEPS, MAX_VARIABLES, Operand, Operands, Range, Sequence, Tick, Variable,
};
use rustc_hash::FxHashMap;

/// What an expression of a property stands for.
#[derive(Clone, PartialEq)]
pub enum Meaning {
    Sampled(Signal),
    Tick(Clock),
}

pub type Local = (VariableId, Direction, Option<tree::Expression>);

pub struct Decoder<'p, 'a, 'u> {
    pub process: &'p mut Process<'a, 'u>,
    /// It has the clock in force.
    pub sampling: Sampling,
    pub operands: Operands,
    pub meanings: Vec<Meaning>,
    /// For each local variable: the wire that stands for its value, and the place that holds that.
    pub locals: Vec<(Signal, Place)>,
    /// Every clock that a Boolean is sampled by.
    pub clocks: Vec<Clock>,
    /// Whether a sequence that is not marked `weak` is strong, as in a cover.
    pub strong: bool,
    /// Whether it has an `accept_on` or a `reject_on`.
    pub aborts_between_ticks: bool,
    known: FxHashMap<Signal, Expression>,
}

impl<'p, 'a, 'u> Decoder<'p, 'a, 'u> {
    pub fn new(process: &'p mut Process<'a, 'u>, sampling: Sampling) -> Self {
        let (operands, meanings, locals, clocks, known) = Default::default();
        Self {
            process,
            sampling,
            operands,
            meanings,
            locals,
            clocks,
            strong: false,
            aborts_between_ticks: false,
            known,
        }
    }

    pub fn refuse<T>(&self, what: impl std::fmt::Display) -> Refusable<T> {
        Err(has(self.process.cells.span, what))
    }

    fn add(&mut self, meaning: Meaning, operand: Operand) -> Expression {
        self.operands.expressions.push(operand);
        self.meanings.push(meaning);
        self.meanings.len() - 1
    }

    pub fn tick(&mut self) -> Expression {
        let meaning = Meaning::Tick(self.sampling.clock);
        let known = self.meanings.iter().position(|it| *it == meaning);
        known.unwrap_or_else(|| self.add(meaning, Operand::default()))
    }

    /// The local variables among `leaves`, one bit for each.
    fn locals_in(&self, leaves: &[Bit]) -> u64 {
        let is_read = |(wire, _): &(Signal, Place)| wire.iter().any(|bit| leaves.contains(bit));
        self.locals
            .iter()
            .enumerate()
            .filter(|(_, local)| is_read(local))
            .fold(0, |set, (local, _)| set | 1 << local)
    }

    pub fn expression(&mut self, bits: Signal) -> Refusable<Expression> {
        if let Some(&known) = self.known.get(&bits) {
            return Ok(known);
        }
        let values: Option<Vec<bool>> = bits.iter().map(|&bit| known(bit)).collect();
        let mut operand = Operand { reads: 0, constant: values.map(|values| values.contains(&true)) };
        if !self.locals.is_empty() {
            let now = self.process.cells.leaves(&bits, usize::MAX);
            if self.locals_in(&self.process.sampled_leaves(&bits, usize::MAX)[now.len()..]) != 0 {
                return self.refuse("a local variable inside a sampled-value function");
            }
            operand.reads = self.locals_in(&now);
        }
        self.known.insert(bits.clone(), self.meanings.len());
        Ok(self.add(Meaning::Sampled(bits), operand))
    }

    pub fn sample<T>(&mut self, read: impl FnOnce(&mut Process<'a, 'u>) -> Refusable<T>) -> Refusable<T> {
        self.process.sample(self.sampling.clone(), read)
    }

    /// One that need not be at a tick.
    pub fn condition(&mut self, condition: &'a tree::Expression) -> Refusable<Expression> {
        let truth = self.sample(|process| process.condition(condition))?;
        self.expression(vec![truth])
    }

    pub fn boolean(&mut self, condition: &'a tree::Expression) -> Refusable<Expression> {
        self.note_clock();
        self.condition(condition)
    }

    pub fn note_clock(&mut self) {
        if !self.clocks.contains(&self.sampling.clock) {
            self.clocks.push(self.sampling.clock);
        }
    }

    pub fn range(&self, Bounds { min, max }: Bounds) -> Refusable<Range> {
        if min.max(max.unwrap_or(0)) > MAX_STEPS {
            return self.refuse(format_args!("a delay or count that is negative or over {MAX_STEPS}"));
        }
        Ok(Range { min, max })
    }

    /// Reads `body` under the clock of `event`, if there is one. Gives its tick if that is another than before.
    pub fn clocked<T>(
        &mut self,
        event: Option<&'a Timing>,
        body: impl FnOnce(&mut Self) -> Refusable<T>,
    ) -> Refusable<(Tick, T)> {
        let clock = event.map_or(Ok(None), |event| self.process.clock(event))?;
        let Some(clock) = clock.filter(|clock| *clock != self.sampling.clock) else {
            return Ok((None, body(self)?));
        };
        let outer = std::mem::replace(&mut self.sampling.clock, clock);
        let inner = (Some(self.tick()), body(self)?);
        self.sampling.clock = outer;
        Ok(inner)
    }

    /// Declares the local variables of an instance. Gives `(1, v = e, …)` if some have a first value.
    pub fn declare(&mut self, locals: &'a [Local]) -> Refusable<Option<Sequence>> {
        let mut first = None;
        for (id, direction, actual) in locals {
            let declared = &self.process.module.variables[*id as usize];
            let (variable, width): (Variable, _) =
                (self.locals.len(), self.process.context.width(declared.of));
            if variable == MAX_VARIABLES {
                return self.refuse(format_args!("more than {MAX_VARIABLES} local variables"));
            }
            let start =
                actual.as_ref().filter(|_| *direction != Direction::Out).or(declared.initializer.as_ref());
            let start = start
                .map(|start| {
                    self.sample(|process| {
                        Ok(resized(process.evaluate(start)?, width, process.context.is_signed(start.of)))
                    })
                })
                .transpose()?;
            let wire = self.process.cells.wire(width);
            let place = self.process.temporary(wire.clone());
            self.process.frame.insert(*id, place.clone());
            self.locals.push((wire, place));
            self.operands.variables.push(width);
            if let Some(start) = start {
                let before = first.map_or_else(|| self.expression(vec![ONE]).map(Sequence::Boolean), Ok)?;
                first = Some(Sequence::Assign(before.into(), variable, self.expression(start)?));
            }
        }
        Ok(first)
    }

    /// `sequence`, with an assignment to each local variable that `run` changes.
    pub fn assigning(
        &mut self,
        mut sequence: Sequence,
        run: impl FnOnce(&mut Process<'a, 'u>) -> Refusable<()>,
    ) -> Refusable<Sequence> {
        self.sample(run)?;
        let mut changed = Vec::new();
        for (variable, (wire, place)) in self.locals.iter().enumerate() {
            let value = self.process.read(place);
            self.process.write_place(place, wire.clone(), false);
            changed.extend((value != *wire).then_some((variable, value)));
        }
        let assigned = changed.iter().fold(0, |set, (variable, _)| set | 1 << variable);
        for (variable, value) in changed {
            let value = self.expression(value)?;
            if sequence.admits_empty() {
                return self.refuse("an assignment after a sequence that may be empty");
            }
            if self.operands.expressions[value].reads & assigned & !(1 << variable) != 0 {
                return self.refuse("one assignment to several local variables that read each other");
            }
            sequence = Sequence::Assign(sequence.into(), variable, value);
        }
        Ok(sequence)
    }

    /// `(sequence, item)`
    pub fn matched(&mut self, sequence: Sequence, item: &'a tree::Expression) -> Refusable<Sequence> {
        let (module, mut effects) =
            (self.process.module, Effects::of(Node::Expression(item), self.process.module));
        let is_call =
            matches!(item.operation, Operation::Call { .. } | Operation::System(_) | Operation::Control(_));
        if !is_call && effects.checks.is_empty() && effects.alarms.is_empty() {
            return self.assigning(sequence, |process| process.evaluate(item).map(drop));
        }
        if effects.assigns.iter().any(|&it| matches!(module.variables[it as usize].kind, VariableKind::Local))
        {
            return self.refuse("a call in a match item that assigns a local variable");
        }
        effects.assigns.retain(|&it| !matches!(module.variables[it as usize].kind, VariableKind::Automatic));
        let refusal = self.process.refusal("what a subroutine does where a sequence matches");
        self.process.refuse_effects(&effects, &refusal);
        Ok(sequence)
    }

    /// `body`, after which the actuals of its output arguments take their values.
    pub fn returning(&mut self, mut body: Sequence, locals: &'a [Local]) -> Refusable<Sequence> {
        for (id, _, actual) in locals.iter().filter(|it| matches!(it.1, Direction::Out | Direction::InOut)) {
            let Some(actual) = actual else { continue };
            body = self.assigning(body, |process| {
                let (value, of) =
                    (process.read(&process.variable(*id)), process.module.variables[*id as usize].of);
                let target =
                    if let Operation::Assign { target, .. } = &actual.operation { target } else { actual };
                let target: Target = process.target(target)?;
                process.write(&target, &resized(value, target.width(), process.context.is_signed(of)), false)
            })?;
        }
        Ok(body)
    }
}
