//! The word-level transition system, as BTOR2 defines it, with its names and its simulator.

mod system;
mod trace;

pub use system::*;
pub use trace::*;
