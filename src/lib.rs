//! A model checker for the Yosys flow that proves assertions by logic relaxation.

#![allow(dead_code)]

// The stages, in order. None imports from a later one.
mod base;

mod model;

mod frontend;

mod sat;

mod circuit;

mod pqe;

mod relax;

mod boundary;

mod engine;

mod evidence;

mod check;

mod sby;

mod cli;

#[doc(hidden)]
pub use cli::command_line;
