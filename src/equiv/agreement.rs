//! Finds partners by what a bit is while it is not `x`: its namesake if that agrees with it in random runs, and
//! else another register or a wire that does.

use super::Comparison;
use super::miter::Miter;
use super::namesakes::{self, Namesakes};
use super::partners::{Fate, Lender, Partner, Partners};
use super::probe::Probe;
use crate::base::tuning::equiv::{FEWEST_LANES, FEWEST_SAMPLES, MOST_GATES_TO_A_REGISTER, SIMULATION};
use crate::base::{Meter, Result};
use crate::circuit::Signal;
use crate::cuts::distinct;
use crate::model::NodeId;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A bit of the reference that can be `x`, and the signals that have equalled it wherever it was not.
struct Bit {
    state: usize,
    value: Signal,
    unknown: Signal,
    namesake: Option<Signal>,
    others: Option<Vec<Signal>>,
    /// How often it was seen at 0 and at 1 since `others` was listed.
    samples: [u32; 2],
    /// Whether it has an initial value. Its namesake may then differ until the reset is over.
    is_initialised: bool,
    /// The polarities of a flip-flop that is named after it. If runs leave one, that is a namesake, and else a guess.
    flop: Vec<Signal>,
}

impl Partners {
    /// Adds the partners of bits. `miter` is that of `comparison` with those so far. Gives its probe.
    pub fn find(&mut self, comparison: &Comparison, miter: &Miter, meter: &Meter) -> Result<Probe> {
        let [reference, second] = &comparison.designs;
        let Namesakes { registers: named, flops, wires: shown_by } = Namesakes::new([reference, second]);
        let slaves = namesakes::slaves(reference);
        let exposed = || {
            let states = reference.states.iter().enumerate();
            let states = states.filter(|(index, state)| state.next.is_some() && self.of(*index).is_none());
            states.filter_map(|(index, state)| {
                Some((index, miter.values[state.node.index()], miter.unknowns[state.node.index()]?))
            })
        };
        let wires: BTreeSet<NodeId> =
            second.wires.iter().map(|wire| wire.node).filter(|&it| !second.sort(it).is_array()).collect();
        let theirs = second.states.iter().map(|state| state.node).chain(wires.iter().copied());
        let watched = exposed()
            .flat_map(|(_, value, unknown)| [value, unknown])
            .chain(theirs.map(|node| miter.against[node.index()]));
        let probe = Probe::new(miter, watched, meter)?;
        let mut places: FxHashMap<usize, (usize, u32)> = FxHashMap::default();
        for (index, state) in second
            .states
            .iter()
            .enumerate()
            .filter(|(index, state)| state.next.is_some() && !self.mirrors.has(*index))
        {
            let bits = probe.bits(miter.against[state.node.index()]).iter().zip(0..);
            places.extend(bits.map(|(latch, bit)| (latch.node(), (index, bit))));
        }
        let mut bits = Vec::new();
        for (state, value, unknown) in exposed() {
            let words = probe.bits(value).iter().zip(probe.bits(unknown));
            for ((&value, &unknown), at) in words.zip(0..) {
                let (place, flop) = (named[state][at as usize], flops[state][at as usize]);
                let signal =
                    |(node, bit): (NodeId, u32)| probe.bits(miter.against[node.index()])[bit as usize];
                let shown = place.and_then(|place| namesakes::state_behind(second, place));
                let is_slave = shown_by[state][at as usize].is_some_and(|it| namesakes::is_slave(second, it))
                    && !slaves.contains(&(state, at));
                let shown =
                    shown.map(|((state, bit), negated)| signal((second.states[state].node, bit)) ^ negated);
                let wire = place.map(signal);
                let namesake = (shown.filter(|latch| places.contains_key(&latch.node())))
                    .or_else(|| register_behind(&probe, wire?, &places));
                let flop = flop.map(signal).into_iter().flat_map(|flop| [flop, !flop]).collect();
                let others = wire.filter(|_| namesake.is_none()).map(|wire| vec![wire]);
                let others = namesake.filter(|_| is_slave).map(|slave| vec![slave]).or(others);
                let namesake = namesake.filter(|_| !is_slave);
                let samples = [if others.is_some() { FEWEST_SAMPLES } else { 0 }; 2];
                let is_initialised = reference.states[state].init.is_some();
                bits.push(Bit { state, value, unknown, namesake, others, samples, is_initialised, flop });
            }
        }
        let taken: FxHashSet<usize> =
            bits.iter().flat_map(|bit| bit.namesake.iter().chain(&bit.flop)).map(|it| it.node()).collect();
        let lent: FxHashSet<(usize, u32)> = self.all().filter_map(|partner| partner.bit).collect();
        let spare = places.iter().filter(|(node, place)| !taken.contains(node) && !lent.contains(place));
        let mut spare: Vec<Signal> = spare.map(|(&node, _)| Signal::of_node(node)).collect();
        spare.sort_unstable();
        let mut is_of_spare =
            probe.circuit.aig.readers(&distinct(spare.iter().map(|latch| latch.node())), false);
        is_of_spare[0] = false;
        let mut lenders: FxHashMap<usize, Lender> = FxHashMap::default();
        let reads_input = probe.circuit.reads_input();
        for wire in wires {
            for (&signal, bit) in probe.bits(miter.against[wire.index()]).iter().zip(0..) {
                if probe.circuit.aig.operands(signal.node()).is_some()
                    && !lenders.contains_key(&signal.node())
                {
                    lenders.insert(signal.node(), (wire, bit, signal.is_negated()));
                    spare.extend((!reads_input[signal.node()]).then_some(signal));
                }
            }
        }
        let contradicted = watch(&probe, &mut bits, &spare, meter);

        let latches = probe.circuit.latch_table();
        let start = |signal: Signal| {
            Some(latches[signal.node()].map_or(Some(false), |latch| latch.init)? != signal.is_negated())
        };
        // A memory in several block RAMs is read through a multiplexer, and short runs select only the first of them.
        let other = |bit: &Bit| {
            let is_sampled = bit.samples.iter().all(|&count| count >= FEWEST_SAMPLES);
            let others = bit.others.as_ref().filter(|_| is_sampled && bit.flop.len() != 1)?;
            let is_multiplexer =
                |signal: &&Signal| is_of_spare[signal.node()] && latches[signal.node()].is_none();
            others.iter().filter(is_multiplexer).max().or(others.first()).copied()
        };
        let lender = |bit: &Bit| {
            let signal = other(bit)?;
            lenders
                .get(&signal.node())
                .map(|&(wire, bit, negated)| (wire, bit, negated != signal.is_negated()))
        };
        let partner = |bit: &Bit| {
            let flop = bit.flop.first().copied();
            let wire = bit.namesake.filter(|_| !contradicted.contains(&bit.state));
            let namesake = flop.filter(|_| bit.flop.len() == 1).or(wire);
            let other = other(bit).or(flop).filter(|other| places.contains_key(&other.node()));
            let (signal, fate) =
                namesake.map(|signal| (signal, Fate::Named)).or(other.map(|signal| (signal, Fate::Stays)))?;
            let absolute = start(signal).is_none() && start(bit.unknown) != Some(true);
            let own = start(bit.value);
            let start = start(signal).or((!absolute || fate == Fate::Named).then_some(false))?;
            Some(Partner {
                absolute,
                insists: fate == Fate::Named && bit.is_initialised && (absolute || own != Some(start)),
                yields: false,
                bit: places.get(&signal.node()).copied(),
                negated: signal.is_negated(),
                start,
                fate,
                exists: true,
            })
        };
        for word in bits.chunk_by(|a, b| a.state == b.state) {
            for (bit, at) in word.iter().zip(0..) {
                partner(bit).inspect(|&partner| *self.at(reference, (bit.state, at)) = partner);
            }
            let wires: Vec<Option<Lender>> = word.iter().map(lender).collect();
            self.wires.extend(wires.iter().any(Option::is_some).then_some((word[0].state, wires)));
        }
        Ok(probe)
    }
}

/// Compares `bits` with their namesakes and the `spare` signals. Gives the states that differ from the first.
fn watch(probe: &Probe, bits: &mut [Bit], spare: &[Signal], meter: &Meter) -> FxHashSet<usize> {
    let mut contradicted = FxHashSet::default();
    let deadline = meter.work() + 3 * SIMULATION;
    probe.simulate(meter, |values, _| {
        for bit in bits.iter_mut() {
            let (value, known) = (bit.value.pattern(values), !bit.unknown.pattern(values));
            let agrees = |other: &Signal| (other.pattern(values) ^ value) & known == 0;
            let samples = [!value & known, value & known].map(u64::count_ones);
            let counts = if bit.is_initialised { known & !probe.settling.pattern(values) } else { known };
            bit.flop.retain(|flop| (flop.pattern(values) ^ value) & counts == 0);
            if bit.namesake.is_some_and(|namesake| (namesake.pattern(values) ^ value) & counts != 0) {
                contradicted.insert(bit.state);
            } else if let Some(others) = &mut bit.others {
                others.retain(agrees);
                bit.samples = [0, 1].map(|level| bit.samples[level] + samples[level]);
            } else if bit.namesake.is_none()
                && bit.flop.is_empty()
                && samples[0].min(samples[1]) >= FEWEST_LANES
                && meter.work() < deadline
            {
                meter.tick(3 * spare.len() as u64);
                bit.others = Some(spare.iter().flat_map(|&latch| [latch, !latch]).filter(agrees).collect());
            }
        }
    });
    contradicted
}

/// The constant or the latch that `signal` is, or that it is but for an asynchronous reset.
fn register_behind(probe: &Probe, signal: Signal, places: &FxHashMap<usize, (usize, u32)>) -> Option<Signal> {
    let (mut pending, mut found) = (vec![signal], signal.is_constant().then_some(signal));
    for _ in 0..MOST_GATES_TO_A_REGISTER {
        let Some(next) = pending.pop() else { return found };
        match probe.circuit.aig.operands(next.node()) {
            Some(operands) => pending.extend(operands.map(|operand| operand ^ next.is_negated())),
            None if places.contains_key(&next.node())
                && found.replace(next).is_some_and(|other| other != next) =>
            {
                return None;
            }
            None => {}
        }
    }
    None
}
