//! One leg of the search: a run to a step in which a goal holds, or the invariant that there is none.

use super::explore::Explorer;
use super::system::{Clauses, System};
use crate::base::tuning::liveness::leg::*;
use crate::circuit::{BitTrace, Circuit, Signal};
use crate::engine::{
    Blocking, Context, Exchange, FOREVER, Ic3, Lemma, Obligations, Origin, Problem, Style, Technique,
};
use crate::sat::{Answer, UNLIMITED};

const STYLE: Style = Style { assume_properties: false, look_ahead: false, localise: false };

/// The lemmas of a leg's frames, from the first. They stay true while the leg's steps only get fewer.
pub type Frames = Vec<Vec<Lemma>>;

pub enum Reach {
    Run(BitTrace),
    Never(Clauses),
}

/// Looks for a run from `start`, or else from an initial state, in which `required` hold throughout and `goal`
/// at the end. It goes on from `frames`, and leaves there what it has learnt.
pub fn reach(
    system: &System,
    start: Option<&[bool]>,
    required: &[Signal],
    goal: Signal,
    frames: &mut Frames,
) -> Reach {
    let (mapping, settings, meter) = (&system.mapping, system.settings, system.meter);
    let mut circuit = Circuit { bads: vec![goal], ..system.circuit.clone() };
    circuit.constraints.extend(required);
    circuit
        .latches
        .iter_mut()
        .zip(start.unwrap_or_default())
        .for_each(|(latch, &value)| latch.init = Some(value));
    meter.tick(60 * circuit.aig.size() as u64);
    let problem = Problem::plain(&circuit, mapping, settings);
    let exchange = Exchange::new(0, 1);
    let mut ic3 = Ic3::new(Context { problem, exchange: &exchange, meter, report: &|_| {} }, STYLE);
    for (lemmas, level) in frames.drain(..).zip(1..) {
        ic3.open_frame();
        lemmas.into_iter().for_each(|lemma| ic3.add_lemma(level, lemma));
    }
    let at_start = |&latch: &Signal| Some(latch ^ !start.and(ic3.system.initial(latch))?);
    let frozen: Vec<Signal> = system.frozen.iter().filter_map(at_start).collect();
    for &holds in system.orbit.iter().chain(&frozen) {
        ic3.add_lemma(FOREVER, Lemma::excluding(vec![!holds], Origin::Guess));
    }
    let (mut obligations, mut explorer, mut deadline) = (Obligations::default(), None, meter.work() + SLICE);
    let run = loop {
        match ic3.block_failures(&mut obligations, deadline) {
            Blocking::Reached(mut trace) => {
                trace.inputs.pop();
                break trace;
            }
            Blocking::Done => {
                ic3.open_frame();
                if let Some(level) = ic3.push_lemmas() {
                    let clauses = ic3.frames.formula(level).map(Lemma::clause);
                    return Reach::Never(
                        clauses
                            .filter(|clause| system.orbit.is_none_or(|orbit| *clause != [orbit]))
                            .collect(),
                    );
                }
            }
            Blocking::OutOfBudget => {
                let explorer = explorer
                    .get_or_insert_with(|| Explorer::new(&circuit, settings.seed ^ meter.work(), meter));
                let until =
                    meter.work() + if settings.uses(Technique::Simulation) { EXPLORING_SLICE } else { 0 };
                let bursts = std::iter::from_fn(|| (meter.work() < until).then(|| explorer.burst(goal)));
                if let Some(trace) = bursts.flatten().next() {
                    break trace;
                }
                deadline = meter.work() + SLICE;
            }
        }
    };
    frames.extend((1..=ic3.frames.top()).map(|level| ic3.frames.at(level).to_vec()));
    Reach::Run(run)
}

/// The clauses of `invariant` that it needs to be inductive and to exclude `goal`. Fewer clauses are more states.
pub fn needed(system: &System, mut invariant: Clauses, required: &[Signal], goal: Signal) -> Clauses {
    let (mut solver, mapping) = (system.solver(required), &system.mapping);
    invariant.sort_by_key(Vec::len);
    let mut switches = Vec::new();
    for clause in &invariant {
        let mut lits = solver.lits(mapping, clause);
        switches.push(solver.solver().new_var().lit());
        lits.extend(switches.last().map(|&switch| !switch));
        solver.solver().add_clause(&lits);
    }
    let mut is_needed = vec![false; invariant.len()];
    let mut excluded = vec![vec![goal]];
    while let Some(cube) = excluded.pop() {
        let mut assumptions = solver.lits(mapping, &cube);
        assumptions.extend(
            switches.iter().zip(&is_needed).filter(|(_, is_needed)| !**is_needed).map(|(&switch, _)| switch),
        );
        let answer = solver.solver().query(&assumptions, &[], UNLIMITED);
        assert_eq!(answer, Answer::Unsat, "the invariant is inductive");
        let core: Vec<usize> = (0..invariant.len())
            .filter(|&index| !is_needed[index] && solver.solver().failed(switches[index]))
            .collect();
        for index in core {
            is_needed[index] = true;
            solver.solver().add_clause(&[switches[index]]);
            excluded.push(invariant[index].iter().map(|&literal| !system.next(literal)).collect());
        }
    }
    invariant
        .into_iter()
        .zip(is_needed)
        .filter_map(|(clause, is_needed)| is_needed.then_some(clause))
        .collect()
}
