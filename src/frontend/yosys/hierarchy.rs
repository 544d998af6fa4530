//! Reads the modules and instances from the output of `write_jny`, which is also sby's `design.json`.

use crate::base::{Error, Result};
use crate::frontend::rtlil::source_name;
use crate::model::{Direction, Instance};
use serde::Deserialize;
use serde_json::Value;
use std::collections::HashMap;

/// Far beyond any real design. It ends the walk through a file whose modules contain themselves.
const MAX_INSTANCES: usize = 1 << 20;
const MAX_PATH_LENGTH: usize = 1 << 13;

#[derive(Deserialize)]
pub struct Hierarchy {
    modules: Vec<Module>,
}

#[derive(Deserialize)]
struct Module {
    name: String,
    cell_sorts: Vec<CellSort>,
    #[serde(default)]
    attributes: HashMap<String, Value>,
}

/// The cells of one type.
#[derive(Deserialize)]
struct CellSort {
    r#type: String,
    ports: Vec<Port>,
    cells: Vec<Cell>,
}

#[derive(Deserialize)]
struct Port {
    name: String,
    /// Yosys writes `io` for an input and nothing for an output.
    direction: String,
}

#[derive(Deserialize)]
struct Cell {
    name: String,
}

impl Hierarchy {
    pub fn parse(text: &str) -> Result<Self> {
        serde_json::from_str(text).map_err(|error| {
            Error::new(format!("this is not a hierarchy from Yosys's write_jny: {error}"))
                .at_line(error.line())
        })
    }

    pub fn top(&self) -> Option<&str> {
        self.top_module().map(|module| source_name(&module.name))
    }

    /// Every instance below the top module, sorted by path.
    pub fn instances(&self) -> Result<Vec<Instance>> {
        let by_name: HashMap<_, _> =
            self.modules.iter().map(|module| (module.name.as_str(), module)).collect();
        let top = self.top_module().ok_or_else(|| Error::new("the hierarchy has no top module"))?;
        let mut instances = Vec::new();
        let mut pending = vec![(String::new(), top)];
        while let Some((prefix, parent)) = pending.pop() {
            if instances.len() > MAX_INSTANCES || prefix.len() > MAX_PATH_LENGTH {
                return Err(Error::new("the hierarchy is too large, or a module contains itself"));
            }
            for sort in &parent.cell_sorts {
                let Some(&module) = by_name.get(sort.r#type.as_str()) else { continue };
                for cell in &sort.cells {
                    let path = format!("{prefix}{}", cell.name);
                    pending.push((format!("{path}."), module));
                    let ports = sort.ports.iter().map(Port::described).collect();
                    instances.push(Instance { path, module: source_name(&module.name).to_owned(), ports });
                }
            }
        }
        instances.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(instances)
    }

    fn top_module(&self) -> Option<&Module> {
        self.modules.iter().find(|module| module.attributes.contains_key("top"))
    }
}

impl Port {
    fn described(&self) -> (String, Direction) {
        (self.name.clone(), if self.direction.contains('i') { Direction::In } else { Direction::Out })
    }
}
