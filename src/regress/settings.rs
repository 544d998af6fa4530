//! What the user asks of a regression.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;
use wildmatch::WildMatch;

pub struct Settings {
    /// sby files and Tcl scripts, and folders with such files under them.
    pub paths: Vec<PathBuf>,
    pub out: PathBuf,
    pub cache: Option<PathBuf>,
    /// The `results.json` to compare with, in place of the one in `out`.
    pub previous: Option<PathBuf>,
    /// Whether to disregard what an interrupted run has finished.
    pub fresh: bool,
    /// The cores to use, or with Slurm the jobs to have queued or running.
    pub jobs: Option<NonZeroUsize>,
    /// The cores of each job.
    pub threads: Option<NonZeroUsize>,
    /// Seconds for each job, unless its task allows fewer.
    pub timeout: Option<u64>,
    pub splits: Vec<Split>,
    /// Whether to measure the coverage of each task, and to merge them.
    pub coverage: bool,
    /// More flags of `lor check`.
    pub flags: Vec<String>,
    pub slurm: Option<SlurmSettings>,
}

pub struct SlurmSettings {
    /// Arguments for `sbatch`.
    pub arguments: Vec<String>,
}

/// `[GLOB=]N`: the tasks whose names match are each run as N jobs.
#[derive(Clone)]
pub struct Split {
    pub glob: String,
    pub parts: usize,
}

impl Split {
    const MOST_PARTS: usize = 10_000;

    pub fn matches(&self, task: &str) -> bool {
        WildMatch::new(&self.glob).matches(task)
    }
}

impl FromStr for Split {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (glob, parts) = text.rsplit_once('=').unwrap_or(("*", text));
        let parts = parts.parse().ok().filter(|parts| (1..=Self::MOST_PARTS).contains(parts));
        let parts = parts.ok_or(format!("expected N or GLOB=N, with N from 1 to {}", Self::MOST_PARTS))?;
        Ok(Self { glob: glob.into(), parts })
    }
}
