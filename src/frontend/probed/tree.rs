//! The instances of an instrumented netlist.

use super::description::{CARRIER, DESCRIPTION, Description};
use crate::base::{Error, Result};
use crate::frontend::rtlil::{Cell, Design, Module, plain};
use rustc_hash::FxHashMap;

pub struct Instance<'a> {
    /// An index into the design's modules.
    pub module: usize,
    /// Its path, and a dot unless it is the top one.
    pub prefix: String,
    pub parent: Option<(usize, &'a Cell)>,
    /// By the index of a cell: the instance that it is.
    pub children: FxHashMap<usize, usize>,
    /// Whether a `bind` has placed it, or an instance above it.
    pub is_bound: bool,
}

pub struct Tree<'a> {
    pub design: &'a Design,
    /// By name.
    pub modules: FxHashMap<&'a str, usize>,
    /// By module.
    pub descriptions: Vec<Description>,
    /// Parents come before their children.
    pub instances: Vec<Instance<'a>>,
}

fn description(module: &Module) -> Result<Description> {
    let carrier = module.wires.iter().rfind(|wire| wire.name == CARRIER);
    let text = carrier.and_then(|wire| wire.attributes.text(DESCRIPTION));
    text.map_or(Ok(Description::default()), |text| serde_json::from_str(text).map_err(Error::bug))
}

impl<'a> Tree<'a> {
    /// The top module is the last.
    pub fn of(design: &'a Design) -> Result<Self> {
        let modules: FxHashMap<_, _> = design.modules.iter().map(|it| it.name.as_str()).zip(0..).collect();
        let descriptions: Vec<_> = design.modules.iter().map(description).collect::<Result<_>>()?;
        let (module, prefix, children) = (design.modules.len() - 1, String::new(), FxHashMap::default());
        let mut instances = vec![Instance { module, prefix, parent: None, children, is_bound: false }];
        let mut done = 0;
        while let Some(&Instance { module: outer, is_bound, .. }) = instances.get(done) {
            for (index, cell) in design.modules[outer].cells.iter().enumerate() {
                let Some(&module) = modules.get(cell.kind.as_str()) else { continue };
                let (name, child) = (plain(&cell.name), instances.len());
                instances[done].children.insert(index, child);
                instances.push(Instance {
                    module,
                    prefix: format!("{}{name}.", instances[done].prefix),
                    parent: Some((done, cell)),
                    children: FxHashMap::default(),
                    is_bound: is_bound || cell.attributes.get("lor_bound").is_some(),
                });
            }
            done += 1;
        }
        Ok(Self { design, modules, descriptions, instances })
    }
}
