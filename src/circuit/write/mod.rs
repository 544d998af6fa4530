//! Writes a circuit as AIGER.

mod aiger;
mod symbols;

pub use aiger::{Encoding, aiger};
pub use symbols::Symbols;
