//! The signals of a large memory about which random runs say something.
//!
//! Runs write few of its words. The write logic of all the others seems constant, or equal to the word, and each
//! would take a model of its own to refute. Left out of the candidates, it costs one small query for each bit.

use super::runs::Runs;
use crate::base::tuning::simplify::{MEMORY_LATCHES, WARM_UP_STEPS};

/// In ascending order: the bad signals, the gates that change in `runs`, and the latches but for those that
/// stay set. Those are the flags that say of each word that it has not been written. If that leaves out
/// too few for a memory, it is all the nodes.
pub fn nodes(mut runs: Runs<'_>) -> Vec<usize> {
    let circuit = runs.circuit;
    let mut changed = vec![0; circuit.aig.size()];
    for _ in 0..WARM_UP_STEPS {
        let before = runs.values.clone();
        runs.advance();
        runs.evaluate();
        changed.iter_mut().zip(before).zip(&runs.values).for_each(|((lanes, old), new)| *lanes |= old ^ new);
    }
    let (latches, values) = (circuit.latch_table(), &runs.values);
    let mut is_kept: Vec<bool> = (0..values.len())
        .map(|node| match (circuit.aig.operands(node), latches[node]) {
            (Some(_), _) => changed[node] != 0,
            (None, latch) => latch.is_none_or(|latch| latch.init != Some(true) || values[node] != !0),
        })
        .collect();
    if is_kept.iter().filter(|&&is_kept| !is_kept).count() < MEMORY_LATCHES {
        is_kept.fill(true);
    }
    circuit.bads.iter().for_each(|bad| is_kept[bad.node()] = true);
    (1..values.len()).filter(|&node| is_kept[node]).collect()
}
