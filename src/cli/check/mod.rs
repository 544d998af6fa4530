//! `lor check`: from the user's files to a verdict, its evidence and a report.

mod flags;

pub use flags::{CheckArgs, MOST_JOBS};

use super::artifacts::Page;
use super::progress::{Monitor, News};
use super::source::SourceArgs;
use super::watch::Watch;
use super::{Exit, console, failures, summary};
use crate::base::meter::Stop;
use crate::base::{Error, Result, output, text};
use crate::check::Job;
use crate::evidence::outcome::{Outcome, Progress};
use crate::evidence::report::{Mode, Report, Verdict};
use crate::frontend::Loaded;
use crate::model::Model;
use crate::{analysis, frontend};
use std::path::Path;
use std::sync::Arc;

const EXAMPLES: &str = "\
Examples:
  lor check fifo.sv --top fifo --param DEPTH=64           prove every assertion
  lor check fifo.sv --mode bmc --depth 40 --vcd bug.vcd   look for a bug in 40 steps
  lor check fifo.sv --mode cover --vcd cover.vcd          reach every cover statement
  lor check model.aig --certificate proof.aig             leave a proof that other tools can check
  lor check soc.sv --config lor.yaml --timeout 600 --json report.json

Exit codes: 0 PASS, 2 FAIL, 4 UNKNOWN, 8 TIMEOUT, 16 ERROR.";

// A repeated flag takes its last value, so that a script can append to a command line.
#[derive(Clone, clap::Args)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    check: CheckArgs,
}

/// What a command checks.
pub trait Subject: Send + Sync + 'static {
    /// The files that an output must not replace.
    fn inputs(&self) -> Vec<&Path>;

    /// Its `lor.yaml`.
    fn config(&self) -> Option<&Path>;

    /// Whether a design with no property is an error.
    fn needs_properties(&self) -> bool {
        true
    }

    /// The files that `load` writes.
    fn outputs(&self) -> Vec<&Path> {
        Vec::new()
    }

    fn load(&self, mode: Mode, stop: &Stop) -> Result<Loaded>;

    /// The parameters of the top module, as its instance in a test bench has them.
    fn parameters(&self) -> Result<String> {
        Ok(String::new())
    }

    fn check(
        &self,
        model: &Model,
        job: &Job,
        mode: Mode,
        stop: &Stop,
        observe: &mut dyn FnMut(Progress),
    ) -> Result<Outcome> {
        analysis::run(model, job, mode, stop, observe)
    }

    /// May add to `report`. Gives lines for the summary, which come before the verdict.
    fn explain(&self, _model: &Model, _outcome: &Outcome, _report: &mut Report) -> Result<String> {
        Ok(String::new())
    }
}

impl Subject for SourceArgs {
    fn inputs(&self) -> Vec<&Path> {
        SourceArgs::inputs(self).collect()
    }

    fn config(&self) -> Option<&Path> {
        SourceArgs::config(self)
    }

    fn load(&self, mode: Mode, stop: &Stop) -> Result<Loaded> {
        frontend::load(&self.source(mode == Mode::Cover), stop)
    }

    fn parameters(&self) -> Result<String> {
        Ok(self.source(false).overrides())
    }

    fn explain(&self, model: &Model, outcome: &Outcome, report: &mut Report) -> Result<String> {
        Ok(if report.mode == Mode::Cover { String::new() } else { failures::describe(model, outcome) })
    }
}

pub fn run(args: Args) -> Result<Exit> {
    run_on(args.check, Arc::new(args.source))
}

pub fn run_on(args: CheckArgs, subject: Arc<dyn Subject>) -> Result<Exit> {
    let mut watch = Watch::new(args.timeout, args.memory);
    args.check_outputs(&*subject, &args.artifacts.paths())?;
    let args = Arc::new(args);

    let mut monitor = Monitor::new(args.verbosity(), args.mode);
    let shared = (Arc::clone(&args), Arc::clone(&subject));
    let found = watch.follow(
        move |stop, tell| load_and_check(&shared.0, &*shared.1, stop, tell),
        |news| monitor.hear(news),
    );

    let mut report = Report::undecided(args.mode, args.options(&*subject).steps(), watch.interruption());
    report.warnings.clone_from(&monitor.warnings);
    report.may_be_empty = !subject.needs_properties();
    let mut fault = found.as_ref().err().cloned();
    let mut outcome = None;
    if let (Ok(found), Some(model)) = (found, &monitor.model) {
        let known = found.unwrap_or_else(|| monitor.outcome());
        report.record(model, &known);
        outcome = Some((Arc::clone(model), known));
    }
    let has_verdict = fault.is_none();
    let mut explanation = String::new();
    let mut waveforms = Vec::new();
    if let Some((model, outcome)) = outcome {
        if args.html.is_some() {
            waveforms = super::artifacts::waveforms(&model, &outcome)?;
        }
        match subject.explain(&model, &outcome, &mut report) {
            Ok(text) => explanation = text,
            Err(error) => fault = Some(error),
        }
        fault = write_evidence(&args, Arc::clone(&subject), model, outcome, &mut report, &mut watch)
            .err()
            .or(fault);
    }
    fault = fault.or(report.error.clone().map(Error::new));
    report.warnings[monitor.warnings.len()..].iter().for_each(console::warn);
    report.seconds = watch.elapsed().as_millis() as f64 / 1e3;
    let text =
        if args.quiet { summary::verdict_line(&report) } else { summary::summary(&report, explanation) };
    let name = subject.inputs().first().map_or(String::new(), |path| text::name(path));
    let page = args.html.clone().map(|path| Page { path, name, waveforms });
    publish(&args, report, page, has_verdict.then_some(text), fault, &mut watch)
}

fn load_and_check(
    args: &CheckArgs,
    subject: &dyn Subject,
    stop: &Stop,
    tell: &mut dyn FnMut(News),
) -> Result<Outcome> {
    let loaded = subject.load(args.mode, stop)?;
    let model = Arc::new(loaded.model);
    let mut job = args.options(subject).job(&model)?;
    if let Some(part) = args.part {
        job.properties = part.select(&model, &job.properties);
    }
    job.settings.backend = args.sat;
    job.settings.checks_bounded = args.check_proof;
    job.settings.off.clone_from(&args.off);
    job.whole_memories = args.artifacts.needs_whole_memories();
    job.writes_proof = args.artifacts.writes_proof();
    let (selected, warnings) = (job.properties.clone(), loaded.warnings);
    tell(News::Loaded { model: Arc::clone(&model), selected, warnings });
    subject.check(&model, &job, args.mode, stop, &mut |progress| tell(News::Progress(progress)))
}

/// Writes the files that were asked for, and enters their names in `report`.
fn write_evidence(
    args: &Arc<CheckArgs>,
    subject: Arc<dyn Subject>,
    model: Arc<Model>,
    outcome: Outcome,
    report: &mut Report,
    watch: &mut Watch,
) -> Result<()> {
    if args.artifacts.paths().is_empty() {
        return Ok(());
    }
    let (args, mut draft) = (Arc::clone(args), report.clone());
    let written = watch.run(move |_| {
        let result = args.artifacts.write(&model, &outcome, &subject.parameters()?, &mut draft, |paths| {
            args.check_outputs(&*subject, paths)
        });
        Ok((draft, result))
    })?;
    let (complete, result) = written.ok_or_else(|| Error::new("stopped before the evidence was written"))?;
    *report = complete;
    result
}

/// Writes the report and prints the summary. A fault in one does not hold back the other.
fn publish(
    args: &CheckArgs,
    mut report: Report,
    page: Option<Page>,
    summary: Option<String>,
    fault: Option<Error>,
    watch: &mut Watch,
) -> Result<Exit> {
    if let Some(error) = &fault {
        report.record_error(error);
    }
    let (path, exit) = (args.json.clone(), Exit::of(report.verdict));
    // A pipe that nobody reads blocks, so this too is under the watch.
    let published = watch.run(move |_| {
        let saved = path.map_or(Ok(()), |path| output::write(&path, report.to_json().as_bytes()));
        let saved = saved.and(page.map_or(Ok(()), |page| page.write(&report)));
        Ok(saved.and(summary.map_or(Ok(()), console::print)))
    })?;
    let published = published.unwrap_or_else(|| Err(Error::new("stopped before the result was written")));
    fault.map_or(published, Err).map(|()| exit)
}

impl Exit {
    pub(super) fn of(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Pass => Self::PASS,
            Verdict::Fail => Self::FAIL,
            Verdict::Unknown => Self::UNKNOWN,
            Verdict::Timeout => Self::TIMEOUT,
            Verdict::Error => Self::ERROR,
        }
    }
}
