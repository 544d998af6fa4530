//! The ports of a module, from the inside.
//!
//! All are inputs or outputs, but for those of the top module and of black boxes. A net that is driven on both
//! sides of a port is resolved in the parent: its drivers go out, and its value comes in.

use super::cells::{ONE, Refusal, X};
use super::floating::Floating;
use super::members::plain_port;
use super::processes::STRONG;
use super::unit::{Handed, Link, Unit};
use super::variables::{Drive, Driver, described};
use crate::frontend::rtlil::{Flow, Signal};
use crate::frontend::slang::tree::*;

impl<'a> Unit<'a> {
    /// Gives the wire of each port.
    pub fn declare_ports(&mut self) -> Vec<Signal> {
        let (module, design) = (self.module, self.context.design);
        let mut wires = Vec::new();
        for (position, port) in module.ports.iter().enumerate() {
            self.cells.span = port.span;
            if let Some(variable) = plain_port(port, module) {
                if port.direction == Direction::In {
                    self.variables.of(variable).drive_all(Drive::Outside, port.span);
                }
                wires.push(self.variables.of(variable).bits.clone());
                continue;
            }
            let is_named = !port.name.is_empty() && !self.by_name.contains_key(port.name.as_str());
            let name = if is_named { format!("\\{}", port.name) } else { format!("$unnamed${position}") };
            let wire = self.cells.add_wire(described(name, port.of, design));
            self.join_parts(port, wire.clone());
            wires.push(wire);
        }
        wires
    }

    /// Connects a port that is written as an expression.
    fn join_parts(&mut self, port: &'a Port, wire: Signal) {
        let mut low = 0;
        for part in port.parts.iter().rev() {
            let width = self.context.width(part.of);
            let bits = wire[low.min(wire.len())..(low + width).min(wire.len())].to_vec();
            low += width;
            match port.direction {
                Direction::In if bits.len() == width => self.drive_actual(part, bits, STRONG, port.span),
                Direction::Out if bits.len() == width => {
                    let value = self.value_of(part, port.span);
                    self.connect(bits, value);
                }
                _ => self.notes.fail(Refusal::of(port.span, "an `inout` port that is not one whole net")),
            }
        }
    }

    /// Gives each port its direction, now that the drivers inside are known.
    pub fn link_ports(&mut self, wires: Vec<Signal>) {
        let (module, mut floating) = (self.module, Floating::default());
        let is_open = self.is_top || module.members.is_none();
        // An output may follow an `inout`, whose drivers are about to leave.
        let enables: Vec<Signal> = (module.ports.iter().zip(&wires))
            .map(|(port, wire)| {
                if port.direction == Direction::Out && !is_open {
                    floating.enables(self, wire)
                } else {
                    vec![ONE; wire.len()]
                }
            })
            .collect();
        let mut shared = Vec::new();
        for (((position, port), wire), enable) in (1..).zip(&module.ports).zip(wires).zip(enables) {
            let variable = plain_port(port, module).filter(|&it| !is_open && self.is_shared(port, it));
            let (flow, link) = match (variable, port.direction) {
                (Some(variable), _) => {
                    shared.push(variable);
                    (Flow::Input, Link::Shared(self.hand_out_drivers(variable, &mut floating)))
                }
                (None, Direction::In) => (Flow::Input, Link::Input),
                (None, Direction::Out) => (Flow::Output, Link::Output(self.hand_out(&enable))),
                (None, Direction::InOut | Direction::Ref) => (Flow::Inout, Link::Shared(Vec::new())),
            };
            let wire = self.cells.wire_of(&wire);
            wire.port = Some((flow, position));
            self.ports.push((wire.name.clone(), link));
        }
        for variable in shared {
            let stored = self.variables.of(variable);
            stored.drivers.retain(|driver| matches!(driver.kind, Drive::Force));
            stored.drive_all(Drive::Outside, 0);
        }
    }

    fn is_shared(&self, port: &Port, variable: VariableId) -> bool {
        let drivers = &self.variables.all[variable as usize].drivers;
        let has = |wanted: fn(&Drive) -> bool| {
            self.is_net(variable) && drivers.iter().any(|driver| wanted(&driver.kind))
        };
        match port.direction {
            Direction::InOut | Direction::Ref => true,
            Direction::In => has(|kind| matches!(kind, Drive::Continuous(_))),
            Direction::Out => {
                has(|kind| matches!(kind, Drive::Continuous(strength) if *strength != Strength::Strong))
            }
        }
    }

    fn hand_out_drivers(
        &mut self,
        variable: VariableId,
        floating: &mut Floating,
    ) -> Vec<(usize, Drive, Handed)> {
        let declared = &self.module.variables[variable as usize];
        let is_wired = matches!(&declared.kind, VariableKind::Net { keyword, .. } if keyword.ends_with("and") || keyword.ends_with("or"));
        let mut handed = Vec::new();
        for Driver { low, mut value, mut kind, span } in self.variables.of(variable).drivers.clone() {
            match kind {
                Drive::Outside => continue,
                Drive::Open => value.fill(X),
                Drive::Continuous(_) if !is_wired => {}
                // The parent's net has no meaning either.
                _ => {
                    let what = format!(
                        "this driver of `{}`, which is also driven from outside its module",
                        declared.name
                    );
                    (value, kind) = (
                        self.cells.refused(Refusal::of(span, what), value.len()),
                        Drive::Continuous(Strength::Supply),
                    );
                }
            }
            let enable = floating.enables(self, &value);
            handed.push((low, kind, self.hand_out(&[value, enable].concat())));
        }
        handed
    }
}
