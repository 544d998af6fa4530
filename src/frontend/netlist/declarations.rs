//! The ranges and the escaped names of the source, for waveforms and test benches.
//!
//! lor's reader gives the attributes `escaped_names`, `word_offset` and `word_upto`. Yosys's gives none of them.

use super::flatten::Scope;
use super::translate::is_users;
use crate::frontend::rtlil::{Table, Wire, plain};
use crate::model::Declaration;

/// Those of the wires, the memories and the instances in `scope` that have something to tell.
pub fn of(scope: &Scope) -> Vec<Declaration> {
    let declared = |name: &str, attributes: &Table| Declaration {
        path: scope.path(name),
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
    let module = scope.module;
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
