//! Refuses what depends on a sign that slang gets wrong.
//!
//! A packed array of a signed type is unsigned, and so is a slice of it (IEEE 1800, 7.4.1). slang takes both to
//! be signed, and has already passed that on to the other operands.

use super::process::Process;
use crate::frontend::slang::tree::*;

impl Process<'_, '_> {
    /// Whether the value of `expression` would be another with the right signs of its operands.
    pub fn depends_on_wrong_sign(&self, expression: &Expression) -> bool {
        use BinaryOperator::*;
        let is_extended = |it: &Expression| match &it.operation {
            Operation::Conversion { operand, .. } => self.width(operand) < self.width(it),
            _ => false,
        };
        let (first, second, is_sensitive) = match &expression.operation {
            Operation::Conversion { operand, .. } => {
                return is_extended(expression) && self.has_wrong_sign(operand);
            }
            Operation::Binary { operator: LogicalAnd | LogicalOr | LogicalImplication, .. }
            | Operation::Binary {
                operator: LogicalShiftLeft | LogicalShiftRight | ArithmeticShiftLeft,
                ..
            } => {
                return false;
            }
            Operation::Binary { operator: ArithmeticShiftRight, left, .. } => {
                return self.has_wrong_sign(left);
            }
            Operation::Element { index, .. } | Operation::Slice { left: index, .. } => (index, index, true),
            Operation::Binary { operator, left, right } => {
                let orders = matches!(operator, LessThan | LessThanEqual | GreaterThan | GreaterThanEqual);
                (left, right, orders || matches!(operator, Divide | Mod | Power))
            }
            Operation::Conditional { then, otherwise, .. } => (then, otherwise, false),
            _ => return false,
        };
        let both = [first, second];
        (is_sensitive || both.iter().any(|it| is_extended(it)))
            && both.iter().any(|it| self.has_wrong_sign(it))
    }

    fn has_wrong_sign(&self, expression: &Expression) -> bool {
        use BinaryOperator::*;
        if !self.context.is_signed(expression.of) {
            return false;
        }
        match &expression.operation {
            Operation::Unary { operand, .. } => self.has_wrong_sign(operand),
            Operation::Binary {
                operator:
                    LogicalShiftLeft | LogicalShiftRight | ArithmeticShiftLeft | ArithmeticShiftRight | Power,
                left,
                ..
            } => self.has_wrong_sign(left),
            Operation::Binary { left: first, right: second, .. }
            | Operation::Conditional { then: first, otherwise: second, .. } => {
                self.has_wrong_sign(first) || self.has_wrong_sign(second)
            }
            _ => self.context.design.type_of(expression.of).has_wrong_sign,
        }
    }
}
