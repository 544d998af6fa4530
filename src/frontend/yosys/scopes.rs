//! Reads the generate scope and the label of each property from what [`super::marks`] put into its condition.

use super::marks::WIRE;
use crate::frontend::rtlil::{Bit, Cell, Design, Logic, Module, Value, public};
use rustc_hash::FxHashMap;

/// Sets the attributes `lor_scope` and `lor_label`, and hides the marks.
pub fn recover(design: &mut Design, labels: &[String]) {
    for module in &mut design.modules {
        let tracer = Tracer::new(module);
        let is_property =
            |cell: &&Cell| matches!(cell.kind.as_str(), "$check" | "$assert" | "$cover" | "$live");
        let mark = |cell: &Cell| {
            Some(cell).filter(is_property).and_then(|cell| tracer.mark(*cell.port("A")?.first()?))
        };
        let marks: Vec<Option<(String, i64)>> = module.cells.iter().map(mark).collect();
        for (cell, (scope, label)) in
            module.cells.iter_mut().zip(marks).filter_map(|(cell, mark)| Some((cell, mark?)))
        {
            cell.attributes.set("lor_scope", Value::Text(scope));
            if let Some(label) = usize::try_from(label - 1).ok().and_then(|label| labels.get(label)) {
                cell.attributes.set("lor_label", Value::Text(label.clone()));
            }
        }
        for wire in module.wires.iter_mut().filter(|wire| scope_of(&wire.name).is_some()) {
            wire.name.insert(0, '$');
        }
    }
}

/// `lane[2].` for the mark in that scope.
fn scope_of(wire: &str) -> Option<&str> {
    public(wire)?.strip_suffix(WIRE).filter(|scope| scope.is_empty() || scope.ends_with('.'))
}

struct Tracer<'a> {
    module: &'a Module,
    assigned: FxHashMap<Bit, Bit>,
    drivers: FxHashMap<Bit, &'a Cell>,
}

impl<'a> Tracer<'a> {
    fn new(module: &'a Module) -> Self {
        let single = |signal: &Vec<Bit>| if let [bit] = signal[..] { Some(bit) } else { None };
        let assigned = module
            .connections
            .iter()
            .flat_map(|(driven, driver)| driven.iter().copied().zip(driver.iter().copied()));
        let drivers =
            module.cells.iter().filter_map(|cell| Some((single(cell.port("Y").or(cell.port("Q"))?)?, cell)));
        Self { module, assigned: assigned.collect(), drivers: drivers.collect() }
    }

    /// Goes back through the multiplexers and registers that Yosys 0.23 puts behind a condition.
    fn mark(&self, condition: Bit) -> Option<(String, i64)> {
        let (mut open, mut seen) = (vec![condition], rustc_hash::FxHashSet::default());
        while let Some(bit) = open.pop() {
            let Some(cell) = self.drivers.get(&bit).filter(|_| seen.insert(bit)) else {
                open.extend(self.assigned.get(&bit).filter(|_| seen.insert(bit)));
                continue;
            };
            if cell.kind == "$logic_or" {
                return self.read(*cell.port("B")?.first()?);
            }
            open.extend(["A", "B", "D"].iter().filter_map(|port| cell.port(port)).flatten());
        }
        None
    }

    fn read(&self, mark: Bit) -> Option<(String, i64)> {
        let scope = |bit| {
            if let Bit::Wire(wire, _) = bit { scope_of(&self.module.wires[wire as usize].name) } else { None }
        };
        let Some(numbered) = self.drivers.get(&mark) else { return Some((scope(mark)?.to_owned(), 0)) };
        let bits = numbered.port("B")?.iter().map(|&bit| Logic::from(bit == Bit::Const(Logic::One)));
        Some((scope(*numbered.port("A")?.first()?)?.to_owned(), Value::Bits(bits.collect()).number()))
    }
}
