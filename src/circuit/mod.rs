//! The bit level: and-inverter graphs, bit-blasting, simplification and its undoing, and CNF.

mod aig;
mod invariant;
mod system;

pub use aig::{Aig, Signal};
pub use invariant::{Expression, Invariant, Piece};
pub use system::{BitTrace, Circuit, Latch, Word, WordKind};
