//! Leads scrambled runs to the values of a state machine that random ones miss, as those behind a long protocol.
//!
//! The paired registers are free at every step, so a stop of the tour is only the machine and the other latches that
//! it depends on. From each stop, a solver finds the steps to new ones. Those steps are taken in both designs.

use super::scrambled::Scrambled;
use crate::base::Meter;
use crate::base::tuning::equiv::{MOST_STATES, STEPS_FROM_A_STOP};
use crate::circuit::{Aig, Finding, Prover, Runs, Signal, reach, words};
use crate::sat::Backend;
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, VecDeque};

/// Some signals, now and at the next step, and the values that they have had.
struct Visited {
    now: Vec<Signal>,
    next: Vec<Signal>,
    values: FxHashSet<Vec<bool>>,
    /// Whether they have one of those now, and whether they have none of them at the next step.
    is_old: Signal,
    leaves: Signal,
}

impl Visited {
    fn new(now: Vec<Signal>, next: Vec<Signal>) -> Self {
        Self { now, next, values: FxHashSet::default(), is_old: Signal::FALSE, leaves: Signal::TRUE }
    }

    fn add(&mut self, aig: &mut Aig, value: Vec<bool>) {
        let constant = words::constant(value.len(), |bit| value[bit as usize]);
        if self.values.insert(value) {
            let [now, next] = [&self.now, &self.next].map(|word| words::eq(aig, word, &constant));
            (self.is_old, self.leaves) = (aig.or(self.is_old, now), aig.and(self.leaves, !next));
        }
    }
}

pub struct Tour<'a, 'b> {
    scrambled: &'b Scrambled,
    runs: &'b mut Runs<'a>,
    /// The graph of the runs, with the questions added.
    aig: Aig,
    /// The states at the end of the random runs, by node.
    start: Vec<u64>,
    meter: &'b Meter,
}

impl<'a, 'b> Tour<'a, 'b> {
    pub fn new(scrambled: &'b Scrambled, runs: &'b mut Runs<'a>, meter: &'b Meter) -> Self {
        runs.evaluate();
        Self { scrambled, aig: runs.circuit.aig.clone(), start: runs.values.clone(), runs, meter }
    }

    /// Shows `visit` the steps to new stops of the machine `bits`, which is `x` where one of `unknowns` is set. It ends
    /// once no step can leave the `values` so far, or at `deadline`.
    pub fn lead(
        &mut self,
        [bits, unknowns]: [&[Signal]; 2],
        values: &[u64],
        deadline: u64,
        visit: &mut dyn FnMut(&[u64]),
    ) {
        let (circuit, meter) = (self.runs.circuit, self.meter);
        let known = unknowns.iter().fold(!0, |known, unknown| known & !unknown.pattern(&self.start));
        let (latches, free) = (circuit.latch_table(), self.scrambled.free_latches());
        let ahead = |aig: &mut Aig, signals: &[Signal]| {
            aig.substitute(signals, |leaf| latches[leaf.node()].map_or(leaf, |latch| latch.next))
        };
        let is_unknown = self.aig.any(unknowns.iter().copied());
        let (next, turns_unknown) = (ahead(&mut self.aig, bits), ahead(&mut self.aig, &[is_unknown])[0]);
        let fixed = |node: usize| latches[node].filter(|_| !free.contains(&node));
        let sources = |node: usize| {
            circuit.aig.operands(node).into_iter().flatten().chain(fixed(node).map(|latch| latch.next))
        };
        let read = reach(bits.iter().chain(unknowns).copied(), sources);
        let read: Vec<Signal> = read.into_iter().filter_map(|node| Some(fixed(node)?.signal)).collect();
        let (mut stops, mut machine) =
            (Visited::new(read.clone(), ahead(&mut self.aig, &read)), Visited::new(bits.to_vec(), next));
        for value in values {
            machine.add(&mut self.aig, (0..bits.len()).map(|bit| value >> bit & 1 == 1).collect());
        }
        let agree = self.scrambled.agree(&mut self.aig);
        let mut prover = Prover::new(Backend::default(), meter);
        let mut ask = |aig: &Aig, goal: Signal, premises: &[Signal]| {
            let premises = [premises, &[agree, !turns_unknown]].concat();
            prover.differ(aig, [goal, Signal::FALSE], &premises, deadline.saturating_sub(meter.work()))
        };

        // By value of the machine: the states to go on from, as the latches that are true. The values take turns.
        let mut waiting: BTreeMap<Vec<bool>, (usize, VecDeque<Vec<Signal>>)> = BTreeMap::new();
        let arrive = |aig: &mut Aig, visited: [&mut Visited; 2], values: &[u64], lane: u32| {
            let holds = |signal: &Signal| signal.pattern(values) >> lane & 1 == 1;
            for visited in visited {
                visited.add(aig, visited.now.iter().map(holds).collect());
            }
            let state = circuit.latches.iter().map(|latch| latch.signal ^ !holds(&latch.signal));
            (bits.iter().map(holds).collect::<Vec<bool>>(), state.collect::<Vec<Signal>>())
        };
        let mut arrivals = Vec::new();
        if known != 0 {
            arrivals.push(arrive(
                &mut self.aig,
                [&mut stops, &mut machine],
                &self.start,
                known.trailing_zeros(),
            ));
        }
        let mut open_at = 0;
        while meter.work() < deadline && machine.values.len() <= MOST_STATES {
            if std::mem::replace(&mut open_at, machine.values.len()) < machine.values.len()
                && !matches!(
                    ask(&self.aig, machine.leaves, &[machine.is_old, !is_unknown]),
                    Finding::Differ(_)
                )
            {
                return;
            }
            arrivals
                .drain(..)
                .for_each(|(value, state)| waiting.entry(value).or_default().1.push_back(state));
            let queues = waiting.values_mut().filter(|queue| !queue.1.is_empty());
            let Some((turns, states)) = queues.min_by_key(|queue| queue.0) else { return };
            let state = states.pop_front().expect("it is not empty");
            *turns += 1;
            let premises: Vec<Signal> =
                state.iter().copied().filter(|it| read.binary_search(&it.positive()).is_ok()).collect();
            for _ in 0..STEPS_FROM_A_STOP {
                let mut answers =
                    [machine.leaves, stops.leaves].into_iter().map(|it| ask(&self.aig, it, &premises));
                let Some(Finding::Differ(leaves)) = answers.find(|it| matches!(it, Finding::Differ(_)))
                else {
                    break;
                };
                self.step(&state, &leaves);
                visit(&self.runs.values);
                arrivals.push(arrive(&mut self.aig, [&mut stops, &mut machine], &self.runs.values, 0));
            }
        }
    }

    /// Takes a step from `state` in which the `leaves` are true, and the other free ones random.
    fn step(&mut self, state: &[Signal], leaves: &[Signal]) {
        state.iter().for_each(|&latch| self.runs.set(latch));
        self.runs.draw_inputs();
        self.scrambled.scramble_but(self.runs, leaves);
        self.runs.advance();
        self.runs.evaluate();
    }
}
