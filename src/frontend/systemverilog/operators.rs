//! From the terms of a marker to a sequence or a property, operator by operator.

use super::decode::{Decoder, Result, bits, misplaced, refuse, started};
use super::temporal::{Property, Range, Sequence};
use super::terms::Term;

impl Decoder<'_, '_> {
    fn operand(&mut self, term: &Term) -> Result<Box<Sequence>> {
        self.sequence(term).map(Box::new)
    }

    pub fn sequence(&mut self, term: &Term) -> Result<Sequence> {
        Ok(match (term.operator, &term.operands[..]) {
            ("value", _) => Sequence::Boolean(self.boolean(term)?),
            ("##", [first, steps @ ..]) => {
                let mut left = if first.is_absent() { None } else { Some(self.operand(first)?) };
                for [min, max, right] in steps.as_chunks().0 {
                    left = Some(Box::new(Sequence::Delay(left, self.range(min, max)?, self.operand(right)?)));
                }
                *left.expect("a delay has a step")
            }
            ("[*]", [operand, min, max]) => Sequence::Repeat(self.operand(operand)?, self.range(min, max)?),
            ("[->]", [it, min, max]) => Sequence::Goto(self.boolean(it)?, self.range(min, max)?),
            ("[=]", [it, min, max]) => Sequence::Nonconsecutive(self.boolean(it)?, self.range(min, max)?),
            ("or", [left, right]) => Sequence::Or(self.operand(left)?, self.operand(right)?),
            ("and", [left, right]) => Sequence::And(self.operand(left)?, self.operand(right)?),
            ("intersect", [left, right]) => Sequence::Intersect(self.operand(left)?, self.operand(right)?),
            ("within", [left, right]) => Sequence::Within(self.operand(left)?, self.operand(right)?),
            ("throughout", [held, right]) => Sequence::Throughout(self.boolean(held)?, self.operand(right)?),
            ("first_match", [operand]) => Sequence::FirstMatch(self.operand(operand)?),
            ("=", [operand, target, value]) => {
                let operand = self.operand(operand)?;
                if operand.admits_empty() {
                    return refuse("an assignment after a sequence that may be empty");
                }
                Sequence::Assign(operand, self.target(target)?, self.sampled(bits(value)?, false)?)
            }
            ("@", [event, operand]) => match self.clocked(event, |this| this.sequence(operand))? {
                (None, operand) => operand,
                (tick, operand) => Sequence::Clocked(tick, operand.into()),
            },
            ("local", [variable, start, body]) => {
                match self.scoped(variable, start, |this| this.sequence(body))? {
                    (None, body) => body,
                    (_, body) if body.admits_empty() => {
                        return refuse("an initialised local variable in a sequence that may be empty");
                    }
                    (first, body) => Sequence::Delay(first.map(Box::new), Range::exactly(0), body.into()),
                }
            }
            _ => return misplaced(term, "a sequence"),
        })
    }

    fn part(&mut self, term: &Term) -> Result<Box<Property>> {
        self.property(term).map(Box::new)
    }

    pub fn property(&mut self, term: &Term) -> Result<Property> {
        let operator = term.operator;
        let strong = operator.starts_with("s_");
        let window = |this: &Self, bounds: &[Term], otherwise| match bounds {
            [min, max] => this.range(min, max),
            _ => Ok(otherwise),
        };
        Ok(match (operator.trim_start_matches("s_"), &term.operands[..]) {
            ("strong" | "weak", [it]) => {
                Property::Matches { sequence: self.sequence(it)?, strong: operator == "strong" }
            }
            // As properties, which need no product.
            ("and", [left, right]) if !is_sequence(term) || !self.may_be_empty(left, right)? => {
                Property::And(self.part(left)?, self.part(right)?)
            }
            _ if is_sequence(term) => {
                Property::Matches { sequence: self.sequence(term)?, strong: self.strong }
            }
            ("not", [operand]) => Property::Not(self.part(operand)?),
            ("or", [left, right]) => Property::Or(self.part(left)?, self.part(right)?),
            ("implies", [left, right]) => Property::Implies(self.part(left)?, self.part(right)?),
            ("iff", [left, right]) => Property::Iff(self.part(left)?, self.part(right)?),
            ("|->" | "|=>" | "#-#" | "#=#", [left, right]) => {
                let (antecedent, consequent) = (self.sequence(left)?, self.part(right)?);
                let overlapping = operator.contains('-');
                match operator.starts_with('|') {
                    true => Property::Implication { antecedent, overlapping, consequent },
                    false => Property::FollowedBy { antecedent, overlapping, consequent },
                }
            }
            ("if", [condition, then, otherwise]) => {
                let otherwise = if otherwise.is_absent() { None } else { Some(self.part(otherwise)?) };
                Property::If(self.boolean(condition)?, self.part(then)?, otherwise)
            }
            ("nexttime", [it, bounds @ ..]) => Property::Always {
                range: window(self, bounds, Range::exactly(1))?,
                strong,
                operand: self.part(it)?,
            },
            ("always", [it, bounds @ ..]) => match window(self, bounds, Range::ANY)? {
                Range { max: None, .. } if strong => return refuse("`s_always` with no last step"),
                range => Property::Always { range, strong, operand: self.part(it)? },
            },
            ("eventually", [it, bounds @ ..]) => match window(self, bounds, Range::ANY)? {
                Range { max: None, .. } if !strong => return refuse("`eventually` with no last step"),
                range => Property::Eventually { range, strong, operand: self.part(it)? },
            },
            ("until" | "until_with", [left, right]) => {
                let inclusive = operator.ends_with("with");
                Property::Until { left: self.part(left)?, right: self.part(right)?, strong, inclusive }
            }
            ("accept_on" | "reject_on" | "sync_accept_on" | "sync_reject_on", [condition, it]) => {
                Property::Abort {
                    condition: self.sampled(bits(condition)?, true)?,
                    accept: operator.contains("accept"),
                    synchronous: operator.starts_with("sync"),
                    operand: self.part(it)?,
                }
            }
            ("@", [event, operand]) => match self.clocked(event, |this| this.property(operand))? {
                (None, operand) => operand,
                (tick, operand) => Property::Clocked(tick, operand.into()),
            },
            ("local", [variable, start, body]) => {
                started(self.scoped(variable, start, |this| this.property(body))?)
            }
            ("disable iff", _) => return refuse("`disable iff` inside another operator or `disable iff`"),
            _ => return misplaced(term, "a property"),
        })
    }

    fn may_be_empty(&mut self, left: &Term, right: &Term) -> Result<bool> {
        Ok(self.sequence(left)?.admits_empty() || self.sequence(right)?.admits_empty())
    }
}

fn is_sequence(term: &Term) -> bool {
    match (term.operator, &term.operands[..]) {
        ("and" | "or", operands) => operands.iter().all(is_sequence),
        ("@" | "local", [.., body]) => is_sequence(body),
        (operator, _) => {
            ["value", "##", "[*]", "[->]", "[=]", "intersect", "within", "throughout", "first_match", "="]
                .contains(&operator)
        }
    }
}
