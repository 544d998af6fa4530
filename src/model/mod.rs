//! The word-level transition system, as BTOR2 defines it, with its names and its simulator.

#[cfg(test)]
pub mod definitions;
mod graph;
mod justice;
mod keywords;
pub mod lasso;
pub mod operators;
mod part;
#[cfg(test)]
pub mod random;
#[cfg(test)]
pub mod search;
mod simulator;
mod system;
#[cfg(test)]
mod tests;
mod trace;
mod write;

pub use part::Part;
pub use simulator::{Simulator, replay};
pub use system::*;
pub use trace::*;
pub use write::write_btor2;
