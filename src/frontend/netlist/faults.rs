//! What cannot be modelled is an ERROR where a verdict would rest on it, and is dropped everywhere else.

use super::checks::Flavor;
use super::found::Check;
use super::graph::Graph;
use super::{Dialect, Options};
use crate::base::{Error, Result};
use crate::model::NodeId;

/// Takes out of `graph` what has a fault and does not matter. A wire with a fault loses its `keep`.
pub fn settle(graph: &mut Graph, options: &Options) -> Result<()> {
    if graph.faults.is_empty() {
        return Ok(());
    }
    let reached = graph.spread(graph.faults.iter().map(|fault| fault.0));
    let Graph { found, faults, wires, .. } = graph;
    let fault = |node: NodeId| reached[node.index()].map(|fault| &faults[fault].1);
    let of_check = |check: &Check| check.signals().find_map(fault);
    let is_watched = options.cover && options.dialect == Dialect::Smtbmc;
    found.checks.retain(|check| {
        (check.flavor == Flavor::Cover) == options.cover || is_watched || of_check(check).is_none()
    });
    let refuse = |error: &Error, what: String| Err(error.clone().because_of(&what));
    if let Some((check, error)) = found.checks.iter().find_map(|check| Some((check, of_check(check)?))) {
        return refuse(error, format!("`{}` cannot be checked", check.title.name));
    }
    let counts = |term| found.constraints.contains(term) || found.fairness_in_use().contains(term);
    if let Some((title, error)) = found
        .assumptions
        .iter()
        .find_map(|(title, term)| Some((title, fault(*term).filter(|_| counts(term))?)))
    {
        return refuse(error, format!("`{}` cannot be assumed", title.name));
    }
    if let Some(error) = found.constraints.iter().find_map(|&term| fault(term)) {
        return Err(error.clone());
    }
    if let Some((port, error)) =
        found.ports.iter().find_map(|port| Some((port, fault(port.2)?))).filter(|_| options.is_compared)
    {
        return refuse(error, format!("the output `{}` cannot be compared", port.0));
    }
    found.ports.retain(|port| fault(port.2).is_none());
    wires.iter_mut().for_each(|wire| wire.is_kept &= fault(wire.node).is_none());
    Ok(())
}
