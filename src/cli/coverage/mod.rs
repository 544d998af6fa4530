//! `lor coverage`: a check, and then what its assertions miss.

mod summary;

pub use summary::{summary, total_line};

use super::Exit;
use super::check::{self, CheckArgs, Subject};
use super::source::SourceArgs;
use crate::base::meter::Stop;
use crate::base::{Result, output};
use crate::check::Job;
use crate::coverage::{self, Measured, Request};
use crate::evidence::outcome::{Outcome, Progress};
use crate::evidence::report::{Mode, Report};
use crate::frontend::Loaded;
use crate::model::Model;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  lor coverage fifo.sv --top fifo --html coverage.html    the sources, with each line marked
  lor coverage fifo.sv --suggest more.sv                  assertions that close the holes
  lor coverage fifo.sv --only fifo.sv:42 --traces faults  how an assertion catches a fault in one line
  lor coverage soc.sv --config lor.yaml --timeout 600 --lcov soc.info

The exit code is that of the assertions: 0 PASS, 2 FAIL, 4 UNKNOWN, 8 TIMEOUT, 16 ERROR.";

#[derive(Clone, clap::Args)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    check: CheckArgs,
    /// Write assertions that close the holes, as SystemVerilog that binds itself into the design
    #[arg(long, value_name = "FILE", help_heading = "Coverage")]
    suggest: Option<PathBuf>,
    /// Write the coverage as a tracefile of lcov
    #[arg(long, value_name = "FILE", help_heading = "Coverage")]
    lcov: Option<PathBuf>,
    /// Write a waveform into this folder for each checked assignment
    #[arg(long, value_name = "DIR", help_heading = "Coverage")]
    traces: Option<PathBuf>,
    /// Measure only the items whose instance, file or FILE:LINE matches; may be repeated
    #[arg(long, value_name = "GLOB", help_heading = "Coverage")]
    only: Vec<String>,
}

struct Covered {
    args: Args,
    request: Request,
    /// What is known so far. It outlasts a run that is left behind at a limit.
    latest: Mutex<Option<Measured>>,
}

pub fn run(args: Args) -> Result<Exit> {
    let request = Request {
        only: args.only.clone(),
        traces: args.traces.clone(),
        suggests: args.suggest.is_some(),
        deadline: args.check.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
    };
    check::run_on(args.check.clone(), Arc::new(Covered { args, request, latest: Mutex::default() }))
}

impl Subject for Covered {
    fn inputs(&self) -> Vec<&Path> {
        Subject::inputs(&self.args.source)
    }

    fn config(&self) -> Option<&Path> {
        self.args.source.config()
    }

    fn needs_properties(&self) -> bool {
        false
    }

    fn outputs(&self) -> Vec<&Path> {
        self.args.suggest.iter().chain(&self.args.lcov).map(PathBuf::as_path).collect()
    }

    fn load(&self, mode: Mode, stop: &Stop) -> Result<Loaded> {
        self.args.source.load(mode, stop)
    }

    fn parameters(&self) -> Result<String> {
        self.args.source.parameters()
    }

    fn check(
        &self,
        model: &Model,
        job: &Job,
        mode: Mode,
        stop: &Stop,
        observe: &mut dyn FnMut(Progress),
    ) -> Result<Outcome> {
        let publish =
            &mut |measured| *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(measured);
        coverage::run(
            &self.args.source.source(mode == Mode::Cover),
            model,
            job,
            &self.request,
            stop,
            observe,
            publish,
        )
    }

    fn explain(&self, model: &Model, outcome: &Outcome, report: &mut Report) -> Result<String> {
        let failures = self.args.source.explain(model, outcome, report)?;
        let Some(measured) = self.latest.lock().unwrap_or_else(PoisonError::into_inner).take() else {
            report.warnings.push("the run was stopped before any coverage was known".into());
            return Ok(failures);
        };
        let parts = [failures, summary::summary(&measured.coverage, self.args.suggest.as_deref())];
        let lcov = self.args.lcov.as_ref().map(|path| (path, coverage::lcov(&measured.coverage)));
        let suggested = self.args.suggest.as_ref().map(|path| (path, measured.suggested.clone()));
        measured.enter(report);
        lcov.into_iter()
            .chain(suggested)
            .try_for_each(|(path, text)| output::write(path, text.as_bytes()))?;
        Ok(parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n"))
    }
}
