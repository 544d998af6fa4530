//! Bug hunting from waypoints: states in which some latches have done what no run had seen them do.
//!
//! A run from reset is unlikely to pass several narrow places in a row, and a solver does not get that deep. So random
//! runs and short bounded searches take turns, and each goes on from the states that either has found. It proves nothing.

mod dictionary;
mod probe;
mod search;
#[cfg(test)]
mod tests;

use super::context::{Conclusion, Context, Event};
use crate::base::Meter;
use crate::base::tuning::engine::waypoints::*;
use crate::circuit::{Circuit, Latch, Signal, WordKind, find_resets};
use search::Search;

/// `source` with two more latches for each flag, which say that it has just risen or fallen with no reset. So a flag's
/// way back makes a waypoint too, such as the return from an interrupt.
fn with_edges(source: &Circuit, meter: &Meter) -> Circuit {
    let (mut circuit, latches) = (source.clone(), source.latch_table());
    let is_running = !circuit.aig.any(find_resets(source, meter));
    let flags = source.words.iter().filter(|word| word.kind == WordKind::Register && word.bits.len() == 1);
    for flag in flags.filter_map(|word| latches[word.bits[0]?.node()]) {
        for falls in [false, true] {
            let next = circuit.aig.all([!flag.signal ^ falls, flag.next ^ falls, is_running]);
            let signal = circuit.aig.leaf();
            circuit.latches.push(Latch { signal, next, init: Some(false) });
        }
    }
    circuit
}

pub fn run(context: Context<'_>) -> Conclusion {
    let (settings, meter) = (context.problem.settings, context.meter);
    let circuit = &with_edges(context.problem.circuit, meter);
    let mut budget = NODE_BUDGET * circuit.aig.size() as u64;
    let most = MOST_STORED / (1 + circuit.latches.len() + RUN * circuit.inputs.len());
    // What a search finds depends on its first waypoints, so several short ones find more than one long one.
    for attempt in 0..ATTEMPTS {
        let mut search = Search::new(circuit, settings, settings.seed.wrapping_add(attempt), meter);
        let deadline = meter.work() + budget;
        while meter.work() < deadline && search.waypoints.len() < most {
            let bads: Vec<Signal> = context.open_bads().collect();
            if let Some(mut trace) = search.take_turn(&bads) {
                trace.start.truncate(context.problem.circuit.latches.len());
                context.detail(format!("a trace from one of {} waypoints", search.waypoints.len()));
                (context.report)(Event::Concluded(Conclusion::Failed(trace)));
            }
            if search.is_held_up() {
                return Conclusion::GaveUp;
            }
        }
        budget += budget / GROWTH;
    }
    Conclusion::GaveUp
}
