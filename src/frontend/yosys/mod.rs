//! Has Yosys elaborate Verilog into a netlist, and does no more with it than that.

mod edits;
mod expansion;
mod flow;
mod hierarchy;
mod indices;
mod latches;
pub mod lexer;
pub mod libraries;
mod marks;
mod messages;
pub mod overrides;
pub mod program;
mod registers;
pub mod sby_map;
mod scopes;
mod selects;
pub mod staging;
pub mod stored;
mod witness_map;

use super::{Loaded, Source, netlist, rtlil};
use crate::base::meter::Stop;
use crate::base::{Error, Result, text};
use crate::model::Model;
use flow::Flow;
use hierarchy::Hierarchy;
pub use hierarchy::source_name;
use messages::MAY_NAME_ANOTHER_WORD;
pub use messages::{is_about_hierarchical_name, is_about_unguarded_select};
pub use registers::{name_after_wires, part_name};
use std::collections::BTreeSet;

const NETLIST: &str = include_str!("../../../yosys-scripts/netlist.ys");

/// Empty modules are no black boxes, and a netlist may name Yosys's own cells.
const READER_FLAGS: &str = "-noblackbox -icells";

/// Without this, `proc` may let a later arm of a `unique` case win over an earlier one that matches too.
const FIRST_ARM_WINS: &str = "attrmap -remove parallel_case\n";

pub fn load(source: &Source, stop: &Stop) -> Result<Loaded> {
    if source.names.is_some() || source.hierarchy.is_some() {
        return Err(Error::new("--names and --hierarchy are for a BTOR2 file: Verilog has its own"));
    }
    let mut flow = Flow::stage(source, stop)?;
    let (start, top) = flow.start(READER_FLAGS, if source.blackboxes.is_empty() { "-check" } else { "" })?;
    let start = start + if source.parallel_cases { "" } else { FIRST_ARM_WINS };
    let mut run = flow
        .run_marked(&(start.clone() + NETLIST), &BTreeSet::new())
        .map_err(|error| flow.explain(error, &top))?;
    let mut warnings = std::mem::take(&mut run.warnings);
    let netlist = || rtlil::parse(&flow.stage.read("design.il")?, &format!("Yosys's netlist of {top}"));
    let mut design = netlist()?;
    let (arrays, latched) = (indices::converted_arrays(&design), latches::modules_with_latches(&design));
    if !arrays.is_empty() || !latched.is_empty() {
        // These must be mended before `proc` sees them.
        let second = flow.run_marked(&(start + "write_rtlil processes.il\n"), &arrays)?;
        if let Some(array) = arrays.first().filter(|_| second.marker.is_none()) {
            warnings
                .push(format!("an index into `{array}` {MAY_NAME_ANOTHER_WORD}: it loses its upper bits"));
        }
        let written = flow.stage.read("processes.il")?;
        let written = rtlil::spell_out(&written)?;
        let widened = indices::widen(&written);
        let hidden = latches::hide_undefined(widened.as_deref().unwrap_or(&written), &latched);
        if let Some(text) = hidden.or(widened) {
            flow.stage.write("processes.il", &text)?;
            flow.run(&format!("read_rtlil processes.il\n{NETLIST}"))?;
            (design, run) = (netlist()?, second);
        }
    }
    if let Some(marker) = &run.marker {
        scopes::recover(&mut design, &marker.labels);
    }
    if !design.modules.iter().any(|module| module.attributes.is_set("top")) {
        return Err(flow.no_such_top(&top));
    }
    let lowered =
        netlist::lower(&design, &netlist::Options::of(source), &|range| flow.locate(range, &run.insertions))?;
    warnings.extend(lowered.warnings);
    Ok(Loaded { model: lowered.model, warnings })
}

/// Reads a netlist that the user's own Yosys script has written.
pub fn load_netlist(source: &Source, text: &str, name: &str) -> Result<Loaded> {
    let options = netlist::Options { top: source.top.clone(), ..netlist::Options::of(source) };
    netlist::lower(&rtlil::parse(text, name)?, &options, &str::to_owned).map(Loaded::from)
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
        registers::name_after_wires(model);
    }
    Ok(())
}

fn add_hierarchy(model: &mut Model, json: &str) -> Result<()> {
    let hierarchy = Hierarchy::parse(json)?;
    model.instances = hierarchy.instances()?;
    model.top = hierarchy.top().map(str::to_owned);
    Ok(())
}
