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

mod library;

mod sby;

mod cli;

#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzz;

pub use base::{Error, Result};
pub use engine::Engine;
pub use evidence::report::{Interruption, Mode, PropertyReport, PropertyStatus, Relation, Report, Verdict};
pub use library::{Design, Loader, Options};

#[doc(hidden)]
pub use cli::command_line;
