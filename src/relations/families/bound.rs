//! Bounds: a number stays below a constant, or at most a little above another number. The distance
//! between two pointers that the design compares is a number too.

use super::{Family, States, ones};
use crate::base::Meter;
use crate::base::tuning::relations::bound::*;
use crate::circuit::{Aig, Signal, words};
use crate::relations::relation::Token;
use crate::relations::{Relation, Vocabulary};

#[derive(Clone)]
struct Number {
    bits: Vec<Signal>,
    formula: Vec<Token>,
    /// For a distance, its two pointers.
    ends: Option<[Vec<Signal>; 2]>,
    largest: u128,
}

#[derive(Clone)]
pub struct Bounds {
    numbers: Vec<Number>,
    /// Two numbers, and the most that the first has been above the second.
    orders: Vec<(usize, usize, i128)>,
    thresholds: Vec<u128>,
}

impl Number {
    fn distance(aig: &mut Aig, to: &[Signal], from: &[Signal]) -> Self {
        // The braces keep Verilog from widening the difference.
        let formula = vec![
            Token::Text("{"),
            Token::Bits(to.to_vec()),
            Token::Text(" - "),
            Token::Bits(from.to_vec()),
            Token::Text("}"),
        ];
        Self {
            bits: words::sub(aig, to, from),
            formula,
            ends: Some([to.to_vec(), from.to_vec()]),
            largest: 0,
        }
    }

    /// The least bound worth trying that it has kept.
    fn limit(&self, thresholds: &[u128]) -> Option<u128> {
        let half = 1 << (self.bits.len() - 1);
        let above =
            thresholds[thresholds.partition_point(|&threshold| threshold < self.largest)..].first().copied();
        let limits = [
            Some(self.largest).filter(|&largest| largest <= SMALL),
            above,
            Some(half).filter(|&half| half >= self.largest),
        ];
        limits.into_iter().flatten().min().filter(|&limit| limit < 2 * half - 1)
    }

    fn is_comparable(&self, other: &Self) -> bool {
        match (&self.ends, &other.ends) {
            (Some(own), Some(other)) => own[0] == other[0] || own[1] == other[1],
            _ => self.bits.len().abs_diff(other.bits.len()) <= 3,
        }
    }
}

impl Bounds {
    pub fn new(vocabulary: &Vocabulary, aig: &mut Aig) -> Option<Self> {
        let plain = |bits: &Vec<Signal>| Number {
            bits: bits.clone(),
            formula: vec![Token::Bits(bits.clone())],
            ends: None,
            largest: 0,
        };
        let mut numbers: Vec<Number> = Vec::new();
        for [a, b] in vocabulary
            .compared
            .iter()
            .filter(|[a, b]| a.len() == b.len() && a.len() > 1)
            .take(MOST_NUMBERS / 4)
        {
            numbers.extend([Number::distance(aig, a, b), Number::distance(aig, b, a)]);
        }
        let steering = vocabulary.steering.iter().filter(|row| row.len() > 2);
        numbers.extend(vocabulary.counters.iter().chain(steering).chain(&vocabulary.numbers).map(plain));
        numbers.retain(|number| number.bits.len() <= WIDEST);
        numbers.truncate(MOST_NUMBERS);
        let pairs =
            (0..numbers.len()).flat_map(|low| (0..numbers.len()).map(move |high| (low, high, i128::MIN)));
        let orders = pairs
            .filter(|&(low, high, _)| low != high && numbers[low].is_comparable(&numbers[high]))
            .collect();
        (!numbers.is_empty()).then(|| Self { numbers, orders, thresholds: vocabulary.thresholds.clone() })
    }

    fn order(&self, aig: &mut Aig, (low, high, slack): (usize, usize, i128)) -> Relation {
        let (low, high) = (&self.numbers[low], &self.numbers[high]);
        let width = low.bits.len().max(high.bits.len()) + 2;
        let [left, right] = [low, high].map(|number| words::resize(&number.bits, width, Signal::FALSE));
        let raised = words::add(aig, &right, &words::constant(width, |bit| slack.max(0) >> bit & 1 == 1));
        let signal =
            if slack < 0 { words::ult(aig, &left, &right) } else { !words::ult(aig, &raised, &left) };
        let mut formula =
            [&low.formula[..], &[Token::Text(if slack < 0 { " < " } else { " <= " })], &high.formula]
                .concat();
        if slack > 0 {
            formula.extend([Token::Text(" + "), Token::Number { value: slack as u128, width }]);
        }
        Relation::new(signal, formula)
    }
}

impl Family for Bounds {
    fn observe(&mut self, states: States<'_>) -> bool {
        let values: Vec<[u128; 64]> =
            self.numbers.iter().map(|number| states.numbers(&number.bits)).collect();
        let mut changed = false;
        for (number, values) in self.numbers.iter_mut().zip(&values) {
            let before = (number.limit(&self.thresholds), number.largest.min(SMALL));
            number.largest = values.iter().fold(number.largest, |largest, &value| largest.max(value));
            changed |= before != (number.limit(&self.thresholds), number.largest.min(SMALL));
        }
        states.meter.tick(100 * self.orders.len() as u64);
        self.orders.retain_mut(|(low, high, slack)| {
            let most = ones(states.lanes)
                .map(|lane| values[*low][lane] as i128 - values[*high][lane] as i128)
                .fold(*slack, i128::max);
            changed |= std::mem::replace(slack, most) < most;
            most <= MOST_SLACK
        });
        changed
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let mut relations = Vec::new();
        for number in &self.numbers {
            let Some(value) = number.limit(&self.thresholds) else { continue };
            let width = number.bits.len();
            let signal = !words::ult(aig, &words::constant(width, |bit| value >> bit & 1 == 1), &number.bits);
            relations.push(Relation::new(
                signal,
                [&number.formula[..], &[Token::Text(" <= "), Token::Number { value, width }]].concat(),
            ));
            meter.tick(200 * width as u64);
        }
        // An order says something only if the first number's own bound does not imply it, and the
        // two are not simply equal.
        let is_telling = |&&(low, high, slack): &&(usize, usize, i128)| {
            self.numbers[low].largest as i128 > slack.max(0) + 1
                && !self.orders.contains(&(high, low, slack.saturating_neg()))
        };
        for &order in self.orders.iter().filter(is_telling) {
            relations.push(self.order(aig, order));
            meter.tick(400 * self.numbers[order.0].bits.len() as u64);
        }
        relations
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
