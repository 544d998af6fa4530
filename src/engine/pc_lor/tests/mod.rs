//! PC_LoR against enumeration, and the paper's claims and misprints as tests.

mod enumeration;
mod paper;

use super::*;
use crate::base::{Meter, Rng};
use crate::circuit::cnf::Mapping;
use crate::circuit::{BitTrace, Circuit};
use crate::cuts::tests::Sketch;
use crate::engine::{Exchange, Problem, Settings};
use std::collections::BTreeSet;

/// States as numbers, with a bit for each latch.
type States = BTreeSet<u32>;

/// Runs `job` on the design, with a config of these entries.
fn with_context<T>(sketch: &Sketch, entries: &[&str], job: impl FnOnce(Context<'_>) -> T) -> T {
    let (circuit, meter) = (&sketch.circuit, &Meter::default());
    let mut mapping = Mapping::new(false);
    let roots = circuit.latches.iter().map(|latch| latch.next);
    mapping.extend(
        &circuit.aig,
        roots.chain(circuit.bads.iter().chain(&circuit.constraints).copied()),
        meter,
    );
    let boundaries = &sketch.plan(entries).unwrap().boundaries;
    let settings = &Settings::default();
    let problem = Problem { boundaries, ..Problem::plain(circuit, &mapping, settings) };
    job(Context { problem, exchange: &Exchange::new(0, problem.circuit.bads.len()), meter, report: &|_| {} })
}

/// Two instances of random logic, with some unknown initial values, and at times a constraint and a cut.
fn random_system(seed: u64) -> (Sketch, &'static [&'static str]) {
    let rng = &mut Rng::new(seed);
    let mut sketch = Sketch::default();
    let count = if seed.is_multiple_of(10) { 7 + rng.below(4) } else { 2 + rng.below(5) };
    let registers: Vec<Signal> =
        (0..count).map(|i| sketch.register(&format!("{}.r{i}", ["a", "b"][i % 2]))).collect();
    let mut signals = [&registers[..], &[sketch.input("x"), sketch.input("y")]].concat();
    let pick = |signals: &[Signal], rng: &mut Rng| signals[rng.below(signals.len())] ^ rng.flip();
    for _ in 0..2 * count {
        let [a, b] = [(); 2].map(|()| pick(&signals, rng));
        signals.push(if rng.below(4) == 0 {
            sketch.circuit.aig.xor(a, b)
        } else {
            sketch.circuit.aig.and(a, b)
        });
    }
    for latch in &mut sketch.circuit.latches {
        (latch.next, latch.init) = (pick(&signals, rng), (rng.below(8) > 0).then(|| rng.flip()));
    }
    let away = sketch.circuit.latches[0].signal ^ (sketch.circuit.latches[0].init == Some(true));
    let bad = [away, pick(&registers, rng), pick(&registers, rng), pick(&signals, rng)];
    let bad = sketch.circuit.aig.all(bad);
    sketch.bad("p", bad);
    if rng.below(3) == 0 {
        let constraint = sketch.circuit.aig.or(pick(&signals, rng), pick(&signals, rng));
        sketch.circuit.constraints.push(constraint);
    }
    (sketch, if rng.flip() { &["between: [a, b]"] } else { &[] })
}

/// From a state and inputs that meet the constraints: the next state, and whether the property fails.
fn simulate(circuit: &Circuit, state: u32, inputs: u32) -> Option<(u32, bool)> {
    let mut values = vec![0; circuit.aig.size()];
    circuit
        .latches
        .iter()
        .zip(0..)
        .for_each(|(latch, bit)| values[latch.signal.node()] = u64::from(state >> bit & 1));
    circuit
        .inputs
        .iter()
        .zip(0..)
        .for_each(|(input, bit)| values[input.node()] = u64::from(inputs >> bit & 1));
    circuit.aig.simulate(&mut values);
    let holds = |signal: Signal| signal.pattern(&values) & 1 == 1;
    let next = number(circuit.latches.iter().map(|latch| holds(latch.next)));
    circuit.constraints.iter().all(|&constraint| holds(constraint)).then(|| (next, holds(circuit.bads[0])))
}

fn number(bits: impl IntoIterator<Item = bool>) -> u32 {
    bits.into_iter().zip(0..).map(|(bit, place)| u32::from(bit) << place).sum()
}

fn moves(circuit: &Circuit, state: u32) -> impl Iterator<Item = (u32, bool)> {
    (0..1 << circuit.inputs.len()).filter_map(move |inputs| simulate(circuit, state, inputs))
}

fn has_bad(circuit: &Circuit, states: &States) -> bool {
    states.iter().any(|&state| moves(circuit, state).any(|(_, is_bad)| is_bad))
}

/// The image under T, stutter steps included.
fn image(circuit: &Circuit, states: &States) -> States {
    states.iter().flat_map(|&state| moves(circuit, state).map(|(next, _)| next).chain([state])).collect()
}

fn replays(circuit: &Circuit, trace: &BitTrace) -> bool {
    let is_initial =
        circuit.latches.iter().zip(&trace.start).all(|(latch, &value)| latch.init != Some(!value));
    let start = (number(trace.start.clone()), false);
    let end = trace
        .inputs
        .iter()
        .try_fold(start, |(state, _), inputs| simulate(circuit, state, number(inputs.clone())));
    is_initial && end.is_some_and(|(_, is_bad)| is_bad)
}

impl PcLor<'_> {
    fn cube_of(&self, state: u32) -> State {
        self.transition
            .next
            .lits
            .iter()
            .zip(0..)
            .map(|(&(latch, _), bit)| latch ^ (state >> bit & 1 == 0))
            .collect()
    }

    /// The states of H_level.
    fn states(&self, level: usize) -> States {
        let is_inside = |state: &u32| {
            let values = self.cube_of(*state);
            let is_in = |cube: &[Signal]| cube.iter().all(|value| values.contains(value));
            match level {
                0 => is_in(&self.transition.initial),
                _ => !self.frames.formula(level).any(|lemma| is_in(lemma.cube())),
            }
        };
        (0..1 << self.transition.next.lits.len()).filter(is_inside).collect()
    }

    /// The image under step k's T^rlx, by a solver of its own.
    fn relaxed_image(&self, k: usize, states: &States) -> States {
        let Transition { vars, clauses, present, next, .. } = &self.transition;
        let mut sat = crate::sat::Backend::Cadical.short(self.context.meter);
        (0..*vars).for_each(|_| _ = sat.new_var());
        self.steps[k - 1].kept.iter().for_each(|&clause| sat.add_clause(&clauses[clause]));
        // Tautologies give every variable of the next state a value.
        next.lits.iter().for_each(|&(_, lit)| sat.add_clause(&[lit, !lit]));
        let mut image = States::new();
        for &state in states {
            while sat.solve(&present.cube(&self.cube_of(state))) {
                let reached = number(next.lits.iter().map(|&(_, lit)| sat.value(lit) == Some(true)));
                sat.add_clause(&next.excluding(&self.cube_of(reached)));
                image.insert(reached);
            }
        }
        image
    }

    /// One round of Figure 2, up to FinTouch. Gives the relaxed trace of a failure.
    fn round(&mut self) -> Option<Vec<State>> {
        self.open_frame();
        let j = self.frames.top();
        self.educated_guess(j);
        self.rem_bad_st(j).or_else(|| {
            self.fin_rlx(j);
            self.third_co_cond(j);
            None
        })
    }
}
