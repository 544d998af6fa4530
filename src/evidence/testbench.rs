//! Writes a trace as a Verilog test bench, which replays it on the user's own sources in a simulator.
//!
//! Step `n` lasts from time `10 * n`. The clock has its edge as a step begins, and the other inputs change
//! just after it, as a register's outputs would.

use super::pulses::Pulses;
use super::signals::Signals;
use super::spelling::{Spelling, Step, identifier};
use super::witness::digits;
use crate::base::{Error, Result};
use crate::model::{Direction, Model, NodeId, Port, PremiseKind, Simulator, Sort, Trace, Value, replay};
use num_bigint::BigUint;
use rustc_hash::FxHashSet;
use std::fmt::Write;

/// A memory with more words gets only those that the trace sets.
const MAX_FILLED_WORDS: u32 = 1 << 12;

/// What the test bench instantiates.
#[derive(Default)]
pub struct Unit<'a> {
    /// The path of an instance, or nothing for the top module.
    pub instance: Option<&'a str>,
    /// Such as `#(.W(8))`.
    pub parameters: &'a str,
}

struct Bench<'a> {
    model: &'a Model,
    /// What the paths inside the unit start with.
    prefix: String,
    ports: Vec<Port>,
    simulator: Simulator<'a>,
    spelling: Spelling<'a>,
    pulses: Pulses<'a>,
    /// The registers that a failing property asks to be known. They keep their `x`.
    unset: FxHashSet<&'a str>,
    /// The resets that are no ports.
    resets: Vec<(String, NodeId)>,
    text: String,
}

pub fn testbench(model: &Model, trace: &Trace, unit: &Unit) -> Result<String> {
    let (module, ports) = interface(model, unit.instance)?;
    let prefix = unit.instance.map_or(String::new(), |path| format!("{path}."));
    let (simulator, spelling) = (Simulator::new(model)?, Spelling::of(model));
    let mut bench = Bench {
        model,
        prefix,
        ports,
        simulator,
        spelling,
        pulses: Pulses::of(model),
        unset: unset(model, trace),
        resets: inner_resets(model),
        text: String::new(),
    };
    bench.declare(module, unit.parameters);
    for (step, choices) in trace.steps.iter().enumerate() {
        bench.simulator.step(choices)?;
        bench.line(format!("    // step {step}"));
        bench.drive(step);
    }
    bench.line("    $finish;\n  end\nendmodule".into());
    Ok(bench.text)
}

fn unset<'a>(model: &'a Model, trace: &Trace) -> FxHashSet<&'a str> {
    let failing = replay(model, trace).unwrap_or_default();
    let inside = model.influence(failing.into_iter().map(|property| model.properties[property].node));
    let states = model.states.iter().filter(|state| inside[state.node.index()]);
    states.filter_map(|state| state.name.as_ref()?.strip_suffix("#shadow")).collect()
}

fn inner_resets(model: &Model) -> Vec<(String, NodeId)> {
    let signals = Signals::of(model);
    let resets = model.premises.iter().filter(|premise| premise.kind == PremiseKind::Reset);
    let is_inner =
        |name: &&str| !model.ports.iter().any(|port| name.split(['.', '[']).next() == Some(&port.name));
    let names = resets.map(|reset| reset.name.trim_start_matches(['!', '~', ' '])).filter(is_inner);
    names.filter_map(|name| Some((name.to_owned(), signals.node(name)?))).collect()
}

/// The module's name, and its ports.
fn interface<'a>(model: &'a Model, path: Option<&str>) -> Result<(&'a str, Vec<Port>)> {
    let Some(path) = path else {
        let top = model.top.as_deref().filter(|_| !model.is_miter);
        return Ok((
            top.ok_or_else(|| Error::new("a test bench is for one Verilog design"))?,
            model.ports.clone(),
        ));
    };
    let instance = model.instances.iter().find(|instance| instance.path == path);
    let instance = instance.ok_or_else(|| Error::new(format!("the design has no instance `{path}`")))?;
    let signals = Signals::of(model);
    let port = |(name, direction): &(String, Direction)| {
        Some(Port {
            node: signals.node(&format!("{path}.{name}"))?,
            name: name.clone(),
            direction: *direction,
        })
    };
    Ok((&instance.module, instance.ports.iter().filter_map(port).collect()))
}

fn literal(value: &BigUint, width: u32) -> String {
    format!("{width}'b{}", digits(value, width as usize))
}

impl Bench<'_> {
    fn line(&mut self, line: String) {
        writeln!(self.text, "{line}").expect("a string takes any text");
    }

    fn inputs(&self) -> Vec<(String, NodeId)> {
        let inputs = self.ports.iter().filter(|port| port.direction == Direction::In);
        inputs.map(|port| (identifier(&format!("PI_{}", port.name)), port.node)).collect()
    }

    fn declare(&mut self, module: &str, parameters: &str) {
        self.line("// A trace from lor. Simulate it with the design; +vcd=FILE writes a waveform.".into());
        self.line("module testbench;\n  reg [4095:0] vcdfile;\n  integer cycle = 0;".into());
        let inputs = self.ports.iter().filter(|port| port.direction == Direction::In);
        let ports: Vec<_> = inputs.map(|port| identifier(&port.name)).collect();
        let mut connections = Vec::new();
        for (position, ((name, node), port)) in self.inputs().into_iter().zip(ports).enumerate() {
            // An `inout` takes only a net.
            let range = format!("[{}:0]", self.model.width(node) - 1);
            self.line(format!("  reg {range} {name};\n  wire {range} port{position} = {name};"));
            connections.push(format!("\n    .{port}(port{position})"));
        }
        self.line(format!("  {} {parameters} UUT ({}\n  );", identifier(module), connections.join(",")));
        self.line("  initial if ($value$plusargs(\"vcd=%s\", vcdfile)) begin".into());
        self.line("    $dumpfile(vcdfile);\n    $dumpvars(0, testbench);\n  end\n  initial begin".into());
    }

    /// Whether `node` is a clock that Yosys has left to tick at its own pace.
    fn is_free_clock(&self, name: &str, node: NodeId) -> bool {
        let has_clocks = !self.model.clocks.is_empty() || !self.model.timing.levels.is_empty();
        !has_clocks && self.model.width(node) == 1 && ["clk", "clock"].iter().any(|it| name.contains(it))
    }

    fn drive(&mut self, step: usize) {
        let (mut data, mut halfway, mut has_free_clock) = (Vec::new(), Vec::new(), false);
        for (name, node) in self.inputs() {
            let (mut value, width) = (self.simulator.bits(node).clone(), self.model.width(node));
            let (clocks, levels) = (self.pulses.within(node), self.pulses.levels_within(node));
            for &(bit, clock) in &clocks {
                value.set_bit(bit.into(), self.pulses.level(clock, step > 0));
                self.line(format!("    {name}[{bit}] = {};", u8::from(value.bit(bit.into()))));
                halfway.push(format!("    {name}[{bit}] = {};", u8::from(self.pulses.level(clock, false))));
            }
            for &bit in &levels {
                has_free_clock = true;
                self.line(format!("    {name}[{bit}] = {};", u8::from(value.bit(bit.into()))));
            }
            if self.is_free_clock(&name, node) {
                has_free_clock = true;
                self.line(format!("    {name} = {};", literal(&value, width)));
            } else if clocks.len() + levels.len() < width as usize {
                data.push(format!("    {name} <= {};", literal(&value, width)));
            }
        }
        self.pulses.advance(&self.simulator);
        // A divided clock has its edge a moment later, and must not see the new inputs.
        let waits = step > 0 && self.model.timing.has_derived_clocks;
        self.text.extend(waits.then_some("    #1;\n"));
        data.into_iter().for_each(|line| self.line(line));
        self.line(format!("    cycle <= {step};"));
        if step == 0 {
            self.set_states(false);
        }
        self.line("    #1;".into());
        self.force_free_wires();
        if step == 0 && has_free_clock {
            // A simulator takes a clock's first value for an edge, and the model does not.
            self.set_states(true);
        }
        self.line(format!("    #{};", 4 - u8::from(waits)));
        halfway.into_iter().for_each(|line| self.line(line));
        self.line("    #5;".into());
    }

    /// The hierarchical name of a signal that is in the source, and inside the unit.
    fn inside(&self, name: &Option<String>) -> Option<String> {
        let path =
            name.as_ref().filter(|name| !self.spelling.is_added(name) && name.starts_with(&self.prefix))?;
        let outside = self.prefix.strip_suffix('.').map_or(0, |unit| self.spelling.steps(unit).len());
        let step = |Step { name, indices, .. }: &Step| format!(".{}{indices}", identifier(name));
        Some("UUT".to_owned() + &self.spelling.steps(path).iter().skip(outside).map(step).collect::<String>())
    }

    /// Whether `path` ends in an index that is no part of an escaped name.
    fn is_selection(&self, path: &str) -> bool {
        self.spelling.steps(path).last().is_some_and(|step| !step.indices.is_empty())
    }

    /// Resets inside the design, cuts, `$anyseq` and undriven wires.
    fn force_free_wires(&mut self) {
        for (name, node) in self.resets.clone() {
            let forced = self
                .inside(&Some(name))
                .map(|name| format!("    force {name} = {};", self.simulator.bits(node)));
            forced.into_iter().for_each(|line| self.line(line));
        }
        for input in &self.model.inputs {
            let is_port = self.model.ports.iter().any(|port| port.node == input.node);
            if let Some(name) = self.inside(&input.name).filter(|name| !is_port && !name.ends_with(']')) {
                let value = literal(self.simulator.bits(input.node), self.model.width(input.node));
                self.line(format!("    force {name} = {value};"));
            }
        }
    }

    /// Sets the registers and memories that have no initial value, or with `all` every one.
    fn set_states(&mut self, all: bool) {
        let signals = Signals::of(self.model);
        for state in &self.model.states {
            if state.init.is_none() && state.name.as_deref().is_some_and(|name| self.unset.contains(name)) {
                continue;
            }
            if self.model.sort(state.node).is_array() {
                self.set_memory(&state.name, state.node);
            } else if self
                .model
                .ports
                .iter()
                .any(|port| port.node == state.node && port.direction == Direction::In)
            {
                continue;
            } else if let Some(own) = state.name.as_deref().filter(|_| all || state.init.is_none()) {
                // A state may be a part of a register, and an open latch does not show its state.
                let whole = own.rsplit_once('[').map(|parts| parts.0).filter(|_| self.is_selection(own));
                let (name, node) = [whole, Some(own)]
                    .into_iter()
                    .find_map(|name| Some((name?, signals.node(name?)?)))
                    .unwrap_or((own, state.node));
                let Some(name) = self.inside(&Some(name.into())) else { continue };
                let value = literal(self.simulator.bits(node), self.model.width(node));
                // The name may be that of a net, which takes no assignment.
                self.line(
                    match (name.ends_with(']'), state.next == Some(state.node) && node == state.node) {
                        (true, _) => format!("    {name} = {value};"),
                        (_, true) => format!("    force {name} = {value};"),
                        _ => format!("    force {name} = {value}; release {name};"),
                    },
                );
            }
        }
    }

    fn set_memory(&mut self, name: &Option<String>, node: NodeId) {
        let Some(extent) = self.model.extents.iter().find(|it| Some(&it.memory) == name.as_ref()) else {
            return;
        };
        let (Sort::Array { index, element }, Value::Array { cells, .. }) =
            (self.model.sort(node), self.simulator.value(node))
        else {
            return;
        };
        let Some(name) = self.inside(&Some(extent.memory.trim_end_matches("#wrapped").into())) else {
            return;
        };
        for address in extent.first..extent.first + i64::from(extent.size) {
            let at = BigUint::from(address.rem_euclid(1 << index) as u64);
            if extent.size <= MAX_FILLED_WORDS || cells.contains_key(&at) {
                let value = literal(self.simulator.read(node, &at), element);
                self.line(format!("    {name}[{address}] = {value};"));
            }
        }
    }
}
