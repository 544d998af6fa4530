//! The partners of the reference's register bits in the second design, whose values they take for an `x`.
//!
//! The reference may start in any state that its `x`s allow, so a proof from the partners' state is one for all
//! starts of the second design. A difference from there is certain only if no guessed partner has a part in it.

use super::mirrors::Mirrors;
use super::namesakes;
use super::sums::Tree;
use super::{Comparison, Copies};
use crate::model::{Model, NodeId, State};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// A bit of a state.
pub type Place = (usize, u32);

/// What becomes of an `x` in a bit.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Fate {
    /// It is a don't-care until the bit is written. A partner only lends its value, which eases the proof.
    #[default]
    Stays,
    /// The bit takes the value of its namesake.
    Named,
    /// It takes the value of a partner that simulation has found, or else keeps one of its own.
    Guessed,
}

#[derive(Clone, Copy, Default)]
pub struct Partner {
    /// Whether there is one. If not, the other fields only give the value that a guessed bit starts with.
    pub exists: bool,
    /// A state of the second design and one of its bits, or else the constant 0.
    pub bit: Option<(usize, u32)>,
    pub negated: bool,
    /// Its initial value, negation included. If it has none, the reference's bit has none either.
    pub start: bool,
    /// Whether the bit is stored as itself, and not as its difference, since only it has an initial value.
    pub absolute: bool,
    /// Whether the bit never takes that one's value for an `x` that is written, since that would hide a difference: it has
    /// an initial value that the partner lacks, or [no start](super::takeovers) would give it that value.
    pub insists: bool,
    /// Whether the bit takes its value during the first reset, though it is not `x`. See [`super::starts`].
    pub yields: bool,
    pub fate: Fate,
}

#[derive(Clone, Copy)]
pub struct Recoded {
    /// The number of its values whose codes are known.
    pub codes: usize,
    /// If the reset sets it: a state of the second design that says whether its code is one of those. An `x` that is
    /// written stays until it is.
    pub legal: Option<usize>,
}

/// A bit of a word of the second design, and whether it is negated.
pub type Lender = (NodeId, u32, bool);

#[derive(Clone, Default)]
pub struct Partners {
    /// By state of the reference, and bit.
    bits: FxHashMap<usize, Vec<Partner>>,
    /// The same, for the bits that have no register for a partner.
    pub wires: FxHashMap<usize, Vec<Option<Lender>>>,
    pub mirrors: Mirrors,
    /// The bits of the second design whose namesakes have an initial value, and whether they have one too.
    pub initialised: FxHashMap<(usize, u32), bool>,
    /// Whether some registers cannot start alike, and so the designs agree only after the first reset.
    pub wait: bool,
    /// The steps after that reset until it has reached all registers. Guessed bits keep their `x` in those too.
    pub settling_steps: usize,
    /// The states of the reference that the second design has in another encoding.
    pub recoded: BTreeMap<usize, Recoded>,
    /// Free values and large memories that both designs have under one name.
    pub shared: Vec<(NodeId, NodeId)>,
    pub memories: FxHashMap<usize, usize>,
    /// The states that may start at any value, and not at a guess, since an assumption reads them.
    pub free: FxHashSet<usize>,
    /// The states that have been seen to take their partners' values for an `x`, where that made a difference.
    pub taken: BTreeSet<usize>,
    /// By sum of the reference: the adders that the second design has for it.
    pub trees: FxHashMap<NodeId, Tree>,
}

/// Whether an initial value reads nothing that is open.
fn is_fixed(design: &Model, init: NodeId) -> bool {
    let inside = design.influence([init]);
    let open = design.states.iter().filter(|state| state.init.is_none()).map(|state| state.node);
    !design.inputs.iter().map(|input| input.node).chain(open).any(|leaf| inside[leaf.index()])
}

impl Partners {
    /// Those that need no simulation.
    pub fn by_name(comparison: &Comparison) -> Self {
        let designs = comparison.designs.each_ref();
        let with_start =
            |(_, place): (usize, (usize, u32))| (place, designs[1].states[place.0].init.is_some());
        Self {
            shared: namesakes::of_free_values(designs),
            memories: namesakes::of_memories(designs),
            initialised: namesakes::of_initialised(designs).into_iter().map(with_start).collect(),
            ..Self::default()
        }
    }

    /// Lets each of `cells` that starts at `x` follow its first copy.
    pub fn add_cells(&mut self, reference: &Model, cells: &[Copies]) {
        self.mirrors.add(cells);
        for (place, copies) in cells.iter().filter(|(cell, _)| reference.states[cell.0].init.is_none()) {
            *self.at(reference, *place) =
                Partner { exists: true, bit: Some(copies[0]), ..Partner::default() };
        }
    }

    pub fn of(&self, state: usize) -> Option<&[Partner]> {
        self.bits.get(&state).map(Vec::as_slice)
    }

    pub fn get(&self, (state, bit): (usize, u32)) -> Partner {
        self.of(state).map_or_else(Partner::default, |bits| bits[bit as usize])
    }

    pub fn at(&mut self, reference: &Model, (state, bit): (usize, u32)) -> &mut Partner {
        let width = reference.width(reference.states[state].node) as usize;
        &mut self.bits.entry(state).or_insert_with(|| vec![Partner::default(); width])[bit as usize]
    }

    pub fn all(&self) -> impl Iterator<Item = &Partner> {
        self.bits.values().flatten()
    }

    /// Whether `state` is a large memory that starts at a definite value. It then never takes an `x`, which could blank it.
    pub fn is_definite(&self, reference: &Model, state: usize) -> bool {
        let State { node, init, next, .. } = reference.states[state];
        let is_set =
            || init.is_some_and(|init| is_fixed(reference, init)) || self.memories.contains_key(&state);
        reference.sort(node).is_array() && next.is_some() && is_set()
    }

    /// The bits of the second design that stand for a bit of the reference from the first step on.
    pub fn matched(&self) -> FxHashSet<(usize, u32)> {
        let named = self.all().filter(|it| it.fate == Fate::Named && !it.absolute).filter_map(|it| it.bit);
        named.chain(self.initialised.iter().filter(|it| *it.1).map(|it| *it.0)).collect()
    }
}
