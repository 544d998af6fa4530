//! Sequential equivalence: the model that compares two designs, and what its verdict says about them.
//!
//! | Step | Files |
//! |---|---|
//! | Read both designs into one netlist | `read`, `interface`, `boxes`, `joint` |
//! | Take its model apart, or pair the ports of two models | `split`, `gates`, `ports`, `environment` |
//! | Make registers of the memories | `memories`, `writes`, `cells`, `mirrors` |
//! | Give the reference's registers partners | `partners`, `namesakes`, `agreement`, `recoding`, `tour`, `alignment` |
//! | Say which of them may stay `x` | `fates`, `loops`, `tables`, `takeovers` |
//! | Build the miter | `miter`, `reference`, `unknowns`, `assumptions` |
//! | Ease its proof | `starts`, `garbage`, `sums`, `addends`, `adders`, `hints`, `phases` |
//! | Judge and explain the result | `doubts`, `excuses`, `verdict`, `divergence`, `correspondence` |

mod addends;
mod adders;
mod agreement;
mod alignment;
mod assumptions;
mod boxes;
mod cells;
mod correspondence;
mod divergence;
mod doubts;
mod environment;
mod excuses;
mod fates;
mod garbage;
mod gates;
mod hints;
mod interface;
mod joint;
mod logic;
mod loops;
mod memories;
mod mirrors;
mod miter;
mod namesakes;
mod partners;
mod phases;
mod ports;
mod probe;
mod read;
mod recoding;
mod reference;
mod scrambled;
mod split;
mod starts;
mod sums;
mod supplies;
mod tables;
mod takeovers;
#[cfg(test)]
mod tests;
mod tour;
mod unknowns;
mod verdict;
mod writes;

pub use correspondence::correspondence;
pub use divergence::{Difference, Divergence};
pub use interface::Exceptions;

use crate::base::{Error, Meter, Result};
use crate::model::{Model, NodeId, Op};
use cells::Cells;
use environment::Environment;
use miter::Miter;
use partners::Partners;
use ports::Pair;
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
#[derive(Clone)]
pub struct Comparison {
    designs: [Model; 2],
    environment: Environment,
    /// All that they read of the environment.
    inputs: Vec<Pair>,
    outputs: Vec<Pair>,
    latency: usize,
    /// The cells of the second design, if it is a netlist.
    gates: Vec<gates::Gate>,
    /// By state of the reference: the number of the memory that it is a word of.
    words: Vec<Option<usize>>,
}

/// A bit of a state of the reference, and the bits of states of the second design that store it.
type Copies = ((usize, u32), Vec<(usize, u32)>);

/// The question whether two designs are equal.
pub struct Equivalence {
    comparison: Comparison,
    partners: Partners,
    miter: Miter,
    /// By output that can be `x`: the share of its bits that were so in random runs.
    shares: Vec<Option<f64>>,
    /// The same question, if registers that start apart from their namesakes take their values. See [`starts`].
    started_alike: Option<(Box<Self>, starts::Taken)>,
}

impl Equivalence {
    pub fn new(mut comparison: Comparison, meter: &Meter) -> Result<Self> {
        if comparison.outputs.is_empty() {
            return Err(Error::new("the designs have no output to compare"));
        }
        comparison.delay();
        let cells = Cells::find(&comparison, meter)?;
        let reference = &comparison.designs[0];
        let computes: Vec<bool> = (reference.states.iter().enumerate())
            .map(|(at, it)| {
                reference.sort(it.node).is_array() && loops::feeds_itself(reference, at, |_| false)
            })
            .collect();
        let (comparison, copies) = comparison.with_registers(&cells);
        let lost = starts::lost(&comparison, meter)?;
        let mut alike = comparison.clone();
        let mut exact = Self::pair(comparison, &copies, &computes, meter)?;
        lost.iter().for_each(|&state| alike.designs[0].states[state].init = None);
        let alike = (!lost.is_empty()).then(|| Self::pair(alike, &copies, &computes, meter)).transpose()?;
        let Self { comparison, partners, shares, .. } = alike.as_ref().unwrap_or(&exact);
        let garbage = garbage::find(comparison, partners, meter)?;
        if !lost.is_empty() || !garbage.is_empty() {
            let (comparison, mut partners) = (comparison.clone(), partners.clone());
            for &bit in &garbage {
                let partner = partners.at(&comparison.designs[0], bit);
                (partner.yields, partner.insists) = (true, false);
            }
            let taken = starts::Taken::new(&exact.comparison, lost, garbage, meter)?;
            let shares = shares.iter().map(|it| it.unwrap_or(0.0)).collect();
            exact.started_alike = Some((Box::new(Self::of(comparison, partners, shares)), taken));
        }
        Ok(exact)
    }

    /// Pairs the registers of `comparison`, and builds its miter. A memory, by its number, `computes` if it feeds itself.
    fn pair(mut comparison: Comparison, copies: &[Copies], computes: &[bool], meter: &Meter) -> Result<Self> {
        let mut partners = Partners::by_name(&comparison);
        partners.add_cells(&comparison.designs[0], copies);
        let (mut small, mut shares) = (comparison.without_memories(), vec![0.0; comparison.outputs.len()]);
        if Miter::new(&comparison, &partners).unknowns.iter().any(Option::is_some) {
            shares = fates::settle(&mut comparison, &mut small, computes, &mut partners, meter)?;
            partners.taken = takeovers::restrict(&small, &mut partners, meter)?;
        } else {
            let is_unset = |state: &crate::model::State| state.init.is_none() && state.next.is_some();
            partners.wait =
                comparison.environment.has_reset() && comparison.designs[1].states.iter().any(is_unset);
        }
        partners.trees = sums::find(&small, &partners, meter)?;
        Ok(Self::of(comparison, partners, shares))
    }

    fn of(comparison: Comparison, partners: Partners, shares: Vec<f64>) -> Self {
        let mut miter = Miter::new(&comparison, &partners);
        hints::add(&mut miter, &comparison, &partners);
        let can_be_x = |output: &Pair| output.parts[0].iter().any(|it| miter.unknowns[it.index()].is_some());
        let shares =
            comparison.outputs.iter().zip(shares).map(|(it, share)| can_be_x(it).then_some(share)).collect();
        Self { comparison, partners, miter, shares, started_alike: None }
    }

    /// The miter: a property fails where that output differs.
    pub fn model(&self) -> Result<Model> {
        match self.partners.wait {
            true => phases::separate(
                &self.miter.model,
                [self.comparison.environment.starting, self.miter.settling],
            ),
            false => Ok(self.miter.model.clone()),
        }
    }

    /// The outputs that can be a don't-care, each with the share of its bits that were one in random runs.
    pub fn dont_cares(&self) -> impl Iterator<Item = (&str, f64)> {
        let outputs = self.comparison.outputs.iter().zip(&self.shares);
        outputs.filter_map(|(output, share)| Some((output.name.as_str(), (*share)?)))
    }

    /// If a register can get the second design's value for an `x`: a line for each that does so in short runs.
    pub fn taken_over(&self) -> Option<String> {
        self.miter.taken.iter().any(Option::is_some).then(|| self.listed(&self.partners.taken))
    }

    /// Whether those runs have left out large memories, and taken all that is read from them for `x`.
    pub fn has_large_memories(&self) -> bool {
        self.comparison.has_large_memories()
    }
}

impl Comparison {
    fn has_large_memories(&self) -> bool {
        self.designs[0].nodes.iter().any(|node| node.sort.is_array())
    }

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
        self.words = vec![None; self.designs[0].states.len()];
        for (memory, words) in words[0].iter().enumerate().filter(|(_, words)| words.len() > 1) {
            for &word in words {
                if let Op::State(state) = *self.designs[0].op(word) {
                    self.words[state as usize] = Some(memory);
                }
            }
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
        Self {
            designs,
            environment,
            inputs,
            outputs,
            latency: self.latency,
            gates: Vec::new(),
            words: self.words.clone(),
        }
    }
}
