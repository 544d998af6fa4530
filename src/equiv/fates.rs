//! Decides which register bits of the reference may stay `x`.
//!
//! An `x` equals anything, so a bit that kept one for good would hide all that is wrong behind it. Only plain storage
//! may keep one, until it is written: a bit that is on no loop, and that random runs write with both values. Any other
//! bit with no namesake starts at a guess.

use super::miter::Miter;
use super::partners::{Fate, Partner, Partners, Place};
use super::probe::Probe;
use super::recoding::Recodings;
use super::unknowns::reach;
use super::{Comparison, alignment, assumptions, loops, tables};
use crate::base::{Meter, Result};
use crate::circuit::Signal;
use crate::cuts::distinct;
use crate::model::{Model, NodeId, Op, is_added};
use rustc_hash::{FxHashMap, FxHashSet};

/// What random runs of a miter show.
struct Survey {
    /// By bit that may stay `x`: whether it was seen at 0, and at 1.
    seen: FxHashMap<Place, [bool; 2]>,
    /// By output: the share of its bits that were a don't-care.
    shares: Vec<f64>,
    differ: bool,
}

struct Judge<'a> {
    /// It has no large memories.
    comparison: &'a Comparison,
    /// The bits that can be `x`, but for those that the reference itself leaves so.
    bits: Vec<Place>,
    meter: &'a Meter,
}

/// The bits of the second design's states that are nobody's partner.
pub fn spare(second: &Model, partners: &Partners) -> Vec<Place> {
    let taken: FxHashSet<Place> = partners.all().filter_map(|partner| partner.bit).collect();
    let states = second.states.iter().enumerate().filter(|(at, it)| {
        it.next.is_some()
            && !partners.mirrors.has(*at)
            && !it.name.as_deref().is_some_and(|name| name.starts_with("#legal"))
    });
    let bits = states.flat_map(|(index, state)| (0..second.width(state.node)).map(move |bit| (index, bit)));
    bits.filter(|place| !taken.contains(place)).collect()
}

/// Whether the reference writes an `x` of its own to this bit.
fn is_left_open(design: &Model, undefined: &FxHashSet<NodeId>, (state, bit): Place) -> bool {
    let (mut open, mut seen) =
        (Vec::from_iter(design.states[state].next.map(|next| (next, bit))), FxHashSet::default());
    while let Some((node, bit)) = open.pop() {
        let (node, bit) = design.origin(node, bit);
        match *design.op(node) {
            Op::Ite(_, a, b) if seen.insert((node, bit)) => open.extend([(a, bit), (b, bit)]),
            _ if undefined.contains(&node) => return true,
            _ => {}
        }
    }
    false
}

/// Completes `partners`. `small` is `whole` without its large memories. A memory, by its number, `computes` if it
/// feeds itself. Gives by output the share of its bits that are a don't-care.
pub fn settle(
    whole: &mut Comparison,
    small: &mut Comparison,
    computes: &[bool],
    partners: &mut Partners,
    meter: &Meter,
) -> Result<Vec<f64>> {
    let bare = Miter::new(small, partners);
    let is_stored: Vec<bool> =
        (0..small.designs[0].states.len()).map(|state| partners.of(state).is_some()).collect();
    let stored: FxHashSet<usize> =
        small.words.iter().zip(&is_stored).filter_map(|it| it.0.filter(|_| *it.1)).collect();
    let probe = partners.find(small, &bare, meter)?;
    let registers = (0..bare.flags.len()).filter(|&it| bare.flags[it].is_some() && small.words[it].is_none());
    let recodings = Recodings::find(small, partners, registers, meter)?;
    recodings.add(whole, &mut partners.clone());
    recodings.add(small, partners);
    let (small, [reference, second]) = (&*small, &small.designs);
    let is_judged = |&(index, state): &(usize, &crate::model::State)| {
        let is_delay = state.name.as_deref().is_some_and(|name| is_added(name) && name.contains("#delayed"));
        let is_stored = small.words[index].is_some_and(|memory| stored.contains(&memory));
        state.next.is_some() && bare.flags[index].is_some() && !is_delay && !is_stored
    };
    let states = reference.states.iter().enumerate().filter(is_judged);
    let all: Vec<Place> =
        states.flat_map(|(at, it)| (0..reference.width(it.node)).map(move |bit| (at, bit))).collect();
    let latches = |bits: &[Place]| -> Vec<Signal> {
        let word = |state: usize| bare.values[reference.states[state].node.index()];
        bits.iter().map(|&(state, bit)| probe.bits(word(state))[bit as usize]).collect()
    };
    let undefined = reference.undefined.iter().copied().collect();
    let (open, mut bits): (Vec<Place>, Vec<Place>) =
        all.iter().partition(|&&it| is_left_open(reference, &undefined, it));

    let cells = open.iter().filter(|(state, _)| small.words[*state].is_some());
    let alone: Vec<Place> =
        bits.iter().chain(cells).copied().filter(|&bit| !partners.get(bit).exists).collect();
    alignment::pair(small, partners, &alone, meter)?;
    // A state that no run has reached is one that synthesis has taken out.
    for &bit in alone.iter().filter(|bit| reference.states[bit.0].init.is_none()) {
        if partners.recoded.contains_key(&bit.0) {
            partners.at(reference, bit).exists = true;
        }
    }
    let is_register = |&(state, _): &Place| small.words[state].is_none();
    let is_nameless = |bit: &Place| partners.get(*bit).fate == Fate::Stays && is_register(bit);
    let nameless: Vec<Place> = bits.iter().chain(&open).copied().filter(is_nameless).collect();
    let flag = |&(state, bit): &Place| {
        let flags = bare.unknowns[reference.states[state].node.index()].filter(|_| !is_stored[state]);
        flags.map_or(Signal::TRUE, |flags| probe.bits(flags)[bit as usize])
    };
    let has_reset = small.environment.has_reset();
    let ages = probe.clear_after(&nameless.iter().map(flag).collect::<Vec<_>>(), meter);
    let mut unset = Vec::new();
    for ((&bit, is_plain), age) in
        nameless.iter().zip(loops::keep_alone(&probe.circuit, &latches(&nameless))).zip(ages)
    {
        let is_late =
            has_reset && !is_plain && (!partners.get(bit).exists || partners.recoded.contains_key(&bit.0));
        partners.settling_steps = partners.settling_steps.max(age.filter(|_| is_late).unwrap_or(0));
        partners.at(reference, bit).fate = if is_plain { Fate::Stays } else { Fate::Guessed };
        partners
            .recoded
            .entry(bit.0)
            .and_modify(|it| it.legal = it.legal.filter(|_| age.is_some() && has_reset));
        unset.extend(age.is_none().then_some(bit));
    }
    // A loop through a bit that the reset sets keeps no `x`, as that bit is guessed.
    for (&bit, _) in unset.iter().zip(loops::keep_alone(&probe.circuit, &latches(&unset))).filter(|it| it.1) {
        partners.at(reference, bit).fate = Fate::Stays;
    }
    let computing =
        (0..small.words.len()).filter(|&it| small.words[it].is_some_and(|memory| computes[memory]));
    computing
        .filter(|&state| bare.flags[state].is_some())
        .for_each(|state| tables::guess(reference, partners, state));
    let can_be_x: Vec<bool> = bare.flags.iter().map(Option::is_some).collect();
    tables::break_loops(whole, &can_be_x, partners)?;
    // What reads a large memory is never known in these runs.
    let memories =
        whole.designs[0].states.iter().map(|it| it.node).filter(|&it| whole.designs[0].sort(it).is_array());
    let reads_memory = reach(&whole.designs[0], memories, |_| false);
    bits.retain(|&(state, _)| !reads_memory[reference.states[state].node.index()]);

    let is_unpaired = |bit: &Place| !partners.get(*bit).exists;
    let is_unset = |&(state, _): &Place| second.states[state].init.is_none();
    let starts_apart = !partners.recoded.is_empty() || partners.all().any(|it| it.absolute);
    partners.wait = has_reset
        && (starts_apart
            || partners.settling_steps > 0
            || bits.iter().any(is_unpaired)
            || spare(second, partners).iter().any(is_unset));
    let judge = Judge { comparison: small, bits, meter };
    let mut survey = judge.demote(partners)?;
    if survey.differ && has_reset && !partners.wait {
        partners.wait = true;
        survey = judge.demote(partners)?;
    }
    if survey.differ {
        // A register that is duplicated or retimed cannot start as all that stands for it does.
        let is_read = read_with_spares(&probe, &bare, small, partners);
        let is_named =
            |bit: &Place| partners.get(*bit).fate == Fate::Named && reference.states[bit.0].init.is_none();
        let named: Vec<Place> = all.iter().copied().filter(is_named).collect();
        let signals = latches(&named);
        let plain = named.iter().zip(&signals).zip(loops::keep_alone(&probe.circuit, &signals));
        let plain = plain.filter(|((_, signal), is_plain)| *is_plain && is_read.contains(&signal.node()));
        if let Some(looser) = judge.loosen(partners, &Vec::from_iter(plain.map(|it| *it.0.0)))? {
            (*partners, survey) = looser;
        }
    }
    assumptions::free_registers(whole, partners);
    Ok(survey.shares)
}

/// The nodes that the reference reads for an output or a register, where the second design reads a spare bit for it.
fn read_with_spares(
    probe: &Probe,
    miter: &Miter,
    comparison: &Comparison,
    partners: &Partners,
) -> FxHashSet<usize> {
    let ([reference, second], circuit) = (&comparison.designs, &probe.circuit);
    // The registers that decode state machines are younger than the miter.
    let theirs = |(state, bit): Place| {
        Some(probe.bits(*miter.against.get(second.states[state].node.index())?)[bit as usize])
    };
    let spare = spare(second, partners).into_iter().filter(|it| !partners.initialised.contains_key(it));
    let reads_spare = circuit.aig.readers(&distinct(spare.filter_map(theirs).map(Signal::node)), true);
    let mut roots: Vec<Signal> = circuit.bads.iter().copied().filter(|bad| reads_spare[bad.node()]).collect();
    let latches = circuit.latch_table();
    let next = |signal: Signal| latches[signal.node()].map(|latch| latch.next);
    for (index, state) in reference.states.iter().enumerate() {
        let Some((bits, ours)) = partners.of(index).zip(probe.watched(miter.values[state.node.index()]))
        else {
            continue;
        };
        let reads = |partner: &Partner| {
            partner.bit.and_then(theirs).and_then(next).is_some_and(|it| reads_spare[it.node()])
        };
        roots.extend(bits.iter().zip(ours).filter(|it| reads(it.0)).filter_map(|it| next(*it.1)));
    }
    circuit.aig.cone(roots).into_iter().collect()
}

impl Judge<'_> {
    /// Takes the right to stay `x` from the bits that are not written with both values.
    fn demote(&self, partners: &mut Partners) -> Result<Survey> {
        let (survey, words) = (self.survey(partners)?, &self.comparison.words);
        let written = survey.seen.iter().filter(|(_, seen)| **seen != [false; 2]);
        let written: FxHashSet<usize> = written.filter_map(|(bit, _)| words[bit.0]).collect();
        let mut has_changed = false;
        for (&bit, &seen) in &survey.seen {
            if !words[bit.0].map_or(seen == [true; 2], |memory| written.contains(&memory)) {
                let partner = partners.at(&self.comparison.designs[0], bit);
                if !partner.exists {
                    (partner.negated, partner.start) = (seen[1], seen[1]);
                }
                (partner.fate, has_changed) = (Fate::Guessed, true);
            }
        }
        if has_changed { self.survey(partners) } else { Ok(survey) }
    }

    /// `partners` in which those of the `named` bits may stay `x` that are written with both values, if random runs
    /// show no difference then.
    fn loosen(&self, partners: &Partners, named: &[Place]) -> Result<Option<(Partners, Survey)>> {
        if named.is_empty() {
            return Ok(None);
        }
        let (mut looser, reference) = (partners.clone(), &self.comparison.designs[0]);
        named.iter().for_each(|&bit| looser.at(reference, bit).fate = Fate::Stays);
        self.demote(&mut looser)?;
        for &bit in named {
            if looser.get(bit).fate != Fate::Stays {
                *looser.at(reference, bit) = partners.get(bit);
            }
        }
        let survey = self.survey(&looser)?;
        Ok((!survey.differ).then_some((looser, survey)))
    }

    fn survey(&self, partners: &Partners) -> Result<Survey> {
        let (miter, reference) = (Miter::new(self.comparison, partners), &self.comparison.designs[0]);
        let words = |&(state, bit): &Place| {
            let node = reference.states[state].node.index();
            Some(((state, bit), [miter.values[node], miter.unknowns[node]?]))
        };
        let bits: Vec<_> =
            self.bits.iter().filter(|&&it| partners.get(it).fate == Fate::Stays).filter_map(words).collect();
        let mut watched: Vec<NodeId> = bits.iter().flat_map(|it| it.1).collect();
        watched.extend(miter.outputs.iter().flat_map(|it| [it.counts, it.unknown]));
        watched.sort_unstable();
        watched.dedup();
        let probe = Probe::new(&miter, watched.into_iter(), self.meter)?;
        let signals: Vec<_> =
            bits.iter().map(|(place, words)| words.map(|it| probe.bits(it)[place.1 as usize])).collect();
        let (mut seen, mut counts, mut differ) =
            (vec![[0; 2]; bits.len()], vec![[0u64; 2]; miter.outputs.len()], false);
        probe.simulate(self.meter, |values, alive| {
            for (seen, signals) in seen.iter_mut().zip(&signals) {
                let [value, unknown] = signals.map(|signal| signal.pattern(values));
                *seen = [seen[0] | !value & !unknown & alive, seen[1] | value & !unknown & alive];
            }
            for ([open, all], output) in counts.iter_mut().zip(&miter.outputs) {
                let lanes = probe.bits(output.counts)[0].pattern(values) & alive;
                for unknown in probe.bits(output.unknown) {
                    *open += u64::from((unknown.pattern(values) & lanes).count_ones());
                    *all += u64::from(lanes.count_ones());
                }
            }
            differ |= probe.circuit.bads.iter().any(|bad| bad.pattern(values) & alive != 0);
        });
        let seen = bits.iter().zip(seen).map(|(bit, seen)| (bit.0, seen.map(|lanes| lanes != 0))).collect();
        let shares = counts.iter().map(|&[open, all]| open as f64 / all.max(1) as f64).collect();
        Ok(Survey { seen, shares, differ })
    }
}
