//! A flag says whether a queue is empty or full: whether a counter is 0, or two pointers meet or are a lap apart.

use super::{Family, States};
use crate::base::Meter;
use crate::base::tuning::relations::occupancy::*;
use crate::circuit::{Aig, Signal, words};
use crate::relations::relation::Token;
use crate::relations::vocabulary::flag_guards;
use crate::relations::{Relation, Vocabulary, WIDEST};

#[derive(Clone)]
struct Equation {
    signal: Signal,
    left: Token,
    right: Vec<Token>,
    /// By guard: whether it has been true in some state, and whether it has been false.
    seen: Vec<[bool; 2]>,
}

#[derive(Clone)]
pub struct Occupancy {
    /// The first is always true.
    guards: Vec<Signal>,
    equations: Vec<Equation>,
}

impl Occupancy {
    pub fn new(vocabulary: &Vocabulary, aig: &mut Aig) -> Option<Self> {
        let guards = flag_guards(&vocabulary.steering, MOST_FLAGS);
        let mut equations = Vec::new();
        let mut add = |a: &[Signal], b: &[Signal], right| {
            let (signal, seen) = (words::eq(aig, a, b), vec![[false; 2]; guards.len()]);
            equations.push(Equation { signal, left: Token::Bits(a.to_vec()), right, seen });
        };
        let are_pointers = |[a, b]: &&[Vec<Signal>; 2]| a.len() == b.len() && (2..=WIDEST).contains(&a.len());
        for [a, b] in vocabulary.compared.iter().filter(are_pointers).take(MOST_PAIRS) {
            let (mut lap_ahead, width) = (b.clone(), b.len());
            lap_ahead[width - 1] = !b[width - 1];
            let lap = Token::Number { value: 1 << (width - 1), width };
            add(a, b, vec![Token::Bits(b.clone())]);
            add(a, &lap_ahead, vec![Token::Bits(b.clone()), Token::Text(" + "), lap]);
        }
        for bits in vocabulary.counters.iter().take(MOST_COUNTERS) {
            add(bits, &words::constant(bits.len(), |_| false), vec![Token::Text("0")]);
        }
        (guards.len() > 1 && !equations.is_empty()).then_some(Self { guards, equations })
    }
}

impl Family for Occupancy {
    fn observe(&mut self, states: States<'_>) -> bool {
        states.meter.tick(3 * (self.equations.len() * self.guards.len()) as u64);
        let mut changed = false;
        for equation in &mut self.equations {
            let cases = [equation.signal, !equation.signal].map(|case| states.with(case));
            for (seen, &guard) in equation.seen.iter_mut().zip(&self.guards) {
                let now = [0, 1].map(|case| seen[case] || cases[case] & states.with(guard) != 0);
                changed |= std::mem::replace(seen, now) != now;
            }
        }
        changed
    }

    /// An equation that is always true or always false is left to the other families.
    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let mut relations = Vec::new();
        for equation in self.equations.iter().filter(|equation| equation.seen[0] == [true; 2]) {
            for (&[holds, fails], &guard) in equation.seen.iter().zip(&self.guards) {
                if holds != fails {
                    let sign = Token::Text(if holds { " == " } else { " != " });
                    let formula = [&[equation.left.clone(), sign], &equation.right[..]].concat();
                    relations.push(Relation::new(equation.signal ^ fails, formula).under(aig, &[guard]));
                }
            }
        }
        meter.tick(300 * relations.len() as u64);
        relations
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
