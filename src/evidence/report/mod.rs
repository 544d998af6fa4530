//! The report of a run: what `--json` writes, and what the library returns.

mod record;

use crate::base::{Error, Result};
use crate::model::Premise;
use serde::{Deserialize, Serialize};
use std::fmt;

/// Raised only when a field is removed or changes its meaning.
const VERSION: u32 = 1;

/// What is asked about the properties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// The assertions hold at every step
    #[default]
    Prove,
    /// The assertions hold up to the depth
    Bmc,
    /// Every cover statement can be reached
    Cover,
    /// The liveness assertions hold
    Live,
}

/// The answer for all the selected properties together, in sby's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
#[non_exhaustive]
pub enum Verdict {
    /// Every assertion holds, or every cover is reached.
    Pass,
    /// An assertion fails, or a cover is unreachable.
    Fail,
    /// Some property is undecided.
    Unknown,
    /// Some property was undecided when the time ran out.
    Timeout,
    /// The run could not be completed: see [`Report::error`].
    Error,
}

/// What ended a run early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Interruption {
    /// The time limit.
    Timeout,
    /// The memory limit.
    Memory,
    /// SIGINT, SIGTERM or SIGHUP.
    Signal,
}

/// The answer for one property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PropertyStatus {
    /// The assertion holds at every step.
    Proved,
    /// The assertion holds up to the depth of [`Mode::Bmc`].
    Bounded,
    /// The assertion fails.
    Failed,
    /// The cover is reached.
    Reached,
    /// No run reaches the cover.
    Unreachable,
    /// Undecided.
    Unknown,
}

/// One selected property.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PropertyReport {
    /// Its place among the model's properties, from 0.
    pub index: usize,
    /// Its label, or `b0`, `b1`, … if it has none.
    pub name: String,
    /// Its source range, such as `timer.sv:22.15-22.57`.
    pub source: Option<String>,
    /// What was found.
    pub status: PropertyStatus,
    /// The engine that proved it or found its trace.
    pub engine: Option<String>,
    /// The step, from 0, at which its trace makes it fail or reaches it.
    pub step: Option<usize>,
    /// The step whose values do so. A clocked property reads those of the step before `step`.
    pub sampled_step: Option<usize>,
    /// If its clock does not tick at every step: the name of that, and its ticks before `sampled_step`.
    pub clock: Option<String>,
    /// See `clock`.
    pub cycle: Option<usize>,
    /// If its trace is a lasso: the step that follows the last one, again and again.
    pub loop_step: Option<usize>,
    /// If it is bounded or undecided: the number of steps in which it neither fails nor is reached.
    pub safe_steps: Option<usize>,
    /// The witness file of its trace, if one was written.
    pub witness: Option<String>,
    /// The waveform of its trace, if one was written.
    pub vcd: Option<String>,
    pub(crate) testbench: Option<String>,
    /// Of an assertion that holds and has an antecedent or a condition: whether that never comes about, if known.
    pub vacuous: Option<bool>,
    /// Whether it is such an assertion, and that is not known.
    #[serde(default)]
    pub vacuity_unknown: bool,
    /// The time from the start of the search until it was settled.
    pub seconds: Option<f64>,
    /// If it has a trace: the signals that it reads.
    pub(crate) signals: Option<Vec<String>>,
    /// Of a failure: lines that follow its values back to their origins.
    #[serde(default)]
    pub(crate) causes: Vec<String>,
}

/// A relation that holds in every reachable state.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Relation {
    /// The boundary that it belongs to, such as `up <-> down`.
    pub boundary: String,
    /// Such as `down.left == up.limit - up.elapsed`.
    pub text: String,
    /// Whether it links the two sides. If not, it is a fact about one of them.
    pub crosses: bool,
    /// The [`PropertyReport::index`] of each property whose proof has it.
    #[serde(default)]
    pub properties: Vec<usize>,
}

/// What an instance guarantees to its neighbours. It is proved.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Contract {
    pub instance: String,
    pub module: Option<String>,
    pub text: String,
    #[serde(default)]
    pub properties: Vec<usize>,
}

/// How one boundary formula came about.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Frame {
    pub index: usize,
    pub dropped: usize,
    pub size: usize,
    pub from_pqe: usize,
    pub from_guess: usize,
    pub from_induction: usize,
    pub pqe_exact: usize,
    pub pqe_partial: usize,
}

/// The result of one run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    version: u32,
    lor: String,
    /// The answer.
    pub verdict: Verdict,
    /// The question.
    pub mode: Mode,
    /// The number of steps, where one was set or implied.
    pub depth: Option<usize>,
    /// What read the sources: `lor`, or under sby `yosys`. A model or a netlist has none.
    #[serde(default)]
    pub reader: Option<String>,
    /// What ended the run early, if anything did.
    pub interrupted: Option<Interruption>,
    /// The message that goes with [`Verdict::Error`].
    pub error: Option<String>,
    /// The time that the run took.
    pub seconds: f64,
    /// The selected properties, in the model's order.
    pub properties: Vec<PropertyReport>,
    /// The first step at which no run meets the assumptions, if one was found.
    pub vacuous_from: Option<usize>,
    /// All besides the design that the verdicts rest on.
    #[serde(default)]
    pub premises: Vec<Premise>,
    /// After a proof, the relations that it needs. Otherwise, those found so far.
    pub relations: Vec<Relation>,
    /// With no proof: the boundary that holds it back.
    pub holding_back: Option<String>,
    pub(crate) advice: Option<String>,
    #[serde(default)]
    pub(crate) contracts: Vec<Contract>,
    pub(crate) frames: Vec<Frame>,
    pub(crate) certificate: Option<String>,
    pub(crate) invariant: Option<String>,
    /// What the user should know, whatever the verdict.
    pub warnings: Vec<String>,
    /// What `lor coverage` adds.
    #[serde(flatten)]
    pub(crate) coverage: Option<super::coverage::Coverage>,
    /// Whether the question makes sense of a design with no property.
    #[serde(skip)]
    pub(crate) may_be_empty: bool,
}

impl Report {
    /// The report of a run that ended before it had a model.
    pub(crate) fn undecided(mode: Mode, depth: Option<usize>, interrupted: Option<Interruption>) -> Self {
        let timed_out = interrupted == Some(Interruption::Timeout);
        Self {
            version: VERSION,
            lor: env!("CARGO_PKG_VERSION").into(),
            verdict: if timed_out { Verdict::Timeout } else { Verdict::Unknown },
            mode,
            depth,
            reader: None,
            interrupted,
            error: None,
            seconds: 0.0,
            properties: Vec::new(),
            vacuous_from: None,
            premises: Vec::new(),
            relations: Vec::new(),
            holding_back: None,
            advice: None,
            contracts: Vec::new(),
            frames: Vec::new(),
            certificate: None,
            invariant: None,
            warnings: Vec::new(),
            coverage: None,
            may_be_empty: false,
        }
    }

    pub(crate) fn record_error(&mut self, error: &Error) {
        self.verdict = Verdict::Error;
        self.error = Some(error.to_string());
    }

    pub(crate) fn count(&self, status: PropertyStatus) -> usize {
        self.properties.iter().filter(|property| property.status == status).count()
    }

    /// The report as `lor check --json` writes it.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report has only strings as keys") + "\n"
    }

    /// Reads what `lor check --json` wrote, in this release or an earlier one.
    ///
    /// # Errors
    /// If `text` is not a report, or is one of a later version.
    pub fn from_json(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let malformed = |cause| Error::new(format!("not a report of lor: {cause}"));
        match serde_json::from_str::<Versioned>(text).map_err(malformed)?.version {
            VERSION => serde_json::from_str(text).map_err(malformed),
            other => Err(Error::new(format!("the report has version {other}, and this lor reads {VERSION}"))),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_uppercase())
    }
}

impl fmt::Display for PropertyStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
