//! From the records that jobs leave to the result of their task.

use super::covers;
use super::executor::Loss;
use super::job::Job;
use super::results::{Findings, JobResult, TaskResult};
use super::sources::Sources;
use super::tasks::Task;
use crate::evidence::report::{Interruption, Verdict};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::{fs, io};

/// The folder of lor's files in that of a job, and its report there.
pub const ENGINE: &str = "engine_0";
pub const REPORT: &str = "trace.report.json";

/// From the worst to the best. The worst of a task's parts is the task's.
const STATUSES: [Verdict; 5] =
    [Verdict::Error, Verdict::Fail, Verdict::Timeout, Verdict::Unknown, Verdict::Pass];

/// A file's size, its inode, and the nanosecond at which it or its status last changed.
type Stamp = (u64, u64, i128);

/// What `job.py` writes as sby ends.
#[derive(Deserialize)]
pub struct Record {
    recipe: String,
    status: Verdict,
    /// If not, the folder is that of an earlier run.
    has_folder: bool,
    /// The error, or the limit of a TIMEOUT.
    cause: Option<String>,
    /// In mode cover: the depth, and what sby says of a failure that is not a cover's.
    depth: Option<usize>,
    complaints: Vec<String>,
    killed: Option<String>,
    seconds: f64,
    host: String,
    /// A digest of the names of all the design's properties.
    properties: Option<u32>,
    /// Each file that the task read.
    inputs: Option<BTreeMap<String, Stamp>>,
}

/// How the last attempt at a job ended.
pub struct Outcome {
    status: Verdict,
    is_lost: bool,
    cause: Option<String>,
    complaints: Vec<String>,
    properties: Option<u32>,
    pub job: JobResult,
    pub findings: Findings,
}

#[derive(Default, Deserialize)]
struct Report {
    interrupted: Option<Interruption>,
    #[serde(flatten)]
    findings: Findings,
}

fn read_json<T: DeserializeOwned>(path: &Path) -> io::Result<T> {
    Ok(serde_json::from_slice(&fs::read(path)?)?)
}

pub fn stamp(path: &Path) -> Option<Stamp> {
    let file = fs::metadata(path).ok()?;
    let (seconds, nanoseconds) = (file.mtime(), file.mtime_nsec()).max((file.ctime(), file.ctime_nsec()));
    Some((file.len(), file.ino(), i128::from(seconds) * 1_000_000_000 + i128::from(nanoseconds)))
}

impl Record {
    pub fn of(job: &Job) -> Result<Self, Loss> {
        let record = read_json::<Self>(&job.record());
        match record.map_err(|cause| Loss::new(format!("its record cannot be read: {cause}")))? {
            record if record.recipe == job.recipe => Ok(record),
            _ => Err(Loss::new("its record is that of another run")),
        }
    }

    /// Whether no file that the task read has changed since.
    pub fn is_current(&self) -> bool {
        let is_same = |(path, then): (&String, &Stamp)| stamp(Path::new(path)) == Some(*then);
        self.inputs.as_ref().is_some_and(|inputs| inputs.iter().all(is_same))
    }

    pub fn outcome(self, job: &Job) -> Result<Outcome, Loss> {
        if let Some(cause) = self.killed {
            return Err(Loss::new(cause));
        }
        let has_verdict = matches!(self.status, Verdict::Pass | Verdict::Fail);
        let Report { interrupted, mut findings } = match read_json(&job.folder().join(ENGINE).join(REPORT)) {
            Ok(report) if self.has_folder => report,
            Err(cause) if has_verdict && job.task.mode.as_deref() != Some("prep") => {
                return Err(Loss::new(format!("lor's report cannot be read: {cause}")));
            }
            _ => Report::default(),
        };
        let cause = match interrupted {
            Some(Interruption::Signal) if !has_verdict => {
                return Err(Loss::new("lor was stopped by a signal"));
            }
            Some(Interruption::Memory) if !has_verdict => Some("lor reached its --memory".into()),
            _ => self.cause,
        };
        if let Some(depth) = self.depth.filter(|_| self.status == Verdict::Fail) {
            let beyond = read_json::<Findings>(&job.folder().join(ENGINE).join("beyond.report.json"));
            covers::mark_missed(&mut findings.properties, depth, &beyond.unwrap_or_default().properties);
        }
        let mut sources = Sources::new(job.folder().join("src"));
        for property in findings.properties.iter_mut().filter(|it| super::pairing::is_unlabelled(it)) {
            (property.text, property.context) =
                property.source.as_ref().and_then(|it| sources.statement(it)).unzip();
        }
        let folder = job.relative_folder();
        for vcd in findings.properties.iter_mut().filter_map(|property| property.vcd.as_mut()) {
            *vcd = Path::new(&folder).join(ENGINE).join(&vcd).display().to_string();
        }
        let job =
            JobResult { folder, host: Some(self.host), seconds: Some(self.seconds), ..JobResult::default() };
        let Self { status, complaints, properties, .. } = self;
        Ok(Outcome { status, is_lost: false, cause, complaints, properties, job, findings })
    }
}

impl Outcome {
    pub fn lost(job: &Job, Loss { status, cause }: Loss) -> Self {
        let job = JobResult { folder: job.relative_folder(), ..JobResult::default() };
        Self {
            status,
            is_lost: true,
            cause: Some(cause),
            complaints: Vec::new(),
            properties: None,
            job,
            findings: Findings::default(),
        }
    }
}

/// The result of a task before any of its jobs has ended.
pub fn at_first(task: &Task) -> TaskResult {
    let mut result = TaskResult::unfinished(&task.name);
    (result.file, result.task, result.mode) = (task.file.clone(), task.task.clone(), task.mode.clone());
    result.sources = task.files.values().cloned().collect();
    match &task.error {
        Some(error) => {
            (result.status, result.finished) = (Verdict::Error, true);
            result.cause = Some(error.clone());
        }
        None => result.expect.clone_from(&task.expect),
    }
    result
}

/// Enters the outcomes of all of a task's jobs.
pub fn conclude(result: &mut TaskResult, outcomes: Vec<Outcome>) {
    let worst = STATUSES.iter().find_map(|&status| outcomes.iter().find(|outcome| outcome.status == status));
    let Some(worst) = worst else { return };
    (result.status, result.cause, result.finished) = (worst.status, worst.cause.clone(), true);
    let lost = outcomes.iter().find(|outcome| outcome.is_lost);
    result.cause = result.cause.take().or(lost.and_then(|lost| lost.cause.clone()));
    result.as_expected = result.expect.contains(&result.status.to_string());
    // A lost part could have changed any status but FAIL.
    result.as_expected &= lost.is_none() || result.status == Verdict::Fail;
    if outcomes.iter().filter_map(|outcome| outcome.properties).collect::<FxHashSet<_>>().len() > 1 {
        (result.status, result.as_expected) = (Verdict::Error, false);
        result.cause = Some("its parts found different properties: the design changed while they ran".into());
    }
    let seconds = outcomes.iter().filter_map(|outcome| outcome.job.seconds).reduce(|a, b| a + b);
    result.seconds = seconds.map(|seconds| (seconds * 1e3).round() / 1e3);
    let all = &mut result.findings;
    let mut all_complaints = Vec::new();
    for Outcome { job, findings, complaints, .. } in outcomes {
        all_complaints.extend(complaints);
        result.jobs.push(job);
        all.properties.extend(findings.properties);
        all.contracts.extend(findings.contracts);
        all.relations.extend(findings.relations);
        if all.premises.is_empty() {
            all.premises = findings.premises;
        }
        all.warnings.extend(findings.warnings);
        all.advice = all.advice.take().or(findings.advice);
        all.holding_back = all.holding_back.take().or(findings.holding_back);
    }
    all.properties.sort_by_key(|property| property.index);
    merge_equal(&mut all.contracts);
    merge_equal(&mut all.relations);
    let mut seen = FxHashSet::default();
    all.warnings.retain(|warning| seen.insert(warning.clone()));
    result.reason = covers::reason(&all.properties, all_complaints);
}

/// Of the relations or contracts that differ only in their `properties`, one is left with all of those.
fn merge_equal(items: &mut Vec<Value>) {
    let mut places = FxHashMap::default();
    let mut merged: Vec<(Value, Vec<Value>)> = Vec::new();
    for mut item in items.drain(..).filter(Value::is_object) {
        let properties = item["properties"].take();
        let place = *places.entry(item.to_string()).or_insert(merged.len());
        merged.extend((place == merged.len()).then(|| (item, Vec::new())));
        merged[place].1.extend(properties.as_array().into_iter().flatten().cloned());
    }
    for (mut item, properties) in merged {
        item["properties"] = properties.into();
        items.push(item);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Verdict::*;

    fn concluded(expect: Verdict, parts: &[(Verdict, Option<u32>)]) -> (Verdict, bool) {
        let mut result = TaskResult { expect: vec![expect.to_string()], ..TaskResult::unfinished("t") };
        let outcome = |&(status, properties): &(Verdict, Option<u32>)| {
            let (job, findings) = Default::default();
            Outcome {
                status,
                is_lost: properties.is_none(),
                cause: None,
                complaints: Vec::new(),
                properties,
                job,
                findings,
            }
        };
        conclude(&mut result, parts.iter().map(outcome).collect());
        (result.status, result.as_expected)
    }

    #[test]
    fn a_task_passes_only_if_all_its_parts_pass_on_one_design() {
        assert_eq!(concluded(Pass, &[(Pass, Some(1)), (Pass, Some(1))]), (Pass, true));
        assert_eq!(concluded(Pass, &[(Pass, Some(1)), (Unknown, Some(1))]), (Unknown, false));
        assert_eq!(concluded(Fail, &[(Timeout, Some(1)), (Fail, Some(1))]), (Fail, true));
        assert_eq!(concluded(Pass, &[(Pass, Some(1)), (Pass, Some(2))]), (Error, false));
    }

    #[test]
    fn a_lost_job_is_never_what_its_task_expects() {
        assert_eq!(concluded(Error, &[(Error, None)]), (Error, false));
        assert_eq!(concluded(Timeout, &[(Timeout, None)]), (Timeout, false));
        assert_eq!(concluded(Pass, &[(Pass, Some(1)), (Error, None)]), (Error, false));
    }
}
