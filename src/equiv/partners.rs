//! Gives the reference's register bits partners in the second design, whose values they take for an `x`.
//!
//! A partner of the same name resolves the `x`, so that a register that nothing ever sets is still compared.
//! One that simulation has found only lends its value: the bit stays `x`, and the proof gets easier. So
//! does a wire, where no register fits.

use super::mirrors::Mirrors;
use super::miter::Miter;
use super::probe::Probe;
use super::{Comparison, Copies, namesakes};
use crate::base::tuning::equiv::{FEWEST_LANES, FEWEST_SAMPLES, MOST_GATES_TO_A_REGISTER, SIMULATION};
use crate::base::{Meter, Result};
use crate::circuit::Signal;
use crate::cuts::distinct;
use crate::model::{Model, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Role {
    #[default]
    Absent,
    Lends,
    Resolves,
}

#[derive(Clone, Copy, Default)]
pub struct Partner {
    /// A state of the second design and one of its bits, or else the constant 0.
    pub bit: Option<(usize, u32)>,
    pub negated: bool,
    /// Its initial value, negation included. If it has none, the reference's bit has none either.
    pub start: bool,
    role: Role,
}

impl Partner {
    pub fn exists(&self) -> bool {
        self.role != Role::Absent
    }

    pub fn resolves(&self) -> bool {
        self.role == Role::Resolves
    }
}

/// A bit of a word of the second design, and whether it is negated.
pub type Lender = (NodeId, u32, bool);

#[derive(Clone, Default)]
pub struct Partners {
    /// By state of the reference, and bit.
    bits: FxHashMap<usize, Vec<Partner>>,
    /// The same, for the bits that have no register for a partner.
    pub wires: FxHashMap<usize, Vec<Option<Lender>>>,
    pub mirrors: Mirrors,
    /// The states that simulation has seen with no `x`.
    known: FxHashSet<usize>,
    /// Free values and large memories that both designs have under one name.
    pub shared: Vec<(NodeId, NodeId)>,
    pub memories: FxHashMap<usize, usize>,
}

/// A bit of the reference that can be `x`, and the signals that have equalled it wherever it was not.
struct Bit {
    state: usize,
    value: Signal,
    unknown: Signal,
    namesake: Option<Signal>,
    others: Option<Vec<Signal>>,
    /// How often it was seen at 0 and at 1 since `others` was listed.
    samples: [u32; 2],
}

impl Partners {
    /// Those that need no simulation.
    pub fn by_name(comparison: &Comparison) -> Self {
        let designs = comparison.designs.each_ref();
        Self {
            shared: namesakes::of_free_values(designs),
            memories: namesakes::of_memories(designs),
            ..Self::default()
        }
    }

    /// Lets each of `cells` that starts at `x` follow its first copy.
    pub fn add_cells(&mut self, reference: &Model, cells: &[Copies]) {
        self.mirrors = Mirrors::new(cells);
        for &((state, bit), ref copies) in
            cells.iter().filter(|(cell, _)| reference.states[cell.0].init.is_none())
        {
            let width = reference.width(reference.states[state].node) as usize;
            let word = self.bits.entry(state).or_insert_with(|| vec![Partner::default(); width]);
            word[bit as usize] = Partner { bit: Some(copies[0]), role: Role::Lends, ..Partner::default() };
        }
    }

    pub fn of(&self, state: usize) -> Option<&[Partner]> {
        self.bits.get(&state).map(Vec::as_slice)
    }

    /// Lets only those namesakes resolve an `x` whose register is never seen without one.
    pub fn loosen(&mut self) {
        let known =
            self.bits.iter_mut().filter(|(state, _)| self.known.contains(state)).flat_map(|(_, bits)| bits);
        known.filter(|bit| bit.resolves()).for_each(|bit| bit.role = Role::Lends);
    }

    /// Adds the partners of bits. `miter` is that of `comparison` with those so far. Gives its probe.
    pub fn find(&mut self, comparison: &Comparison, miter: &Miter, meter: &Meter) -> Result<Probe> {
        let [reference, second] = &comparison.designs;
        let named = namesakes::of_registers([reference, second]);
        let exposed = || {
            let states = reference.states.iter().enumerate();
            let states =
                states.filter(|(index, state)| state.next.is_some() && !self.bits.contains_key(index));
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
            let fields = named[state].iter().flatten();
            let mut theirs = fields.flat_map(|&(node, low, width)| {
                &probe.bits(miter.against[node.index()])[low as usize..][..width as usize]
            });
            for (&value, &unknown) in probe.bits(value).iter().zip(probe.bits(unknown)) {
                let wire = theirs.next().copied();
                let namesake = wire.and_then(|signal| register_behind(&probe, signal, &places));
                let others = wire.filter(|_| namesake.is_none()).map(|wire| vec![wire]);
                let samples = [if others.is_some() { FEWEST_SAMPLES } else { 0 }; 2];
                bits.push(Bit { state, value, unknown, namesake, others, samples });
            }
        }
        let taken: FxHashSet<usize> = bits.iter().filter_map(|bit| Some(bit.namesake?.node())).collect();
        let lent: FxHashSet<(usize, u32)> =
            self.bits.values().flatten().filter_map(|partner| partner.bit).collect();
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
        let contradicted = self.watch(&probe, &mut bits, &spare, meter);

        let latches = probe.circuit.latch_table();
        let start = |signal: Signal| {
            Some(latches[signal.node()].map_or(Some(false), |latch| latch.init)? != signal.is_negated())
        };
        // A memory in several block RAMs is read through a multiplexer, and short runs select only the first of them.
        let other = |bit: &Bit| {
            let others =
                bit.others.as_ref().filter(|_| bit.samples.iter().all(|&count| count >= FEWEST_SAMPLES))?;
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
            let namesake = bit.namesake.filter(|_| !contradicted.contains(&bit.state));
            let other = other(bit).filter(|other| places.contains_key(&other.node()));
            let (signal, role) = namesake
                .map(|signal| (signal, Role::Resolves))
                .or(other.map(|signal| (signal, Role::Lends)))?;
            let start = start(signal).or((start(bit.unknown) == Some(true)).then_some(false))?;
            Some(Partner {
                bit: places.get(&signal.node()).copied(),
                negated: signal.is_negated(),
                start,
                role,
            })
        };
        for word in bits.chunk_by(|a, b| a.state == b.state) {
            let partners: Vec<Partner> = word.iter().map(|bit| partner(bit).unwrap_or_default()).collect();
            self.bits.extend(partners.iter().any(Partner::exists).then_some((word[0].state, partners)));
            let wires: Vec<Option<Lender>> = word.iter().map(lender).collect();
            self.wires.extend(wires.iter().any(Option::is_some).then_some((word[0].state, wires)));
        }
        Ok(probe)
    }

    /// Compares `bits` with their namesakes and the `spare` signals. Gives the states that differ from the first.
    fn watch(
        &mut self,
        probe: &Probe,
        bits: &mut [Bit],
        spare: &[Signal],
        meter: &Meter,
    ) -> FxHashSet<usize> {
        let mut contradicted = FxHashSet::default();
        let deadline = meter.work() + 3 * SIMULATION;
        probe.simulate(meter, |values, _| {
            for word in bits.chunk_by_mut(|a, b| a.state == b.state) {
                if word.iter().fold(!0, |known, bit| known & !bit.unknown.pattern(values)) != 0 {
                    self.known.insert(word[0].state);
                }
                for bit in word {
                    let (value, known) = (bit.value.pattern(values), !bit.unknown.pattern(values));
                    let agrees = |other: &Signal| (other.pattern(values) ^ value) & known == 0;
                    let samples = [!value & known, value & known].map(u64::count_ones);
                    if bit.namesake.is_some_and(|namesake| !agrees(&namesake)) {
                        contradicted.insert(bit.state);
                    } else if let Some(others) = &mut bit.others {
                        others.retain(agrees);
                        bit.samples = [0, 1].map(|level| bit.samples[level] + samples[level]);
                    } else if bit.namesake.is_none()
                        && samples[0].min(samples[1]) >= FEWEST_LANES
                        && meter.work() < deadline
                    {
                        meter.tick(3 * spare.len() as u64);
                        bit.others =
                            Some(spare.iter().flat_map(|&latch| [latch, !latch]).filter(agrees).collect());
                    }
                }
            }
        });
        contradicted
    }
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
