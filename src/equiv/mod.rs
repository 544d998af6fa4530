//! Sequential equivalence: the model that compares two designs, and what its verdict says about them.

mod boxes;
mod cells;
mod correspondence;
mod divergence;
mod environment;
mod hints;
mod interface;
mod joint;
mod logic;
mod memories;
mod mirrors;
mod miter;
mod namesakes;
mod partners;
mod ports;
mod probe;
mod read;
mod reference;
mod split;
#[cfg(test)]
mod tests;
mod unknowns;
mod writes;

pub use correspondence::correspondence;
pub use divergence::divergence;
pub use interface::Exceptions;

use crate::base::{Error, Meter, Result};
use crate::frontend::Loaded;
use crate::model::{Model, NodeId, Op};
use cells::Cells;
use environment::Environment;
use miter::Miter;
use partners::Partners;
use ports::Pair;
use probe::Probe;
use std::path::PathBuf;

/// The names of the two instances in the miter.
const REFERENCE: &str = "reference";
const AGAINST: &str = "against";
const INSTANCES: [&str; 2] = [REFERENCE, AGAINST];
/// The two designs in messages.
const SIDES: [&str; 2] = ["the reference", "the second design"];

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The files of the second design, and its top module.
    pub against: Vec<PathBuf>,
    pub against_top: Option<String>,
    /// Its outputs come this many steps later.
    pub latency: usize,
    pub exceptions: Exceptions,
}

/// The reference and the second design, with their ports paired.
pub struct Comparison {
    designs: [Model; 2],
    environment: Environment,
    /// All that they read of the environment.
    inputs: Vec<Pair>,
    outputs: Vec<Pair>,
    latency: usize,
}

/// A bit of a state of the reference, and the bits of states of the second design that store it.
type Copies = ((usize, u32), Vec<(usize, u32)>);

/// The miter of a reference and a second design: a property fails where that output differs.
pub fn miter(mut comparison: Comparison, mut warnings: Vec<String>, meter: &Meter) -> Result<Loaded> {
    if comparison.outputs.is_empty() {
        return Err(Error::new("the designs have no output to compare"));
    }
    comparison.delay();
    let cells = Cells::find(&comparison, meter)?;
    let (comparison, copies) = comparison.with_registers(&cells);
    let mut partners = Partners::by_name(&comparison);
    partners.add_cells(&comparison.designs[0], &copies);
    let mut miter = Miter::new(&comparison, &partners);
    if miter.unknowns.iter().any(Option::is_some) {
        let were_compared = comparison.find_partners(&mut partners, meter)?;
        miter = Miter::new(&comparison, &partners);
        hints::add(&mut miter, &comparison, &partners);
        let unseen = comparison.outputs.iter().zip(were_compared).filter(|(_, was_compared)| !was_compared);
        warnings.extend(unseen.map(|(Pair { name, .. }, _)| {
            format!("the reference's output `{name}` was x in every step of a random simulation, and an x equals anything")
        }));
    }
    Ok(Loaded { model: miter.model, warnings })
}

impl Comparison {
    /// The same with registers for the memories. Gives `cells` too, in bits of those.
    fn with_registers(mut self, cells: &Cells) -> (Self, Vec<Copies>) {
        let mut words = [Vec::new(), Vec::new()];
        for (side, words) in words.iter_mut().enumerate() {
            let outputs: Vec<NodeId> =
                self.outputs.iter().flat_map(|pair| pair.parts[side].clone()).collect();
            let order = |memory, bits| {
                if side == 0 { cells.address_order(memory, bits) } else { (0..bits).collect() }
            };
            let (model, copies) = memories::as_registers(&self.designs[side], &outputs, order);
            let parts =
                self.inputs.iter_mut().chain(&mut self.outputs).flat_map(|pair| &mut pair.parts[side]);
            parts.for_each(|part| *part = copies[part.index()][0]);
            *words =
                self.designs[side].states.iter().map(|state| copies[state.node.index()].clone()).collect();
            self.designs[side] = model;
        }
        let bit = |side: usize, cell: &cells::Cell| {
            let word = *words[side][cell.memory].get(cell.address)?;
            match *self.designs[side].op(word) {
                Op::State(state) if !self.designs[side].sort(word).is_array() => {
                    Some((state as usize, cell.bit))
                }
                _ => None,
            }
        };
        let pairs = cells.0.iter().filter_map(|(cell, copies)| {
            Some((bit(0, cell)?, copies.iter().map(|copy| bit(1, copy)).collect::<Option<_>>()?))
        });
        let pairs = pairs.collect();
        (self, pairs)
    }

    /// The same with `x` for all that is read from an array. It is small enough to simulate.
    fn without_memories(&self) -> Self {
        let mut environment = self.environment.clone();
        environment.model = memories::unread(&environment.model);
        let (inputs, outputs) = (self.inputs.clone(), self.outputs.clone());
        let designs = self.designs.each_ref().map(memories::unread);
        Self { designs, environment, inputs, outputs, latency: self.latency }
    }

    /// Completes `partners` by simulation. Says of each output whether that has ever compared it.
    fn find_partners(&self, partners: &mut Partners, meter: &Meter) -> Result<Vec<bool>> {
        let small = self.without_memories();
        let bare = Miter::new(&small, partners);
        let probe = partners.find(&small, &bare, meter)?;
        let tied = Miter::new(&small, partners);
        let (mut were_compared, differ) = Probe::new(&tied, [].into_iter(), meter)?.outputs(&tied, meter);
        // A register that is duplicated, say, cannot start as both of its copies do.
        if differ && !probe.outputs(&bare, meter).1 {
            partners.loosen();
        }
        if self.designs[0].nodes.iter().any(|node| node.sort.is_array()) {
            were_compared.fill(true);
        }
        Ok(were_compared)
    }
}
