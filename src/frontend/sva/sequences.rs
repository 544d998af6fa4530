//! The formula for a sequence: it has a match of one step or more, in whose last step `then` holds.
//!
//! Each operator is built from its end backwards, so that what follows it is shared and never copied.

use super::Result;
use super::formula::{Formula, Formulas, Guard};
use super::product::Ending;
use super::property::{Expression, Range, Sequence, Tick};

/// The clock of a sequence, and whether it must come to an end.
#[derive(Clone, Copy)]
pub struct Timing {
    pub tick: Tick,
    pub strong: bool,
}

impl Formulas<'_> {
    pub fn sequence(&mut self, sequence: &Sequence, timing: Timing, then: Formula) -> Result<Formula> {
        self.check_size()?;
        if then == Formula::FALSE {
            return Ok(then);
        }
        Ok(match sequence {
            &Sequence::Boolean(expression) => self.at_tick(Guard::of(expression), timing, then),
            Sequence::Delay(None, range, right) => {
                let rest = self.sequence(right, timing, then)?;
                self.after_gap(*range, rest, then.only_if(right.admits_empty()), timing)?
            }
            Sequence::Delay(Some(left), range, right) => self.delay(left, *range, right, timing, then)?,
            Sequence::Repeat(operand, range) => {
                let range = Range { min: if operand.admits_empty() { 0 } else { range.min }, ..*range };
                self.repeat(range, timing, then, &|this, then| this.sequence(operand, timing, then))?
            }
            &Sequence::Goto(expression, range) => self.goto(expression, range, timing, then)?,
            &Sequence::Nonconsecutive(expression, range) => {
                let quiet = self.run_of(!Guard::of(expression), Range::ANY, timing, then)?;
                let last = self.now_or_after(then, quiet, timing);
                let counted = self.goto(expression, range, timing, last)?;
                self.or(counted, quiet.only_if(range.min == 0))
            }
            Sequence::Or(left, right) => {
                let (left, right) = (self.sequence(left, timing, then)?, self.sequence(right, timing, then)?);
                self.or(left, right)
            }
            Sequence::And(left, right) => {
                let [one, other] = self.alone([left, right], timing)?;
                let mut either = self.product(one, other, Ending::Apart, then)?;
                for (empty, operand) in [(left, right), (right, left)] {
                    let only = self.sequence(operand, timing, then.only_if(empty.admits_empty()))?;
                    either = self.or(either, only);
                }
                either
            }
            Sequence::Intersect(left, right) => {
                let [one, other] = self.alone([left, right], timing)?;
                self.product(one, other, Ending::Together, then)?
            }
            Sequence::Within(inner, outer) => {
                let padding = self.run_of(Guard::ONE, Range::ANY, timing, Formula::END)?;
                let last = self.now_or_after(Formula::END, padding, timing);
                let rest = self.sequence(inner, timing, last)?;
                let padded =
                    self.after_gap(Range::ANY, rest, Formula::END.only_if(inner.admits_empty()), timing)?;
                let [outer] = self.alone([outer], timing)?;
                self.product(padded, outer, Ending::Together, then)?
            }
            Sequence::Throughout(expression, operand) => {
                let held = self.run_of(Guard::of(*expression), Range::ANY, timing, Formula::END)?;
                let [operand] = self.alone([operand], timing)?;
                self.product(held, operand, Ending::Together, then)?
            }
            Sequence::FirstMatch(operand) if operand.admits_empty() => Formula::FALSE,
            // If nothing follows, later matches change nothing.
            Sequence::FirstMatch(operand) if then == Formula::TRUE => self.sequence(operand, timing, then)?,
            Sequence::FirstMatch(operand) => {
                if let Some((head, rest)) = operand.assigning_head() {
                    let rest = self.sequence(&Sequence::FirstMatch(rest.into()), timing, then)?;
                    return self.sequence(head, timing, rest);
                }
                let [operand] = self.alone([operand], timing)?;
                self.first_match(operand, timing.strong, then)?
            }
            &Sequence::Assign(ref operand, variable, value) => {
                let then = self.assign(variable, value, then);
                self.sequence(operand, timing, then)?
            }
            &Sequence::Clocked(tick, ref operand) => {
                self.sequence(operand, Timing { tick, ..timing }, then)?
            }
        })
    }

    /// Waits for the clock, and then tests `guard`.
    pub fn at_tick(&mut self, guard: Guard, timing: Timing, then: Formula) -> Formula {
        let tested = self.test(guard, then);
        self.wait(timing, tested)
    }

    /// `then` holds at the first tick from this step on.
    pub fn wait(&mut self, timing: Timing, then: Formula) -> Formula {
        match timing.tick {
            Some(tick) if then != Formula::FALSE => {
                let name = self.declare();
                let again = self.next(name, timing.strong);
                let (now, later) = (self.test(Guard::of(tick), then), self.test(!Guard::of(tick), again));
                let either = self.or(now, later);
                self.define(name, either)
            }
            _ => then,
        }
    }

    fn now_or_after(&mut self, now: Formula, after: Formula, timing: Timing) -> Formula {
        let after = self.next(after, timing.strong);
        self.or(now, after)
    }

    fn alone<const N: usize>(&mut self, operands: [&Sequence; N], timing: Timing) -> Result<[Formula; N]> {
        let mut formulas = [Formula::FALSE; N];
        for (formula, operand) in formulas.iter_mut().zip(operands) {
            *formula = self.sequence(operand, timing, Formula::END)?;
        }
        Ok(formulas)
    }

    fn delay(
        &mut self,
        left: &Sequence,
        range: Range,
        right: &Sequence,
        timing: Timing,
        then: Formula,
    ) -> Result<Formula> {
        let rest = self.sequence(right, timing, then)?;
        let if_empty = then.only_if(right.admits_empty());
        let later = match range.max {
            Some(0) => Formula::FALSE,
            max => {
                let gap = Range { min: range.min.saturating_sub(1), max: max.map(|max| max - 1) };
                self.after_gap(gap, rest, if_empty, timing)?
            }
        };
        let now = self.or(rest.only_if(range.min == 0), if_empty.only_if(range.contains(1)));
        let last = self.now_or_after(now, later, timing);
        let whole = self.sequence(left, timing, last)?;
        Ok(self.or(whole, later.only_if(left.admits_empty())))
    }

    /// `1[*gap] ##1 b`, where `rest` is the formula for `b`, and `if_empty` follows its empty match.
    fn after_gap(&mut self, gap: Range, rest: Formula, if_empty: Formula, timing: Timing) -> Result<Formula> {
        let last = self.now_or_after(if_empty, rest, timing);
        let waited = self.run_of(Guard::ONE, gap, timing, last)?;
        Ok(self.or(rest.only_if(gap.min == 0), waited))
    }

    fn goto(
        &mut self,
        expression: Expression,
        range: Range,
        timing: Timing,
        then: Formula,
    ) -> Result<Formula> {
        self.repeat(range, timing, then, &|this, then| {
            let name = this.declare();
            let again = this.next(name, timing.strong);
            let (found, missed) =
                (this.test(Guard::of(expression), then), this.test(!Guard::of(expression), again));
            let either = this.or(found, missed);
            let either = this.wait(timing, either);
            Ok(this.define(name, either))
        })
    }

    fn run_of(&mut self, guard: Guard, range: Range, timing: Timing, then: Formula) -> Result<Formula> {
        self.repeat(range, timing, then, &|this, then| Ok(this.at_tick(guard, timing, then)))
    }

    /// One match of `once` or more, as many as `range` allows.
    fn repeat(
        &mut self,
        range: Range,
        timing: Timing,
        then: Formula,
        once: &dyn Fn(&mut Self, Formula) -> Result<Formula>,
    ) -> Result<Formula> {
        if range.max == Some(0) || then == Formula::FALSE {
            return Ok(Formula::FALSE);
        }
        let needed = range.min.max(1);
        let name = if range.max.is_none() { self.declare() } else { Formula::FALSE };
        let mut rest = name;
        for _ in needed..=range.max.unwrap_or(needed) {
            let last = self.now_or_after(then, rest, timing);
            rest = once(self, last)?;
            self.check_size()?;
        }
        if range.max.is_none() {
            rest = self.define(name, rest);
        }
        for _ in 1..needed {
            let last = self.next(rest, timing.strong);
            rest = if last == Formula::FALSE { last } else { once(self, last)? };
            self.check_size()?;
        }
        Ok(rest)
    }
}
