//! Follows the supply pins of cells and black boxes to their nets. No logic reads those pins, so no output would show
//! that one is wired wrongly.

use super::boxes::{blame, driven_bits};
use super::joint::Side;
use crate::base::{Error, Result};
use crate::frontend::rtlil::{Bit, Cell, Flow, Module, plain};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// By the name of a port of the top module that feeds supply pins: its level.
pub type Levels = BTreeMap<String, bool>;

/// A supply pin, with the level that it needs.
#[derive(Clone, Copy)]
struct Pin<'a> {
    cell: &'a Cell,
    name: &'a str,
    level: bool,
}

/// What the bits of a module's ports must be, by their wires and places.
type Needs<'a> = BTreeMap<(u32, u32), Pin<'a>>;

struct Tracer<'a> {
    side: &'a Side,
    modules: FxHashMap<&'a str, &'a Module>,
    done: FxHashMap<&'a str, Needs<'a>>,
}

impl Pin<'_> {
    fn error(&self) -> Error {
        let (pin, cell, level) = (plain(self.name), plain(&self.cell.name), u8::from(self.level));
        blame(
            self.cell.attributes.text("src"),
            format!("the supply pin `{pin}` of `{cell}` is not on a supply at {level}"),
        )
    }
}

pub fn levels(side: &Side) -> Result<Levels> {
    let modules = side.design.modules.iter().map(|module| (module.name.as_str(), module)).collect();
    let top = &side.design.modules[side.top];
    let needs = Tracer { side, modules, done: FxHashMap::default() }.module(top)?;
    // A port that has no supply's name is one only if nothing else reads it.
    let is_signal = |bit: Bit| {
        let pins = top.cells.iter().flat_map(|cell| cell.ports.iter().map(move |pin| (cell, pin)));
        pins.filter(|(_, pin)| pin.1.contains(&bit) && side.supplies.level(&pin.0).is_none()).any(
            |(cell, _)| {
                cell.kind.starts_with('$') && !cell.kind.starts_with("$paramod")
                    || cell.ports.iter().any(|it| side.supplies.level(&it.0).is_some())
            },
        )
    };
    let level = |((wire, at), pin): ((u32, u32), Pin)| {
        let port = &top.wires[wire as usize];
        let fits = match side.supplies.level(&port.name) {
            Some(level) => level == pin.level,
            None => !is_signal(Bit::Wire(wire, at)),
        };
        if fits && port.width == 1 { Ok((plain(&port.name).to_owned(), pin.level)) } else { Err(pin.error()) }
    };
    needs.into_iter().map(level).collect()
}

impl<'a> Tracer<'a> {
    fn module(&mut self, module: &'a Module) -> Result<Needs<'a>> {
        if let Some(needs) = self.done.get(module.name.as_str()) {
            return Ok(needs.clone());
        }
        self.done.insert(&module.name, Needs::new());
        let mut pins: Vec<(Bit, Pin)> = Vec::new();
        for cell in &module.cells {
            let inner = self.modules.get(cell.kind.as_str()).copied();
            for (name, bits) in &cell.ports {
                let level =
                    self.side.supplies.level(name).filter(|_| inner.is_none_or(|it| !has_logic_on(it, name)));
                pins.extend(level.zip(bits.first()).map(|(level, &bit)| (bit, Pin { cell, name, level })));
            }
            let Some(inner) = inner else { continue };
            for ((wire, at), pin) in self.module(inner)? {
                let actual = cell.ports.iter().find(|it| it.0 == inner.wires[wire as usize].name);
                pins.extend(actual.and_then(|it| it.1.get(at as usize)).map(|&bit| (bit, pin)));
            }
        }
        let needs = if pins.is_empty() { Needs::new() } else { self.follow(module, pins)? };
        self.done.insert(&module.name, needs.clone());
        Ok(needs)
    }

    /// A pin may also be on a constant, or on a net that nothing drives, since the layout's grid does that.
    fn follow(&self, module: &Module, pins: Vec<(Bit, Pin<'a>)>) -> Result<Needs<'a>> {
        let sources: FxHashMap<&Bit, &Bit> =
            module.connections.iter().flat_map(|(to, from)| to.iter().zip(from)).collect();
        let driven = driven_bits(module, |cell| self.modules.get(cell.kind.as_str()).copied());
        let is_port =
            |bit: &Bit| matches!(bit, Bit::Wire(wire, _) if module.wires[*wire as usize].port.is_some());
        let mut nets = Needs::new();
        for (mut bit, pin) in pins {
            let mut seen = FxHashSet::default();
            while let Some(&&source) = sources.get(&bit).filter(|_| !is_port(&bit) && seen.insert(bit)) {
                bit = source;
            }
            let fits = match bit {
                Bit::Const(value) => value.known().is_none_or(|level| level == pin.level),
                Bit::Wire(wire, at) => {
                    let named = self.side.supplies.level(&module.wires[wire as usize].name);
                    let is_supply = is_port(&bit) || !driven.contains(&bit) && named != Some(!pin.level);
                    is_supply && nets.entry((wire, at)).or_insert(pin).level == pin.level
                }
            };
            if !fits {
                return Err(pin.error());
            }
        }
        nets.retain(|&(wire, at), _| is_port(&Bit::Wire(wire, at)));
        Ok(nets)
    }
}

/// Whether `port` of `module` is an output, or is read. The model then says what a wrong level does.
fn has_logic_on(module: &Module, port: &str) -> bool {
    let Some(wire) = module.wires.iter().position(|wire| wire.name == port) else { return false };
    let bit = Bit::Wire(wire as u32, 0);
    let mut read = module
        .cells
        .iter()
        .flat_map(|cell| &cell.ports)
        .map(|it| &it.1)
        .chain(module.connections.iter().map(|it| &it.1));
    matches!(module.wires[wire].port, Some((Flow::Output, _))) || read.any(|bits| bits.contains(&bit))
}
