//! Which addresses are tracked, in terms of the real model.

use crate::base::tuning::circuit::tracking::*;
use crate::model::{Binary, Model, NodeId, Op, Sort};

/// Names one access before a failure, by the way that its value took to get there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Watch {
    /// A read of a large array, or a comparison of two.
    pub access: NodeId,
    /// One delay each. `None` lasts a step. A register's lasts until it stops holding its value, so
    /// one watch serves a pipeline however long it stalls.
    pub stages: Vec<Option<NodeId>>,
}

/// Arrays with one width of index share their tracked addresses, as twin memories need.
pub struct Tracking {
    large_bits: u64,
    /// By node: whether it has one value in all steps of a run, which no memory decides.
    pub frozen: Vec<bool>,
    /// Frozen addresses, which are tracked as they are.
    pub fixed: Vec<NodeId>,
    /// By property. Its n-th watch of a width has the n-th free address of that width.
    pub watches: Vec<Vec<Watch>>,
}

/// The registers that hold one free value for ever, and are as wide as the index of an array of more than `large_bits`.
pub fn watched_addresses(model: &Model, large_bits: u64) -> Vec<NodeId> {
    let sorts =
        model.states.iter().map(|state| model.sort(state.node)).filter(|sort| sort.bits() > large_bits);
    let index = |sort| if let Sort::Array { index, .. } = sort { Some(Sort::Bits(index)) } else { None };
    let indices: rustc_hash::FxHashSet<Sort> = sorts.filter_map(index).collect();
    let frozen = model.states.iter().filter(|state| state.next == Some(state.node) && state.init.is_none());
    frozen
        .map(|state| state.node)
        .filter(|&node| indices.contains(&model.sort(node)))
        .take(MAX_WATCHES)
        .collect()
}

impl Tracking {
    pub fn new(model: &Model, large_bits: u64) -> Self {
        let mut frozen = Vec::with_capacity(model.nodes.len());
        for node in &model.nodes {
            let keeps_value = match node.op {
                Op::Input(_) => false,
                Op::State(state) => {
                    let state = &model.states[state as usize];
                    state.next == Some(state.node)
                        && state.init.is_none_or(|init| matches!(model.op(init), Op::Const(_)))
                }
                ref op => op.operands().all(|operand| frozen[operand.index()]),
            };
            frozen.push(keeps_value && !node.sort.is_array());
        }
        let fixed = watched_addresses(model, large_bits);
        Self { large_bits, frozen, fixed, watches: vec![Vec::new(); model.properties.len()] }
    }

    /// The width of the index, if `sort` is a large array.
    pub fn large_index(&self, sort: Sort) -> Option<u32> {
        match sort {
            Sort::Array { index, .. } if sort.bits() > self.large_bits => Some(index),
            _ => None,
        }
    }

    /// The width of the address, if `node` reads a large array or compares two.
    pub fn accessed_index(&self, model: &Model, node: NodeId) -> Option<u32> {
        match *model.op(node) {
            Op::Binary(_, array, _) => self.large_index(model.sort(array)),
            _ => None,
        }
    }

    /// Adds those of `watches` that are new and fit. It tells whether there was one.
    pub fn extend(&mut self, model: &Model, property: usize, watches: Vec<Watch>) -> bool {
        let before = self.fixed.len() + self.watches[property].len();
        for watch in watches {
            match *model.op(watch.access) {
                Op::Binary(Binary::Read, _, address) if self.frozen[address.index()] => {
                    add_new(&mut self.fixed, address, MAX_FIXED);
                }
                _ => add_new(&mut self.watches[property], watch, MAX_WATCHES),
            }
        }
        self.fixed.len() + self.watches[property].len() > before
    }
}

fn add_new<T: PartialEq>(list: &mut Vec<T>, item: T, limit: usize) {
    if list.len() < limit && !list.contains(&item) {
        list.push(item);
    }
}
