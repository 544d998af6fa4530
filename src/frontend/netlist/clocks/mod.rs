//! Says when each clock ticks.
//!
//! A step is a stretch of time in which nothing changes. At its end some clocks have an edge, each register of those
//! takes the value that its input had in the step, and then the inputs change.
//!
//! | The properties depend on | A step ends in |
//! |---|---|
//! | One edge of one clock, perhaps gated or divided | That edge |
//! | One edge of each of several clocks | The edges of any of them, or of none |
//! | Both edges of a clock, or its level | Either edge, so that a cycle has two steps |
//!
//! | Part | File |
//! |---|---|
//! | The inputs that are clocks | `roots` |
//! | Those whose levels matter | `levels` |
//! | Their edges, the reset, and the inputs that change with them | `schedule` |
//! | The clocks that the design makes | `derived` |

mod derived;
mod levels;
mod roots;
mod schedule;

use super::checks::Flavor;
use super::graph::Graph;
use super::{Dialect, Options};
use crate::base::Result;
use crate::model::{NodeId, Timing};
use roots::Roots;

/// A bit of an input.
type Pin = (NodeId, u32);

/// A clock that is at its idle level in every step, as the moment before its edge.
pub struct Pulse {
    pub pin: Pin,
    pub rising: bool,
    /// The wire that is 1 in the steps that end in that edge, unless all do.
    pub tick: Option<String>,
}

#[derive(Default)]
pub struct Clocking {
    pub pulses: Vec<Pulse>,
    pub timing: Timing,
}

/// Replaces all that is still pending.
pub fn resolve(graph: &mut Graph, options: &Options) -> Result<Clocking> {
    let observed = observed(graph, options);
    let inside = graph.influence(observed.iter().chain(&graph.found.ticks).copied());
    let mut roots = Roots::find(graph, &inside, options)?;
    levels::find(graph, &mut roots, &inside, &observed, options)?;
    let mut clocking = schedule::apply(graph, &roots, options);
    clocking.timing.has_derived_clocks = !graph.pending.is_empty();
    derived::resolve(graph, &mut clocking.pulses);
    Ok(clocking)
}

/// What the verdicts are about. Other logic is kept only where it needs no finer steps than these do.
fn observed(graph: &Graph, options: &Options) -> Vec<NodeId> {
    let (found, is_smtbmc) = (&graph.found, options.dialect == Dialect::Smtbmc);
    let checks = found.checks.iter().filter(|it| (it.flavor == Flavor::Cover) == options.cover || is_smtbmc);
    let mut observed: Vec<NodeId> = checks.flat_map(|check| check.signals()).collect();
    if observed.is_empty() || options.is_compared {
        observed.extend(
            found.ports.iter().filter(|port| port.1 == crate::model::Direction::Out).map(|port| port.2),
        );
    }
    observed.extend(found.constraints.iter().chain(found.fairness_in_use()));
    observed.extend(graph.wires.iter().filter(|wire| wire.is_kept).map(|wire| wire.node));
    observed
}
