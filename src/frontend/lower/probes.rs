//! Instruments a module for coverage: each assignment gets a selector that makes its value free, and each
//! assignment and branch gets wires that tell when it runs.

use super::cells::{Cells, Edge, Refusable, ZERO};
use super::context::Context;
use super::members::plain_port;
use super::process::{Process, When};
use super::sites::{Key, Sites, is_checkers};
use super::unit::Unit;
use super::variables::{Drive, unpacked};
use crate::frontend::probed::{self, Kind, Role, Run};
use crate::frontend::rtlil::{Bit, Logic, Signal, Value, Wire, public};
use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::Node;
use rustc_hash::{FxHashMap, FxHashSet};

/// What the lowering has done with one site.
#[derive(Clone, Default)]
struct Probe {
    /// Each time that it is lowered: where it runs, and at which edges.
    runs: Vec<(Bit, Option<Edge>)>,
    selector: Option<Bit>,
    /// The number of its free values.
    values: usize,
    is_refused: bool,
}

/// Empty unless the source asks for probes.
#[derive(Default)]
pub struct Probes {
    sites: Sites,
    places: FxHashMap<Key, usize>,
    probes: Vec<Probe>,
}

fn named_wire(cells: &mut Cells, name: &str, width: usize) -> Signal {
    let mut wire = Wire { name: format!("\\{name}"), width: width as u32, ..Wire::default() };
    wire.attributes.set("keep", 1.into());
    cells.add_wire(wire)
}

impl Probes {
    pub fn new(context: Context, module: &Module) -> Self {
        if context.source.probes.is_none() {
            return Self::default();
        }
        let sites = Sites::of(module, context.design);
        let places = sites.all.iter().map(|site| site.key).zip(0..).collect();
        Self { probes: vec![Probe::default(); sites.all.len()], places, sites }
    }

    /// Notes that `code` has no meaning, so that nothing is known of its sites.
    pub fn refuse<'a>(&mut self, code: &[Node<'a>], module: &'a Module) {
        for node in code.iter().filter(|_| !self.places.is_empty()) {
            node.walk(module, &mut |node| {
                let keys = match node {
                    Node::Expression(it) => vec![Key::Value(it)],
                    Node::Statement(it) => vec![Key::Arm(it), Key::Else(it)],
                    Node::Timing(_) | Node::Property(_) => Vec::new(),
                };
                keys.iter()
                    .filter_map(|key| self.places.get(key))
                    .for_each(|&it| self.probes[it].is_refused = true);
            });
        }
    }
}

impl<'a> Process<'a, '_> {
    /// The `value` of the assignment at `key`, [relaxed](Self::relaxed).
    pub fn evaluate_relaxed(&mut self, key: &Expression, value: &'a Expression) -> Refusable<Signal> {
        let outer = self.data_calls.len();
        let mut open = Vec::from_iter(self.notes.probes.places.get(&Key::Value(key)).map(|_| value));
        while let Some(expression) = open.pop() {
            match &expression.operation {
                Operation::Call { span, arguments, .. } => {
                    self.data_calls.push(*span);
                    open.extend(arguments);
                }
                Operation::Conversion { operand, .. } | Operation::Unary { operand, .. } => {
                    open.push(operand)
                }
                Operation::Binary { left, right, .. } => open.extend([&**left, &**right]),
                Operation::Conditional { condition, then, otherwise } => {
                    open.extend([&**condition, &**then, &**otherwise])
                }
                Operation::Concatenation(parts) => open.extend(parts),
                _ => {}
            }
        }
        let bits = self.evaluate(value);
        self.data_calls.truncate(outer);
        Ok(self.relaxed(key, bits?))
    }

    /// Notes that the run has come to `key`, and gives its site if it is one. A call that only an assertion or
    /// a constant makes is none of the design's.
    pub fn visit(&mut self, key: Key) -> Option<usize> {
        let site = *self.notes.probes.places.get(&key)?;
        let edge = match self.when {
            _ if self.is_checking || self.sampling.is_some() || self.is_in_constant_call => return None,
            When::Initially | When::Later(_) => return None,
            When::Always => None,
            When::At(edge) => edge,
        };
        let at_once = self.cells.and(self.path, self.woken);
        let runs = [(self.path, edge), (at_once, None)].into_iter().filter(|run| run.0 != ZERO);
        self.notes.probes.probes[site].runs.extend(runs);
        Some(site)
    }

    /// `value`, or a free one while the selector of the assignment at `key` is 1.
    pub fn relaxed(&mut self, key: &Expression, value: Signal) -> Signal {
        let (source, id) = (self.context.source, self.id);
        let is_relaxed =
            |site: &usize| source.probes.as_ref().is_some_and(|it| !it.clocks.contains(&(id, *site)));
        let Some(site) = self.visit(Key::Value(key)).filter(is_relaxed) else { return value };
        let (probe, cells) = (&mut self.notes.probes.probes[site], &mut *self.cells);
        let selector = *probe.selector.get_or_insert_with(|| {
            let wire = named_wire(cells, &probed::selector_name(site), 1);
            cells.free("$anyconst", wire)[0]
        });
        let free = named_wire(cells, &probed::value_name(site, probe.values), value.len());
        probe.values += 1;
        let free = cells.free("$anyseq", free);
        cells.mux(selector, &free, &value)
    }
}

/// The wires that show conditions and ticks, one for each.
#[derive(Default)]
struct Shown {
    conditions: FxHashMap<Bit, String>,
    ticks: Vec<(Edge, String)>,
}

impl Shown {
    fn condition(&mut self, bit: Bit, cells: &mut Cells) -> String {
        let name = format!("#runs{}", self.conditions.len());
        let add = || {
            let wire = named_wire(cells, &name, 1);
            cells.connections.push((wire, vec![bit]));
            name
        };
        self.conditions.entry(bit).or_insert_with(add).clone()
    }

    /// A register that changes at each `edge`.
    fn tick(&mut self, edge: Edge, cells: &mut Cells) -> String {
        if let Some((_, name)) = self.ticks.iter().find(|it| it.0 == edge) {
            return name.clone();
        }
        let name = format!("#ticks{}", self.ticks.len());
        let register = named_wire(cells, &name, 1);
        cells.wire_of(&register).attributes.set("init", Value::Bits(vec![Logic::Zero]));
        let next = cells.invert(&register);
        cells.register(Some(edge), next, register);
        self.ticks.push((edge, name.clone()));
        name
    }
}

impl Unit<'_> {
    /// Adds the wires that show when each site runs, and one that carries the module's [`probed::Description`].
    pub fn place_probes(&mut self) {
        if self.context.source.probes.is_none() || self.module.members.is_none() {
            return;
        }
        let (design, mut shown) = (self.context.design, Shown::default());
        let Probes { sites, probes, .. } = std::mem::take(&mut self.notes.probes);
        let called = sites.all.iter().zip(&probes).filter(|(_, probe)| !probe.runs.is_empty());
        let called: FxHashSet<usize> = called.filter_map(|(site, _)| site.function).collect();
        let mut description = probed::Description { module: self.id, ..Default::default() };
        description.keeps_unknowns = self.context.keeps_unknowns;
        for (number, (site, probe)) in sites.all.iter().zip(probes).enumerate() {
            if site.function.is_some_and(|function| !called.contains(&function)) {
                continue;
            }
            self.cells.span = site.span;
            let (mut runs, mut seen) = (Vec::new(), FxHashSet::default());
            for &(bit, edge) in probe.runs.iter().filter(|&&run| !probe.is_refused && seen.insert(run)) {
                let condition = shown.condition(bit, &mut self.cells);
                runs.push(Run { condition, ticks: edge.map(|edge| shown.tick(edge, &mut self.cells)) });
            }
            let kind = match site.key {
                Key::Value(_) if probe.selector.is_none() && !probe.runs.is_empty() => Kind::Clock,
                Key::Value(_) => Kind::Assignment,
                Key::Arm(_) | Key::Else(_) => Kind::Branch,
            };
            description.sites.push(probed::DescribedSite {
                number,
                kind,
                source: design.range(site.span),
                name: site.name.clone(),
                runs: (!probe.is_refused).then_some(runs),
                values: probe.values,
            });
        }
        let clock = |(edge, ticks): (Edge, String)| {
            let Bit::Wire(wire, _) = edge.signal else { return None };
            Some((public(&self.cells.wires[wire as usize].name)?.to_owned(), edge.rising, ticks))
        };
        description.clock = shown.ticks.into_iter().find_map(clock);
        description.words = self.kept_words(&sites);
        if self.is_top {
            let (wire, in_reset) =
                (named_wire(&mut self.cells, probed::IN_RESET, 1), self.cells.at_start(true));
            self.connect(wire, vec![in_reset]);
        }
        let mut wire = Wire { name: probed::CARRIER.into(), width: 1, ..Wire::default() };
        let text = serde_json::to_string(&description).expect("it has no map");
        wire.attributes.set(probed::DESCRIPTION, Value::Text(text));
        let wire = self.cells.add_wire(wire);
        self.connect(wire, vec![ZERO]);
    }

    /// The wires of the module's own variables. The registers stay in the model, whether or not a property reads
    /// them. Other wires are not marked, as a clock that is kept would need steps at both its levels.
    fn kept_words(&mut self, sites: &Sites) -> Vec<probed::DescribedWord> {
        let (module, design) = (self.module, self.context.design);
        let ports: FxHashMap<VariableId, Direction> = module
            .ports
            .iter()
            .filter_map(|port| Some((plain_port(port, module)?, port.direction)))
            .collect();
        let mut owners: Vec<_> = self.variables.owners.iter().map(|(&wire, &owner)| (wire, owner)).collect();
        owners.sort_unstable();
        let mut words = Vec::new();
        for of_variable in owners.chunk_by(|a, b| a.1.0 == b.1.0) {
            let id = of_variable[0].1.0;
            let (variable, stored) = (&module.variables[id as usize], &self.variables.all[id as usize]);
            if sites.counters[id as usize] || is_checkers(variable, design) {
                continue;
            }
            let mut is_stored = vec![false; stored.bits.len()];
            for driver in &stored.drivers {
                if matches!(driver.kind, Drive::Register { .. } | Drive::Latch { .. } | Drive::Stored) {
                    is_stored[driver.low..][..driver.value.len()].fill(true);
                }
            }
            let (dimensions, element) = unpacked(variable.of, design);
            let is_packed = !matches!(design.shape(element), Shape::Record { packed: false, .. })
                && (dimensions.is_empty() || !ports.contains_key(&id));
            for &(wire, (_, low)) in of_variable {
                let wire = &mut self.cells.wires[wire as usize];
                let Some(name) = public(&wire.name).map(str::to_owned) else { continue };
                if is_stored[low..][..wire.width as usize].contains(&true) {
                    wire.attributes.set("keep", 1.into());
                }
                let index =
                    |bit: u32| wire.offset + i64::from(if wire.upto { wire.width - 1 - bit } else { bit });
                let stored = (0..wire.width).filter(|&bit| is_stored[low + bit as usize]);
                let role = match ports.get(&id) {
                    Some(Direction::In) => Role::Input,
                    Some(_) => Role::Output,
                    None => Role::Inner,
                };
                words.push(probed::DescribedWord {
                    name,
                    source: design.range(variable.span),
                    role,
                    stored: stored.map(|bit| (bit, index(bit))).collect(),
                    can_be_bound: is_packed && !sites.locals.contains(&id),
                });
            }
        }
        words
    }
}
