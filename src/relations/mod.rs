//! Relations across a cut: the educated guess at a boundary formula.
//!
//! A [`Family`] starts from every relation of its form, and drops those that a state breaks. What it
//! proposes is a guess, which an engine must confirm. The [`Vocabulary`] says what the families range over.

mod families;
mod groups;
mod lattice;
mod memory;
mod relation;
mod sampler;
mod structure;
mod text;
mod vocabulary;

pub use families::{Family, States, families_for};
pub use groups::groups;
pub use relation::{Relation, Token};
pub use sampler::Sampler;
pub use structure::Structure;
pub use text::Names;
pub use vocabulary::Vocabulary;
