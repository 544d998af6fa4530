//! Reads Verilog, BTOR2 and AIGER into a [`crate::model::Model`].

pub mod aiger;
pub mod btor2;
mod limits;
mod load;
pub mod netlist;
mod place;
pub mod rtlil;
pub mod systemverilog;
pub mod yosys;

pub use load::{Loaded, Source, load};
pub use yosys::lexer::is_identifier;
