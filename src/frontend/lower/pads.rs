//! Shows how the top module drives its ports, so that two designs can be compared in that too.
//!
//! A port `p` that can be `z` gets an output `p#drive` of four words of its width: where it is driven, where
//! that is high, where it is only pulled, and where that is high. An `inout` becomes an output, and reads the input
//! `p#outside` wherever it is not driven.

use super::cells::{ONE, Op, Refusal, X, ZERO};
use super::floating::Floating;
use super::members::plain_port;
use super::unit::Unit;
use super::variables::{Drive, Driver};
use crate::frontend::rtlil::{Flow, Signal, Wire};
use crate::frontend::slang::tree::*;
use crate::frontend::verilog::{DRIVE, OUTSIDE};

impl Unit<'_> {
    pub fn expose_pads(&mut self) {
        let (module, mut pads) = (self.module, Vec::new());
        let ports = || module.ports.iter().zip(0..);
        for (port, position) in ports().filter(|it| !matches!(it.0.direction, Direction::In | Direction::Out))
        {
            let Some(variable) = plain_port(port, module) else { continue };
            let level = self.cells.wire(self.context.width(port.of));
            let kind = Drive::Continuous(Strength::Strong);
            let only = Driver { low: 0, value: level.clone(), kind, span: port.span };
            let drivers = std::mem::replace(&mut self.variables.of(variable).drivers, vec![only]);
            pads.push((port, position, variable, drivers, level));
        }
        let floating = &mut Floating::default();
        for (port, position, variable, drivers, level) in pads {
            self.cells.span = port.span;
            let [[driven, value], [pulled, pull]] =
                [true, false].map(|is_strong| self.combine(port, variable, &drivers, is_strong, floating));
            let outside = self.add_beside(position, OUTSIDE, Flow::Input, level.len());
            let read = self.cells.masked(&driven, &value, &outside);
            self.connect(level, read);
            let released = self.cells.invert(&driven);
            let pulled = self.cells.bitwise(Op::And, &pulled, &released);
            self.show_drive(position, [[driven, value], [pulled, pull]]);
            let bits = self.variables.of(variable).bits.clone();
            self.cells.wire_of(&bits).port.iter_mut().for_each(|port| port.0 = Flow::Output);
        }
        for (port, position) in ports().filter(|it| it.0.direction == Direction::Out) {
            let variable = plain_port(port, module);
            let value: Signal = match variable {
                Some(variable) => self.variables.of(variable).bits.clone(),
                None => port.parts.iter().rev().flat_map(|part| self.value_of(part, port.span)).collect(),
            };
            self.cells.span = port.span;
            let mut driven = floating.enables(self, &value);
            // Synthesis may give any value to an output that no statement assigns.
            if let Some(variable) = variable.filter(|_| self.context.source.parallel_cases) {
                let mut assigned = vec![X; driven.len()];
                for Driver { low, value, .. } in &self.variables.of(variable).drivers {
                    assigned[*low..][..value.len()].fill(ZERO);
                }
                let open = driven.iter_mut().zip(assigned).filter(|(bit, _)| **bit == ZERO);
                open.for_each(|(bit, assigned)| *bit = assigned);
            }
            if driven.iter().any(|&bit| bit != ONE) {
                let none = vec![ZERO; value.len()];
                self.show_drive(position, [[driven, value], [none.clone(), none]]);
            }
        }
    }

    /// Where some of the strong `drivers` of a pad drive it, or some of the weak ones, and with what value.
    fn combine(
        &mut self,
        port: &Port,
        variable: VariableId,
        drivers: &[Driver],
        is_strong: bool,
        floating: &mut Floating,
    ) -> [Signal; 2] {
        let width = self.context.width(port.of);
        let (mut any, mut widened) = (vec![ZERO; width], Vec::new());
        for Driver { low, value, kind, span } in drivers {
            match kind {
                Drive::Continuous(strength) if (*strength >= Strength::Strong) == is_strong => {
                    let mut words = [vec![ZERO; width], vec![ZERO; width]];
                    words[0][*low..][..value.len()].copy_from_slice(value);
                    words[1][*low..][..value.len()].copy_from_slice(&floating.enables(self, value));
                    any = self.cells.bitwise(Op::Or, &any, &words[1]);
                    let [value, enable] = words;
                    widened.push((kind.clone(), value, enable));
                }
                // A black box is part of the outside.
                Drive::Continuous(_) | Drive::Open => {}
                _ => self.notes.fail(Refusal::of(*span, format!("this driver of the pad `{}`", port.name))),
            }
        }
        let keyword = match &self.module.variables[variable as usize].kind {
            VariableKind::Net { keyword, .. } => keyword,
            _ => "wire",
        };
        [any, self.resolve_net(widened, keyword, ZERO, &port.name).unwrap_or(vec![ZERO; width])]
    }

    fn show_drive(&mut self, position: usize, strengths: [[Signal; 2]; 2]) {
        let mut words = Vec::new();
        for [driven, value] in strengths {
            let high = self.cells.bitwise(Op::And, &driven, &value);
            words.extend(driven.into_iter().chain(high));
        }
        let port = self.add_beside(position, DRIVE, Flow::Output, words.len());
        self.connect(port, words);
    }

    /// A new port, with the name of the one at `position` and a `suffix`.
    fn add_beside(&mut self, position: usize, suffix: &str, flow: Flow, width: usize) -> Signal {
        self.port_count += 1;
        let (name, port) = (format!("{}{suffix}", self.ports[position].0), Some((flow, self.port_count)));
        self.cells.add_wire(Wire { name, width: width as u32, port, ..Wire::default() })
    }
}
