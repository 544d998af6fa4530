//! Tests that what the reference takes from the second design for an `x` makes a run that it can have.
//!
//! Each bit that gets an `x` takes its partner's value on its own, though two bits with one source are always equal. So
//! for short runs in which that has changed a value, a solver must find a start of the reference alone that leads
//! through the same states. Where there is none, the bits keep their own values.

use super::miter::{self, Miter};
use super::partners::{Partners, Place};
use super::probe::Probe;
use super::{Comparison, REFERENCE};
use crate::base::tuning::equiv::{FOLLOWED_RUNS, FOLLOWED_STEPS, GARBAGE_SEARCH, LONGEST_RESET};
use crate::base::{Meter, Result, Rng};
use crate::circuit::cnf::{Mapping, Unroller};
use crate::circuit::{BitTrace, Circuit, Signal};
use crate::model::{Model, NodeId, Op};
use crate::sat::{Answer, Backend, Lit};
use std::collections::BTreeSet;

/// Lets the states insist whose values cannot be taken. Gives the others that take a value in a run which that changes.
pub fn restrict(comparison: &Comparison, partners: &mut Partners, meter: &Meter) -> Result<BTreeSet<usize>> {
    loop {
        let miter = Miter::new(comparison, partners);
        if miter.changed.iter().all(Option::is_none) {
            return Ok(BTreeSet::new());
        }
        let Findings { taken, blamed, .. } = Follower::new(comparison, partners, miter, meter)?.test(meter);
        let follows = |state: &usize| {
            partners.wires.contains_key(state)
                || partners.of(*state).is_some_and(|it| it.iter().any(|bit| !bit.insists))
        };
        let blamed: Vec<usize> = blamed.into_iter().filter(follows).collect();
        if blamed.is_empty() {
            return Ok(taken);
        }
        let reference = &comparison.designs[0];
        for state in blamed {
            let bits = 0..reference.width(reference.states[state].node);
            bits.for_each(|bit| partners.at(reference, (state, bit)).insists = true);
            partners.wires.remove(&state);
        }
    }
}

/// The miter, beside a copy of the reference that starts where it likes.
struct Follower {
    probe: Probe,
    /// What both read.
    inputs: Vec<Signal>,
    /// The bits of [`Miter::changed`] and [`Miter::taken`].
    changed: Vec<(Place, Signal)>,
    taken: Vec<(Place, Signal)>,
    /// Each bit's state, with its value in the miter, whether that is `x`, and its value in the copy.
    bits: Vec<(usize, [Signal; 3])>,
}

/// A run of the miter, up to a few steps after its reset.
#[derive(Default)]
struct Run {
    changed: BTreeSet<Place>,
    taken: BTreeSet<usize>,
    /// What the copy must read, each with its step.
    inputs: Vec<(usize, Signal)>,
    /// What it must have after the reset, each with its state and its step.
    states: Vec<(usize, usize, Signal)>,
}

/// The sums of those over the runs with a change, and the states that the reference cannot have so.
#[derive(Default)]
struct Findings {
    changed: BTreeSet<Place>,
    taken: BTreeSet<usize>,
    blamed: BTreeSet<usize>,
}

/// By node: whether it reads a register that can be `x`, and that the second design has in another code or not at all.
/// That one may start in a code which stands for no value.
fn reads_lost_code(design: &Model, unknowns: &[Option<NodeId>], partners: &Partners) -> Vec<bool> {
    let mut reads = vec![false; design.nodes.len()];
    for node in design.ids().filter(|node| unknowns[node.index()].is_some()) {
        reads[node.index()] = match *design.op(node) {
            Op::State(state) => {
                let is_alone = |bit| !partners.get((state as usize, bit)).exists;
                partners.recoded.contains_key(&(state as usize)) || (0..design.width(node)).all(is_alone)
            }
            ref op => op.operands().any(|it| reads[it.index()]),
        };
    }
    reads
}

impl Follower {
    fn new(comparison: &Comparison, partners: &Partners, miter: Miter, meter: &Meter) -> Result<Self> {
        let (design, signals) = (&comparison.designs[0], &comparison.environment.signals);
        let Miter { mut model, values, unknowns, changed, taken, settling, .. } = miter;
        let given = miter::ports(&mut model, comparison, 0);
        let own = miter::add_states(&mut model, design, REFERENCE);
        miter::copy(&mut model, design, REFERENCE, &given, [&own, &own]);
        let is_exempt = reads_lost_code(design, &unknowns, partners);
        let states = design
            .states
            .iter()
            .enumerate()
            .filter(|it| it.1.next.is_some_and(|next| !is_exempt[next.index()]));
        let words = states.map(|(index, state)| {
            let (node, none) = (state.node.index(), model.constant(design.width(state.node), 0u8));
            (index, [values[node], unknowns[node].unwrap_or(none), own[index]])
        });
        let words: Vec<(usize, [NodeId; 3])> = words.collect();
        let others = changed.iter().chain(&taken).flatten().chain(signals).copied();
        let probe = Probe::of(model, settling, words.iter().flat_map(|it| it.1).chain(others), meter)?;
        let bits = words.iter().flat_map(|&(state, words)| {
            let [values, unknowns, own] = words.map(|word| probe.bits(word));
            (0..own.len()).map(move |at| (state, [values[at], unknowns[at], own[at]]))
        });
        let [changed, taken] = [changed, taken].map(|words| {
            let words =
                words.iter().enumerate().filter_map(|(state, word)| Some((state, probe.bits((*word)?))));
            words
                .flat_map(|(state, bits)| bits.iter().zip(0..).map(move |(&it, bit)| ((state, bit), it)))
                .collect()
        });
        let bits: Vec<(usize, [Signal; 3])> = bits.collect();
        let inputs = signals.iter().flat_map(|&it| probe.bits(it)).copied().collect();
        Ok(Self { probe, inputs, changed, taken, bits })
    }

    fn test(&self, meter: &Meter) -> Findings {
        let circuit @ Circuit { latches, inputs, .. } = &self.probe.circuit;
        let mapping = Mapping::of(circuit, true, meter);
        let unroller = || Unroller::new(circuit, &mapping, true, Backend::Builtin.short(meter), meter);
        let (mut copy, mut finder, mut findings) = (unroller(), unroller(), Findings::default());
        let ends = |&step: &usize| {
            finder.constrain(step);
            let is_over = finder.lit(step, !self.probe.settling);
            finder.solver().query(&[is_over], &[], GARBAGE_SEARCH) == Answer::Sat
        };
        let Some(end) = (0..LONGEST_RESET).find(ends) else {
            findings.blamed.extend(self.changed.iter().filter(|it| it.1 != Signal::FALSE).map(|it| it.0.0));
            return findings;
        };
        let (mut rng, deadline, steps) = (Rng::new(0), meter.work() + GARBAGE_SEARCH, end + FOLLOWED_STEPS);
        for _ in (0..FOLLOWED_RUNS).take_while(|_| meter.work() < deadline) {
            let start = latches.iter().map(|latch| latch.init.unwrap_or(rng.word() & 1 == 1)).collect();
            // Independent clocks tick at half the steps.
            let inputs = (0..end + steps).map(|_| inputs.iter().map(|_| rng.word() & 1 == 1).collect());
            findings.follow(&mut copy, self.play(&BitTrace { start, inputs: inputs.collect() }, meter));
        }
        // Some changes need rare values, which a solver finds.
        let deadline = meter.work() + GARBAGE_SEARCH;
        (end..steps).for_each(|step| finder.constrain(step));
        while let Some(left) = deadline.checked_sub(meter.work()) {
            let unseen = self.changed.iter().filter(|it| !findings.changed.contains(&it.0));
            let places =
                unseen.flat_map(|it| (0..steps).map(|step| (step, it.1))).chain([(0, Signal::FALSE)]);
            let any: Vec<Lit> = places.map(|(step, signal)| finder.lit(step, signal)).collect();
            let is_over = finder.lit(end, !self.probe.settling);
            if finder.solver().query(&[is_over], &any, left) != Answer::Sat {
                break;
            }
            findings.follow(&mut copy, self.play(&finder.trace(steps), meter));
        }
        findings
    }

    /// Plays `trace` for as long as it keeps the assumptions.
    fn play(&self, trace: &BitTrace, meter: &Meter) -> Run {
        let (circuit, mut run, mut step) = (&self.probe.circuit, Run::default(), 0);
        circuit.play(trace, |values| {
            meter.tick(3 * circuit.aig.size() as u64);
            let holds = |signal: Signal| signal.pattern(values) & 1 == 1;
            if !circuit.constraints.iter().all(|&it| holds(it)) {
                return false;
            }
            run.inputs.extend(self.inputs.iter().map(|&it| (step, it ^ !holds(it))));
            run.changed.extend(self.changed.iter().filter(|it| holds(it.1)).map(|it| it.0));
            run.taken.extend(self.taken.iter().filter(|it| holds(it.1)).map(|it| it.0.0));
            if !holds(self.probe.settling) {
                let known = self.bits.iter().filter(|(_, [_, unknown, _])| !holds(*unknown));
                run.states.extend(known.map(|&(state, [value, _, own])| (state, step, own ^ !holds(value))));
            }
            step += 1;
            true
        });
        run
    }
}

impl Findings {
    /// Asks for a start from which the `copy` follows `run`.
    fn follow(&mut self, copy: &mut Unroller, run: Run) {
        let changed: BTreeSet<usize> = run.changed.iter().map(|bit| bit.0).collect();
        if changed.is_empty() {
            return;
        }
        self.changed.extend(run.changed);
        self.taken.extend(run.taken);
        let mut assumptions: Vec<Lit> = run.inputs.iter().map(|&(step, it)| copy.lit(step, it)).collect();
        let states: Vec<(usize, Lit)> = run.states.iter().map(|it| (it.0, copy.lit(it.1, it.2))).collect();
        assumptions.extend(states.iter().map(|it| it.1));
        if copy.solver().query(&assumptions, &[], GARBAGE_SEARCH) == Answer::Unsat {
            let core: BTreeSet<usize> =
                states.iter().filter(|it| copy.solver().failed(it.1)).map(|it| it.0).collect();
            self.blamed.extend(if core.is_disjoint(&changed) { changed } else { &core & &changed });
        }
    }
}
