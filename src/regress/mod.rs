//! `lor regress`: many sby tasks and Tcl scripts, on this machine or through Slurm, and the reports of them.
//!
//! [`tasks`] lists the tasks, and [`job`] makes one job of each, or one for each [`Part`]. An executor,
//! [`local`] or [`slurm`], starts sby for each job, and the Python package in `python/` leaves a record
//! of how it ended; [`script`] does both for a Tcl script. [`run`] gathers the records into
//! [`results`], from which the reports are written.

mod changes;
mod coverage;
mod covers;
mod executor;
mod files;
mod job;
mod junit;
mod local;
mod outcome;
mod page;
mod pairing;
mod part;
mod results;
mod run;
mod script;
mod settings;
mod slurm;
mod sources;
mod tasks;
mod workspace;

pub use executor::{Event, Observer};
pub use page::check_page;
pub use part::Part;
pub use results::{Change, PropertyResult, Results, TaskResult};
pub use run::run;
pub use script::run_script_job;
pub use settings::{Settings, SlurmSettings, Split};
