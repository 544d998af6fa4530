//! One bit implies another: among the flags, and the bits of narrow counters.

use super::{Family, States};
use crate::base::Meter;
use crate::base::tuning::relations::implication::*;
use crate::circuit::{Aig, Signal};
use crate::relations::relation::Token;
use crate::relations::vocabulary::distinct_bits;
use crate::relations::{Relation, Vocabulary};

#[derive(Clone)]
pub struct Implications {
    /// The pairs of literals that no state has made true together. A literal paired with itself was never true.
    apart: Vec<[Signal; 2]>,
}

impl Implications {
    /// Without `more`, it has only the single flags that steer a counter, on which equations between counters rest.
    pub fn new(vocabulary: &Vocabulary, more: bool) -> Option<Self> {
        let narrow = vocabulary.counters.iter().filter(|counter| counter.len() <= WIDEST_COUNTER);
        let steering = vocabulary.steering.iter().filter(|row| more || row.len() == 1);
        let bits = distinct_bits(steering.chain(vocabulary.flags.iter().chain(narrow).filter(|_| more)));
        let literals: Vec<Signal> = bits.iter().take(MOST_BITS).flat_map(|&bit| [bit, !bit]).collect();
        let pairs =
            (0..literals.len()).flat_map(|first| (first..literals.len()).map(move |second| [first, second]));
        let apart: Vec<[Signal; 2]> =
            pairs.map(|pair| pair.map(|index| literals[index])).filter(|&[a, b]| a != !b).collect();
        (bits.len() > 1).then_some(Self { apart })
    }
}

impl Family for Implications {
    fn observe(&mut self, states: States<'_>) -> bool {
        let before = self.apart.len();
        states.meter.tick(3 * before as u64);
        self.apart.retain(|&[a, b]| states.with(a) & states.with(b) == 0);
        self.apart.len() < before
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let mut never: Vec<Signal> = self.apart.iter().filter(|[a, b]| a == b).map(|&[a, _]| a).collect();
        never.sort_unstable();
        let pairs =
            self.apart.iter().filter(|pair| pair.iter().all(|literal| never.binary_search(literal).is_err()));
        let relation = |&[a, b]: &[Signal; 2]| {
            meter.tick(300);
            Relation::new(!b, vec![Token::Bits(vec![!b])]).under(aig, &[a])
        };
        pairs.take(MOST_PROPOSED).map(relation).collect()
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
