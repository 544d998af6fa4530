//! Gates, and user-defined primitives (IEEE 1800, 28 and 29).

use super::cells::{Edge, ONE, Op, Refusal, X, Z, ZERO, signal};
use super::instances::written;
use super::tables::{self, Behaviour};
use super::unit::Unit;
use super::variables::{Drive, Driver};
use crate::frontend::rtlil::{Bit, Signal, Value};
use crate::frontend::slang::tree::*;

impl<'a> Unit<'a> {
    pub fn primitive(
        &mut self,
        span: SpanId,
        name: &str,
        terminals: &'a [Expression],
        mut strengths: Strengths,
        table: Option<&Table>,
    ) {
        let is_output = |terminal: &&Expression| matches!(terminal.operation, Operation::Assign { .. });
        let (outputs, inputs): (Vec<_>, Vec<_>) = terminals.iter().partition(is_output);
        let inputs: Signal = inputs
            .into_iter()
            .map(|it| if matches!(it.operation, Operation::Empty) { X } else { self.value_of(it, span)[0] })
            .collect();
        self.cells.span = span;
        let cells = &mut self.cells;
        let value = match (table, name, &inputs[..]) {
            (Some(table), ..) => {
                self.user_defined(table, name, &inputs, outputs.first().map(|it| written(it)))
            }
            (_, "and" | "nand" | "or" | "nor" | "xor" | "xnor" | "buf" | "not", _) => {
                let op = if name.ends_with("and") {
                    Op::All
                } else if name.starts_with('x') {
                    Op::Parity
                } else {
                    Op::Any
                };
                let value = cells.reduce(op, &inputs);
                // A gate drives whatever its input does, so no `z` may pass.
                let value =
                    if value == inputs[0] { cells.node(Op::Buffer, vec![vec![value]], 1)[0] } else { value };
                cells.signed_by(value, !name.contains('n') || name == "and")
            }
            (_, "bufif0" | "bufif1" | "notif0" | "notif1", &[data, control]) => {
                let data = if name.starts_with("buf") {
                    cells.node(Op::Buffer, vec![vec![data]], 1)[0]
                } else {
                    cells.not(data)
                };
                let control = cells.signed_by(control, name.ends_with('1'));
                cells.mux(control, &[data], &[Z])[0]
            }
            (_, "nmos" | "pmos", &[data, control]) => {
                let control = cells.signed_by(control, name == "nmos");
                cells.mux(control, &[data], &[Z])[0]
            }
            (_, "cmos", &[data, high, low]) => {
                let is_off = cells.and_not(low, high);
                cells.mux(is_off, &[Z], &[data])[0]
            }
            (_, "pullup" | "pulldown", []) => {
                strengths = [Some(strengths[usize::from(name == "pullup")].unwrap_or(Strength::Pull)); 2];
                if name == "pullup" { ONE } else { ZERO }
            }
            _ => cells.refused(Refusal::of(span, format_args!("the switch `{name}`")), 1)[0],
        };
        // The strength of a resistive or two-way switch is not known, so its refusal must win.
        let is_switch = name.starts_with('r') || name.contains("tran");
        let strengths = if is_switch && table.is_none() { [Some(Strength::Supply); 2] } else { strengths };
        for output in outputs {
            let width = self.context.width(written(output).of);
            match name {
                "pullup" | "pulldown" => {
                    self.drive_actual(written(output), vec![value; width], strengths, span)
                }
                _ => self.drive_actual(output, vec![value], strengths, span),
            }
        }
    }

    fn user_defined(
        &mut self,
        table: &Table,
        name: &str,
        inputs: &[Bit],
        output: Option<&Expression>,
    ) -> Bit {
        let (span, state) = (self.cells.span, self.cells.wire(1));
        let behaviour = tables::behaviour(table, inputs, state[0], &mut self.cells);
        let (value, kind) = match behaviour {
            Ok(Behaviour::Logic(value)) => return value,
            Ok(Behaviour::Latch { enable, value }) => (value, Drive::Latch { enable }),
            Ok(Behaviour::Register { input, rising, next, load }) => {
                let clock: Edge = self.cells.edge(inputs[input], rising);
                (
                    next,
                    Drive::Register {
                        clock: Some(clock),
                        load: Some((load.0, vec![load.1])).filter(|it| it.0 != ZERO),
                    },
                )
            }
            Err(what) => {
                return self
                    .cells
                    .refused(Refusal::of(span, format_args!("the primitive `{name}`, which {what}")), 1)[0];
            }
        };
        let mut roots = Vec::new();
        output.iter().for_each(|output| output.roots(&mut roots));
        if let [root] = roots[..] {
            let name = self.module.variables[root as usize].name.clone();
            self.cells.wire_of(&state).attributes.set("lor_state_of", Value::Text(name));
        }
        let initial =
            table.initial.map_or(vec![X], |it| signal(&self.context.design.constants[it as usize].0[..1]));
        self.store(&Driver { low: 0, value: vec![value], kind, span }, state.clone(), &initial);
        state[0]
    }
}
