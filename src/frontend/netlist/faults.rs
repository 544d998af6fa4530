//! What cannot be modelled is an ERROR where a verdict would rest on it, and is dropped everywhere else.

use super::checks::{self, Check, Flavor};
use super::evaluate::Evaluator;
use super::site::Site;
use super::translate::Found;
use super::{Dialect, Options};
use crate::base::{Error, Result};
use crate::model::{NodeId, Wire};

/// By node: one of the faults that it depends on at any step.
fn spread(evaluator: &Evaluator) -> Vec<Option<usize>> {
    let model = &evaluator.folder.model;
    let mut readers: Vec<Vec<NodeId>> = vec![Vec::new(); model.nodes.len()];
    for node in model.ids() {
        let leaf = evaluator.leaves.get(&node).map(|&leaf| &evaluator.draft.leaves[leaf]);
        let earlier = leaf
            .into_iter()
            .flat_map(|leaf| [leaf.init, leaf.next])
            .flatten()
            .map(|term| evaluator.node(term));
        model.op(node).operands().chain(earlier).for_each(|operand| readers[operand.index()].push(node));
    }
    let mut reached = vec![None; readers.len()];
    for (fault, &(node, _)) in evaluator.faults.iter().enumerate() {
        let mut open = vec![node];
        while let Some(node) = open.pop() {
            if reached[node.index()].is_none() {
                reached[node.index()] = Some(fault);
                open.append(&mut readers[node.index()]);
            }
        }
    }
    reached
}

/// Takes out of `found` what has a fault and does not matter. `wires` with a fault lose their `keep`.
pub fn settle(
    evaluator: &Evaluator,
    found: &mut Found,
    wires: &mut [(Wire, bool)],
    options: &Options,
) -> Result<()> {
    if evaluator.faults.is_empty() {
        return Ok(());
    }
    let reached = spread(evaluator);
    let fault = |term| reached[evaluator.node(term).index()].map(|fault| &evaluator.faults[fault].1);
    let of_check = |check: &Check| {
        [Some(check.event), check.justice, check.antecedent, check.attempt]
            .into_iter()
            .flatten()
            .find_map(fault)
    };
    let name = |site: &Site| site.scope.path(&checks::scoped_label(*site));
    let is_watched = options.cover && options.dialect == Dialect::Smtbmc;
    found.checks.retain(|check| {
        (check.flavor == Flavor::Cover) == options.cover || is_watched || of_check(check).is_none()
    });
    let refuse = |error: &Error, what: String| Err(error.clone().because_of(&what));
    if let Some((check, error)) = found.checks.iter().find_map(|check| Some((check, of_check(check)?))) {
        return refuse(error, format!("`{}` cannot be checked", name(&check.site)));
    }
    let counts = |term| found.constraints.contains(term) || found.fairness_in_use().contains(term);
    if let Some((site, error)) =
        found.assumptions.iter().find_map(|(site, term)| Some((site, fault(*term).filter(|_| counts(term))?)))
    {
        return refuse(error, format!("`{}` cannot be assumed", name(site)));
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
    wires.iter_mut().for_each(|(wire, is_kept)| *is_kept &= reached[wire.node.index()].is_none());
    Ok(())
}
