//! The names that users read: of instances, registers, inputs and properties.

use super::Options;
use super::carriers::name_after_wires;
use super::checks;
use super::draft::{Leaf, Role};
use super::flatten::{Flat, Scope};
use super::found::Title;
use super::site::{Site, witness_path};
use super::translate::is_users;
use crate::base::{Error, Result};
use crate::frontend::rtlil::{Flow, Value, plain, public, source_name};
use crate::model::{Direction, Enumeration, Instance, Model, Premise, PremiseKind};
use rustc_hash::{FxHashMap, FxHashSet};

/// Hands out names, with `_2`, `_3` and so on behind one that is taken.
#[derive(Default)]
struct Distinct {
    taken: FxHashSet<String>,
    counts: FxHashMap<String, usize>,
}

impl Distinct {
    fn name(&mut self, stem: &str) -> String {
        let count = self.counts.entry(stem.to_owned()).or_default();
        loop {
            *count += 1;
            let name = if *count == 1 { stem.to_owned() } else { format!("{stem}_{count}") };
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

/// The title of each of `sites`, which are of one kind. They rank instance by instance in the order of the source.
pub fn titles(sites: &[Site], has_paths: bool) -> Vec<Title> {
    let mut order: Vec<usize> = (0..sites.len()).collect();
    order.sort_by_cached_key(|&index| {
        let site = sites[index];
        let elaborated = site.cell.name.rsplit('$').next().and_then(|number| number.parse::<u64>().ok());
        (std::ptr::from_ref(site.scope), site.flat.place(&site.cell.attributes), elaborated, &site.cell.name)
    });
    let stem = |site: Site, scoped: bool| {
        let scope = site.cell.attributes.text("lor_scope").filter(|_| scoped).unwrap_or_default();
        format!("{}{scope}{}", site.scope.prefix, checks::label(site))
    };
    let [mut names, mut unscoped] = [true, false].map(|scoped| {
        // A label is never given away to a property that has none.
        let (mut distinct, mut names) = (Distinct::default(), vec![String::new(); sites.len()]);
        for labelled in [true, false] {
            for &index in
                order.iter().filter(|&&it| checks::written_label(sites[it].cell).is_some() == labelled)
            {
                names[index] = distinct.name(&stem(sites[index], scoped));
            }
        }
        names
    });
    let mut titles = vec![Title::default(); sites.len()];
    for (rank, index) in order.into_iter().enumerate() {
        let (Site { flat, cell, scope }, name) = (sites[index], std::mem::take(&mut names[index]));
        let alias = if cell.name.contains("_witness_.") {
            scope.path(&cell.name)
        } else {
            std::mem::take(&mut unscoped[index])
        };
        let reads = cell.attributes.text("lor_reads").unwrap_or_default().split_whitespace();
        titles[index] = Title {
            alias: Some(alias).filter(|alias| *alias != name),
            name,
            source: flat.source(&cell.attributes),
            path: if has_paths {
                witness_path(flat, scope, &cell.name, &cell.attributes)
            } else {
                Vec::new()
            },
            rank,
            reads: reads.map(|wire| scope.path(wire)).collect(),
        };
    }
    titles
}

/// Tells the wires that Yosys makes for the enables of labelled properties, such as `\ok_EN`.
pub fn enables<'a>(scope: &Scope<'a>) -> impl Fn(&str) -> bool + 'a {
    let cells = scope.module.cells.iter().filter(|cell| cell.kind == "$check");
    let labels: FxHashSet<&str> = cells.map(|cell| cell.name.as_str()).collect();
    move |name| name.strip_suffix("_EN").is_some_and(|label| labels.contains(label))
}

pub fn describe_hierarchy(model: &mut Model, flat: &Flat) {
    let module = |scope: &Scope| source_name(plain(&scope.module.name)).to_owned();
    let instance = |scope: &Scope| {
        let direction = |flow| if flow == Flow::Output { Direction::Out } else { Direction::In };
        let ports =
            scope.ports().into_iter().map(|(_, wire, flow)| (plain(&wire.name).to_owned(), direction(flow)));
        Instance {
            path: scope.prefix[..scope.prefix.len() - 1].to_owned(),
            module: module(scope),
            ports: ports.collect(),
        }
    };
    model.top = Some(module(&flat.scopes[0]));
    model.instances = flat.scopes[1..].iter().map(instance).collect();
    model.instances.sort_by(|a, b| a.path.cmp(&b.path));
    for scope in &flat.scopes {
        model.declarations.extend(super::declarations::of(scope.module, &scope.prefix));
        for wire in scope.module.wires.iter().filter(|wire| is_users(wire)) {
            let value = |(key, name): &(String, Value)| match (key.strip_prefix("\\enum_value_"), name) {
                (Some(bits), Value::Text(name)) => Some((bits.to_owned(), plain(name).to_owned())),
                _ => None,
            };
            let values: Vec<_> = wire.attributes.0.iter().filter_map(value).collect();
            if !values.is_empty() {
                model.enumerations.push(Enumeration { signal: scope.path(&wire.name), values });
            }
        }
    }
}

/// Gives a name to each input and state that has none of its own. `leaves` are those of the model.
pub fn name_leaves(model: &mut Model, leaves: &[&Leaf]) {
    name_after_wires(model);
    let mut carriers: FxHashMap<_, &String> = FxHashMap::default();
    for wire in &model.wires {
        carriers.entry(wire.node).or_insert(&wire.name);
    }
    let (states, inputs): (Vec<&Leaf>, Vec<&Leaf>) = leaves.iter().partition(|leaf| leaf.role == Role::State);
    let states = model.states.iter_mut().map(|state| (state.node, &mut state.name)).zip(states);
    let inputs = model.inputs.iter_mut().map(|input| (input.node, &mut input.name)).zip(inputs);
    let (mut distinct, mut named) = (Distinct::default(), FxHashMap::default());
    for ((node, name), leaf) in inputs.chain(states) {
        let carrier = carriers.get(&node).filter(|_| leaf.role == Role::Free).copied();
        *name = Some(distinct.name(name.as_ref().or(carrier).unwrap_or(&leaf.fallback)));
        named.insert(node, name.clone());
    }
    model.wires.retain(|wire| named.get(&wire.node).is_none_or(|name| name.as_ref() != Some(&wire.name)));
}

/// A black box must be in the design, and the properties inside it are not left out in silence.
pub fn account_for_blackboxes(flat: &Flat, options: &Options) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for name in &options.setup.blackboxes {
        let defined =
            flat.scopes.iter().find(|it| it.is_blackbox && source_name(plain(&it.module.name)) == name);
        if defined.is_none() && flat.unknown.iter().all(|(_, cell)| public(&cell.kind) != Some(name)) {
            return Err(Error::new(format!("--blackbox: the design has no instance of a module `{name}`")));
        }
        // `hierarchy` marks the modules that have a property anywhere inside.
        if defined.is_some_and(|it| {
            it.module.attributes.is_set("keep") || it.module.cells.iter().any(checks::is_check)
        }) {
            warnings.push(format!(
                "`{name}` is a black box, so the properties and assumptions in it do not count"
            ));
        }
    }
    Ok(warnings)
}

/// The instances of black boxes.
pub fn blackboxes(flat: &Flat) -> Vec<Premise> {
    let defined = flat.scopes.iter().filter(|scope| scope.is_blackbox).filter_map(|scope| scope.origin);
    let premise = |(scope, cell): (usize, &crate::frontend::rtlil::Cell)| Premise {
        kind: PremiseKind::Blackbox,
        name: format!("{} ({})", flat.scopes[scope].path(&cell.name), source_name(plain(&cell.kind))),
        source: flat.source(&cell.attributes),
        constraint: None,
    };
    defined.chain(flat.unknown.iter().copied()).map(premise).collect()
}
