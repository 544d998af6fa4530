//! A design's instances and the boundaries that lor would choose, in the design's names.

use super::config::Config;
use super::design::Design;
use super::hierarchy::TOP;
use super::support::{bits_of, distinct};
use super::{Cut, Region, auto, cut};
use crate::circuit::{Circuit, Signal, WordKind};
use crate::model::Model;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub struct Overview {
    pub instances: Vec<InstanceSummary>,
    /// Best first.
    pub boundaries: Vec<BoundarySummary>,
}

pub struct InstanceSummary {
    pub path: String,
    pub module: Option<String>,
    /// Its own, without those of the instances inside it.
    pub register_bits: usize,
    /// The indices of the properties that depend on it.
    pub properties: Vec<usize>,
}

pub struct BoundarySummary {
    pub sides: Vec<String>,
    /// Whether the sides are instances, which a config can name, or parts found from the structure.
    pub has_instances: bool,
    pub crossings: Vec<Crossing>,
    pub properties: Vec<usize>,
}

/// The signals that the cut takes from one side.
pub struct Crossing {
    /// The other sides that drive them; none if they only come from what several sides read.
    pub from: Vec<String>,
    pub to: String,
    pub signals: Vec<String>,
    pub bits: usize,
}

impl Overview {
    pub fn new(model: &Model, circuit: &Circuit) -> Self {
        let design = Design::new(model, circuit);
        let scopes = &design.tree.scopes;
        let listed: Vec<usize> = (0..scopes.len()).filter(|&scope| scopes[scope].instance == scope).collect();
        let own = |&scope: &usize| design.region(scope, |inner| scopes[inner].instance == inner);
        let regions: Vec<Region> = listed.iter().map(own).collect();
        let instance_words = regions.iter().map(|region| [&region.state[..], &region.outputs].concat());
        let unit_words = design.units.iter().map(|unit| unit.registers.clone());
        let mut of_instance = dependents(circuit, &instance_words.chain(unit_words).collect::<Vec<_>>());
        let of_unit = of_instance.split_off(listed.len());
        let instances = listed.iter().zip(&regions).zip(of_instance).map(|((&scope, region), properties)| {
            InstanceSummary {
                path: scopes[scope].path.clone(),
                module: scopes[scope].module.clone(),
                register_bits: design.next_of(&region.state).len(),
                properties: if scope == TOP { (0..circuit.bads.len()).collect() } else { properties },
            }
        });
        let names = outside_names(circuit);
        let boundaries = auto::choose(&design).into_iter().map(|group| BoundarySummary {
            sides: group.iter().map(|&unit| design.units[unit].name.clone()).collect(),
            has_instances: group.iter().all(|&unit| design.units[unit].scope.is_some()),
            crossings: crossings(&design, &group, &names),
            properties: distinct(group.iter().flat_map(|&unit| of_unit[unit].iter().copied())),
        });
        Self { instances: instances.collect(), boundaries: boundaries.collect() }
    }
}

/// For each group of words: the properties that depend on it, at any step. 64 are traced at once.
fn dependents(circuit: &Circuit, groups: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let next: FxHashMap<usize, Signal> =
        circuit.latches.iter().map(|latch| (latch.signal.node(), latch.next)).collect();
    let mut found = vec![Vec::new(); groups.len()];
    for (bads, first) in circuit.bads.chunks(64).zip((0..).step_by(64)) {
        let mut masks = vec![0_u64; circuit.aig.size()];
        let mut pending: Vec<(usize, u64)> =
            bads.iter().zip(0..).map(|(bad, bit)| (bad.node(), 1 << bit)).collect();
        while let Some((node, mask)) = pending.pop() {
            if mask & !masks[node] != 0 {
                masks[node] |= mask;
                let sources =
                    circuit.aig.operands(node).into_iter().flatten().chain(next.get(&node).copied());
                pending.extend(sources.map(|source| (source.node(), masks[node])));
            }
        }
        for (words, properties) in groups.iter().zip(&mut found) {
            let mask = bits_of(circuit, words).fold(0, |mask, bit| mask | masks[bit.node()]);
            properties.extend((0..64).filter(|bit| mask >> bit & 1 == 1).map(|bit| first + bit));
        }
    }
    found
}

/// By node: the name of a word that has it, a register's or an input's rather than a wire's.
fn outside_names(circuit: &Circuit) -> FxHashMap<usize, &str> {
    let mut names = FxHashMap::default();
    let (wires, sources): (Vec<_>, Vec<_>) =
        circuit.words.iter().partition(|word| word.kind == WordKind::Wire);
    for word in wires.into_iter().chain(sources) {
        if let Some(name) = &word.name {
            names.extend(word.bits.iter().flatten().map(|bit| (bit.node(), name.as_str())));
        }
    }
    names
}

fn crossings(design: &Design, group: &[usize], names: &FxHashMap<usize, &str>) -> Vec<Crossing> {
    let circuit = design.circuit;
    let boundary = design.boundary_between(group, &Config::default().search);
    let [Cut::Between { sides, .. }] = &boundary.cuts[..] else { unreachable!("it was made so") };
    let relaxed = cut(circuit, &[&boundary]);
    let mut wires: BTreeMap<(usize, Vec<usize>), Vec<usize>> = BTreeMap::new();
    for (wire, side) in relaxed.wires.iter().zip(relaxed.readers().flatten()) {
        let mut from = design.support.of([wire.driver]);
        from.retain(|unit| group.contains(unit) && *unit != group[side]);
        wires.entry((side, from)).or_default().push(wire.driver.node());
    }
    let crossing = |((side, from), nodes): ((usize, Vec<usize>), Vec<usize>)| {
        let ports = sides[side].inputs.iter().map(|&word| &circuit.words[word]);
        let port_names: FxHashMap<usize, &str> = ports
            .filter_map(|port| Some((port, port.name.as_deref()?)))
            .flat_map(|(port, name)| port.bits.iter().flatten().map(move |bit| (bit.node(), name)))
            .collect();
        let named = nodes.iter().filter_map(|node| port_names.get(node).or(names.get(node)));
        let mut signals: Vec<String> = named.map(|name| name.to_string()).collect();
        signals.sort_unstable();
        signals.dedup();
        let name = |unit: usize| design.units[unit].name.clone();
        Crossing {
            from: from.into_iter().map(name).collect(),
            to: name(group[side]),
            signals,
            bits: nodes.len(),
        }
    };
    wires.into_iter().map(crossing).collect()
}
