//! `lor tcl`: the commands of a formal tool's Tcl scripts. They fill in a [`Source`] and its set-up, and the design
//! takes the same way to a model and a verdict as under `lor check`.
//!
//! | Part | Files |
//! |---|---|
//! | Tcl, in a process of its own | `interpreter`, `prelude.tcl`, `words` |
//! | Which command does what | `session`, `settings` |
//! | What the script has said so far | `reading`, `clocks`, `resets`, `tasks`, `properties`, `names` |
//! | The same as a set-up | `setup` |
//! | Verdicts | `prove`, `ledger`, `report`, `queries`, `coverage` |

mod clocks;
mod coverage;
mod interpreter;
mod ledger;
mod names;
mod properties;
mod prove;
mod queries;
mod reading;
mod report;
mod resets;
mod session;
mod settings;
mod setup;
mod tasks;
mod words;

pub use ledger::Counterexample;
pub use session::{Ending, run};

use crate::base::{Error, Result};
use crate::coverage::Measured;
use crate::evidence::outcome::{Outcome, Status};
use crate::evidence::report::{Interruption, Mode, Report};
use crate::frontend::outline::Outline;
use crate::frontend::{Loaded, Source};
use crate::model::Model;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

/// Where the commands come from.
#[derive(Clone, PartialEq)]
pub enum Input {
    Script(PathBuf),
    /// The prompt, with somebody who sees each error.
    Terminal,
    /// The prompt, fed by a file or a program.
    Pipe,
}

/// One run of the engines.
pub struct Question {
    pub model: Arc<Model>,
    pub mode: Mode,
    pub properties: Vec<usize>,
    /// Other properties, whose earlier proofs still hold.
    pub proved: Vec<(usize, Status)>,
    pub time_limit: Option<Duration>,
}

/// One measurement of coverage. The model is that of the source, with its own names.
pub struct Measurement {
    pub source: Source,
    pub model: Model,
    pub time_limit: Option<Duration>,
}

/// The command line's side of a session: it prints, and it runs what takes long within the user's limits.
pub trait Host {
    fn print(&mut self, text: &str) -> Result<()>;
    fn warn(&mut self, line: &str);
    fn complain(&mut self, error: &Error);
    /// Prints what one `prove` has found. `explanation` is from [`Self::explain`].
    fn show(&mut self, report: &Report, explanation: String) -> Result<()>;
    fn explain(&self, model: &Model, outcome: &Outcome) -> String;
    fn render_coverage(&self, report: &Report, as_page: bool) -> String;

    /// What ends the whole session, if anything does.
    fn interruption(&mut self) -> Option<Interruption>;
    fn time_left(&self) -> Option<Duration>;
    /// How often each clock ticks during a reset, or 0 for the default.
    fn reset_steps(&self) -> usize;
    /// Those of `selected` that this process is to check.
    fn share(&self, model: &Model, selected: Vec<usize>) -> Vec<usize>;

    fn outline(&mut self, source: Source) -> Result<Outline>;
    fn load(&mut self, source: Source) -> Result<Loaded>;
    /// What is known at the end, and what has ended the run early.
    fn check(&mut self, question: Question) -> Result<(Outcome, Option<Interruption>)>;
    /// What is known at the end, if anything is.
    fn measure(&mut self, measurement: Measurement) -> Result<Option<Measured>>;
}
