//! What lor exchanges with Yosys: netlists, the maps beside its BTOR2, and its models of cells.

pub mod export;
pub mod families;
mod hierarchy;
pub mod sby_map;
mod witness_map;

use super::netlist::name_after_wires;
use super::{Loaded, Source, netlist, rtlil};
use crate::base::{Result, text};
use crate::model::Model;
use hierarchy::Hierarchy;

/// Reads a netlist that the user's own Yosys script has written.
pub fn load_netlist(source: &Source, text: &str, name: &str) -> Result<Loaded> {
    if let Some(statement) = source.setup.statements.first() {
        return Err(statement
            .property
            .error(format_args!("SystemVerilog cannot be added to the netlist {name}")));
    }
    let options = netlist::Options { top: source.top.clone(), ..netlist::Options::of(source) };
    netlist::lower(&rtlil::parse(text, name)?, &options).map(Loaded::from)
}

/// Completes a BTOR2 model from the files that `source` names beside it.
pub fn annotate(model: &mut Model, source: &Source) -> Result<()> {
    if let Some(path) = &source.names
        && sby_map::restore(model, &text::read(path)?).map_err(|error| error.in_file(text::name(path)))?
    {
        return Ok(());
    }
    if let Some(path) = &source.hierarchy {
        add_hierarchy(model, &text::read(path)?).map_err(|error| error.in_file(text::name(path)))?;
    }
    if let Some(path) = &source.names {
        witness_map::name_states(model, &text::read(path)?)
            .map_err(|error| error.in_file(text::name(path)))?;
    }
    if source.hierarchy.is_some() || source.names.is_some() {
        name_after_wires(model);
    }
    Ok(())
}

fn add_hierarchy(model: &mut Model, json: &str) -> Result<()> {
    let hierarchy = Hierarchy::parse(json)?;
    model.instances = hierarchy.instances()?;
    model.top = hierarchy.top().map(str::to_owned);
    Ok(())
}
