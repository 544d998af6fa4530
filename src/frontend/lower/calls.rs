//! Calls of functions and tasks, whose bodies run in the caller's process.

use super::cells::{Refusable, Refusal, X, ZERO, resized, signal};
use super::process::{Jump, Place, Process};
use crate::frontend::limits::MAX_CALL_DEPTH;
use crate::frontend::rtlil::Signal;
use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::{Effects, Node};

impl<'a> Process<'a, '_> {
    /// `constant` is what slang makes of the call, for a body that has strings or the like.
    pub fn call(
        &mut self,
        call: &'a Expression,
        span: SpanId,
        function: FunctionId,
        actuals: &'a [Expression],
        constant: Option<ConstantId>,
    ) -> Refusable<Signal> {
        let function = &self.module.functions[function as usize];
        let Some(body) = &function.body else {
            let effects = Effects::of(Node::Expression(call), self.module);
            let what = format!("a call of `{}`, which is imported through the DPI", function.name);
            return self.refuse(&effects, Refusal::of(span, what), self.width(call));
        };
        if self.results.len() >= MAX_CALL_DEPTH {
            return Err(Refusal::of(
                span,
                format_args!("a recursion of `{}` that has no end, or no constant one", function.name),
            ));
        }
        let mut bound = Vec::new();
        for (&(formal, direction), actual) in function.arguments.iter().zip(actuals) {
            bound.push(self.bind(formal, direction, actual)?);
        }
        let outer = std::mem::take(&mut self.frame);
        let result = function.result.map(|result| (result, None, None));
        let formals =
            function.arguments.iter().zip(bound).map(|(&(formal, _), (place, value))| (formal, place, value));
        for (formal, place, value) in formals.chain(result) {
            match place {
                Some(place) => drop(self.frame.insert(formal, place)),
                None => self.declare_formal(formal, value),
            }
        }
        let (result, argument) = (function.result.map(|result| self.variable(result)), self.argument.take());
        self.results.push(result.clone());
        let was_constant = self.is_in_constant_call;
        self.is_in_constant_call |= constant.is_some() && !self.data_calls.contains(&span);
        self.scoped([Jump::Return, Jump::Disable(function.block)], |this, _| this.run(body))?;
        self.is_in_constant_call = was_constant;
        self.results.pop();
        let outputs = function
            .arguments
            .iter()
            .zip(actuals)
            .filter(|((_, it), _)| matches!(it, Direction::Out | Direction::InOut));
        let outputs: Vec<_> =
            outputs.map(|(&(formal, _), actual)| (actual, self.read(&self.variable(formal)))).collect();
        let value = result.map_or(vec![X], |result| self.read(&result));
        (self.frame, self.argument) = (outer, argument);
        for (actual, value) in
            outputs.into_iter().filter(|(actual, _)| !matches!(actual.operation, Operation::Empty))
        {
            self.output(actual, value, false)?;
        }
        Ok(match constant.filter(|_| self.is_refused(&value)) {
            Some(constant) => signal(&self.context.design.constants[constant as usize].0),
            None => value,
        })
    }

    /// For a `ref` the actual's place, and for an input its value.
    fn bind(
        &mut self,
        formal: VariableId,
        direction: Direction,
        actual: &'a Expression,
    ) -> Refusable<(Option<Place>, Option<Signal>)> {
        let written = if let Operation::Assign { target, .. } = &actual.operation { target } else { actual };
        let of = self.module.variables[formal as usize].of;
        Ok(match direction {
            Direction::Out => (None, None),
            Direction::In => (None, Some(self.evaluate(actual)?)),
            Direction::Ref if !self.has_bits(actual) => (None, Some(self.evaluate(actual)?)),
            Direction::Ref => (Some(self.place(actual)?), None),
            Direction::InOut
                if self.is_real(written) != matches!(self.context.design.shape(of), Shape::Real) =>
            {
                return Err(self.refusal("an `inout` argument that is converted to or from a real number"));
            }
            Direction::InOut => (
                None,
                Some(resized(
                    self.evaluate(written)?,
                    self.context.width(of),
                    self.context.is_signed(written.of),
                )),
            ),
        })
    }

    fn declare_formal(&mut self, formal: VariableId, value: Option<Signal>) {
        let declared = &self.module.variables[formal as usize];
        if matches!(declared.kind, VariableKind::Automatic) {
            let value = value.unwrap_or_else(|| self.default_value(declared.of, ZERO));
            let place = self.temporary(value);
            self.frame.insert(formal, place);
        } else if let Some(value) = value {
            self.write_place(&self.variable(formal), value, false);
        }
    }
}
