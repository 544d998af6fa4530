//! Splits the search for faults where the design falls apart, so that replaying a trace costs only its own part.

use crate::base::tuning::coverage::search::{LEAST_PART, MOST_PARTS};
use crate::coverage::readers::Readers;
use crate::frontend::probed::Probed;
use crate::model::NodeId;

/// Assignments, and all the assertions that they can break in a finite run.
#[derive(Clone, Default)]
pub struct Part {
    pub sites: Vec<usize>,
    pub assertions: Vec<usize>,
    /// How often its random runs have doubled in length.
    pub doublings: u32,
    /// The steps in which bounded search has found all that there is.
    pub sieved: usize,
}

/// Numbers the nodes that a fault can reach on its way to `roots`. Two have one number if they are connected.
fn regions(probed: &Probed, sites: &[usize], roots: impl Iterator<Item = NodeId>) -> Vec<Option<usize>> {
    let (model, selectors) = (&probed.model, sites.iter().filter_map(|&site| probed.sites[site].selector));
    let (inside, readers) = (model.influence(roots), Readers::of(model));
    let mut neighbours = vec![Vec::new(); model.nodes.len()];
    let mut pending: Vec<NodeId> = selectors.clone().collect();
    let mut is_seen = vec![false; model.nodes.len()];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_seen[node.index()], true) {
            for &reader in readers.of_node(node).iter().filter(|it| inside[it.index()]) {
                neighbours[node.index()].push(reader);
                neighbours[reader.index()].push(node);
                pending.push(reader);
            }
        }
    }
    let mut regions = vec![None; model.nodes.len()];
    for (region, selector) in selectors.enumerate().filter(|it| inside[it.1.index()]) {
        pending.push(selector);
        while let Some(node) = pending.pop() {
            if regions[node.index()].is_none() {
                regions[node.index()] = Some(region);
                pending.extend(&neighbours[node.index()]);
            }
        }
    }
    regions
}

pub fn split(probed: &Probed, sites: &[usize], assertions: &[usize]) -> Vec<Part> {
    let (model, node) = (&probed.model, |assertion: usize| probed.model.properties[assertion].node);
    let roots = assertions.iter().map(|&it| node(it)).chain(model.constraints.iter().copied());
    let regions = regions(probed, sites, roots);
    // A fault that loosens an assumption may break any assertion.
    if model.constraints.iter().any(|it| regions[it.index()].is_some()) {
        return vec![Part { sites: sites.to_vec(), assertions: assertions.to_vec(), ..Part::default() }];
    }
    let mut pieces = vec![Part::default(); sites.len()];
    for &site in sites {
        if let Some(region) = probed.sites[site].selector.and_then(|it| regions[it.index()]) {
            pieces[region].sites.push(site);
        }
    }
    for &assertion in assertions {
        if let Some(region) = regions[node(assertion).index()] {
            pieces[region].assertions.push(assertion);
        }
    }
    let (size, mut parts) = (LEAST_PART.max(sites.len() / MOST_PARTS), Vec::<Part>::new());
    for piece in pieces.into_iter().filter(|piece| !piece.sites.is_empty()) {
        match parts.last_mut().filter(|last| last.sites.len() < size) {
            Some(last) => {
                last.sites.extend(piece.sites);
                last.assertions.extend(piece.assertions);
            }
            None => parts.push(piece),
        }
    }
    parts
}
