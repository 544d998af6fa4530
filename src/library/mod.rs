//! The crate's front door: load a design, set options, check, and read the report.

mod coverage;
mod options;

pub use options::{Options, select_properties};

use crate::analysis;
use crate::base::Result;
use crate::base::meter::{Stop, until_stopped, with_deadline};
use crate::evidence::outcome::{Outcome, Status};
use crate::evidence::report::{Interruption, Mode, Report};
use crate::frontend::{self, Loaded, Source};
use crate::model::Model;
use std::path::PathBuf;
use std::time::Instant;

/// Says what to read. All but the files is for Verilog only.
#[derive(Clone, Debug)]
#[must_use]
pub struct Loader(Source);

impl Loader {
    /// One BTOR2 or AIGER file, or any number of Verilog files, which need Yosys.
    pub fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self(Source { files: files.into_iter().map(Into::into).collect(), ..Source::default() })
    }

    /// Names the top module.
    pub fn top(mut self, name: &str) -> Self {
        self.0.top = Some(name.into());
        self
    }

    /// Sets a parameter of the top module.
    pub fn param(mut self, name: &str, value: &str) -> Self {
        self.0.params.push((name.into(), value.into()));
        self
    }

    /// Defines a macro.
    pub fn define(mut self, name: &str, value: Option<&str>) -> Self {
        self.0.defines.push((name.into(), value.map(Into::into)));
        self
    }

    /// Adds a folder in which to look for included files.
    pub fn include_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.include_dirs.push(folder.into());
        self
    }

    /// Lets each clock tick at its own pace, and not all at every step.
    pub fn multiclock(mut self) -> Self {
        self.0.multiclock = true;
        self
    }

    /// Holds an input, given as `name` or `!name`, active at first and inactive afterwards.
    pub fn reset(mut self, input: &str) -> Self {
        self.0.resets.push(input.into());
        self
    }

    /// Sets the number of steps that the reset lasts, which is 1 otherwise.
    pub fn reset_steps(mut self, steps: usize) -> Self {
        self.0.reset_steps = steps;
        self
    }

    /// Lets the reset come back later.
    pub fn reset_again(mut self) -> Self {
        self.0.reset_again = true;
        self
    }

    /// Leaves the outputs of a module free. It need not be defined.
    pub fn blackbox(mut self, module: &str) -> Self {
        self.0.blackboxes.push(module.into());
        self
    }

    /// Takes the cover statements as the properties, and not the assertions. Use it with [`Mode::Cover`].
    pub fn covers(mut self) -> Self {
        self.0.cover = true;
        self
    }

    /// Reads the files.
    ///
    /// # Errors
    /// If a file cannot be read or is malformed, or if Yosys is missing or fails.
    pub fn load(&self) -> Result<Design> {
        let Loaded { model, warnings } = frontend::load(&self.0, &Stop::default())?;
        Ok(Design { model, warnings, covers: self.0.cover })
    }
}

/// A model that is ready to be checked, any number of times.
#[derive(Clone, Debug)]
pub struct Design {
    model: Model,
    warnings: Vec<String>,
    covers: bool,
}

impl Design {
    /// The names of the properties, in the model's order.
    pub fn properties(&self) -> impl Iterator<Item = &str> {
        self.model.properties.iter().map(|property| property.name.as_str())
    }

    /// Runs the engines. Each proof and each trace in the report has passed an independent check.
    ///
    /// # Errors
    /// If the options or the config do not fit the design, or if a verdict fails its check.
    pub fn check(&self, options: &Options) -> Result<Report> {
        if self.covers != (options.mode == Mode::Cover) {
            return Err(crate::Error::new("Loader::covers and Mode::Cover go together"));
        }
        let (start, stop) = (Instant::now(), Stop::default());
        let job = options.job(&self.model)?;
        let run = || until_stopped(|| analysis::run(&self.model, &job, options.mode, &stop, &mut |_| {}));
        let outcome = with_deadline(options.timeout, &stop, run).unwrap_or_else(|| {
            let properties = job.properties.iter().map(|&index| (index, Status::Open { safe_steps: 0 }));
            Ok(Outcome { properties: properties.collect(), ..Outcome::default() })
        })?;
        let interrupted = stop.is_raised().then_some(Interruption::Timeout);
        let mut report = Report::undecided(options.mode, options.steps(), interrupted);
        report.warnings.clone_from(&self.warnings);
        report.record(&self.model, &outcome);
        report.seconds = start.elapsed().as_secs_f64();
        Ok(report)
    }
}
