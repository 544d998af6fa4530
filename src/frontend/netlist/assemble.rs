//! Makes the model: what the properties, the assumptions and the outputs depend on, and nothing else.

use super::checks::{Check, Flavor};
use super::draft::{Role, TermId};
use super::evaluate::Evaluator;
use super::site::{Site, witness_path};
use super::steps::Steps;
use super::translate::{Found, is_users};
use super::{Dialect, Lowered, Options, faults, names};
use crate::base::{Error, Result};
use crate::frontend::limits::{MAX_NODES, MAX_WIDTH};
use crate::frontend::place::Place;
use crate::model::{Binary, Clock, NodeId, Op, Port, Property, Wire};
use rustc_hash::FxHashSet;

/// Leaves the rest as a count.
const MAX_UNDRIVEN_LISTED: usize = 10;

struct Assembler<'a> {
    evaluator: Evaluator<'a>,
    found: &'a Found<'a>,
    /// By node: the one to use in its place. It is empty until the clocks are settled.
    settled: Vec<NodeId>,
    /// By node: its copy in the model.
    copies: Vec<Option<NodeId>>,
    out: Lowered,
}

pub fn assemble<'a>(
    mut evaluator: Evaluator<'a>,
    mut found: Found<'a>,
    options: &Options,
) -> Result<Lowered> {
    let mut wires = named_wires(&mut evaluator);
    faults::settle(&evaluator, &mut found, &mut wires, options)?;
    let mut seen = FxHashSet::default();
    found.warnings.retain(|warning| seen.insert(warning.clone()));
    let (out, found) =
        (Lowered { warnings: std::mem::take(&mut found.warnings), ..Lowered::default() }, &found);
    let mut this = Assembler { evaluator, found, settled: Vec::new(), copies: Vec::new(), out };
    let kept: Vec<NodeId> = wires.iter().filter(|wire| wire.1).map(|wire| wire.0.node).collect();

    let needed = this.cone(&kept);
    let leaves = this.leaves(&needed);
    let edges = leaves.iter().flat_map(|&leaf| &this.evaluator.draft.leaves[leaf].edges).chain(&found.edges);
    let steps = Steps::check(&this.evaluator, &edges.copied().collect::<Vec<_>>(), &leaves)?;
    this.warn_of_clocks(&steps, options);
    this.settled = steps.settle(&mut this.evaluator);

    let mut needed = this.cone(&kept);
    steps.roots.iter().for_each(|root| needed[root.input.index()] = true);
    let wires = this.computable(wires.into_iter().map(|wire| wire.0).collect(), &mut needed);
    let leaves = this.leaves(&needed);
    this.copy(&needed, &leaves)?;
    this.out.model.wires =
        wires.into_iter().map(|wire| Wire { node: this.copy_of(wire.node), ..wire }).collect();
    this.add_checks(options);
    this.describe(&steps, &leaves, options)?;
    Ok(this.out)
}

/// The user's wires, each with whether it is marked `keep`.
fn named_wires(evaluator: &mut Evaluator) -> Vec<(Wire, bool)> {
    let mut wires = Vec::new();
    for scope in &evaluator.flat.scopes {
        let is_enable = names::enables(scope);
        for (index, wire) in scope.module.wires.iter().enumerate() {
            if wire.width > 0
                && is_users(wire)
                && !is_enable(&wire.name)
                && (wire.port.is_some() || !scope.is_blackbox)
            {
                let node = evaluator.word(scope.wire_nets(index));
                wires.push((Wire { node, name: scope.path(&wire.name) }, wire.attributes.is_set("keep")));
            }
        }
    }
    wires
}

impl Assembler<'_> {
    /// A clock itself stays an input, so that a waveform and a test bench have it.
    fn shown(&self, node: NodeId) -> NodeId {
        if self.evaluator.leaves.contains_key(&node) { node } else { self.settle(node) }
    }

    fn settle(&self, node: NodeId) -> NodeId {
        self.settled.get(node.index()).copied().unwrap_or(node)
    }

    fn node(&self, term: TermId) -> NodeId {
        self.settle(self.evaluator.node(term))
    }

    fn copy_of(&self, node: NodeId) -> NodeId {
        self.copies[node.index()].expect("it is in the cone")
    }

    /// For each node, whether anything that matters depends on it at any step.
    fn cone(&self, kept: &[NodeId]) -> Vec<bool> {
        let (evaluator, found) = (&self.evaluator, self.found);
        let of_checks = found
            .checks
            .iter()
            .flat_map(|check| [Some(check.event), check.justice, check.antecedent, check.attempt]);
        let terms =
            of_checks.flatten().chain(found.constraints.iter().chain(found.fairness_in_use()).copied());
        let ports =
            evaluator.draft.leaves.iter().filter(|leaf| leaf.role == Role::Port).map(|leaf| leaf.term);
        let shown = found.ports.iter().map(|port| port.2).chain(ports).map(|term| evaluator.node(term));
        let shown = shown.chain(kept.iter().copied()).map(|node| self.shown(node));
        let mut open: Vec<NodeId> = terms.map(|term| self.node(term)).chain(shown).collect();
        let mut inside = vec![false; evaluator.folder.model.nodes.len()];
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut inside[node.index()], true) {
                open.extend(evaluator.folder.model.op(node).operands());
                let leaf = evaluator.leaves.get(&node).map(|&leaf| &evaluator.draft.leaves[leaf]);
                open.extend(
                    leaf.iter().flat_map(|leaf| [leaf.init, leaf.next]).flatten().map(|term| self.node(term)),
                );
            }
        }
        inside
    }

    fn leaves(&self, needed: &[bool]) -> Vec<usize> {
        let leaves = &self.evaluator.draft.leaves;
        (0..leaves.len()).filter(|&leaf| needed[self.evaluator.node(leaves[leaf].term).index()]).collect()
    }

    /// The wires that follow cheaply from the `needed` nodes. Those that they add become needed.
    fn computable(&self, mut wires: Vec<Wire>, needed: &mut [bool]) -> Vec<Wire> {
        use Binary::*;
        let model = &self.evaluator.folder.model;
        let mut follows = needed.to_vec();
        for node in model.ids() {
            follows[node.index()] |= match model.op(node) {
                Op::Input(_)
                | Op::State(_)
                | Op::Binary(Mul | Udiv | Sdiv | Urem | Srem | Smod | Read, ..) => false,
                op => op.operands().all(|operand| follows[operand.index()]),
            };
        }
        wires.iter_mut().for_each(|wire| wire.node = self.shown(wire.node));
        wires.retain(|wire| follows[wire.node.index()]);
        let cone = model.cone(wires.iter().map(|wire| wire.node));
        needed.iter_mut().zip(cone).for_each(|(needed, inside)| *needed |= inside);
        wires
    }

    fn copy(&mut self, needed: &[bool], leaves: &[usize]) -> Result<()> {
        let (draft, from) = (self.evaluator.draft, &self.evaluator.folder.model);
        self.copies = vec![None; needed.len()];
        for leaf in leaves.iter().map(|&leaf| &draft.leaves[leaf]) {
            let (model, sort, name) = (&mut self.out.model, draft.sort(leaf.term), leaf.name.clone());
            let is_state = leaf.role == Role::State;
            let copy = if is_state { model.add_state(sort, name) } else { model.add_input(sort, name) };
            model.undefined.extend(matches!(leaf.role, Role::Undefined | Role::Undriven).then_some(copy));
            if is_state { &mut self.out.states } else { &mut self.out.inputs }.push(leaf.witness.clone());
            self.copies[self.evaluator.node(leaf.term).index()] = Some(copy);
        }
        for node in from.ids().filter(|node| needed[node.index()]) {
            if from.width(node) > MAX_WIDTH || self.out.model.nodes.len() > MAX_NODES {
                return Err(Error::new(format!(
                    "the design has over {MAX_NODES} operators, or a word of over {MAX_WIDTH} bits"
                )));
            }
            if self.copies[node.index()].is_none() {
                let op = from.op(node).with_operands(|operand| self.copy_of(operand));
                self.copies[node.index()] = Some(self.out.model.add(op, from.sort(node)));
            }
        }
        let states = leaves.iter().map(|&leaf| &draft.leaves[leaf]).filter(|leaf| leaf.role == Role::State);
        for (index, leaf) in states.enumerate() {
            let [init, next] =
                [leaf.init, leaf.next].map(|term| term.map(|term| self.copy_of(self.node(term))));
            (self.out.model.states[index].init, self.out.model.states[index].next) = (init, next);
        }
        let constraints = self.found.constraints.iter().map(|&term| self.node(term));
        let constraints =
            constraints.filter(|&node| self.evaluator.folder.value(node).is_none_or(|it| !it.bit(0)));
        self.out.model.constraints = constraints.map(|node| self.copy_of(node)).collect();
        Ok(())
    }

    /// Every assertion, or every cover, is a property: also one that is constant.
    fn add_checks(&mut self, options: &Options) {
        let path = |site: &Site| witness_path(site.flat, site.scope, &site.cell.name, &site.cell.attributes);
        self.out.assumptions = self.found.assumptions.iter().map(|(site, _)| path(site)).collect();
        let of = |flavor| self.found.checks.iter().filter(move |check| check.flavor == flavor);
        for (check, name, mut details) in
            names::of_checks(of(if options.cover { Flavor::Cover } else { Flavor::Assert }))
        {
            details.antecedent =
                check.antecedent.map(|term| self.add_wire(term, format!("{name}#antecedent")));
            details.attempt = check.attempt.map(|term| self.add_wire(term, format!("{name}#attempt")));
            let (node, source) =
                (self.copy_of(self.node(check.event)), check.site.flat.source(&check.site.cell.attributes));
            if let Some(justice) = check.justice.map(|term| self.copy_of(self.node(term))) {
                self.out.model.justice.insert(self.out.model.properties.len(), vec![justice]);
            }
            self.out.model.properties.push(Property { node, name, source, details });
            self.out.paths.push(path(&check.site));
        }
        for check in of(Flavor::Assert).filter(|_| options.cover && options.dialect == Dialect::Smtbmc) {
            let wire = self.add_wire(check.event, format!("lor_failed_assertion_{}", self.out.watched.len()));
            self.out.watched.push((path(&check.site), wire));
        }
        self.out.model.fairness =
            self.found.fairness_in_use().iter().map(|&term| self.copy_of(self.node(term))).collect();
    }

    fn add_wire(&mut self, term: TermId, name: String) -> String {
        self.out.model.wires.push(Wire { node: self.copy_of(self.node(term)), name: name.clone() });
        name
    }

    fn warn_of_clocks(&mut self, steps: &Steps, options: &Options) {
        let (clocks, advice) = (steps.names(&self.evaluator), self.evaluator.multiclock_advice());
        if steps.roots.len() > 1 {
            let warning =
                format!("the design has several clocks ({clocks}), and all are taken to tick at every step");
            self.out.warnings.push(format!("{warning}. {advice}"));
        }
        let flavor = if options.cover { Flavor::Cover } else { Flavor::Assert };
        let reads_clock =
            |check: &&Check| check.flavor == flavor && steps.reads_clock(self.node(check.event));
        if let Some((_, name, _)) = names::of_checks(self.found.checks.iter().filter(reads_clock)).first() {
            let warning = format!(
                "`{name}` reads the level of a clock ({clocks}), and is checked only before each edge"
            );
            self.out.warnings.push(format!("{warning}. {advice}"));
        }
    }

    fn describe(&mut self, steps: &Steps, leaves: &[usize], options: &Options) -> Result<()> {
        let (flat, draft) = (self.evaluator.flat, self.evaluator.draft);
        let leaves: Vec<_> = leaves.iter().map(|&leaf| &draft.leaves[leaf]).collect();
        let port = |(name, direction, term): &(String, _, TermId)| Port {
            node: self.copy_of(self.shown(self.evaluator.node(*term))),
            name: name.clone(),
            direction: *direction,
        };
        self.out.model.ports = self.found.ports.iter().map(port).collect();
        self.out.model.extents.clone_from(&self.found.extents);
        names::describe_hierarchy(&mut self.out.model, flat);
        names::name_leaves(&mut self.out.model, &leaves);
        for root in &steps.roots {
            let Op::Input(input) = *self.out.model.op(self.copy_of(root.input)) else { continue };
            let input = self.out.model.inputs[input as usize].name.clone().unwrap_or_default();
            self.out.model.clocks.push(Clock { input, bit: root.bit, rising: root.rising });
        }
        let undriven =
            leaves.iter().filter(|leaf| leaf.role == Role::Undriven && options.dialect == Dialect::Verilog);
        let undriven: Vec<_> =
            undriven.filter_map(|leaf| Some((leaf.name.as_ref()?, leaf.source.as_deref()))).collect();
        for (name, source) in undriven.iter().take(MAX_UNDRIVEN_LISTED) {
            let place = source.and_then(Place::parse).map(|place| format!("{place}: ")).unwrap_or_default();
            self.out
                .warnings
                .push(format!("{place}{name} is used but has no driver, so it may take any value"));
        }
        if let more @ 1.. = undriven.len().saturating_sub(MAX_UNDRIVEN_LISTED) {
            self.out.warnings.push(format!("{more} more wires are used but have no driver"));
        }
        names::account_for_blackboxes(flat, options).map(|warnings| self.out.warnings.extend(warnings))
    }
}
