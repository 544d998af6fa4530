//! A lowered design as Yosys is to get it, for `lor convert` and for the rest of an sby script.
//!
//! Yosys may take an `x` for whatever suits it. So each becomes a free value, which it must leave alone.

use crate::frontend::place::Place;
use crate::frontend::rtlil::{Bit, Cell, Design, Logic, Module, Signal, Table, Value, Wire};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn prepare(design: &mut Design) {
    for module in &mut design.modules {
        guard_operators(module);
        free_undefined(module);
        name_checks(module);
    }
}

fn cell(kind: &str, parameters: &[(&str, usize)], ports: [(&str, Signal); 4], like: &Table) -> Cell {
    let mut cell = Cell { kind: kind.to_owned(), ..Cell::default() };
    parameters.iter().for_each(|&(name, value)| cell.parameters.set(name, (value as i32).into()));
    cell.ports = ports
        .into_iter()
        .filter(|(_, bits)| !bits.is_empty())
        .map(|(name, bits)| (format!("\\{name}"), bits))
        .collect();
    cell.attributes.0.extend(like.get("src").map(|source| ("\\src".to_owned(), source.clone())));
    cell
}

fn add(module: &mut Module, mut cell: Cell) {
    cell.name = format!("$export${}", module.cells.len());
    module.cells.push(cell);
}

fn wire(module: &mut Module, width: usize) -> Signal {
    module.wires.push(Wire {
        name: format!("$export$wire${}", module.wires.len()),
        width: width as u32,
        ..Wire::default()
    });
    module.signal(module.wires.len() - 1)
}

/// A division by 0, and a negative power of 0, are `x`.
fn guard_operators(module: &mut Module) {
    for index in 0..module.cells.len() {
        let operator = module.cells[index].clone();
        let port = |name| operator.port(name).cloned().unwrap_or_default();
        let (zero, sign) = match operator.kind.as_str() {
            "$div" | "$mod" if !port("B").contains(&Bit::Const(Logic::One)) => (port("B"), None),
            "$pow" if operator.parameters.is_set("B_SIGNED") => (port("A"), port("B").last().copied()),
            _ => continue,
        };
        let (width, like) = (port("Y").len(), &operator.attributes);
        let (raw, is_undefined) = (wire(module, width), wire(module, 1));
        let (value, pattern): (Signal, Signal) = zero
            .iter()
            .map(|&bit| (bit, Bit::Const(Logic::Zero)))
            .chain(sign.map(|bit| (bit, Bit::Const(Logic::One))))
            .unzip();
        let widths = [
            ("A_SIGNED", 0),
            ("B_SIGNED", 0),
            ("A_WIDTH", value.len()),
            ("B_WIDTH", value.len()),
            ("Y_WIDTH", 1),
        ];
        add(
            module,
            cell(
                "$eq",
                &widths,
                [("A", value), ("B", pattern), ("Y", is_undefined.clone()), ("", vec![])],
                like,
            ),
        );
        let arms = [
            ("A", raw.clone()),
            ("B", vec![Bit::Const(Logic::X); width]),
            ("S", is_undefined),
            ("Y", port("Y")),
        ];
        add(module, cell("$mux", &[("WIDTH", width)], arms, like));
        module.cells[index]
            .ports
            .iter_mut()
            .filter(|(name, _)| name == "\\Y")
            .for_each(|(_, bits)| bits.clone_from(&raw));
    }
}

fn free_undefined(module: &mut Module) {
    let is_undefined = |bit: &Bit| matches!(bit, Bit::Const(Logic::X | Logic::Z));
    let (mut cells, mut connections, mut freed) =
        (std::mem::take(&mut module.cells), std::mem::take(&mut module.connections), Vec::new());
    let mut free = |bits: &mut Signal, like: &Table| {
        for run in
            bits.chunk_by_mut(|a, b| is_undefined(a) == is_undefined(b)).filter(|run| is_undefined(&run[0]))
        {
            let value = wire(module, run.len());
            run.copy_from_slice(&value);
            let mut cell = cell(
                "$anyseq",
                &[("WIDTH", value.len())],
                [("Y", value), ("", vec![]), ("", vec![]), ("", vec![])],
                like,
            );
            cell.attributes.set("lor_undefined", 1.into());
            freed.push(cell);
        }
    };
    // An `x` among first values is any value to Yosys too, and `===` asks for the literal.
    for cell in cells.iter_mut().filter(|cell| !cell.kind.starts_with("$meminit") && cell.kind != "$eqx") {
        cell.ports.iter_mut().for_each(|(_, bits)| free(bits, &cell.attributes));
    }
    connections.iter_mut().for_each(|(_, driver)| free(driver, &Table::default()));
    (module.cells, module.connections) = (cells, connections);
    freed.into_iter().for_each(|cell| add(module, cell));
}

/// sby knows a property by the name of its cell.
fn name_checks(module: &mut Module) {
    let wires = module.wires.iter().map(|wire| &wire.name);
    let others = module.cells.iter().map(|cell| &cell.name).chain(module.memories.iter().map(|it| &it.name));
    let mut taken: FxHashSet<String> = wires.chain(others).cloned().collect();
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    let mut checks: Vec<&mut Cell> =
        module.cells.iter_mut().filter(|cell| cell.attributes.get("lor_scope").is_some()).collect();
    checks.sort_by_cached_key(|cell| {
        (cell.attributes.get("lor_label").is_none(), cell.attributes.text("src").and_then(Place::parse))
    });
    let mut renamed = FxHashMap::default();
    for cell in checks {
        let text = |key| cell.attributes.text(key).unwrap_or_default().to_owned();
        let keyword =
            cell.parameters.text("FLAVOR").unwrap_or(if cell.kind == "$live" { "assert" } else { "assume" });
        let line = Place::parse(&text("src")).map_or(0, |place| place.line);
        let mut stem = cell.attributes.text("lor_label").map_or(format!("{keyword}_{line}"), str::to_owned);
        if cell.attributes.is_set("lor_safety_part") {
            stem += "_safety";
        }
        let scope = text("lor_scope").replace(char::is_whitespace, "");
        let count = counts.entry(format!("{scope}{stem}")).or_default();
        let mut labels = std::iter::repeat_with(|| {
            *count += 1;
            if *count == 1 { stem.clone() } else { format!("{stem}_{count}") }
        });
        let label = labels.find(|label| taken.insert(format!("\\{scope}{label}"))).unwrap_or_default();
        cell.name = format!("\\{scope}{label}");
        // An attribute's text does not follow a wire through `flatten`, and the name of the cell does.
        renamed.extend(
            cell.attributes.text("lor_turned").map(|it| (it.to_owned(), format!("{}#turned", cell.name))),
        );
        if !scope.is_empty() {
            cell.attributes.set("hdlname", Value::Text(scope.replace('.', " ") + &label));
        }
        cell.attributes.set("lor_label", Value::Text(label));
        cell.attributes.set("keep", 1.into());
        if cell.port("TRG").is_some_and(|clock| !clock.is_empty()) {
            cell.attributes.set("lor_delayed", 1.into());
        }
    }
    for wire in &mut module.wires {
        renamed.remove(&wire.name).into_iter().for_each(|name| wire.name = name);
    }
}
