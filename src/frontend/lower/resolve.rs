//! Gives each bit of each variable its one source, once all its drivers are known.

use super::cells::{Edge, ONE, Op, Refusal, X, Z, ZERO, cell, known, logics};
use super::floating::Floating;
use super::members::plain_port;
use super::unit::Unit;
use super::variables::{Drive, Driver};
use crate::frontend::rtlil::{Bit, Logic, Signal, Value};
use crate::frontend::slang::tree::*;
use std::collections::BTreeSet;
use std::ops::Range;

const MAX_DRIVERS_LISTED: usize = 4;

impl Driver {
    pub fn part(&self, bits: &Range<usize>) -> Self {
        let own = bits.start - self.low..bits.end - self.low;
        let kind = match &self.kind {
            Drive::Register { clock, load } => Drive::Register {
                clock: *clock,
                load: load.as_ref().map(|(active, word)| (*active, word[own.clone()].to_vec())),
            },
            kind => kind.clone(),
        };
        Self { low: bits.start, value: self.value[own].to_vec(), kind, span: self.span }
    }
}

/// The runs of bits that have the same drivers, each with those.
fn segments(drivers: &[Driver], width: usize) -> Vec<(Range<usize>, Vec<Driver>)> {
    let ends = drivers
        .iter()
        .enumerate()
        .flat_map(|(at, it)| [(it.low, Some(at)), (it.low + it.value.len(), Some(at))]);
    let mut ends: Vec<(usize, Option<usize>)> = ends.chain([(width, None)]).collect();
    ends.sort_unstable();
    let (mut active, mut low, mut segments) = (BTreeSet::new(), 0, Vec::new());
    for (end, driver) in ends {
        if end > low {
            segments
                .push((low..end, active.iter().map(|&at: &usize| drivers[at].part(&(low..end))).collect()));
            low = end;
        }
        if let Some(at) = driver.filter(|at| !active.remove(at)) {
            active.insert(at);
        }
    }
    segments
}

impl Unit<'_> {
    pub fn resolve(&mut self) {
        if self.is_top && self.context.source.is_compared {
            self.expose_pads();
        }
        let mut floating = Floating::default();
        let ports = self.module.ports.iter().filter(|port| self.is_top && port.direction != Direction::Out);
        let pads: BTreeSet<VariableId> = ports.filter_map(|port| plain_port(port, self.module)).collect();
        for (id, variable) in (0..).zip(&self.module.variables).filter(|(_, it)| it.home.is_here()) {
            let stored = self.variables.of(id);
            let mut drivers = stored.drivers.clone();
            // The outside may drive a pad of the top module against any pull.
            drivers.retain(|it| {
                !(pads.contains(&id)
                    && matches!(it.kind, Drive::Continuous(strength) if strength < Strength::Strong))
            });
            let segments = segments(&drivers, stored.bits.len());
            let is_forced = |drivers: &[Driver]| drivers.iter().any(|it| matches!(it.kind, Drive::Force));
            if stored.is_bypassed && !segments.iter().all(|(_, drivers)| is_forced(drivers)) {
                let what = format!(
                    "a `force` of only some bits of `{}`, which a process reads after assigning it",
                    variable.name
                );
                let (bits, value) = (
                    stored.bits.clone(),
                    self.cells.refused(Refusal::of(variable.span, what), stored.bits.len()),
                );
                self.connect(bits, value);
                continue;
            }
            for (bits, drivers) in segments {
                self.cells.span = drivers.first().map_or(variable.span, |driver| driver.span);
                self.resolve_bits(id, bits, drivers, if pads.contains(&id) { Z } else { X }, &mut floating);
            }
        }
    }

    /// `idle` is what it is while all its drivers let go.
    fn resolve_bits(
        &mut self,
        id: VariableId,
        range: Range<usize>,
        mut drivers: Vec<Driver>,
        idle: Bit,
        floating: &mut Floating,
    ) {
        let (variable, stored) = (&self.module.variables[id as usize], &self.variables.all[id as usize]);
        let (bits, initial): (Signal, Signal) =
            (stored.bits[range.clone()].to_vec(), range.map(|bit| stored.initial(bit)).collect());
        let (is_clocked, is_set) = (stored.usage.clocked, !stored.initial.is_empty());
        if drivers.iter().any(|it| matches!(it.kind, Drive::Force)) {
            drivers.retain(|it| matches!(it.kind, Drive::Force));
            // A refusal says more than a conflict with it would.
            let is_refusal = |it: &Driver| {
                self.cells.driver(it.value[0]).is_some_and(|(node, _)| matches!(node.op, Op::Refused(_)))
            };
            drivers = drivers.iter().find(|it| is_refusal(it)).map_or(drivers.clone(), |it| vec![it.clone()]);
        } else if let VariableKind::OfSubroutine { is_elsewhere } = variable.kind
            && !(drivers.is_empty()
                || (matches!(drivers[..], [Driver { kind: Drive::Register { .. }, .. }]) && !is_elsewhere))
        {
            // What one call leaves for the next is known only where one clocked process makes them all.
            let what = format!(
                "`{}`, a static variable that keeps its value between calls from several places",
                variable.name
            );
            let value = if is_set {
                self.cells.refused(Refusal::of(variable.span, what), bits.len())
            } else {
                vec![X; bits.len()]
            };
            return self.connect(bits, value);
        }
        drivers.retain(|it| !matches!(it.kind, Drive::Continuous(_)) || it.value.iter().any(|&bit| bit != Z));
        let is_weak =
            |it: &Driver| matches!(it.kind, Drive::Continuous(strength) if strength < Strength::Strong);
        let is_open = |it: &Driver| matches!(it.kind, Drive::Open);
        if self.context.source.is_compared && drivers.iter().any(is_open) {
            let mut others = drivers.iter().filter(|it| matches!(it.kind, Drive::Continuous(_)));
            if others.any(|it| is_weak(it) || floating.enables(self, &it.value).iter().any(|&bit| bit != ONE))
            {
                let what = format!("`{}`, which a black box and a tristate driver share", variable.name);
                let value = self.cells.refused(Refusal::of(variable.span, what), bits.len());
                return self.connect(bits, value);
            }
        }
        if !drivers.iter().any(is_weak) {
            let was_open = drivers.iter().any(|it| matches!(it.kind, Drive::Open));
            drivers.retain(|it| !matches!(it.kind, Drive::Open));
            if was_open && drivers.is_empty() {
                return;
            }
        }
        let value = match &drivers[..] {
            [] => return self.hold(bits, initial, is_clocked),
            [Driver { kind: Drive::Outside, .. }] => return,
            [Driver { kind: Drive::Free(kind), .. }] => return drop(self.cells.free(kind, bits)),
            [driver @ Driver { kind: Drive::Register { .. } | Drive::Latch { .. }, .. }] => {
                return self.store(driver, bits, &initial);
            }
            [Driver { kind: Drive::Stored, value, .. }] => {
                self.set_initial(&bits, &initial);
                value.clone()
            }
            [Driver { kind: Drive::Force | Drive::Continuous(_), value, .. }] => value.clone(),
            all if all.iter().all(|it| matches!(it.kind, Drive::Continuous(_) | Drive::Open)) => {
                let keyword =
                    if let VariableKind::Net { keyword, .. } = &variable.kind { keyword } else { "wire" };
                let with_enables = all
                    .iter()
                    .map(|it| (it.kind.clone(), it.value.clone(), floating.enables(self, &it.value)))
                    .collect();
                let Some(value) = self.resolve_net(with_enables, keyword, idle, "") else {
                    return self.conflict(variable, bits, all);
                };
                value
            }
            all => return self.conflict(variable, bits, all),
        };
        self.connect(bits, value);
    }

    fn conflict(&mut self, variable: &Variable, bits: Signal, drivers: &[Driver]) {
        let place = |it: &Driver| format!("the one at {}", self.context.design.place(it.span));
        let places: Vec<String> = drivers.iter().take(MAX_DRIVERS_LISTED).map(place).collect();
        let cause = format!("`{}` has conflicting drivers: {}", variable.name, places.join(", and "));
        let value = self.cells.refused(Refusal { span: variable.span, cause }, bits.len());
        // An output or an input is one net with what is on its other side, which sees the conflict too.
        let is_output = |bit: &Bit| matches!(bit, Bit::Wire(wire, _) if self.outputs.contains_key(wire));
        let outputs: Signal =
            drivers.iter().flat_map(|it| it.value.iter().copied()).filter(is_output).collect();
        if matches!(variable.kind, VariableKind::Net { .. }) {
            self.connect(outputs.clone(), vec![value[0]; outputs.len()]);
        }
        self.connect(bits, value);
    }

    /// The value of a net whose drivers each have their kind, their value and whether they drive. It has none if
    /// there is no driver, or if two always fight. With a `name`, such a fight is refused here.
    pub fn resolve_net(
        &mut self,
        drivers: Vec<(Drive, Signal, Signal)>,
        keyword: &str,
        idle: Bit,
        name: &str,
    ) -> Option<Signal> {
        let strength =
            |kind: &Drive| if let Drive::Continuous(strength) = kind { *strength } else { Strength::Supply };
        let mut drivers: Vec<(Strength, Signal, Signal)> = drivers
            .into_iter()
            .map(|(kind, value, enable)| match kind {
                // A black box may drive, or not.
                Drive::Open => {
                    (Strength::Strong, value, enable.into_iter().map(|it| self.cells.and(it, X)).collect())
                }
                _ => (strength(&kind), value, enable),
            })
            .collect();
        drivers.sort_by_key(|it| it.0);
        drivers.dedup();
        let width = drivers.first()?.1.len();
        let mut result = vec![idle; width];
        for level in drivers.chunk_by(|a, b| a.0 == b.0) {
            if let [(_, value, enable)] = level {
                result = self.cells.masked(enable, value, &result);
                continue;
            }
            let (mut ones, mut zeros, mut any) = (vec![ZERO; width], vec![ZERO; width], vec![ZERO; width]);
            for (_, value, enable) in level {
                let inverse = self.cells.invert(value);
                for (sum, term) in [(&mut ones, value), (&mut zeros, &inverse)] {
                    let term = self.cells.masked(enable, term, &vec![ZERO; width]);
                    *sum = self.cells.bitwise(Op::Or, sum, &term);
                }
                any = any.iter().zip(enable).map(|(&a, &b)| self.cells.or(a, b)).collect();
            }
            let always_fight = (0..width).any(|bit| level.iter().filter(|it| it.2[bit] == ONE).count() > 1);
            let value = match keyword {
                "wand" | "triand" => self.cells.invert(&zeros),
                "wor" | "trior" => ones,
                _ if always_fight && level[0].0 >= Strength::Strong && name.is_empty() => return None,
                _ if always_fight && level[0].0 >= Strength::Strong => self.cells.refused(
                    Refusal {
                        span: self.cells.span,
                        cause: format!("the port `{name}` has conflicting drivers"),
                    },
                    width,
                ),
                _ => {
                    let fight = self.cells.bitwise(Op::And, &ones, &zeros);
                    self.cells.masked(&fight, &vec![X; width], &ones)
                }
            };
            result = self.cells.masked(&any, &value, &result);
        }
        Some(result)
    }

    /// Bits that nothing drives keep their first value. With none they are free, unless they are of a register.
    fn hold(&mut self, bits: Signal, initial: Signal, is_register: bool) {
        let kind = |bit: &Bit| if known(*bit).is_some() { Some(ONE) } else { logics(&[*bit]).map(|_| *bit) };
        let mut low = 0;
        for run in initial.chunk_by(|a, b| kind(a) == kind(b)) {
            let own = bits[low..low + run.len()].to_vec();
            low += run.len();
            match kind(&run[0]) {
                Some(ONE) => self.connect(own, run.to_vec()),
                Some(X) if !is_register => {}
                Some(first) => {
                    let cell = cell("$anyconst", &[("WIDTH", own.len())], vec![("Y", own)]);
                    self.cells
                        .place(cell, Some("Y"))
                        .attributes
                        .set("lor_unset", i32::from(first == X).into());
                }
                None => {
                    let kind = Drive::Register { clock: None, load: None };
                    self.store(&Driver { low: 0, value: own.clone(), kind, span: self.cells.span }, own, run);
                }
            }
        }
    }

    pub fn set_initial(&mut self, bits: &[Bit], initial: &[Bit]) {
        let pairs: Vec<(&Bit, &Bit)> =
            bits.iter().zip(initial).filter(|(_, first)| known(**first).is_some()).collect();
        for run in pairs.chunk_by(|a, b| matches!((a.0, b.0), (Bit::Wire(a, _), Bit::Wire(b, _)) if a == b)) {
            let wire = self.cells.wire_of(&[*run[0].0]);
            let mut value = wire
                .attributes
                .get("init")
                .map_or(vec![Logic::X; wire.width as usize], |it| it.bits().into_owned());
            for pair in run {
                if let (&Bit::Wire(_, at), &Bit::Const(first)) = *pair {
                    value[at as usize] = first;
                }
            }
            wire.attributes.set("init", Value::Bits(value));
        }
    }

    /// Makes the register or the latch of `driver`, which drives `output`.
    pub fn store(&mut self, driver: &Driver, mut output: Signal, initial: &[Bit]) {
        if logics(initial).is_none() {
            let (state, first) = (self.cells.wire(output.len()), self.cells.at_start(false));
            let start: Signal = initial.iter().map(|&bit| if bit == Z { X } else { bit }).collect();
            let value = self.cells.mux(first, &start, &state);
            self.connect(std::mem::replace(&mut output, state), value);
        } else {
            self.set_initial(&output, initial);
        }
        let (width, input) = (("WIDTH", output.len()), driver.value.clone());
        match &driver.kind {
            Drive::Register { clock: Some(clock), load: Some((active, word)) } => {
                let Edge { signal, rising } = self.cells.edge(*active, true);
                let mut ports = vec![("D", input), ("Q", output), ("CLK", vec![clock.signal])];
                let (polarity, value) = (
                    ("CLK_POLARITY", clock.rising.into()),
                    logics(word).filter(|it| it.iter().all(|bit| bit.known().is_some())),
                );
                let register = if let Some(value) = value {
                    ports.push(("ARST", vec![signal]));
                    let mut register =
                        cell("$adff", &[width, polarity, ("ARST_POLARITY", rising.into())], ports);
                    register.parameters.set("ARST_VALUE", Value::Bits(value));
                    register
                } else {
                    ports.extend([("ALOAD", vec![signal]), ("AD", word.clone())]);
                    cell("$aldff", &[width, polarity, ("ALOAD_POLARITY", rising.into())], ports)
                };
                self.cells.place(register, Some("Q"));
            }
            Drive::Register { clock, .. } => drop(self.cells.register(*clock, input, output)),
            &Drive::Latch { enable } => {
                let Edge { signal, rising } = self.cells.edge(enable, true);
                let ports = vec![("D", input), ("Q", output), ("EN", vec![signal])];
                self.cells.place(cell("$dlatch", &[width, ("EN_POLARITY", rising.into())], ports), Some("Q"));
            }
            _ => unreachable!("the caller has a register or a latch"),
        }
    }
}
