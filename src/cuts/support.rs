//! Which few sources each node of a graph depends on, in one pass.

use crate::circuit::{Aig, Circuit, Signal};

/// A node that depends on more sources than this keeps the lowest, so the pass stays linear.
const WIDTH: usize = 16;
const NONE: u32 = u32::MAX;

/// In ascending order, padded with `NONE`.
type Set = [u32; WIDTH];

pub struct Support {
    /// By node: an index into `sets`.
    of_node: Vec<u32>,
    sets: Vec<Set>,
}

/// The bits that `words` have in this circuit, without constants.
pub fn bits_of<'a>(circuit: &'a Circuit, words: &'a [usize]) -> impl Iterator<Item = Signal> + 'a {
    words
        .iter()
        .flat_map(|&word| circuit.words[word].bits.iter().flatten().copied())
        .filter(|bit| !bit.is_constant())
}

impl Support {
    /// `sources` gives signals a number each. A signal hides the sources behind it.
    pub fn new(aig: &Aig, sources: impl IntoIterator<Item = (Signal, usize)>) -> Self {
        let mut support = Self { of_node: vec![0; aig.size()], sets: vec![[NONE; WIDTH]] };
        for (signal, number) in sources {
            let mut set = [NONE; WIDTH];
            set[0] = number as u32;
            if support.sets.last() != Some(&set) {
                support.sets.push(set);
            }
            let single = support.sets.len() as u32 - 1;
            support.of_node[signal.node()] = support.union(support.of_node[signal.node()], single);
        }
        for node in 1..aig.size() {
            if let (0, Some([a, b])) = (support.of_node[node], aig.operands(node)) {
                support.of_node[node] = support.union(support.of_node[a.node()], support.of_node[b.node()]);
            }
        }
        support
    }

    fn union(&mut self, a: u32, b: u32) -> u32 {
        if a == b || a == 0 || b == 0 {
            return a.max(b);
        }
        let (left, right) = (&self.sets[a as usize], &self.sets[b as usize]);
        let (mut merged, mut i, mut j) = ([NONE; WIDTH], 0, 0);
        for slot in &mut merged {
            *slot = left[i].min(right[j]);
            if *slot == NONE {
                break;
            }
            i += usize::from(left[i] == *slot);
            j += usize::from(right[j] == *slot);
        }
        [a, b].into_iter().find(|&old| self.sets[old as usize] == merged).unwrap_or_else(|| {
            self.sets.push(merged);
            self.sets.len() as u32 - 1
        })
    }

    /// The numbers of the sources that `signals` depend on, in ascending order.
    pub fn of(&self, signals: impl IntoIterator<Item = Signal>) -> Vec<usize> {
        let sets = distinct(signals.into_iter().map(|signal| self.of_node[signal.node()] as usize));
        let numbers = sets.into_iter().flat_map(|set| self.sets[set]).filter(|&number| number != NONE);
        distinct(numbers.map(|number| number as usize))
    }
}

/// In ascending order, each once.
pub fn distinct(items: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut items: Vec<usize> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}
