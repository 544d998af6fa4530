//! The circuit on which suggestions are found and compared: any one hole may be relaxed in it.

use super::names::{Names, Plain, bindable};
use crate::base::{Meter, Result};
use crate::circuit::{Circuit, Signal, blast};
use crate::coverage::variant::{Relaxation, Variant};
use crate::frontend::probed::Probed;
use crate::model::NodeId;
use rustc_hash::FxHashMap;

pub struct Stage {
    pub circuit: Circuit,
    /// By hole: 1 while it is relaxed.
    pub selectors: Vec<Signal>,
    pub in_reset: Signal,
    /// By signal: the latch that has its value of the step before.
    earlier: FxHashMap<Signal, Signal>,
}

impl Stage {
    /// Also gives the names of each of `scopes`.
    pub fn new(
        probed: &Probed,
        plain: &Plain,
        holes: &[usize],
        scopes: &[usize],
        meter: &Meter,
    ) -> Result<(Self, Vec<Names>)> {
        let mut model = probed.model.clone();
        model.keep_properties(&[]);
        model.fairness.clear();
        let selectors: Vec<NodeId> = holes.iter().filter_map(|&hole| probed.sites[hole].selector).collect();
        let words = scopes.iter().map(|&scope| &probed.scopes[scope]);
        let words =
            words.flat_map(|scope| bindable(scope).map(|it| it.3).chain(scope.clock.as_ref().map(|it| it.2)));
        let watched: Vec<NodeId> = words.chain(probed.in_reset).chain(selectors.iter().copied()).collect();
        model.hints.clone_from(&watched);
        let blasted =
            blast(&Variant::new(probed, model, Relaxation { sites: holes, is_pooled: true }).model, meter)?;
        let mut rest = blasted.hints.into_iter();
        let word = |&node: &NodeId| (node, rest.by_ref().take(probed.model.width(node) as usize).collect());
        let bits: FxHashMap<NodeId, Vec<Signal>> = watched.iter().map(word).collect();
        let stage = Self {
            circuit: blasted.circuit,
            selectors: selectors.iter().map(|node| bits[node][0]).collect(),
            in_reset: probed.in_reset.map_or(Signal::FALSE, |node| bits[&node][0]),
            earlier: FxHashMap::default(),
        };
        Ok((stage, scopes.iter().map(|&scope| Names::new(probed, plain, scope, &bits)).collect()))
    }

    fn latch(&mut self, next: Signal) -> Signal {
        *self.earlier.entry(next).or_insert_with(|| {
            let latch = self.circuit.add_latch(Some(false));
            self.circuit.latches.last_mut().expect("it was just added").next = next;
            latch
        })
    }

    /// `signal` of the step before. It means nothing at step 0.
    pub fn past(&mut self, signal: Signal) -> Signal {
        if signal.is_constant() { signal } else { self.latch(signal.positive()) ^ signal.is_negated() }
    }

    pub fn past_word(&mut self, bits: &[Signal]) -> Vec<Signal> {
        bits.iter().map(|&bit| self.past(bit)).collect()
    }

    /// 1 if there is a step before this one, and the clock of `names` has ticked between the two.
    pub fn has_ticked(&mut self, names: &Names) -> Signal {
        let has_started = self.latch(Signal::TRUE);
        let Some((ticks, before)) = names.ticks.map(|ticks| (ticks, self.past(ticks))) else {
            return has_started;
        };
        let has_changed = self.circuit.aig.xor(ticks, before);
        self.circuit.aig.and(has_started, has_changed)
    }
}
