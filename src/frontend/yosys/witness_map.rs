//! Names states from the map of `write_btor -ywmap`, which is sby's `design_btor.ywb`.

use crate::base::{Error, Result};
use crate::frontend::netlist::{part_name, width};
use crate::model::Model;
use serde::Deserialize;
use std::collections::HashMap;

#[derive(Deserialize)]
struct WitnessMap {
    states: Vec<Option<Entry>>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Entry {
    /// From the lowest bit up.
    Register(Vec<Chunk>),
    Memory(Chunk),
}

#[derive(Deserialize)]
struct Chunk {
    #[serde(default)]
    path: Vec<String>,
    width: u32,
    #[serde(default)]
    offset: u32,
}

/// Names the unnamed states of `model`. States past the end of the map are left alone.
pub fn name_states(model: &mut Model, text: &str) -> Result<()> {
    let map: WitnessMap = serde_json::from_str(text).map_err(|error| {
        Error::new(format!("this is not a map from Yosys's write_btor -ywmap: {error}")).at_line(error.line())
    })?;
    let whole = declared_widths(model, &map);
    for (index, entry) in map.states.iter().enumerate() {
        let Some(entry) = entry else { continue };
        let bits: u64 = entry.chunks().iter().map(|chunk| u64::from(chunk.width)).sum();
        if model.states.get(index).is_none_or(|state| u64::from(width(model, state.node)) != bits) {
            return Err(Error::new(format!(
                "state {index} does not match the model: this map is another model's"
            )));
        }
        if let [chunk] = entry.chunks()
            && let Some(name) = chunk.name()
            && let Some(&whole) = whole.get(&name)
        {
            model.states[index]
                .name
                .get_or_insert_with(|| part_name(&name, chunk.offset, chunk.width, whole));
        }
    }
    Ok(())
}

/// The width of each named signal, as far as its wire and its parts tell.
fn declared_widths(model: &Model, map: &WitnessMap) -> HashMap<String, u32> {
    let mut widths: HashMap<_, _> =
        model.wires.iter().map(|wire| (wire.name.clone(), width(model, wire.node))).collect();
    for chunk in map.states.iter().flatten().flat_map(Entry::chunks) {
        if let (Some(name), Some(end)) = (chunk.name(), chunk.offset.checked_add(chunk.width)) {
            widths.entry(name).and_modify(|width| *width = end.max(*width)).or_insert(end);
        }
    }
    widths
}

impl Entry {
    fn chunks(&self) -> &[Chunk] {
        match self {
            Self::Register(chunks) => chunks,
            Self::Memory(chunk) => std::slice::from_ref(chunk),
        }
    }
}

impl Chunk {
    /// The dotted path, unless it is one that Yosys made up.
    fn name(&self) -> Option<String> {
        let parts: Option<Vec<_>> = self.path.iter().map(|part| part.strip_prefix('\\')).collect();
        let fits = self.offset.checked_add(self.width).is_some();
        parts.filter(|parts| fits && !parts.is_empty()).map(|parts| parts.join("."))
    }
}
