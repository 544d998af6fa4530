//! A model checker for the Yosys flow that proves assertions by logic relaxation.
//!
//! Read a [`Design`] with a [`Loader`], check it with [`Options`], and read the [`Report`]:
//!
//! ```no_run
//! let design = lor::Loader::new(["fifo.sv"]).top("fifo").param("DEPTH", "64").load()?;
//! let mut options = lor::Options::default();
//! options.timeout = Some(std::time::Duration::from_secs(60));
//! let report = design.check(&options)?;
//! for property in &report.properties {
//!     println!("{}: {}", property.name, property.status);
//! }
//! assert_eq!(report.verdict, lor::Verdict::Pass);
//! # Ok::<(), lor::Error>(())
//! ```

#![warn(missing_docs)]

// The stages, in order. None imports from a later one.
mod base;

mod model;

mod setup;

mod frontend;

mod sat;

mod pqe;

mod circuit;

mod cuts;

mod relations;

mod engine;

mod lemmas;

mod evidence;

mod schedule;

mod check;

mod liveness;

mod analysis;

mod equiv;

mod coverage;

mod library;

mod tcl;

mod sby;

mod regress;

mod cli;

#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzz;

pub use base::{Error, Result};
pub use engine::Engine;
pub use evidence::report::{Interruption, Mode, PropertyReport, PropertyStatus, Relation, Report, Verdict};
pub use library::{Design, Loader, Options};
pub use model::{Premise, PremiseKind};

#[doc(hidden)]
pub use cli::command_line;
