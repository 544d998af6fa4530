//! The circuit of a monitor: an and-inverter graph over registers, free inputs and the design's expressions.

use super::property::{Expression, Variable};
use rustc_hash::FxHashMap;
use std::ops::Not;

/// A gate or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

/// The values of some local variables, in the order of their numbers and from the lowest bit up.
pub type Locals = Vec<(Variable, Vec<Literal>)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    False,
    And(Literal, Literal),
    /// It starts at 0, and then has this value of the step before.
    Register(Literal),
    Free,
    /// A bit of one of [`Gates::calls`].
    Read {
        call: usize,
        bit: usize,
    },
}

/// Every gate comes after those that it reads in the same step.
#[derive(Clone, Debug)]
pub struct Gates {
    pub gates: Vec<Gate>,
    /// Expressions, each with the values of the local variables that it reads.
    pub calls: Vec<(Expression, Locals)>,
    /// The registers that a `disable iff` leaves alone. It clears all others.
    pub lasting: Vec<Literal>,
    known: FxHashMap<Gate, Literal>,
    known_calls: FxHashMap<(Expression, Locals), usize>,
}

/// How many conjuncts are compared to see that two literals exclude each other. A miss costs only a guess.
const MAX_CONJUNCTS: usize = 24;

impl Literal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of(gate: usize) -> Self {
        Self(2 * gate as u32)
    }

    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn with_sign(self, positive: bool) -> Self {
        if positive { self } else { !self }
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Default for Gates {
    fn default() -> Self {
        let (calls, known, known_calls) = Default::default();
        Self { gates: vec![Gate::False], calls, lasting: Vec::new(), known, known_calls }
    }
}

impl Gates {
    fn add(&mut self, gate: Gate) -> Literal {
        self.gates.push(gate);
        Literal::of(self.gates.len() - 1)
    }

    fn shared(&mut self, gate: Gate) -> Literal {
        self.known.get(&gate).copied().unwrap_or_else(|| {
            let literal = self.add(gate);
            self.known.insert(gate, literal);
            literal
        })
    }

    pub fn free(&mut self) -> Literal {
        self.add(Gate::Free)
    }

    pub fn register(&mut self) -> Literal {
        self.add(Gate::Register(Literal::FALSE))
    }

    pub fn set_next(&mut self, register: Literal, next: Literal) {
        self.gates[register.gate()] = Gate::Register(next);
    }

    pub fn read(&mut self, expression: Expression, locals: Locals, width: usize) -> Vec<Literal> {
        let call = *self.known_calls.entry((expression, locals)).or_insert_with_key(|call| {
            self.calls.push(call.clone());
            self.calls.len() - 1
        });
        (0..width).map(|bit| self.shared(Gate::Read { call, bit })).collect()
    }

    pub fn and(&mut self, left: Literal, right: Literal) -> Literal {
        match (left.min(right), left.max(right)) {
            (Literal::FALSE, _) => Literal::FALSE,
            (Literal::TRUE, other) => other,
            (low, high) if low == high => low,
            (low, high) if low == !high => Literal::FALSE,
            (low, high) => match self.gates[high.gate()] {
                Gate::And(one, other) if [one, other].contains(&low) && !high.is_negated() => high,
                Gate::And(one, other) if [one, other].contains(&!low) => {
                    if high.is_negated() {
                        low
                    } else {
                        Literal::FALSE
                    }
                }
                _ => self.shared(Gate::And(low, high)),
            },
        }
    }

    pub fn or(&mut self, left: Literal, right: Literal) -> Literal {
        !self.and(!left, !right)
    }

    pub fn all(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        let mut level: Vec<_> = literals.into_iter().collect();
        while level.len() > 1 {
            level = level.chunks(2).map(|pair| self.and(pair[0], pair[pair.len() - 1])).collect();
        }
        level.pop().unwrap_or(Literal::TRUE)
    }

    pub fn any(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        !self.all(literals.into_iter().map(Not::not))
    }

    pub fn choose(&mut self, condition: Literal, then: Literal, otherwise: Literal) -> Literal {
        let (then, otherwise) = (self.and(condition, then), self.and(!condition, otherwise));
        self.or(then, otherwise)
    }

    /// Whether it is plain that the two are never 1 together.
    pub fn exclude(&self, left: Literal, right: Literal) -> bool {
        let (left, right) = (self.conjuncts(left), self.conjuncts(right));
        left.iter().any(|&one| one == Literal::FALSE || right.contains(&!one)) || right[0] == Literal::FALSE
    }

    fn conjuncts(&self, literal: Literal) -> Vec<Literal> {
        let mut found = vec![literal];
        let mut done = 0;
        while done < found.len() && found.len() < MAX_CONJUNCTS {
            if let (Gate::And(left, right), false) =
                (self.gates[found[done].gate()], found[done].is_negated())
            {
                found.extend([left, right]);
            }
            done += 1;
        }
        found
    }

    /// The gates that `outputs` depend on, in this step or through registers, in order.
    pub fn cone(&self, outputs: impl IntoIterator<Item = Literal>) -> Vec<usize> {
        let mut is_needed = vec![false; self.gates.len()];
        let mut is_called = vec![false; self.calls.len()];
        let mut pending: Vec<_> = outputs.into_iter().collect();
        while let Some(literal) = pending.pop() {
            if std::mem::replace(&mut is_needed[literal.gate()], true) {
                continue;
            }
            match self.gates[literal.gate()] {
                Gate::And(left, right) => pending.extend([left, right]),
                Gate::Register(next) => pending.push(next),
                Gate::Read { call, .. } if !std::mem::replace(&mut is_called[call], true) => {
                    pending.extend(self.calls[call].1.iter().flat_map(|(_, value)| value));
                }
                _ => {}
            }
        }
        (0..self.gates.len()).filter(|&gate| is_needed[gate]).collect()
    }
}
