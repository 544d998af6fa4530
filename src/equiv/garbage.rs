//! Finds the registers in which the second design's reset leaves other values than the reference's does.

use super::Comparison;
use super::miter::Miter;
use super::partners::{Fate, Partners, Place};
use super::probe::Probe;
use crate::base::tuning::equiv::{GARBAGE_SEARCH, LONGEST_RESET, RANDOM_RESETS};
use crate::base::{Meter, Result};
use crate::circuit::{Signal, Techniques, Unrolling};
use crate::sat::{Answer, Backend};
use std::collections::BTreeSet;

/// Named bits with no initial value that can differ from their namesakes after the reset. One that is missed costs the
/// proof, and no verdict.
pub fn find(comparison: &Comparison, partners: &Partners, meter: &Meter) -> Result<BTreeSet<Place>> {
    let (reference, mut found) = (&comparison.designs[0], BTreeSet::new());
    if !partners.wait {
        return Ok(found);
    }
    let miter = Miter::new(&comparison.without_memories(), partners);
    let states = (0..reference.states.len()).filter(|&state| reference.states[state].init.is_none());
    let differences: Vec<_> = states.filter_map(|state| Some((state, miter.stored[state]?))).collect();
    let probe =
        Probe::of(miter.model, comparison.environment.starting, differences.iter().map(|it| it.1), meter)?;
    let bits = differences.iter().flat_map(|&(state, word)| {
        probe.bits(word).iter().zip(0..).map(move |(&it, bit)| ((state, bit), it))
    });
    let mut equal: Vec<(Place, Signal)> = bits.filter(|it| partners.get(it.0).fate == Fate::Named).collect();
    let mut note = |equal: &mut Vec<(Place, Signal)>, values: &[u64], lanes: u64| {
        found.extend(equal.extract_if(.., |it| it.1.pattern(values) & lanes != 0).map(|it| it.0));
    };
    for seed in 0..RANDOM_RESETS {
        note(&mut equal, &probe.after_reset(seed, meter).values, !0);
    }
    // Some garbage needs rare values of other registers, which a solver finds.
    let (circuit, is_over, deadline) = (&probe.circuit, [!probe.settling], meter.work() + GARBAGE_SEARCH);
    let techniques =
        Techniques { backend: Backend::Builtin, seed: 0, sweeps: true, spreads: true, maps: true };
    let mut unrolling = Unrolling::new(circuit, techniques, meter);
    let ends = |&step: &usize| unrolling.meet_any(step, &is_over, GARBAGE_SEARCH) == Answer::Sat;
    if let Some(end) = (0..LONGEST_RESET).find(ends) {
        unrolling.require(end, &is_over);
        while let Some(left) = deadline.checked_sub(meter.work())
            && unrolling.meet_any(end, &Vec::from_iter(equal.iter().map(|it| it.1)), left) == Answer::Sat
        {
            let mut last = Vec::new();
            circuit.play(&unrolling.trace(end + 1), |values| {
                values.clone_into(&mut last);
                true
            });
            note(&mut equal, &last, 1);
        }
    }
    Ok(found)
}
