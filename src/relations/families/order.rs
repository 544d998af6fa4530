//! One number is below another, or no more than it, while a flag or a state has some value.

use super::guarded::guards;
use super::{Family, States, ones};
use crate::base::Meter;
use crate::base::tuning::relations::order::*;
use crate::circuit::{Aig, Signal, words};
use crate::relations::relation::Token;
use crate::relations::{Relation, Vocabulary};

/// The most that holds of two numbers, from the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Holds {
    /// No state has met the guards.
    Anything,
    Below,
    AtMost,
    Nothing,
}

#[derive(Clone)]
pub struct Orders {
    /// The first is 0.
    numbers: Vec<Vec<Signal>>,
    /// The first is empty.
    guards: Vec<Vec<Signal>>,
    /// The lower and the higher number, and by guard what holds of them.
    pairs: Vec<(usize, usize, Vec<Holds>)>,
}

impl Orders {
    pub fn new(vocabulary: &Vocabulary) -> Option<Self> {
        let steering = vocabulary.steering.iter().filter(|row| row.len() > 2);
        let words = vocabulary.counters.iter().chain(steering).chain(&vocabulary.numbers);
        let numbers: Vec<Vec<Signal>> =
            [Vec::new()].into_iter().chain(words.take(MOST_NUMBERS).cloned()).collect();
        let mut guards = guards(vocabulary);
        guards.truncate(MOST_GUARDS);
        let pairs: Vec<_> = (0..numbers.len())
            .flat_map(|low| (1..numbers.len()).map(move |high| (low, high)))
            .filter(|&(low, high)| {
                low == 0 || low != high && numbers[low].len().abs_diff(numbers[high].len()) <= WIDEST_GAP
            })
            .map(|(low, high)| (low, high, vec![Holds::Anything; guards.len()]))
            .collect();
        (guards.len() > 1 && !pairs.is_empty()).then_some(Self { numbers, guards, pairs })
    }

    fn relation(&self, aig: &mut Aig, low: usize, high: usize, holds: Holds) -> Relation {
        let (low, high) = (&self.numbers[low], &self.numbers[high]);
        let [left, right] =
            [low, high].map(|bits| words::resize(bits, low.len().max(high.len()), Signal::FALSE));
        let (signal, sign) = match holds {
            Holds::Below => (words::ult(aig, &left, &right), " < "),
            _ => (!words::ult(aig, &right, &left), " <= "),
        };
        let first = if low.is_empty() { Token::Text("0") } else { Token::Bits(low.clone()) };
        Relation::new(signal, vec![first, Token::Text(sign), Token::Bits(high.clone())])
    }
}

impl Family for Orders {
    fn observe(&mut self, states: States<'_>) -> bool {
        let values: Vec<[u128; 64]> = self.numbers.iter().map(|bits| states.numbers(bits)).collect();
        let met =
            |guards: &Vec<Signal>| guards.iter().fold(states.lanes, |all, &guard| all & states.with(guard));
        let lanes: Vec<u64> = self.guards.iter().map(met).collect();
        states.meter.tick(self.pairs.len() as u64 * (200 + 2 * lanes.len() as u64));
        let mut changed = false;
        self.pairs.retain_mut(|(low, high, known)| {
            let (mut above, mut equal) = (0, 0);
            for lane in ones(states.lanes) {
                above |= u64::from(values[*low][lane] > values[*high][lane]) << lane;
                equal |= u64::from(values[*low][lane] == values[*high][lane]) << lane;
            }
            for (known, &lanes) in known.iter_mut().zip(&lanes).filter(|(_, lanes)| **lanes != 0) {
                let seen = match (above & lanes, equal & lanes) {
                    (0, 0) => Holds::Below,
                    (0, _) => Holds::AtMost,
                    _ => Holds::Nothing,
                };
                changed |= seen > *known;
                *known = seen.max(*known);
            }
            known.iter().any(|&holds| holds != Holds::Nothing)
        });
        changed
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let mut relations = Vec::new();
        for (low, high, known) in &self.pairs {
            for (guards, &holds) in self.guards.iter().zip(known) {
                let has_wider = |(wider, &same): (&Vec<Signal>, &Holds)| {
                    same == holds
                        && wider.len() < guards.len()
                        && wider.iter().all(|flag| guards.contains(flag))
                };
                let is_news = holds != Holds::Anything && holds < known[0];
                if is_news && !self.guards.iter().zip(known).any(has_wider) {
                    relations.push(self.relation(aig, *low, *high, holds).under(aig, guards));
                    meter.tick(200 * self.numbers[*high].len() as u64);
                }
            }
        }
        relations
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
