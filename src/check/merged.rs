//! The relations that simplification finds: registers on two sides of a boundary that are one.

use crate::circuit::{Circuit, Signal};
use crate::cuts::Boundary;
use crate::engine::Finding;
use rustc_hash::FxHashMap;

/// `simplified` has the words of `source`. Single flags are left out: every design has copies of some.
pub fn registers(source: &Circuit, simplified: &[(Signal, Signal)], boundaries: &[Boundary]) -> Vec<Finding> {
    let equal: FxHashMap<Signal, Signal> = simplified.iter().copied().collect();
    let mut findings: Vec<Finding> = Vec::new();
    let mut by_size: Vec<&Boundary> = boundaries.iter().filter(|_| !equal.is_empty()).collect();
    by_size.sort_by_key(|boundary| (!boundary.configured, boundary.sides.len()));
    for boundary in by_size {
        let mut first_with: FxHashMap<Vec<Signal>, (usize, usize)> = FxHashMap::default();
        for (side, word) in boundary
            .sides
            .iter()
            .enumerate()
            .flat_map(|(side, words)| words.iter().map(move |&word| (side, word)))
        {
            let bits = source.words[word].bits.iter().flatten();
            let bits: Vec<Signal> = bits.map(|bit| equal.get(bit).copied().unwrap_or(*bit)).collect();
            if bits.iter().filter(|bit| !bit.is_constant()).count() < 2 {
                continue;
            }
            let (other_side, other) = *first_with.entry(bits).or_insert((side, word));
            let names =
                source.words[other.min(word)].name.as_ref().zip(source.words[other.max(word)].name.as_ref());
            if let Some(text) = names.filter(|_| other_side != side).map(|(a, b)| format!("{a} == {b}"))
                && !findings.iter().any(|known| known.text == text)
            {
                findings.push(Finding { boundary: boundary.name.clone(), text, crosses: true });
            }
        }
    }
    findings
}
