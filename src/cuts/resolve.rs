//! From the entries of a config to boundaries: names and globs looked up in the design.

use super::config::{Config, Entry, Name, Ports, Target};
use super::design::Design;
use super::hierarchy::TOP;
use super::support::{Support, bits_of, distinct};
use super::{Boundary, Cut, Plan, Region, cut};
use crate::base::Result;
use crate::base::tuning::cuts::resolve::*;
use crate::circuit::WordKind;
use wildmatch::WildMatch;

pub fn add_entry(plan: &mut Plan, entry: &Entry, config: &Config, design: &Design) -> Result<()> {
    let resolver = Resolver { config, design, entry };
    let mut boundaries = match &entry.target {
        Target::Between(names) => vec![resolver.between(names)?],
        Target::Instance(names, ports) => resolver.around(&resolver.scopes(names)?, ports)?,
        Target::Module(names, ports) => resolver.around(&resolver.instances_of(names)?, ports)?,
        Target::Signals(names) => vec![resolver.signals(names)?],
    };
    if let Some(names) = &entry.properties {
        let known = design.model.properties.iter().map(|property| property.name.as_str()).enumerate();
        let properties = resolver.find("property", names, &known.collect::<Vec<_>>())?;
        boundaries.iter_mut().for_each(|boundary| boundary.properties = Some(properties.clone()));
    }
    if cut(design.circuit, &boundaries.iter().collect::<Vec<_>>()).wires.is_empty() {
        let cause = format!("nothing crosses the cut at `{}`", boundaries[0].name);
        plan.warnings.push(config.document.error(entry.place, cause).to_string());
    }
    plan.boundaries.append(&mut boundaries);
    Ok(())
}

struct Resolver<'a> {
    config: &'a Config,
    design: &'a Design<'a>,
    entry: &'a Entry,
}

impl Resolver<'_> {
    /// What the names match among `known`, in their order. A name also matches the elements of an
    /// array of that name, and may start with the top module's name.
    fn find(&self, what: &str, names: &[Name], known: &[(usize, &str)]) -> Result<Vec<usize>> {
        let top = format!("{}.", self.design.tree.scopes[TOP].path);
        let mut found = Vec::new();
        for name in names {
            let matching = |pattern: &str| -> Option<Vec<usize>> {
                let (glob, elements) = (WildMatch::new(pattern), WildMatch::new(&format!("{pattern}[*]")));
                let exact = known.iter().any(|&(_, text)| text == pattern);
                let fits =
                    |text| if exact { text == pattern } else { glob.matches(text) || elements.matches(text) };
                let hits: Vec<usize> =
                    known.iter().filter(|&&(_, text)| fits(text)).map(|hit| hit.0).collect();
                (!hits.is_empty()).then_some(hits)
            };
            let hits = matching(&name.text).or_else(|| matching(name.text.strip_prefix(&top)?));
            found.extend(
                hits.ok_or_else(|| {
                    self.config.document.unknown(what, name, known.iter().map(|item| item.1))
                })?,
            );
        }
        let mut seen = rustc_hash::FxHashSet::default();
        found.retain(|&index| seen.insert(index));
        Ok(found)
    }

    /// A glob gives the outermost scopes that it matches, and never the top module.
    fn scopes(&self, names: &[Name]) -> Result<Vec<usize>> {
        let tree = &self.design.tree;
        let known: Vec<(usize, &str)> =
            tree.scopes.iter().map(|scope| scope.path.as_str()).enumerate().collect();
        let mut scopes = Vec::new();
        let mut taken = vec![false; known.len()];
        for name in names {
            let is_glob = name.text.contains(['*', '?']);
            let hits = self.find("instance", std::slice::from_ref(name), &known[usize::from(is_glob)..])?;
            let is_outermost =
                |&hit: &usize| tree.ancestors(hit).skip(1).all(|up| hits.binary_search(&up).is_err());
            let outermost = hits.iter().copied().filter(is_outermost);
            scopes.extend(outermost.filter(|&hit| !std::mem::replace(&mut taken[hit], true)));
        }
        Ok(scopes)
    }

    fn instances_of(&self, modules: &[Name]) -> Result<Vec<usize>> {
        let scopes = self.design.tree.scopes.iter().enumerate();
        let known: Vec<(usize, &str)> =
            scopes.filter_map(|(index, scope)| Some((index, scope.module.as_deref()?))).collect();
        self.find("module", modules, &known).map_err(|error| {
            if !self.design.model.instances.is_empty() {
                return error;
            }
            let cause = "this model does not say which module an instance is of: name it with `instance`";
            self.config.document.error(modules[0].place, cause)
        })
    }

    fn boundary(&self, name: String, mut sides: Vec<Vec<usize>>, cuts: Vec<Cut>) -> Boundary {
        sides.retain(|side| !side.is_empty());
        let (kinds, effort) = (self.entry.search.kinds.clone(), self.entry.search.effort);
        Boundary { name, sides, configured: true, kinds, effort, properties: None, cuts }
    }

    fn between(&self, names: &[Name]) -> Result<Boundary> {
        let design = self.design;
        let scopes = self.scopes(names)?;
        let paths: Vec<&str> = scopes.iter().map(|&scope| design.tree.scopes[scope].path.as_str()).collect();
        if let [only] = paths[..] {
            let cause = format!("`between` needs two or more instances, and this is only `{only}`");
            return Err(self.config.document.error(names[0].place, cause));
        }
        let sorted = distinct(scopes.iter().copied());
        let apart = |inner| sorted.binary_search(&inner).is_ok();
        let regions: Vec<Region> = scopes.iter().map(|&scope| design.region(scope, apart)).collect();
        let mut sides: Vec<Vec<usize>> =
            regions.iter().map(|side| design.registers_among(&side.state)).collect();
        let relays = self.relays(&sides);
        sides.push(relays.clone());
        Ok(self.boundary(Boundary::name_of(&paths), sides, vec![Cut::Between { sides: regions, relays }]))
    }

    /// The registers of the units through which one side hears of another.
    fn relays(&self, sides: &[Vec<usize>]) -> Vec<usize> {
        let design = self.design;
        let units: Vec<Vec<usize>> = sides.iter().map(|side| design.units_with(side)).collect();
        let linked = &units[..units.len().min(MAX_LINKED)];
        let pairs = linked.iter().flat_map(|a| linked.iter().filter(move |&b| a != b).map(move |b| (a, b)));
        let relays = distinct(pairs.filter_map(|(a, b)| design.relays(a, b)).flatten());
        let outside = relays.into_iter().filter(|relay| !units.iter().any(|side| side.contains(relay)));
        outside.flat_map(|relay| design.units[relay].registers.iter().copied()).collect()
    }

    /// One boundary around each scope.
    fn around(&self, scopes: &[usize], ports: &Ports) -> Result<Vec<Boundary>> {
        let design = self.design;
        let regions: Vec<Region> = scopes.iter().map(|&scope| design.region(scope, |_| false)).collect();
        let cuts = self.port_cuts(scopes, &regions, ports)?;
        let seen: Vec<Vec<usize>> =
            regions.iter().map(|region| [&region.state[..], &region.outputs].concat()).collect();
        let mut boundaries = Vec::new();
        for (index, (mut neighbours, cuts)) in self.readers(&seen).into_iter().zip(cuts).enumerate() {
            let (region, own) = (&regions[index], design.registers_among(&regions[index].state));
            let read = design.next_of(&own).into_iter().chain(bits_of(design.circuit, &region.inputs));
            neighbours.splice(0..0, design.support.of(read));
            neighbours.extend(self.sharing_inputs_with(&own));
            let path = design.tree.scopes[scopes[index]].path.clone();
            boundaries.push(self.with_neighbours(path, own, &neighbours, cuts));
        }
        Ok(boundaries)
    }

    fn port_cuts(&self, scopes: &[usize], regions: &[Region], ports: &Ports) -> Result<Vec<Vec<Cut>>> {
        let inputs = |region: &Region| Cut::Inputs(region.clone(), None);
        let outputs = |region: &Region| Cut::Outputs(region.clone(), region.outputs.clone());
        let names = match ports {
            Ports::Inputs => return Ok(regions.iter().map(|region| vec![inputs(region)]).collect()),
            Ports::Outputs => return Ok(regions.iter().map(|region| vec![outputs(region)]).collect()),
            Ports::All => {
                return Ok(regions.iter().map(|region| vec![inputs(region), outputs(region)]).collect());
            }
            Ports::Named(names) => names,
        };
        let known: Vec<_> =
            scopes.iter().zip(regions).map(|(&scope, region)| self.ports_of(scope, region)).collect();
        let chosen = distinct(self.find("port", names, &known.concat())?);
        let cuts = regions.iter().zip(known).map(|(region, known)| {
            let words =
                known.into_iter().map(|port| port.0).filter(|word| chosen.binary_search(word).is_ok());
            let (outputs, inputs) = words.partition(|word| region.outputs.contains(word));
            vec![Cut::Inputs(region.clone(), Some(inputs)), Cut::Outputs(region.clone(), outputs)]
        });
        Ok(cuts.collect())
    }

    /// Where the model has no ports for a scope, what it reads goes by its name outside.
    fn ports_of(&self, scope: usize, region: &Region) -> Vec<(usize, &str)> {
        let (scope, words) = (&self.design.tree.scopes[scope], &self.design.circuit.words);
        let mut ports = [&region.inputs[..], &region.outputs].concat();
        if scope.ports.is_none() && region.inputs.is_empty() {
            ports.extend((0..words.len()).filter(|&word| words[word].kind != WordKind::Wire));
        }
        let prefix = format!("{}.", scope.path);
        let named = ports.into_iter().filter_map(|word| Some((word, words[word].name.as_deref()?)));
        named.map(|(word, name)| (word, name.strip_prefix(&prefix).unwrap_or(name))).collect()
    }

    fn signals(&self, names: &[Name]) -> Result<Boundary> {
        let words = self.design.circuit.words.iter().enumerate();
        let known: Vec<(usize, &str)> =
            words.filter_map(|(index, word)| Some((index, word.name.as_deref()?))).collect();
        let words = self.find("signal", names, &known)?;
        let mut neighbours = self.design.units_with(&words);
        neighbours.extend(self.readers(std::slice::from_ref(&words)).concat());
        let name = names.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join(", ");
        Ok(self.with_neighbours(name, Vec::new(), &neighbours, vec![Cut::Signals(words)]))
    }

    /// For each group of words: the units that read it, or that a property reads along with it.
    fn readers(&self, groups: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let Design { circuit, units, support, .. } = self.design;
        let numbered = groups.iter().enumerate();
        let sources =
            numbered.flat_map(|(index, words)| bits_of(circuit, words).map(move |bit| (bit, index)));
        let read = Support::new(&circuit.aig, sources);
        let mut readers = vec![Vec::new(); groups.len()];
        for &bad in &circuit.bads {
            read.of([bad]).into_iter().for_each(|group| readers[group].extend(support.of([bad])));
        }
        for (index, unit) in units.iter().enumerate() {
            read.of(self.design.next_of(&unit.registers))
                .into_iter()
                .for_each(|group| readers[group].push(index));
        }
        readers
    }

    /// Some of the units that read all the inputs that the owners of `registers` read.
    fn sharing_inputs_with(&self, registers: &[usize]) -> Vec<usize> {
        let units = &self.design.units;
        let inputs =
            distinct(self.design.units_with(registers).iter().flat_map(|&own| units[own].inputs.clone()));
        let shares = |&other: &usize| {
            !inputs.is_empty() && inputs.iter().all(|word| units[other].inputs.contains(word))
        };
        (0..units.len()).filter(shares).take(MAX_NEIGHBOURS).collect()
    }

    fn with_neighbours(
        &self,
        name: String,
        own: Vec<usize>,
        neighbours: &[usize],
        cuts: Vec<Cut>,
    ) -> Boundary {
        let mut sides = vec![own];
        for &unit in neighbours {
            let mut side = self.design.units[unit].registers.clone();
            side.retain(|word| sides[0].binary_search(word).is_err());
            if !side.is_empty() && !sides.contains(&side) {
                sides.push(side);
            }
            if sides.len() > MAX_NEIGHBOURS {
                break;
            }
        }
        self.boundary(name, sides, cuts)
    }
}
