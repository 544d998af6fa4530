//! The first registers that differ from their namesakes in a trace.

use super::namesakes::Names;
use super::reference::{DIFFERENCE, UNKNOWN};
use super::{AGAINST, REFERENCE};
use crate::base::Result;
use crate::model::{Model, NodeId, Simulator, Trace, is_added};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

/// A register, and its values in the reference and in the second design, as Verilog constants.
type Divergent = (String, [String; 2]);

/// The registers of the miter's instance `side`, by their names in it.
pub fn registers<'a>(miter: &'a Model, side: &str) -> Vec<(&'a str, NodeId)> {
    let wires: FxHashMap<&str, NodeId> =
        miter.wires.iter().rev().map(|wire| (wire.name.as_str(), wire.node)).collect();
    let register = |state: &'a crate::model::State| {
        let path = state.name.as_deref()?;
        let (path, node) = match path.strip_suffix(DIFFERENCE) {
            Some(path) => (path, *wires.get(path)?),
            None => (path, state.node),
        };
        let name = path.strip_prefix(side)?.strip_prefix('.')?;
        (!is_added(name) && !miter.sort(node).is_array()).then_some((name, node))
    };
    miter.states.iter().filter_map(register).collect()
}

/// The first step of `trace` at which registers differ in a bit that is not `x`, and those registers.
pub fn divergence(miter: &Model, trace: &Trace) -> Result<Option<(usize, Vec<Divergent>)>> {
    let [ours, theirs] = [REFERENCE, AGAINST].map(|side| Names::new(miter, &format!("{side}.")));
    let pair = |(name, node): (&str, NodeId)| {
        let unknown = ours.find(&format!("{name}{UNKNOWN}"), miter.width(node)).map(|fields| fields[0].0);
        Some((name.to_string(), node, unknown, theirs.find(name, miter.width(node))?))
    };
    let pairs: Vec<_> = registers(miter, REFERENCE).into_iter().filter_map(pair).collect();
    let mut simulator = Simulator::new(miter)?;
    for (step, choices) in trace.steps.iter().enumerate() {
        simulator.step(choices)?;
        let mut divergent = Vec::new();
        for (name, node, unknown, fields) in &pairs {
            let found = fields.iter().rev().fold(BigUint::ZERO, |high, &(word, low, width)| {
                high << width | (simulator.bits(word) >> low) & ((BigUint::from(1u8) << width) - 1u8)
            });
            let (expected, unknown) =
                (simulator.bits(*node), unknown.map_or(&BigUint::ZERO, |flags| simulator.bits(flags)));
            if expected | unknown != &found | unknown {
                divergent.push((
                    name.clone(),
                    [expected, &found].map(|value| format!("{}'h{value:x}", miter.width(*node))),
                ));
            }
        }
        if !divergent.is_empty() {
            return Ok(Some((step, divergent)));
        }
    }
    Ok(None)
}
