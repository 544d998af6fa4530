//! Hierarchical names, and the variables of interfaces and packages. Each use of a variable in another instance
//! becomes ports along the way to it, so the netlist keeps its hierarchy.

use super::cells::{Node, ONE, Op, Refusal, X, Z, known, logics, number};
use super::floating::Floating;
use super::process::{Place, Root, When};
use super::selects::{Dimension, Select, cut};
use super::unit::{Ask, Request, Unit, UnitId};
use super::variables::{Drive, Driver, unpacked};
use crate::frontend::rtlil::{Bit, Flow, Signal, Wire};
use crate::frontend::slang::tree::*;

impl Unit<'_> {
    /// Notes what the module has done with the variables of other instances.
    pub fn gather_requests(&mut self) {
        let (module, mut floating) = (self.module, Floating::default());
        let request = |variable: &Variable, ask| Request {
            route: variable.home.clone(),
            name: variable.name.clone(),
            span: variable.span,
            ask,
        };
        for wire in 0..self.cells.nodes.len() {
            let Some(&Node { op: Op::Read(id), ref operands }) = self.cells.nodes[wire].as_deref() else {
                continue;
            };
            let variable = &module.variables[id as usize];
            if !variable.home.is_here() {
                let signed = unpacked(variable.of, self.context.design).0[0].lowest() < 0;
                let word = (0..self.cells.wires[wire].width).map(|bit| Bit::Wire(wire as u32, bit)).collect();
                self.requests.push((request(variable, Ask::Word { signed }), operands[0].clone(), word));
                self.cells.nodes[wire] = None;
            }
        }
        for (id, variable) in (0..).zip(&module.variables).filter(|(_, it)| !it.home.is_here()) {
            let stored = self.variables.of(id);
            let (bits, initial, drivers) =
                (stored.bits.clone(), stored.initial.clone(), stored.drivers.clone());
            if let Some(refusal) = stored.memory.as_ref().and_then(|memory| memory.refusal.clone()) {
                self.notes.fail(refusal);
            } else if stored.usage.initial && !initial.is_empty() {
                let constants =
                    initial.iter().map(|&bit| if logics(&[bit]).is_some() { bit } else { Z }).collect();
                self.requests.push((request(variable, Ask::Initialise(constants)), Vec::new(), Vec::new()));
            }
            if self.variables.of(id).is_read
                || drivers.iter().any(|it| matches!(it.kind, Drive::Register { .. }))
            {
                self.requests.push((request(variable, Ask::Read), Vec::new(), bits));
            }
            for driver in drivers {
                let (low, width) = (driver.low, driver.value.len());
                let (value, kind) = match driver.kind {
                    Drive::Register { .. } | Drive::Latch { .. } => {
                        (self.store_remotely(variable, &driver, &initial), Drive::Stored)
                    }
                    kind => (driver.value, kind),
                };
                let enable = if matches!(kind, Drive::Continuous(_)) {
                    floating.enables(self, &value)
                } else {
                    vec![ONE; width]
                };
                let request = Request { span: driver.span, ..request(variable, Ask::Drive { low, kind }) };
                self.requests.push((request, [value, enable].concat(), Vec::new()));
            }
        }
    }

    /// The register stays with its process, under the variable's name.
    fn store_remotely(&mut self, variable: &Variable, driver: &Driver, initial: &[Bit]) -> Signal {
        let (low, width) = (driver.low, driver.value.len());
        let path = variable
            .home
            .down
            .iter()
            .map(String::as_str)
            .chain([variable.name.as_str()])
            .collect::<Vec<_>>()
            .join(".");
        let is_whole = width == self.context.width(variable.of);
        let name = self.variables.distinct(&if is_whole {
            format!("{path}#driver")
        } else {
            format!("{path}[{}:{low}]#driver", low + width - 1)
        });
        self.cells.span = driver.span;
        let output = self.cells.add_wire(Wire { name, width: width as u32, ..Wire::default() });
        self.store(driver, output.clone(), &cut(initial, low as i64, width, X));
        output
    }

    /// Does to one of its own variables what `request` asks, and gives the answer.
    fn answer(&mut self, request: &Request, given: Signal) -> Option<Signal> {
        let id = *self.by_name.get(request.name.as_str())?;
        let (of, design) = (self.module.variables[id as usize].of, self.context.design);
        let mut place = Place::whole(Root::Variable(id), self.context.width(of));
        match &request.ask {
            Ask::Read => {}
            &Ask::Word { signed } => {
                place.selects.push(Select::Element { of: unpacked(of, design).0[0], index: given, signed })
            }
            Ask::Drive { low, kind } => {
                let (value, enable) = given.split_at(given.len() / 2);
                let (value, stored) =
                    (self.cells.masked(enable, value, &vec![Z; value.len()]), self.variables.of(id));
                if stored.memory.is_some()
                    || (!matches!(kind, Drive::Force)
                        && stored.drivers.iter().any(|it| matches!(it.kind, Drive::Outside)))
                {
                    self.notes.fail(Refusal::of(
                        request.span,
                        format_args!("an assignment to `{}` by its path", request.name),
                    ));
                }
                self.variables.of(id).drivers.push(Driver {
                    low: *low,
                    value,
                    kind: kind.clone(),
                    span: request.span,
                });
                return Some(Vec::new());
            }
            Ask::Initialise(bits) => {
                let mut process = self.process(When::Initially, request.span);
                let (mark, mut low) = (process.state.open(), 0);
                let words = unpacked(of, design);
                let word = process.context.width(words.1);
                for chunk in bits.chunks(word) {
                    let is_set = chunk.iter().any(|&bit| known(bit).is_some());
                    let index = |dimension: &Dimension| {
                        let position = (low / dimension.stride % dimension.count()) as i64;
                        let at = dimension.right
                            + if dimension.left >= dimension.right { position } else { -position };
                        Select::Element { of: *dimension, index: number(at, 33), signed: true }
                    };
                    if is_set {
                        process.write_place(
                            &Place { selects: words.0.iter().map(index).collect(), ..place.clone() },
                            chunk.to_vec(),
                            false,
                        );
                    }
                    low += word;
                }
                process.keep_first_values(mark);
                return Some(Vec::new());
            }
        }
        Some(self.process(When::Always, request.span).read(&place))
    }
}

/// Carries out the requests of the last unit that lead no higher, and makes ports of the others.
pub fn link(units: &mut [Unit]) {
    let last = units.len() - 1;
    for (request, outward, inward) in std::mem::take(&mut units[last].requests) {
        if request.route.up > 0 {
            let unit = &mut units[last];
            let (handed, (port, inside)) =
                (unit.hand_out(&outward), unit.add_port(Flow::Input, inward.len()));
            unit.exported.push((request, handed, port, inward.len()));
            unit.connect(inward, inside);
            continue;
        }
        let answer =
            serve(units, last, &request.route.down, &request, outward).filter(|it| it.len() == inward.len());
        let what = format!("`{}`, which is inside a black box or outside the design", request.name);
        let answer = answer
            .unwrap_or_else(|| units[last].cells.refused(Refusal::of(request.span, what), inward.len()));
        units[last].connect(inward, answer);
    }
}

/// Takes `request` down from the unit `id`, and brings back the answer.
fn serve(
    units: &mut [Unit],
    id: UnitId,
    down: &[String],
    request: &Request,
    given: Signal,
) -> Option<Signal> {
    let Some((name, rest)) = down.split_first() else { return units[id].answer(request, given) };
    let (child, place) = *units[id].instances.get(name.as_str())?;
    let (key, is_read) = ((rest.to_vec(), request.name.clone()), matches!(request.ask, Ask::Read));
    if units[child].module.members.is_none() {
        let port = units[id].cells.placed[place].cell.port(&request.name);
        return port.filter(|_| is_read && rest.is_empty()).cloned();
    }
    let handed = match units[child].answered.get(&key).filter(|_| is_read) {
        Some(handed) => handed.clone(),
        None => {
            let wires: Signal = given.iter().copied().filter(|bit| matches!(bit, Bit::Wire(..))).collect();
            let (port, inside) = units[child].add_port(Flow::Input, wires.len());
            units[id].give(place, &port, wires);
            let mut inside = inside.into_iter();
            let given = given
                .into_iter()
                .filter_map(|bit| if matches!(bit, Bit::Wire(..)) { inside.next() } else { Some(bit) })
                .collect();
            let answer = serve(units, child, rest, request, given)?;
            let handed = units[child].hand_out(&answer);
            units[child].answered.extend(is_read.then(|| (key, handed.clone())));
            handed
        }
    };
    Some(units[id].take(place, &handed))
}
