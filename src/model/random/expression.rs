//! Random expressions over every operator.

use crate::base::Rng;
use crate::model::{Binary, Model, NodeId, Op, Sort, Unary};

/// A model under construction, and the signals that its next expression may read.
pub struct Writer {
    pub model: Model,
    pub rng: Rng,
    pub scope: Vec<NodeId>,
}

impl Writer {
    pub fn one_in(&mut self, count: usize) -> bool {
        self.rng.below(count) == 0
    }

    pub fn between(&mut self, least: u32, most: u32) -> u32 {
        least + self.rng.below((most - least + 1) as usize) as u32
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.below(items.len())]
    }

    pub fn constant(&mut self, width: u32) -> NodeId {
        let value = self.rng.below(1 << width);
        self.model.constant(width, value)
    }

    pub fn unary(&mut self, op: Unary, a: NodeId) -> NodeId {
        let reduces = matches!(op, Unary::RedAnd | Unary::RedOr | Unary::RedXor);
        self.model.add(Op::Unary(op, a), if reduces { Sort::Bits(1) } else { self.model.sort(a) })
    }

    /// Whether `a` has one random value.
    pub fn hits_value(&mut self, a: NodeId) -> NodeId {
        let value = self.constant(self.model.width(a));
        self.model.binary(Binary::Eq, a, value)
    }

    pub fn resize(&mut self, a: NodeId, width: u32) -> NodeId {
        let op = match self.model.width(a).checked_sub(width) {
            Some(0) => return a,
            Some(spare) => Op::Slice { of: a, low: self.between(0, spare) },
            None => Op::Unary(self.pick(&[Unary::Uext, Unary::Sext]), a),
        };
        self.model.add(op, Sort::Bits(width))
    }

    pub fn expression(&mut self, sort: Sort, depth: u32) -> NodeId {
        match sort {
            Sort::Bits(width) => self.word(width, depth),
            Sort::Array { .. } => self.array(sort, depth),
        }
    }

    pub fn word(&mut self, width: u32, depth: u32) -> NodeId {
        if depth == 0 {
            return self.leaf(width, 0);
        }
        let node = match self.rng.below(12) {
            0 | 1 => return self.leaf(width, depth - 1),
            2 => {
                let (op, a) = (self.pick(&Unary::KEYWORDS).0, self.word(width, depth - 1));
                self.unary(op, a)
            }
            3 | 4 => {
                let [select, a, b] = [1, width, width].map(|width| self.word(width, depth - 1));
                self.model.ite(select, a, b)
            }
            choice => {
                let common = [Binary::Add, Binary::Sub, Binary::Xor, Binary::Eq];
                let op = if choice < 7 { self.pick(&common) } else { self.pick(&Binary::KEYWORDS).0 };
                let operand = match op {
                    Binary::Read => return self.leaf(width, depth - 1),
                    Binary::Iff | Binary::Implies => 1,
                    _ if op.is_predicate() || self.one_in(4) => self.between(1, 5),
                    _ => width,
                };
                let [a, b] = [operand; 2].map(|width| self.word(width, depth - 1));
                self.model.binary(op, a, b)
            }
        };
        self.resize(node, width)
    }

    /// A constant, a word in scope, or a look at an array in scope.
    fn leaf(&mut self, width: u32, depth: u32) -> NodeId {
        if self.scope.is_empty() || self.one_in(6) {
            return self.constant(width);
        }
        let signal = self.scope[self.rng.below(self.scope.len())];
        let node = match self.model.sort(signal) {
            Sort::Bits(_) => signal,
            sort if self.one_in(8) => {
                let (op, other) = (self.pick(&[Binary::Eq, Binary::Neq]), self.array(sort, depth));
                self.model.binary(op, signal, other)
            }
            sort @ Sort::Array { index, .. } => {
                let (array, at) = (self.array(sort, depth), self.address(index, depth));
                self.model.binary(Binary::Read, array, at)
            }
        };
        self.resize(node, width)
    }

    /// At depth 0 it reads no array, so that the recursion ends.
    fn address(&mut self, width: u32, depth: u32) -> NodeId {
        if depth > 0 {
            return self.word(width, depth - 1);
        }
        let scope = self.scope.clone();
        self.scope.retain(|&signal| !self.model.sort(signal).is_array());
        let address = self.leaf(width, 0);
        self.scope = scope;
        address
    }

    /// An array of `sort`, of which one is in scope.
    fn array(&mut self, sort: Sort, depth: u32) -> NodeId {
        let Sort::Array { index, element } = sort else { unreachable!("the caller has an array") };
        if depth == 0 || self.one_in(5) {
            let arrays: Vec<NodeId> =
                self.scope.iter().copied().filter(|&signal| self.model.sort(signal) == sort).collect();
            return self.pick(&arrays);
        }
        let array = self.array(sort, depth - 1);
        let (index, value) = (self.word(index, depth - 1), self.word(element, depth - 1));
        let written = self.model.add(Op::Write { array, index, value }, sort);
        let select = self.word(1, depth - 1);
        match self.rng.below(5) {
            0 | 1 => written,
            2 => self.model.ite(select, written, array),
            3 => self.model.ite(select, array, written),
            _ => {
                let other = self.array(sort, depth - 1);
                self.model.ite(select, written, other)
            }
        }
    }
}
