//! What the script has said of one task, as a [`Source`] with its set-up, and the model of that under the script's
//! names.

use super::reading::Design;
use super::resets::{CROSSING_TICKS, level, levels};
use super::session::{Session, State};
use super::words::{Call, Value};
use crate::base::{Error, Result};
use crate::frontend::Source;
use crate::frontend::outline::is_among;
use crate::model::{Model, Premise, PremiseKind};
use crate::setup::{Given, Keyword, Period, Setup, Statement};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// All that a verdict rests on, besides the design and the property.
#[derive(PartialEq)]
pub struct Basis {
    /// The clocks, the reset and the cuts.
    environment: Setup,
    assumptions: BTreeSet<usize>,
}

/// The model of a task's assertions, or of its covers.
pub struct Modelled {
    pub model: Model,
    /// By a property's place in the session, its index in the model.
    pub indices: BTreeMap<usize, usize>,
}

impl Basis {
    /// Whether it allows no run that `other` does not.
    pub fn is_within(&self, other: &Self) -> bool {
        self.environment == other.environment && self.assumptions.is_superset(&other.assumptions)
    }
}

impl State {
    /// The properties of `task` that count as `role`.
    pub fn in_role(&self, task: usize, role: Keyword) -> impl Iterator<Item = usize> {
        let members = self.tasks[task].members.iter();
        members
            .filter(move |(id, it)| it.role(self.properties[**id].keyword) == Some(role))
            .map(|(&id, _)| id)
    }

    /// The same, by what the model calls them.
    pub fn by_label(&self, task: usize, role: Keyword) -> FxHashMap<&str, usize> {
        self.in_role(task, role).map(|id| (self.properties[id].label.as_str(), id)).collect()
    }

    /// With it come warnings.
    pub fn basis(&self, design: &Design, task: usize) -> Result<(Basis, Vec<String>)> {
        let (mut setup, assumptions) =
            (design.source.setup.clone(), self.in_role(task, Keyword::Assume).collect());
        let is_marked = self.add_resets(design, &assumptions, &mut setup);
        for cuts in [&self.cuts, &self.tasks[task].cuts] {
            if let Some(register) = cuts.reset_values.first().filter(|_| !is_marked) {
                return Err(register
                    .error("`abstract -reset_value` needs to know the reset: declare it with `reset`"));
            }
            setup.cuts.extend(cuts.signals.iter().cloned());
            setup.free_resets.extend(cuts.initial_values.iter().chain(&cuts.reset_values).cloned());
        }
        let (clocks, warning) = self.clocks.setup();
        let (mut warnings, outline) = (Vec::from_iter(warning), &design.outline);
        let cut: Vec<String> = setup.cuts.iter().map(|it| outline.below_top(&it.text).to_owned()).collect();
        if setup.reset_steps == 0 && setup.reset_again && clocks.len() > 1 {
            (setup.reset_steps, setup.resets_in_rounds) = (CROSSING_TICKS, true);
        }
        (setup.clocks, setup.infers_clock) = (clocks, self.clocks.is_inferred);
        for clock in &mut setup.clocks {
            let is_inside = |signal: &mut Given| {
                let (path, (module, rest)) = (outline.below_top(&signal.text), outline.follow(&signal.text));
                !is_among(&outline.top().inputs, path)
                    && !is_among(&cut, path)
                    && is_among(&module.signals, rest)
            };
            warnings.extend(clock.inputs.extract_if(.., is_inside).map(|signal| {
                format!(
                    "{}: `{}` is neither an input nor cut, so it keeps its own rate",
                    signal.place(),
                    signal.text
                )
            }));
        }
        Ok((Basis { environment: setup, assumptions }, warnings))
    }

    /// Says whether lor can then tell at every step if the reset is active.
    fn add_resets(&self, design: &Design, assumptions: &BTreeSet<usize>, setup: &mut Setup) -> bool {
        for (number, expression) in self.resets.iter().enumerate() {
            if let Some(level) = level(expression) {
                setup.resets.push(level);
                continue;
            }
            for (name, sign, period) in
                [("reset", "", Period::DuringReset), ("no_reset", "!", Period::AfterReset)]
            {
                let (label, property) =
                    (format!("{name}#{number}"), expression.with(&format!("{sign}({})", expression.text)));
                setup.statements.push(Statement {
                    keyword: Keyword::Assume,
                    label,
                    property,
                    period: Some(period),
                });
            }
        }
        if !self.resets.is_empty() {
            return true;
        }
        // With `reset -none`, the inputs that `assume -reset` sets are resets that may come back.
        let statements = assumptions.iter().filter_map(|&id| self.properties[id].statement.as_ref());
        let held =
            statements.filter(|it| it.1 == Period::DuringReset).filter_map(|it| levels(&it.0)).flatten();
        setup.resets.extend(held.filter(|it| is_among(&design.outline.top().inputs, &it.level().0.text)));
        setup.reset_again = !setup.resets.is_empty();
        setup.reset_again
    }

    pub fn source(&self, design: &Design, task: usize, basis: &Basis) -> Result<Source> {
        let (mut setup, members) = (basis.environment.clone(), &self.tasks[task].members);
        let (mut changed, mut unchanged) = (Vec::new(), FxHashSet::default());
        for (id, property) in self.properties.iter().enumerate() {
            let (role, label) =
                (members.get(&id).and_then(|it| it.role(property.keyword)), property.label.clone());
            match (&property.statement, role) {
                (Some((text, period)), Some(keyword)) => {
                    setup.statements.push(Statement {
                        keyword,
                        label,
                        property: text.clone(),
                        period: Some(*period),
                    });
                }
                (Some(_), None) => {}
                (None, Some(keyword)) if keyword == property.keyword => drop(unchanged.insert(label)),
                (None, role) => {
                    if role.is_some() { &mut setup.assumed } else { &mut setup.disabled }
                        .push(Given::flag("lor tcl", &label));
                    changed.push(property);
                }
            }
        }
        if let Some(twin) = changed.iter().find(|it| unchanged.contains(&it.label)) {
            return Err(Error::new(format!(
                "`{}` has the label of a property of another kind: rename one",
                twin.name
            )));
        }
        Ok(Source { setup, ..design.source.clone() })
    }

    /// Gives the script's names to the properties and the premises of `model`.
    fn rename(&self, task: usize, role: Keyword, source: &Source, mut model: Model) -> Modelled {
        let (checked, assumed) = (self.by_label(task, role), self.by_label(task, Keyword::Assume));
        let task = &self.tasks[task];
        let mut indices = BTreeMap::new();
        for (index, property) in model.properties.iter_mut().enumerate() {
            if let Some(&id) = checked.get(property.name.as_str()) {
                property.name = task.qualified(&self.properties[id].name);
                indices.insert(id, index);
            }
        }
        // What another task has, and a cover, cannot hide a bug by its absence.
        let absent: FxHashSet<&str> = source.setup.disabled.iter().map(|it| it.text.as_str()).collect();
        model.premises.retain(|it| it.kind != PremiseKind::Disabled || !absent.contains(it.name.as_str()));
        for premise in &mut model.premises {
            match (premise.kind, assumed.get(premise.name.as_str())) {
                (PremiseKind::Assumption, Some(&id)) => {
                    premise.name = task.qualified(&self.properties[id].name)
                }
                (PremiseKind::Reset, _) if source.setup.reset_steps > 1 => {
                    premise.name += &format!(" for {} ticks", source.setup.reset_steps);
                }
                (PremiseKind::Cut, _) => premise.name = task.qualified(&premise.name),
                _ => {}
            }
        }
        for (&id, member) in &task.members {
            let property = &self.properties[id];
            if member.role(property.keyword).is_none() && property.keyword != Keyword::Cover {
                let (name, source) = (task.qualified(&property.name), property.source.clone());
                model.premises.push(Premise { kind: PremiseKind::Disabled, name, source, constraint: None });
            }
        }
        Modelled { model, indices }
    }
}

impl Session<'_> {
    /// The model whose properties are those of `task` that count as `role`.
    pub fn model(&mut self, design: &Design, task: usize, role: Keyword, basis: &Basis) -> Result<Modelled> {
        let source = Source { cover: role == Keyword::Cover, ..self.state.source(design, task, basis)? };
        let loaded = self.host.load(source.clone())?;
        loaded.warnings.into_iter().for_each(|warning| self.warn(warning));
        Ok(self.state.rename(task, role, &source, loaded.model))
    }

    /// At the prompt, an error belongs to the command that brings it about, which is then taken back. In a file,
    /// the next `prove` finds it, and names that command's line.
    pub fn validate(&mut self, call: &Call, task: usize) -> Result<Value> {
        if let Some(design) = self.state.design.clone().filter(|_| call.is_typed)
            && let Ok((basis, _)) = self.state.basis(&design, task)
        {
            let role = if call.command.text == "cover" { Keyword::Cover } else { Keyword::Assert };
            self.model(&design, task, role, &basis)?;
        }
        Ok(Value::NONE)
    }
}
