//! The kinds of relation at work, with the random runs that feed them.

use crate::base::Meter;
use crate::boundary::{Kind, Relation, States};
use crate::circuit::{Aig, Signal, Walker};

/// A walk that keeps finding something new ends after this many steps all the same.
const LONGEST_WALK: usize = 600;

/// A kind, with its proposals while they are current.
type Proposer = (Box<dyn Kind>, Option<Vec<Relation>>);

pub struct Search {
    kinds: Vec<Proposer>,
    pub walker: Walker,
    /// Every relation is under this guard: a design that needs a reset keeps none in step 0.
    pub started: Option<Signal>,
    bads: Vec<Signal>,
    meter: Meter,
}

impl Clone for Search {
    fn clone(&self) -> Self {
        let kinds = self.kinds.iter().map(|(kind, _)| (kind.duplicate(), None)).collect();
        Self {
            kinds,
            walker: self.walker.clone(),
            started: self.started,
            bads: self.bads.clone(),
            meter: self.meter.clone(),
        }
    }
}

impl Search {
    pub fn new(walker: Walker, started: Option<Signal>, bads: Vec<Signal>, meter: &Meter) -> Self {
        Self { kinds: Vec::new(), walker, started, bads, meter: meter.clone() }
    }

    pub fn add_kinds(&mut self, kinds: Vec<Box<dyn Kind>>) {
        self.kinds.extend(kinds.into_iter().map(|kind| (kind, None)));
    }

    /// What all the kinds propose. It must be given the same graph every time.
    pub fn proposals(&mut self, aig: &mut Aig) -> Vec<Relation> {
        let mut all = Vec::new();
        for (kind, current) in &mut self.kinds {
            let propose = || {
                kind.propose(aig, &self.meter)
                    .into_iter()
                    .map(|relation| relation.under(aig, self.started.as_slice()))
                    .collect()
            };
            all.extend_from_slice(current.get_or_insert_with(propose));
        }
        self.meter.tick(400 * all.len() as u64);
        all
    }

    /// Shows the kinds the walker's state in `lanes`. Says whether it taught them anything.
    pub fn observe(&mut self, lanes: u64) -> bool {
        let values = self.walker.values();
        let states = States {
            values,
            lanes: lanes & self.started.map_or(!0, |started| started.pattern(values)),
            meter: &self.meter,
        };
        let mut changed = false;
        for (kind, current) in self.kinds.iter_mut().filter(|_| states.lanes != 0) {
            if kind.observe(states) {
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
