//! The value of an expression. slang has made every width, sign and conversion explicit.

use super::cells::{ONE, Op, Refusable, Refusal, X, Z, ZERO, integer, is_unknown, number, resized, signal};
use super::process::{Process, When};
use crate::frontend::limits::MAX_ARRAY_BITS;
use crate::frontend::rtlil::{Bit, Signal};
use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::{Effects, Node};

impl<'a> Process<'a, '_> {
    /// It has as many bits as the expression's type.
    pub fn evaluate(&mut self, expression: &'a Expression) -> Refusable<Signal> {
        let width = self.width(expression);
        if width > MAX_ARRAY_BITS {
            return Err(self.refusal(format_args!("a value of over {MAX_ARRAY_BITS} bits")));
        }
        if let Some(name) = self.unsupported_type(expression) {
            return self.refuse_expression(expression, &format!("a value of the type {name}"));
        }
        if self.depends_on_wrong_sign(expression) {
            let what =
                "the sign of a packed array of a signed type: put the array in `$unsigned` or `$signed`";
            return self.refuse_expression(expression, what);
        }
        let value = match &expression.operation {
            Operation::Constant(constant) => signal(&self.context.design.constants[*constant as usize].0),
            Operation::Variable(_)
            | Operation::Element { .. }
            | Operation::Slice { .. }
            | Operation::Field { .. } => {
                let place = self.place(expression)?;
                self.read(&place)
            }
            Operation::Unary { operator, operand } => self.unary(*operator, operand)?,
            Operation::Binary { operator, left, right } => self.binary(*operator, left, right)?,
            Operation::Conditional { condition, then, otherwise } => {
                let (condition, mut values) = (self.condition(condition)?, [None, None]);
                self.branch(&[condition], true, |this, arm| {
                    values[arm] = Some(this.evaluate([then, otherwise][arm])?);
                    Ok(())
                })?;
                match values {
                    [Some(then), Some(otherwise)] => self.cells.mux(condition, &then, &otherwise),
                    [then, otherwise] => then.or(otherwise).unwrap_or_default(),
                }
            }
            Operation::Inside { value, set } => {
                let (bits, mut found) = (self.evaluate(value)?, Vec::new());
                for item in set {
                    found.push(self.is_member(&bits, value, item)?);
                }
                vec![self.cells.reduce(Op::Any, &found)]
            }
            Operation::Dist { value, set } => {
                let (bits, mut found) = (self.evaluate(value)?, Vec::new());
                for (item, weight) in set {
                    let counts = weight.as_ref().map_or(Ok(ONE), |weight| self.condition(weight))?;
                    let is_member = self.is_member(&bits, value, item)?;
                    found.push(self.cells.and(counts, is_member));
                }
                vec![self.cells.reduce(Op::Any, &found)]
            }
            Operation::Assign { target, value, nonblocking, delayed } => {
                let mut roots = Vec::new();
                target.roots(&mut roots);
                if *delayed
                    && self.when == When::Initially
                    && roots.iter().any(|&root| self.has_first_value(root))
                {
                    return self
                        .refuse_expression(expression, "a second value after a delay in an `initial` block");
                }
                self.assign(target, value, *nonblocking)?
            }
            Operation::Concatenation(parts) => self.concatenation(parts)?,
            Operation::Replication { count, operand } => {
                let times = integer(&self.evaluate(count)?, false)
                    .ok_or_else(|| self.refusal("a count that is not constant"))?;
                self.evaluate(operand)?.repeat(times as usize)
            }
            Operation::Stream { slice: 0, parts } => self.concatenation(parts)?,
            Operation::Stream { slice, parts } => {
                self.concatenation(parts)?.chunks(*slice).rev().flatten().copied().collect()
            }
            Operation::Pattern(elements) => {
                let once = self.concatenation(elements)?;
                once.repeat(width / once.len().max(1))
            }
            Operation::Conversion { kind, operand } => self.conversion(*kind, operand, expression.of)?,
            Operation::Current(operand) => {
                let sampling = self.sampling.take();
                let value = self.evaluate(operand);
                self.sampling = sampling;
                // slang gives this node the type of a cast around it.
                resized(value?, width, self.context.is_signed(operand.of))
            }
            Operation::Call { span, function, arguments, value } => {
                self.call(expression, *span, *function, arguments, *value)?
            }
            Operation::System(call) => self.system(call, expression)?,
            Operation::Control(control) => {
                self.control(control);
                vec![X]
            }
            Operation::Target => {
                let target = self.target.clone().ok_or_else(|| self.refusal("this operator"))?;
                self.read_target(&target)?
            }
            Operation::Empty => self.argument.clone().ok_or_else(|| self.refusal("an empty argument"))?,
            Operation::Unsupported(it) => {
                let mut effects = Effects::default();
                effects.add(it);
                self.refuse(&effects, Refusal::of(it.span, &it.what), width)?
            }
            Operation::Text(_) => return self.refuse_expression(expression, "a string"),
            Operation::Range { .. } | Operation::Clock(_) | Operation::Property(_) => {
                return self.refuse_expression(expression, "a range, an event or a sequence as a value");
            }
        };
        match self.context.design.shape(expression.of) {
            Shape::Void => Ok(vec![X]),
            _ if value.len() == width => Ok(value),
            // The value of an assignment to a stream is that of its source.
            _ if matches!(expression.operation, Operation::Assign { .. }) => Ok(resized(value, width, false)),
            _ => Err(self.refusal(format_args!("a value of {} bits where {width} must be", value.len()))),
        }
    }

    /// The name of its type, or of an operand's, if that is not made of bits. A call answers for itself.
    fn unsupported_type(&self, expression: &'a Expression) -> Option<&'a str> {
        let operands: [Option<&Expression>; 2] = match &expression.operation {
            Operation::Call { .. } | Operation::Unsupported(_) => return None,
            Operation::Element { array: it, .. }
            | Operation::Slice { array: it, .. }
            | Operation::Field { record: it, .. }
            | Operation::Conversion { operand: it, .. }
            | Operation::Unary { operand: it, .. }
            | Operation::Inside { value: it, .. } => [Some(it), None],
            Operation::Binary { left, right, .. } => [Some(left), Some(right)],
            Operation::Assign { target, value, .. } => {
                let mut roots = Vec::new();
                target.roots(&mut roots);
                let of_root = roots
                    .iter()
                    .find_map(|&root| self.name_if_unsupported(self.module.variables[root as usize].of));
                return of_root
                    .or(self.name_if_unsupported(target.of))
                    .or(self.name_if_unsupported(value.of));
            }
            _ => [None, None],
        };
        [Some(expression)]
            .into_iter()
            .chain(operands)
            .flatten()
            .find_map(|it| self.name_if_unsupported(it.of))
    }

    fn name_if_unsupported(&self, of: TypeId) -> Option<&'a str> {
        if let Shape::Unsupported(name) = self.context.design.shape(of) { Some(name) } else { None }
    }

    /// Whether `expression` is not 0.
    pub fn condition(&mut self, expression: &'a Expression) -> Refusable<Bit> {
        let mut bits = self.evaluate(expression)?;
        // The sign of a real number does not count.
        bits.truncate(bits.len() - usize::from(self.is_real(expression)));
        Ok(self.cells.truth(&bits))
    }

    fn concatenation(&mut self, parts: &'a [Expression]) -> Refusable<Signal> {
        let mut values = Vec::with_capacity(parts.len());
        // A replication by 0 has no type.
        for part in parts
            .iter()
            .filter(|part| !matches!(self.context.design.shape(part.of), Shape::Void))
            .collect::<Vec<_>>()
        {
            values.push(self.evaluate(part)?);
        }
        Ok(values.into_iter().rev().flatten().collect())
    }

    fn conversion(&mut self, kind: ConversionKind, operand: &'a Expression, to: TypeId) -> Refusable<Signal> {
        let (width, design) = (self.context.width(to), self.context.design);
        if let Some(free) = self.free_of_context(operand, width) {
            return Ok(free);
        }
        if matches!(design.shape(to), Shape::Void) {
            return self.evaluate(operand);
        }
        if self.is_real(operand) || matches!(design.shape(to), Shape::Real) {
            return self.real_conversion(operand, to);
        }
        let mut value = self.evaluate(operand)?;
        if !design.type_of(to).four_state {
            value.iter_mut().filter(|bit| **bit == Z).for_each(|bit| *bit = X);
        }
        Ok(match kind {
            ConversionKind::StreamingConcat => {
                [vec![ZERO; width.saturating_sub(value.len())], value].concat()
            }
            ConversionKind::Propagated => resized(value, width, self.context.is_signed(to)),
            ConversionKind::Implicit | ConversionKind::Explicit | ConversionKind::BitstreamCast => {
                resized(value, width, self.context.is_signed(operand.of))
            }
        })
    }

    fn unary(&mut self, operator: UnaryOperator, operand: &'a Expression) -> Refusable<Signal> {
        use UnaryOperator::*;
        let reduce = |this: &mut Self, op, positive| {
            let value = this.evaluate(operand)?;
            let reduced = this.cells.reduce(op, &value);
            Ok(vec![this.cells.signed_by(reduced, positive)])
        };
        match operator {
            LogicalNot => self.condition(operand).map(|truth| vec![self.cells.not(truth)]),
            _ if self.is_real(operand) => self.real_unary(operator, operand),
            Plus => self.evaluate(operand),
            Minus => {
                let value = self.evaluate(operand)?;
                let negative = self.cells.subtract(&vec![ZERO; value.len()], &value);
                Ok(self.cells.tainted(negative, &value))
            }
            BitwiseNot => self.evaluate(operand).map(|value| self.cells.invert(&value)),
            BitwiseAnd | BitwiseNand => reduce(self, Op::All, operator == BitwiseAnd),
            BitwiseOr | BitwiseNor => reduce(self, Op::Any, operator == BitwiseOr),
            BitwiseXor | BitwiseXnor => reduce(self, Op::Parity, operator == BitwiseXor),
            Preincrement | Predecrement | Postincrement | Postdecrement => {
                let target = self.target(operand)?;
                let before = self.read_target(&target)?;
                let after = match operator {
                    Preincrement | Postincrement => self.cells.add(&before, &number(1, before.len())),
                    _ => self.cells.subtract(&before, &number(1, before.len())),
                };
                let after = self.relaxed(operand, after);
                self.write(&target, &after, false)?;
                Ok(if matches!(operator, Preincrement | Predecrement) { after } else { before })
            }
        }
    }

    fn binary(
        &mut self,
        operator: BinaryOperator,
        left: &'a Expression,
        right: &'a Expression,
    ) -> Refusable<Signal> {
        use BinaryOperator::*;
        if let LogicalAnd | LogicalOr | LogicalImplication | LogicalEquivalence = operator {
            return Ok(vec![self.logical(operator, left, right)?]);
        }
        if self.is_real(left) || self.is_real(right) {
            return self.real_binary(operator, left, right);
        }
        let (a, b) = (self.evaluate(left)?, self.evaluate(right)?);
        let [signed, is_right_signed] = [left, right].map(|operand| self.context.is_signed(operand.of));
        let (both, cells) = (signed && is_right_signed, &mut *self.cells);
        let is_shift = matches!(
            operator,
            LogicalShiftLeft | LogicalShiftRight | ArithmeticShiftLeft | ArithmeticShiftRight | Power
        );
        if a.len() != b.len() && !is_shift {
            return Err(self.refusal("an operator on words of different widths"));
        }
        let (bit, positive) = match operator {
            Add | Subtract | Multiply | Divide | Mod | Power => {
                let (x, y) = (cells.untainted(&a), cells.untainted(&b));
                let value = match operator {
                    Add => cells.add(&x, &y),
                    Subtract => cells.subtract(&x, &y),
                    Multiply => cells.multiply(&x, &y),
                    Divide => cells.divide(Op::Div { signed: both }, &x, &y),
                    Mod => cells.divide(Op::Mod { signed: both }, &x, &y),
                    _ => cells.power(&x, &y, signed, is_right_signed),
                };
                return Ok(cells.tainted(value, &[a, b].concat()));
            }
            BinaryAnd => return Ok(cells.bitwise(Op::And, &a, &b)),
            BinaryOr => return Ok(cells.bitwise(Op::Or, &a, &b)),
            BinaryXor => return Ok(cells.bitwise(Op::Xor, &a, &b)),
            BinaryXnor => {
                let differ = cells.bitwise(Op::Xor, &a, &b);
                return Ok(cells.invert(&differ));
            }
            LogicalShiftLeft | ArithmeticShiftLeft | LogicalShiftRight | ArithmeticShiftRight => {
                let amount = cells.untainted(&b);
                let value = match operator {
                    LogicalShiftLeft | ArithmeticShiftLeft => cells.shift_left(&a, &amount),
                    _ => cells.shift_right(&a, &amount, signed && operator == ArithmeticShiftRight),
                };
                return Ok(cells.tainted(value, &b));
            }
            Equality | Inequality => (cells.equal(&a, &b), operator == Equality),
            CaseEquality | CaseInequality => {
                let same = if self.is_checking {
                    cells.identical(&a, &b)
                } else {
                    cells.identical_in_hardware(&a, &b)
                };
                (same, operator == CaseEquality)
            }
            WildcardEquality | WildcardInequality => {
                (cells.matches(&a, &b, |_, it| is_unknown(it)), operator == WildcardEquality)
            }
            LessThan | GreaterThanEqual | GreaterThan | LessThanEqual => {
                let (x, y) = (cells.untainted(&a), cells.untainted(&b));
                let is_less = match operator {
                    LessThan | GreaterThanEqual => cells.less(&x, &y, both),
                    _ => cells.less(&y, &x, both),
                };
                (
                    cells.tainted(vec![is_less], &[a, b].concat())[0],
                    matches!(operator, LessThan | GreaterThan),
                )
            }
            LogicalAnd | LogicalOr | LogicalImplication | LogicalEquivalence => {
                unreachable!("they are taken above")
            }
        };
        Ok(vec![cells.signed_by(bit, positive)])
    }

    /// The right side runs only where the left does not decide (IEEE 1800, 11.3.5).
    fn logical(
        &mut self,
        operator: BinaryOperator,
        left: &'a Expression,
        right: &'a Expression,
    ) -> Refusable<Bit> {
        let first = self.condition(left)?;
        if operator == BinaryOperator::LogicalEquivalence {
            let second = self.condition(right)?;
            return Ok(self.cells.equal(&[first], &[second]));
        }
        let goes_on = self.cells.signed_by(first, operator != BinaryOperator::LogicalOr);
        let second = self.when(goes_on, |this| this.condition(right))?.unwrap_or(ZERO);
        if operator == BinaryOperator::LogicalAnd {
            return Ok(self.cells.and(first, second));
        }
        let decided = self.cells.not(goes_on);
        Ok(self.cells.or(decided, second))
    }

    /// Whether `bits`, the value of `of`, are in an item of a set: a value with wildcards, a range or an array.
    pub fn is_member(&mut self, bits: &[Bit], of: &Expression, item: &'a Expression) -> Refusable<Bit> {
        if self.is_real(of) || self.is_real(item) {
            return Ok(self.refuse_expression(item, "a set of real numbers")?[0]);
        }
        let is_signed = self.context.is_signed(of.of);
        let Operation::Range { low, high } = &item.operation else {
            let word = super::variables::unpacked(item.of, self.context.design).1;
            let (words, width) = (self.evaluate(item)?, self.context.width(word));
            let (signed, widest) = (is_signed && self.context.is_signed(word), width.max(bits.len()));
            let bits = resized(bits.to_vec(), widest, signed);
            let is_same = |word: &[Bit]| {
                self.cells.matches(&bits, &resized(word.to_vec(), widest, signed), |_, it| is_unknown(it))
            };
            let found: Signal = words.chunks(width).map(is_same).collect();
            return Ok(self.cells.reduce(Op::Any, &found));
        };
        let mut outside = ZERO;
        for (bound, is_low) in [(low, true), (high, false)] {
            let Some(bound) = bound else { continue };
            let (signed, widest) =
                (is_signed && self.context.is_signed(bound.of), self.width(bound).max(bits.len()));
            let [bits, bound] =
                [bits.to_vec(), self.evaluate(bound)?].map(|word| resized(word, widest, signed));
            let is_beyond = if is_low {
                self.cells.less(&bits, &bound, signed)
            } else {
                self.cells.less(&bound, &bits, signed)
            };
            let is_beyond = self.cells.tainted(vec![is_beyond], &[bits, bound].concat())[0];
            outside = self.cells.or(outside, is_beyond);
        }
        Ok(self.cells.not(outside))
    }

    pub fn refuse_expression(&mut self, expression: &'a Expression, what: &str) -> Refusable<Signal> {
        let effects = Effects::of(Node::Expression(expression), self.module);
        self.refuse(&effects, self.refusal(what), self.width(expression))
    }

    /// Takes all meaning from what some code would assign or check, and gives a value that has none.
    pub fn refuse(&mut self, effects: &Effects<'a>, refusal: Refusal, width: usize) -> Refusable<Signal> {
        if effects.waits.is_some() {
            return Err(refusal);
        }
        for &variable in &effects.assigns {
            match self.variable(variable) {
                place
                    if self.variables.of(variable).memory.is_none()
                        && (self.frame.contains_key(&variable)
                            || !self.variables.of(variable).bits.is_empty()) =>
                {
                    let value = self.cells.refused(refusal.clone(), place.selected_width());
                    self.write_place(&place, value, false);
                }
                _ => {}
            }
        }
        self.refuse_effects(effects, &refusal);
        Ok(self.cells.refused(refusal, width))
    }
}
