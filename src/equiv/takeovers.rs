//! Tests that what the reference takes from the second design during the reset is a state that it can have.
//!
//! Each bit that gets an `x` takes its partner's value on its own, though two bits with one source are always equal. So
//! for runs of the reset in which that has changed a value, a solver must find a start of the reference alone that ends
//! in the same state. Where there is none, the bits keep their own values.

use super::miter::{self, Miter};
use super::partners::{Partners, Place};
use super::probe::Probe;
use super::{Comparison, REFERENCE};
use crate::base::tuning::equiv::{FOLLOWED_RESETS, GARBAGE_SEARCH, LONGEST_RESET};
use crate::base::{Meter, Result, Rng};
use crate::circuit::cnf::{Mapping, Unroller};
use crate::circuit::{BitTrace, Circuit, Signal};
use crate::model::NodeId;
use crate::sat::{Answer, Backend, Lit};
use std::collections::BTreeSet;

/// Lets the bits insist whose values cannot be taken. Gives the states in which others have changed.
pub fn restrict(comparison: &Comparison, partners: &mut Partners, meter: &Meter) -> Result<BTreeSet<usize>> {
    loop {
        let miter = Miter::new(comparison, partners);
        if !comparison.environment.has_reset() || miter.taken.iter().all(Option::is_none) {
            return Ok(BTreeSet::new());
        }
        let Findings { changed, blamed } = Resets::new(comparison, miter, meter)?.test(meter);
        if blamed.is_empty() {
            return Ok(changed.iter().map(|bit| bit.0).collect());
        }
        let reference = &comparison.designs[0];
        for state in blamed {
            let bits = 0..reference.width(reference.states[state].node);
            bits.for_each(|bit| partners.at(reference, (state, bit)).insists = true);
        }
    }
}

#[derive(Default)]
struct Findings {
    /// The bits that have changed in some run, and the states that the reference cannot have so.
    changed: BTreeSet<Place>,
    blamed: BTreeSet<usize>,
}

/// The miter, beside a copy of the reference that starts where it likes.
struct Resets {
    probe: Probe,
    /// What both read.
    inputs: Vec<Signal>,
    /// By bit of a state: whether taking its partner's value changes it in this step.
    changes: Vec<(Place, Signal)>,
    /// Each bit's state, with its value in the miter, whether that is `x`, and its value in the copy.
    bits: Vec<(usize, [Signal; 3])>,
}

/// A run of the miter's reset.
#[derive(Default)]
struct Run {
    changed: BTreeSet<Place>,
    /// What the copy must read, each with its step.
    inputs: Vec<(usize, Signal)>,
    /// The step after the reset, and what the copy must have then.
    end: usize,
    state: Vec<(usize, Signal)>,
}

impl Resets {
    fn new(comparison: &Comparison, miter: Miter, meter: &Meter) -> Result<Self> {
        let (design, signals) = (&comparison.designs[0], &comparison.environment.signals);
        let Miter { mut model, values, unknowns, taken, settling, .. } = miter;
        let (given, own) =
            (miter::ports(&mut model, comparison, 0), miter::add_states(&mut model, design, REFERENCE));
        miter::copy(&mut model, design, REFERENCE, &given, [&own, &own]);
        let states = design.states.iter().enumerate().filter(|it| it.1.next.is_some());
        let words = states.map(|(index, state)| {
            let (node, none) = (state.node.index(), model.constant(design.width(state.node), 0u8));
            (index, [values[node], unknowns[node].unwrap_or(none), own[index]])
        });
        let words: Vec<(usize, [NodeId; 3])> = words.collect();
        let watched = words.iter().flat_map(|it| it.1).chain(taken.iter().flatten().chain(signals).copied());
        let probe = Probe::of(model, settling, watched, meter)?;
        let (mut changes, mut bits) = (Vec::new(), Vec::new());
        for (state, words) in words {
            let [values, unknowns, own] = words.map(|word| probe.bits(word));
            bits.extend((0..own.len()).map(|at| (state, [values[at], unknowns[at], own[at]])));
            let taken = taken[state].iter().flat_map(|&word| probe.bits(word));
            changes.extend(taken.zip(0..).map(|(&signal, bit)| ((state, bit), signal)));
        }
        let inputs = signals.iter().flat_map(|&word| probe.bits(word)).copied().collect();
        Ok(Self { probe, inputs, changes, bits })
    }

    fn test(&self, meter: &Meter) -> Findings {
        let Circuit { latches, inputs, .. } = &self.probe.circuit;
        let mapping = Mapping::of(&self.probe.circuit, true, meter);
        let unroller =
            || Unroller::new(&self.probe.circuit, &mapping, true, Backend::Builtin.short(meter), meter);
        let (mut follower, mut finder, mut findings) = (unroller(), unroller(), Findings::default());
        let (mut rng, deadline) = (Rng::new(0), meter.work() + GARBAGE_SEARCH);
        for _ in (0..FOLLOWED_RESETS).take_while(|_| meter.work() < deadline) {
            let start = latches.iter().map(|latch| latch.init.unwrap_or(rng.word() & 1 == 1)).collect();
            let steps = (0..=LONGEST_RESET).map(|_| inputs.iter().map(|_| rng.word() & 1 == 1).collect());
            meter.tick((2 * LONGEST_RESET * inputs.len()) as u64);
            findings.follow(&mut follower, self.play(&BitTrace { start, inputs: steps.collect() }, meter));
        }
        // Some changes need rare values, which a solver finds.
        let deadline = meter.work() + GARBAGE_SEARCH;
        let ends = |&step: &usize| {
            finder.constrain(step);
            let is_over = finder.lit(step, !self.probe.settling);
            finder.solver().query(&[is_over], &[], GARBAGE_SEARCH) == Answer::Sat
        };
        let Some(end) = (0..LONGEST_RESET).find(ends) else { return findings };
        while let Some(left) = deadline.checked_sub(meter.work()) {
            let unseen = self.changes.iter().filter(|it| !findings.changed.contains(&it.0));
            let places = unseen.flat_map(|it| (0..end).map(|step| (step, it.1))).chain([(0, Signal::FALSE)]);
            let any: Vec<Lit> = places.map(|(step, signal)| finder.lit(step, signal)).collect();
            let is_over = finder.lit(end, !self.probe.settling);
            if finder.solver().query(&[is_over], &any, left) != Answer::Sat {
                break;
            }
            findings.follow(&mut follower, self.play(&finder.trace(end + 1), meter));
        }
        findings
    }

    /// Nothing changes in a run that breaks an assumption.
    fn play(&self, trace: &BitTrace, meter: &Meter) -> Run {
        let (circuit, mut run) = (&self.probe.circuit, Run::default());
        circuit.play(trace, |values| {
            meter.tick(circuit.aig.size() as u64);
            let holds = |signal: Signal| signal.pattern(values) & 1 == 1;
            if !circuit.constraints.iter().all(|&it| holds(it)) {
                run.changed.clear();
                return false;
            }
            run.inputs.extend(self.inputs.iter().map(|&it| (run.end, it ^ !holds(it))));
            if holds(self.probe.settling) && run.end + 1 < trace.inputs.len() {
                run.changed.extend(self.changes.iter().filter(|it| holds(it.1)).map(|it| it.0));
                run.end += 1;
                return true;
            }
            let known = self.bits.iter().filter(|(_, [_, unknown, _])| !holds(*unknown));
            run.state = known.map(|&(state, [value, _, own])| (state, own ^ !holds(value))).collect();
            false
        });
        run
    }
}

impl Findings {
    /// Asks `solver` for a start from which the copy follows `run`.
    fn follow(&mut self, solver: &mut Unroller, run: Run) {
        let changed: BTreeSet<usize> = run.changed.iter().map(|bit| bit.0).collect();
        self.changed.extend(run.changed);
        if changed.is_empty() {
            return;
        }
        let mut assumptions: Vec<Lit> = run.inputs.iter().map(|&(step, it)| solver.lit(step, it)).collect();
        let state: Vec<(usize, Lit)> = run.state.iter().map(|it| (it.0, solver.lit(run.end, it.1))).collect();
        assumptions.extend(state.iter().map(|it| it.1));
        let answer = solver.solver().query(&assumptions, &[], GARBAGE_SEARCH);
        let is_needed = |it: &&(usize, Lit)| answer == Answer::Unsat && solver.solver().failed(it.1);
        let core: BTreeSet<usize> = state.iter().filter(is_needed).map(|it| it.0).collect();
        match answer {
            Answer::Sat => {}
            _ if core.is_disjoint(&changed) => self.blamed.extend(changed),
            _ => self.blamed.extend(&core & &changed),
        }
    }
}
