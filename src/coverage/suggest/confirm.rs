//! Binds the text of suggestions into the design, proves them, and finds the holes that they do close.

use super::Task;
use super::clause::Candidate;
use super::text::Text;
use crate::base::meter::until_stopped;
use crate::base::tuning::coverage::suggest::LEAST_CONFIRMATION_WORK;
use crate::base::{Error, Result, output};
use crate::coverage::catches::{Catches, Fate};
use crate::coverage::context::{Context, Question};
use crate::coverage::turns::{Turns, fault_searches, seek_faults};
use crate::evidence::outcome::Status;
use crate::frontend::{self, Source, probed};
use crate::model::Model;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Confirmed {
    /// By position of a candidate that holds: whether it is proved, and not only bounded.
    pub holding: BTreeMap<usize, bool>,
    /// By site: the position of a candidate that catches it.
    pub closed: BTreeMap<usize, usize>,
}

fn index_by_name(model: &Model) -> BTreeMap<&str, usize> {
    model.properties.iter().map(|it| it.name.as_str()).zip(0..).collect()
}

/// If the text cannot be read, as when it binds into an interface, each half of the instances is tried alone.
pub fn confirm(
    task: &Task,
    text: &Text,
    candidates: &[&Candidate],
    sites: &[usize],
    warnings: &mut Vec<String>,
) -> Result<Confirmed> {
    let error = match confirm_all(task, text, candidates, sites) {
        Err(error) if !error.is_bug() => error,
        result => return result,
    };
    let (first, last) = (candidates[0].names, candidates[candidates.len() - 1].names);
    if first == last || task.context.stop.is_raised() {
        warnings.extend(
            (first == last).then(|| format!("some suggestions could not be bound into the design: {error}")),
        );
        return Ok(Confirmed::default());
    }
    let half = candidates.partition_point(|it| it.names <= first.midpoint(last));
    let mut both = confirm(task, text, &candidates[..half], sites, warnings)?;
    let later = confirm(task, text, &candidates[half..], sites, warnings)?;
    both.holding.extend(later.holding.into_iter().map(|(at, is_proved)| (half + at, is_proved)));
    both.closed.extend(later.closed.into_iter().map(|(site, at)| (site, half + at)));
    Ok(both)
}

fn confirm_all(task: &Task, text: &Text, candidates: &[&Candidate], sites: &[usize]) -> Result<Confirmed> {
    let (context, mut confirmed) = (task.context, Confirmed::default());
    let (written, names) = text.write(&candidates.iter().map(|&it| (it, String::new())).collect::<Vec<_>>());
    let folder = tempfile::tempdir().map_err(|cause| Error::new(format!("cannot make a folder: {cause}")))?;
    let (file, mut source) = (folder.path().join("suggested.sv"), Source::clone(task.source));
    output::write(&file, written.as_bytes())?;
    source.files.push(file);
    source.top.clone_from(&context.probed.model.top);

    let mut model = frontend::load(&source, context.stop)?.model;
    let indices = index_by_name(&model);
    let found = names.iter().enumerate().filter_map(|(at, name)| Some((at, *indices.get(name.as_str())?)));
    let (positions, properties): (Vec<usize>, Vec<usize>) = found.unzip();
    model.keep_properties(&properties);
    let budget = LEAST_CONFIRMATION_WORK.max(2 * context.proof_work);
    let (outcome, job) = context.ask(Question {
        model: &model,
        depth: context.bound(),
        budget,
        topic: Some("suggestions"),
    })?;
    let holding = outcome.properties.iter().filter(|(_, status)| job.holds(status));
    confirmed.holding =
        holding.map(|(at, status)| (positions[*at], matches!(status, Status::Proved { .. }))).collect();
    if confirmed.holding.is_empty() {
        return Ok(confirmed);
    }

    let probed = probed::load(&source, context.stop)?;
    if !probed.sites.iter().map(|it| &it.source).eq(context.probed.sites.iter().map(|it| &it.source)) {
        return Err(Error::bug("binding the suggestions has changed the design's assignments"));
    }
    let indices = index_by_name(&probed.model);
    let held = confirmed.holding.keys().filter_map(|&at| Some((*indices.get(names[at].as_str())?, at)));
    let held: BTreeMap<usize, usize> = held.collect();
    let job = crate::check::Job { cache: None, ..context.job.clone() };
    let context = Context { probed: &probed, job: &job, proof_work: outcome.work.min(budget / 2), ..context };
    let mut catches =
        Catches::new(context, held.keys().map(|&it| (it, None)).collect(), sites, task.depth, None);
    let (mut turns, mut idle) = (Turns::new(context), 0);
    let search = || {
        while let Some(search) = turns.next(fault_searches(context, &catches)).filter(|_| idle < budget) {
            let open = catches.open_sites().len();
            let turn = seek_faults(&mut catches, search, turns.allowance(search))?;
            turns.note(search, turn);
            context.meter().tick(0);
            idle = if catches.open_sites().len() < open {
                0
            } else {
                idle + turn.work.max(turns.allowance(search) / 2)
            };
        }
        Result::Ok(())
    };
    until_stopped(search).transpose()?;
    for &site in sites {
        if let Fate::Caught { assertion, .. } = catches.fates[site] {
            confirmed.closed.insert(site, held[&assertion]);
        }
    }
    Ok(confirmed)
}
