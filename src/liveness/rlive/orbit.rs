//! The states of the part of a circuit that no input steers, such as a sequencer, as an invariant.
//!
//! Inductive clauses would need a frame for each of them. Simulation with unknown inputs lists them at once.

use super::system::System;
use crate::base::tuning::liveness::orbit::*;
use crate::circuit::Signal;
use rustc_hash::FxHashSet;

/// A signal that is 1 in every reachable state, if that says much.
pub fn find(system: &mut System) -> Option<Signal> {
    let circuit = &system.circuit;
    let mut values = vec![None; circuit.aig.size()];
    let mut state: Vec<Option<bool>> = system.live.iter().map(|latch| latch.init).collect();
    let (mut seen, mut cubes) = (FxHashSet::default(), Vec::new());
    while seen.insert(state.clone()) {
        if seen.len() > MOST_STATES || seen.len() * values.len() > MOST_SIMULATED {
            return None;
        }
        system.live.iter().zip(&state).for_each(|(latch, &value)| values[latch.signal.node()] = value);
        let known =
            system.live.iter().zip(&state).filter_map(|(latch, value)| Some(latch.signal ^ !(*value)?));
        cubes.push(known.collect::<Vec<Signal>>());
        circuit.aig.simulate_ternary(&mut values);
        system.meter.tick(5 * values.len() as u64);
        state = system.live.iter().map(|latch| latch.next.ternary(&values)).collect();
    }
    // A plain counter takes all its values, and inputs soon make all unknown that they steer.
    let fewest_bits = cubes.iter().map(Vec::len).min()?;
    if cubes.len() < FEWEST_STATES || fewest_bits <= cubes.len().ilog2() as usize + SPARE_BITS {
        return None;
    }
    let aig = &mut system.circuit.aig;
    let states: Vec<Signal> = cubes.into_iter().map(|cube| aig.all(cube)).collect();
    let orbit = aig.any(states);
    system.map(&[orbit]);
    Some(orbit)
}
