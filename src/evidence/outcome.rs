//! What a run found. Every verdict in here has passed its check.

use crate::circuit::{Circuit, Invariant};
use crate::engine::{Finding, FrameStats};
use crate::model::Trace;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Status {
    /// It holds at every step.
    Proved { engine: &'static str },
    /// It fails at the last step of `trace`, which the simulator has replayed. One trace may serve
    /// several properties.
    Failed { engine: &'static str, trace: Arc<Trace> },
    /// It holds in steps 0 to `safe_steps` - 1, and no more is known.
    Open { safe_steps: usize },
}

/// A checked invariant that covers every proved property.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The unsimplified circuit, with the gates that the invariant needs added to its graph.
    pub circuit: Circuit,
    pub invariant: Invariant,
    /// Whether `circuit` stands for the model's large memories by a few cells, and so is not the
    /// circuit that `lor convert` writes.
    pub abstracts_memory: bool,
}

/// What the assumptions leave of the design.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Vacuity {
    /// No sign that they end every run.
    #[default]
    None,
    /// Some run meets them for this many steps. With no assumption that is `usize::MAX`.
    Lasts(usize),
    /// No run can meet them at this step.
    EndsAt(usize),
    /// Some run meets them only while a clock stands still, or the reset lasts.
    Stalls,
    /// No endless run meets them.
    NoFairRun,
}

/// What an instance guarantees to its neighbours, and their proofs assume. It is proved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contract {
    /// Its path.
    pub instance: String,
    pub module: Option<String>,
    /// In the module's own names, such as `if (valid) sum == a + b`.
    pub text: String,
    /// Those whose proofs assume it.
    pub properties: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The selected properties, by their index in the model.
    pub properties: Vec<(usize, Status)>,
    pub proof: Option<Proof>,
    /// After a proof, the relations that it needs. Otherwise, those known to hold so far.
    pub relations: Vec<Finding>,
    /// By the text of a relation: the properties whose proofs have it.
    pub users: std::collections::BTreeMap<String, std::collections::BTreeSet<usize>>,
    /// With no proof: the boundary that holds it back.
    pub holding_back: Option<String>,
    /// With no proof: the `lor.yaml` entry or the assertion to try next, in a few lines.
    pub advice: Option<String>,
    pub contracts: Vec<Contract>,
    /// The counted work of all workers together.
    pub work: u64,
    /// H_1, H_2, … of the relaxing engine.
    pub frames: Vec<FrameStats>,
    pub vacuity: Vacuity,
    /// The indices of constraints that are enough for that.
    pub conflict: Vec<usize>,
    /// Those with the shortest traces, in that order.
    pub failures: Vec<super::failure::Failure>,
    /// By property whose clock skips steps: the ticks of that before it fails or is reached.
    pub cycles: std::collections::BTreeMap<usize, usize>,
    pub warnings: Vec<String>,
    /// By property, for the implications that hold: whether the antecedent never matches, if that is known.
    pub vacuous: std::collections::BTreeMap<usize, bool>,
    /// By property: how long it took to settle.
    pub seconds: std::collections::BTreeMap<usize, f64>,
}

impl Outcome {
    /// Gives `status` to those of the `settled` properties that are open, and tells `observe`.
    pub fn settle(&mut self, settled: &[usize], status: &Status, observe: &mut dyn FnMut(Progress)) {
        for (property, known) in &mut self.properties {
            if settled.contains(property) && matches!(known, Status::Open { .. }) {
                *known = status.clone();
                observe(Progress::Settled { property: *property, status: status.clone() });
            }
        }
    }
}

/// News from a run that is under way.
#[derive(Clone, Debug)]
pub enum Progress {
    /// An engine has shown that the open properties hold in this many steps.
    Depth {
        engine: &'static str,
        steps: usize,
    },
    /// The relaxing engine has finished frame `index`.
    Frame {
        index: usize,
        stats: FrameStats,
    },
    Settled {
        property: usize,
        status: Status,
    },
    /// The assertions whose antecedents random runs have matched.
    Matched(std::collections::BTreeSet<usize>),
    /// What the run is at, once the properties are behind it.
    Stage(String),
    /// A line for `-v`.
    Detail(String),
}
