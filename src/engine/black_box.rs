//! The cut as abstraction: if the relaxed system is safe already, the boundary formula is empty and
//! the logic behind the cut is never loaded. A false trace connects the wires that refute it.

use super::context::{Conclusion, Context, Problem};
use super::ic3::Style;
use super::lor_ic;
use crate::circuit::cnf::Unroller;
use crate::circuit::{BitTrace, Signal};
use crate::cuts::{self, Boundary, Relaxed};
use crate::sat::{Answer, Lit, UNLIMITED};

/// The cuts that the user has named for these properties.
pub fn boundaries(problem: Problem<'_>) -> Vec<&Boundary> {
    problem
        .boundaries
        .iter()
        .filter(|boundary| boundary.configured && boundary.is_for(problem.properties))
        .collect()
}

pub fn run(context: Context<'_>, style: Style) -> Conclusion {
    let mut relaxed = cuts::cut(context.problem.circuit, &boundaries(context.problem));
    while !relaxed.wires.is_empty() {
        context.detail(format!("trying with {} wires cut", relaxed.wires.len()));
        match check_relaxed(context, &relaxed, style) {
            Conclusion::Failed(trace) => match refute(context, &relaxed, trace.inputs.len()) {
                Ok(wires) => relaxed = relaxed.restore(&wires),
                Err(real) => return Conclusion::Failed(real),
            },
            conclusion => return conclusion,
        }
    }
    Conclusion::GaveUp
}

/// A proof comes back in terms of the real system. Of a trace only the length means anything.
fn check_relaxed(context: Context<'_>, relaxed: &Relaxed, style: Style) -> Conclusion {
    match lor_ic::run_on(context, &relaxed.circuit, context.problem.properties, style, true) {
        Conclusion::Proved(mut claim) => {
            let hints = claim.invariant.hints.concat();
            let driver = |leaf: Signal| {
                relaxed.wires.iter().find(|wire| wire.free == leaf).map_or(leaf, |wire| wire.driver)
            };
            let connected = claim.circuit.aig.substitute(&hints, driver);
            claim
                .invariant
                .hints
                .iter_mut()
                .flatten()
                .zip(connected)
                .for_each(|(signal, connected)| *signal = connected);
            Conclusion::Proved(claim)
        }
        other => other,
    }
}

/// The wires that rule out a failure in the last of `steps` steps, or else a real trace.
fn refute(context: Context<'_>, relaxed: &Relaxed, steps: usize) -> Result<Vec<usize>, BitTrace> {
    let (problem, circuit) = (context.problem, &relaxed.circuit);
    let mut mapping = problem.mapping.clone();
    mapping.extend(&circuit.aig, [], context.meter);
    let mut unroller =
        Unroller::new(circuit, &mapping, true, problem.settings.backend.long(context.meter), context.meter);
    let switches: Vec<Lit> = relaxed.wires.iter().map(|_| unroller.solver().new_var().lit()).collect();
    for step in 0..steps {
        unroller.constrain(step);
        for (wire, &switch) in relaxed.wires.iter().zip(&switches) {
            let (free, driver) = (unroller.lit(step, wire.free), unroller.lit(step, wire.driver));
            unroller.solver().add_clause(&[!switch, free, !driver]);
            unroller.solver().add_clause(&[!switch, !free, driver]);
        }
    }
    let bads: Vec<Lit> =
        problem.properties.iter().map(|&property| unroller.lit(steps - 1, circuit.bads[property])).collect();
    if unroller.solver().query(&switches, &bads, UNLIMITED) == Answer::Unsat {
        return Ok((0..switches.len()).filter(|&wire| unroller.solver().failed(switches[wire])).collect());
    }
    let mut trace = unroller.trace(steps);
    trace.inputs.iter_mut().for_each(|inputs| inputs.truncate(problem.circuit.inputs.len()));
    Err(trace)
}
