//! Finds the assertions that hold only because their antecedents never match, or their conditions never hold.

use super::{side_budget, side_job, without_properties};
use crate::base::Result;
use crate::base::meter::Stop;
use crate::check::{self, Job};
use crate::engine::Engine;
use crate::evidence::outcome::{Outcome, Status};
use crate::evidence::signals::Signals;
use crate::model::{Model, NodeId, Property};
use std::collections::BTreeMap;

pub fn find(model: &Model, job: &Job, stop: &Stop, outcome: &mut Outcome) -> Result<()> {
    if stop.is_raised() || model.properties.iter().all(|it| it.details.antecedent.is_none()) {
        return Ok(());
    }
    let signals = Signals::of(model);
    let mut users: BTreeMap<NodeId, Vec<usize>> = BTreeMap::new();
    for &(index, _) in outcome.properties.iter().filter(|(_, status)| job.holds(status)) {
        let antecedent =
            model.properties[index].details.antecedent.as_ref().and_then(|name| signals.node(name));
        antecedent.into_iter().for_each(|node| users.entry(node).or_default().push(index));
    }
    let question = |(node, users): (NodeId, Vec<usize>)| {
        (Property { node, details: Default::default(), ..model.properties[users[0]].clone() }, users)
    };
    let (properties, users): (Vec<_>, Vec<_>) = users.into_iter().map(question).unzip();
    if users.is_empty() {
        return Ok(());
    }
    let mut side = side_job(job, users.len());
    side.settings.engine = Engine::Auto;
    side.budget = Some(side_budget(outcome));
    let found = check::run(&Model { properties, ..without_properties(model) }, &side, stop, &mut |_| {})?;
    for (position, status) in &found.properties {
        let never_matches = side.holds(status);
        if never_matches || matches!(status, Status::Failed { .. }) {
            outcome.vacuous.extend(users[*position].iter().map(|&index| (index, never_matches)));
        }
    }
    Ok(())
}
