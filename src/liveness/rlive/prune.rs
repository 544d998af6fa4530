//! Latches that are constant from step 1 on in every fair run, and the smaller circuit that this leaves.
//!
//! Monitors are full of them: a bit that says that the run has begun, that the request has been answered, or
//! that a rule has been broken. Many a monitor is switched off by one, and then drops out whole.

use super::system::{Clauses, System};
use crate::base::tuning::liveness::prune::*;
use crate::circuit::{BitTrace, Circuit, Copier, Latch, Signal};
use crate::sat::Answer;

/// A latch, by its position, and the value that it has from step 1 on.
#[derive(Clone, Copy, Debug)]
pub struct Settled {
    pub latch: usize,
    pub value: bool,
    /// The other value would stay for ever, and starve this recurring signal. `None` if its next value is constant.
    pub starves: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Pruning {
    pub settled: Vec<Settled>,
    /// The one of them that tells step 0 from the others, if any is used so.
    begun: Option<Settled>,
    /// Latches that load an input, for which one value allows all that the other does. The search takes that
    /// value, and a proof does not mention them, so it holds for both.
    pinned: Vec<Settled>,
}

impl Settled {
    pub fn literal(&self, circuit: &Circuit) -> Signal {
        circuit.latches[self.latch].signal ^ !self.value
    }

    fn next(&self, circuit: &Circuit) -> Signal {
        circuit.latches[self.latch].next ^ !self.value
    }
}

impl Pruning {
    pub fn of(system: &System) -> Self {
        let (circuit, settled) = (&system.circuit, settled_latches(system));
        let begun = settled.iter().copied().find(|it| circuit.latches[it.latch].init == Some(!it.value));
        let choices = [begun, None].map(|begun| {
            let mut pruning = Self { settled: settled.clone(), begun, pinned: Vec::new() };
            pruning.pinned =
                pruning.find_pinned(System::new(pruning.apply(circuit), system.settings, system.meter));
            (pruning.apply(circuit).aig.size(), pruning)
        });
        let [with, without] = choices;
        if with.0 < without.0 { with.1 } else { without.1 }
    }

    /// The circuit with the settled latches as constants. It has the same latches and inputs in the same order,
    /// and a latch that nothing reads any more keeps its first value.
    pub fn apply(&self, circuit: &Circuit) -> Circuit {
        let mut folded = circuit.clone();
        let mut constants = [Copier::default(), Copier::default()];
        for leaf in circuit.inputs.iter().copied().chain(circuit.latches.iter().map(|latch| latch.signal)) {
            constants.iter_mut().for_each(|copier| copier.set(leaf, leaf));
        }
        let [at_first, later] = &mut constants;
        for latch in &circuit.latches {
            latch.init.inspect(|&init| at_first.set(latch.signal, Signal::constant(init)));
        }
        for settled in self.settled.iter().chain(&self.pinned).filter(|it| self.may_fold(it, circuit)) {
            later.set(settled.literal(circuit), Signal::TRUE);
        }
        for pinned in &self.pinned {
            constants.iter_mut().for_each(|copier| copier.set(pinned.next(circuit), Signal::TRUE));
        }
        folded.constraints.extend(self.settled.iter().map(|settled| settled.next(circuit)));
        let Circuit { aig, latches, bads, constraints, .. } = &mut folded;
        let roots = || latches.iter().map(|latch| &latch.next).chain(&*bads).chain(&*constraints).copied();
        constants.iter_mut().for_each(|copier| copier.extend(&circuit.aig, aig, roots()));
        let has_begun = self.begun.map_or(Signal::TRUE, |begun| begun.literal(circuit));
        for root in latches.iter_mut().map(|latch| &mut latch.next).chain(bads) {
            *root = aig.mux(has_begun, constants[1].image(*root), constants[0].image(*root));
        }
        // Taken apart, those that read no input can be met a step ahead by random runs.
        for whole in std::mem::take(constraints) {
            constraints.push(aig.or(has_begun, constants[0].image(whole)));
            let parts = aig.conjuncts(constants[1].image(whole));
            constraints.extend(parts.into_iter().map(|part| aig.or(!has_begun, part)));
        }
        self.begun.inspect(|begun| folded.latches[begun.latch].next = Signal::constant(begun.value));
        compact(&folded)
    }

    fn may_fold(&self, settled: &Settled, circuit: &Circuit) -> bool {
        self.begun.is_some() || circuit.latches[settled.latch].init == Some(settled.value)
    }

    /// What [`Self::apply`] rests on. It is inductive where each step keeps the settled latches.
    pub fn invariant(&self, circuit: &Circuit) -> Clauses {
        let has_begun = self.begun.map_or(Signal::TRUE, |begun| begun.literal(circuit));
        let initial =
            circuit.latches.iter().filter_map(|latch| Some(vec![has_begun, latch.signal ^ !latch.init?]));
        let settled = self.settled.iter().filter(|it| self.may_fold(it, circuit));
        initial.chain(settled.map(|settled| vec![!has_begun, settled.literal(circuit)])).collect()
    }

    /// Makes a run of the smaller circuit one of `circuit`.
    pub fn restore(&self, circuit: &Circuit, trace: &mut BitTrace) {
        for literal in self.pinned.iter().map(|pinned| pinned.next(circuit)) {
            if let Some(input) = circuit.inputs.iter().position(|&input| input == literal.positive()) {
                trace.inputs.iter_mut().for_each(|step| step[input] = !literal.is_negated());
            }
        }
    }

    /// `system` has the circuit with the settled latches as constants.
    fn find_pinned(&self, mut system: System) -> Vec<Settled> {
        let (circuit, deadline) = (system.circuit.clone(), system.meter.work() + BUDGET);
        let has_begun = self.begun.map_or(Signal::TRUE, |begun| begun.literal(&circuit));
        let mut solver = system.solver(&[]);
        let mut is_impossible = |system: &System, signals: &[Signal]| {
            system.meter.work() < deadline
                && solver.query(&system.mapping, signals, &[], QUERY_BUDGET) == Answer::Unsat
        };
        let loaders = (0..circuit.latches.len())
            .filter(|&latch| circuit.inputs.binary_search(&circuit.latches[latch].next.positive()).is_ok());
        let mut pinned: Vec<Settled> = Vec::new();
        for candidate in
            loaders.flat_map(|latch| [true, false].map(|value| Settled { latch, value, starves: None }))
        {
            let (literal, input) = (candidate.literal(&circuit), candidate.next(&circuit));
            if self.may_fold(&candidate, &circuit)
                && !self.settled.iter().chain(&pinned).any(|other| other.latch == candidate.latch)
                && is_impossible(&system, &[has_begun, literal, !input])
            {
                let raised = system.circuit.aig.or(literal, has_begun);
                let loses = loses_by(
                    &mut system.circuit,
                    candidate.latch,
                    [(literal, raised), (input, Signal::TRUE)],
                );
                system.meter.tick(100 * system.circuit.aig.size() as u64);
                system.map(&[loses]);
                pinned.extend(is_impossible(&system, &[loses]).then_some(candidate));
            }
        }
        pinned
    }
}

fn settled_latches(system: &System) -> Vec<Settled> {
    let (circuit, mapping, deadline) = (&system.circuit, &system.mapping, system.meter.work() + BUDGET);
    let mut solver = system.solver(&[]);
    let mut open: Vec<usize> = (0..circuit.latches.len()).rev().collect();
    let mut settled = Vec::new();
    loop {
        let before = open.len();
        open.retain(|&latch| {
            let mut is_impossible = |signals: &[Signal]| {
                system.meter.work() < deadline
                    && solver.query(mapping, signals, &[], QUERY_BUDGET) == Answer::Unsat
            };
            let found = [true, false].into_iter().find_map(|value| {
                let candidate = Settled { latch, value, starves: None };
                let (literal, next) = (candidate.literal(circuit), candidate.next(circuit));
                if next == Signal::TRUE {
                    return Some(candidate);
                }
                is_impossible(&[!literal, next]).then_some(())?;
                let starved =
                    circuit.bads.iter().position(|&recurring| is_impossible(&[!literal, recurring]))?;
                Some(Settled { starves: Some(starved), ..candidate })
            });
            for signal in found.iter().flat_map(|it| [it.literal(circuit), it.next(circuit)]) {
                solver.add_clause(mapping, &[signal]);
            }
            settled.extend(found);
            found.is_none()
        });
        if open.len() == before {
            return settled;
        }
    }
}

/// The signal that `changes` to two leaves break a constraint, take away a recurring signal, or change the next
/// value of another latch than the one at `position`.
fn loses_by(circuit: &mut Circuit, position: usize, changes: [(Signal, Signal); 2]) -> Signal {
    let Circuit { aig, latches, bads, constraints, .. } = circuit;
    let others =
        latches.iter().enumerate().filter(|(other, _)| *other != position).map(|(_, latch)| latch.next);
    let roots: Vec<Signal> =
        others.flat_map(|next| [next, !next]).chain(bads.iter().chain(&*constraints).copied()).collect();
    let change = |leaf: Signal| {
        changes
            .iter()
            .find(|(old, _)| old.positive() == leaf)
            .map_or(leaf, |&(old, new)| new ^ old.is_negated())
    };
    let changed = aig.substitute(&roots, change);
    let lost: Vec<Signal> = roots.into_iter().zip(changed).map(|(old, new)| aig.and(old, !new)).collect();
    aig.any(lost)
}

/// `circuit` with all its leaves, and only the gates that its bad signals and constraints depend on.
fn compact(circuit: &Circuit) -> Circuit {
    let roots = || circuit.bads.iter().chain(&circuit.constraints).copied();
    let is_live = circuit.influence(roots(), |node| node);
    let mut small = Circuit::default();
    let mut copier: Copier = circuit.inputs.iter().map(|&input| (input, small.add_input())).collect();
    circuit.latches.iter().for_each(|latch| copier.set(latch.signal, small.add_latch(latch.init)));
    let live = || circuit.latches.iter().enumerate().filter(|(_, latch)| is_live[latch.signal.node()]);
    copier.extend(&circuit.aig, &mut small.aig, roots().chain(live().map(|(_, latch)| latch.next)));
    live().for_each(|(position, &Latch { next, .. })| small.latches[position].next = copier.image(next));
    small.bads = circuit.bads.iter().map(|&bad| copier.image(bad)).collect();
    small.constraints = circuit.constraints.iter().map(|&constraint| copier.image(constraint)).collect();
    small.constraints.retain(|&constraint| constraint != Signal::TRUE);
    small
}
