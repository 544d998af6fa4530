//! From the graph to clauses.
//!
//! A [`Mapping`] covers the graph with small look-up tables, chosen for few clauses. An [`Encoder`]
//! loads the tables of a cone into a solver when the cone is first asked for.

mod encoder;
mod mapping;
mod recorder;
mod table;
mod unroller;

pub use encoder::Encoder;
pub use mapping::Mapping;
pub use recorder::Recorder;
pub use table::VARIABLES;
pub use unroller::Unroller;
