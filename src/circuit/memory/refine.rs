//! Finds the reads that made an abstract run differ from the real one where it matters.

use super::rebuild::Abstract;
use super::record::{Causes, Event, Record};
use super::tracking::Watch;
use crate::base::Result;
use crate::base::tuning::circuit::refine::*;
use crate::model::{Model, NodeId, Op, Simulator, Trace};
use rustc_hash::{FxHashMap, FxHashSet};

pub enum Comparison {
    /// The property fails in the real run too, at this step.
    FailsAt(usize),
    Diverges(Divergence),
}

pub struct Divergence {
    /// Where the real run has the property hold, or a constraint broken, the latest first.
    roots: Vec<Event>,
    /// By step and abstract node: whether the real run is known to have the same value.
    same: Vec<Vec<bool>>,
}

pub fn compare(
    real: &Model,
    real_trace: &Trace,
    current: &Abstract,
    trace: &Trace,
    property: usize,
) -> Result<Comparison> {
    let (mut real_run, mut abstract_run) = (Simulator::new(real)?, Simulator::new(&current.model)?);
    let bad = real.properties[property].node;
    let mut divergence = Divergence { roots: Vec::new(), same: Vec::new() };
    let mut failure = None;
    for (step, (real_choices, choices)) in real_trace.steps.iter().zip(&trace.steps).enumerate() {
        real_run.step(real_choices)?;
        abstract_run.step(choices)?;
        let mut same = vec![false; current.model.nodes.len()];
        for (node, image) in images(real, current).filter(|&(node, _)| !real.sort(node).is_array()) {
            same[image.index()] = real_run.bits(node) == abstract_run.bits(image);
        }
        divergence.same.push(same);
        let untrue = |node: NodeId| {
            current.images[node.index()].filter(|_| !real_run.holds(node)).map(|image| (step, image))
        };
        divergence.roots.extend(real.constraints.iter().copied().filter_map(untrue));
        if divergence.roots.is_empty() && real_run.holds(bad) {
            failure = Some(step);
        }
        divergence.roots.extend(untrue(bad).filter(|_| step + 1 == trace.steps.len()));
    }
    divergence.roots.reverse();
    Ok(failure.map_or(Comparison::Diverges(divergence), Comparison::FailsAt))
}

/// Each real node that has an image, with it.
fn images<'a>(real: &Model, current: &'a Abstract) -> impl Iterator<Item = (NodeId, NodeId)> + use<'a> {
    real.ids().filter_map(|node| Some((node, current.images[node.index()]?)))
}

impl Divergence {
    /// The nearest accesses that gave a free, wrong result at the right address, and so a wrong root.
    pub fn watches(&self, real: &Model, current: &Abstract, record: &Record) -> Vec<Watch> {
        let same = |(step, node): Event| self.same[step][node.index()];
        let by_input: FxHashMap<NodeId, usize> =
            current.accesses.iter().enumerate().map(|(index, access)| (access.free, index)).collect();
        let registers: FxHashMap<NodeId, NodeId> = images(real, current)
            .filter(|&(node, _)| matches!(real.op(node), Op::State(_)))
            .map(|(node, image)| (image, node))
            .collect();
        for &root in &self.roots {
            let causes = record.causes([root], |event| !same(event));
            let mut addresses = FxHashSet::default();
            let watch = |&(step, input): &Event| {
                let index = *by_input.get(&input)?;
                let access = &current.accesses[index];
                let is_comparison =
                    real.op(access.real).operands().all(|operand| real.sort(operand).is_array());
                let address = (current.model.width(access.address), &record.accessed[step][index].address);
                ((is_comparison || same((step, access.address))) && addresses.insert(address)).then(|| {
                    Watch { access: access.real, stages: stages((step, input), &causes, record, &registers) }
                })
            };
            let watches: Vec<Watch> = causes.order.iter().filter_map(watch).take(WATCHES_AT_ONCE).collect();
            if !watches.is_empty() {
                return watches;
            }
        }
        Vec::new()
    }
}

/// The delays from `event` to the last step, along the registers that carried its value.
fn stages(
    event: Event,
    causes: &Causes,
    record: &Record,
    registers: &FxHashMap<NodeId, NodeId>,
) -> Vec<Option<NodeId>> {
    let (mut stages, mut step) = (Vec::new(), event.0);
    for (later, node) in std::iter::successors(Some(event), |event| causes.effects[event]) {
        if later > step {
            let register = registers.get(&node).copied();
            if register.is_none() || !record.holds(step, node) {
                stages.push(register);
            } else if stages.last() != Some(&register) {
                // The value decided that the register holds, and did not enter it.
                stages.push(None);
            }
            step = later;
        }
    }
    stages.extend((step..record.last_step()).map(|_| None));
    stages
}
