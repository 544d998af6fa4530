//! The one way from a netlist to a model, for every command and for sby.
//!
//! | Step | Files |
//! |---|---|
//! | Flatten the hierarchy | `flatten` |
//! | Apply the set-up | `signals`, `environment`, `statements` |
//! | Translate each cell, and give each undefined value an input | `translate`, and a file for each kind of cell |
//! | Find each net's driver | `wiring` |
//! | Order the terms, and fold constants | `evaluate`, `loops`, `fold`, `clock_gates` |
//! | Say what is unknown, and when each clock ticks | `graph`, `unknowns`, `clocks` |
//! | Keep what the properties and outputs depend on, and name it | `faults`, `assemble`, `names` |

mod assemble;
mod branches;
mod carriers;
mod checks;
mod clock_gates;
mod clocks;
pub mod declarations;
mod draft;
mod environment;
mod evaluate;
mod faults;
mod flatten;
mod fold;
mod found;
mod gates;
mod graph;
pub mod inventory;
mod loops;
mod memories;
mod memory_cells;
mod names;
mod operators;
mod registers;
mod signals;
mod site;
mod statements;
mod switches;
#[cfg(test)]
mod tests;
mod translate;
mod unknowns;
mod wiring;

use super::{Loaded, Source, rtlil};
use crate::base::Result;
use crate::model::Model;
use crate::setup::Setup;
pub use carriers::{name_after_wires, part_name, width};
pub use checks::is_check;
pub use draft::Witnessed;
use flatten::Net;
pub use flatten::top_module;
use rustc_hash::FxHashSet;
pub use switches::Switch;
use translate::Translator;

/// Whose meaning the design has, where they differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// Whatever Verilog leaves undefined may be any value.
    #[default]
    Verilog,
    /// For a design that sby has prepared, and in which Yosys has fixed some such values already.
    Smtbmc,
}

/// As the fields of [`Source`].
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub dialect: Dialect,
    /// The top module, unless it is marked.
    pub top: Option<String>,
    pub cover: bool,
    pub setup: Setup,
    pub parallel_cases: bool,
    pub is_compared: bool,
    /// Whether an input may work an asynchronous control or open a latch between two edges of a single clock.
    pub glitches: bool,
}

#[derive(Default)]
pub struct Lowered {
    pub model: Model,
    pub warnings: Vec<String>,
    /// What a Yosys witness calls each input and each state, and what sby calls each property and
    /// each assumption.
    pub inputs: Vec<Option<Witnessed>>,
    pub states: Vec<Option<Witnessed>>,
    pub paths: Vec<Vec<String>>,
    pub assumptions: Vec<Vec<String>>,
    /// In cover mode under sby: each assertion's path, and the wire that is 1 where it fails.
    pub watched: Vec<(Vec<String>, String)>,
}

impl Options {
    pub fn of(source: &Source) -> Self {
        Self {
            dialect: Dialect::Verilog,
            top: None,
            cover: source.cover,
            setup: source.setup.clone(),
            parallel_cases: source.parallel_cases,
            is_compared: source.is_compared,
            glitches: false,
        }
    }

    fn is_blackbox(&self, module: &str) -> bool {
        self.setup.blackboxes.iter().any(|name| name == module)
    }
}

impl From<Lowered> for Loaded {
    fn from(lowered: Lowered) -> Self {
        Self { model: lowered.model, warnings: lowered.warnings }
    }
}

/// The numbers that `lor_stepping` gives the modules in which a monitor's clock is not simply a clock input of the
/// top module, and so may stop.
pub fn skipping_monitors(design: &rtlil::Design, options: &Options) -> Result<FxHashSet<usize>> {
    let is_marked = |wire: &rtlil::Wire| wire.attributes.get("lor_stepping").is_some();
    if !design.modules.iter().flat_map(|module| &module.wires).any(is_marked) {
        return Ok(FxHashSet::default());
    }
    let flat = flatten::Flat::new(design, options)?;
    let (wiring, top) = (wiring::Wiring::new(&flat), &flat.scopes[0]);
    let inputs = top.ports().into_iter().filter(|port| port.2 == rtlil::Flow::Input);
    let mut inputs: FxHashSet<u32> = inputs.flat_map(|port| top.wire_nets(port.0)).collect();
    let nets = |given| signals::matching(&flat, given).into_iter().flat_map(|signal| signal.nets);
    let clocks = &options.setup.clocks;
    let declared: FxHashSet<u32> =
        clocks.iter().flat_map(|clock| nets(&clock.name)).map(|net| flat.root(net)).collect();
    for net in
        clocks.iter().flat_map(|clock| &clock.inputs).flat_map(nets).filter(|net| !declared.contains(net))
    {
        inputs.remove(&net);
    }
    let is_input =
        |net| matches!(wiring.origin(Net::Wire(net)), Net::Wire(origin) if inputs.contains(&origin));
    let mut skipping = FxHashSet::default();
    for scope in &flat.scopes {
        let marked = scope.module.wires.iter().enumerate().filter(|(_, wire)| is_marked(wire));
        let skips = marked.filter(|&(index, _)| !scope.wire_nets(index).all(is_input));
        skipping.extend(skips.filter_map(|(_, wire)| Some(wire.attributes.number("lor_stepping")? as usize)));
    }
    Ok(skipping)
}

pub fn lower(design: &rtlil::Design, options: &Options) -> Result<Lowered> {
    let flat = flatten::Flat::new(design, options)?;
    let Translator { mut draft, wiring, found, .. } = Translator::run(&flat, options)?;
    let (sources, origins) = wiring.finish(&mut draft)?;
    let mut graph = evaluate::evaluate(&flat, draft, &sources, &origins, found);
    unknowns::resolve(&mut graph, !options.is_compared);
    let clocking = clocks::resolve(&mut graph, options)?;
    faults::settle(&mut graph, options)?;
    assemble::assemble(graph, clocking, options)
}
