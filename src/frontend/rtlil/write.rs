//! Writes RTLIL that Yosys reads.

use super::{Bit, Design, Flow, Logic, Module, Table, Value, Wire};

pub fn write(design: &Design) -> String {
    design.modules.iter().map(module).collect()
}

fn module(module: &Module) -> String {
    let mut text = format!("{}module {}\n", table("attribute", &module.attributes), module.name);
    module.wires.iter().for_each(|it| text += &wire(it));
    for memory in &module.memories {
        text += &table("  attribute", &memory.attributes);
        let (width, size, offset) = (memory.width, memory.size, memory.offset);
        text += &format!("  memory width {width} size {size} offset {offset} {}\n", memory.name);
    }
    for cell in &module.cells {
        text += &table("  attribute", &cell.attributes);
        text += &format!("  cell {} {}\n{}", cell.kind, cell.name, table("    parameter", &cell.parameters));
        for (port, bits) in &cell.ports {
            text += &format!("    connect {port} {}\n", signal(module, bits));
        }
        text += "  end\n";
    }
    for (driven, driver) in &module.connections {
        text += &format!("  connect {} {}\n", signal(module, driven), signal(module, driver));
    }
    text + "end\n"
}

fn wire(wire: &Wire) -> String {
    let port = match wire.port {
        Some((Flow::Input, position)) => format!(" input {position}"),
        Some((Flow::Output, position)) => format!(" output {position}"),
        Some((Flow::Inout, position)) => format!(" inout {position}"),
        None => String::new(),
    };
    let (upto, signed) = (if wire.upto { " upto" } else { "" }, if wire.signed { " signed" } else { "" });
    let attributes = table("  attribute", &wire.attributes);
    format!(
        "{attributes}  wire width {} offset {}{upto}{signed}{port} {}\n",
        wire.width, wire.offset, wire.name
    )
}

fn table(keyword: &str, table: &Table) -> String {
    let line = |(name, value): &(String, Value)| match value {
        Value::Bits(bits) => format!("{keyword} {name} {}\n", constant(bits.iter().copied())),
        Value::Text(text) => {
            format!("{keyword} {name} \"{}\"\n", text.chars().map(escaped).collect::<String>())
        }
    };
    table.0.iter().map(line).collect()
}

fn escaped(letter: char) -> String {
    match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_ascii_control() => format!("\\{:03o}", letter as u8),
        _ => letter.into(),
    }
}

fn constant(bits: impl DoubleEndedIterator<Item = Logic>) -> String {
    let digits: String = bits.rev().map(|bit| ['0', '1', 'x', 'z'][bit as usize]).collect();
    format!("{}'{}", digits.len(), if digits.is_empty() { "x" } else { &digits })
}

fn signal(module: &Module, bits: &[Bit]) -> String {
    let goes_on = |a: &Bit, b: &Bit| match (*a, *b) {
        (Bit::Wire(wire, bit), next) => next == Bit::Wire(wire, bit + 1),
        (Bit::Const(_), next) => matches!(next, Bit::Const(_)),
    };
    let logic = |bit: &Bit| if let Bit::Const(logic) = *bit { Some(logic) } else { None };
    let chunk = |chunk: &[Bit]| match chunk[0] {
        Bit::Wire(wire, low) => {
            format!("{} [{}:{low}] ", module.wires[wire as usize].name, low + chunk.len() as u32 - 1)
        }
        Bit::Const(_) => constant(chunk.iter().filter_map(logic)) + " ",
    };
    format!("{{ {}}}", bits.chunk_by(goes_on).rev().map(chunk).collect::<String>())
}
