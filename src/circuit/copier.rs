//! Copies cones from one graph to another, at a cost that follows the cone and not the graph.

use super::{Aig, Signal};
use rustc_hash::{FxHashMap, FxHashSet};

/// The nodes that `roots` reach through `sources`, in ascending order and without the constant.
pub fn reach<I: IntoIterator<Item = Signal>>(
    roots: impl IntoIterator<Item = Signal>,
    mut sources: impl FnMut(usize) -> I,
) -> Vec<usize> {
    let mut seen = FxHashSet::default();
    let mut pending: Vec<Signal> = roots.into_iter().collect();
    while let Some(signal) = pending.pop() {
        if !signal.is_constant() && seen.insert(signal.node()) {
            pending.extend(sources(signal.node()));
        }
    }
    let mut nodes: Vec<usize> = seen.into_iter().collect();
    nodes.sort_unstable();
    nodes
}

/// A partial map from the nodes of one graph to the signals of another.
#[derive(Clone, Default)]
pub struct Copier(FxHashMap<usize, Signal>);

impl Copier {
    pub fn set(&mut self, signal: Signal, image: Signal) {
        self.0.insert(signal.node(), image ^ signal.is_negated());
    }

    pub fn get(&self, signal: Signal) -> Option<Signal> {
        if signal.is_constant() {
            Some(signal)
        } else {
            Some(*self.0.get(&signal.node())? ^ signal.is_negated())
        }
    }

    /// The image of a signal that is known to have one.
    pub fn image(&self, signal: Signal) -> Signal {
        self.get(signal).expect("the signal was copied")
    }

    /// Copies the gates under `roots` in their order, but for those that read a leaf with no image.
    pub fn extend(&mut self, from: &Aig, to: &mut Aig, roots: impl IntoIterator<Item = Signal>) {
        self.extend_with(from, |[a, b]| to.and(a, b), roots);
    }

    /// The same, with `gate` making each copy.
    pub fn extend_with(
        &mut self,
        from: &Aig,
        mut gate: impl FnMut([Signal; 2]) -> Signal,
        roots: impl IntoIterator<Item = Signal>,
    ) {
        let unknown =
            |node| from.operands(node).filter(|_| !self.0.contains_key(&node)).into_iter().flatten();
        for node in reach(roots, unknown) {
            if !self.0.contains_key(&node)
                && let Some([Some(a), Some(b)]) =
                    from.operands(node).map(|pair| pair.map(|each| self.get(each)))
            {
                self.0.insert(node, gate([a, b]));
            }
        }
    }
}

impl FromIterator<(Signal, Signal)> for Copier {
    fn from_iter<I: IntoIterator<Item = (Signal, Signal)>>(pairs: I) -> Self {
        let mut copier = Self::default();
        pairs.into_iter().for_each(|(signal, image)| copier.set(signal, image));
        copier
    }
}
