//! Random runs, 64 at a time, each with another assignment relaxed.

use super::Catches;
use super::bench::{Bench, Finding};
use crate::base::meter::until_stopped;
use crate::base::tuning::coverage::search::*;
use crate::base::{Meter, Result, Rng};
use crate::circuit::{Blasted, Circuit};
use crate::coverage::context::Turn;
use crate::coverage::variant::choice_latches;
use crate::engine::simulation::Runs;

/// Starts each lane of a variant's circuit in an initial state, with its choice.
pub fn start_lanes(runs: &mut Runs, circuit: &Circuit, choices: &[usize; 64], rng: &mut Rng) {
    let chosen = choice_latches(circuit);
    let state = |choice: &usize| {
        let mut state: Vec<bool> =
            circuit.latches.iter().map(|it| it.init.unwrap_or_else(|| rng.word() & 1 == 1)).collect();
        chosen.iter().for_each(|&(latch, bit)| state[latch] = choice >> bit & 1 == 1);
        state
    };
    let states: Vec<Vec<bool>> = choices.iter().map(state).collect();
    runs.resume(&states.iter().map(|state| Some(&state[..])).collect::<Vec<_>>());
}

/// One thread's share of a turn.
struct Hunt<'a> {
    catches: &'a Catches<'a>,
    bench: &'a Bench,
    blasted: &'a Blasted,
    /// The choices that nothing has caught yet.
    open: Vec<usize>,
    found: Vec<Finding>,
    doublings: u32,
    rng: Rng,
    meter: Meter,
}

impl Catches<'_> {
    pub fn simulate(&mut self, allowance: u64) -> Result<Turn> {
        self.simulations += 1;
        self.share(&self.open_parts().collect::<Vec<_>>(), allowance, Self::simulate_part)
    }

    fn simulate_part(&mut self, part: usize, allowance: u64) -> Result<Turn> {
        let (meter, settings) = (self.context.meter(), &self.context.job.settings);
        let Some((bench, blasted)) = self.blasted_bench(part, &meter) else { return Ok(Turn::default()) };
        let mut rng = Rng::new(settings.seed.wrapping_add(self.simulations.into()));
        let mut choices: Vec<usize> = (1..=bench.variant.sites.len()).collect();
        rng.shuffle(&mut choices);
        let hunt = |open: &[usize]| Hunt {
            catches: self,
            bench: &bench,
            blasted: &blasted,
            open: open.to_vec(),
            found: Vec::new(),
            doublings: self.parts[part].doublings,
            rng: Rng::new(rng.word()),
            meter: self.context.meter(),
        };
        let hunts: Vec<Hunt> =
            choices.chunks(choices.len().div_ceil(settings.threads()).max(63)).map(hunt).collect();
        let ends = std::thread::scope(|scope| {
            let run = |mut hunt: Hunt| {
                let result = until_stopped(|| hunt.run(allowance)).unwrap_or(Ok(()));
                result.map(|()| (hunt.found, hunt.doublings, hunt.meter.work()))
            };
            let threads: Vec<_> = hunts.into_iter().map(|hunt| scope.spawn(move || run(hunt))).collect();
            let join = |it: std::thread::ScopedJoinHandle<_>| {
                it.join().unwrap_or_else(|it| std::panic::resume_unwind(it))
            };
            threads.into_iter().map(join).collect::<Result<Vec<_>>>()
        })?;
        let mut turn = Turn { work: meter.work(), has_decided: false };
        for (found, doublings, work) in ends {
            (turn.work, self.parts[part].doublings) = (turn.work + work, doublings);
            turn.has_decided |= !found.is_empty();
            found.into_iter().try_for_each(|finding| self.enter(finding))?;
        }
        Ok(turn)
    }
}

impl Hunt<'_> {
    /// Each pass over the open choices has longer runs than the last, up to a length that grows with the turns.
    fn run(&mut self, allowance: u64) -> Result<()> {
        let meter = self.meter.clone();
        let mut runs = Runs::new(&self.blasted.circuit, self.rng.word(), &meter);
        let longest = (LONGEST_FIRST_RUN << (self.catches.simulations - 1).min(16)).min(runs.longest());
        let (deadline, bound) = (meter.work() + allowance, self.catches.context.bound());
        while !self.open.is_empty() {
            let length = FIRST_RUN << self.doublings;
            for batch in self.open.clone().chunks(63) {
                if meter.work() > deadline || self.found.last().is_some_and(|it| it.site.is_none()) {
                    return Ok(());
                }
                self.try_batch(&mut runs, batch, length.min(bound.unwrap_or(length)))?;
            }
            self.doublings = if length < longest { self.doublings + 1 } else { 0 };
        }
        Ok(())
    }

    /// Lane 0 has no fault, and so tells an assertion that is false of the design.
    fn try_batch(&mut self, runs: &mut Runs, batch: &[usize], length: usize) -> Result<()> {
        let circuit = &self.blasted.circuit;
        let choices =
            std::array::from_fn(|lane| lane.checked_sub(1).map_or(0, |lane| batch[lane % batch.len()]));
        start_lanes(runs, circuit, &choices, &mut self.rng);
        self.meter.tick(100 * circuit.latches.len() as u64);
        let mut watched = !0u64;
        for _ in 0..length {
            runs.step();
            let failing =
                circuit.bads.iter().fold(0, |any, bad| any | bad.pattern(runs.values())) & runs.kept();
            while failing & watched != 0 {
                let lane = (failing & watched).trailing_zeros() as usize;
                self.found.push(self.catches.replay(self.bench, self.blasted, &runs.run(lane))?);
                self.meter.tick(REPLAY_WORK * (runs.length() * self.bench.variant.model.nodes.len()) as u64);
                if self.found.last().is_some_and(|it| it.site.is_none()) {
                    return Ok(());
                }
                self.open.retain(|&choice| choice != choices[lane]);
                (0..64)
                    .filter(|&other| choices[other] == choices[lane])
                    .for_each(|other| watched &= !(1 << other));
            }
            if watched == 1 {
                break;
            }
        }
        Ok(())
    }
}
