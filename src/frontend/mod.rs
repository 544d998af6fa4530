//! Reads Verilog, Liberty, RTLIL, BTOR2 and AIGER into a [`crate::model::Model`].

pub mod aiger;
pub mod btor2;
pub mod liberty;
mod limits;
pub mod lists;
mod load;
mod lower;
pub mod netlist;
pub mod outline;
pub mod place;
pub mod probed;
pub mod rtlil;
pub mod scoreboard;
mod slang;
mod source;
mod sva;
pub mod verilog;
pub mod yosys;

pub use load::{load, read_netlist};
pub use slang::kept::Kept;
pub use source::{Loaded, Source, is_identifier};
