//! Instances of modules, from the outside: their cells, and what their ports read and drive.

use super::cells::{ONE, Refusal, X, Z, ZERO, logics};
use super::floating::Floating;
use super::process::When;
use super::processes::{Assigned, STRONG};
use super::selects::cut;
use super::unit::{Link, Request, Unit, UnitId};
use super::variables::{Drive, attributes, has_attribute};
use crate::frontend::rtlil::{Bit, Cell, Signal, Value};
use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::Node;

/// What an output is connected to, without the assignment that slang puts around it.
pub fn written(actual: &Expression) -> &Expression {
    if let Operation::Assign { target, .. } = &actual.operation { target } else { actual }
}

impl<'a> Unit<'a> {
    pub fn value_of(&mut self, expression: &'a Expression, span: SpanId) -> Signal {
        let mut value = Vec::new();
        self.process(When::Always, span).attempt(&[Node::Expression(expression)], |this, mark| {
            value = this
                .evaluate(expression)
                .inspect_err(|refusal| value = this.cells.refused(refusal.clone(), this.width(expression)))?;
            this.drive_continuously(mark, STRONG);
            Ok(())
        });
        self.cells.span = span;
        value
    }

    pub fn drive_actual(
        &mut self,
        actual: &'a Expression,
        value: Signal,
        strengths: Strengths,
        span: SpanId,
    ) {
        self.process(When::Always, span).attempt(&[Node::Expression(actual)], |this, mark| {
            this.output(actual, value, false).inspect_err(|refusal| {
                let mut roots = Vec::new();
                actual.roots(&mut roots);
                roots
                    .into_iter()
                    .for_each(|root| this.variables.of(root).refuse(refusal.clone(), this.cells));
            })?;
            this.drive_continuously(mark, strengths);
            Ok(())
        });
    }

    /// Notes that something unknown may drive `actual`, or the bits of it that are 1 in `mask`.
    fn open(&mut self, actual: &'a Expression, mask: Option<Signal>, span: SpanId) {
        let (mut process, actual) = (self.process(When::Always, span), written(actual));
        let (mark, mask) = (process.state.open(), mask.unwrap_or_else(|| vec![ONE; process.width(actual)]));
        if process.target(actual).and_then(|target| process.write(&target, &mask, false)).is_err() {
            return;
        }
        for Assigned { variable, mut low, value } in process.finish(mark) {
            for run in value.chunk_by(|a, b| a == b) {
                if run[0] != ZERO {
                    process.drive(variable, low, vec![X; run.len()], Drive::Open);
                }
                low += run.len();
            }
        }
    }

    fn place_instance(&mut self, name: &str, kind: String, span: SpanId) -> usize {
        self.cells.span = span;
        let name = self.variables.distinct(name);
        self.cells.place(Cell { kind, name, ..Cell::default() }, None);
        self.cells.placed.len() - 1
    }

    /// The cell's kind is given when the modules get their names.
    pub fn instance(&mut self, instance: &'a Instance, id: UnitId, child: &Self) {
        let (span, place) =
            (instance.span, self.place_instance(&instance.name, String::new(), instance.span));
        if instance.is_port && self.context.source.is_compared {
            let cause = format!(
                "`{}` is an interface port of the top module, whose signals lor does not compare: wrap the module",
                instance.name
            );
            self.notes.fail(Refusal { span, cause });
        }
        self.instances.insert(&instance.name, (id, place));
        self.cells.placed[place].cell.attributes = attributes(&instance.attributes, self.context.design);
        if has_attribute(&instance.attributes, "lor_bound", self.context.design) {
            self.cells.placed[place].cell.attributes.set("lor_bound", 1.into());
        }
        if instance.is_port {
            self.cells.placed[place].cell.attributes.set("lor_port", 1.into());
        }
        for ((port, (name, link)), actual) in
            child.module.ports.iter().zip(&child.ports).zip(&instance.connections)
        {
            let (width, actual) = (
                self.context.width(port.of),
                actual.as_ref().filter(|it| !matches!(it.operation, Operation::Empty)),
            );
            let pulled = match instance.unconnected {
                Unconnected::Pull0 if port.direction == Direction::In => Some(vec![ZERO; width]),
                Unconnected::Pull1 if port.direction == Direction::In => Some(vec![ONE; width]),
                Unconnected::None | Unconnected::Pull0 | Unconnected::Pull1 => None,
            };
            let bits = match (link, actual) {
                (Link::Input, Some(actual)) => Some(self.value_of(actual, span)),
                // Yosys frees only a wire that has no driver, and not a port that has no wire.
                (Link::Input, None) => {
                    pulled.or_else(|| self.context.source.for_yosys.then(|| self.cells.wire(width)))
                }
                (Link::Output(enable), _) => actual.map(|actual| {
                    let (enable, wire) = (self.take(place, enable), self.cells.wire(width));
                    self.outputs.insert(self.cells.wires.len() as u32 - 1, enable);
                    self.drive_actual(actual, wire.clone(), STRONG, span);
                    wire
                }),
                (Link::Shared(drivers), _) => {
                    let drivers = drivers
                        .iter()
                        .map(|(low, kind, handed)| (*low, kind.clone(), self.take(place, handed)))
                        .collect();
                    Some(self.share(port, actual, drivers, child.module.members.is_none(), span))
                }
            };
            match bits {
                Some(bits) if bits.len() == width => self.give(place, name, bits),
                Some(bits) => {
                    let cause = format!(
                        "the port `{}` of `{}` has {width} bits, and is connected to {}",
                        port.name,
                        instance.name,
                        bits.len()
                    );
                    self.notes.fail(Refusal { span, cause });
                }
                None => {}
            }
        }
        for (request, handed, port, width) in &child.exported {
            let (outward, inward) = (self.take(place, handed), self.cells.wire(*width));
            self.give(place, port, inward.clone());
            let route = Route { up: request.route.up - 1, down: request.route.down.clone() };
            self.requests.push((Request { route, ..request.clone() }, outward, inward));
        }
    }

    /// Joins the `drivers` inside a port with those outside it, and gives the value of the net.
    fn share(
        &mut self,
        port: &Port,
        actual: Option<&'a Expression>,
        drivers: Vec<(usize, Drive, Signal)>,
        is_blackbox: bool,
        span: SpanId,
    ) -> Signal {
        let (width, mut roots) = (self.context.width(port.of), Vec::new());
        actual.iter().for_each(|actual| actual.roots(&mut roots));
        let is_converted = actual.is_some_and(|it| matches!(it.operation, Operation::Conversion { .. }));
        let are_nets = !roots.is_empty() && !is_converted && roots.iter().all(|&root| self.is_net(root));
        let widened = drivers.into_iter().map(|(low, kind, both)| {
            let (value, enable) = both.split_at(both.len() / 2);
            (kind, cut(value, -(low as i64), width, X), cut(enable, -(low as i64), width, ZERO))
        });
        let mut drivers: Vec<(Drive, Signal, Signal)> = widened.collect();
        let Some(net) =
            actual.filter(|_| are_nets || matches!(port.direction, Direction::InOut | Direction::Ref))
        else {
            if let Some(actual) = actual.filter(|_| port.direction == Direction::In) {
                let value = self.value_of(actual, span);
                let enable = Floating::default().enables(self, &value);
                drivers.push((Drive::Continuous(Strength::Strong), value, enable));
            }
            let value =
                self.resolve_net(drivers, "wire", X, &port.name).unwrap_or_else(|| self.cells.wire(width));
            actual
                .filter(|_| port.direction == Direction::Out)
                .inspect(|actual| self.drive_actual(actual, value.clone(), STRONG, span));
            return value;
        };
        let (outside, net) = (self.context.width(written(net).of), written(net));
        if is_blackbox {
            self.open(net, None, span);
        }
        for (kind, value, enable) in drivers {
            let (value, enable) = (cut(&value, 0, outside, X), cut(&enable, 0, outside, ZERO));
            let Drive::Continuous(strength) = kind else {
                self.open(net, Some(enable), span);
                continue;
            };
            let value = self.cells.masked(&enable, &value, &vec![Z; outside]);
            self.drive_actual(net, value, [Some(strength); 2], span);
        }
        cut(&self.value_of(net, span), 0, width, X)
    }

    /// Nothing tells the directions of its ports, so it drives whatever nothing else does.
    pub fn undefined(
        &mut self,
        span: SpanId,
        name: &str,
        module: &str,
        parameters: &'a [Expression],
        connections: &'a [(String, Option<Expression>)],
    ) {
        let place = self.place_instance(name, format!("\\{module}"), span);
        for (position, parameter) in (1..).zip(parameters) {
            let value = match &parameter.operation {
                Operation::Text(text) => Some(Value::Text(text.clone())),
                _ => logics(&self.value_of(parameter, span)).map(Value::Bits),
            };
            self.cells.placed[place]
                .cell
                .parameters
                .0
                .push((format!("${position}"), value.unwrap_or(Value::Text("?".into()))));
        }
        for (position, (port, actual)) in (1..).zip(connections) {
            let Some(actual) = actual else { continue };
            self.open(actual, None, span);
            let value: Vec<Bit> = self.value_of(actual, span);
            self.give(
                place,
                &if port.is_empty() { format!("${position}") } else { format!("\\{port}") },
                value,
            );
        }
    }
}
