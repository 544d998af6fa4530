//! Sums of two or three counters that take only a few values. Pointers into a ring of n slots, where n is
//! no power of two, keep `head == tail + level || head + n == tail + level`.

use super::{Family, States, ones};
use crate::base::Meter;
use crate::base::tuning::relations::wrapped::*;
use crate::circuit::{Aig, Signal, words};
use crate::relations::relation::Token;
use crate::relations::{Relation, Vocabulary};

/// The counters on the left of an equation, those on the right, and what the left has been above the right.
#[derive(Clone)]
struct Balance {
    sides: [Vec<usize>; 2],
    values: Vec<i128>,
}

#[derive(Clone)]
pub struct Wrapped {
    counters: Vec<Vec<Signal>>,
    balances: Vec<Balance>,
}

impl Wrapped {
    pub fn new(vocabulary: &Vocabulary) -> Option<Self> {
        let fitting = vocabulary.counters.iter().filter(|bits| WIDTHS.contains(&bits.len()));
        let counters: Vec<Vec<Signal>> = fitting.take(MOST_COUNTERS).cloned().collect();
        let mut sides = Vec::new();
        for (a, b) in (0..counters.len()).flat_map(|a| (a + 1..counters.len()).map(move |b| (a, b))) {
            sides.extend([[vec![a], vec![b]], [vec![a, b], Vec::new()]]);
            sides.extend((0..counters.len()).filter(|&c| c != a && c != b).map(|c| [vec![c], vec![a, b]]));
        }
        let balances: Vec<Balance> =
            sides.into_iter().map(|sides| Balance { sides, values: Vec::new() }).collect();
        (!balances.is_empty()).then_some(Self { counters, balances })
    }

    fn relation(&self, aig: &mut Aig, balance: &Balance) -> Relation {
        let widest = balance.sides.iter().flatten().map(|&counter| self.counters[counter].len()).max();
        let width = widest.unwrap_or(0) + 2;
        let (mut signal, mut formula) = (Signal::FALSE, Vec::new());
        for &value in &balance.values {
            let [left, right] = [(0, -value), (1, value)].map(|(side, excess)| {
                let (counters, value) = (&balance.sides[side], excess.max(0) as u128);
                let start = formula.len();
                let mut sum = words::constant(width, |_| false);
                for bits in counters.iter().map(|&counter| &self.counters[counter]) {
                    sum = words::add(aig, &sum, &words::resize(bits, width, Signal::FALSE));
                    formula.extend([Token::Text(" + "), Token::Bits(bits.clone())]);
                }
                if value != 0 || counters.is_empty() {
                    formula.extend([Token::Text(" + "), Token::Number { value, width }]);
                }
                formula[start] = Token::Text([if start == 0 { "" } else { " || " }, " == "][side]);
                words::add(aig, &sum, &words::constant(width, |bit| value >> bit & 1 == 1))
            });
            formula.push(Token::Modulus(width));
            let holds = words::eq(aig, &left, &right);
            signal = aig.or(signal, holds);
        }
        Relation::new(signal, formula)
    }
}

impl Family for Wrapped {
    fn observe(&mut self, states: States<'_>) -> bool {
        let numbers: Vec<[u128; 64]> = self.counters.iter().map(|bits| states.numbers(bits)).collect();
        states.meter.tick(400 * self.balances.len() as u64);
        let mut changed = false;
        self.balances.retain_mut(|Balance { sides, values }| {
            ones(states.lanes).all(|lane| {
                let sum =
                    |side: &[usize]| side.iter().map(|&counter| numbers[counter][lane] as i128).sum::<i128>();
                let value = sum(&sides[0]) - sum(&sides[1]);
                if !values.contains(&value) {
                    values.push(value);
                    changed = true;
                }
                values.len() <= MOST_VALUES
            })
        });
        changed
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let before = aig.size();
        let seen = self.balances.iter().filter(|balance| !balance.values.is_empty());
        let relations: Vec<Relation> = seen.map(|balance| self.relation(aig, balance)).collect();
        meter.tick(10_000 * relations.len() as u64 + 100 * (aig.size() - before) as u64);
        relations
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
