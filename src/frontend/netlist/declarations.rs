//! The ranges and the escaped names of the source, for waveforms and test benches.
//!
//! lor's reader gives the attributes `escaped_names`, `word_offset` and `word_upto`. Yosys's gives none of them.

use super::translate::is_users;
use crate::frontend::rtlil::{Design, Module, Table, Wire, plain, source_name};
use crate::model::{Declaration, Model};
use rustc_hash::{FxHashMap, FxHashSet};

/// Gives `model` the declarations of `read`, the netlist that a Yosys script has started from. Yosys drops the range
/// of a wire that it narrows, and the attributes of an instance that it flattens.
pub fn restore(model: &mut Model, read: &Design) {
    let modules: FxHashMap<&str, &Module> = read.modules.iter().map(|it| (it.name.as_str(), it)).collect();
    let is_top = |it: &&Module| {
        it.attributes.is_set("top") && Some(source_name(plain(&it.name))) == model.top.as_deref()
    };
    let mut pending = Vec::from_iter(read.modules.iter().find(is_top).map(|top| (top, String::new())));
    let mut found = Vec::new();
    while let Some((module, prefix)) = pending.pop() {
        found.extend(of(module, &prefix));
        let instances =
            module.cells.iter().filter_map(|cell| Some((*modules.get(cell.kind.as_str())?, cell)));
        pending.extend(instances.map(|(inner, cell)| (inner, format!("{prefix}{}.", plain(&cell.name)))));
    }
    let paths: FxHashSet<&String> = found.iter().map(|it| &it.path).collect();
    model.declarations.retain(|it| !paths.contains(&it.path));
    model.declarations.extend(found);
}

/// Those of the wires, the memories and the instances of `module` that have something to tell.
pub fn of(module: &Module, prefix: &str) -> Vec<Declaration> {
    let declared = |name: &str, attributes: &Table| Declaration {
        path: format!("{prefix}{}", plain(name)),
        offset: attributes.number("word_offset").map_or(0, |offset| (offset as i32).into()),
        upto: attributes.is_set("word_upto"),
        width: None,
        escaped: attributes
            .text("escaped_names")
            .unwrap_or_default()
            .split_whitespace()
            .map(String::from)
            .collect(),
    };
    let wire = |wire: &Wire| {
        let mut it = Declaration {
            offset: wire.offset,
            upto: wire.upto,
            width: Some(wire.width),
            ..declared(&wire.name, &wire.attributes)
        };
        // A port's name is one identifier, whoever has read it.
        if wire.port.is_some() && it.escaped.is_empty() && wire.name.contains(['.', '[']) {
            it.escaped.push(plain(&wire.name).to_owned());
        }
        it
    };
    let wires = module.wires.iter().filter(|wire| is_users(wire)).map(wire);
    let memories = module.memories.iter().map(|memory| declared(&memory.name, &memory.attributes));
    let cells = module.cells.iter().filter(|cell| {
        !cell.kind.starts_with('$') || cell.kind.starts_with("$paramod") || cell.kind.starts_with("$mem")
    });
    let cells =
        cells.map(|cell| declared(cell.parameters.text("MEMID").unwrap_or(&cell.name), &cell.attributes));
    wires
        .chain(memories)
        .chain(cells)
        .filter(|it| it.offset != 0 || it.upto || !it.escaped.is_empty())
        .collect()
}
