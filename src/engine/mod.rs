//! The engines, and the scheduler that shares the machine among them.

mod black_box;
mod bmc;
mod context;
mod frames;
mod guess;
mod inductive;
mod kind;
mod lor_ic;
mod pc_lor;
mod portfolio;
mod scheduler;
mod settings;
mod shares;
mod simulation;

pub use context::{Board, Claim, Conclusion, Event, Problem};
pub use settings::*;

use crate::base::meter::Stop;
use std::ops::ControlFlow;

/// Runs the engines that the settings choose, and passes each event to `handle` with its engine's name.
pub fn solve(
    problem: Problem<'_>,
    board: &Board,
    stop: &Stop,
    handle: &mut dyn FnMut(&'static str, Event) -> ControlFlow<()>,
) {
    scheduler::run(problem, board, &portfolio::members(problem), stop, handle);
}
