//! What `lor coverage` adds to the report.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Assignment,
    /// An assignment that drives a clock, and so is not relaxed.
    Clock,
    Branch,
    Register,
}

/// From what tells least against a design's assertions to what tells most for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Unreachable,
    Unchecked,
    Unknown,
    Checked,
}

/// Why something never happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Cause {
    /// Parameters or other constants leave it out.
    Constants,
    /// It would not happen without the assumptions either.
    Design,
    Assumptions,
}

/// What makes a status less than certain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    /// A check up to a depth.
    Bounded,
    /// An assertion that is not proved of the design itself.
    Open,
}

/// A statement or a register in one instance.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Subject {
    pub kind: Kind,
    /// Its path, which is empty for the top module.
    pub instance: String,
    pub module: String,
    pub source: String,
    /// What is assigned, the kind of arm, or the register.
    pub name: String,
    /// Of a register: the indices of the bits that are meant.
    pub bits: Option<Vec<i64>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Item {
    #[serde(flatten)]
    pub subject: Subject,
    pub status: Status,
    /// If it is checked: an assertion that then fails, the step at which it does, and the waveform.
    pub assertion: Option<String>,
    pub step: Option<usize>,
    pub vcd: Option<String>,
    pub cause: Option<Cause>,
    pub rests_on: Option<Basis>,
    /// The steps that were looked at, unless the status holds for all.
    pub depth: Option<usize>,
    /// If it is unknown: what is missing.
    pub note: Option<String>,
    /// The reason of the waiver that it has.
    pub waiver: Option<String>,
    /// The position of the suggestion that would make it checked.
    pub suggestion: Option<usize>,
}

/// An assertion that is proved of the design, and that closes holes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Suggestion {
    pub instance: String,
    pub text: String,
    /// `pqe` or `relations`.
    pub origin: String,
    /// Whether it is proved at every step, and not only up to the depth.
    pub proved: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Coverage {
    /// Every assignment, and the branches and register bits that are not known to happen or change.
    #[serde(rename = "coverage")]
    pub items: Vec<Item>,
    /// The other branches and register bits.
    pub reached: Vec<Subject>,
    pub suggestions: Vec<Suggestion>,
    /// The waivers that match no item, each as `file:line`.
    pub unmatched_waivers: Vec<String>,
    pub top: String,
}

impl Item {
    pub fn new(subject: Subject, status: Status) -> Self {
        let (assertion, step, vcd, cause, rests_on, depth, note, waiver, suggestion) = Default::default();
        Self { subject, status, assertion, step, vcd, cause, rests_on, depth, note, waiver, suggestion }
    }

    /// Whether a bug in it would pass, and no waiver allows that.
    pub fn is_hole(&self) -> bool {
        self.status == Status::Unchecked && self.waiver.is_none()
    }
}

/// The word for `value` in the report.
pub fn word(value: impl Serialize) -> String {
    serde_json::to_value(value).ok().and_then(|it| it.as_str().map(String::from)).unwrap_or_default()
}
