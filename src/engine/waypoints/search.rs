//! The waypoints, and the random runs from them.
//!
//! Latches that have been constant or equal in all runs so far form classes. A state that splits a class is a waypoint.

use super::dictionary::Dictionary;
use crate::base::tuning::engine::waypoints::*;
use crate::base::{Meter, Rng};
use crate::circuit::{BitTrace, Candidates, Circuit, Signal};
use crate::engine::Settings;
use crate::engine::simulation::Runs;

pub struct Waypoint {
    /// By latch.
    pub state: Vec<bool>,
    /// The run to it, from an earlier waypoint or else from an initial state.
    origin: Option<usize>,
    run: BitTrace,
    /// The steps of the search when it was found, and how often it has been chosen since.
    found_at: u64,
    starts: u64,
}

pub struct Search<'a> {
    pub circuit: &'a Circuit,
    pub settings: &'a Settings,
    pub waypoints: Vec<Waypoint>,
    /// `None` until a run has left its first steps behind.
    pub classes: Option<Candidates>,
    pub dictionary: Dictionary,
    pub runs: Runs<'a>,
    /// By lane: the waypoint at which its run began.
    origins: Vec<Option<usize>>,
    /// The steps of all lanes together, and the steps of single lanes that have kept the constraints.
    steps: u64,
    kept: u64,
    /// The work that random runs have had beyond that of probes.
    lead: i64,
    rng: Rng,
    pub meter: &'a Meter,
}

impl<'a> Search<'a> {
    pub fn new(circuit: &'a Circuit, settings: &'a Settings, seed: u64, meter: &'a Meter) -> Self {
        Self {
            circuit,
            settings,
            waypoints: Vec::new(),
            classes: None,
            dictionary: Dictionary::default(),
            runs: Runs::new(circuit, seed, meter),
            origins: Vec::new(),
            steps: 0,
            kept: 0,
            lead: 0,
            rng: Rng::new(seed),
            meter,
        }
    }

    /// A probe or a round of random runs, whichever has had less work. Gives a run on which one of `bads` becomes true.
    pub fn take_turn(&mut self, bads: &[Signal]) -> Option<BitTrace> {
        let start = self.meter.work();
        let probed = (self.lead > 0 && self.steps > FIRST_STEPS).then(|| self.choose(1)[0]).flatten();
        let trace = match probed {
            Some(origin) => self.probe(origin, bads),
            None => self.walk(bads),
        };
        self.lead += (self.meter.work() - start) as i64 * if probed.is_some() { -1 } else { 1 };
        trace
    }

    /// Whether the constraints stop nearly all random runs.
    pub fn is_held_up(&self) -> bool {
        self.steps > FIRST_STEPS && self.kept < FEWEST_LANES * self.steps
    }

    /// The longer a waypoint took to find, and the less it has been tried, the likelier it is.
    fn choose(&mut self, count: usize) -> Vec<Option<usize>> {
        let mut total = 0;
        let add = |waypoint: &Waypoint| {
            total += 1 + (waypoint.found_at.pow(2) / (PRIOR_STARTS + waypoint.starts)) as usize;
            total
        };
        let sums: Vec<usize> = self.waypoints.iter().map(add).collect();
        self.meter.tick(1_000 + 10 * sums.len() as u64);
        let draw = |_| {
            let drawn = self.rng.below(total);
            let index = sums.partition_point(|&sum| sum <= drawn);
            self.waypoints.get_mut(index)?.starts += 1;
            Some(index)
        };
        (0..count).map(draw).collect()
    }

    /// Starts each lane at its waypoint, and the others in initial states.
    pub fn resume(&mut self, mut origins: Vec<Option<usize>>) {
        origins.resize(64, None);
        let state = |origin: &Option<usize>| Some(&self.waypoints[(*origin)?].state[..]);
        self.runs.resume(&origins.iter().map(state).collect::<Vec<_>>());
        self.meter.tick(40 * self.circuit.latches.len() as u64);
        self.origins = origins;
    }

    fn walk(&mut self, bads: &[Signal]) -> Option<BitTrace> {
        let origins = self.choose(64 - FRESH_LANES);
        self.resume(origins);
        (0..RUN).find_map(|_| {
            match self.dictionary.draw(&mut self.rng) {
                Some(known) => self.runs.step_by(|walker| walker.choose_inputs_like(known)),
                None => self.runs.step(),
            }
            self.steps += 1;
            self.kept += u64::from(self.runs.kept().count_ones());
            self.observe(bads)
        })
    }

    /// Takes the waypoints of the last step. Gives the whole run, if one of `bads` is true in it.
    pub fn observe(&mut self, bads: &[Signal]) -> Option<BitTrace> {
        let splitting = self.split_classes();
        for lane in (0..64).filter(|lane| splitting >> lane & 1 == 1) {
            let (mut run, state) = (self.runs.run(lane), self.runs.state(lane));
            self.meter.tick((2 * state.len() + run.inputs.len() * (30 + self.circuit.inputs.len())) as u64);
            run.inputs.pop();
            let origin = self.origins[lane];
            self.waypoints.push(Waypoint { state, origin, run, found_at: self.steps, starts: 0 });
        }
        let lane = self.runs.failing_lane(bads.iter().copied())?;
        let mut trace = self.runs.run(lane);
        for index in std::iter::successors(self.origins[lane], |&index| self.waypoints[index].origin) {
            let BitTrace { start, inputs } = &self.waypoints[index].run;
            trace.start.clone_from(start);
            trace.inputs.splice(0..0, inputs.iter().cloned());
        }
        Some(trace)
    }

    /// Gives a few lanes whose states together split as much as all do.
    fn split_classes(&mut self) -> u64 {
        let is_settled = |&lane: &usize| self.origins[lane].is_some() || self.runs.length() > SETTLING_STEPS;
        let lanes = (0..64).filter(is_settled).fold(0, |lanes, lane| lanes | 1 << lane) & self.runs.kept();
        if lanes == 0 {
            return 0;
        }
        // The first state is a waypoint in any case, since chance may never change a latch.
        let mut splitting = if self.classes.is_none() { lanes & lanes.wrapping_neg() } else { 0 };
        let values = self.runs.values();
        let classes = self.classes.get_or_insert_with(|| {
            let first: Vec<u64> = values.iter().map(|value| value >> lanes.trailing_zeros()).collect();
            let mut latches: Vec<usize> =
                self.circuit.latches.iter().map(|latch| latch.signal.node()).collect();
            latches.sort_unstable();
            Candidates::new(&self.circuit.aig, latches.into_iter(), &first)
        });
        for (node, leader) in classes.members() {
            let differing = (values[node] ^ leader.pattern(values)) & lanes;
            if differing & splitting == 0 {
                splitting |= differing & differing.wrapping_neg();
            }
        }
        self.meter.tick(4 * classes.members().len() as u64);
        if splitting != 0 {
            classes.refine(values, lanes);
        }
        splitting
    }
}
