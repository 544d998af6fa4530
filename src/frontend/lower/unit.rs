//! One module of the netlist, from when its members are lowered until all that drives its variables is known.

use super::cells::Cells;
use super::context::{Context, Notes};
use super::process::{Process, When};
use super::variables::{Drive, Variables};
use crate::frontend::rtlil::{Bit, Flow, Logic, Signal, Wire};
use crate::frontend::slang::tree::*;
use rustc_hash::FxHashMap;

/// An index into the list of all units.
pub type UnitId = usize;

/// Bits that leave a module: its constant ones as they are, and the others through a port.
#[derive(Clone)]
pub struct Handed {
    pub port: String,
    pub constants: Vec<Option<Logic>>,
}

/// What a module asks of a variable of another instance.
#[derive(Clone)]
pub enum Ask {
    Read,
    /// Its element at an index.
    Word {
        signed: bool,
    },
    /// It hands over a value, and for each bit of that whether it drives.
    Drive {
        low: usize,
        kind: Drive,
    },
    Initialise(Signal),
}

#[derive(Clone)]
pub struct Request {
    pub route: Route,
    pub name: String,
    pub span: SpanId,
    pub ask: Ask,
}

/// How the parent is to connect a port.
#[derive(Clone)]
pub enum Link {
    Input,
    /// With whether each bit is driven.
    Output(Handed),
    /// The net is one with the parent's, which is to resolve it. These are its drivers inside, each from a bit
    /// up, with its value and whether it drives.
    Shared(Vec<(usize, Drive, Handed)>),
}

pub struct Unit<'a> {
    pub context: Context<'a>,
    pub id: ModuleId,
    pub module: &'a Module,
    pub is_top: bool,
    pub cells: Cells,
    pub variables: Variables,
    pub notes: Notes,
    /// By port of the source: its name in RTLIL.
    pub ports: Vec<(String, Link)>,
    pub port_count: u32,
    /// By name: the unit, and the place of its cell.
    pub instances: FxHashMap<&'a str, (UnitId, usize)>,
    /// Each with what it hands over, and the wire that the answer is to drive.
    pub requests: Vec<(Request, Signal, Signal)>,
    /// Those that go up: the same, as ports.
    pub exported: Vec<(Request, Handed, String, usize)>,
    /// By wire of an instance's output: whether each bit is driven.
    pub outputs: FxHashMap<u32, Signal>,
    /// The answers to reads from above, by their routes and names.
    pub answered: FxHashMap<(Vec<String>, String), Handed>,
    pub by_name: FxHashMap<&'a str, VariableId>,
}

impl<'a> Unit<'a> {
    pub fn process(&mut self, when: When, span: SpanId) -> Process<'a, '_> {
        self.cells.span = span;
        Process::new(self.context, self.id, &mut self.cells, &mut self.variables, &mut self.notes, when)
    }

    /// A port that the source does not have. With no bits there is none.
    pub fn add_port(&mut self, flow: Flow, width: usize) -> (String, Signal) {
        if width == 0 {
            return Default::default();
        }
        self.port_count += 1;
        let name = format!("$port${}", self.port_count);
        let wire = Wire {
            name: name.clone(),
            width: width as u32,
            port: Some((flow, self.port_count)),
            ..Wire::default()
        };
        (name, self.cells.add_wire(wire))
    }

    pub fn hand_out(&mut self, bits: &[Bit]) -> Handed {
        let constants: Vec<_> =
            bits.iter().map(|&bit| if let Bit::Const(logic) = bit { Some(logic) } else { None }).collect();
        let wires: Signal = bits.iter().copied().filter(|bit| matches!(bit, Bit::Wire(..))).collect();
        let (port, inside) = self.add_port(Flow::Output, wires.len());
        self.connect(inside, wires);
        Handed { port, constants }
    }

    /// The bits that the instance whose cell is at `place` hands out.
    pub fn take(&mut self, place: usize, handed: &Handed) -> Signal {
        let width = handed.constants.iter().filter(|it| it.is_none()).count();
        let connected = self.cells.placed[place].cell.ports.iter().find(|(port, _)| *port == handed.port);
        let wire = match connected {
            _ if width == 0 => Vec::new(),
            Some((_, wire)) => wire.clone(),
            None => {
                let wire = self.cells.wire(width);
                self.give(place, &handed.port, wire.clone());
                wire
            }
        };
        let mut wire = wire.into_iter();
        handed.constants.iter().filter_map(|it| it.map(Bit::Const).or_else(|| wire.next())).collect()
    }

    pub fn give(&mut self, place: usize, port: &str, bits: Signal) {
        self.cells.placed[place].cell.ports.extend((!bits.is_empty()).then(|| (port.to_owned(), bits)));
    }

    pub fn connect(&mut self, driven: Signal, driver: Signal) {
        self.cells.connections.extend((!driven.is_empty()).then_some((driven, driver)));
    }

    pub fn is_net(&self, variable: VariableId) -> bool {
        matches!(self.module.variables[variable as usize].kind, VariableKind::Net { .. })
    }
}
