//! The families of relation at work, with the random runs that feed them.

use crate::base::Meter;
use crate::base::tuning::relations::sampler::*;
use crate::circuit::{Aig, Signal, Walker};
use crate::relations::{Family, Relation, States};

/// A family, with its proposals while they are current.
type Proposer = (Box<dyn Family>, Option<Vec<Relation>>);

pub struct Sampler {
    families: Vec<Proposer>,
    pub walker: Walker,
    /// Every relation is under this guard: a design that needs a reset keeps none in step 0.
    pub started: Option<Signal>,
    bads: Vec<Signal>,
    meter: Meter,
}

impl Clone for Sampler {
    fn clone(&self) -> Self {
        let families = self.families.iter().map(|(family, _)| (family.duplicate(), None)).collect();
        Self {
            families,
            walker: self.walker.clone(),
            started: self.started,
            bads: self.bads.clone(),
            meter: self.meter.clone(),
        }
    }
}

impl Sampler {
    pub fn new(walker: Walker, started: Option<Signal>, bads: Vec<Signal>, meter: &Meter) -> Self {
        Self { families: Vec::new(), walker, started, bads, meter: meter.clone() }
    }

    pub fn add_families(&mut self, families: Vec<Box<dyn Family>>) {
        self.families.extend(families.into_iter().map(|family| (family, None)));
    }

    /// What all the families propose. It must be given the same graph every time.
    pub fn proposals(&mut self, aig: &mut Aig) -> Vec<Relation> {
        let mut all = Vec::new();
        for (family, current) in &mut self.families {
            let propose = || {
                family
                    .propose(aig, &self.meter)
                    .into_iter()
                    .map(|relation| relation.under(aig, self.started.as_slice()))
                    .collect()
            };
            all.extend_from_slice(current.get_or_insert_with(propose));
        }
        self.meter.tick(400 * all.len() as u64);
        all
    }

    /// Shows the families the walker's state in `lanes`. Says whether it taught them anything.
    pub fn observe(&mut self, lanes: u64) -> bool {
        let values = self.walker.values();
        let states = States {
            values,
            lanes: lanes & self.started.map_or(!0, |started| started.pattern(values)),
            meter: &self.meter,
        };
        let mut changed = false;
        for (family, current) in self.families.iter_mut().filter(|_| states.lanes != 0) {
            if family.observe(states) {
                (*current, changed) = (None, true);
            }
        }
        changed
    }

    /// Takes the step that the walker has chosen, in those of `lanes` where no property fails.
    pub fn advance(&mut self, lanes: u64) -> u64 {
        let moving = self.bads.iter().fold(lanes, |lanes, &bad| lanes & !bad.pattern(self.walker.values()));
        self.walker.advance(moving);
        moving
    }

    /// Walks on from a solver's model of a state and its inputs, until `quiet` steps in a row teach
    /// nothing. The state itself is observed only if it `is_reached`.
    pub fn walk_from(&mut self, model: impl Fn(Signal) -> Option<bool>, is_reached: bool, quiet: usize) {
        self.walker.restart(|latch| model(latch.signal));
        self.walker.force_inputs(model);
        if is_reached {
            self.observe(!0);
        }
        let mut moved = self.advance(self.walker.kept());
        let mut left = quiet;
        for _ in 0..LONGEST_WALK {
            let kept = self.walker.choose_inputs();
            left = if self.observe(moved) { quiet } else { left - 1 };
            if left == 0 {
                break;
            }
            moved = self.advance(kept);
        }
    }
}
