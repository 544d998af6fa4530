//! Turns the sequences and properties of IEEE 1800 into monitors, and knows nothing of Yosys.
//!
//! A property becomes an alternating automaton ([`formula`]), whose size is linear in the property unless
//! it has `intersect`, `within`, `first_match` or the `and` of sequences. A circuit keeps one register for
//! each state and lets free inputs settle each disjunction ([`run`]), so nothing is made deterministic.

mod first_match;
mod formula;
mod gates;
mod monitor;
mod product;
mod properties;
mod property;
mod run;
mod sequences;
#[cfg(test)]
mod tests;

pub use gates::{Gate, Gates, Literal};
pub use monitor::{Monitor, Role, Statement, end_points};
pub use property::{Expression, Operand, Operands, Property, Range, Sequence, Tick, Variable};

/// The most steps in a delay or a repetition. Each takes a register.
pub const MAX_STEPS: u32 = 1 << 16;

/// The most local variables in one assertion: a set of them is a word.
pub const MAX_VARIABLES: usize = 64;

/// The most nodes in the automaton of one assertion.
const MAX_NODES: usize = 1 << 20;

/// What a property has that no monitor is built for, in words that follow "it has".
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unsupported(pub String);

type Result<T> = std::result::Result<T, Unsupported>;

fn unsupported<T>(what: &str) -> Result<T> {
    Err(Unsupported(what.to_owned()))
}
