//! Reduced ordered binary decision diagrams with negated edges (Brace, Rudell and Bryant, DAC 1990).

use crate::base::Meter;
use crate::base::tuning::circuit::bdd::STEP;
use crate::base::tuning::circuit::diagram::*;

/// A node's index times two, plus one if it is negated. Node 0 is false.
pub type Edge = u32;

pub const FALSE: Edge = 0;
pub const TRUE: Edge = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Node {
    /// The variable. Lower ones are nearer the root.
    level: u32,
    /// Never negated, which makes a function's diagram unique.
    low: Edge,
    high: Edge,
}

pub struct Diagrams {
    nodes: Vec<Node>,
    /// The index of each node but the first, by open addressing. It is at most half full.
    unique: Vec<u32>,
    cache: Vec<([Edge; 3], Edge)>,
    /// How many more steps of `choose` are allowed.
    pub steps_left: u64,
    meter: Meter,
}

/// Its upper bits are the best.
fn hash(words: [u32; 3]) -> u32 {
    words.iter().fold(0u32, |hash, &word| (hash.rotate_left(11) ^ word).wrapping_mul(0x9e37_79b1))
}

impl Diagrams {
    pub fn new(steps: u64, meter: &Meter) -> Self {
        Self {
            nodes: vec![Node { level: u32::MAX, low: FALSE, high: FALSE }],
            unique: vec![0; 1 << 10],
            cache: vec![([FALSE; 3], FALSE); 1 << CACHE_BITS],
            steps_left: steps,
            meter: meter.clone(),
        }
    }

    pub fn variable(&mut self, level: u32) -> Edge {
        self.node(level, FALSE, TRUE)
    }

    fn node(&mut self, level: u32, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let negated = low & 1;
        let node = Node { level, low: low ^ negated, high: high ^ negated };
        let slot = self.slot(node);
        if self.unique[slot] == 0 {
            self.unique[slot] = self.nodes.len() as u32;
            self.nodes.push(node);
        }
        let edge = self.unique[slot] << 1;
        if 2 * self.nodes.len() > self.unique.len() {
            self.grow();
        }
        edge ^ negated
    }

    /// The place in `unique` that has `node`, or is free for it.
    fn slot(&self, node: Node) -> usize {
        let mask = self.unique.len() - 1;
        let mut slot = (hash([node.level, node.low, node.high]) >> (32 - mask.count_ones())) as usize;
        while self.unique[slot] != 0 && self.nodes[self.unique[slot] as usize] != node {
            slot = (slot + 1) & mask;
        }
        slot
    }

    fn grow(&mut self) {
        self.unique = vec![0; 4 * self.unique.len()];
        for index in 1..self.nodes.len() {
            let slot = self.slot(self.nodes[index]);
            self.unique[slot] = index as u32;
        }
    }

    fn level(&self, edge: Edge) -> u32 {
        self.nodes[edge as usize >> 1].level
    }

    /// `edge` with the variable at `level` false, and with it true. No variable of `edge` is above that.
    pub fn cofactors(&self, edge: Edge, level: u32) -> [Edge; 2] {
        let node = self.nodes[edge as usize >> 1];
        if node.level == level { [node.low ^ (edge & 1), node.high ^ (edge & 1)] } else { [edge; 2] }
    }

    /// The level of the root and the cofactors there, unless `edge` is constant.
    pub fn top(&self, edge: Edge) -> Option<(u32, [Edge; 2])> {
        (edge > TRUE).then(|| (self.level(edge), self.cofactors(edge, self.level(edge))))
    }

    /// `select ? then : otherwise`, unless the steps run out.
    pub fn choose(&mut self, select: Edge, then: Edge, otherwise: Edge) -> Option<Edge> {
        if select & 1 == 1 {
            return self.choose(select ^ 1, otherwise, then);
        }
        let given =
            |edge: Edge, value: Edge| if edge >> 1 == select >> 1 { value ^ (edge & 1) } else { edge };
        if select == FALSE {
            return Some(otherwise);
        }
        let (then, otherwise) = (given(then, TRUE), given(otherwise, FALSE));
        if then == otherwise {
            return Some(then);
        }
        if then | otherwise == TRUE {
            return Some(select ^ otherwise);
        }
        let negated = then & 1;
        let key = [select, then ^ negated, otherwise ^ negated];
        let slot = (hash(key) >> (32 - CACHE_BITS)) as usize;
        if self.cache[slot].0 == key {
            return Some(self.cache[slot].1 ^ negated);
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        self.meter.tick(if self.nodes.len() < CACHED_NODES { STEP } else { UNCACHED_STEP });
        let level = self.level(select).min(self.level(then)).min(self.level(otherwise));
        let [s, t, o] = key.map(|edge| self.cofactors(edge, level));
        let (low, high) = (self.choose(s[0], t[0], o[0])?, self.choose(s[1], t[1], o[1])?);
        let result = self.node(level, low, high);
        self.cache[slot] = (key, result);
        Some(result ^ negated)
    }

    /// The levels and values on one path from `edge`, which is not false, to true.
    pub fn path(&self, mut edge: Edge) -> impl Iterator<Item = (u32, bool)> {
        std::iter::from_fn(move || {
            let level = (edge != TRUE).then(|| self.level(edge))?;
            let [low, high] = self.cofactors(edge, level);
            edge = if low == FALSE { high } else { low };
            Some((level, low == FALSE))
        })
    }
}
