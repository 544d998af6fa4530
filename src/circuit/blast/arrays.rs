//! Arrays at the bit level. They stay terms, so a read looks through writes and choices, and only
//! the next value of a memory, or an operand of an equality, is spelt out cell by cell.

use super::gates::Gates;
use super::rewrite::{Bits, assuming};
use crate::base::Result;
use crate::circuit::{Aig, Signal, words};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// An index into [`Arrays::terms`]. A term comes after those that it is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArrayId(usize);

#[derive(Clone)]
enum Term {
    /// The bits of cell 0, then those of cell 1, and so on.
    Cells(Bits),
    Write {
        base: ArrayId,
        enable: Signal,
        index: Bits,
        value: Bits,
    },
    Ite {
        select: Signal,
        then: ArrayId,
        otherwise: ArrayId,
    },
}

#[derive(Default)]
pub struct Arrays {
    terms: Vec<Term>,
    reads: FxHashMap<(ArrayId, Bits), Bits>,
}

impl Term {
    fn parts(&self) -> impl Iterator<Item = ArrayId> + use<> {
        let parts = match *self {
            Term::Cells(_) => [None, None],
            Term::Write { base, .. } => [Some(base), None],
            Term::Ite { then, otherwise, .. } => [Some(then), Some(otherwise)],
        };
        parts.into_iter().flatten()
    }
}

impl Arrays {
    pub fn of_cells(&mut self, cells: Bits) -> ArrayId {
        self.add(Term::Cells(cells))
    }

    pub fn write(&mut self, base: ArrayId, index: Bits, value: Bits) -> ArrayId {
        self.add(Term::Write { base, enable: Signal::TRUE, index, value })
    }

    /// A choice between an array and a write to it is a write with an enable.
    pub fn ite(&mut self, aig: &mut Aig, select: Signal, then: ArrayId, otherwise: ArrayId) -> ArrayId {
        if select.is_constant() || then == otherwise {
            return if select == Signal::TRUE { then } else { otherwise };
        }
        for (condition, written, kept) in [(select, then, otherwise), (!select, otherwise, then)] {
            if let Term::Write { base, enable, index, value } = &self.terms[written.0]
                && *base == kept
            {
                let (index, value) = (assuming(aig, condition, index), assuming(aig, condition, value));
                let enable = aig.and(condition, *enable);
                return self.add(Term::Write { base: kept, enable, index, value });
            }
        }
        self.add(Term::Ite { select, then, otherwise })
    }

    pub fn read(&mut self, gates: &mut Gates, array: ArrayId, at: &Bits) -> Result<Bits> {
        let key = |array| (array, at.clone());
        for id in self.uses(array, |part| self.reads.contains_key(&key(part))).into_keys() {
            let read = |part| &self.reads[&key(part)];
            let word = match &self.terms[id.0] {
                Term::Cells(cells) => select_cell(gates, cells, at)?,
                Term::Write { base, enable, index, value } => {
                    let same = words::eq(&mut gates.aig, index, at);
                    let hit = gates.aig.and(*enable, same);
                    words::mux(&mut gates.aig, hit, value, read(*base))
                }
                &Term::Ite { select, then, otherwise } => {
                    words::mux(&mut gates.aig, select, read(then), read(otherwise))
                }
            };
            gates.tick(word.len() + at.len())?;
            self.reads.insert(key(id), word.into());
        }
        Ok(self.reads[&key(array)].clone())
    }

    /// The bits of every cell.
    pub fn cells(&self, gates: &mut Gates, array: ArrayId) -> Result<Vec<Signal>> {
        let mut uses = self.uses(array, |_| false);
        let mut built: FxHashMap<ArrayId, Vec<Signal>> = FxHashMap::default();
        for id in uses.keys().copied().collect::<Vec<_>>() {
            // The last user takes the cells, so a chain of writes copies nothing.
            let mut take = |part: ArrayId| {
                let left = uses.entry(part).and_modify(|count| *count -= 1).or_default();
                if *left == 0 { built.remove(&part) } else { built.get(&part).cloned() }
                    .expect("parts come first")
            };
            let cells = match &self.terms[id.0] {
                Term::Cells(cells) => cells.to_vec(),
                Term::Write { base, enable, index, value } => {
                    store(gates, take(*base), *enable, index, value)?
                }
                &Term::Ite { select, then, otherwise } => {
                    let cells = words::mux(&mut gates.aig, select, &take(then), &take(otherwise));
                    gates.tick(cells.len())?;
                    cells
                }
            };
            built.insert(id, cells);
        }
        Ok(built.remove(&array).expect("it was built last"))
    }

    fn add(&mut self, term: Term) -> ArrayId {
        self.terms.push(term);
        ArrayId(self.terms.len() - 1)
    }

    /// The terms that `root` is made of, down to those that are `known`, and how often each is used.
    fn uses(&self, root: ArrayId, known: impl Fn(ArrayId) -> bool) -> BTreeMap<ArrayId, usize> {
        let mut uses = BTreeMap::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if !known(id) {
                let count = uses.entry(id).or_insert(0);
                *count += 1;
                if *count == 1 {
                    pending.extend(self.terms[id.0].parts());
                }
            }
        }
        uses
    }
}

/// A tree of multiplexers, with the low bit of the index next to the cells.
fn select_cell(gates: &mut Gates, cells: &[Signal], index: &[Signal]) -> Result<Vec<Signal>> {
    let width = cells.len() >> index.len();
    let addresses = addresses(index);
    gates.reserve(3 * (addresses.len() - 1) * width)?;
    let mut layer: Vec<Vec<Signal>> =
        addresses.iter().map(|at| cells[at * width..][..width].to_vec()).collect();
    for &select in index.iter().filter(|bit| !bit.is_constant()) {
        let choose = |pair: &[Vec<Signal>]| {
            gates.tick(width)?;
            Ok(words::mux(&mut gates.aig, select, &pair[1], &pair[0]))
        };
        layer = layer.chunks(2).map(choose).collect::<Result<_>>()?;
    }
    Ok(layer.swap_remove(0))
}

/// Writes through a decoder that all bits of a cell, and all writes at this index, share.
fn store(
    gates: &mut Gates,
    mut cells: Vec<Signal>,
    enable: Signal,
    index: &[Signal],
    value: &[Signal],
) -> Result<Vec<Signal>> {
    let addresses = addresses(index);
    gates.reserve(3 * addresses.len() * value.len())?;
    let mut decoder = vec![Signal::TRUE];
    for &bit in index.iter().rev().filter(|bit| !bit.is_constant()) {
        decoder = decoder
            .iter()
            .flat_map(|&above| [gates.aig.and(above, !bit), gates.aig.and(above, bit)])
            .collect();
    }
    for (at, chosen) in addresses.into_iter().zip(decoder) {
        let hit = gates.aig.and(enable, chosen);
        for (bit, &new) in cells[at * value.len()..].iter_mut().zip(value) {
            *bit = gates.aig.mux(hit, new, *bit);
        }
        gates.tick(value.len())?;
    }
    Ok(cells)
}

/// The addresses that agree with the constant bits of `index`, in ascending order.
fn addresses(index: &[Signal]) -> Vec<usize> {
    index.iter().rev().fold(vec![0], |prefixes, &bit| {
        let digits = usize::from(bit == Signal::TRUE)..=usize::from(bit != Signal::FALSE);
        prefixes.iter().flat_map(|prefix| digits.clone().map(move |digit| 2 * prefix + digit)).collect()
    })
}
