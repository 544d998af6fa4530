//! Another encoding: a narrow counter's value implies every bit of a wider register, as with a
//! one-hot ring, a thermometer code or a Johnson counter.

use super::{Family, States, ones};
use crate::base::Meter;
use crate::base::tuning::relations::decode::*;
use crate::circuit::{Aig, Signal};
use crate::relations::relation::Token;
use crate::relations::{Relation, Vocabulary};

/// The registers that are still functions of one index.
#[derive(Clone)]
struct Table {
    index: Vec<Signal>,
    /// By the index's value.
    seen: Vec<bool>,
    /// Each register, as its bits and each bit's value by the index's.
    codes: Vec<Vec<(Signal, Vec<bool>)>>,
}

#[derive(Clone)]
pub struct Decode(Vec<Table>);

impl Decode {
    pub fn new(vocabulary: &Vocabulary) -> Option<Self> {
        let table = |index: &Vec<Signal>| {
            let is_code = |code: &&Vec<Signal>| {
                code.len() >= index.len().max(3)
                    && code.len() <= 2 << index.len()
                    && !code.contains(&index[index.len() - 1])
            };
            let mut room = MOST_CODE_BITS;
            let codes = vocabulary
                .registers
                .iter()
                .filter(is_code)
                .filter(|code| room.checked_sub(code.len()).map(|left| room = left).is_some());
            let seen = vec![false; 1 << index.len()];
            Table {
                index: index.clone(),
                codes: codes.map(|code| code.iter().map(|&bit| (bit, seen.clone())).collect()).collect(),
                seen,
            }
        };
        let indices =
            vocabulary.counters.iter().filter(|index| index.len() <= WIDEST_INDEX).take(MOST_INDICES);
        let tables: Vec<Table> = indices.map(table).filter(|table| !table.codes.is_empty()).collect();
        (!tables.is_empty()).then_some(Self(tables))
    }
}

/// The function of `index` that has `values`, as a decision diagram.
fn select(aig: &mut Aig, index: &[Signal], values: &[bool]) -> Signal {
    match index.split_last() {
        Some((&top, rest)) if values.contains(&!values[0]) => {
            let (low, high) = values.split_at(values.len() / 2);
            let (low, high) = (select(aig, rest, low), select(aig, rest, high));
            aig.mux(top, high, low)
        }
        _ => Signal::constant(values[0]),
    }
}

/// The condition on `index` that has `values`, as ranges.
fn ranges(index: &[Signal], values: &[bool]) -> Vec<Token> {
    let number = |value: usize| Token::Number { value: value as u128, width: index.len() };
    let (mut tokens, mut low) = (vec![Token::Text("(")], 0);
    for run in values.chunk_by(|a, b| a == b) {
        if run[0] {
            tokens.push(Token::Text(if tokens.len() > 1 { " || " } else { "" }));
            tokens.extend([
                Token::Bits(index.to_vec()),
                Token::Text(if run.len() == 1 { " == " } else { " >= " }),
                number(low),
            ]);
            if run.len() > 1 {
                tokens.extend([
                    Token::Text(" && "),
                    Token::Bits(index.to_vec()),
                    Token::Text(" <= "),
                    number(low + run.len() - 1),
                ]);
            }
        }
        low += run.len();
    }
    tokens.push(Token::Text(if tokens.len() > 1 { ")" } else { "1'b0)" }));
    tokens
}

impl Table {
    fn observe(&mut self, states: States<'_>) -> bool {
        let (values, before) = (states.numbers(&self.index), self.codes.len());
        let mut is_new = false;
        for lane in ones(states.lanes) {
            let value = values[lane] as usize;
            let was_seen = std::mem::replace(&mut self.seen[value], true);
            is_new |= !was_seen;
            self.codes.retain_mut(|code| {
                code.iter_mut().all(|(bit, table)| {
                    let now = states.with(*bit) >> lane & 1 == 1;
                    std::mem::replace(&mut table[value], now) == now || !was_seen
                })
            });
        }
        states.meter.tick(150 * self.codes.iter().map(Vec::len).sum::<usize>() as u64);
        is_new || self.codes.len() < before
    }

    /// The text for a whole register, if its code has a name.
    fn named_code(&self, code: &[(Signal, Vec<bool>)]) -> Option<Vec<Token>> {
        let fits = |rule: fn(usize, usize) -> bool| {
            code.iter().enumerate().all(|(place, (_, table))| {
                table.iter().enumerate().all(|(value, &bit)| !self.seen[value] || bit == rule(place, value))
            })
        };
        let one = Token::Number { value: 1, width: code.len() };
        let shifted = [
            Token::Text(" == ("),
            one.clone(),
            Token::Text(" << "),
            Token::Bits(self.index.clone()),
            Token::Text(")"),
        ];
        let mut tokens = [&[Token::Bits(code.iter().map(|&(bit, _)| bit).collect())][..], &shifted].concat();
        if fits(|place, value| place < value) {
            tokens.extend([Token::Text(" - "), one]);
        } else if !fits(|place, value| place == value) {
            return None;
        }
        Some(tokens)
    }

    fn propose(&self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let is_likely = self.seen.iter().filter(|&&seen| seen).count() > 4;
        let in_range = select(aig, &self.index, &self.seen);
        let mut relations = vec![Relation::new(in_range, ranges(&self.index, &self.seen))];
        for code in &self.codes {
            meter.tick((code.len() * (self.seen.len() * 4 + 1_000)) as u64);
            let mut formula = Vec::new();
            let bits: Vec<Signal> = code
                .iter()
                .map(|(bit, table)| {
                    formula.extend([
                        Token::Text(if formula.is_empty() { "" } else { " && " }),
                        Token::Bits(vec![*bit]),
                        Token::Text(" == "),
                    ]);
                    formula.extend(ranges(&self.index, table));
                    let decoded = select(aig, &self.index, table);
                    !aig.xor(*bit, decoded)
                })
                .collect();
            let mut relation = Relation::new(aig.all(bits), formula);
            if let Some(named) = self.named_code(code) {
                // The name says nothing of the values that were never seen, so the relation must not.
                relation = Relation::new(aig.and(relation.signal, in_range), named);
                if in_range != Signal::TRUE {
                    relation.formula.push(Token::Text(" && "));
                    relation.formula.extend(ranges(&self.index, &self.seen));
                }
            }
            relations.push(Relation { is_likely, ..relation });
        }
        relations
    }
}

impl Family for Decode {
    fn observe(&mut self, states: States<'_>) -> bool {
        let changed = self.0.iter_mut().fold(false, |changed, table| table.observe(states) | changed);
        self.0.retain(|table| !table.codes.is_empty());
        changed
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        self.0.iter().flat_map(|table| table.propose(aig, meter)).collect()
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
