//! Finds what drives a bit of an RTLIL module, and adds cells to it.

use crate::frontend::rtlil::{Bit, Cell, Logic, Module, Signal, Table, Value, Wire, public};
use rustc_hash::{FxHashMap, FxHashSet};

pub const ZERO: Bit = Bit::Const(Logic::Zero);
pub const ONE: Bit = Bit::Const(Logic::One);

/// The ports by which Yosys's cells drive a signal.
pub const OUTPUTS: [&str; 3] = ["\\Y", "\\Q", "\\DATA"];

#[derive(Clone, Copy)]
enum Driver {
    Bit(Bit),
    Cell(usize),
}

/// An edge of a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub signal: Bit,
    pub rising: bool,
}

/// What an expression is made of, as far back as the user's signals and the registers of `$past`.
#[derive(Default)]
pub struct Cone {
    /// Each comes after those that it reads.
    pub cells: Vec<usize>,
    pub registers: Vec<usize>,
    pub signals: Vec<Bit>,
}

pub struct Editor<'a> {
    pub module: &'a mut Module,
    /// As it was before any change.
    drivers: FxHashMap<Bit, Driver>,
    pub removed: FxHashSet<usize>,
    /// The first values of the results of `$past`, by wire.
    pub starts: FxHashMap<u32, Vec<Logic>>,
    /// What new cells and registers are put down to: a source range and a name.
    pub source: String,
    pub owner: String,
}

pub fn is_output(cell: &Cell, port: &str) -> bool {
    OUTPUTS.contains(&port) && !cell.kind.starts_with("$memwr") && !cell.kind.starts_with("$meminit")
}

pub fn cell(kind: &str, name: String, parameters: &[(&str, usize)], ports: Vec<(&str, Signal)>) -> Cell {
    let mut cell = Cell { kind: kind.to_owned(), name, ..Cell::default() };
    parameters.iter().for_each(|&(name, value)| cell.parameters.set(name, (value as i32).into()));
    cell.ports = ports.into_iter().map(|(port, signal)| (format!("\\{port}"), signal)).collect();
    cell
}

impl<'a> Editor<'a> {
    pub fn new(module: &'a mut Module) -> Self {
        let mut drivers = FxHashMap::default();
        for (driven, driver) in &module.connections {
            drivers.extend(driven.iter().copied().zip(driver.iter().copied().map(Driver::Bit)));
        }
        for (index, cell) in module.cells.iter().enumerate() {
            for (_, signal) in cell.ports.iter().filter(|(port, _)| is_output(cell, port)) {
                drivers.extend(signal.iter().map(|&bit| (bit, Driver::Cell(index))));
            }
        }
        let (removed, starts, source, owner) = Default::default();
        Self { module, drivers, removed, starts, source, owner }
    }

    pub fn finish(self) {
        let mut indices = 0..;
        self.module.cells.retain(|_| indices.next().is_some_and(|index| !self.removed.contains(&index)));
    }

    pub fn wire_of(&self, bit: Bit) -> Option<&Wire> {
        if let Bit::Wire(wire, _) = bit { Some(&self.module.wires[wire as usize]) } else { None }
    }

    pub fn port(&self, cell: usize, name: &str) -> Signal {
        self.module.cells[cell].port(name).cloned().unwrap_or_default()
    }

    /// The bit that `bit` is connected to, through any number of connections.
    pub fn origin(&self, mut bit: Bit) -> Bit {
        for _ in 0..self.module.wires.len() {
            let Some(&Driver::Bit(driver)) = self.drivers.get(&bit) else { break };
            bit = driver;
        }
        bit
    }

    pub fn constant(&self, bit: Bit) -> Option<bool> {
        if let Bit::Const(value) = self.origin(bit) { value.known() } else { None }
    }

    pub fn driver(&self, bit: Bit) -> Option<usize> {
        if let Some(&Driver::Cell(cell)) = self.drivers.get(&self.origin(bit)) { Some(cell) } else { None }
    }

    /// The same edge, of the signal behind any connections and inverters.
    pub fn edge(&self, signal: Bit, rising: bool) -> Edge {
        let mut edge = Edge { signal: self.origin(signal), rising };
        for _ in 0..self.module.cells.len() {
            let Some(cell) = self.driver(edge.signal).map(|cell| &self.module.cells[cell]) else { break };
            match (cell.kind.as_str(), cell.port("A").map(Vec::as_slice), cell.port("Y").map(Vec::len)) {
                ("$not" | "$logic_not", Some(&[input]), Some(1)) => {
                    edge = Edge { signal: self.origin(input), rising: !edge.rising };
                }
                _ => break,
            }
        }
        edge
    }

    pub fn cone(&self, signal: &[Bit]) -> Cone {
        let mut cone = Cone::default();
        self.extend_cone(signal, &mut cone, &mut FxHashSet::default());
        cone
    }

    fn extend_cone(&self, signal: &[Bit], cone: &mut Cone, seen: &mut FxHashSet<usize>) {
        for &bit in signal {
            match self.drivers.get(&bit) {
                _ if self.wire_of(bit).is_some_and(|wire| public(&wire.name).is_some()) => {
                    cone.signals.push(bit)
                }
                Some(&Driver::Bit(driver)) => self.extend_cone(&[driver], cone, seen),
                Some(&Driver::Cell(index)) if seen.insert(index) => {
                    let cell = &self.module.cells[index];
                    if cell.port("Q").is_some() {
                        cone.registers.push(index);
                        continue;
                    }
                    for (_, input) in cell.ports.iter().filter(|(port, _)| !is_output(cell, port)) {
                        self.extend_cone(input, cone, seen);
                    }
                    cone.cells.push(index);
                }
                _ => {}
            }
        }
    }

    /// A copy of the cells that compute `signal`, as far as they read the bits that are `replaced`.
    pub fn substitute(&mut self, signal: &[Bit], mut replaced: FxHashMap<Bit, Bit>) -> Signal {
        let mapped = |this: &Self, replaced: &FxHashMap<Bit, Bit>, signal: &[Bit]| -> Signal {
            signal.iter().map(|&bit| replaced.get(&this.origin(bit)).copied().unwrap_or(bit)).collect()
        };
        for index in self.cone(signal).cells {
            let mut cell = self.module.cells[index].clone();
            if cell.ports.iter().all(|(_, signal)| mapped(self, &replaced, signal) == *signal) {
                continue;
            }
            for (port, signal) in &mut cell.ports {
                if OUTPUTS.contains(&port.as_str()) {
                    let fresh = self.wire(signal.len(), Table::default());
                    replaced.extend(signal.iter().copied().zip(fresh));
                }
                *signal = mapped(self, &replaced, signal);
            }
            self.module.cells.push(Cell { name: self.cell_name(), ..cell });
        }
        mapped(self, &replaced, signal)
    }

    fn cell_name(&self) -> String {
        format!("$lor$cell${}", self.module.cells.len())
    }

    pub fn wire(&mut self, width: usize, attributes: Table) -> Signal {
        let name = format!("$lor$wire${}", self.module.wires.len());
        self.module.wires.push(Wire { name, attributes, width: width as u32, ..Wire::default() });
        self.module.signal(self.module.wires.len() - 1)
    }

    /// A wire of `owner`'s monitor.
    pub fn own_wire(&mut self, width: usize, start: &[Logic]) -> Signal {
        let mut attributes = Table::default();
        attributes.set("lor_name", Value::Text(self.owner.clone()));
        if start.iter().any(|bit| bit.known().is_some()) {
            attributes.set("init", Value::Bits(start.to_vec()));
        }
        self.wire(width, attributes)
    }

    pub fn add(&mut self, kind: &str, parameters: &[(&str, usize)], ports: Vec<(&str, Signal)>) -> &mut Cell {
        let mut cell = cell(kind, self.cell_name(), parameters, ports);
        cell.attributes.set("src", Value::Text(self.source.clone()));
        self.module.cells.push(cell);
        self.module.cells.last_mut().expect("it was just added")
    }

    /// An operator whose result is one bit.
    pub fn operator(&mut self, kind: &str, operands: &[&[Bit]]) -> Bit {
        let result = self.wire(1, Table::default());
        let (mut parameters, mut ports) = (vec![("Y_WIDTH", 1)], vec![("Y", result.clone())]);
        let names = [("A", "A_WIDTH", "A_SIGNED"), ("B", "B_WIDTH", "B_SIGNED")];
        for ((port, width, signed), operand) in names.into_iter().zip(operands) {
            parameters.extend([(width, operand.len()), (signed, 0)]);
            ports.push((port, operand.to_vec()));
        }
        self.add(kind, &parameters, ports);
        result[0]
    }

    pub fn not(&mut self, bit: Bit) -> Bit {
        match bit {
            ZERO => ONE,
            ONE => ZERO,
            _ => self.operator("$not", &[&[bit]]),
        }
    }

    pub fn and(&mut self, left: Bit, right: Bit) -> Bit {
        match (left, right) {
            (ONE, other) | (other, ONE) => other,
            _ => self.operator("$and", &[&[left], &[right]]),
        }
    }

    /// Whether `signal` is not 0. An undefined one has the same truth for all who read the result.
    pub fn truth(&mut self, signal: &[Bit]) -> Bit {
        match *signal {
            [bit @ (Bit::Wire(..) | ZERO | ONE)] => bit,
            _ => self.operator("$reduce_bool", &[signal]),
        }
    }

    pub fn choose(&mut self, condition: Bit, then: Signal, otherwise: Signal) -> Signal {
        let chosen = self.wire(then.len(), Table::default());
        let ports = vec![("A", otherwise), ("B", then), ("S", vec![condition]), ("Y", chosen.clone())];
        self.add("$mux", &[("WIDTH", chosen.len())], ports);
        chosen
    }

    /// With no clock, it takes `next` at every step.
    pub fn register(&mut self, clock: Option<Edge>, enable: Bit, mut next: Signal, value: Signal) {
        let width = ("WIDTH", next.len());
        if enable != ONE {
            next = self.choose(enable, next, value.clone());
        }
        let mut ports = vec![("D", next), ("Q", value)];
        match clock {
            None => self.add("$ff", &[width], ports),
            Some(Edge { signal, rising }) => {
                ports.push(("CLK", vec![signal]));
                self.add("$dff", &[width, ("CLK_POLARITY", rising.into())], ports)
            }
        };
    }

    /// `signal` of the step before, and at first 0.
    pub fn delayed(&mut self, signal: Signal) -> Signal {
        let before = self.own_wire(signal.len(), &vec![Logic::Zero; signal.len()]);
        self.register(None, ONE, signal, before.clone());
        before
    }

    /// 1 in the first step, or with `reset` in those of `--reset`.
    pub fn at_start(&mut self, reset: bool) -> Bit {
        let result = self.wire(1, Table::default());
        let cell = self.add("$initstate", &[], vec![("Y", result.clone())]);
        if reset {
            cell.attributes.set("lor_reset", 1.into());
        }
        result[0]
    }
}
