//! Counts the clock edges of a design, from the cells that `one_clock.ys` lists.

use crate::base::{Error, Result};
use serde_json::Value;
use std::collections::HashSet;

/// The clock port of a register and of a memory, each with the parameter that gives its edges.
const CLOCK_PORTS: [(&str, &str); 2] = [("CLK", "CLK_POLARITY"), ("WR_CLK", "WR_CLK_POLARITY")];

/// How many different edges, of how many different nets, the cells in `netlist` wait for.
pub fn count_edges(netlist: &str) -> Result<usize> {
    fn members(object: &Value) -> impl Iterator<Item = &Value> {
        object.as_object().into_iter().flat_map(|object| object.values())
    }
    let netlist: Value = serde_json::from_str(netlist).map_err(|error| {
        Error::new(format!("cannot read the list of registers that Yosys wrote: {error}"))
    })?;
    let mut edges = HashSet::new();
    for cell in members(&netlist["modules"]).flat_map(|module| members(&module["cells"])) {
        for (port, polarity) in CLOCK_PORTS {
            let nets = cell["connections"][port].as_array().into_iter().flatten();
            let polarities = cell["parameters"][polarity].as_str().unwrap_or_default().chars().rev();
            edges.extend(nets.zip(polarities).filter_map(|(net, polarity)| Some((net.as_u64()?, polarity))));
        }
    }
    Ok(edges.len())
}
