//! Covers a graph with look-up tables whose CNF is small: priority cuts, ranked by area flow.
//!
//! Eén, Mishchenko and Sörensson ("Applying Logic Synthesis for Speeding Up SAT") saw that this
//! beats the gate-by-gate encoding. Unlike variable elimination, it leaves every variable a function
//! of older ones, which the built-in solver's domains rest on.

use super::table::{self, Covers, VARIABLES};
use crate::base::Meter;
use crate::base::tuning::circuit::mapping::*;
use crate::circuit::{Aig, Circuit, Signal};

pub const MAX_LEAVES: usize = 5;

/// A node as a function of a few older nodes.
#[derive(Clone, Copy, Default)]
pub struct Cut {
    leaves: [u32; MAX_LEAVES],
    size: u8,
    /// The cost of this table, and its share of the tables below.
    flow: f32,
    pub table: u64,
}

impl Cut {
    fn trivial(node: usize) -> Self {
        Self { leaves: [node as u32; _], size: 1, flow: 0.0, table: VARIABLES[0] }
    }

    pub fn leaves(&self) -> &[u32] {
        &self.leaves[..usize::from(self.size)]
    }

    /// This cut's table over the leaves of `wider`.
    fn table_over(&self, wider: &Self) -> u64 {
        let mut table = self.table;
        let mut place = usize::from(wider.size);
        for (var, &leaf) in self.leaves().iter().enumerate().rev() {
            place -= 1;
            while wider.leaves[place] != leaf {
                place -= 1;
            }
            if place != var {
                table = table::substitute(table, var, VARIABLES[place]);
            }
        }
        table
    }

    /// The union of the leaves, in ascending order, if there are few enough.
    fn merge(&self, other: &Self) -> Option<Self> {
        let (mut left, mut right) = (self.leaves(), other.leaves());
        let mut merged = Self::default();
        while let Some(&leaf) = left.first().into_iter().chain(right.first()).min() {
            *merged.leaves.get_mut(usize::from(merged.size))? = leaf;
            merged.size += 1;
            left = left.strip_prefix(&[leaf]).unwrap_or(left);
            right = right.strip_prefix(&[leaf]).unwrap_or(right);
        }
        Some(merged)
    }
}

/// The table of every gate in a graph.
#[derive(Clone, Default)]
pub struct Mapping {
    best: Vec<Cut>,
    /// Whether each gate is its own table.
    plain: bool,
    /// Whether each gate keeps only its best cut, which is three times as fast.
    pub is_hasty: bool,
    covers: Covers,
}

impl Mapping {
    /// An empty mapping, to [`extend`](Self::extend). With `plain`, it gives Tseitin's encoding.
    pub fn new(plain: bool) -> Self {
        Self { plain, ..Self::default() }
    }

    /// The mapping of a whole circuit.
    pub fn of(circuit: &Circuit, plain: bool, meter: &Meter) -> Self {
        let mut mapping = Self::new(plain);
        let roots =
            circuit.latches.iter().map(|latch| &latch.next).chain(&circuit.bads).chain(&circuit.constraints);
        mapping.extend(&circuit.aig, roots.copied(), meter);
        mapping
    }

    /// The table of `node`, if it is a gate.
    pub(super) fn cut(&self, node: usize) -> Option<&Cut> {
        Some(&self.best[node]).filter(|cut| cut.size > 0)
    }

    /// Maps the gates that `aig` has gained. `roots` are the signals that will be asked for.
    pub fn extend(&mut self, aig: &Aig, roots: impl IntoIterator<Item = Signal>, meter: &Meter) {
        let first = self.best.len();
        let new_operands = |node| {
            aig.operands(node).into_iter().flatten().filter_map(|s: Signal| s.node().checked_sub(first))
        };
        let mut readers = vec![0u32; aig.size() - first];
        (first..aig.size()).flat_map(new_operands).for_each(|offset| readers[offset] += 1);
        let mut shares: Vec<f32> = readers.iter().map(|&count| count as f32).collect();
        // A root has a variable anyway, so its readers get it for nothing.
        roots
            .into_iter()
            .filter_map(|root| root.node().checked_sub(first))
            .for_each(|offset| shares[offset] = f32::INFINITY);

        let mut cuts: Vec<Vec<Cut>> = vec![Vec::new(); readers.len()];
        for node in first..aig.size() {
            let Some(operands) = aig.operands(node) else {
                self.best.push(Cut::default());
                continue;
            };
            let choices = operands.map(|operand| match operand.node().checked_sub(first) {
                Some(offset) if !self.plain => &cuts[offset][..],
                _ => &[],
            });
            let found = self.best_cuts(operands, choices, first, &shares);
            self.best.push(found[0]);
            cuts[node - first] = found;
            for offset in new_operands(node) {
                readers[offset] -= 1;
                if readers[offset] == 0 {
                    cuts[offset] = Vec::new();
                }
            }
            meter.tick(if self.plain {
                80
            } else if self.is_hasty {
                200
            } else {
                600
            });
        }
    }

    fn best_cuts(
        &mut self,
        operands: [Signal; 2],
        choices: [&[Cut]; 2],
        first: usize,
        shares: &[f32],
    ) -> Vec<Cut> {
        let trivial = operands.map(|operand| [Cut::trivial(operand.node())]);
        let kept = if self.is_hasty { 1 } else { CUTS_KEPT };
        let mut found: Vec<Cut> = Vec::with_capacity(kept + 1);
        for left in trivial[0].iter().chain(choices[0]) {
            for right in trivial[1].iter().chain(choices[1]) {
                let Some(mut cut) = left.merge(right) else { continue };
                if found.iter().any(|known| known.leaves() == cut.leaves()) {
                    continue;
                }
                let side = |part: &Cut, operand: Signal| {
                    part.table_over(&cut) ^ u64::from(operand.is_negated()).wrapping_neg()
                };
                cut.table = side(left, operands[0]) & side(right, operands[1]);
                let clauses: usize = self.covers.of(cut.table).iter().map(Vec::len).sum();
                let below = cut.leaves().iter().filter_map(|&leaf| {
                    let share = shares[(leaf as usize).checked_sub(first)?];
                    Some(self.best[leaf as usize].flow / share.max(1.0))
                });
                cut.flow = VARIABLE_COST + clauses as f32 + below.sum::<f32>();
                let rank = found.partition_point(|known| (known.flow, known.size) <= (cut.flow, cut.size));
                found.insert(rank, cut);
                found.truncate(kept);
            }
        }
        found
    }
}
