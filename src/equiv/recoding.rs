//! Finds the state machines that synthesis has given another encoding, such as one latch for each state.
//!
//! Such a register has no bit of the second design for a partner. So that design gets one more register, which only
//! watches it: it holds the reference's code for the state. A wrong code costs the proof, and no verdict.

use super::Comparison;
use super::logic::Logic;
use super::miter::Miter;
use super::partners::{Fate, Partner, Partners, Recoded};
use super::scrambled::Scrambled;
use super::tour::Tour;
use crate::base::tuning::equiv::{
    LONGEST_SETTLING, MOST_STATES, MOST_STEPS, SCRAMBLING, SIMULATION, WIDEST_STATE,
};
use crate::base::{Meter, Result};
use crate::circuit::{Latch, Signal};
use crate::model::{Model, NodeId, Sort};
use std::collections::{BTreeMap, BTreeSet};

/// A bit of a state.
type Place = (usize, u32);

/// A bit of the second design, and the level that it must have.
type Literal = (Place, bool);

/// A register of the reference, and what random runs have shown of it.
#[derive(Clone)]
struct Machine {
    state: usize,
    bits: Vec<Signal>,
    unknowns: Vec<Signal>,
    /// The latches that its value has decided so far, each with its level by value, one in each bit.
    latches: Vec<(Place, Signal, u64)>,
    /// In the order in which they were seen.
    values: Vec<u64>,
}

/// A sum of products.
type Sum = Vec<Vec<Literal>>;

/// By state of the reference: what gives each of its bits, and the codes of its values.
pub struct Recodings(BTreeMap<usize, (Vec<Sum>, Sum)>);

impl Machine {
    fn watch(&mut self, values: &[u64]) {
        let mut left = self.unknowns.iter().fold(!0, |known, unknown| known & !unknown.pattern(values));
        while left != 0 && !self.latches.is_empty() {
            let lane = left.trailing_zeros();
            let value =
                self.bits.iter().rev().fold(0, |high, bit| 2 * high + (bit.pattern(values) >> lane & 1));
            let bits = self.bits.iter().zip(0..).map(|(&bit, at)| bit ^ (value >> at & 1 == 0));
            let lanes = bits.fold(left, |lanes, bit| lanes & bit.pattern(values));
            let at = self.values.iter().position(|&seen| seen == value).unwrap_or(self.values.len());
            if at == MOST_STATES {
                return self.latches.clear();
            } else if at == self.values.len() {
                self.values.push(value);
                self.latches.iter_mut().for_each(|it| it.2 |= (it.1.pattern(values) >> lane & 1) << at);
            }
            self.latches
                .retain(|&(_, latch, levels)| (latch ^ (levels >> at & 1 == 1)).pattern(values) & lanes == 0);
            left &= !lanes;
        }
    }

    /// `None` unless the latches tell all its values apart.
    fn decoder(mut self) -> Option<(Vec<Sum>, Sum)> {
        let all = u64::MAX.checked_shr(64 - self.values.len() as u32)?;
        self.latches.retain(|it| it.2 != 0 && it.2 != all);
        let literal = |mask: u64| {
            let latch = self.latches.iter().find(|it| it.2 == mask || it.2 == all & !mask)?;
            Some(vec![(latch.0, latch.2 == mask)])
        };
        let code = |at: usize| -> Vec<Literal> {
            self.latches.iter().map(|it| (it.0, it.2 >> at & 1 == 1)).collect()
        };
        let codes: BTreeSet<Vec<Literal>> = (0..self.values.len()).map(code).collect();
        let sum = |bit: usize| {
            let set = (0..self.values.len()).filter(|&at| self.values[at] >> bit & 1 == 1);
            let products = || set.clone().map(|at| literal(1 << at).unwrap_or_else(|| code(at))).collect();
            literal(set.clone().map(|at| 1 << at).sum()).map_or_else(products, |literal| vec![literal])
        };
        (codes.len() == self.values.len() && codes.len() > 1)
            .then(|| ((0..self.bits.len()).map(sum).collect(), codes.into_iter().collect()))
    }
}

impl Recodings {
    /// Those of the `states` of the reference that have no namesake.
    pub fn find(
        comparison: &Comparison,
        partners: &Partners,
        states: impl Iterator<Item = usize>,
        meter: &Meter,
    ) -> Result<Self> {
        let [reference, second] = &comparison.designs;
        let compared = super::hints::compared_constants(reference);
        let is_machine = |&state: &usize| {
            let (node, width) = (reference.states[state].node, reference.width(reference.states[state].node));
            let bits = || (0..width).map(|bit| partners.get((state, bit)));
            compared.contains_key(&node)
                && (2..=WIDEST_STATE).contains(&width.into())
                && bits().all(|it| it.fate == Fate::Stays)
                && !bits().all(|it| it.exists)
        };
        let states: Vec<usize> = states.filter(is_machine).collect();
        let lent = partners.all().filter(|it| it.fate == Fate::Stays).filter_map(|it| it.bit);
        let spare: Vec<Place> = super::fates::spare(second, partners).into_iter().chain(lent).collect();
        if states.is_empty() || spare.is_empty() {
            return Ok(Self(BTreeMap::new()));
        }
        let miter = Miter::new(comparison, partners);
        let ours = |state: usize| reference.states[state].node.index();
        let watched = states.iter().flat_map(|&it| [Some(miter.values[ours(it)]), miter.unknowns[ours(it)]]);
        let scrambled = Scrambled::new(comparison, partners, &miter, watched.flatten(), meter)?;
        let bits = |word: NodeId| scrambled.probe.bits(word).to_vec();
        let latch = |&(state, bit): &Place| {
            (
                (state, bit),
                scrambled.probe.bits(miter.against[second.states[state].node.index()])[bit as usize],
                0,
            )
        };
        let machine = |&state: &usize| Machine {
            state,
            bits: bits(miter.values[ours(state)]),
            unknowns: miter.unknowns[ours(state)].map(bits).unwrap_or_default(),
            latches: spare.iter().map(latch).collect(),
            values: Vec::new(),
        };
        let mut machines: Vec<Machine> = states.iter().map(machine).collect();
        let (mut runs, deadline) = (scrambled.runs(LONGEST_SETTLING, meter), meter.work() + SIMULATION);
        let start = runs.values.clone();
        let (circuit, table) = (&scrambled.probe.circuit, scrambled.probe.circuit.latch_table());
        let flags: Vec<&Latch> =
            machines.iter().flat_map(|it| &it.unknowns).filter_map(|it| table[it.node()]).collect();
        for _ in (0..MOST_STEPS).take_while(|_| meter.work() < deadline) {
            scrambled.scramble(&mut runs);
            machines.iter_mut().for_each(|machine| machine.watch(&runs.values));
            // An `x` may stay for good, so a step that brings one is not taken. So may a state, so some lanes start again.
            let is_lost =
                |flag: &&Latch| flag.next.pattern(&runs.values) & !flag.signal.pattern(&runs.values);
            let lost = flags.iter().map(is_lost).fold(0, |all, lanes| all | lanes);
            circuit.advance(&mut runs.values, !lost);
            let lane = 1 << runs.rng.below(48);
            for node in circuit.latches.iter().map(|latch| latch.signal.node()) {
                runs.values[node] = runs.values[node] & !lane | start[node] & lane;
            }
            runs.draw_inputs();
        }
        let (mut tour, count) = (Tour::new(&scrambled, &mut runs, meter), machines.len() as u64);
        let end = meter.work() + SCRAMBLING;
        for (at, left) in (0..machines.len()).zip((1..=count).rev()) {
            let Machine { bits, unknowns, values, latches, .. } = machines[at].clone();
            let deadline = meter.work() + end.saturating_sub(meter.work()) / left;
            if !latches.is_empty() {
                let mut watch = |step: &[u64]| machines.iter_mut().for_each(|machine| machine.watch(step));
                tour.lead([&bits, &unknowns], &values, deadline, &mut watch);
            }
        }
        Ok(Self(machines.into_iter().filter_map(|it| Some((it.state, it.decoder()?))).collect()))
    }

    /// Adds the registers that decode the machines to `comparison`, and makes them the partners.
    pub fn add(&self, comparison: &mut Comparison, partners: &mut Partners) {
        let [reference, second] = &mut comparison.designs;
        for (&state, (sums, codes)) in &self.0 {
            let is_legal = watch(second, "legal", std::slice::from_ref(codes));
            let is_plain = sums.iter().all(|sum| sum.iter().flatten().count() <= 1);
            let decoded = (!is_plain).then(|| watch(second, "decoded", sums));
            for (sum, bit) in sums.iter().zip(0..) {
                let literal =
                    decoded.map(|decoded| ((decoded, bit), true)).or(sum.iter().flatten().next().copied());
                let Some((place, level)) = literal else { continue };
                let absolute = reference.states[state].init.is_some();
                *partners.at(reference, (state, bit)) = Partner {
                    exists: true,
                    bit: Some(place),
                    negated: !level,
                    absolute,
                    ..Partner::default()
                };
            }
            partners.wires.remove(&state);
            partners.recoded.insert(state, Recoded { codes: codes.len(), legal: Some(is_legal) });
        }
    }
}

/// Adds a state with a bit for each of `sums`, and gives its index.
fn watch(second: &mut Model, role: &str, sums: &[Sum]) -> usize {
    let bits: Vec<NodeId> = sums.iter().map(|sum| next_value(second, sum)).collect();
    let (next, name) = (second.join(&bits), format!("#{role}{}", second.states.len()));
    let state = second.add_state(Sort::Bits(bits.len() as u32), Some(name));
    second.connect(state, None, Some(next));
    second.states.len() - 1
}

/// The value that `sum` has at the next step.
fn next_value(second: &mut Model, sum: &[Vec<Literal>]) -> NodeId {
    let mut any = second.filled(1, false);
    for product in sum {
        let mut all = second.filled(1, true);
        for &((state, bit), level) in product {
            let next = second.bits(second.states[state].next.expect("it is a register"), bit, 1);
            all = if level { second.and(all, next) } else { second.without(all, next) };
        }
        any = second.or(any, all);
    }
    any
}
