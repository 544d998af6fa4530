//! Follows the nets of the draft, and makes a node of each term after those that it reads.

use super::clocks::{self, Root};
use super::draft::{Draft, Role, Term, TermId};
use super::flatten::Flat;
use super::fold::Folder;
use super::wiring::Sources;
use crate::base::Error;
use crate::model::{Binary, NodeId, Op, Sort};
use rustc_hash::FxHashMap;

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
    /// By edge: the input that it comes from.
    pub roots: Vec<Option<Root>>,
    /// By node, as far as it was asked for: 1 where an undefined value reaches it.
    undefined: FxHashMap<NodeId, NodeId>,
}

impl<'a> Evaluator<'a> {
    pub fn run(flat: &'a Flat<'a>, draft: &'a Draft<'a>, sources: &'a Sources) -> Self {
        let (folder, leaves, faults, undefined) = Default::default();
        let (nodes, roots) = (vec![None; draft.terms.len()], vec![None; draft.edges.len()]);
        let mut this = Self { flat, draft, sources, folder, nodes, leaves, faults, roots, undefined };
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
            Term::Tick(clock, edge) => clocks::tick(self, node(self, clock), edge),
            Term::Given(term, condition) => {
                let (term, condition) = (node(self, term), node(self, condition));
                self.folder.given(term, condition, true)
            }
            Term::IsUndefined(of) => self.is_undefined(node(self, of)),
            Term::Fault(fault) => self.fault(*sort, self.draft.faults[fault].clone()),
        }
    }

    /// An undefined bit counts for its whole word, and a register holds none.
    fn is_undefined(&mut self, of: NodeId) -> NodeId {
        let [never, always] = [0u8, 1].map(|bit| self.folder.constant(1, bit));
        let mut missing = vec![of];
        let mut known = std::mem::take(&mut self.undefined);
        while let Some(&node) = missing.last() {
            let op = self.folder.model.op(node).clone();
            if let Some(operand) = op.operands().find(|operand| !known.contains_key(operand)) {
                missing.push(operand);
                continue;
            }
            let role = self.leaves.get(&node).map(|&leaf| self.draft.leaves[leaf].role);
            let flag = match op {
                _ if matches!(role, Some(Role::Undefined | Role::Undriven)) => always,
                Op::Ite(select, then, otherwise) => {
                    let chosen = self.folder.ite(select, known[&then], known[&otherwise]);
                    self.folder.binary(Binary::Or, known[&select], chosen)
                }
                _ => op
                    .operands()
                    .fold(never, |any, operand| self.folder.binary(Binary::Or, any, known[&operand])),
            };
            known.insert(node, flag);
            missing.pop();
        }
        self.undefined = known;
        self.undefined[&of]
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
