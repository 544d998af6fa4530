//! Finds the part of a variable that an expression names, and reads it.

use super::cells::{Refusable, Refusal, X, constant, integer, known, signal};
use super::process::{Place, Process, Root, When};
use super::selects::{Dimension, Select};
use super::state::Key;
use crate::frontend::rtlil::{Bit, Signal};
use crate::frontend::slang::tree::*;
use std::ops::Range;
use std::rc::Rc;

impl Place {
    /// The bits of its root that its first selects name, as far as those are constant and inside, and the rest.
    pub fn narrowed(&self) -> (Range<usize>, &[Select]) {
        let (mut bits, mut rest) = (0..self.width, &self.selects[..]);
        while let Some((select, later)) = rest.split_first()
            && let Some(low) = select.constant_low().and_then(|low| usize::try_from(low).ok())
            && low + select.width() <= bits.len()
        {
            (bits, rest) = (bits.start + low..bits.start + low + select.width(), later);
        }
        (bits, rest)
    }
}

impl<'a> Process<'a, '_> {
    pub fn variable(&self, variable: VariableId) -> Place {
        let width = self.context.width(self.module.variables[variable as usize].of);
        self.frame.get(&variable).cloned().unwrap_or_else(|| Place::whole(Root::Variable(variable), width))
    }

    /// Any other expression is a place that holds its value.
    pub fn place(&mut self, expression: &'a Expression) -> Refusable<Place> {
        let width = self.width(expression);
        let (mut place, select) = match &expression.operation {
            Operation::Variable(variable) if self.has_bits(expression) => return Ok(self.variable(*variable)),
            Operation::Constant(constant) => return Ok(Place::whole(Root::Constant(*constant), width)),
            Operation::Element { array, index } if self.has_bits(array) => {
                let place = self.place(array)?;
                let (of, (index, signed)) = (self.dimension(array), self.index(index)?);
                (place, Select::Element { of, index, signed })
            }
            Operation::Slice { array, kind, left, right } if self.has_bits(array) => {
                let (place, of) = (self.place(array)?, self.dimension(array));
                let (count, (index, signed)) = (width / of.stride, self.index(left)?);
                let offset = match kind {
                    SliceKind::IndexedUp => 0,
                    SliceKind::IndexedDown => 1 - count as i64,
                    SliceKind::Simple => {
                        let (last, is_signed) = self.index(right)?;
                        let bounds = integer(&index, signed).zip(integer(&last, is_signed));
                        let (left, right) =
                            bounds.ok_or_else(|| self.refusal("a range with unknown bounds"))?;
                        if count > 1 && (left > right) != (of.left >= of.right) {
                            return Err(self.refusal("a range that runs against that of its declaration"));
                        }
                        left.min(right) - left
                    }
                };
                (place, Select::Window { of, index, signed, offset, count })
            }
            Operation::Field { record, index } if self.has_bits(record) => {
                let Shape::Record { fields, .. } = self.context.design.shape(record.of) else {
                    return Err(self.refusal("a field of what is no struct"));
                };
                (self.place(record)?, Select::Bits { low: fields[*index].low as i64, width })
            }
            _ => return Ok(Place::whole(Root::Value(Rc::new(self.evaluate(expression)?)), width)),
        };
        place.selects.push(select);
        Ok(place)
    }

    pub fn has_bits(&self, expression: &Expression) -> bool {
        !matches!(self.context.design.shape(expression.of), Shape::Unsupported(_))
    }

    /// A struct or a bit is indexed as a vector is.
    fn dimension(&self, array: &Expression) -> Dimension {
        match *self.context.design.shape(array.of) {
            Shape::Array { left, right, element, .. } => {
                Dimension { left, right, stride: self.context.width(element) }
            }
            _ => Dimension { left: self.width(array) as i64 - 1, right: 0, stride: 1 },
        }
    }

    fn index(&mut self, index: &'a Expression) -> Refusable<(Signal, bool)> {
        let bits = self.evaluate(index)?;
        Ok((self.cells.settled(bits), self.context.is_signed(index.of)))
    }

    pub fn read(&mut self, place: &Place) -> Signal {
        let (bits, mut rest) = place.narrowed();
        let word = match &place.root {
            Root::Constant(constant) => signal(&self.context.design.constants[*constant as usize].0[bits]),
            Root::Value(value) => value[bits].to_vec(),
            &Root::Temporary(storage) => {
                bits.map(|bit| self.state.get(Key::of(storage, bit)).unwrap_or(X)).collect()
            }
            &Root::Variable(variable) if self.variables.of(variable).memory.is_some() => {
                let (word, later) = self.read_memory(variable, &place.selects);
                rest = later;
                word
            }
            &Root::Variable(variable) => self.read_variable(variable, bits),
        };
        rest.iter().fold(word, |word, select| self.cells.select(&word, select))
    }

    fn read_variable(&mut self, variable: VariableId, bits: Range<usize>) -> Signal {
        let declared = &self.module.variables[variable as usize];
        let stored = &mut self.variables.all[variable as usize];
        if stored.bits.is_empty() {
            let what = format!("`{}` outside the process or the property that declares it", declared.name);
            return self.cells.refused(Refusal::of(self.cells.span, what), bits.len());
        }
        if !stored.usage.is_assigned()
            && !stored.usage.may_be_cut
            && declared.home.is_here()
            && stored.drivers.is_empty()
            && let Some(fixed) =
                stored.initial.get(bits.clone()).filter(|it| it.iter().all(|&bit| known(bit).is_some()))
        {
            return fixed.to_vec();
        }
        let is_own =
            matches!(declared.kind, VariableKind::OfSubroutine { .. }) || self.counters.contains(&variable);
        let is_assigned = |bit: usize| self.state.get(Key::of(variable, bit)).is_some();
        if let When::Later(span) = self.when
            && !(is_own && bits.clone().all(is_assigned))
        {
            let what = format!("the value of `{}` after a delay in an `initial` block", declared.name);
            if is_own || bits.clone().any(is_assigned) {
                return self.cells.refused(Refusal::of(span, what), bits.len());
            }
            stored.is_read = true;
            let value = stored.bits[bits].to_vec();
            // The design has been read with no probes before, and it is they that keep this from being a constant.
            let is_probed = self.context.source.probes.is_some();
            return if is_probed { value } else { self.cells.if_constant(value, Refusal::of(span, what)) };
        }
        if !is_own && (self.sampling.is_some() || stored.usage.forced) {
            stored.is_bypassed |= self.sampling.is_none() && bits.clone().any(is_assigned);
            stored.is_read = true;
            return stored.bits[bits].to_vec();
        }
        let wire = (stored.usage.may_be_cut && !is_own).then(|| stored.bits[bits.clone()].to_vec());
        let mut value: Signal = bits.map(|bit| self.current(Key::of(variable, bit))).collect();
        if let Some(wire) = wire.filter(|wire| *wire != value) {
            value = self.cells.unless_cut(value, wire);
        }
        // In a process that an edge has woken, its clock has the level after that edge.
        let When::At(Some(clock)) = self.when else { return value };
        if self.sampling.is_some() {
            return value;
        }
        let after = |bit: Bit| match self.cells.either_edge.get(&bit) {
            _ if bit == clock.signal => constant(clock.rising),
            Some(&either) if either == clock.signal => self.cells.not(bit),
            _ => bit,
        };
        value.into_iter().map(after).collect()
    }
}
