//! The design as folded nodes, while what stands for its ticks, its reset and its unknown values is filled in.

use super::draft::{Edge, Leaf, Role};
use super::flatten::Flat;
use super::fold::Folder;
use super::found::Found;
use crate::base::Error;
use crate::model::{NodeId, Op, Sort};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// What an input stands for until a pass replaces it.
#[derive(Clone, Copy)]
pub enum Pending {
    /// 1 if `level` rises at the end of the step. `edge` is a use of that clock, unless only lor watches it.
    Tick { level: NodeId, edge: Option<usize> },
    /// The tick of a property that names no clock.
    DefaultTick { edge: usize },
    /// 1 during the reset. The operand is that, if every clock ticks at every step.
    InReset(NodeId),
    /// The bits of the operand that are `x` or `z`.
    Unknown(NodeId),
}

/// One of the user's wires.
pub struct Named<'a> {
    pub name: String,
    pub node: NodeId,
    pub is_kept: bool,
    /// The source range of what drives it.
    pub driver: Option<&'a str>,
}

pub struct Graph<'a> {
    pub flat: &'a Flat<'a>,
    pub folder: Folder,
    pub edges: Vec<Edge<'a>>,
    /// Here and in `found`, each term is a node.
    pub leaves: Vec<Leaf>,
    pub found: Found,
    pub wires: Vec<Named<'a>>,
    /// By node, for the leaves: the index among them.
    pub places: FxHashMap<NodeId, usize>,
    /// Inputs that stand for what cannot be read. The model must not need any.
    pub faults: Vec<(NodeId, Error)>,
    pub pending: BTreeMap<NodeId, Pending>,
}

/// Replaces some nodes, and rebuilds those that read them.
#[derive(Default)]
pub struct Substitution {
    /// What a node becomes.
    pub done: FxHashMap<NodeId, NodeId>,
    /// A node becomes what this other one does.
    pub via: FxHashMap<NodeId, NodeId>,
    /// Whether a node is folded again even if its operands stay.
    pub refolds: bool,
}

impl Substitution {
    pub fn apply(&mut self, folder: &mut Folder, root: NodeId) -> NodeId {
        let mut open = vec![root];
        while let Some(&node) = open.last() {
            if self.done.contains_key(&node) {
                open.pop();
                continue;
            }
            let (op, via) = (folder.model.op(node).clone(), self.via.get(&node).copied());
            if let Some(needed) = via.into_iter().chain(op.operands()).find(|it| !self.done.contains_key(it))
            {
                open.push(needed);
                continue;
            }
            let rebuilt = op.with_operands(|operand| self.done[&operand]);
            let image = match via {
                Some(other) => self.done[&other],
                None if rebuilt == op && (!self.refolds || op.operands().next().is_none()) => node,
                None => folder.apply(rebuilt, folder.model.sort(node)),
            };
            self.done.insert(node, image);
        }
        self.done[&root]
    }
}

impl Pending {
    pub fn operand(&mut self) -> Option<&mut NodeId> {
        match self {
            Self::Tick { level: node, .. } | Self::InReset(node) | Self::Unknown(node) => Some(node),
            Self::DefaultTick { .. } => None,
        }
    }
}

impl Graph<'_> {
    pub fn leaf(&self, node: NodeId) -> Option<&Leaf> {
        self.places.get(&node).map(|&place| &self.leaves[place])
    }

    pub fn leaf_mut(&mut self, node: NodeId) -> &mut Leaf {
        &mut self.leaves[self.places[&node]]
    }

    pub fn add_leaf(&mut self, role: Role, sort: Sort, name: String) -> NodeId {
        let node = if role == Role::State { self.folder.state(sort) } else { self.folder.input(sort, false) };
        self.places.insert(node, self.leaves.len());
        self.leaves.push(Leaf { name: Some(name.clone()), ..Leaf::new(role, node, name) });
        node
    }

    /// A state whose `next` the caller sets.
    pub fn add_state(&mut self, width: u32, start: Option<u64>, name: String) -> NodeId {
        let node = self.add_leaf(Role::State, Sort::Bits(width), name);
        self.leaf_mut(node).init = start.map(|start| self.folder.constant(width, start));
        node
    }

    pub fn fault(&mut self, sort: Sort, error: Error) -> NodeId {
        let node = self.folder.input(sort, false);
        self.faults.push((node, error));
        node
    }

    /// The name of a bit of a leaf.
    pub fn name_of(&self, node: NodeId, bit: u32) -> String {
        let name = self.leaf(node).map_or("", Leaf::title);
        if self.folder.model.width(node) > 1 { format!("{name}[{bit}]") } else { name.to_owned() }
    }

    /// What `node` reads, in this step or in earlier ones.
    pub fn reads(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let op = self.folder.model.op(node);
        let is_leaf = matches!(op, Op::Input(_) | Op::State(_));
        let earlier = is_leaf.then(|| match self.leaf(node) {
            Some(leaf) => [leaf.init, leaf.next, leaf.shadows],
            None => [self.pending.get(&node).copied().and_then(|mut it| it.operand().copied()), None, None],
        });
        op.operands().chain(earlier.into_iter().flatten().flatten())
    }

    /// For each node, whether `roots` depend on it at any step.
    pub fn influence(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        let (mut inside, mut open) = (vec![false; self.folder.model.nodes.len()], Vec::from_iter(roots));
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut inside[node.index()], true) {
                open.extend(self.reads(node));
            }
        }
        inside
    }

    /// By node: the index of one of `sources` that it depends on at any step.
    pub fn spread(&self, sources: impl Iterator<Item = NodeId>) -> Vec<Option<usize>> {
        let mut readers: Vec<Vec<NodeId>> = vec![Vec::new(); self.folder.model.nodes.len()];
        for node in self.folder.model.ids() {
            self.reads(node).for_each(|operand| readers[operand.index()].push(node));
        }
        let mut reached = vec![None; readers.len()];
        for (index, source) in sources.enumerate() {
            let mut open = vec![source];
            while let Some(node) = open.pop() {
                if reached[node.index()].is_none() {
                    reached[node.index()] = Some(index);
                    open.append(&mut readers[node.index()]);
                }
            }
        }
        reached
    }

    /// The same, within one step.
    pub fn spread_within_step(&self, sources: impl Iterator<Item = NodeId>) -> Vec<Option<usize>> {
        let mut reached = vec![None; self.folder.model.nodes.len()];
        sources.enumerate().for_each(|(index, source)| reached[source.index()] = Some(index));
        for node in self.folder.model.ids() {
            let read = self.folder.model.op(node).operands().find_map(|operand| reached[operand.index()]);
            reached[node.index()] = reached[node.index()].or(read);
        }
        reached
    }

    /// Whether `node` is the state of a latch.
    pub fn is_latch_state(&self, node: NodeId) -> bool {
        self.leaf(node).is_some_and(|leaf| leaf.opens.is_some())
    }

    /// Applies `with` to all that the graph holds, but for the leaves after the first `leaves`.
    pub fn rewrite(&mut self, with: &mut Substitution, leaves: usize) {
        self.pending.retain(|node, _| {
            !with.via.contains_key(node) && with.done.get(node).is_none_or(|it| it == node)
        });
        let nodes = (self.leaves[..leaves].iter_mut().flat_map(Leaf::terms))
            .chain(self.found.terms())
            .chain(self.wires.iter_mut().map(|wire| &mut wire.node))
            .chain(self.pending.values_mut().filter_map(Pending::operand));
        nodes.for_each(|node| *node = with.apply(&mut self.folder, *node));
    }
}
