//! From slang's sequences and properties to those of the monitors, operator by operator.

use super::cells::{Op, Refusable};
use super::decoder::Decoder;
use crate::frontend::slang::tree::{
    self, BinaryTemporal as Binary, Property as Written, Repetition, Timing, UnaryTemporal as Unary,
};
use crate::frontend::sva::{Expression, Property, Range, Sequence, Tick};

/// The clock that a property names before its first Boolean.
pub fn leading_event(property: &Written) -> Option<&Timing> {
    match property {
        Written::Clocked { clock, operand } if is_inferred(clock) => leading_event(operand),
        Written::Clocked { clock, operand } => leading_event(operand).or(Some(clock)),
        Written::Concatenation(parts) => {
            parts.first().filter(|part| part.0.is_none()).and_then(|part| leading_event(&part.1))
        }
        Written::Repeat { operand: first, .. }
        | Written::Matched { operand: first, .. }
        | Written::FirstMatch(first)
        | Written::Unary { operand: first, .. }
        | Written::Binary { left: first, .. }
        | Written::Strength { operand: first, .. }
        | Written::Abort { operand: first, .. }
        | Written::DisableIff { operand: first, .. }
        | Written::Instance { body: first, .. } => leading_event(first),
        Written::Boolean(_) | Written::If { .. } | Written::Case { .. } | Written::Unsupported(_) => None,
    }
}

pub fn is_inferred(event: &Timing) -> bool {
    match event {
        Timing::Gated { event, condition: None } => is_inferred(event),
        Timing::Edge {
            signal: tree::Expression { operation: tree::Operation::Clock(event), .. }, ..
        } => is_inferred(event),
        _ => matches!(event, Timing::Inferred),
    }
}

/// The clock that flows on from the end of a sequence (IEEE 1800, 16.13.3).
fn trailing_event(sequence: &Written) -> Option<&Timing> {
    match sequence {
        Written::Clocked { clock, operand } => trailing_event(operand).or(Some(clock)),
        Written::Concatenation(parts) => parts.iter().rev().find_map(|part| trailing_event(&part.1)),
        _ => None,
    }
}

fn is_sequence(property: &Written) -> bool {
    match property {
        Written::Binary { operator: Binary::And | Binary::Or, left, right } => {
            is_sequence(left) && is_sequence(right)
        }
        Written::Binary { operator, .. } => {
            matches!(operator, Binary::Intersect | Binary::Within | Binary::Throughout)
        }
        Written::Clocked { operand, .. } | Written::Instance { body: operand, .. } => is_sequence(operand),
        Written::Boolean(_)
        | Written::Concatenation(_)
        | Written::Repeat { .. }
        | Written::Matched { .. }
        | Written::FirstMatch(_) => true,
        _ => false,
    }
}

/// An `and` of sequences is one of properties where it can be, since that needs no product.
fn matching(sequence: Sequence, strong: bool) -> Property {
    match sequence {
        Sequence::And(left, right) if !left.admits_empty() && !right.admits_empty() => {
            Property::And(matching(*left, strong).into(), matching(*right, strong).into())
        }
        sequence => Property::Matches { sequence, strong },
    }
}

pub fn under((tick, property): (Tick, Property)) -> Property {
    if tick.is_some() { Property::Clocked(tick, property.into()) } else { property }
}

/// A property after the first assignments to its local variables, if there are any.
pub fn started(first: Option<Sequence>, body: Property) -> Property {
    match first {
        Some(antecedent) => Property::Implication { antecedent, overlapping: true, consequent: body.into() },
        None => body,
    }
}

impl<'a> Decoder<'_, 'a, '_> {
    fn operand(&mut self, sequence: &'a Written) -> Refusable<Box<Sequence>> {
        self.sequence(sequence).map(Box::new)
    }

    fn part(&mut self, property: &'a Written) -> Refusable<Box<Property>> {
        self.property(property).map(Box::new)
    }

    fn clocked_sequence(&mut self, event: Option<&'a Timing>, sequence: &'a Written) -> Refusable<Sequence> {
        Ok(match self.clocked(event, |this| this.sequence(sequence))? {
            (None, sequence) => sequence,
            (tick, sequence) => Sequence::Clocked(tick, sequence.into()),
        })
    }

    fn only_boolean(&mut self, sequence: &'a Written) -> Refusable<Expression> {
        match self.sequence(sequence)? {
            Sequence::Boolean(expression) => Ok(expression),
            _ => self.refuse("a sequence where an expression must be"),
        }
    }

    pub fn sequence(&mut self, sequence: &'a Written) -> Refusable<Sequence> {
        Ok(match sequence {
            Written::Boolean(condition) => Sequence::Boolean(self.boolean(condition)?),
            Written::Concatenation(parts) => {
                let (mut left, mut event): (Option<Sequence>, _) = (None, None);
                for (delay, part) in parts {
                    let right = self.clocked_sequence(event, part)?;
                    left = Some(match delay {
                        Some(delay) => Sequence::Delay(left.map(Box::new), self.range(*delay)?, right.into()),
                        None => right,
                    });
                    event = trailing_event(part).or(event);
                }
                left.map_or_else(|| self.refuse("a sequence of nothing"), Ok)?
            }
            Written::Repeat { kind, bounds, operand } => match (kind, self.range(*bounds)?) {
                (Repetition::Consecutive, range) => Sequence::Repeat(self.operand(operand)?, range),
                (Repetition::Goto, range) => Sequence::Goto(self.only_boolean(operand)?, range),
                (Repetition::Nonconsecutive, range) => {
                    Sequence::Nonconsecutive(self.only_boolean(operand)?, range)
                }
            },
            Written::Matched { operand, items } => {
                let operand = self.sequence(operand)?;
                items.iter().try_fold(operand, |sequence, item| self.matched(sequence, item))?
            }
            Written::FirstMatch(operand) => Sequence::FirstMatch(self.operand(operand)?),
            Written::Binary { operator, left, right } => match operator {
                Binary::Or => Sequence::Or(self.operand(left)?, self.operand(right)?),
                Binary::And => Sequence::And(self.operand(left)?, self.operand(right)?),
                Binary::Intersect => Sequence::Intersect(self.operand(left)?, self.operand(right)?),
                Binary::Within => Sequence::Within(self.operand(left)?, self.operand(right)?),
                Binary::Throughout => Sequence::Throughout(self.only_boolean(left)?, self.operand(right)?),
                _ => return self.refuse("a property where a sequence must be"),
            },
            Written::Clocked { clock, operand } => self.clocked_sequence(Some(clock), operand)?,
            Written::Instance { locals, body } => {
                let (first, body) = (self.declare(locals)?, self.sequence(body)?);
                match (first, self.returning(body, locals)?) {
                    (None, body) => body,
                    (_, body) if body.admits_empty() => {
                        return self.refuse("an initialised local variable in a sequence that may be empty");
                    }
                    (first, body) => Sequence::Delay(first.map(Box::new), Range::exactly(0), body.into()),
                }
            }
            Written::Unsupported(what) => return self.refuse(what),
            Written::Unary { .. }
            | Written::Strength { .. }
            | Written::Abort { .. }
            | Written::If { .. }
            | Written::Case { .. }
            | Written::DisableIff { .. } => {
                return self.refuse("a property where a sequence must be");
            }
        })
    }

    pub fn property(&mut self, property: &'a Written) -> Refusable<Property> {
        Ok(match property {
            Written::Clocked { clock, operand } => {
                under(self.clocked(Some(clock), |this| this.property(operand))?)
            }
            Written::Instance { locals, body } if locals.is_empty() => self.property(body)?,
            _ if is_sequence(property) => matching(self.sequence(property)?, self.strong),
            Written::Instance { locals, body } => started(self.declare(locals)?, self.property(body)?),
            Written::Strength { strong, operand } => {
                Property::Matches { sequence: self.sequence(operand)?, strong: *strong }
            }
            Written::Unary { operator, bounds, operand } => {
                let next = matches!(operator, Unary::NextTime | Unary::SNextTime);
                let range = bounds
                    .map_or(Ok(if next { Range::exactly(1) } else { Range::ANY }), |it| self.range(it))?;
                let (strong, operand) = (
                    matches!(operator, Unary::SNextTime | Unary::SAlways | Unary::SEventually),
                    self.part(operand)?,
                );
                match operator {
                    Unary::Not => Property::Not(operand),
                    Unary::SAlways | Unary::Eventually if range.max.is_none() => {
                        return self.refuse("`s_always` or `eventually` with no last step");
                    }
                    Unary::NextTime | Unary::SNextTime => {
                        Property::Always { range: Range::exactly(range.min), strong, operand }
                    }
                    Unary::Always | Unary::SAlways => Property::Always { range, strong, operand },
                    Unary::Eventually | Unary::SEventually => Property::Eventually { range, strong, operand },
                }
            }
            Written::Binary { operator, left, right } => self.binary(*operator, left, right)?,
            Written::Abort { condition, accept, synchronous, operand } => Property::Abort {
                condition: {
                    self.aborts_between_ticks |= !synchronous;
                    self.condition(condition)?
                },
                accept: *accept,
                synchronous: *synchronous,
                operand: self.part(operand)?,
            },
            Written::If { condition, then, otherwise } => Property::If(
                self.boolean(condition)?,
                self.part(then)?,
                otherwise.as_deref().map(|it| self.part(it)).transpose()?,
            ),
            Written::Case { value, arms, default } => {
                let mut rest = default.as_deref().map(|it| self.part(it)).transpose()?;
                let value = self.sample(|process| process.evaluate(value))?;
                self.note_clock();
                for (items, body) in arms.iter().rev() {
                    let is_match = self.sample(|process| {
                        let mut matches = Vec::new();
                        for item in items {
                            let item = process.evaluate(item)?;
                            matches.push(process.cells.matches(&value, &item, |_, _| false));
                        }
                        Ok(process.cells.reduce(Op::Any, &matches))
                    })?;
                    rest =
                        Some(Property::If(self.expression(vec![is_match])?, self.part(body)?, rest).into());
                }
                *rest.map_or_else(|| self.refuse("a `case` of nothing"), Ok)?
            }
            Written::DisableIff { .. } => {
                return self.refuse("`disable iff` inside another operator or `disable iff`");
            }
            Written::Unsupported(what) => return self.refuse(what),
            Written::Boolean(_)
            | Written::Concatenation(_)
            | Written::Repeat { .. }
            | Written::Matched { .. }
            | Written::FirstMatch(_) => {
                unreachable!("these are sequences")
            }
        })
    }

    fn binary(&mut self, operator: Binary, left: &'a Written, right: &'a Written) -> Refusable<Property> {
        use Binary::*;
        Ok(match operator {
            And => Property::And(self.part(left)?, self.part(right)?),
            Or => Property::Or(self.part(left)?, self.part(right)?),
            Implies => Property::Implies(self.part(left)?, self.part(right)?),
            Iff => Property::Iff(self.part(left)?, self.part(right)?),
            Until | SUntil | UntilWith | SUntilWith => {
                let (strong, inclusive) =
                    (matches!(operator, SUntil | SUntilWith), matches!(operator, UntilWith | SUntilWith));
                Property::Until { left: self.part(left)?, right: self.part(right)?, strong, inclusive }
            }
            OverlappedImplication
            | NonOverlappedImplication
            | OverlappedFollowedBy
            | NonOverlappedFollowedBy => {
                let antecedent = self.sequence(left)?;
                let consequent =
                    under(self.clocked(trailing_event(left), |this| this.property(right))?).into();
                let overlapping = matches!(operator, OverlappedImplication | OverlappedFollowedBy);
                match operator {
                    OverlappedImplication | NonOverlappedImplication => {
                        Property::Implication { antecedent, overlapping, consequent }
                    }
                    _ => Property::FollowedBy { antecedent, overlapping, consequent },
                }
            }
            Intersect | Within | Throughout => unreachable!("these are sequences"),
        })
    }
}
