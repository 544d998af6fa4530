//! The crate's front door: load a design, set options, check, and read the report.

pub(crate) mod coverage;
mod options;
mod setup;

pub use options::{Options, select_properties};

use crate::analysis;
use crate::base::meter::{Stop, until_stopped, with_deadline};
use crate::base::{Result, text};
use crate::cuts::Config;
use crate::evidence::outcome::{Outcome, Status};
use crate::evidence::report::{Interruption, Mode, Report};
use crate::frontend::{self, Loaded, Source};
use crate::model::Model;
use crate::setup::{Clock, Setup};
use std::path::PathBuf;
use std::time::Instant;

/// Says what to read. All but the files is for Verilog only.
#[derive(Clone, Debug)]
#[must_use]
pub struct Loader(Source);

impl Loader {
    /// One BTOR2 or AIGER file, or any number of Verilog files.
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

    /// Takes the cover statements as the properties, and not the assertions. Use it with [`Mode::Cover`].
    pub fn covers(mut self) -> Self {
        self.0.cover = true;
        self
    }

    /// Reads the files.
    ///
    /// # Errors
    /// If a file cannot be read or is malformed, or if the set-up does not fit the design.
    pub fn load(&self) -> Result<Design> {
        let source = self.source()?;
        let Loaded { model, warnings } = frontend::load(&source, &Stop::default())?;
        Ok(Design { model, warnings, covers: source.cover, config: source.config })
    }

    fn source(&self) -> Result<Source> {
        let mut source = self.0.clone();
        for clock in &mut source.setup.clocks {
            *clock = Clock { inputs: std::mem::take(&mut clock.inputs), ..Clock::parse(&clock.name)? };
        }
        if let Some(path) = &source.config {
            Config::parse(&text::read(path)?, &text::name(path))?;
        }
        Ok(source)
    }
}

/// `loaded` is the config with which the design is read.
fn refuse_late_setup(options: &Options, loaded: Option<&PathBuf>) -> Result<()> {
    if let Some(path) = options.config.as_ref().filter(|&path| Some(path) != loaded)
        && Config::parse(&text::read(path)?, &text::name(path))?.setup != Setup::default()
    {
        let error = crate::Error::new("a set-up changes the design: give this file to Loader::config");
        return Err(error.in_file(text::name(path)));
    }
    Ok(())
}

/// A model that is ready to be checked, any number of times.
#[derive(Clone, Debug)]
pub struct Design {
    model: Model,
    warnings: Vec<String>,
    covers: bool,
    config: Option<PathBuf>,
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
        refuse_late_setup(options, self.config.as_ref())?;
        let (start, stop) = (Instant::now(), Stop::default());
        let mut job = options.job(&self.model)?;
        job.config = job.config.or_else(|| self.config.clone());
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
