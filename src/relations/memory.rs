//! Memories as relations see them: words named `x[0]`, `x[1]` and so on, whether cells or registers.

use super::WIDEST;
use crate::circuit::{Circuit, Signal};
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Memory {
    /// The word of its first cell.
    pub word: usize,
    /// A power of two of them, of one width. Addresses past the last cell repeat that one.
    pub cells: Vec<Vec<Signal>>,
}

impl Memory {
    /// The memories whose cells are all among `words`, with no bit missing.
    pub fn all_among(circuit: &Circuit, words: &[usize]) -> Vec<Self> {
        let mut arrays: BTreeMap<&str, BTreeMap<usize, usize>> = BTreeMap::new();
        for &word in words {
            if let Some((name, address)) = circuit.words[word].element() {
                arrays.entry(name).or_default().insert(address, word);
            }
        }
        let memory = |words: BTreeMap<usize, usize>| {
            let bits = |address| circuit.words[*words.get(&address)?].bits.iter().copied().collect();
            let mut cells: Vec<Vec<Signal>> = (0..words.len()).map(bits).collect::<Option<_>>()?;
            let last = cells.last()?.clone();
            let is_regular =
                cells.len() > 1 && last.len() <= WIDEST && cells.iter().all(|cell| cell.len() == last.len());
            cells.resize(cells.len().next_power_of_two(), last);
            is_regular.then(|| Self { word: words[&0], cells })
        };
        arrays.into_values().filter_map(memory).collect()
    }

    pub fn address_width(&self) -> usize {
        self.cells.len().ilog2() as usize
    }
}
