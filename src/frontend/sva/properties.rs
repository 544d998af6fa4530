//! The formula for a property, by the rules of the standard's Annex F.

use super::Result;
use super::formula::{Formula, Formulas, Guard};
use super::property::{Property, Range, Sequence, Tick};
use super::sequences::Timing;
use rustc_hash::FxHashMap;

/// The clock in force, and whether the assertion has another somewhere.
#[derive(Clone, Copy)]
pub struct Clocking {
    pub tick: Tick,
    pub several: bool,
}

impl Clocking {
    fn timing(self, strong: bool) -> Timing {
        Timing { tick: self.tick, strong }
    }
}

impl Formulas<'_> {
    pub fn property(&mut self, property: &Property, clocking: Clocking) -> Result<Formula> {
        self.check_size()?;
        Ok(match property {
            Property::Matches { sequence, strong } => {
                self.sequence(sequence, clocking.timing(*strong), Formula::TRUE)?
            }
            Property::Not(operand) => !self.property(operand, clocking)?,
            Property::And(left, right)
            | Property::Or(left, right)
            | Property::Implies(left, right)
            | Property::Iff(left, right) => {
                let (left, right) = (self.property(left, clocking)?, self.property(right, clocking)?);
                match property {
                    Property::And(..) => self.and(left, right),
                    Property::Or(..) => self.or(left, right),
                    Property::Implies(..) => self.or(!left, right),
                    _ => {
                        let (forwards, backwards) = (self.or(!left, right), self.or(left, !right));
                        self.and(forwards, backwards)
                    }
                }
            }
            Property::Implication { antecedent, overlapping, consequent } => {
                let consequent = self.property(consequent, clocking)?;
                !self.followed_by(antecedent, *overlapping, !consequent, clocking)?
            }
            Property::FollowedBy { antecedent, overlapping, consequent } => {
                let consequent = self.property(consequent, clocking)?;
                self.followed_by(antecedent, *overlapping, consequent, clocking)?
            }
            Property::If(condition, then, otherwise) => {
                let then = self.property(then, clocking)?;
                let otherwise =
                    otherwise.as_ref().map_or(Ok(Formula::TRUE), |it| self.property(it, clocking))?;
                !self.branch(Guard::of(*condition), !then, !otherwise, clocking)
            }
            Property::Always { range, strong, operand } => {
                let operand = self.property(operand, clocking)?;
                !self.eventually(*range, !operand, clocking.timing(!strong))?
            }
            Property::Eventually { range, strong, operand } => {
                let operand = self.property(operand, clocking)?;
                self.eventually(*range, operand, clocking.timing(*strong))?
            }
            Property::Until { left, right, strong, inclusive } => {
                let (left, right) = (self.property(left, clocking)?, self.property(right, clocking)?);
                let right = if *inclusive { self.and(left, right) } else { right };
                self.until(left, right, clocking.timing(*strong))
            }
            Property::Abort { condition, accept, synchronous, operand } => {
                let operand = self.property(operand, clocking)?;
                let mut aborts = self.guard(Guard::of(*condition));
                if let (true, Some(tick)) = (synchronous, clocking.tick) {
                    aborts = self.test(Guard::of(tick), aborts);
                }
                if *accept { self.accept_on(aborts, operand) } else { !self.accept_on(aborts, !operand) }
            }
            &Property::Clocked(tick, ref operand) => self.property(operand, Clocking { tick, ..clocking })?,
        })
    }

    /// Holds for an attempt that is not vacuous: one that comes to a sequence other than an antecedent.
    pub fn nonvacuous(&mut self, property: &Property, clocking: Clocking) -> Result<Formula> {
        Ok(match property {
            Property::Matches { .. } => Formula::TRUE,
            Property::Not(operand) | Property::Abort { operand, .. } => self.nonvacuous(operand, clocking)?,
            Property::And(left, right)
            | Property::Or(left, right)
            | Property::Iff(left, right)
            | Property::Until { left, right, .. } => {
                let (left, right) = (self.nonvacuous(left, clocking)?, self.nonvacuous(right, clocking)?);
                let either = self.or(left, right);
                match property {
                    Property::Until { .. } => self.eventually(Range::ANY, either, clocking.timing(true))?,
                    _ => either,
                }
            }
            Property::Implies(left, right) => {
                let (left, right) = (self.property(left, clocking)?, self.nonvacuous(right, clocking)?);
                self.and(left, right)
            }
            Property::Implication { antecedent, overlapping, consequent }
            | Property::FollowedBy { antecedent, overlapping, consequent } => {
                let consequent = self.nonvacuous(consequent, clocking)?;
                self.followed_by(antecedent, *overlapping, consequent, clocking)?
            }
            Property::If(condition, then, otherwise) => {
                let then = self.nonvacuous(then, clocking)?;
                let otherwise =
                    otherwise.as_ref().map_or(Ok(Formula::FALSE), |it| self.nonvacuous(it, clocking))?;
                self.branch(Guard::of(*condition), then, otherwise, clocking)
            }
            Property::Always { range, operand, .. } | Property::Eventually { range, operand, .. } => {
                match self.nonvacuous(operand, clocking)? {
                    Formula::TRUE => Formula::TRUE,
                    operand => self.eventually(*range, operand, clocking.timing(true))?,
                }
            }
            &Property::Clocked(tick, ref operand) => {
                self.nonvacuous(operand, Clocking { tick, ..clocking })?
            }
        })
    }

    /// Holds where the antecedent of an implication matches, and those of the implications right after it.
    pub fn antecedent(&mut self, property: &Property, clocking: Clocking) -> Result<Option<Formula>> {
        match property {
            Property::Implication { antecedent, overlapping, consequent } => {
                let inner = self.antecedent(consequent, clocking)?;
                let overlapping = *overlapping || (inner.is_none() && !antecedent.admits_empty());
                self.followed_by(antecedent, overlapping, inner.unwrap_or(Formula::TRUE), clocking).map(Some)
            }
            &Property::Clocked(tick, ref operand) => self.antecedent(operand, Clocking { tick, ..clocking }),
            _ => Ok(None),
        }
    }

    fn followed_by(
        &mut self,
        sequence: &Sequence,
        overlapping: bool,
        then: Formula,
        clocking: Clocking,
    ) -> Result<Formula> {
        let timing = clocking.timing(true);
        if overlapping {
            return self.sequence(sequence, timing, then);
        }
        // With several clocks, the consequent waits for its own.
        let tick = if clocking.several { None } else { clocking.tick };
        let after = self.at_tick(Guard::ONE, Timing { tick, ..timing }, then);
        let last = self.next(after, true);
        let matched = self.sequence(sequence, timing, last)?;
        Ok(self.or(matched, after.only_if(sequence.admits_empty())))
    }

    fn branch(&mut self, guard: Guard, then: Formula, otherwise: Formula, clocking: Clocking) -> Formula {
        let (then, otherwise) = (self.test(guard, then), self.test(!guard, otherwise));
        let either = self.or(then, otherwise);
        self.wait(clocking.timing(true), either)
    }

    fn eventually(&mut self, range: Range, operand: Formula, timing: Timing) -> Result<Formula> {
        let mut rest = match range.max {
            None => self.until(Formula::TRUE, operand, timing),
            Some(_) => self.at_first_tick(operand, timing),
        };
        for ticks in (0..range.max.unwrap_or(range.min)).rev() {
            let later = self.next(rest, timing.strong);
            let either = self.or(operand.only_if(ticks >= range.min), later);
            rest = self.at_first_tick(either, timing);
            self.check_size()?;
        }
        Ok(rest)
    }

    /// A weak wait for a property that cannot hold is still met, by a clock that stops.
    fn at_first_tick(&mut self, operand: Formula, timing: Timing) -> Formula {
        if timing.strong {
            self.wait(timing, operand)
        } else {
            !self.wait(Timing { strong: true, ..timing }, !operand)
        }
    }

    fn until(&mut self, mut left: Formula, mut right: Formula, timing: Timing) -> Formula {
        if let Some(tick) = timing.tick {
            left = !self.test(Guard::of(tick), !left);
            right = self.test(Guard::of(tick), right);
        }
        if right == Formula::FALSE && timing.strong {
            return right;
        }
        let name = self.declare();
        let again = self.next(name, timing.strong);
        let waits = self.and(left, again);
        let either = self.or(right, waits);
        self.define(name, either)
    }

    fn accept_on(&mut self, aborts: Formula, operand: Formula) -> Formula {
        let or_aborted = |this: &mut Self, state| this.or(aborts, state);
        let copy = self.copy(operand, &|_| None, &or_aborted, &mut FxHashMap::default());
        self.or(aborts, copy)
    }
}
