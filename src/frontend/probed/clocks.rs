//! Finds the assignments that drive a clock. A free value there would change what a step of the model is.

use super::description::selected_site;
use super::tree::Tree;
use crate::frontend::rtlil::{Bit, Cell, Flow, Module, plain};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy)]
enum Driver {
    Bit(Bit),
    /// A cell, and a bit of its result.
    Cell(usize, usize),
    /// The cell of an instance, and a bit of an output inside it.
    Instance(usize, Bit),
}

fn drivers(module: &Module, tree: &Tree) -> FxHashMap<Bit, Driver> {
    let connected = module.connections.iter().flat_map(|(driven, driver)| driven.iter().zip(driver));
    let mut drivers: FxHashMap<_, _> =
        connected.map(|(&driven, &driver)| (driven, Driver::Bit(driver))).collect();
    for (index, cell) in module.cells.iter().enumerate() {
        let Some(&inner) = tree.modules.get(cell.kind.as_str()) else {
            let result = cell.port("Y").or(cell.port("Q")).into_iter().flatten();
            drivers.extend(result.enumerate().map(|(at, &bit)| (bit, Driver::Cell(index, at))));
            continue;
        };
        let wires = (0..).zip(&tree.design.modules[inner].wires);
        for (wire, port) in wires.filter(|(_, wire)| matches!(wire.port, Some((Flow::Output, _)))) {
            let outside = cell.ports.iter().filter(|it| it.0 == port.name).flat_map(|it| &it.1);
            drivers.extend(
                outside.zip(0..).map(|(&bit, at)| (bit, Driver::Instance(index, Bit::Wire(wire, at)))),
            );
        }
    }
    drivers
}

/// What a change of bit `at` of the cell's result follows at once. Of a clock gate's latch, that is its enable.
fn causes(cell: &Cell, at: usize) -> Vec<Bit> {
    let port = |name| cell.port(name).map_or(&[][..], Vec::as_slice);
    match cell.kind.as_str() {
        "$dlatch" => port("EN").to_vec(),
        _ if cell.port("Q").is_some() => Vec::new(),
        "$mux" | "$not" | "$and" | "$or" | "$xor" | "$pos" => {
            [port("A").get(at), port("B").get(at), port("S").first()].into_iter().flatten().copied().collect()
        }
        _ => [port("A"), port("B")].concat(),
    }
}

/// Each by its module and its number there.
pub fn clock_sites(tree: &Tree) -> FxHashSet<(usize, usize)> {
    let (modules, mut pending) = (&tree.design.modules, Vec::new());
    for (index, instance) in tree.instances.iter().enumerate() {
        let cells =
            modules[instance.module].cells.iter().filter(|it| !tree.modules.contains_key(it.kind.as_str()));
        let clocks = cells.filter_map(|cell| cell.port("CLK").or(cell.port("TRG"))).flatten();
        pending.extend(clocks.map(|&bit| (index, bit)));
    }
    let (mut sites, mut seen, mut tables) =
        (FxHashSet::default(), FxHashSet::default(), FxHashMap::default());
    while let Some((index, bit)) = pending.pop() {
        let Bit::Wire(wire, at) = bit else { continue };
        if !seen.insert((index, bit)) {
            continue;
        }
        let instance = &tree.instances[index];
        let module = &modules[instance.module];
        let wire = &module.wires[wire as usize];
        sites.extend(
            selected_site(plain(&wire.name)).map(|site| (tree.descriptions[instance.module].module, site)),
        );
        match tables.entry(instance.module).or_insert_with(|| drivers(module, tree)).get(&bit) {
            Some(&Driver::Bit(driver)) => pending.push((index, driver)),
            Some(&Driver::Cell(cell, at)) => {
                pending.extend(causes(&module.cells[cell], at).into_iter().map(|it| (index, it)))
            }
            Some(&Driver::Instance(cell, inside)) => pending.push((instance.children[&cell], inside)),
            None => pending.extend(instance.parent.and_then(|(parent, cell)| {
                Some((parent, *cell.ports.iter().find(|port| port.0 == wire.name)?.1.get(at as usize)?))
            })),
        }
    }
    sites
}
