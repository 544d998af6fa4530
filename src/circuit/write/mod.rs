//! Writes a circuit as AIGER or as CNF.

mod aiger;
mod dimacs;
mod symbols;

pub use aiger::{Encoding, Liveness, aiger, aiger_with};
pub use dimacs::dimacs;
pub use symbols::Symbols;
