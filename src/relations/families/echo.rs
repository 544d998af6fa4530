//! What the assertions and assumptions say of one word, said of another: a checksum that is good at the
//! output is good in the buffer behind it.

use super::{Family, States};
use crate::base::Meter;
use crate::base::tuning::relations::echo::*;
use crate::circuit::{Aig, Signal};
use crate::relations::relation::Token;
use crate::relations::vocabulary::flag_guards;
use crate::relations::{Relation, Vocabulary};
use rustc_hash::FxHashMap;

#[derive(Clone)]
struct Echo {
    signal: Signal,
    formula: Vec<Token>,
    /// The flags under which it has always held. The first may be the constant 1.
    guards: Vec<Signal>,
}

#[derive(Clone)]
pub struct Echoes(Vec<Echo>);

impl Echoes {
    pub fn new(vocabulary: &Vocabulary, aig: &mut Aig) -> Option<Self> {
        let guards = flag_guards(&vocabulary.registers, MOST_FLAGS);
        let mut echoes = Vec::new();
        for (condition, words) in &vocabulary.asserted {
            let like = |word: &Vec<Signal>| -> Vec<&Vec<Signal>> {
                vocabulary
                    .registers
                    .iter()
                    .filter(|other| other.len() == word.len())
                    .take(MOST_WORDS)
                    .collect()
            };
            let choices: Vec<Vec<&Vec<Signal>>> = match &words[..] {
                [a, b] => like(a)
                    .into_iter()
                    .flat_map(|a| like(b).into_iter().filter(move |&b| a != b).map(move |b| vec![a, b]))
                    .collect(),
                _ => words.iter().flat_map(like).map(|other| vec![other]).collect(),
            };
            for others in choices.into_iter().take((MOST_ECHOES - echoes.len()) / 2) {
                let bits = words.iter().flatten().zip(others.iter().copied().flatten());
                let images: FxHashMap<Signal, Signal> =
                    bits.map(|(&old, &new)| (old.positive(), new ^ old.is_negated())).collect();
                let signal =
                    aig.substitute(&[*condition], |leaf| images.get(&leaf).copied().unwrap_or(leaf))[0];
                let mut formula: Vec<Token> = others
                    .into_iter()
                    .flat_map(|bits| [Token::Text(", "), Token::Bits(bits.clone())])
                    .collect();
                formula[0] = Token::Call("as_asserted(");
                formula.push(Token::Text(")"));
                echoes.extend([signal, !signal].map(|signal| Echo {
                    signal,
                    formula: formula.clone(),
                    guards: guards.clone(),
                }));
            }
        }
        (!echoes.is_empty()).then_some(Self(echoes))
    }
}

impl Family for Echoes {
    fn observe(&mut self, states: States<'_>) -> bool {
        let count = |echoes: &[Echo]| echoes.iter().map(|echo| echo.guards.len()).sum::<usize>();
        let before = count(&self.0);
        for Echo { signal, guards, .. } in &mut self.0 {
            guards.retain(|&guard| states.with(guard) & states.with(!*signal) == 0);
        }
        self.0.retain(|echo| !echo.guards.is_empty());
        states.meter.tick(5 * before as u64);
        count(&self.0) < before
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let mut relations = Vec::new();
        for Echo { signal, formula, guards } in &self.0 {
            let relation = Relation::new(*signal, formula.clone());
            match guards[..] {
                [Signal::TRUE, ..] => relations.push(relation),
                _ => relations.extend(
                    guards.iter().take(MOST_PROPOSED).map(|&guard| relation.clone().under(aig, &[guard])),
                ),
            }
        }
        meter.tick(500 * relations.len() as u64);
        relations
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
