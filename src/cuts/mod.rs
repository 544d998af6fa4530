//! Where to cut: `lor.yaml`, the design's boundaries, and the split of T into T^rlx and R.

mod auto;
mod clusters;
mod config;
mod design;
mod hierarchy;
mod narrowing;
mod overview;
mod ownership;
mod partition;
mod plan;
mod relaxed;
mod resolve;
mod subsystem;
mod support;
#[cfg(test)]
pub mod tests;

pub use config::Config;
pub use config::{Waiver, read_waivers};
pub use design::Unit;
pub use overview::{BoundarySummary, Overview};
pub use partition::Partition;
pub use plan::*;
pub use relaxed::*;
pub use subsystem::{Roots, Scope, Subsystem};
pub use support::distinct;
