//! Makes the model: what the properties, the assumptions and the outputs depend on, and nothing else.

use super::checks::Flavor;
use super::clocks::Clocking;
use super::draft::{Leaf, Role};
use super::found::Check;
use super::graph::{Graph, Named};
use super::{Dialect, Lowered, Options, names};
use crate::base::{Error, Result};
use crate::frontend::limits::{MAX_NODES, MAX_WIDTH};
use crate::frontend::place::Place;
use crate::model::{Binary, Clock, Details, NodeId, Op, Port, Premise, PremiseKind, Property, Wire};
use rustc_hash::{FxHashMap, FxHashSet};

/// Leaves the rest as a count.
const MAX_UNDRIVEN_LISTED: usize = 10;

struct Assembler<'a> {
    graph: &'a Graph<'a>,
    /// By node: its copy in the model.
    copies: Vec<Option<NodeId>>,
    /// By tick: its wire.
    ticks: FxHashMap<NodeId, String>,
    out: Lowered,
}

pub fn assemble(graph: Graph, mut clocking: Clocking, options: &Options) -> Result<Lowered> {
    let (found, mut seen) = (&graph.found, FxHashSet::default());
    let warnings = found.warnings.iter().filter(|warning| seen.insert(*warning)).cloned().collect();
    let (copies, ticks) = Default::default();
    let mut this =
        Assembler { graph: &graph, copies, ticks, out: Lowered { warnings, ..Lowered::default() } };
    let mut needed = graph.influence(
        (found.checks.iter().flat_map(Check::signals))
            .chain(found.constraints.iter().chain(found.fairness_in_use()).copied())
            .chain(found.ports.iter().map(|port| port.2))
            .chain(found.marks.iter().map(|mark| mark.1))
            .chain(graph.leaves.iter().filter(|leaf| leaf.role == Role::Port).map(|leaf| leaf.term))
            .chain(graph.wires.iter().filter(|wire| wire.is_kept).map(|wire| wire.node))
            .chain(clocking.pulses.iter().map(|pulse| pulse.pin.0)),
    );
    let wires = computable(&graph, &mut needed);
    let leaves: Vec<&Leaf> = graph.leaves.iter().filter(|leaf| needed[leaf.term.index()]).collect();
    this.copy(&needed, &leaves)?;
    for (name, node) in
        wires.iter().map(|wire| (&wire.name, wire.node)).chain(found.marks.iter().map(|it| (&it.0, it.1)))
    {
        this.add_wire(node, name.clone());
    }
    this.add_checks(options);
    this.add_premises();
    clocking.timing.reset_steps =
        if options.setup.has_reset() { options.setup.reset_steps.max(1) } else { 0 };
    this.describe(&wires, &leaves, clocking);
    this.warn(&leaves, options)?;
    Ok(this.out)
}

/// The wires that follow cheaply from the `needed` nodes. Those that they add become needed.
fn computable<'g>(graph: &'g Graph, needed: &mut [bool]) -> Vec<&'g Named<'g>> {
    use Binary::*;
    let (model, mut follows) = (&graph.folder.model, needed.to_vec());
    for node in model.ids() {
        follows[node.index()] |= match model.op(node) {
            Op::Input(_) | Op::State(_) | Op::Binary(Mul | Udiv | Sdiv | Urem | Srem | Smod | Read, ..) => {
                false
            }
            op => op.operands().all(|operand| follows[operand.index()]),
        };
    }
    let wires: Vec<&Named> = graph.wires.iter().filter(|wire| follows[wire.node.index()]).collect();
    let cone = model.cone(wires.iter().map(|wire| wire.node));
    needed.iter_mut().zip(cone).for_each(|(needed, inside)| *needed |= inside);
    wires
}

impl Assembler<'_> {
    fn copy_of(&self, node: NodeId) -> NodeId {
        self.copies[node.index()].expect("it is in the cone")
    }

    fn copy(&mut self, needed: &[bool], leaves: &[&Leaf]) -> Result<()> {
        let from = &self.graph.folder.model;
        self.copies = vec![None; needed.len()];
        for leaf in leaves {
            let (model, sort, name) = (&mut self.out.model, from.sort(leaf.term), leaf.name.clone());
            let is_state = leaf.role == Role::State;
            let copy = if is_state { model.add_state(sort, name) } else { model.add_input(sort, name) };
            model.undefined.extend(matches!(leaf.role, Role::Undefined | Role::Undriven).then_some(copy));
            if is_state { &mut self.out.states } else { &mut self.out.inputs }.push(leaf.witness.clone());
            self.copies[leaf.term.index()] = Some(copy);
        }
        for node in from.ids().filter(|node| needed[node.index()]) {
            if from.width(node) > MAX_WIDTH || self.out.model.nodes.len() > MAX_NODES {
                return Err(Error::new(format!(
                    "the design has over {MAX_NODES} operators, or a word of over {MAX_WIDTH} bits"
                )));
            }
            if self.copies[node.index()].is_none() {
                if matches!(from.op(node), Op::Input(_)) {
                    return Err(Error::bug("the model needs a signal that has no meaning"));
                }
                let op = from.op(node).with_operands(|operand| self.copy_of(operand));
                self.copies[node.index()] = Some(self.out.model.add(op, from.sort(node)));
            }
        }
        for (index, leaf) in leaves.iter().filter(|leaf| leaf.role == Role::State).enumerate() {
            let [init, next] = [leaf.init, leaf.next].map(|node| node.map(|node| self.copy_of(node)));
            (self.out.model.states[index].init, self.out.model.states[index].next) = (init, next);
        }
        let constraints =
            self.graph.found.constraints.iter().filter(|&&node| !self.graph.folder.is(node, true));
        self.out.model.constraints = constraints.map(|&node| self.copy_of(node)).collect();
        Ok(())
    }

    /// Every assertion, or every cover, is a property: also one that is constant.
    fn add_checks(&mut self, options: &Options) {
        let found = &self.graph.found;
        self.out.assumptions = found.assumptions.iter().map(|(title, _)| title.path.clone()).collect();
        let of = |flavor| found.checks.iter().filter(move |check| check.flavor == flavor);
        let mut checks: Vec<&Check> =
            of(if options.cover { Flavor::Cover } else { Flavor::Assert }).collect();
        checks.sort_by_key(|check| check.title.rank);
        for check in checks {
            let (title, name) = (&check.title, &check.title.name);
            let clock = check.clock.clone().filter(|clock| !self.graph.folder.is(clock.1, true));
            let details = Details {
                alias: title.alias.clone(),
                antecedent: check
                    .antecedent
                    .or(check.turn.filter(|_| clock.is_some()))
                    .map(|node| self.add_wire(node, format!("{name}#antecedent"))),
                attempt: check.attempt.map(|node| self.add_wire(node, format!("{name}#attempt"))),
                age: check.age.map(|node| self.add_wire(node, format!("{name}#age"))),
                reads: title.reads.clone(),
                delayed: check.is_clocked,
                observed: check.is_observed,
                clock: clock.map(|(clock, tick)| (clock, self.tick_wire(tick))),
            };
            if let Some(justice) = check.justice.map(|node| self.copy_of(node)) {
                self.out.model.justice.insert(self.out.model.properties.len(), vec![justice]);
            }
            let (node, source) = (self.copy_of(check.event), title.source.clone());
            self.out.model.properties.push(Property { node, name: name.clone(), source, details });
            self.out.paths.push(title.path.clone());
        }
        for check in of(Flavor::Assert).filter(|_| options.cover && options.dialect == Dialect::Smtbmc) {
            let wire = self.add_wire(check.event, format!("lor_failed_assertion_{}", self.out.watched.len()));
            self.out.watched.push((check.title.path.clone(), wire));
        }
        self.out.model.fairness = found.fairness_in_use().iter().map(|&node| self.copy_of(node)).collect();
    }

    fn add_wire(&mut self, node: NodeId, name: String) -> String {
        self.out.model.wires.push(Wire { node: self.copy_of(node), name: name.clone() });
        name
    }

    fn tick_wire(&mut self, tick: NodeId) -> String {
        if !self.ticks.contains_key(&tick) {
            let name = self.add_wire(tick, format!("#tick{}", self.ticks.len()));
            self.ticks.insert(tick, name);
        }
        self.ticks[&tick].clone()
    }

    fn add_premises(&mut self) {
        let found = &self.graph.found;
        let places: FxHashMap<NodeId, usize> = self.out.model.constraints.iter().copied().zip(0..).collect();
        let mut premises = [found.premises.clone(), names::blackboxes(self.graph.flat)].concat();
        for (title, node) in &found.assumptions {
            let constraint = self.copies[node.index()].and_then(|copy| places.get(&copy).copied());
            // The second part of a fairness assumption follows its first.
            premises.pop_if(|it| {
                it.kind == PremiseKind::Assumption && it.name == title.name && it.source == title.source
            });
            premises.push(Premise {
                kind: PremiseKind::Assumption,
                name: title.name.clone(),
                source: title.source.clone(),
                constraint,
            });
        }
        premises.sort_by_key(|premise| premise.kind);
        self.out.model.premises = premises;
    }

    fn describe(&mut self, wires: &[&Named], leaves: &[&Leaf], clocking: Clocking) {
        let found = &self.graph.found;
        let port = |(name, direction, node): &(String, _, NodeId)| Port {
            node: self.copy_of(*node),
            name: name.clone(),
            direction: *direction,
        };
        self.out.model.ports = found.ports.iter().map(port).collect();
        self.out.model.extents.clone_from(&found.extents);
        names::describe_hierarchy(&mut self.out.model, self.graph.flat);
        names::name_leaves(&mut self.out.model, leaves);
        let model = &self.out.model;
        let name_of = |node| match *model.op(self.copy_of(node)) {
            Op::Input(input) => model.inputs[input as usize].name.clone(),
            Op::State(state) => model.states[state as usize].name.clone(),
            _ => None,
        };
        let of_leaves = leaves.iter().filter_map(|leaf| Some((name_of(leaf.term)?, leaf.source.clone()?)));
        let of_wires = wires.iter().filter_map(|wire| Some((wire.name.clone(), wire.driver?.to_owned())));
        let drivers = of_wires.chain(of_leaves).collect::<std::collections::BTreeMap<_, _>>();
        let mut pulses = clocking.pulses;
        pulses.sort_by_key(|pulse| pulse.pin);
        let clock = |it: super::clocks::Pulse| {
            Some(Clock { input: name_of(it.pin.0)?, bit: it.pin.1, rising: it.rising, tick: it.tick })
        };
        let clocks = pulses.into_iter().filter_map(clock).collect();
        let model = &mut self.out.model;
        (model.clocks, model.timing, model.drivers) = (clocks, clocking.timing, drivers.into());
    }

    fn warn(&mut self, leaves: &[&Leaf], options: &Options) -> Result<()> {
        let undriven =
            leaves.iter().filter(|leaf| leaf.role == Role::Undriven && options.dialect == Dialect::Verilog);
        let undriven: Vec<_> =
            undriven.filter_map(|leaf| Some((leaf.name.as_ref()?, leaf.source.as_deref()))).collect();
        for (name, source) in undriven.iter().take(MAX_UNDRIVEN_LISTED) {
            let place = source.and_then(Place::parse).map(|place| format!("{place}: ")).unwrap_or_default();
            let name = name.trim_end_matches("#next");
            self.out
                .warnings
                .push(format!("{place}{name} is used but has no driver, so it may take any value"));
        }
        if let more @ 1.. = undriven.len().saturating_sub(MAX_UNDRIVEN_LISTED) {
            self.out.warnings.push(format!("{more} more wires are used but have no driver"));
        }
        names::account_for_blackboxes(self.graph.flat, options)
            .map(|warnings| self.out.warnings.extend(warnings))
    }
}
