//! Follows the nets of the draft, and makes a node of each term after those that it reads.

use super::draft::{Draft, Leaf, Role, Term, TermId};
use super::flatten::Flat;
use super::fold::Folder;
use super::found::Found;
use super::graph::{Graph, Named, Pending};
use super::names;
use super::translate::is_users;
use super::wiring::{Origins, Sources};
use crate::base::Error;
use crate::model::{Binary, NodeId, Op, Sort};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

pub struct Evaluator<'a> {
    pub flat: &'a Flat<'a>,
    pub draft: &'a Draft<'a>,
    pub sources: &'a Sources,
    pub folder: Folder,
    /// By term.
    pub nodes: Vec<Option<NodeId>>,
    /// By node, for the leaves: the index in the draft.
    pub leaves: FxHashMap<NodeId, usize>,
    /// Inputs that stand for what cannot be read. The model must not need any.
    pub faults: Vec<(NodeId, Error)>,
    pending: BTreeMap<NodeId, Pending>,
    /// By level: what stands for its rising.
    ticks: FxHashMap<NodeId, NodeId>,
}

pub fn evaluate<'a>(
    flat: &'a Flat<'a>,
    draft: Draft<'a>,
    sources: &Sources,
    origins: &Origins<'a>,
    mut found: Found,
) -> Graph<'a> {
    let mut evaluator = Evaluator::run(flat, &draft, sources);
    let mut wires = Vec::new();
    for scope in &flat.scopes {
        let is_enable = names::enables(scope);
        for (index, wire) in scope.module.wires.iter().enumerate() {
            if wire.width > 0
                && is_users(wire)
                && !is_enable(&wire.name)
                && (wire.port.is_some() || !scope.is_blackbox)
            {
                let driver = origins.get(&sources[scope.wire_nets(index).start as usize].0).copied();
                wires.push(Named {
                    name: scope.path(&wire.name),
                    node: evaluator.word(scope.wire_nets(index)),
                    is_kept: wire.attributes.is_set("keep"),
                    driver: driver.unwrap_or(&wire.attributes).text("src"),
                });
            }
        }
    }
    let Evaluator { folder, nodes, leaves: places, faults, pending, .. } = evaluator;
    let Draft { mut leaves, edges, .. } = draft;
    let node = |term: &mut TermId| *term = nodes[term.index()].expect("every term is evaluated");
    leaves.iter_mut().for_each(|leaf| node(&mut leaf.term));
    leaves.iter_mut().flat_map(Leaf::terms).chain(found.terms()).for_each(node);
    Graph { flat, folder, edges, leaves, found, wires, places, faults, pending }
}

impl<'a> Evaluator<'a> {
    fn run(flat: &'a Flat<'a>, draft: &'a Draft<'a>, sources: &'a Sources) -> Self {
        let (folder, leaves, faults, pending, ticks) = Default::default();
        let nodes = vec![None; draft.terms.len()];
        let mut this = Self { flat, draft, sources, folder, nodes, leaves, faults, pending, ticks };
        this.folder.keeps_unknowns = draft.terms.iter().any(|term| matches!(term.0, Term::Unknown(_)));
        for (index, leaf) in draft.leaves.iter().enumerate() {
            let node = match leaf.role {
                Role::State => this.folder.state(draft.sort(leaf.term)),
                role => this.folder.input(draft.sort(leaf.term), role == Role::Undefined),
            };
            this.nodes[leaf.term.index()] = Some(node);
            this.leaves.insert(node, index);
        }
        for component in components(draft.terms.len(), |term| this.needs(term)) {
            match component[..] {
                [term] if this.nodes[term.index()].is_some() => {}
                [term] if !this.needs(term).contains(&term) => {
                    this.nodes[term.index()] = Some(this.compute(term, |this, operand| this.node(operand)));
                }
                _ => this.untangle(&component),
            }
        }
        this
    }

    pub fn node(&self, term: TermId) -> NodeId {
        self.nodes[term.index()].expect("terms are evaluated after those that they read")
    }

    /// The word on these nets, of which there is at least one.
    pub fn word(&mut self, nets: impl Iterator<Item = u32>) -> NodeId {
        let bits: Vec<(TermId, u32)> = nets.map(|net| self.sources[net as usize]).collect();
        let runs = bits.chunk_by(|a, b| *b == (a.0, a.1 + 1));
        let parts: Vec<NodeId> =
            runs.map(|run| self.folder.slice(self.node(run[0].0), run[0].1, run.len() as u32)).collect();
        self.folder.concat(&parts)
    }

    pub fn fault(&mut self, sort: Sort, error: Error) -> NodeId {
        let node = self.folder.input(sort, false);
        self.faults.push((node, error));
        node
    }

    pub fn needs(&self, term: TermId) -> Vec<TermId> {
        let Term::Nets(nets) = &self.draft.terms[term.index()].0 else {
            return self.draft.terms[term.index()].0.operands();
        };
        let mut drivers: Vec<TermId> = nets.iter().map(|&net| self.sources[net as usize].0).collect();
        drivers.dedup();
        drivers
    }

    /// The node of `term`, given those of its operands.
    pub fn compute(&mut self, term: TermId, node: impl Fn(&Self, TermId) -> NodeId) -> NodeId {
        let (term, sort) = &self.draft.terms[term.index()];
        match *term {
            Term::Op(ref op) => self.folder.apply(op.with_operands(|operand| node(self, operand)), *sort),
            Term::Nets(ref nets) => self.word(nets.iter().copied()),
            Term::Store { array, index, data, mask } => {
                let [array, index, data, mask] =
                    [array, index, data, mask].map(|operand| node(self, operand));
                self.folder.store(array, index, data, mask)
            }
            Term::Tick(clock, edge) => self.tick(node(self, clock), edge),
            Term::DefaultTick(edge) => self.defer(Pending::DefaultTick { edge }, *sort),
            Term::InReset(plain) => self.defer(Pending::InReset(node(self, plain)), *sort),
            Term::Given(term, condition) => {
                let (term, condition) = (node(self, term), node(self, condition));
                self.folder.given(term, condition, true)
            }
            Term::Unknown(of) => self.defer(Pending::Unknown(node(self, of)), *sort),
            Term::IsReset(clock) => self.folder.constant(1, self.is_reset(node(self, clock))),
            Term::MayFloat(of) => self.folder.constant(1, self.may_float(node(self, of))),
            Term::IfConstant(value, otherwise, or_input) => {
                node(self, if self.is_constant(node(self, value), or_input) { value } else { otherwise })
            }
            Term::Fault(fault) => self.fault(*sort, self.draft.faults[fault].clone()),
        }
    }

    fn defer(&mut self, pending: Pending, sort: Sort) -> NodeId {
        let node = self.folder.input(sort, false);
        self.pending.insert(node, pending);
        node
    }

    fn tick(&mut self, clock: NodeId, edge: usize) -> NodeId {
        let (level, enabled) = self.behind_gates(clock, self.draft.edges[edge].rising);
        if !self.ticks.contains_key(&level) {
            let tick = self.defer(Pending::Tick { level, edge: Some(edge) }, Sort::Bits(1));
            self.ticks.insert(level, tick);
        }
        self.folder.and(enabled, self.ticks[&level])
    }

    /// Whether some leaf or placeholder that `follow` leads to from `root` passes `test`.
    fn reaches(
        &self,
        root: NodeId,
        follow: impl Fn(&Op) -> Vec<NodeId>,
        test: impl Fn(Option<&Leaf>) -> bool,
    ) -> bool {
        let (mut open, mut seen) = (vec![root], FxHashSet::default());
        while let Some(node) = open.pop() {
            match self.folder.model.op(node) {
                Op::Input(_) | Op::State(_)
                    if test(self.leaves.get(&node).map(|&it| &self.draft.leaves[it])) =>
                {
                    return true;
                }
                op => open.extend(follow(op).into_iter().filter(|&operand| seen.insert(operand))),
            }
        }
        false
    }

    /// An operator makes an `x` of a `z`. A register is taken to hold none.
    fn may_float(&self, node: NodeId) -> bool {
        let passed = |op: &Op| match *op {
            Op::Ite(_, a, b) | Op::Binary(Binary::Concat, a, b) => vec![a, b],
            Op::Slice { of, .. } => vec![of],
            _ => Vec::new(),
        };
        self.reaches(node, passed, |leaf| leaf.is_some_and(|leaf| leaf.floats))
    }

    fn is_reset(&self, clock: NodeId) -> bool {
        let ((mut node, _), _) = super::clock_gates::literal(&self.folder.model, clock, 0, true);
        // A reset that may come back is the first one, or a free input.
        if let Op::Binary(Binary::Or, first, _) = *self.folder.model.op(node) {
            node = first;
        }
        matches!(self.pending.get(&node), Some(Pending::InReset(_)))
    }

    /// To a simulator, an `x` is a constant too.
    fn is_constant(&self, node: NodeId, or_input: bool) -> bool {
        let is_fixed = |leaf: &Leaf| {
            leaf.role != Role::State && leaf.is_unknown() || (or_input && leaf.role == Role::Port)
        };
        let varies = |leaf: Option<&Leaf>| !leaf.is_some_and(is_fixed);
        !self.reaches(node, |op| op.operands().collect(), varies)
    }
}

/// The strongly connected components of a graph, each after those that it needs (Tarjan, 1972).
fn components(count: usize, needs: impl Fn(TermId) -> Vec<TermId>) -> Vec<Vec<TermId>> {
    const NEW: usize = 0;
    const DONE: usize = usize::MAX;
    // While a term is on the stack: the lowest place there, from 1, that it reaches.
    let mut reaches = vec![NEW; count];
    let (mut stack, mut path, mut components) = (Vec::new(), Vec::new(), Vec::new());
    for start in (0..count as u32).map(NodeId) {
        let mut next = Some(start).filter(|start| reaches[start.index()] == NEW);
        loop {
            if let Some(term) = next.take() {
                stack.push(term);
                reaches[term.index()] = stack.len();
                path.push((term, stack.len(), needs(term)));
            }
            let Some((term, place, open)) = path.last_mut() else { break };
            match open.last() {
                Some(&need) if reaches[need.index()] == NEW => next = Some(need),
                Some(&need) => {
                    reaches[term.index()] = reaches[term.index()].min(reaches[need.index()]);
                    open.pop();
                }
                None => {
                    if reaches[term.index()] == *place {
                        let component = stack.split_off(*place - 1);
                        component.iter().for_each(|member| reaches[member.index()] = DONE);
                        components.push(component);
                    }
                    path.pop();
                }
            }
        }
    }
    components
}
