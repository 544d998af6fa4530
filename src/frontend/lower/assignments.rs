//! Assignments in a process: to parts of variables, concatenations, streams and patterns.

use super::cells::{ONE, Refusable, X, ZERO, known, signal};
use super::process::{Clock, Place, Process, Root, Sampling, Target, When};
use super::state::Key;
use super::variables::{Drive, Driver};
use crate::frontend::rtlil::{Bit, Signal};
use crate::frontend::slang::tree::*;

/// The output that an assignment to its actual reads.
fn output_of(value: &Expression) -> &Expression {
    match &value.operation {
        Operation::Conversion { operand: it, .. } | Operation::Assign { value: it, .. } => output_of(it),
        _ => value,
    }
}

impl<'a> Process<'a, '_> {
    pub fn target(&mut self, expression: &'a Expression) -> Refusable<Target<'a>> {
        let mut all = |parts: &'a [Expression], slice| {
            Ok(Target::Parts {
                parts: parts.iter().map(|part| self.target(part)).collect::<Refusable<_>>()?,
                slice,
            })
        };
        match &expression.operation {
            Operation::Concatenation(parts) | Operation::Pattern(parts) => all(parts, 0),
            Operation::Stream { slice, parts } => all(parts, *slice),
            Operation::Assign { .. } => Ok(Target::Converted(expression, self.width(output_of(expression)))),
            _ => match self.place(expression)? {
                Place { root: Root::Constant(_) | Root::Value(_), .. } => {
                    Err(self.refusal("an assignment to this target"))
                }
                place => Ok(Target::Place(place)),
            },
        }
    }

    pub fn read_target(&mut self, target: &Target<'a>) -> Refusable<Signal> {
        match target {
            Target::Place(place) => Ok(self.read(place)),
            Target::Parts { parts, slice: 0 } => Ok(parts
                .iter()
                .rev()
                .map(|part| self.read_target(part))
                .collect::<Refusable<Vec<_>>>()?
                .concat()),
            Target::Parts { .. } | Target::Converted(..) => {
                Err(self.refusal("a read of a stream or a pattern that is assigned"))
            }
        }
    }

    pub fn assign(
        &mut self,
        target: &'a Expression,
        value: &'a Expression,
        deferred: bool,
    ) -> Refusable<Signal> {
        let (written, target) = (target, self.target(target)?);
        let outer = self.target.replace(target);
        let value = self.evaluate_relaxed(written, value)?;
        if let Some(target) = std::mem::replace(&mut self.target, outer) {
            self.write(&target, &value, deferred)?;
        }
        Ok(value)
    }

    /// Gives `value` to the actual of an output.
    pub fn output(&mut self, actual: &'a Expression, value: Signal, deferred: bool) -> Refusable<()> {
        let Operation::Assign { target, value: converted, .. } = &actual.operation else {
            let target = self.target(actual)?;
            return self.write(&target, &value, deferred);
        };
        if !self.has_bits(target) || !self.has_bits(output_of(actual)) {
            return self.refuse_expression(actual, "an output of this type").map(drop);
        }
        let outer = self.argument.replace(value);
        self.assign(target, converted, deferred)?;
        self.argument = outer;
        Ok(())
    }

    /// A stream takes the highest bits of a value that has more.
    pub fn write(&mut self, target: &Target<'a>, value: &[Bit], deferred: bool) -> Refusable<()> {
        let surplus = value.len().checked_sub(target.width());
        let value = &value[surplus.ok_or_else(|| self.refusal("an assignment of too few bits"))?..];
        match target {
            Target::Place(place) => self.write_place(place, value.to_vec(), deferred),
            Target::Converted(element, _) => self.output(element, value.to_vec(), deferred)?,
            Target::Parts { parts, slice } => {
                let mut rest: Signal = if *slice == 0 {
                    value.to_vec()
                } else {
                    value.rchunks(*slice).flatten().copied().collect()
                };
                for part in parts {
                    let bits = rest.split_off(rest.len() - part.width());
                    self.write(part, &bits, deferred)?;
                }
            }
        }
        Ok(())
    }

    pub fn write_place(&mut self, place: &Place, value: Signal, deferred: bool) {
        let storage = match place.root {
            Root::Variable(variable) if self.variables.of(variable).memory.is_some() => {
                return self.write_memory(variable, &place.selects, value, deferred);
            }
            Root::Variable(variable) if self.variables.of(variable).bits.is_empty() => {
                return self
                    .notes
                    .fail(self.refusal("an assignment to an automatic variable of another process"));
            }
            Root::Variable(storage) | Root::Temporary(storage) => storage,
            Root::Constant(_) | Root::Value(_) => return,
        };
        let (bits, rest) = place.narrowed();
        let (value, mask) = self.spread_over(value, rest, bits.len());
        let mut low = 0;
        for run in mask.chunk_by(|a, b| a == b) {
            let keys =
                (low..low + run.len()).map(|bit| Key { deferred, ..Key::of(storage, bits.start + bit) });
            let mut new = value[low..low + run.len()].to_vec();
            low += run.len();
            if known(run[0]).is_none() {
                let old: Signal = keys.clone().map(|key| self.current(key)).collect();
                new = self.cells.mux(run[0], &new, &old);
            }
            keys.zip(new).filter(|_| run[0] != ZERO).for_each(|(key, bit)| self.state.set(key, bit));
        }
    }

    /// The value that a variable of this type has if its declaration gives none. An automatic `bit` is 0.
    pub fn default_value(&self, of: TypeId, two_state: Bit) -> Signal {
        let design = self.context.design;
        match design.type_of(of) {
            Type { shape: Shape::Record { packed: false, fields, .. }, .. } => {
                let value = |field: &Field| match field.default {
                    Some(value) => signal(&design.constants[value as usize].0),
                    None => self.default_value(field.of, two_state),
                };
                fields.iter().rev().flat_map(value).collect()
            }
            &Type { shape: Shape::Array { element, packed: false, .. }, width, .. } => {
                self.default_value(element, two_state).repeat(width as usize / self.context.width(element))
            }
            &Type { four_state, width, .. } => vec![if four_state { X } else { two_state }; width as usize],
        }
    }

    /// A new place for an automatic variable.
    pub fn temporary(&mut self, value: Signal) -> Place {
        let place = Place::whole(Root::Temporary(self.state.temporary()), value.len());
        self.write_place(&place, value, false);
        place
    }

    pub fn declare(&mut self, variable: VariableId) -> Refusable<()> {
        let declared = &self.module.variables[variable as usize];
        if matches!(declared.kind, VariableKind::Automatic) {
            if self.variables.of(variable).memory.is_some() {
                return Err(
                    self.refusal(format_args!("`{}`, an automatic variable of this size", declared.name))
                );
            }
            let value = match &declared.initializer {
                Some(initializer) => self.evaluate_relaxed(initializer, initializer)?,
                None => self.default_value(declared.of, ZERO),
            };
            let place = self.temporary(value);
            self.frame.insert(variable, place);
        }
        Ok(())
    }

    /// A `force` that holds from the start is the variable's one driver.
    pub fn force(&mut self, assignment: &'a Expression) -> Refusable<()> {
        if self.when != When::Initially || self.path != ONE {
            return self
                .refuse_expression(assignment, "a `force` that does not hold from the start")
                .map(drop);
        }
        let Operation::Assign { target, value, .. } = &assignment.operation else {
            return Err(self.refusal("this `force`"));
        };
        let (target, span) = (self.target(target)?, self.cells.span);
        // Its value follows the wires, as that of a continuous assignment does.
        let sampling = Sampling {
            clock: Clock::of(None),
            owner: "force".into(),
            starts_free: true,
            between_ticks: false,
        };
        let outer = self.sampling.replace(sampling);
        let value = self.evaluate(value)?;
        self.sampling = outer;
        let mark = self.state.open();
        self.write(&target, &value, false)?;
        for run in self.state.close(mark).chunk_by(|a, b| a.0.precedes(b.0)) {
            let (low, value) = (run[0].0.bit as usize, run.iter().map(|it| it.1).collect());
            self.variables.of(run[0].0.storage).drivers.push(Driver { low, value, kind: Drive::Force, span });
        }
        Ok(())
    }
}
