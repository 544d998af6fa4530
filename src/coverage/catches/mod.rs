//! Decides for each assignment whether some assertion fails once it is relaxed.
//!
//! | Step | File |
//! |---|---|
//! | Parts of the design that no fault connects are searched apart | `parts` |
//! | Random runs, each with its own fault, find most of those that are caught | `simulation` |
//! | One bounded search over all the rest finds the shallow ones | `sieve` |
//! | The engines prove for many at once that nothing fails, or find a deep trace | `proofs` |
//! | Each trace is replayed before it counts | `bench` |

mod bench;
mod parts;
mod proofs;
mod sieve;
mod simulation;

pub use simulation::start_lanes;

use super::context::Context;
use crate::base::{Error, Result};
use crate::evidence::coverage::Basis;
use bench::Finding;
use parts::Part;
use proofs::Group;
use std::collections::BTreeMap;
use std::path::Path;

#[derive(Clone, PartialEq)]
pub enum Fate {
    /// Nobody has asked, or it no longer matters.
    Unasked,
    /// So many groups of assertions may still catch it.
    Open(usize),
    Caught {
        assertion: usize,
        step: usize,
        vcd: Option<String>,
    },
    Missed,
    /// The assertion that caught it has turned out to fail in the design itself.
    Void,
}

pub struct Catches<'a> {
    context: Context<'a>,
    /// The assertions that hold of the design, by their index in the probed model, each with its doubt.
    pub held: BTreeMap<usize, Option<Basis>>,
    /// Those that were open, and that a run with no fault has broken.
    pub refuted: Vec<usize>,
    /// The steps in which an assertion with a doubt must still hold.
    pub depth: usize,
    /// By site.
    pub fates: Vec<Fate>,
    pub doubts: Vec<Option<Basis>>,
    /// The folder for the waveform of each catch.
    traces: Option<&'a Path>,
    groups: Vec<Group>,
    parts: Vec<Part>,
    /// The turns that random runs have had.
    simulations: u32,
    /// Whether the design is too large to blast whole.
    is_too_large: bool,
}

impl<'a> Catches<'a> {
    pub fn new(
        context: Context<'a>,
        held: BTreeMap<usize, Option<Basis>>,
        sites: &[usize],
        depth: usize,
        traces: Option<&'a Path>,
    ) -> Self {
        let count = context.probed.sites.len();
        let (fates, doubts) = (vec![Fate::Unasked; count], vec![None; count]);
        let (refuted, groups, parts, simulations, is_too_large) = Default::default();
        let mut this = Self {
            context,
            held,
            refuted,
            depth,
            fates,
            doubts,
            traces,
            groups,
            parts,
            simulations,
            is_too_large,
        };
        this.form_groups(sites);
        let breakable = this.held.keys().copied().filter(|&it| context.probed.model.is_safety(it));
        this.parts = parts::split(context.probed, &this.open_sites(), &breakable.collect::<Vec<_>>());
        this
    }

    pub fn open_sites(&self) -> Vec<usize> {
        (0..self.fates.len()).filter(|&site| self.is_open(site)).collect()
    }

    pub fn is_open(&self, site: usize) -> bool {
        matches!(self.fates[site], Fate::Open(_))
    }

    /// Gives up on an assignment that never runs.
    pub fn dismiss(&mut self, site: usize) {
        if self.is_open(site) {
            self.fates[site] = Fate::Unasked;
        }
    }

    fn enter(&mut self, Finding { site, assertion, step, vcd }: Finding) -> Result<()> {
        let (name, doubt) =
            (&self.context.probed.model.properties[assertion].name, self.held.get(&assertion));
        match (site, doubt) {
            (_, None) => {}
            (Some(site), Some(&doubt)) if self.is_open(site) => {
                self.fates[site] = Fate::Caught { assertion, step, vcd };
                self.doubts[site] = doubt;
            }
            (Some(_), _) => {}
            (None, Some(Some(Basis::Open))) => {
                self.held.remove(&assertion);
                self.refuted.push(assertion);
                let is_its_catch =
                    |fate: &&mut Fate| matches!(fate, Fate::Caught { assertion: it, .. } if *it == assertion);
                self.fates.iter_mut().filter(is_its_catch).for_each(|fate| *fate = Fate::Void);
            }
            (None, _) if !self.context.probed.model.timing.moves.is_empty() => {
                return Err(Error::new(format!(
                    "`{name}` holds while its own clocks tick, and fails once all the design's clocks tick apart, as \
                     coverage needs. Say how they relate with --clock"
                )));
            }
            (None, _) => {
                return Err(Error::bug(format!("`{name}` holds of the design, and fails with its probes")));
            }
        }
        Ok(())
    }
}
