//! Keeps large memories only at a few tracked addresses, after Bjesse's word-level memory abstraction.
//!
//! A read at any other address gives a free value, so the abstract model has every run of the real
//! one. A tracked address is a constant of the design, or a register that holds one free value for
//! ever. A property then counts as failing only if that value is the address that a given read used,
//! a given while before. Each real failure can choose the register so, and none is lost.
//!
//! At first only the addresses that a checker watches are tracked. A false trace adds the reads that it depends on.

mod held;
mod infer;
mod rebuild;
mod record;
mod refine;
#[cfg(test)]
mod tests;
mod tracking;

use crate::base::Result;
use crate::base::tuning::circuit::memory::*;
use crate::model::{Model, Trace};
use rebuild::Abstract;
use record::Record;
use tracking::Tracking;

pub use held::hold_reads;

pub struct MemoryAbstraction {
    tracking: Tracking,
    current: Abstract,
}

/// What became of a trace of the abstract model.
pub enum Concretized {
    /// The property fails at the last step of this run of the real model.
    Real(Trace),
    /// The trace was false, and [`MemoryAbstraction::model`] has changed.
    Refined,
    /// The trace was false, and tracking more addresses is not likely to help.
    GiveUp,
}

impl MemoryAbstraction {
    /// `None` if no array is large.
    pub fn new(model: &Model) -> Option<Self> {
        let is_watched = !tracking::watched_addresses(model, WATCHED_MEMORY_BITS).is_empty();
        Self::with_threshold(model, if is_watched { WATCHED_MEMORY_BITS } else { LARGE_MEMORY_BITS })
    }

    /// `None` if no array has more than `large_bits`.
    pub fn with_threshold(model: &Model, large_bits: u64) -> Option<Self> {
        let tracking = Tracking::new(model, large_bits);
        let needed = model.nodes.iter().any(|node| tracking.large_index(node.sort).is_some());
        needed.then(|| Self { current: rebuild::abstract_model(model, &tracking), tracking })
    }

    /// It has the real model's properties and names. The other inputs and states keep their order,
    /// and the new ones follow them.
    pub fn model(&self) -> &Model {
        &self.current.model
    }

    /// Judges `trace`, on which `property` of the abstract model fails, against the `real` model.
    pub fn concretize(&mut self, real: &Model, trace: &Trace, property: usize) -> Result<Concretized> {
        let record = Record::new(&self.current, trace)?;
        let mut candidate = infer::real_trace(real, &self.current, trace, &record, property)?;
        Ok(match refine::compare(real, &candidate, &self.current, trace, property)? {
            refine::Comparison::FailsAt(step) => {
                candidate.steps.truncate(step + 1);
                Concretized::Real(candidate)
            }
            refine::Comparison::Diverges(divergence) => {
                let watches = divergence.watches(real, &self.current, &record);
                if !self.tracking.extend(real, property, watches) {
                    return Ok(Concretized::GiveUp);
                }
                self.current = rebuild::abstract_model(real, &self.tracking);
                Concretized::Refined
            }
        })
    }
}
