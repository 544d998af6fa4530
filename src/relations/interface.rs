//! Guesses at a contract: the relations among some wires that all samples keep.

use super::WIDEST;
use super::structure::live_bits;
use super::{Relation, Samples, States, Token, Vocabulary, families_for};
use crate::base::Meter;
use crate::base::tuning::relations::families::STAGES;
use crate::base::tuning::relations::vocabulary::WIDEST_FLAGS;
use crate::circuit::{Aig, Signal, Word};
use crate::cuts::Boundary;
use rustc_hash::FxHashSet;

/// The relations among `words` that hold after step 0, the likeliest first.
pub fn on_interface(
    aig: &mut Aig,
    words: &[Word],
    samples: &Samples,
    constants: &[u128],
    meter: &Meter,
) -> Vec<Relation> {
    let roots: Vec<Signal> = words.iter().flat_map(|word| word.bits.iter().flatten().copied()).collect();
    let mut seen: FxHashSet<Signal> = FxHashSet::default();
    samples.visit(aig, &roots, meter, |batch, lanes, values| {
        // Before a reset, every register has every value.
        let lanes = if batch == 0 { 0 } else { lanes };
        seen.extend(roots.iter().flat_map(|&bit| [bit, !bit]).filter(|bit| bit.pattern(values) & lanes != 0));
    });
    let mut vocabulary =
        Vocabulary { thresholds: super::structure::thresholds(constants), ..Vocabulary::default() };
    for mut bits in words.iter().map(|word| live_bits(&word.bits)) {
        bits.truncate(WIDEST);
        // A word that never moved is more likely out of the samples' reach than constant.
        if !bits.iter().any(|&bit| seen.contains(&bit) && seen.contains(&!bit))
            || vocabulary.registers.contains(&bits)
        {
            continue;
        }
        vocabulary.steering.extend((bits.len() <= WIDEST_FLAGS / 2).then(|| bits.clone()));
        if bits.len() > 1 {
            if bits.len() <= WIDEST_FLAGS { &mut vocabulary.counters } else { &mut vocabulary.numbers }
                .push(bits.clone());
        }
        vocabulary.registers.push(bits.into_iter().filter(|bit| !bit.is_constant()).collect());
    }
    let kinds = Boundary::default().kinds;
    let mut families: Vec<_> =
        (0..STAGES).flat_map(|stage| families_for(stage, &vocabulary, &kinds, aig)).collect();
    samples.visit(aig, &roots, meter, |batch, lanes, values| {
        for family in families.iter_mut().filter(|_| batch > 0 && lanes != 0) {
            family.observe(States { values, lanes, meter });
        }
    });
    let mut relations: Vec<Relation> =
        families.iter_mut().flat_map(|family| family.propose(aig, meter)).collect();
    // So is the top of a wide word's range.
    let is_range = |relation: &Relation| {
        relation.formula.iter().any(Token::is_number)
            && matches!(relation.operands().collect::<Vec<_>>()[..], [bits] if bits.len() > WIDEST_FLAGS)
    };
    relations.retain(|relation| !relation.signal.is_constant() && !is_range(relation));
    relations.sort_by_key(|relation| {
        (
            !relation.is_likely,
            std::cmp::Reverse(relation.operands().map(<[_]>::len).max()),
            relation.guards.len(),
        )
    });
    relations
}
