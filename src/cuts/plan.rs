//! The cuts of one run, resolved against a design.

use super::config::Config;
use super::design::{Design, Unit};
use super::{auto, resolve};
use crate::base::{Result, text};
use crate::circuit::Circuit;
use crate::model::Model;
use std::path::Path;

/// A kind of relation that the educated guess may propose, under its name in `lor.yaml`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelationKind {
    /// Two bits, or two words, are equal or opposite.
    Equal,
    /// Affine equations over GF(2).
    Parity,
    /// Linear equations over words.
    Linear,
    /// One word, or a sum of words, stays below another or below a constant.
    Bound,
    /// One bit implies another, or the value of a word.
    Implication,
    /// Any of the others, only while a flag or a state has some value.
    Guarded,
    /// Any of the others, over the values that registers will take in the next steps.
    Lookahead,
}

/// How much work the search for relations may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// None: the cut serves as an abstraction only.
    Off,
    Low,
    #[default]
    Normal,
    High,
}

/// One place where the design is cut. It refers to words by index, so it also fits a simplified circuit.
#[derive(Clone, Debug)]
pub struct Boundary {
    /// As it is shown to the user, such as `up <-> down`.
    pub name: String,
    /// The registers of each side, as word indices. Relations are sought among all of them.
    pub sides: Vec<Vec<usize>>,
    /// Whether `lor.yaml` asked for it.
    pub configured: bool,
    pub kinds: Vec<RelationKind>,
    pub effort: Effort,
    /// The properties that it is for, by index; `None` for all.
    pub properties: Option<Vec<usize>>,
    /// What [`cut`](super::cut) disconnects.
    pub cuts: Vec<Cut>,
}

/// A part of the design, such as an instance, by word indices.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Region {
    /// Its registers and memory cells, and the free values that arise inside it.
    pub state: Vec<usize>,
    /// Its logic reaches from its registers and `outputs` back to these, or else to foreign leaves.
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
}

#[derive(Clone, Debug)]
pub enum Cut {
    /// Each side stops reading what depends on another side or on `relays`, the registers that lie
    /// between them, and gets its own copy of what two sides read.
    Between { sides: Vec<Region>, relays: Vec<usize> },
    /// The region stops reading these words, or with `None`, everything outside it.
    Inputs(Region, Option<Vec<usize>>),
    /// Everything outside the region stops reading these words of it.
    Outputs(Region, Vec<usize>),
    /// Everything stops reading these words.
    Signals(Vec<usize>),
}

/// The boundaries of a run: the configured ones in the file's order, then the chosen ones, best first.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub boundaries: Vec<Boundary>,
    pub warnings: Vec<String>,
    pub units: Vec<Unit>,
    /// How to search where `lor.yaml` names no boundary, unless it forbids that.
    automatic: Option<Boundary>,
}

impl Plan {
    /// `circuit` is the unsimplified circuit of `model`.
    pub fn new(config: Option<&Path>, model: &Model, circuit: &Circuit) -> Result<Self> {
        let config = match config {
            Some(path) => Config::parse(&text::read(path)?, &text::name(path))?,
            None => Config::default(),
        };
        Self::with_config(&config, model, circuit)
    }

    pub fn with_config(config: &Config, model: &Model, circuit: &Circuit) -> Result<Self> {
        let design = Design::new(model, circuit);
        let mut plan = Self::default();
        for entry in &config.entries {
            resolve::add_entry(&mut plan, entry, config, &design)?;
        }
        if config.auto {
            for group in auto::choose(&design) {
                let boundary = design.boundary_between(&group, &config.search);
                if !plan.boundaries.iter().any(|known| known.has_sides_of(&boundary)) {
                    plan.boundaries.push(boundary);
                }
            }
            let (kinds, effort) = (config.search.kinds.clone(), config.search.effort);
            plan.automatic = Some(Boundary { kinds, effort, ..Boundary::default() });
        }
        plan.units = design.units;
        Ok(plan)
    }

    /// The boundary between all of `units`.
    pub(super) fn boundary_around(&self, units: &[usize]) -> Option<Boundary> {
        let units = || units.iter().map(|&unit| &self.units[unit]);
        let region = |unit: &Unit| Region {
            state: unit.registers.clone(),
            inputs: unit.in_ports.clone(),
            outputs: unit.out_ports.clone(),
        };
        Some(Boundary {
            name: Boundary::name_of(&units().map(|unit| &unit.name).collect::<Vec<_>>()),
            sides: units().map(|unit| unit.registers.clone()).collect(),
            cuts: vec![Cut::Between { sides: units().map(region).collect(), relays: Vec::new() }],
            ..self.automatic.clone()?
        })
    }
}

impl Default for Boundary {
    /// No cut, and every kind of relation.
    fn default() -> Self {
        use RelationKind::*;
        Self {
            name: String::new(),
            sides: Vec::new(),
            configured: false,
            kinds: vec![Equal, Parity, Linear, Bound, Implication, Guarded, Lookahead],
            effort: Effort::default(),
            properties: None,
            cuts: Vec::new(),
        }
    }
}

impl Boundary {
    /// Whether it is for any of `properties`.
    pub fn is_for(&self, properties: &[usize]) -> bool {
        self.properties.as_ref().is_none_or(|own| own.iter().any(|property| properties.contains(property)))
    }

    /// The registers of all sides, in ascending order.
    pub fn registers(&self) -> Vec<usize> {
        super::support::distinct(self.sides.iter().flatten().copied())
    }

    /// The name of a boundary between these sides.
    pub fn name_of(sides: &[impl AsRef<str>]) -> String {
        let shown: Vec<&str> = sides.iter().take(6).map(AsRef::as_ref).collect();
        match sides.len() - shown.len() {
            0 => shown.join(" <-> "),
            more => format!("{} <-> {more} more", shown.join(" <-> ")),
        }
    }

    fn has_sides_of(&self, other: &Self) -> bool {
        self.sides.len() == other.sides.len() && self.sides.iter().all(|side| other.sides.contains(side))
    }
}
