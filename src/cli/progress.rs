//! Shows a run while it is under way, and remembers enough to report on one that is left behind.

use super::console;
use crate::engine::FrameStats;
use crate::evidence::failure::Failure;
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::evidence::report::Mode;
use crate::model::Model;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The pause between two updates of the live line, and before its first.
const LIVE_PAUSE: Duration = Duration::from_millis(100);

/// A log gets a line after one second, and then at doubling pauses up to this one.
const LONGEST_LOG_PAUSE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// What the working thread tells.
pub enum News {
    Loaded { model: Arc<Model>, selected: Vec<usize>, warnings: Vec<String> },
    Progress(Progress),
}

pub struct Monitor {
    verbosity: Verbosity,
    mode: Mode,
    live: bool,
    start: Instant,
    next_update: Duration,
    pub model: Option<Arc<Model>>,
    /// Those of the front end. They have been shown.
    pub warnings: Vec<String>,
    selected: Vec<usize>,
    settled: BTreeMap<usize, Status>,
    matched: BTreeSet<usize>,
    /// By engine, the steps in which the open properties hold.
    depths: BTreeMap<&'static str, usize>,
    frames: BTreeMap<usize, FrameStats>,
    stage: Option<String>,
}

impl Monitor {
    pub fn new(verbosity: Verbosity, mode: Mode) -> Self {
        let live = console::is_interactive(&std::io::stderr());
        Self {
            verbosity,
            mode,
            live,
            start: Instant::now(),
            next_update: if live { LIVE_PAUSE } else { Duration::from_secs(1) },
            model: None,
            warnings: Vec::new(),
            selected: Vec::new(),
            settled: BTreeMap::new(),
            matched: BTreeSet::new(),
            depths: BTreeMap::new(),
            frames: BTreeMap::new(),
            stage: None,
        }
    }

    /// Takes in `news`, or with `None` a tick of the clock.
    pub fn hear(&mut self, news: Option<News>) {
        match news {
            None => self.update(),
            Some(News::Loaded { model, selected, warnings }) => {
                warnings.iter().for_each(console::warn);
                (self.model, self.selected, self.warnings) = (Some(model), selected, warnings);
            }
            Some(News::Progress(Progress::Depth { engine, steps })) => {
                let depth = self.depths.entry(engine).or_default();
                *depth = steps.max(*depth);
            }
            Some(News::Progress(Progress::Frame { index, stats })) => {
                self.detail(&describe_frame(index, &stats));
                self.frames.insert(index, stats);
            }
            Some(News::Progress(Progress::Settled { property, status })) => {
                self.announce(property, &status);
                self.settled.insert(property, status);
            }
            Some(News::Progress(Progress::Matched(matched))) => self.matched = matched,
            Some(News::Progress(Progress::Stage(stage))) => self.stage = Some(stage),
            Some(News::Progress(Progress::Detail(line))) => self.detail(&line),
        }
    }

    /// What has been told so far.
    pub fn outcome(&self) -> Outcome {
        let open = Status::Open { safe_steps: self.depths.values().copied().max().unwrap_or(0) };
        let status = |&index| (index, self.settled.get(&index).unwrap_or(&open).clone());
        let properties = self.selected.iter().map(status).collect();
        let is_proved = |index: &&usize| matches!(self.settled.get(index), Some(Status::Proved { .. }));
        let vacuous = self.matched.iter().filter(is_proved).map(|&index| (index, false)).collect();
        Outcome { properties, vacuous, frames: self.frames.values().copied().collect(), ..Outcome::default() }
    }

    fn stamped(&self, line: &str) -> String {
        format!("[{:6.1}s] {}", self.start.elapsed().as_secs_f64(), console::printable(line))
    }

    fn detail(&self, line: &str) {
        if self.verbosity == Verbosity::Verbose {
            console::note(self.stamped(line));
        }
    }

    /// A run that ends within a second has only its table; a longer one tells each verdict as it comes.
    fn announce(&self, property: usize, status: &Status) {
        let long = self.verbosity == Verbosity::Normal && self.start.elapsed() >= Duration::from_secs(1);
        let Some(model) = self.model.as_ref().filter(|_| long || self.verbosity == Verbosity::Verbose) else {
            return;
        };
        let [proved, failed] =
            if self.mode == Mode::Cover { ["unreachable", "reached"] } else { ["proved", "failed"] };
        let what = match status {
            Status::Proved { engine } => format!("{proved} ({engine})"),
            Status::Failed { engine, trace } => {
                let is_cover = self.mode == Mode::Cover;
                let step =
                    if is_cover { trace.steps.len() - 1 } else { Failure::last_step(model, property, trace) };
                format!("{failed} at step {step} ({engine})")
            }
            Status::Open { safe_steps } => format!("no trace in {safe_steps} steps"),
        };
        console::note(self.stamped(&format!("{}: {what}", model.properties[property].name)));
    }

    fn update(&mut self) {
        let now = self.start.elapsed();
        if self.verbosity == Verbosity::Quiet || now < self.next_update {
            return;
        }
        let line = self.stamped(&self.state());
        if self.live {
            console::live_line(&line);
            self.next_update = now + LIVE_PAUSE;
        } else {
            console::note(line);
            self.next_update = now + now.min(LONGEST_LOG_PAUSE);
        }
    }

    fn state(&self) -> String {
        if self.model.is_none() {
            return "reading the design".into();
        }
        if let Some(stage) = &self.stage {
            return stage.clone();
        }
        let depths = self.depths.iter().map(|(engine, steps)| format!(", {engine} at step {steps}"));
        format!("{} of {} settled{}", self.settled.len(), self.selected.len(), depths.collect::<String>())
    }
}

fn describe_frame(index: usize, stats: &FrameStats) -> String {
    let FrameStats { dropped, from_pqe, from_guess, from_induction, pqe_exact, pqe_partial } = stats;
    format!(
        "frame {index}: {dropped} clauses dropped; H has {} ({from_pqe} from PQE, {from_guess} guessed, \
         {from_induction} from induction); PQE calls: {pqe_exact} exact, {pqe_partial} out of budget",
        stats.size()
    )
}
