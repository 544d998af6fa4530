//! The families of relation, one to a file, behind one interface.

mod bound;
mod decode;
mod echo;
mod equal;
mod gray;
mod guarded;
mod implication;
mod indexed;
mod linear;
mod occupancy;
mod order;
mod parity;
mod stepwise;
mod watched;
mod wrapped;

use super::{Relation, Vocabulary};
use crate::base::Meter;
use crate::circuit::{Aig, Signal};
use crate::cuts::RelationKind;

/// Up to 64 states of a circuit.
#[derive(Clone, Copy)]
pub struct States<'a> {
    /// By node.
    pub values: &'a [u64],
    /// Which of the 64 lanes hold a state.
    pub lanes: u64,
    pub meter: &'a Meter,
}

/// The positions of the ones in `mask`.
fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(position)
    })
}

impl States<'_> {
    /// The lanes in which `signal` is true.
    fn with(&self, signal: Signal) -> u64 {
        signal.pattern(self.values) & self.lanes
    }

    /// The value of a word in each lane.
    fn numbers(&self, bits: &[Signal]) -> [u128; 64] {
        let mut numbers = [0; 64];
        for (position, &bit) in bits.iter().enumerate() {
            ones(self.with(bit)).for_each(|lane| numbers[lane] |= 1 << position);
        }
        self.meter.tick(30 + 30 * bits.len() as u64);
        numbers
    }
}

/// The relations of one form that no state seen so far has broken.
pub trait Family {
    /// Drops what `states` break. Says whether the proposals may have changed.
    fn observe(&mut self, states: States<'_>) -> bool;

    /// Builds the relations that are worth confirming.
    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation>;

    fn duplicate(&self) -> Box<dyn Family>;
}

/// The families that `stage` adds, as far as they are `allowed` and fit the size of the vocabulary.
pub fn families_for(
    stage: usize,
    vocabulary: &Vocabulary,
    allowed: &[RelationKind],
    aig: &mut Aig,
) -> Vec<Box<dyn Family>> {
    fn boxed(family: Option<impl Family + 'static>) -> Option<Box<dyn Family>> {
        Some(Box::new(family?))
    }
    let make = |&family: &RelationKind| match (stage, family) {
        (0, RelationKind::Equal) => {
            boxed(Some(equal::Equal::new(vocabulary, allowed.contains(&RelationKind::Lookahead))))
        }
        (0, RelationKind::Lookahead) if !allowed.contains(&RelationKind::Equal) => {
            boxed(Some(equal::Equal::new(vocabulary, true)))
        }
        (0, RelationKind::Bound) => boxed(gray::Gray::new(vocabulary)),
        (0, RelationKind::Guarded) => boxed(watched::Watched::new(vocabulary, aig)),
        (0, RelationKind::Linear) => boxed(linear::Linear::new(vocabulary, false)),
        (3, RelationKind::Linear) => boxed(linear::Linear::new(vocabulary, true)),
        (1, RelationKind::Guarded) => boxed(echo::Echoes::new(vocabulary, aig)),
        (1, RelationKind::Bound) => boxed(bound::Bounds::new(vocabulary, aig)),
        (3, RelationKind::Parity) => boxed(parity::Parity::new(vocabulary)),
        (0, RelationKind::Implication) => boxed(decode::Decode::new(vocabulary)),
        (1, RelationKind::Implication) => boxed(implication::Implications::new(vocabulary, false)),
        (3, RelationKind::Implication) => boxed(implication::Implications::new(vocabulary, true)),
        (2, RelationKind::Bound) => boxed(occupancy::Occupancy::new(vocabulary, aig)),
        (2, RelationKind::Guarded) => boxed(guarded::Guarded::new(vocabulary)),
        (4, RelationKind::Bound) => boxed(order::Orders::new(vocabulary)),
        (4, RelationKind::Guarded) => boxed(indexed::Indexed::new(vocabulary)),
        (4, RelationKind::Linear) => boxed(wrapped::Wrapped::new(vocabulary)),
        (4, RelationKind::Equal) => boxed(stepwise::Stepwise::new(vocabulary)),
        _ => None,
    };
    allowed.iter().filter_map(make).collect()
}
