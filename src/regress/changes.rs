//! What has changed since the run before. Tasks and properties are matched by name.

use super::results::{Change, PropertyResult, Results, TaskResult};
use crate::evidence::report::Verdict;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Baseline {
    pub started: u64,
    tasks: FxHashMap<String, TaskResult>,
}

impl Baseline {
    pub fn new(results: Results) -> Self {
        let tasks = results.tasks.into_iter().map(|task| (task.name.clone(), task)).collect();
        Self { started: results.started, tasks }
    }

    pub fn seconds(&self, task: &str) -> Option<f64> {
        self.tasks.get(task)?.seconds
    }

    pub fn removed_tasks(&self, now: &[TaskResult]) -> Vec<String> {
        let now: FxHashSet<_> = now.iter().map(|task| &task.name).collect();
        let mut removed: Vec<_> = self.tasks.keys().filter(|name| !now.contains(name)).cloned().collect();
        removed.sort();
        removed
    }

    pub fn compare(&self, task: &mut TaskResult) {
        let Some(before) = self.tasks.get(&task.name) else {
            task.change = Some(Change::New);
            return;
        };
        (task.previous_status, task.previous_seconds) = (Some(before.status), before.seconds);
        if task.finished {
            task.change = change(before.as_expected, task.as_expected, before.status != task.status);
        }
        // A task that never read its design, or lost a part, says nothing about which properties it has.
        let lists_all = |task: &TaskResult| {
            task.cause.is_none() && (task.status == Verdict::Pass || !task.findings.properties.is_empty())
        };
        let (listed_all, lists_all) = (lists_all(before), lists_all(task));
        let mut earlier: FxHashMap<&str, Vec<&PropertyResult>> = FxHashMap::default();
        for property in before.findings.properties.iter().rev() {
            earlier.entry(&property.name).or_default().push(property);
        }
        for property in &mut task.findings.properties {
            let Some(before) = earlier.get_mut(property.name.as_str()).and_then(Vec::pop) else {
                property.change = listed_all.then_some(Change::New);
                continue;
            };
            property.previous_status = Some(before.status.clone());
            property.change = property_change(before, property);
        }
        if lists_all {
            task.removed_properties = earlier.into_values().flatten().map(|it| it.name.clone()).collect();
            task.removed_properties.sort();
        }
    }
}

/// One failure ends a task and leaves its other properties open, which is a change but breaks nothing.
fn property_change(before: &PropertyResult, now: &PropertyResult) -> Option<Change> {
    let is_bad = |property: &PropertyResult| property.is_refuted() || property.is_vacuous();
    let differs = before.status != now.status || before.is_vacuous() != now.is_vacuous();
    change(!is_bad(before), !is_bad(now), differs)
        .map(|change| if change == Change::Fixed && !now.holds() { Change::Changed } else { change })
}

fn change(was_good: bool, is_good: bool, differs: bool) -> Option<Change> {
    match (was_good, is_good) {
        (true, false) => Some(Change::Broke),
        (false, true) => Some(Change::Fixed),
        _ => differs.then_some(Change::Changed),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_property_breaks_by_failing_or_by_becoming_vacuous() {
        let property = |text: &str| PropertyResult {
            status: text.replace("vacuous", "proved"),
            vacuous: Some(text == "vacuous"),
            ..PropertyResult::default()
        };
        for (before, now, expected) in [
            ("proved", "proved", None),
            ("proved", "failed", Some(Change::Broke)),
            ("proved", "vacuous", Some(Change::Broke)),
            ("proved", "unknown", Some(Change::Changed)),
            ("failed", "unknown", Some(Change::Changed)),
            ("unreachable", "reached", Some(Change::Fixed)),
        ] {
            assert_eq!(property_change(&property(before), &property(now)), expected, "{before} {now}");
        }
    }
}
