//! Coverage in one call, from the sources to the report.

use super::{Loader, Options};
use crate::base::Result;
use crate::base::meter::{Stop, until_stopped, with_deadline};
use crate::coverage::{self, Request};
use crate::evidence::report::{Interruption, Report};
use crate::frontend::{self, Source};
use std::time::Instant;

impl Loader {
    /// Checks the assertions, and then what they cover. [`Report::to_json`] has the items.
    ///
    /// # Errors
    /// As [`Loader::load`] and [`super::Design::check`], and if the files are not Verilog.
    pub fn coverage(&self, options: &Options) -> Result<Report> {
        super::refuse_late_setup(options, self.0.config.as_ref())?;
        measure_coverage(&self.source()?, options, &Stop::default())
    }
}

/// The report of `lor coverage`. At the time limit, or once `stop` is raised, it has what is known by then.
pub(crate) fn measure_coverage(source: &Source, options: &Options, stop: &Stop) -> Result<Report> {
    let (start, own, mut latest) = (Instant::now(), stop.child(), None);
    let loaded = frontend::load(source, stop)?;
    let mut job = options.job(&loaded.model)?;
    job.config = job.config.or_else(|| source.config.clone());
    let request =
        Request { deadline: options.timeout.and_then(|it| start.checked_add(it)), ..Request::default() };
    let run = || {
        coverage::run(source, &loaded.model, &job, &request, &own, &mut |_| {}, &mut |it| latest = Some(it))
    };
    let left = options.timeout.map(|timeout| timeout.saturating_sub(start.elapsed()));
    let outcome =
        with_deadline(left, &own, || until_stopped(run)).transpose()?.unwrap_or_else(|| job.nothing_known());
    let is_late = own.is_raised() && !stop.is_raised();
    let mut report =
        Report::undecided(options.mode, options.steps(), is_late.then_some(Interruption::Timeout));
    (report.warnings, report.may_be_empty) = (loaded.warnings, true);
    report.record(&loaded.model, &outcome);
    latest.into_iter().for_each(|measured| measured.enter(&mut report));
    report.seconds = start.elapsed().as_secs_f64();
    Ok(report)
}
