//! What has changed since the run before. Tasks are matched by name.

use super::pairing::pair;
use super::results::{Change, PropertyResult, Results, TaskResult};
use crate::evidence::report::Verdict;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Baseline {
    pub started: u64,
    tasks: FxHashMap<String, TaskResult>,
}

impl Baseline {
    pub fn new(mut results: Results) -> Self {
        // The results of lor 0.1 do not say which covers were missed.
        let is_failed_cover =
            |it: &&mut TaskResult| it.mode.as_deref() == Some("cover") && it.status == Verdict::Fail;
        for task in results.tasks.iter_mut().filter(is_failed_cover).filter(|task| task.reason.is_none()) {
            task.findings.properties.iter_mut().for_each(|cover| cover.missed = !cover.holds());
        }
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
        if !task.finished {
            return;
        }
        // A task that never read its design, or lost a part, says nothing about which properties it has.
        let lists_all = |task: &TaskResult| {
            let is_whole = task.cause.is_none() || (task.status == Verdict::Timeout && task.jobs.len() == 1);
            is_whole && (task.status == Verdict::Pass || !task.findings.properties.is_empty())
        };
        let (listed_all, lists_all) = (lists_all(before), lists_all(task));
        let mut earlier: Vec<_> = before.findings.properties.iter().map(Some).collect();
        let partners = pair(&before.findings.properties, &task.findings.properties);
        for (property, partner) in task.findings.properties.iter_mut().zip(partners) {
            let Some(before) = partner.and_then(|position| earlier[position].take()) else {
                property.change = listed_all.then_some(Change::New);
                continue;
            };
            property.previous_status = Some(before.status.clone());
            property.previous_name = Some(before.name.clone()).filter(|name| *name != property.name);
            property.change = property_change(before, property);
        }
        let removed: Vec<_> = earlier.into_iter().flatten().filter(|_| lists_all).collect();
        task.removed_properties = removed.iter().map(|it| it.name.clone()).collect();
        task.removed_properties.sort();
        task.change = task_change(before, task, removed.iter().any(|it| it.is_refuted()));
    }
}

/// It goes by what the design does, so an edit of `expect` alone neither breaks nor fixes a task.
fn task_change(before: &TaskResult, now: &TaskResult, has_lost_a_failure: bool) -> Option<Change> {
    let has = |is: fn(&PropertyResult) -> bool| now.findings.properties.iter().any(is);
    match (before.status, now.status) {
        _ if has(PropertyResult::is_newly_bad) => Some(Change::Broke),
        (was, is) if was == is && before.expect != now.expect => None,
        (Verdict::Pass, Verdict::Fail) => Some(Change::Broke),
        (Verdict::Fail, Verdict::Pass)
            if has_lost_a_failure && !has(|it| it.change == Some(Change::Fixed)) =>
        {
            Some(Change::Changed)
        }
        (was, Verdict::Pass) if was != Verdict::Pass => Some(Change::Fixed),
        (was, is) => change(
            before.as_expected || before.is_outdated(),
            now.as_expected || now.is_outdated(),
            was != is,
        ),
    }
}

/// One failure ends a task and leaves its other properties open, which is a change but breaks nothing.
fn property_change(before: &PropertyResult, now: &PropertyResult) -> Option<Change> {
    let faults = |property: &PropertyResult| (property.is_refuted(), property.is_vacuous());
    match (faults(before), faults(now)) {
        ((false, _), (true, _)) | ((_, false), (_, true)) => Some(Change::Broke),
        (was, (false, false)) if was != (false, false) && now.holds() => Some(Change::Fixed),
        (was, is) => (was != is || before.status != now.status).then_some(Change::Changed),
    }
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
    fn a_task_changes_with_its_design_and_not_with_what_it_expects() {
        use Verdict::*;
        let task = |(status, expect): (Verdict, Verdict)| TaskResult {
            status,
            expect: vec![expect.to_string()],
            as_expected: status == expect,
            cause: None,
            ..TaskResult::unfinished("t")
        };
        for (before, now, expected) in [
            ((Fail, Fail), (Pass, Fail), Some(Change::Fixed)),
            ((Pass, Fail), (Pass, Fail), None),
            ((Pass, Fail), (Pass, Pass), None),
            ((Pass, Fail), (Fail, Fail), Some(Change::Broke)),
            ((Fail, Pass), (Fail, Fail), None),
            ((Fail, Fail), (Error, Fail), Some(Change::Broke)),
            ((Timeout, Pass), (Pass, Pass), Some(Change::Fixed)),
            ((Timeout, Pass), (Error, Pass), Some(Change::Changed)),
        ] {
            assert_eq!(task_change(&task(before), &task(now), false), expected, "{before:?} {now:?}");
        }
        assert_eq!(task_change(&task((Fail, Fail)), &task((Pass, Fail)), true), Some(Change::Changed));
    }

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
            ("failed", "vacuous", Some(Change::Broke)),
            ("vacuous", "failed", Some(Change::Broke)),
            ("proved", "unknown", Some(Change::Changed)),
            ("failed", "unknown", Some(Change::Changed)),
            ("unreachable", "reached", Some(Change::Fixed)),
        ] {
            assert_eq!(property_change(&property(before), &property(now)), expected, "{before} {now}");
        }
    }
}
