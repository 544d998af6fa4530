//! Lowers each module once for each set of parameters, and makes a design of them.

use super::cells::{Node, Op};
use super::context::Context;
use super::link::link;
use super::survey::{Intrusion, Survey};
use super::unit::{Unit, UnitId};
use super::variables::{attributes, described, has_attribute, unpacked};
use crate::base::meter::Stop;
use crate::base::{Error, Result};
use crate::frontend::Source;
use crate::frontend::netlist::Switch;
use crate::frontend::rtlil::{self, Value};
use crate::frontend::slang::tree::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::PathBuf;
use std::rc::Rc;

const MAX_LISTED: usize = 8;

pub struct Netlist {
    pub design: rtlil::Design,
    pub warnings: Vec<String>,
    /// The files of `$readmemh`.
    pub opened: Vec<PathBuf>,
}

struct Lowering<'a> {
    context: Context<'a>,
    surveys: Vec<Survey>,
    /// Each comes after those that it instantiates.
    units: Vec<Unit<'a>>,
    shared: FxHashMap<ModuleId, UnitId>,
}

/// In the modules of `skipping`, monitors take a step with each step of the model and not with each edge.
pub fn lower(
    design: &Design,
    source: &Source,
    skipping: &FxHashSet<ModuleId>,
    stop: &Stop,
) -> Result<Netlist> {
    let context = Context { design, source, stop, skipping, keeps_unknowns: false };
    let mut lowering =
        Lowering { context, surveys: Vec::new(), units: Vec::new(), shared: FxHashMap::default() };
    for module in &design.modules {
        lowering.surveys.push(Survey::of(module, design, &lowering.surveys));
    }
    let is_asked = source.setup.known_outputs || lowering.surveys.iter().any(|it| it.tests_unknowns);
    lowering.context.keeps_unknowns = is_asked && !source.for_yosys && !source.is_compared;
    lowering.unit(design.modules.len() - 1, Vec::new())?;
    lowering.finish()
}

impl Lowering<'_> {
    /// An instance whose variables are assigned from above gets a unit of its own.
    fn unit(&mut self, id: ModuleId, mut intrusions: Vec<Intrusion>) -> Result<UnitId> {
        let (module, is_shared) = (&self.context.design.modules[id], intrusions.is_empty());
        if let Some(&unit) = self.shared.get(&id).filter(|_| is_shared) {
            return Ok(unit);
        }
        intrusions.extend(self.surveys[id].intrusions.iter().filter(|it| it.route.up == 0).cloned());
        let mut below: FxHashMap<Option<String>, Vec<Intrusion>> = FxHashMap::default();
        for mut intrusion in intrusions {
            let child = (!intrusion.route.down.is_empty()).then(|| intrusion.route.down.remove(0));
            below.entry(child).or_default().push(intrusion);
        }
        let mut children = Vec::new();
        for member in module.members.iter().flatten() {
            if let Member::Instance(instance) = member {
                children.push(
                    self.unit(
                        instance.module,
                        below.remove(&Some(instance.name.clone())).unwrap_or_default(),
                    )?,
                );
            }
        }
        let (mut usage, own) = (self.surveys[id].usage.clone(), below.remove(&None).unwrap_or_default());
        let variables =
            module.variables.iter().enumerate().filter(|(_, it)| !own.is_empty() && it.home.is_here());
        let by_name: FxHashMap<&str, usize> = variables.map(|(at, it)| (it.name.as_str(), at)).collect();
        for Intrusion { name, usage: other, .. } in &own {
            let Some(usage) = by_name.get(name.as_str()).map(|&at| &mut usage[at]) else { continue };
            let drives = other.clocked || other.other || other.forced;
            (usage.other, usage.is_reached) = (usage.other || drives, usage.is_reached || drives);
            (usage.initial, usage.forced) = (usage.initial || other.initial, usage.forced || other.forced);
        }
        for (usage, variable) in usage.iter_mut().zip(&module.variables) {
            let name = variable.name.rsplit('.').next().unwrap_or_default();
            usage.may_be_cut = self.context.source.setup.severed().any(|it| it.may_name(name));
        }
        let unit = Unit::lower(self.context, id, &usage, &children, &self.units);
        self.stop_at_fault(&unit)?;
        self.units.push(unit);
        link(&mut self.units);
        self.shared.extend(is_shared.then_some((id, self.units.len() - 1)));
        Ok(self.units.len() - 1)
    }

    fn stop_at_fault(&self, unit: &Unit) -> Result<()> {
        if self.context.stop.is_raised() {
            return Err(Error::new("stopped while reading the design"));
        }
        unit.notes.fatal.as_ref().map_or(Ok(()), |it| Err(self.context.design.error(it.span, &it.cause)))
    }

    /// As with Yosys, a module has its own name unless it has other parameters than another of that name.
    fn names(&self) -> Vec<String> {
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        self.units.iter().for_each(|unit| *counts.entry(&unit.module.name).or_default() += 1);
        let (mut names, mut taken) = (vec![String::new(); self.units.len()], FxHashSet::default());
        for (at, unit) in self.units.iter().enumerate().rev() {
            let name = &unit.module.name;
            let is_plain = (unit.is_top || counts[name.as_str()] == 1 || !unit.module.is_overridden)
                && taken.insert(name);
            names[at] = if is_plain { format!("\\{name}") } else { format!("$paramod${at}\\{name}") };
        }
        names
    }

    /// Each `$assertoff` and its kin in each instance from `unit` down, with the whole path of its target.
    fn switches(&self, unit: UnitId, path: &mut Vec<String>, out: &mut Vec<Switch>) {
        for switch in &self.units[unit].notes.switches {
            let target = switch.target.as_ref().map_or(Vec::new(), |(route, name)| {
                let above = &path[..path.len().saturating_sub(route.up)];
                above
                    .iter()
                    .chain(&route.down)
                    .chain([name])
                    .filter(|part| !part.is_empty())
                    .cloned()
                    .collect()
            });
            let (name, source) = (switch.name.clone(), self.context.design.range(switch.span));
            out.push(Switch {
                name,
                source,
                path: target.join("."),
                is_off_from_start: switch.is_off_from_start,
            });
        }
        for (name, &(child, _)) in &self.units[unit].instances {
            path.push((*name).to_owned());
            self.switches(child, path, out);
            path.pop();
        }
    }

    fn warnings(&self) -> Vec<String> {
        let design = self.context.design;
        let noted = self.units.iter().flat_map(|unit| &unit.notes.warnings);
        let mut warnings: Vec<String> =
            noted.map(|(span, text)| design.error(*span, text).to_string()).collect();
        let accounted = self.units.iter().flat_map(|unit| &unit.notes.accounted);
        let mut named: FxHashSet<_> = accounted.map(|&span| design.spans[span as usize].start()).collect();
        let left_out = self
            .units
            .iter()
            .flat_map(|unit| &unit.notes.left_out)
            .filter(|it| named.insert(design.spans[it.0 as usize].start()));
        let mut left_out: Vec<String> =
            left_out.map(|(span, name)| format!("`{name}` ({})", design.place(*span))).collect();
        if !left_out.is_empty() {
            let more =
                left_out.len().checked_sub(MAX_LISTED + 1).map(|more| format!(" and {} more", more + 1));
            left_out.truncate(MAX_LISTED);
            warnings.push(format!(
                "constant conditions leave out {}{}",
                left_out.join(", "),
                more.unwrap_or_default()
            ));
        }
        let used: FxHashSet<&str> = self.units.iter().map(|unit| unit.module.name.as_str()).collect();
        for (name, span) in design.binds.iter().filter(|(name, _)| !used.contains(name.as_str())) {
            let warning =
                format!("this `bind` reaches no instance, so the properties of {name} count for nothing");
            warnings.push(design.error(*span, warning).to_string());
        }
        let mut seen = FxHashSet::default();
        warnings.retain(|warning| seen.insert(warning.clone()));
        warnings
    }

    fn finish(mut self) -> Result<Netlist> {
        self.units.iter_mut().filter(|unit| unit.module.members.is_some()).for_each(Unit::resolve);
        self.units.iter().try_for_each(|unit| self.stop_at_fault(unit))?;
        self.units.iter_mut().for_each(Unit::place_probes);
        let (names, warnings, mut switches) = (self.names(), self.warnings(), Vec::new());
        if self.units.iter().any(|unit| !unit.notes.switches.is_empty()) {
            self.switches(self.units.len() - 1, &mut Vec::new(), &mut switches);
            switches.sort();
        }
        let opened = self.units.iter().flat_map(|unit| &unit.notes.opened).cloned().collect();
        let mut modules: Vec<rtlil::Module> =
            self.units.into_iter().zip(&names).map(|(unit, name)| unit.into_module(name, &names)).collect();
        if let Some(top) = modules.last_mut().filter(|_| !switches.is_empty()) {
            top.attributes
                .set("lor_switches", Value::Text(serde_json::to_string(&switches).map_err(Error::bug)?));
        }
        Ok(Netlist { design: rtlil::Design { modules }, warnings, opened })
    }
}

impl Unit<'_> {
    /// `names` are those of all units.
    fn into_module(mut self, name: &str, names: &[String]) -> rtlil::Module {
        let (design, mut memories, mut read) = (self.context.design, Vec::new(), FxHashMap::default());
        for &(child, place) in self.instances.values() {
            self.cells.placed[place].cell.kind.clone_from(&names[child]);
        }
        let mut refused = FxHashMap::default();
        for ((id, stored), variable) in (0..).zip(self.variables.all).zip(&self.module.variables) {
            let Some(mut memory) =
                stored.memory.filter(|_| variable.home.is_here() && self.module.members.is_some())
            else {
                continue;
            };
            if let Some(refusal) = memory.refusal.take() {
                self.cells.refusals.push(refusal);
                refused.insert(id, self.cells.refusals.len() - 1);
                continue;
            }
            let mut written = attributes(&variable.attributes, design);
            written.set("src", Value::Text(design.range(variable.span)));
            let word = described(String::new(), unpacked(variable.of, design).1, design);
            if word.offset != 0 || word.upto {
                written.set("word_offset", (word.offset as i32).into());
                written.set("word_upto", i32::from(word.upto).into());
            }
            read.insert(id, memory.name.clone());
            memories.push(memory.finish(written, &mut self.cells));
        }
        for node in self.cells.nodes.iter_mut().flatten() {
            if let Some(&refusal) = if let Op::Read(memory) = node.op { refused.get(&memory) } else { None } {
                *node = Rc::new(Node { op: Op::Refused(refusal), operands: Vec::new() });
            }
        }
        let mut clocks: Vec<rtlil::Bit> = self.notes.stepping.into_iter().collect();
        clocks.sort_by_key(|bit| format!("{bit:?}"));
        if !clocks.is_empty() {
            let mut wire = rtlil::Wire {
                name: "$stepping".to_owned(),
                width: clocks.len() as u32,
                ..Default::default()
            };
            wire.attributes.set("lor_stepping", (self.id as i32).into());
            let wire = self.cells.add_wire(wire);
            self.cells.connections.push((wire, clocks));
        }
        let mut module = self.cells.emit(design, &read);
        (module.name, module.memories, module.attributes) =
            (name.to_owned(), memories, attributes(&self.module.attributes, design));
        module.attributes.set("src", Value::Text(design.range(self.module.span)));
        module.attributes.0.retain(|(key, _)| key != "\\keep" && key != "\\whitebox");
        if name.starts_with('$') {
            module.attributes.set("hdlname", Value::Text(self.module.name.clone()));
        }
        for (key, is_set) in [("top", self.is_top), ("keep", self.module.hides_checks)] {
            is_set.then(|| module.attributes.set(key, 1.into()));
        }
        if self.module.members.is_none() || has_attribute(&self.module.attributes, "blackbox", design) {
            let parameters = self.module.parameters.iter().map(|(name, value)| format!("{name}={value}"));
            module.attributes.set("lor_parameters", Value::Text(parameters.collect::<Vec<_>>().join(", ")));
            self.module.is_overridden.then(|| module.attributes.set("lor_overridden", 1.into()));
        }
        module
    }
}
