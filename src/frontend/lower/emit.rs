//! Makes a module of RTLIL out of the operators, cells and connections that the named wires and the checks need.

use super::arithmetic::significant;
use super::cells::{Cells, Node, Op, Placed, cell};
use crate::frontend::rtlil::{Bit, Cell, Module, Signal, Value, public};
use crate::frontend::slang::tree::{Design, SpanId, VariableId};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
enum Source {
    Placed(usize),
    Connection(usize),
}

/// By wire, by placed cell and by connection.
struct Needed {
    wires: Vec<bool>,
    placed: Vec<bool>,
    connections: Vec<bool>,
}

fn wires_of(bits: &[Bit]) -> Vec<usize> {
    let mut wires: Vec<usize> = bits
        .iter()
        .filter_map(|bit| if let Bit::Wire(wire, _) = bit { Some(*wire as usize) } else { None })
        .collect();
    wires.dedup();
    wires
}

impl Cells {
    fn needed(&self) -> Needed {
        let mut sources: FxHashMap<usize, Vec<Source>> = FxHashMap::default();
        let mut pending = Vec::new();
        for (index, placed) in self.placed.iter().enumerate() {
            match placed.output.and_then(|port| placed.cell.port(port)) {
                Some(output) => wires_of(output)
                    .into_iter()
                    .for_each(|wire| sources.entry(wire).or_default().push(Source::Placed(index))),
                None => pending.push(Source::Placed(index)),
            }
        }
        for (index, (driven, _)) in self.connections.iter().enumerate() {
            wires_of(driven)
                .into_iter()
                .for_each(|wire| sources.entry(wire).or_default().push(Source::Connection(index)));
        }
        let [wires, placed, connections] =
            [self.wires.len(), self.placed.len(), self.connections.len()].map(|count| vec![false; count]);
        let mut needed = Needed { wires, placed, connections };
        let mut open: Vec<usize> =
            (0..self.wires.len()).filter(|&wire| !self.wires[wire].name.is_empty()).collect();
        loop {
            if let Some(source) = pending.pop() {
                match source {
                    Source::Placed(index) if !std::mem::replace(&mut needed.placed[index], true) => {
                        open.extend(
                            self.placed[index].cell.ports.iter().flat_map(|(_, bits)| wires_of(bits)),
                        );
                    }
                    Source::Connection(index) if !std::mem::replace(&mut needed.connections[index], true) => {
                        let (driven, driver) = &self.connections[index];
                        open.extend(wires_of(driven).into_iter().chain(wires_of(driver)));
                    }
                    _ => {}
                }
                continue;
            }
            let Some(wire) = open.pop() else { return needed };
            if !std::mem::replace(&mut needed.wires[wire], true) {
                pending.extend(sources.remove(&wire).unwrap_or_default());
                open.extend(
                    self.nodes[wire].iter().flat_map(|node| &node.operands).flat_map(|bits| wires_of(bits)),
                );
            }
        }
    }

    /// `memories` has the name in RTLIL of each one that is read.
    pub fn emit(mut self, design: &Design, memories: &FxHashMap<VariableId, String>) -> Module {
        let needed = self.needed();
        let mut module = Module::default();
        let mut places = Vec::with_capacity(self.wires.len());
        let mut count = 0;
        for &is_needed in &needed.wires {
            places.push(count);
            count += u32::from(is_needed);
        }
        let moved = |bits: &mut Signal| {
            for bit in bits {
                if let Bit::Wire(wire, _) = bit {
                    *wire = places[*wire as usize];
                }
            }
        };
        let mut ranges: FxHashMap<SpanId, String> = FxHashMap::default();
        let mut range = |span| Value::Text(ranges.entry(span).or_insert_with(|| design.range(span)).clone());
        let mut cells = Vec::new();
        for (wire, node) in self.nodes.iter().enumerate().filter(|(wire, _)| needed.wires[*wire]) {
            let Some(node) = node else { continue };
            let result = (0..self.wires[wire].width).map(|bit| Bit::Wire(wire as u32, bit)).collect();
            let (mut cell, mut span) = (operator(node, result, memories), self.spans[wire]);
            if let Op::Refused(index) = node.op {
                cell.attributes.set("lor_refused", Value::Text(self.refusals[index].cause.clone()));
                span = self.refusals[index].span;
            }
            cells.push((cell, span));
        }
        let placed = std::mem::take(&mut self.placed).into_iter().zip(&needed.placed).filter(|it| *it.1);
        cells.extend(placed.map(|(Placed { cell, span, .. }, _)| (cell, span)));
        for (index, (mut cell, span)) in cells.into_iter().enumerate() {
            if cell.name.is_empty() {
                cell.name = format!("$cell${index}");
            }
            cell.attributes.0.push(("\\src".to_owned(), range(span)));
            cell.ports.iter_mut().for_each(|(_, bits)| moved(bits));
            module.cells.push(cell);
        }
        for (index, mut wire) in self.wires.into_iter().enumerate().filter(|(index, _)| needed.wires[*index])
        {
            if wire.name.is_empty() {
                wire.name = format!("$wire${index}");
            } else if public(&wire.name).is_some() {
                wire.attributes.0.push(("\\src".to_owned(), range(self.spans[index])));
            }
            module.wires.push(wire);
        }
        for (mut pair, _) in self.connections.into_iter().zip(&needed.connections).filter(|it| *it.1) {
            moved(&mut pair.0);
            moved(&mut pair.1);
            module.connections.push(pair);
        }
        module
    }
}

fn operator(node: &Node, result: Signal, memories: &FxHashMap<VariableId, String>) -> Cell {
    let (operands, width) = (&node.operands, result.len());
    let (kind, signs) = match node.op {
        Op::Refused(_) => return cell("$anyseq", &[("WIDTH", width)], vec![("Y", result)]),
        Op::Mux => {
            let ports = ["S", "B", "A"].into_iter().zip(operands.iter().cloned());
            return cell("$mux", &[("WIDTH", width)], ports.chain([("Y", result)]).collect());
        }
        Op::Read(memory) => {
            let parameters = [
                ("ABITS", operands[0].len()),
                ("WIDTH", width),
                ("CLK_ENABLE", 0),
                ("CLK_POLARITY", 0),
                ("TRANSPARENT", 0),
            ];
            let (address, high) = (operands[0].clone(), vec![super::cells::ONE]);
            let mut read = cell(
                "$memrd",
                &parameters,
                vec![("ADDR", address), ("DATA", result), ("CLK", high.clone()), ("EN", high)],
            );
            read.parameters.set("MEMID", Value::Text(memories[&memory].clone()));
            return read;
        }
        Op::Buffer => ("$pos", [false; 2]),
        Op::Not => ("$not", [false; 2]),
        Op::And => ("$and", [false; 2]),
        Op::Or => ("$or", [false; 2]),
        Op::Xor => ("$xor", [false; 2]),
        Op::Add => ("$add", [false; 2]),
        Op::Sub => ("$sub", [false; 2]),
        Op::Mul => ("$mul", [false; 2]),
        Op::Div { signed } => ("$div", [signed; 2]),
        Op::Mod { signed } => ("$mod", [signed; 2]),
        Op::Pow { signed, signed_exponent } => ("$pow", [signed, signed_exponent]),
        Op::Equal => ("$eq", [false; 2]),
        Op::Identical | Op::Unknown => ("$eqx", [false; 2]),
        Op::Less { signed } => ("$lt", [signed; 2]),
        Op::ShiftLeft => ("$shl", [false; 2]),
        Op::ShiftRight { signed } => (if signed { "$sshr" } else { "$shr" }, [signed, false]),
        Op::All => ("$reduce_and", [false; 2]),
        Op::Any => ("$reduce_or", [false; 2]),
        Op::Parity => ("$reduce_xor", [false; 2]),
    };
    let extends = matches!(node.op, Op::Add | Op::Sub | Op::Mul | Op::Less { signed: false });
    let (mut parameters, mut ports) = (Vec::new(), Vec::new());
    let names = [("A", "A_SIGNED", "A_WIDTH"), ("B", "B_SIGNED", "B_WIDTH")];
    for (((port, sign, length), bits), signed) in names.into_iter().zip(operands).zip(signs) {
        let bits = if extends { &bits[..significant(bits).len().max(1)] } else { bits };
        parameters.extend([(sign, usize::from(signed)), (length, bits.len())]);
        ports.push((port, bits.to_vec()));
    }
    parameters.push(("Y_WIDTH", width));
    ports.push(("Y", result));
    let mut cell = cell(kind, &parameters, ports);
    match node.op {
        Op::Identical => cell.attributes.set("lor_identical", 1.into()),
        Op::Unknown => cell.attributes.set("lor_isunknown", 1.into()),
        _ => {}
    }
    cell
}
