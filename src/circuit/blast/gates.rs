//! The graph under construction, with its size bounded and its work counted.

use crate::base::{Error, Meter, Result};
use crate::circuit::Aig;

/// The most nodes that a circuit may have.
pub const MAX_GATES: usize = 20_000_000;

const WORK_PER_GATE: u64 = 30;

pub struct Gates<'a> {
    pub aig: Aig,
    meter: &'a Meter,
    counted: usize,
}

impl<'a> Gates<'a> {
    pub fn new(aig: Aig, meter: &'a Meter) -> Self {
        Self { aig, meter, counted: 0 }
    }

    /// Refuses, before any is built, `count` more gates that would not fit.
    pub fn reserve(&self, count: usize) -> Result<()> {
        if self.aig.size().saturating_add(count) <= MAX_GATES {
            return Ok(());
        }
        Err(Error::new(format!(
            "the design is too large: its circuit is past the limit of {MAX_GATES} gates"
        )))
    }

    /// Counts the gates since the last call, and the handling of `bits` signals.
    pub fn tick(&mut self, bits: usize) -> Result<()> {
        let added = self.aig.size() - std::mem::replace(&mut self.counted, self.aig.size());
        self.meter.tick(added as u64 * WORK_PER_GATE + 4 * bits as u64);
        self.reserve(0)
    }
}
