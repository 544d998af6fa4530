//! The word-level transition system, as BTOR2 defines it, with its names and its simulator.

mod graph;
mod keywords;
pub mod operators;
mod simulator;
mod system;
mod trace;

pub use simulator::{Simulator, replay};
pub use system::*;
pub use trace::*;
