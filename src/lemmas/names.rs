//! Stable names for the words of a circuit: within a unit where that can be, else within the design.

use crate::circuit::{Circuit, Signal};
use crate::cuts::Partition;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::cell::OnceCell;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum WordName {
    /// The position of a unit in a list, and a name within it.
    Local(usize, String),
    Global(String),
    /// A word with no name, by its index.
    Nameless(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum LeafName {
    /// The position of a word in a list, and a bit of it.
    Bit(usize, usize),
    /// A leaf that is in no word, by its node.
    Node(usize),
}

pub struct Names<'a> {
    pub partition: &'a Partition<'a>,
    by_name: OnceCell<FxHashMap<String, usize>>,
}

impl<'a> Names<'a> {
    pub fn new(partition: &'a Partition<'a>) -> Self {
        Self { partition, by_name: OnceCell::new() }
    }

    /// The words of `units` with their names, registers first.
    pub(super) fn local(&self, units: &[usize]) -> Vec<(usize, WordName)> {
        let of_unit = |(position, &unit): (usize, &usize)| {
            self.partition.units[unit]
                .names
                .iter()
                .map(move |(name, word)| (*word, WordName::Local(position, name.clone())))
        };
        let mut words: Vec<(usize, WordName)> = units.iter().enumerate().flat_map(of_unit).collect();
        words.sort_by_key(|&(word, _)| word);
        words
    }

    pub(super) fn global(circuit: &Circuit, word: usize) -> WordName {
        circuit.words[word].name.clone().map_or(WordName::Nameless(word), WordName::Global)
    }

    pub(super) fn word(&self, circuit: &Circuit, units: &[usize], name: &WordName) -> Option<usize> {
        match name {
            WordName::Local(position, name) => {
                let names = &self.partition.units[*units.get(*position)?].names;
                Some(names[names.binary_search_by(|(known, _)| known.cmp(name)).ok()?].1)
            }
            WordName::Global(name) => self.by_name.get_or_init(|| by_name(circuit)).get(name).copied(),
            WordName::Nameless(word) => (*word < circuit.words.len()).then_some(*word),
        }
    }

    /// The bit `position` of the word called `name`.
    pub fn bit(&self, circuit: &Circuit, name: &str, position: usize) -> Option<Signal> {
        *circuit.words[*self.by_name.get_or_init(|| by_name(circuit)).get(name)?].bits.get(position)?
    }
}

fn by_name(circuit: &Circuit) -> FxHashMap<String, usize> {
    let named = circuit.words.iter().enumerate().rev();
    named.filter_map(|(index, word)| Some((word.name.clone()?, index))).collect()
}

/// `text` with the second path of each pair in the place of the first. An empty path takes its dot along.
pub fn rename(text: &str, paths: &[(&str, &str)]) -> String {
    let is_in_name = |letter: char| letter.is_alphanumeric() || "_$".contains(letter);
    let (mut renamed, mut rest, mut may_start) = (String::new(), text, true);
    while let Some(letter) = rest.chars().next() {
        let fits = |(old, _): &&(&str, &str)| {
            may_start
                && !old.is_empty()
                && rest
                    .strip_prefix(old)
                    .is_some_and(|after| after.is_empty() || after.starts_with(['.', ' ']))
        };
        if let Some((old, new)) = paths.iter().filter(fits).max_by_key(|(old, _)| old.len()) {
            renamed += new;
            rest = &rest[old.len()..];
            rest = rest.strip_prefix('.').filter(|_| new.is_empty()).unwrap_or(rest);
            may_start = false;
        } else {
            renamed.push(letter);
            rest = &rest[letter.len_utf8()..];
            may_start = !is_in_name(letter) && letter != '.';
        }
    }
    renamed
}

#[cfg(test)]
mod tests {
    use super::rename;

    #[test]
    fn only_whole_paths_are_renamed() {
        let paths = [("s[1].q", "s[2].q"), ("s[2].q", "s[3].q"), ("u1", "u2"), ("m", "")];
        assert_eq!(rename("s[1].q.wr == s[2].q.rd + u10.u1.x", &paths), "s[2].q.wr == s[3].q.rd + u10.u1.x");
        assert_eq!(rename("u1 <-> s[1].q", &paths), "u2 <-> s[2].q");
        assert_eq!(rename("if (m.valid) m.sum == mm.a", &paths), "if (valid) sum == mm.a");
    }
}
