//! The options of a check, and the job that they describe.

use crate::base::{Error, Result};
use crate::check::Job;
use crate::engine::{Engine, Settings};
use crate::evidence::report::Mode;
use crate::model::Model;
use std::path::PathBuf;
use std::time::Duration;
use wildmatch::WildMatch;

/// The depth of [`Mode::Bmc`] when none is given, as in sby.
const BMC_DEPTH: usize = 20;

/// How to check a design. The defaults and the meanings are those of the flags of `lor check`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What is asked.
    pub mode: Mode,
    /// The number of steps in [`Mode::Bmc`], 20 by default. Otherwise it limits the engines that unroll.
    pub depth: Option<usize>,
    /// The algorithm.
    pub engine: Engine,
    /// The path of a `lor.yaml`.
    pub config: Option<PathBuf>,
    /// Globs over the properties' names and source ranges. With none, all properties are checked.
    pub properties: Vec<String>,
    /// Whether to go on with the other assertions after one fails.
    pub keep_going: bool,
    /// The number of busy threads; 0 for one on each core. With 1, every run gives the same result.
    pub jobs: usize,
    /// When to give up and report what is known.
    pub timeout: Option<Duration>,
    /// The seed of every random choice.
    pub seed: u64,
    /// A folder that keeps lemmas and traces from one run for the next.
    pub cache: Option<PathBuf>,
}

impl Options {
    pub(crate) fn steps(&self) -> Option<usize> {
        self.depth.or((self.mode == Mode::Bmc).then_some(BMC_DEPTH))
    }

    pub(crate) fn job(&self, model: &Model) -> Result<Job> {
        if self.depth == Some(0) {
            return Err(Error::new("a depth of 0 looks at no step"));
        }
        let settings = Settings {
            engine: self.engine,
            depth: self.steps().map(|cycles| cycles.saturating_mul(model.timing.steps_per_cycle())),
            bounded: self.mode == Mode::Bmc,
            keep_going: self.keep_going || self.mode == Mode::Cover,
            jobs: self.jobs,
            seed: self.seed,
            ..Settings::default()
        };
        let mut properties = select_properties(model, &self.properties)?;
        if self.mode == Mode::Live {
            properties.retain(|&property| model.is_liveness(property));
            if properties.is_empty() && !self.properties.is_empty() {
                return Err(Error::new("none of the selected properties is a liveness assertion"));
            }
        }
        Ok(Job {
            settings,
            config: self.config.clone(),
            cache: self.cache.clone(),
            properties,
            ..Job::default()
        })
    }
}

/// The properties whose name or source range matches one of `globs`, or all if there is no glob.
pub fn select_properties(model: &Model, globs: &[String]) -> Result<Vec<usize>> {
    let mut selected = vec![globs.is_empty(); model.properties.len()];
    for glob in globs {
        let pattern = WildMatch::new(glob);
        let mut matched = false;
        for (property, selected) in model.properties.iter().zip(&mut selected) {
            let mut names =
                std::iter::once(&property.name).chain(&property.details.alias).chain(&property.source);
            if names.any(|text| pattern.matches(text)) {
                (matched, *selected) = (true, true);
            }
        }
        if !matched {
            return Err(no_match(glob, model));
        }
    }
    Ok((0..selected.len()).filter(|&index| selected[index]).collect())
}

fn no_match(glob: &str, model: &Model) -> Error {
    let names = model.properties.iter().map(|property| &property.name);
    Error::new(match names.min_by_key(|name| strsim::levenshtein(glob, name)) {
        Some(nearest) => format!("no property matches `{glob}`; the nearest is `{nearest}`"),
        None => format!("no property matches `{glob}`: the design has none"),
    })
}
