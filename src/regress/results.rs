//! `results.json`: what the page and `junit.xml` are made from, and what the next run compares with.

use crate::base::{Error, Result};
use crate::evidence::coverage::Coverage;
use crate::evidence::report::Verdict;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

/// Raised only when a field is removed or changes its meaning.
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Results {
    version: u32,
    lor: String,
    /// In seconds since 1970.
    pub started: u64,
    pub seconds: f64,
    /// Whether every task has ended.
    pub complete: bool,
    /// When the run that this one is compared with started.
    pub previous_started: Option<u64>,
    pub tasks: Vec<TaskResult>,
    pub removed_tasks: Vec<String>,
    /// Of the run as a whole, such as that an sby file is left out.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// That of all tasks together, if it was asked for.
    #[serde(flatten)]
    pub coverage: Option<Coverage>,
}

#[derive(Serialize, Deserialize)]
pub struct TaskResult {
    pub name: String,
    pub file: String,
    /// What it has under `[files]`.
    #[serde(default)]
    pub sources: Vec<String>,
    pub task: Option<String>,
    pub mode: Option<String>,
    pub status: Verdict,
    pub expect: Vec<String>,
    /// Never true of a status that is not sby's own.
    pub as_expected: bool,
    pub finished: bool,
    /// Why there is no verdict.
    pub cause: Option<String>,
    /// Why a task in mode cover fails.
    pub reason: Option<String>,
    /// The sum over its jobs.
    pub seconds: Option<f64>,
    pub change: Option<Change>,
    pub previous_status: Option<Verdict>,
    pub previous_seconds: Option<f64>,
    pub jobs: Vec<JobResult>,
    #[serde(flatten)]
    pub findings: Findings,
    pub removed_properties: Vec<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct JobResult {
    /// From the folder of `results.json`.
    pub folder: String,
    pub host: Option<String>,
    pub slurm_job: Option<String>,
    pub seconds: Option<f64>,
    /// The cause of each attempt that left no result.
    pub lost: Vec<String>,
}

/// The fields that come from the report of `lor check`, under its names.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Findings {
    pub properties: Vec<PropertyResult>,
    pub contracts: Vec<Value>,
    pub relations: Vec<Value>,
    pub premises: Vec<Value>,
    pub holding_back: Option<String>,
    pub advice: Option<String>,
    pub warnings: Vec<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PropertyResult {
    pub index: usize,
    pub name: String,
    pub source: Option<String>,
    /// If it has no label: its statement, and the code between that and the statement before.
    pub text: Option<String>,
    pub context: Option<String>,
    pub status: String,
    /// Whether it is a cover that no trace within its task's depth reaches, and the depth at which one does.
    pub missed: bool,
    pub needed_depth: Option<usize>,
    pub vacuous: Option<bool>,
    pub vacuity_unknown: bool,
    pub seconds: Option<f64>,
    pub engine: Option<String>,
    pub step: Option<usize>,
    pub sampled_step: Option<usize>,
    pub clock: Option<String>,
    pub cycle: Option<usize>,
    pub causes: Vec<String>,
    pub loop_step: Option<usize>,
    pub safe_steps: Option<usize>,
    pub signals: Option<Vec<String>>,
    /// From the folder of `results.json`.
    pub vcd: Option<String>,
    pub change: Option<Change>,
    pub previous_status: Option<String>,
    /// If it has no label, and its line has changed.
    pub previous_name: Option<String>,
}

/// How a task or a property differs from the run before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    New,
    Broke,
    Fixed,
    Changed,
}

impl Results {
    pub fn new(tasks: Vec<TaskResult>) -> Self {
        Self {
            version: VERSION,
            lor: env!("CARGO_PKG_VERSION").into(),
            started: SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs(),
            seconds: 0.0,
            complete: false,
            previous_started: None,
            tasks,
            removed_tasks: Vec::new(),
            warnings: Vec::new(),
            coverage: None,
        }
    }

    pub fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let refuse = |cause| Error::new(cause).in_file(path.display());
        let open =
            || File::open(path).map(BufReader::new).map_err(|cause| refuse(format!("cannot read: {cause}")));
        let malformed = |cause| refuse(format!("not the results of lor regress: {cause}"));
        match serde_json::from_reader::<_, Versioned>(open()?).map_err(malformed)?.version {
            VERSION => serde_json::from_reader(open()?).map_err(malformed),
            other => Err(refuse(format!("the results have version {other}, and this lor reads {VERSION}"))),
        }
    }

    /// The highest of sby's exit codes for the tasks.
    pub fn exit_code(&self) -> u8 {
        let code = |task: &TaskResult| match task.status {
            _ if task.as_expected => 0,
            Verdict::Pass => 1,
            Verdict::Fail => 2,
            Verdict::Unknown => 4,
            Verdict::Timeout => 8,
            Verdict::Error => 16,
        };
        self.tasks.iter().map(code).max().unwrap_or(0)
    }
}

impl TaskResult {
    /// The result of a task that has not ended.
    pub fn unfinished(name: &str) -> Self {
        Self {
            name: name.into(),
            file: String::new(),
            sources: Vec::new(),
            task: None,
            mode: None,
            status: Verdict::Unknown,
            expect: vec![Verdict::Pass.to_string()],
            as_expected: false,
            finished: false,
            cause: Some("it has not finished".into()),
            reason: None,
            seconds: None,
            change: None,
            previous_status: None,
            previous_seconds: None,
            jobs: Vec::new(),
            findings: Findings::default(),
            removed_properties: Vec::new(),
        }
    }

    /// Whether it passes although its file expects it to fail.
    pub fn is_outdated(&self) -> bool {
        self.status == Verdict::Pass && !self.as_expected && self.cause.is_none()
    }
}

impl PropertyResult {
    pub fn is_refuted(&self) -> bool {
        self.missed || matches!(self.status.as_str(), "failed" | "unreachable")
    }

    pub fn holds(&self) -> bool {
        matches!(self.status.as_str(), "proved" | "bounded" | "reached")
    }

    pub fn is_vacuous(&self) -> bool {
        self.vacuous == Some(true)
    }

    /// Whether it is refuted or vacuous, and was not so in the run before.
    pub fn is_newly_bad(&self) -> bool {
        (self.is_refuted() || self.is_vacuous()) && matches!(self.change, Some(Change::Broke | Change::New))
    }

    /// Such as `failed`, `is vacuous` or `is not reached in 20 steps`.
    pub fn finding(&self) -> String {
        match (self.status.as_str(), self.needed_depth) {
            _ if self.is_vacuous() => "is vacuous".into(),
            ("unreachable", _) => "is unreachable".into(),
            (_, Some(depth)) => format!("needs depth {depth}"),
            _ if self.missed => format!("is not reached in {} steps", self.safe_steps.unwrap_or(0)),
            (status, _) => status.into(),
        }
    }
}
