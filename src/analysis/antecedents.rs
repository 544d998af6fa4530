//! Finds the implications that hold only because their antecedents never match.

use super::{side_job, without_properties};
use crate::base::Result;
use crate::base::meter::Stop;
use crate::base::tuning::analysis::{LEAST_VACUITY_WORK, VACUITY_SHARE};
use crate::check::{self, Job};
use crate::engine::Engine;
use crate::evidence::outcome::{Outcome, Status};
use crate::evidence::signals::Signals;
use crate::model::{Model, Property};

pub fn find(model: &Model, job: &Job, stop: &Stop, outcome: &mut Outcome) -> Result<()> {
    if stop.is_raised() || model.properties.iter().all(|it| it.details.antecedent.is_none()) {
        return Ok(());
    }
    let signals = Signals::of(model);
    let antecedent = |index: usize| {
        let property = &model.properties[index];
        let node = signals.node(property.details.antecedent.as_ref()?)?;
        Some((index, Property { node, details: Default::default(), ..property.clone() }))
    };
    let holding = outcome.properties.iter().filter(|(_, status)| job.holds(status));
    let (indices, properties): (Vec<_>, Vec<_>) = holding.filter_map(|it| antecedent(it.0)).unzip();
    if indices.is_empty() {
        return Ok(());
    }
    let mut side = side_job(job, indices.len());
    side.settings.engine = Engine::Auto;
    side.budget = Some(LEAST_VACUITY_WORK.max(outcome.work / VACUITY_SHARE));
    let found = check::run(&Model { properties, ..without_properties(model) }, &side, stop, &mut |_| {})?;
    for (position, status) in &found.properties {
        let never_matches = side.holds(status);
        if never_matches || matches!(status, Status::Failed { .. }) {
            outcome.vacuous.insert(indices[*position], never_matches);
        }
    }
    Ok(())
}
