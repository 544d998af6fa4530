//! Pointers that follow each other round a ring, some of them in Gray code, as in a FIFO between two clocks.
//!
//! Every register is read both ways. The family speaks only if one is the Gray code of another.

use super::{Family, States, ones};
use crate::base::Meter;
use crate::base::tuning::relations::gray::*;
use crate::circuit::{Aig, Signal, words};
use crate::relations::relation::Token;
use crate::relations::{Relation, Vocabulary};

/// The registers of one width. Number 2i is register i, and 2i + 1 is what that is the Gray code of.
#[derive(Clone)]
struct Ring {
    registers: Vec<Vec<Signal>>,
    /// By register: the registers that it has always been the code of.
    codes: Vec<Vec<usize>>,
    /// `[a, b]`: b has been at most half the ring ahead of a.
    near: Vec<[usize; 2]>,
    /// `[a, b, c]`: going round from a, b has come no later than c.
    ordered: Vec<[usize; 3]>,
    largest: Vec<u128>,
}

#[derive(Clone)]
pub struct Gray(Vec<Ring>);

impl Gray {
    pub fn new(vocabulary: &Vocabulary) -> Option<Self> {
        let ring = |width: usize| {
            let fitting = vocabulary.registers.iter().filter(|bits| bits.len() == width);
            let registers: Vec<Vec<Signal>> = fitting.take(MOST_REGISTERS).cloned().collect();
            let (count, numbers) = (registers.len(), 2 * registers.len());
            let near: Vec<[usize; 2]> = (0..numbers)
                .flat_map(|a| (0..numbers).map(move |b| [a, b]))
                .filter(|[a, b]| a / 2 != b / 2)
                .collect();
            let ordered = near.iter().flat_map(|&[a, b]| {
                (0..numbers).filter(move |c| ![a / 2, b / 2].contains(&(c / 2))).map(move |c| [a, b, c])
            });
            (count >= FEWEST_REGISTERS).then(|| Ring {
                codes: (0..count).map(|code| (0..count).filter(|&other| other != code).collect()).collect(),
                ordered: ordered.collect(),
                largest: vec![0; count],
                near: near.clone(),
                registers,
            })
        };
        let rings: Vec<Ring> = WIDTHS.filter_map(ring).collect();
        (!rings.is_empty()).then_some(Self(rings))
    }
}

fn decode(code: u128) -> u128 {
    [1, 2, 4, 8, 16].into_iter().fold(code, |value, shift| value ^ value >> shift)
}

impl Ring {
    fn observe(&mut self, states: States<'_>) -> bool {
        let read = |bits: &Vec<Signal>| {
            let plain = states.numbers(bits);
            [plain, plain.map(decode)]
        };
        let values: Vec<[u128; 64]> = self.registers.iter().flat_map(read).collect();
        let size =
            |ring: &Self| (ring.near.len(), ring.ordered.len(), ring.codes.concat().len(), ring.is_coded());
        let (before, modulus) = (size(self), 1 << self.registers[0].len());
        for (code, sources) in self.codes.iter_mut().enumerate() {
            sources.retain(|source| {
                ones(states.lanes).all(|lane| values[2 * code + 1][lane] == values[2 * source][lane])
            });
            self.largest[code] = values[2 * code].into_iter().fold(self.largest[code], u128::max);
        }
        if self.codes.iter().all(Vec::is_empty) {
            return before.3;
        }
        let distance =
            |a: usize, b: usize, lane: usize| values[b][lane].wrapping_sub(values[a][lane]) % modulus;
        self.near.retain(|&[a, b]| ones(states.lanes).all(|lane| distance(a, b, lane) <= modulus / 2));
        let is_near = |a, b| self.near.binary_search(&[a, b]).is_ok();
        self.ordered.retain(|&[a, b, c]| {
            is_near(a, c) && ones(states.lanes).all(|lane| distance(a, b, lane) <= distance(a, c, lane))
        });
        states.meter.tick(150 * (self.near.len() + self.ordered.len()) as u64);
        before != size(self)
    }

    /// Small values are their own code.
    fn is_coded(&self) -> bool {
        self.codes
            .iter()
            .zip(&self.largest)
            .any(|(sources, &largest)| !sources.is_empty() && largest >= LEAST_TELLING)
    }

    fn number(&self, aig: &mut Aig, number: usize) -> (Vec<Signal>, Vec<Token>) {
        let mut bits = self.registers[number / 2].clone();
        let name = Token::Bits(bits.clone());
        if number.is_multiple_of(2) {
            return (bits, vec![name]);
        }
        (1..bits.len()).rev().for_each(|at| bits[at - 1] = aig.xor(bits[at - 1], bits[at]));
        (bits, vec![Token::Call("binary("), name, Token::Text(")")])
    }

    fn distance(&self, aig: &mut Aig, from: usize, to: usize) -> (Vec<Signal>, Vec<Token>) {
        let (from, to) = (self.number(aig, from), self.number(aig, to));
        (
            words::sub(aig, &to.0, &from.0),
            [vec![Token::Text("{")], to.1, vec![Token::Text(" - ")], from.1, vec![Token::Text("}")]].concat(),
        )
    }

    fn propose(&self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let (mut relations, width) = (Vec::new(), self.registers[0].len());
        for (code, &source) in
            self.codes.iter().enumerate().filter_map(|(code, sources)| Some((code, sources.first()?)))
        {
            let (decoded, source) = (self.number(aig, 2 * code + 1).0, &self.registers[source]);
            let name = || Token::Bits(source.clone());
            let formula = vec![
                Token::Bits(self.registers[code].clone()),
                Token::Text(" == ("),
                name(),
                Token::Text(" ^ "),
                name(),
                Token::Text(" >> 1)"),
            ];
            relations.push(Relation {
                is_likely: true,
                ..Relation::new(words::eq(aig, &decoded, source), formula)
            });
        }
        // A code adds nothing to the counter that it is made from.
        let is_own = |numbers: &[usize]| numbers.iter().all(|number| self.codes[number / 2].is_empty());
        for &[a, b] in self.near.iter().filter(|pair| is_own(&pair[..])).take(MOST_PROPOSED) {
            let (distance, formula) = self.distance(aig, a, b);
            let signal = !words::ult(aig, &words::constant(width, |bit| bit + 1 == width as u64), &distance);
            relations.push(Relation::new(
                signal,
                [formula, vec![Token::Text(" <= "), Token::Number { value: 1 << (width - 1), width }]]
                    .concat(),
            ));
        }
        let holds = |triple: [usize; 3]| self.ordered.binary_search(&triple).is_ok();
        let is_direct = |&&[a, b, c]: &&[usize; 3]| {
            let is_between = |middle| {
                is_own(&[middle])
                    && holds([a, b, middle])
                    && holds([a, middle, c])
                    && !holds([a, middle, b])
                    && !holds([a, c, middle])
            };
            is_own(&[a, b, c]) && !(0..2 * self.registers.len()).any(is_between)
        };
        for &[a, b, c] in self.ordered.iter().filter(is_direct).take(MOST_PROPOSED) {
            let (shorter, longer) = (self.distance(aig, a, b), self.distance(aig, a, c));
            relations.push(Relation::new(
                !words::ult(aig, &longer.0, &shorter.0),
                [shorter.1, vec![Token::Text(" <= ")], longer.1].concat(),
            ));
        }
        meter.tick(800 * (width * relations.len() + self.ordered.len()) as u64);
        relations
    }
}

impl Family for Gray {
    fn observe(&mut self, states: States<'_>) -> bool {
        let changed = self.0.iter_mut().fold(false, |changed, ring| ring.observe(states) | changed);
        self.0.retain(|ring| ring.codes.iter().any(|sources| !sources.is_empty()));
        changed
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        self.0.iter().filter(|ring| ring.is_coded()).flat_map(|ring| ring.propose(aig, meter)).collect()
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(Self(self.0.iter().filter(|ring| ring.is_coded()).cloned().collect()))
    }
}
