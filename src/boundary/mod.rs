//! Relations across a cut: the educated guess at a boundary formula.
//!
//! A [`Kind`] starts from every relation of its form, and drops those that a state breaks. What it
//! proposes is a guess, which an engine must confirm. The [`Vocabulary`] says what the kinds range over.

mod groups;
mod kinds;
mod lattice;
mod memory;
mod relation;
mod survey;
mod text;
mod vocabulary;

pub use groups::groups;
pub use kinds::{Kind, STAGES, States, kinds_for};
pub use relation::{Relation, Token};
pub use survey::Survey;
pub use text::Names;
pub use vocabulary::Vocabulary;
