//! Writes a trace as a VCD waveform, with a scope for each instance and a signal for each memory cell.

use super::pulses::Pulses;
use super::spelling::{Spelling, Step};
use super::witness::digits;
use crate::base::{Error, Result};
use crate::model::{Binary, Extent, Model, NodeId, Op, Simulator, Sort, Trace, Value};
use num_bigint::BigUint;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use vcd::{IdCode, TimescaleUnit, VarType, Writer};

const NANOSECONDS_PER_STEP: u64 = 10;

/// A memory with an address of up to this many bits is shown whole. Of a larger one, only the cells
/// that the trace reads or writes are shown.
const WHOLE_MEMORY_ADDRESS_BITS: u32 = 8;

/// One line of the waveform.
struct Probe {
    kind: VarType,
    /// The declared indices of its highest and its lowest bit.
    range: (i64, i64),
    source: Source,
}

impl Probe {
    fn bit(kind: VarType, source: Source) -> Self {
        Self { kind, range: (0, 0), source }
    }

    fn width(&self) -> u32 {
        self.range.0.abs_diff(self.range.1) as u32 + 1
    }
}

enum Source {
    Step,
    /// The steps so far that have ended with this signal at 1.
    Cycle(NodeId),
    /// 1 in the steps of a lasso that repeat.
    Loop,
    Word(NodeId),
    Cell(NodeId, BigUint),
    /// A word that is shown by the names of its enum's values, by index in the model.
    Named(NodeId, usize),
}

/// Probes by scope and name.
type Probes = BTreeMap<(Vec<String>, String), Probe>;

/// The waveform of `trace`, with a signal for each of `properties` that is 1 where it fails.
pub fn waveform(model: &Model, trace: &Trace, properties: &[usize]) -> Result<Vec<u8>> {
    let probes = probes(model, trace, properties)?;
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let codes = declare(&mut writer, &probes).map_err(Error::bug)?;
    let mut shown: Vec<Option<BigUint>> = vec![None; codes.len()];
    let mut simulator = Simulator::new(model)?;
    let (mut pulses, mut cycle) = (Pulses::of(model), BigUint::ZERO);
    let of_probe =
        |probe: &Probe| if let Source::Word(node) = probe.source { pulses.within(node) } else { Vec::new() };
    let clocks: Vec<_> = probes.values().map(of_probe).collect();
    for (step, choices) in trace.steps.iter().enumerate() {
        simulator.step(choices)?;
        let time = step as u64 * NANOSECONDS_PER_STEP;
        writer.timestamp(time).map_err(Error::bug)?;
        let mut halfway = Vec::new();
        let repeats = BigUint::from(trace.loop_step.is_some_and(|first| step >= first));
        let step = BigUint::from(step);
        for (((probe, &code), shown), clocks) in probes.values().zip(&codes).zip(&mut shown).zip(&clocks) {
            let value = match &probe.source {
                Source::Step => &step,
                Source::Cycle(_) => &cycle,
                Source::Loop => &repeats,
                Source::Word(node) | Source::Named(node, _) => simulator.bits(*node),
                Source::Cell(memory, address) => simulator.read(*memory, address),
            };
            if !clocks.is_empty() {
                let [active, idle] = [true, false].map(|is_active| {
                    let mut value = value.clone();
                    clocks
                        .iter()
                        .for_each(|&(bit, clock)| value.set_bit(bit.into(), pulses.level(clock, is_active)));
                    value
                });
                change(&mut writer, code, probe.width(), &active).map_err(Error::bug)?;
                halfway.push((code, probe.width(), idle));
                continue;
            }
            if shown.as_ref() == Some(value) {
                continue;
            }
            let value = shown.insert(value.clone());
            let written = match probe.source {
                Source::Named(node, enumeration) => {
                    let bits = digits(value, model.width(node) as usize);
                    let named = model.enumerations[enumeration].values.iter().find(|it| it.0 == bits);
                    writer.change_string(code, &token(named.map_or(&bits, |it| &it.1)))
                }
                _ => change(&mut writer, code, probe.width(), value),
            };
            written.map_err(Error::bug)?;
        }
        pulses.advance(&simulator);
        cycle += probes
            .values()
            .filter(|it| matches!(it.source, Source::Cycle(tick) if simulator.holds(tick)))
            .count();
        if !halfway.is_empty() {
            writer.timestamp(time + NANOSECONDS_PER_STEP / 2).map_err(Error::bug)?;
        }
        for (code, width, idle) in halfway {
            change(&mut writer, code, width, &idle).map_err(Error::bug)?;
        }
    }
    writer.timestamp(trace.steps.len() as u64 * NANOSECONDS_PER_STEP).map_err(Error::bug)?;
    Ok(bytes)
}

fn change(writer: &mut Writer<impl io::Write>, code: IdCode, width: u32, value: &BigUint) -> io::Result<()> {
    if width == 1 {
        return writer.change_scalar(code, value.bit(0));
    }
    writer.change_vector(code, digits(value, width as usize).bytes().map(|digit| (digit == b'1').into()))
}

fn probes(model: &Model, trace: &Trace, properties: &[usize]) -> Result<Probes> {
    let named = |name: &Option<String>, kind, index| name.clone().unwrap_or_else(|| format!("{kind}{index}"));
    let states =
        model.states.iter().enumerate().map(|(i, s)| (named(&s.name, "state", i), s.node, VarType::Reg));
    let inputs =
        model.inputs.iter().enumerate().map(|(i, s)| (named(&s.name, "input", i), s.node, VarType::Wire));
    let wires = model.wires.iter().map(|wire| (wire.name.clone(), wire.node, VarType::Wire));
    let top = token(model.top.as_deref().unwrap_or("top"));
    let touched = touched_cells(model, trace)?;
    let mut probes = Probes::new();
    let enumerations: BTreeMap<_, _> = model.enumerations.iter().map(|it| &it.signal).zip(0..).collect();
    let extents: BTreeMap<_, _> = model.extents.iter().map(|extent| (&extent.memory, extent)).collect();
    let spelling = Spelling::of(model);
    // A register behind an asynchronous reset shares its name with the wire that the design sees.
    for (path, node, kind) in inputs.chain(wires).chain(states) {
        let shown = path.trim_end_matches("#wrapped");
        if spelling.is_added(shown) && model.top.is_some() {
            continue;
        }
        let mut scope: Vec<String> =
            std::iter::once(top.clone()).chain(spelling.steps(shown).iter().map(spelt)).collect();
        let name = scope.pop().unwrap_or_default();
        let mut add = |name, probe| insert(&mut probes, scope.clone(), name, probe);
        match model.sort(node) {
            Sort::Bits(width) => {
                if let Some(&enumeration) = enumerations.get(&path) {
                    add(
                        format!("{name}_name"),
                        Probe::bit(VarType::String, Source::Named(node, enumeration)),
                    );
                }
                add(name, Probe { kind, range: spelling.range(shown, width), source: Source::Word(node) });
            }
            Sort::Array { index, element } => {
                let indices = if index <= WHOLE_MEMORY_ADDRESS_BITS {
                    (0..1u32 << index).map(BigUint::from).collect()
                } else {
                    touched.get(&node).cloned().unwrap_or_default()
                };
                let range = spelling.range(shown, element);
                for at in indices {
                    let address =
                        extents.get(&path).map_or(Some(at.to_string()), |it| address(it, index, &at));
                    address.into_iter().for_each(|it| {
                        add(
                            format!("{name}[{it}]"),
                            Probe { kind, range, source: Source::Cell(node, at.clone()) },
                        )
                    });
                }
            }
        }
    }
    let mut add = |name, probe| insert(&mut probes, vec!["lor".into()], name, probe);
    add("step".into(), Probe { kind: VarType::Integer, range: (31, 0), source: Source::Step });
    let clock = properties.first().and_then(|&property| model.properties[property].details.clock.as_ref());
    if let Some(tick) = clock.and_then(|(_, tick)| model.wires.iter().find(|wire| wire.name == *tick)) {
        add(
            "cycle".into(),
            Probe { kind: VarType::Integer, range: (31, 0), source: Source::Cycle(tick.node) },
        );
    }
    if trace.loop_step.is_some() {
        add("loop".into(), Probe::bit(VarType::Wire, Source::Loop));
    }
    for property in
        properties.iter().filter(|_| trace.loop_step.is_none()).map(|&index| &model.properties[index])
    {
        add(token(&property.name), Probe::bit(VarType::Wire, Source::Word(property.node)));
    }
    Ok(probes)
}

/// The declared address of the word at `index` in an array with `bits` bits of index, if it has one.
fn address(extent: &Extent, bits: u32, index: &BigUint) -> Option<String> {
    let position = (i128::try_from(index).ok()? - i128::from(extent.first)).rem_euclid(1 << bits.min(64));
    (position < extent.size.into()).then(|| (i128::from(extent.first) + position).to_string())
}

/// Where two different signals come to one name, the later one gets a `_` more.
fn insert(probes: &mut Probes, scope: Vec<String>, name: String, probe: Probe) {
    let mut key = (scope, name);
    while let Some(other) = probes.get(&key) {
        match (&other.source, &probe.source) {
            (Source::Word(a), Source::Word(b))
            | (Source::Cell(a, _), Source::Cell(b, _))
            | (Source::Named(a, _), Source::Named(b, _))
                if a == b =>
            {
                return;
            }
            _ => key.1.push('_'),
        }
    }
    probes.insert(key, probe);
}

/// An escaped name keeps its backslash, as in a simulator's waveform.
fn spelt(Step { name, is_escaped, indices }: &Step) -> String {
    token(&format!("{}{name}{indices}", if *is_escaped { "\\" } else { "" }))
}

/// A name as one word that cannot be taken for a VCD keyword.
fn token(name: &str) -> String {
    let word = name.replace(|c: char| c.is_whitespace() || c.is_control(), "_").replace("$end", "$_end");
    match word.chars().next() {
        None => "_".into(),
        Some('$') => format!("\\{word}"),
        Some(_) => word,
    }
}

/// For each large memory, the addresses at which the trace reads it or sets a cell.
fn touched_cells(model: &Model, trace: &Trace) -> Result<BTreeMap<NodeId, BTreeSet<BigUint>>> {
    let is_large =
        |node| matches!(model.sort(node), Sort::Array { index, .. } if index > WHOLE_MEMORY_ADDRESS_BITS);
    let mut touched: BTreeMap<NodeId, BTreeSet<BigUint>> = BTreeMap::new();
    let large: Vec<NodeId> = model.ids().filter(|&node| is_large(node)).collect();
    if large.is_empty() {
        return Ok(touched);
    }
    let mut simulator = Simulator::new(model)?;
    for choices in &trace.steps {
        simulator.step(choices)?;
        for node in model.ids() {
            if let Op::Binary(Binary::Read, array, index) = *model.op(node) {
                let address = simulator.bits(index);
                touched.entry(simulator.source(array, address)).or_default().insert(address.clone());
            }
        }
        for &memory in large.iter().filter(|&&node| model.op(node).operands().next().is_none()) {
            if let Value::Array { cells, .. } = simulator.value(memory) {
                touched.entry(memory).or_default().extend(cells.into_keys());
            }
        }
    }
    Ok(touched)
}

fn declare(writer: &mut Writer<impl io::Write>, probes: &Probes) -> io::Result<Vec<IdCode>> {
    writer.version(concat!("lor ", env!("CARGO_PKG_VERSION")))?;
    writer.timescale(1, TimescaleUnit::NS)?;
    let mut open: &[String] = &[];
    let mut codes = Vec::new();
    for ((scope, name), probe) in probes {
        let shared = open.iter().zip(scope).take_while(|(a, b)| a == b).count();
        open[shared..].iter().try_for_each(|_| writer.upscope())?;
        scope[shared..].iter().try_for_each(|instance| writer.add_module(instance))?;
        open = scope;
        // The range keeps a viewer from reading the address of `memory[3]` as a bit's index.
        let range = (probe.range != (0, 0) || name.ends_with(']'))
            .then_some(vcd::ReferenceIndex::Range(probe.range.0 as i32, probe.range.1 as i32));
        codes.push(writer.add_var(probe.kind, probe.width(), name, range)?);
    }
    open.iter().try_for_each(|_| writer.upscope())?;
    writer.enddefinitions()?;
    Ok(codes)
}
