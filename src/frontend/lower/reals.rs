//! Real numbers, as far as they are constant, and the comparison of a signal with one.

use super::arithmetic::{bits_of, value};
use super::cells::{Refusable, constant, integer, known, number, resized};
use super::process::Process;
use crate::frontend::rtlil::{Bit, Signal};
use crate::frontend::slang::tree::*;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

/// Below this, every whole number is a real one.
const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

const VARYING: &str = "a real number that is not constant";

fn real(bits: &[Bit]) -> Option<f64> {
    bits.iter().rev().try_fold(0, |high, &bit| Some(high << 1 | u64::from(known(bit)?))).map(f64::from_bits)
}

fn bits(real: f64) -> Signal {
    number(real.to_bits() as i64, 64)
}

/// The system functions from real numbers to a real number.
pub fn function(name: &str) -> Option<fn(f64, f64) -> f64> {
    Some(match name {
        "$ln" => |a, _| a.ln(),
        "$log10" => |a, _| a.log10(),
        "$exp" => |a, _| a.exp(),
        "$sqrt" => |a, _| a.sqrt(),
        "$pow" => f64::powf,
        "$floor" => |a, _| a.floor(),
        "$ceil" => |a, _| a.ceil(),
        "$sin" => |a, _| a.sin(),
        "$cos" => |a, _| a.cos(),
        "$tan" => |a, _| a.tan(),
        "$atan" => |a, _| a.atan(),
        "$atan2" => f64::atan2,
        "$itor" => |a, _| a,
        _ => return None,
    })
}

impl<'a> Process<'a, '_> {
    pub fn is_real(&self, expression: &Expression) -> bool {
        matches!(self.context.design.shape(expression.of), Shape::Real)
    }

    /// The value of a real or a whole number, if it is constant.
    fn number(&mut self, expression: &'a Expression) -> Refusable<Option<f64>> {
        let bits = self.evaluate(expression)?;
        Ok(match self.is_real(expression) {
            true => real(&bits),
            false => value(&bits, self.context.is_signed(expression.of)).and_then(|whole| whole.to_f64()),
        })
    }

    fn or_refused(&mut self, value: Option<Signal>, width: usize) -> Signal {
        value.unwrap_or_else(|| self.cells.refused(self.refusal(VARYING), width))
    }

    pub fn real_conversion(&mut self, operand: &'a Expression, to: TypeId) -> Refusable<Signal> {
        let (number, width) = (self.number(operand)?, self.context.width(to));
        let value = match self.context.design.shape(to) {
            Shape::Real => number.map(bits),
            _ => number.and_then(|it| BigInt::from_f64(it.round())).map(|whole| bits_of(&whole, width)),
        };
        Ok(self.or_refused(value, width))
    }

    /// `$rtoi`, or one of [`function`].
    pub fn real_call(&mut self, call: &'a SystemCall, width: usize) -> Refusable<Signal> {
        let numbers =
            call.arguments.iter().map(|it| self.number(it)).collect::<Refusable<Option<Vec<f64>>>>()?;
        let value = numbers.and_then(|numbers| match function(&call.name) {
            Some(function) => Some(bits(function(*numbers.first()?, *numbers.last()?))),
            None => Some(bits_of(&BigInt::from_f64(numbers.first()?.trunc())?, width)),
        });
        Ok(self.or_refused(value, width))
    }

    pub fn real_unary(&mut self, operator: UnaryOperator, operand: &'a Expression) -> Refusable<Signal> {
        let sign: fn(f64) -> f64 = match operator {
            UnaryOperator::Plus => |number| number,
            UnaryOperator::Minus => |number| -number,
            _ => return Err(self.refusal("this operator on a real number")),
        };
        let value = self.number(operand)?.map(|number| bits(sign(number)));
        Ok(self.or_refused(value, 64))
    }

    pub fn real_binary(
        &mut self,
        operator: BinaryOperator,
        left: &'a Expression,
        right: &'a Expression,
    ) -> Refusable<Signal> {
        use BinaryOperator::*;
        let arithmetic: fn(f64, f64) -> f64 = match operator {
            Add => |a, b| a + b,
            Subtract => |a, b| a - b,
            Multiply => |a, b| a * b,
            Divide => |a, b| a / b,
            Power => f64::powf,
            _ => return self.real_comparison(operator, [left, right]),
        };
        let value = self.number(left)?.zip(self.number(right)?).map(|(a, b)| bits(arithmetic(a, b)));
        Ok(self.or_refused(value, 64))
    }

    /// Both sides are doubled, so that a constant between two whole numbers is the odd number between them.
    fn real_comparison(&mut self, operator: BinaryOperator, sides: [&'a Expression; 2]) -> Refusable<Signal> {
        use BinaryOperator::*;
        let (mut numbers, mut doubled) = (Vec::new(), Vec::new());
        for side in sides {
            let whole = match &side.operation {
                Operation::Conversion { operand, .. } if !self.is_real(operand) => operand,
                _ => side,
            };
            let (value, signed) = (self.evaluate(whole)?, self.context.is_signed(whole.of));
            if self.is_real(whole) {
                let exact = real(&value).filter(|it| it.abs() < EXACT);
                doubled.push(exact.map(|it| number(it.floor() as i64 + it.ceil() as i64, 64)));
                numbers.push(real(&value));
            } else {
                numbers.push(integer(&value, signed).map(|it| it as f64).filter(|it| it.abs() < EXACT));
                doubled.push(Some(
                    [vec![constant(false)], resized(value.clone(), value.len() + 1, signed)].concat(),
                ));
            }
        }
        let (less, greater) = match (numbers[0].zip(numbers[1]), &doubled[..]) {
            (Some((a, b)), _) if a.partial_cmp(&b).is_some() => (constant(a < b), constant(a > b)),
            (None, [Some(a), Some(b)]) => {
                let [a, b] = [a, b].map(|bits| resized(bits.clone(), a.len().max(b.len()), true));
                (self.cells.less(&a, &b, true), self.cells.less(&b, &a, true))
            }
            _ => return Ok(self.or_refused(None, 1)),
        };
        let differ = self.cells.or(less, greater);
        Ok(vec![match operator {
            LessThan | GreaterThanEqual => self.cells.signed_by(less, operator == LessThan),
            GreaterThan | LessThanEqual => self.cells.signed_by(greater, operator == GreaterThan),
            Inequality | CaseInequality => differ,
            Equality | CaseEquality => self.cells.not(differ),
            _ => return Err(self.refusal("this operator on a real number")),
        }])
    }
}
