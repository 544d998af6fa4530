//! Relations across a cut: the educated guess at a boundary formula.
//!
//! A [`Family`] starts from every relation of its form, and drops those that a state breaks. What it
//! proposes is a guess, which an engine must confirm. The [`Vocabulary`] says what the families range over.

mod families;
mod groups;
mod interface;
mod lattice;
mod memory;
mod relation;
mod sampler;
mod samples;
mod structure;
mod text;
mod vocabulary;

pub use families::{Family, States, families_for};
pub use groups::groups;
pub use interface::on_interface;
pub use relation::{Relation, Token};
pub use sampler::Sampler;
pub use samples::Samples;
pub use structure::Structure;
pub use text::Names;
pub use vocabulary::Vocabulary;

/// Sums are computed in 128 bits. A wider word takes part with its low bits.
const WIDEST: usize = 128;
