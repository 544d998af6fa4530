//! Equalities between the bits of wide words, a different set for each value of a narrow counter. They
//! say where the bits of a word are while it moves from one shift register to another.

use super::equal::Equal;
use super::{Family, States, ones};
use crate::base::Meter;
use crate::base::tuning::relations::stepwise::*;
use crate::circuit::{Aig, Signal};
use crate::relations::{Relation, Vocabulary};
use std::collections::BTreeMap;

/// The equalities of one value, with their proposals while they are current.
type Case = (Equal, Option<Vec<Relation>>);

#[derive(Clone)]
pub struct Stepwise {
    /// Before any state.
    blank: Equal,
    /// A counter, and a step for each value that it has had.
    counters: Vec<(Vec<Signal>, BTreeMap<u128, Case>)>,
    /// A word is through in as many steps as it has bits. A counter with more values counts something else.
    most_values: usize,
}

impl Stepwise {
    pub fn new(vocabulary: &Vocabulary) -> Option<Self> {
        let fitting = vocabulary.counters.iter().filter(|bits| COUNTER_WIDTHS.contains(&bits.len()));
        let counters: Vec<_> =
            fitting.take(MOST_COUNTERS).map(|bits| (bits.clone(), BTreeMap::new())).collect();
        let most_values = vocabulary.shifting.iter().map(Vec::len).max()? + 4;
        let is_like_one = |bits: &&Vec<Signal>| {
            vocabulary.shifting.iter().any(|shifting| shifting.len().abs_diff(bits.len()) <= 3)
                && !vocabulary.counters.contains(bits)
        };
        let registers = vocabulary.registers.iter().filter(is_like_one).cloned().collect();
        let blank = Equal::new(&Vocabulary { registers, ..Vocabulary::default() }, false);
        (!counters.is_empty()).then_some(Self { blank, counters, most_values })
    }
}

impl Family for Stepwise {
    fn observe(&mut self, states: States<'_>) -> bool {
        let mut changed = false;
        self.counters.retain_mut(|(bits, steps)| {
            let (values, mut left) = (states.numbers(bits), states.lanes);
            while let Some(value) = ones(left).next().map(|lane| values[lane]) {
                let lanes =
                    ones(left).filter(|&lane| values[lane] == value).fold(0, |all, lane| all | 1 << lane);
                let (equal, current) = steps.entry(value).or_insert_with(|| (self.blank.clone(), None));
                if equal.observe(States { lanes, ..states }) {
                    (*current, changed) = (None, true);
                }
                left &= !lanes;
            }
            steps.len() <= self.most_values
        });
        changed
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let mut relations = Vec::new();
        for (bits, steps) in &mut self.counters {
            for (value, (equal, current)) in steps {
                relations.extend_from_slice(current.get_or_insert_with(|| {
                    let guards: Vec<Signal> =
                        (0..).zip(&*bits).map(|(at, &bit)| bit ^ (value >> at & 1 == 0)).collect();
                    let plain = equal.propose(aig, meter).into_iter();
                    plain
                        .map(|found| Relation::new(found.signal, found.formula).under(aig, &guards))
                        .collect()
                }));
            }
        }
        relations
    }

    fn duplicate(&self) -> Box<dyn Family> {
        let mut copy = self.clone();
        copy.counters.iter_mut().flat_map(|(_, steps)| steps.values_mut()).for_each(|step| step.1 = None);
        Box::new(copy)
    }
}
