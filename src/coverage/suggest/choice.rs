//! Tells by random runs which candidate would close which holes, and chooses a few that close them all.

use super::clause::{Candidate, Origin};
use super::stage::Stage;
use crate::base::meter::until_stopped;
use crate::base::tuning::coverage::suggest::*;
use crate::base::{Meter, Rng};
use crate::circuit::{Circuit, Reduction};
use crate::coverage::catches::start_lanes;
use crate::engine::simulation::Runs;
use std::collections::{BTreeMap, BinaryHeap};

/// By candidate, and by hole that it is thought to close: the steps in which it has failed with that hole relaxed.
pub struct Claims(pub Vec<BTreeMap<usize, u32>>);

impl Claims {
    /// A candidate that fails with no fault claims nothing. When the meter is stopped, it gives what it has.
    pub fn of(candidates: &[Candidate], stage: &Stage, seed: u64, meter: &Meter) -> Self {
        let (holes, mut rng) = (stage.selectors.len(), Rng::new(seed));
        let (mut claims, mut is_false) =
            (vec![BTreeMap::new(); candidates.len()], vec![false; candidates.len()]);
        until_stopped(|| {
            let whole =
                Circuit { bads: candidates.iter().map(|it| it.fails).collect(), ..stage.circuit.clone() };
            let circuit = Reduction::cone_of(&whole, &Vec::from_iter(0..candidates.len()), meter).circuit;
            let mut runs = Runs::new(&circuit, seed, meter);
            let mut all = (0..RUNS_PER_HOLE).flat_map(|_| 1..=holes).peekable();
            for batch in 0.. {
                let is_clean = batch < CLEAN_BATCHES;
                if !is_clean && all.peek().is_none() {
                    break;
                }
                let choices = std::array::from_fn(|_| if is_clean { 0 } else { all.next().unwrap_or(0) });
                start_lanes(&mut runs, &circuit, &choices, &mut rng);
                let mut failures = vec![[0u32; 64]; candidates.len()];
                for _ in 0..RUN_STEPS << if is_clean { batch } else { 0 } {
                    runs.step();
                    for (counts, bad) in failures.iter_mut().zip(&circuit.bads) {
                        let mut lanes = bad.pattern(runs.values()) & runs.kept();
                        while lanes != 0 {
                            counts[lanes.trailing_zeros() as usize] += 1;
                            lanes &= lanes - 1;
                        }
                    }
                }
                for (candidate, counts) in failures.iter().enumerate() {
                    for (choice, count) in choices.iter().zip(counts).filter(|it| *it.1 > 0) {
                        match choice.checked_sub(1) {
                            Some(hole) => *claims[candidate].entry(hole).or_default() += count,
                            None => is_false[candidate] = true,
                        }
                    }
                }
            }
        });
        for ((claims, candidate), is_false) in claims.iter_mut().zip(candidates).zip(is_false) {
            if let Origin::Pqe(hole) = candidate.origin {
                claims.entry(hole).or_default();
            }
            claims.retain(|_, _| !is_false);
        }
        Self(claims)
    }

    /// Greedily, by the holes that one closes for its length. A hole that more steps show counts for more, so the
    /// stronger of two wins. What no run has shown counts only for a hole that nothing else closes.
    pub fn choose(&self, candidates: &[Candidate], is_open: &[bool]) -> Vec<usize> {
        let (mut is_open, mut chosen) = (is_open.to_vec(), Vec::new());
        let mut most = vec![1; is_open.len()];
        self.0.iter().flatten().for_each(|(&hole, &steps)| most[hole] = steps.max(most[hole]));
        for trusts_pqe in [false, true] {
            let claimed = |candidate: usize| {
                self.0[candidate].iter().filter(move |(_, steps)| trusts_pqe || **steps > 0)
            };
            let worth = |candidate: usize, is_open: &[bool]| {
                let Candidate { text, level, .. } = &candidates[candidate];
                let holes = claimed(candidate).filter(|it| is_open[*it.0]);
                let gain: f64 =
                    holes.map(|(&hole, &steps)| 1.0 + f64::from(steps) / f64::from(most[hole])).sum();
                let cost =
                    (BASE_COST + text.len() as f64) * (1.0 + INNER_NAME_COST * f64::from(*level as u8));
                (1e6 * gain / cost).ceil() as u64
            };
            let mut heap: BinaryHeap<_> = (0..candidates.len()).map(|at| (worth(at, &is_open), at)).collect();
            while let Some((earlier @ 1.., candidate)) = heap.pop() {
                match worth(candidate, &is_open) {
                    now if now < earlier => heap.push((now, candidate)),
                    _ => {
                        claimed(candidate).for_each(|(&hole, _)| is_open[hole] = false);
                        chosen.push(candidate);
                    }
                }
            }
        }
        chosen
    }
}
