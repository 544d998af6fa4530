//! Shares the machine among the engines.

mod pool;
mod portfolio;

use crate::base::meter::Stop;
use crate::engine::{Event, Exchange, Problem};
use std::ops::ControlFlow;

/// Runs the engines that the settings choose, and passes each event to `handle` with its engine's name.
pub fn solve(
    problem: Problem<'_>,
    exchange: &Exchange,
    stop: &Stop,
    handle: &mut dyn FnMut(&'static str, Event) -> ControlFlow<()>,
) {
    pool::run(problem, exchange, &portfolio::members(problem), stop, handle);
}
