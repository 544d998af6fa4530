//! The flags that `lor check` shares with `lor equiv`.

use super::Subject;
use crate::base::{Result, output};
use crate::cli::artifacts::Artifacts;
use crate::cli::progress::Verbosity;
use crate::cli::watch;
use crate::engine::{Engine, Technique};
use crate::evidence::report::Mode;
use crate::library::Options;
use crate::regress::Part;
use crate::sat::Backend;
use clap::builder::RangedU64ValueParser;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub const MOST_JOBS: u64 = 1024;

/// The flags that do not say what to read.
#[derive(Clone, clap::Args)]
pub struct CheckArgs {
    /// What to check
    #[arg(long, value_enum, default_value_t, help_heading = "Task")]
    pub mode: Mode,
    /// Look at steps 0 to N-1 in bmc mode [default: 20]; in other modes, limit --engine bmc and kind
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    #[arg(help_heading = "Task")]
    depth: Option<usize>,
    /// Check only the properties whose name or source range matches; may be repeated
    #[arg(long, value_name = "GLOB", help_heading = "Task")]
    property: Vec<String>,
    /// Check only the K-th of N shares of the properties
    #[arg(long, value_name = "K/N", help_heading = "Task")]
    pub(super) part: Option<Part>,
    /// Go on with the other assertions after one fails
    #[arg(long, help_heading = "Task")]
    keep_going: bool,
    /// In bmc mode, check a PASS again by a solver whose proof is checked; other verdicts always are
    #[arg(long, help_heading = "Task")]
    pub(super) check_proof: bool,

    /// The algorithm
    #[arg(long, value_enum, default_value_t, help_heading = "Search")]
    engine: Engine,
    /// Keep lemmas and traces in this folder, and start from those of earlier runs
    #[arg(long, value_name = "DIR", help_heading = "Search")]
    cache: Option<PathBuf>,
    /// The SAT solver
    #[arg(long, value_name = "NAME", value_enum, default_value_t, help_heading = "Search")]
    pub(super) sat: Backend,
    /// Switch techniques off, to see what they are worth
    #[arg(long, value_name = "TECHNIQUE", value_enum, value_delimiter = ',', help_heading = "Search")]
    pub(super) off: Vec<Technique>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t, help_heading = "Search")]
    seed: u64,

    /// The number of busy threads [default: one for each core]; with 1, runs repeat exactly
    #[arg(short, long, value_name = "N", help_heading = "Limits")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MOST_JOBS))]
    jobs: Option<usize>,
    /// End in TIMEOUT after this time, Yosys included
    #[arg(long, value_name = "SECONDS", value_parser = watch::parse_seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,
    /// End in UNKNOWN once lor holds this much memory, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = watch::parse_size, help_heading = "Limits")]
    pub(super) memory: Option<u64>,

    #[command(flatten)]
    pub(super) artifacts: Artifacts,
    /// Write a versioned report
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(super) json: Option<PathBuf>,
    /// Write the results as a page, with a waveform for each failure
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(super) html: Option<PathBuf>,
    /// Tell what each engine does, and the statistics of each frame
    #[arg(short, long, overrides_with = "quiet", help_heading = "Output")]
    verbose: bool,
    /// Print only the verdict, warnings and errors
    #[arg(short, long, help_heading = "Output")]
    pub(super) quiet: bool,
}

impl CheckArgs {
    pub(super) fn options(&self, subject: &dyn Subject) -> Options {
        Options {
            mode: self.mode,
            depth: self.depth,
            engine: self.engine,
            config: subject.config().map(Into::into),
            properties: self.property.clone(),
            keep_going: self.keep_going,
            jobs: self.jobs.unwrap_or(0),
            timeout: self.timeout,
            seed: self.seed,
            cache: self.cache.clone(),
        }
    }

    pub(super) fn verbosity(&self) -> Verbosity {
        match (self.quiet, self.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        }
    }

    /// Refuses `evidence` files that clash with an input, with the report or with each other.
    pub(super) fn check_outputs(&self, subject: &dyn Subject, evidence: &[&Path]) -> Result<()> {
        let inputs = subject.inputs();
        let outputs: Vec<&Path> = evidence
            .iter()
            .copied()
            .chain(self.json.as_deref())
            .chain(self.html.as_deref())
            .chain(subject.outputs())
            .collect();
        output::check(&outputs, &inputs)
    }
}
