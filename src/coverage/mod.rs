//! Coverage: which assignments could be wrong with every assertion still holding, and what would catch them.
//!
//! An assignment is relaxed so that it gives any value. It is checked if an assertion then fails.
//!
//! | Part | Files |
//! |---|---|
//! | The model of one question | `variant`, `context`, `readers` |
//! | What runs, and what changes | `events`, `reach` |
//! | What the assertions catch | `catches/` |
//! | From those to statuses | `study`, `turns`, `items`, `waivers` |
//! | The missing assertions | `suggest/` |
//! | For other tools, and for many tasks | `lcov`, `merge` |

mod catches;
mod context;
mod events;
mod items;
mod lcov;
mod merge;
mod reach;
mod readers;
mod study;
mod suggest;
mod turns;
mod variant;
mod waivers;

pub use lcov::lcov;
pub use merge::merge;

use crate::analysis;
use crate::base::meter::{Stop, until_stopped, with_deadline};
use crate::base::tuning::coverage::*;
use crate::base::{Error, Result};
use crate::check::Job;
use crate::evidence::coverage::{Basis, Coverage, Status as Covered, Subject};
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::evidence::report::{Interruption, Mode, Report, Verdict};
use crate::frontend::{Source, probed};
use crate::model::Model;
use catches::Catches;
use context::Context;
use events::Events;
use reach::Reach;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Instant;
use study::Study;
use turns::Turns;
use waivers::Waivers;
use wildmatch::WildMatch;

/// The cycles in which an open assertion must still hold, unless a depth is given. It is that of a bounded check.
const OPEN_DEPTH: usize = 20;

/// What is asked, beyond a check.
#[derive(Clone, Default)]
pub struct Request {
    /// Globs over the instances and the source ranges of the items. With none, all are wanted.
    pub only: Vec<String>,
    /// A folder for a waveform of each checked assignment.
    pub traces: Option<PathBuf>,
    pub suggests: bool,
    /// When the caller will raise the stop. The stages share the time until then.
    pub deadline: Option<Instant>,
}

/// What is known at some point of a run.
#[derive(Clone, Default)]
pub struct Measured {
    pub coverage: Coverage,
    /// SystemVerilog with the suggestions, which binds itself into the design.
    pub suggested: String,
    pub warnings: Vec<String>,
    /// Whether a stage has reached the end of its share of the time.
    pub is_cut_short: bool,
}

impl Measured {
    pub fn enter(self, report: &mut Report) {
        if self.is_cut_short && report.interrupted.is_none() {
            report.interrupted = Some(Interruption::Timeout);
            report.verdict =
                if report.verdict == Verdict::Unknown { Verdict::Timeout } else { report.verdict };
        }
        report.warnings.extend(self.warnings);
        report.coverage = Some(self.coverage);
    }
}

/// Checks the assertions of `model`, which is read from `source`, and then measures their coverage. `publish` gets
/// all that is known, again and again. Soon after `stop` is raised, it returns.
pub fn run(
    source: &Source,
    model: &Model,
    job: &Job,
    request: &Request,
    stop: &Stop,
    observe: &mut dyn FnMut(Progress),
    publish: &mut dyn FnMut(Measured),
) -> Result<Outcome> {
    if model.reader.as_deref() != Some("lor") || source.cover {
        return Err(Error::new(match source.cover {
            true => "coverage is of assertions, so it has no --mode cover",
            false => "coverage needs the Verilog sources: a model or a netlist has no assignments",
        }));
    }
    let (start, waivers) = (Instant::now(), Waivers::read(job.config.as_deref())?);
    let until = |share: f64| Some(start + request.deadline?.saturating_duration_since(start).mul_f64(share));
    let probed = probed::load(source, stop)?;
    let events = Events::of(&probed);
    let sites: Vec<Subject> =
        (0..probed.sites.len()).map(|site| items::site_subject(&probed, site)).collect();
    let registers: Vec<Subject> =
        events.registers.iter().map(|it| items::register_subject(&probed, it)).collect();
    let [sites, registers] = select(&request.only, [&sites, &registers])?;
    if let Some(folder) = &request.traces {
        std::fs::create_dir_all(folder)
            .map_err(|it| Error::new(format!("cannot write: {it}")).in_file(folder.display()))?;
    }

    // The relaxed designs start from the lemmas of this proof, which reach them through a cache.
    let scratch = job.cache.is_none().then(tempfile::tempdir).and_then(|folder| folder.ok());
    let mut job =
        Job { cache: job.cache.clone().or(scratch.as_ref().map(|it| it.path().into())), ..job.clone() };
    job.settings.keep_going = true;
    let mode = if job.settings.bounded { Mode::Bmc } else { Mode::Prove };
    let (outcome, mut is_cut_short) =
        within(stop, until(ASSERTIONS_SHARE), |stop| analysis::run(model, &job, mode, stop, observe));
    let outcome = outcome.transpose()?.unwrap_or_else(|| job.nothing_known());

    let (held, proof_work) =
        (held(model, &probed.model, &job, &outcome)?, proof_work(&outcome, is_cut_short));
    // What only coverage looks at may need a step at each level of a clock. The last cycle keeps its one step.
    if probed.model.timing.has_half_steps && !model.timing.has_half_steps {
        job.settings.depth = job.settings.depth.map(|depth| depth.saturating_mul(2).saturating_sub(1));
    }
    let depth = job.settings.depth.unwrap_or(OPEN_DEPTH * probed.model.timing.steps_per_cycle());
    let mut known = (Measured::default(), Vec::new());
    let (decided, is_late) = within(stop, until(STATUSES_SHARE).filter(|_| request.suggests), |stop| {
        let context = Context { probed: &probed, job: &job, proof_work, stop };
        let relaxed: Vec<usize> =
            sites.iter().copied().filter(|&site| probed.sites[site].selector.is_some()).collect();
        let mut study = Study {
            context,
            events: &events,
            sites,
            registers,
            catches: Catches::new(context, held, &relaxed, depth, request.traces.as_deref()),
            reach: Reach::new(context, &events, true),
            unassumed: (!probed.model.constraints.is_empty()).then(|| Reach::new(context, &events, false)),
            turns: Turns::new(context),
        };
        loop {
            known = snapshot(&study, &waivers, request, is_cut_short);
            let items = &known.0.coverage.items;
            let decided = items.iter().filter(|item| item.status != Covered::Unknown).count();
            observe(Progress::Stage(format!("coverage: {decided} of {} items decided", items.len())));
            publish(known.0.clone());
            match (!stop.is_raised()).then(|| until_stopped(|| study.advance())) {
                None | Some(Some(Ok(None))) => return Ok(()),
                Some(Some(Ok(Some(news)))) => observe(Progress::Detail(format!("coverage: {news}"))),
                Some(Some(Err(error))) => return Err(error),
                Some(None) => {}
            }
        }
    });
    decided.transpose()?;
    is_cut_short |= is_late;
    let (mut measured, places) = known;
    measured.is_cut_short = is_cut_short;
    if request.suggests {
        let context = Context { probed: &probed, job: &job, proof_work, stop };
        let task = suggest::Task { context, source, places: &places, depth, deadline: request.deadline };
        until_stopped(|| suggest::run(task, &mut measured, observe, publish)).transpose()?;
    }
    publish(measured);
    Ok(outcome)
}

/// The result of `work`, unless it was stopped before it had one, and whether `deadline` has stopped it.
fn within<T>(stop: &Stop, deadline: Option<Instant>, work: impl FnOnce(&Stop) -> T) -> (Option<T>, bool) {
    let (own, time) = (stop.child(), deadline.map(|it| it.saturating_duration_since(Instant::now())));
    let result = with_deadline(time, &own, || until_stopped(|| work(&own)));
    (result, own.is_raised() && !stop.is_raised())
}

/// The positions of the subjects that one of `globs` matches, or of all if there is no glob.
fn select<const N: usize>(globs: &[String], lists: [&[Subject]; N]) -> Result<[Vec<usize>; N]> {
    let patterns: Vec<WildMatch> = globs.iter().map(|glob| WildMatch::new(glob)).collect();
    let matches =
        |pattern: &WildMatch, it: &Subject| pattern.matches(&it.instance) || waivers::is_at(pattern, it);
    let is_idle = |pattern: &WildMatch| !lists.iter().flat_map(|list| *list).any(|it| matches(pattern, it));
    if let Some((glob, _)) = globs.iter().zip(&patterns).find(|it| is_idle(it.1)) {
        return Err(Error::new(format!(
            "--only: `{glob}` matches no instance, file or `file:line` with an item"
        )));
    }
    let is_wanted = |it: &Subject| patterns.is_empty() || patterns.iter().any(|pattern| matches(pattern, it));
    Ok(lists.map(|list| (0..list.len()).filter(|&at| is_wanted(&list[at])).collect()))
}

/// The assertions of `outcome` that have not failed, by their index in the `probed` model, each with its doubt.
fn held(
    model: &Model,
    probed: &Model,
    job: &Job,
    outcome: &Outcome,
) -> Result<BTreeMap<usize, Option<Basis>>> {
    let indices: BTreeMap<&str, usize> =
        probed.properties.iter().map(|it| it.name.as_str()).zip(0..).collect();
    let mut held = BTreeMap::new();
    for (property, status) in &outcome.properties {
        let doubt = match status {
            Status::Failed { .. } => continue,
            Status::Proved { .. } => None,
            Status::Open { .. } => Some(if job.holds(status) { Basis::Bounded } else { Basis::Open }),
        };
        let name = &model.properties[*property].name;
        let index = indices
            .get(name.as_str())
            .ok_or_else(|| Error::bug(format!("the probed model lacks `{name}`")))?;
        held.insert(*index, doubt);
    }
    Ok(held)
}

/// The work of the proofs, without that on assertions that stayed open. A unit is about a nanosecond.
fn proof_work(outcome: &Outcome, is_cut_short: bool) -> u64 {
    let seconds = outcome.seconds.values().copied().fold(0.0, f64::max);
    if is_cut_short { outcome.work.min((seconds * 1e9) as u64) } else { outcome.work }
}

/// What is known, and for each item the site that it is.
fn snapshot(
    study: &Study,
    waivers: &Waivers,
    request: &Request,
    is_cut_short: bool,
) -> (Measured, Vec<Option<usize>>) {
    let (mut coverage, places) = study.coverage();
    let mut warnings = waivers.apply(&mut coverage, request.only.is_empty());
    let name = |&assertion: &usize| &study.context.probed.model.properties[assertion].name;
    let refuted = study.catches.refuted.iter().map(name);
    warnings.extend(
        refuted.map(|name| {
            format!("`{name}` was undecided, but a later run has broken it, so it checks nothing")
        }),
    );
    (Measured { coverage, suggested: String::new(), warnings, is_cut_short }, places)
}
