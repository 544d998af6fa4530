//! Random statements that the standard allows, over the expressions of [`super::semantics`].

use super::semantics::{SIGNALS, Word};
use crate::base::rng::Rng;
use crate::frontend::sva::{Expression, Operand, Operands, Property, Range, Role, Sequence, Statement, Tick};

/// The signals that properties test. The others are these four.
const TESTED: usize = 3;
pub const CLOCKS: [Expression; 2] = [3, 4];
pub const ENABLE: Expression = 5;
pub const DISABLE: Expression = 6;

pub fn operands() -> Operands {
    let signals = (0..SIGNALS).map(|_| Operand::default());
    let constants = [false, true].map(|value| Operand { reads: 0, constant: Some(value) });
    let with_local = (0..TESTED).map(|_| Operand { reads: 1, constant: None });
    Operands { expressions: signals.chain(constants).chain(with_local).collect(), variables: vec![1] }
}

pub struct Generator<'a> {
    rng: &'a mut Rng,
    has_local: bool,
    several_clocks: bool,
    tick: Tick,
}

impl<'a> Generator<'a> {
    pub fn new(rng: &'a mut Rng) -> Self {
        let (has_local, several_clocks) = (rng.below(4) == 0, rng.below(10) == 0);
        let tick = (several_clocks || rng.below(6) == 0).then_some(CLOCKS[0]);
        Self { rng, has_local, several_clocks, tick }
    }

    pub fn statement(&mut self) -> Statement {
        let depth = 1 + self.rng.below(4);
        let mut property = self.property(depth);
        if self.has_local {
            let antecedent = self.first_assignment();
            property = Property::Implication { antecedent, overlapping: true, consequent: property.into() };
        }
        Statement {
            role: Role::Assert,
            property,
            tick: self.tick,
            several_clocks: self.several_clocks,
            enable: (self.rng.below(3) == 0).then_some(ENABLE),
            initial: false,
            disable: self.rng.flip().then_some(DISABLE),
        }
    }

    pub fn whole_sequence(&mut self) -> (Sequence, Tick) {
        self.has_local = false;
        (self.sequence(3), self.tick)
    }

    fn first_assignment(&mut self) -> Sequence {
        let start = if self.rng.flip() { SIGNALS + 1 } else { self.rng.below(TESTED) };
        Sequence::Assign(Sequence::Boolean(start).into(), 0, self.rng.below(TESTED))
    }

    fn expression(&mut self) -> Expression {
        match self.rng.below(12) {
            0 => SIGNALS + usize::from(self.rng.below(4) > 0),
            1..5 if self.has_local => SIGNALS + 2 + self.rng.below(TESTED),
            _ => self.rng.below(TESTED),
        }
    }

    fn range(&mut self, may_be_endless: bool) -> Range {
        let min = self.rng.below(3) as u32;
        let is_endless = may_be_endless && self.rng.below(4) == 0;
        Range { min, max: (!is_endless).then(|| min + self.rng.below(3) as u32) }
    }

    fn sequence(&mut self, depth: usize) -> Sequence {
        if depth == 0 {
            return Sequence::Boolean(self.expression());
        }
        let operand = |this: &mut Self| {
            let depth = if this.rng.below(3) == 0 { this.rng.below(depth) } else { depth - 1 };
            Box::new(this.sequence(depth))
        };
        match self.rng.below(17) {
            0..4 => Sequence::Delay(Some(operand(self)), self.range(true), operand(self)),
            4 => Sequence::Delay(None, self.range(true), operand(self)),
            5 | 6 => Sequence::Repeat(operand(self), self.range(true)),
            7 => Sequence::Goto(self.expression(), self.range(true)),
            8 => Sequence::Nonconsecutive(self.expression(), self.range(true)),
            9 => Sequence::Or(operand(self), operand(self)),
            10 => Sequence::And(operand(self), operand(self)),
            11 => Sequence::Intersect(operand(self), operand(self)),
            12 => Sequence::Within(operand(self), operand(self)),
            13 => Sequence::Throughout(self.expression(), operand(self)),
            14 => Sequence::FirstMatch(operand(self)),
            _ if self.has_local => Sequence::Assign(self.nonempty(depth - 1).into(), 0, self.expression()),
            _ => Sequence::Boolean(self.expression()),
        }
    }

    fn matchable(&mut self, depth: usize) -> Sequence {
        loop {
            let sequence = self.sequence(depth);
            if !Word::is_degenerate(&sequence, self.tick) {
                return sequence;
            }
        }
    }

    fn nonempty(&mut self, depth: usize) -> Sequence {
        loop {
            let sequence = self.matchable(depth);
            if !Word::matches_empty(&sequence) {
                return sequence;
            }
        }
    }

    /// With several clocks, a second may take over after `##0` or `##1`.
    fn across_clocks(&mut self, depth: usize) -> Sequence {
        let first = self.nonempty(depth.min(3));
        if !self.several_clocks || self.rng.flip() {
            return first;
        }
        let second = Sequence::Clocked(Some(CLOCKS[self.rng.below(2)]), self.nonempty(1).into());
        Sequence::Delay(Some(first.into()), Range::exactly(self.rng.below(2) as u32), second.into())
    }

    fn antecedent(&mut self, depth: usize) -> Sequence {
        let depth = self.rng.below(depth + 1).min(3);
        if self.several_clocks { self.across_clocks(depth) } else { self.matchable(depth) }
    }

    fn property(&mut self, depth: usize) -> Property {
        let strong = self.rng.below(3) == 0;
        let flag = self.rng.flip();
        let operand = |this: &mut Self| {
            let depth = this.rng.below(depth);
            Box::new(this.property(depth))
        };
        match if depth == 0 { 0 } else { self.rng.below(20) } {
            0..4 => Property::Matches { sequence: self.across_clocks(depth), strong },
            4..8 => {
                let antecedent = self.antecedent(depth);
                Property::Implication { antecedent, overlapping: flag, consequent: operand(self) }
            }
            8 => {
                let antecedent = self.antecedent(depth);
                Property::FollowedBy { antecedent, overlapping: flag, consequent: operand(self) }
            }
            9 => Property::Not(operand(self)),
            10 => Property::And(operand(self), operand(self)),
            11 => Property::Or(operand(self), operand(self)),
            12 if flag => Property::Implies(operand(self), operand(self)),
            12 => Property::Iff(operand(self), operand(self)),
            13 => Property::If(self.expression(), operand(self), flag.then(|| operand(self))),
            14 => Property::Always { range: self.range(!strong), strong, operand: operand(self) },
            15 => Property::Eventually { range: self.range(flag), strong: flag, operand: operand(self) },
            16 | 17 => Property::Until { left: operand(self), right: operand(self), strong, inclusive: flag },
            18 => {
                let condition = self.rng.below(TESTED);
                Property::Abort { condition, accept: flag, synchronous: strong, operand: operand(self) }
            }
            _ if self.several_clocks => Property::Clocked(Some(CLOCKS[1]), operand(self)),
            _ => Property::Not(operand(self)),
        }
    }
}
