//! A design with probes: a model in which any assignment can be relaxed, and that shows when each one runs.

mod clocks;
mod description;
mod tree;

pub use description::*;

use super::rtlil::{plain, source_name};
use super::{Source, netlist, verilog};
use crate::base::meter::Stop;
use crate::base::{Error, Result};
use crate::model::{Model, NodeId, Op};
use rustc_hash::FxHashMap;
use tree::Tree;

/// An assignment or an arm of a branch, in one instance.
pub struct Site {
    /// An index into [`Probed::scopes`].
    pub scope: usize,
    pub kind: Kind,
    pub source: String,
    /// What is assigned, or what kind of arm it is.
    pub name: String,
    /// Empty if constants leave it out, and `None` if the model cannot tell.
    pub runs: Option<Vec<Run<NodeId>>>,
    /// While this is 1, the assignment gives its `values`.
    pub selector: Option<NodeId>,
    pub values: Vec<NodeId>,
}

/// An instance that no `bind` has placed.
pub struct Scope {
    pub path: String,
    pub module: String,
    pub parent: Option<usize>,
    pub words: Vec<(DescribedWord, NodeId)>,
    /// As [`Description::clock`].
    pub clock: Option<(String, bool, NodeId)>,
}

pub struct Probed {
    pub model: Model,
    pub scopes: Vec<Scope>,
    pub sites: Vec<Site>,
    /// Those of bound instances too. With all of them 0, the model is the design's own.
    pub selectors: Vec<NodeId>,
    /// 1 during the reset, if there is one.
    pub in_reset: Option<NodeId>,
    /// Whether a free value can stand for the assignment's own in any one step. It cannot if that may be unknown,
    /// or if a clock looks ahead at it.
    pub faults_may_pause: bool,
}

pub fn load(source: &Source, stop: &Stop) -> Result<Probed> {
    let source = &source.configured()?;
    let read = |probing| verilog::read(&Source { probes: Some(probing), ..source.clone() }, stop);
    let mut design = read(Probing::default())?.design;
    let clocks = clocks::clock_sites(&Tree::of(&design)?);
    if !clocks.is_empty() {
        design = read(Probing { clocks })?.design;
    }
    let model = netlist::lower(&design, &netlist::Options::of(source))?.model;
    gather(model, &Tree::of(&design)?)
}

fn gather(model: Model, tree: &Tree) -> Result<Probed> {
    let inputs = model.inputs.iter().filter_map(|it| Some((it.name.as_deref()?, it.node)));
    let states = model.states.iter().filter_map(|it| Some((it.name.as_deref()?, it.node)));
    let wires = model.wires.iter().map(|it| (it.name.as_str(), it.node));
    let nodes: FxHashMap<&str, NodeId> = inputs.chain(states).chain(wires).collect();
    let (mut scopes, mut sites, mut selectors) = (Vec::new(), Vec::new(), Vec::new());
    let mut places = Vec::new();
    for instance in &tree.instances {
        let (description, scope) = (&tree.descriptions[instance.module], scopes.len());
        let node = |name: &str| nodes.get(format!("{}{name}", instance.prefix).as_str()).copied();
        places.push(scope);
        for site in &description.sites {
            let lost = || Error::bug(format!("the model lacks the selector of {}", site.source));
            let selector =
                (site.values > 0).then(|| node(&selector_name(site.number)).ok_or_else(lost)).transpose()?;
            selectors.extend(selector);
            let run = |run: &Run<String>| {
                let ticks = run.ticks.as_ref().map_or(Some(None), |name| node(name).map(Some))?;
                Some(Run { condition: node(&run.condition)?, ticks })
            };
            sites.extend((!instance.is_bound).then(|| Site {
                scope,
                kind: site.kind,
                source: site.source.clone(),
                name: site.name.clone(),
                runs: site.runs.as_ref().and_then(|runs| runs.iter().map(run).collect()),
                selector,
                values: (0..site.values).filter_map(|value| node(&value_name(site.number, value))).collect(),
            }));
        }
        scopes.extend((!instance.is_bound).then(|| {
            Scope {
                path: instance.prefix.strip_suffix('.').unwrap_or_default().to_owned(),
                module: source_name(plain(&tree.design.modules[instance.module].name)).to_owned(),
                parent: instance.parent.map(|(parent, _)| places[parent]),
                words: description
                    .words
                    .iter()
                    .filter_map(|word| Some((word.clone(), node(&word.name)?)))
                    .collect(),
                clock: description
                    .clock
                    .clone()
                    .and_then(|(name, rising, ticks)| Some((name, rising, node(&ticks)?))),
            }
        }));
    }
    let in_reset = nodes.get(IN_RESET).copied().filter(|&node| !matches!(model.op(node), Op::Const(_)));
    let faults_may_pause =
        !model.timing.has_derived_clocks && !tree.descriptions.iter().any(|it| it.keeps_unknowns);
    Ok(Probed { model, scopes, sites, selectors, in_reset, faults_may_pause })
}
