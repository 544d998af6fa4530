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

/// By candidate, and by hole that it is thought to close: the runs in which it has failed with that hole relaxed.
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
                let mut failed = vec![0u64; candidates.len()];
                for _ in 0..RUN_STEPS << if is_clean { batch } else { 0 } {
                    runs.step();
                    failed
                        .iter_mut()
                        .zip(&circuit.bads)
                        .for_each(|(lanes, bad)| *lanes |= bad.pattern(runs.values()) & runs.kept());
                }
                for (candidate, lanes) in failed.into_iter().enumerate().filter(|it| it.1 != 0) {
                    for lane in (0..64).filter(|lane| lanes >> lane & 1 == 1) {
                        match choices[lane].checked_sub(1) {
                            Some(hole) => *claims[candidate].entry(hole).or_default() += 1,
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

    /// Greedily, by the holes that one closes for its length. A hole that more runs show counts for more, so the
    /// stronger of two wins. What no run has shown counts only for a hole that nothing else closes.
    pub fn choose(&self, candidates: &[Candidate], is_open: &[bool]) -> Vec<usize> {
        let (mut is_open, mut chosen) = (is_open.to_vec(), Vec::new());
        for trusts_pqe in [false, true] {
            let claimed =
                |candidate: usize| self.0[candidate].iter().filter(move |(_, runs)| trusts_pqe || **runs > 0);
            let worth = |candidate: usize, is_open: &[bool]| {
                let Candidate { text, level, .. } = &candidates[candidate];
                let holes = claimed(candidate).filter(|it| is_open[*it.0]);
                let gain: f64 = holes.map(|(_, &runs)| 1.0 + f64::from(runs) / RUNS_PER_HOLE as f64).sum();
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
