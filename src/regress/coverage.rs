//! The coverage that a job has measured, with its sources under the paths that they have outside the job.

use super::job::Job;
use crate::evidence::coverage::{Coverage, Subject};
use serde::Deserialize;
use std::path::Path;

/// What `coverage.py` or a script leaves in a job's folder: the report of `lor coverage`, or only why there is none.
pub const REPORT: &str = "coverage.json";

#[derive(Deserialize)]
struct Report {
    error: Option<String>,
    #[serde(flatten)]
    coverage: Option<Coverage>,
}

/// Nothing, if the job was to measure none. The error is a warning for its task.
pub fn of_job(job: &Job) -> Result<Option<Coverage>, String> {
    if !job.measures_coverage() {
        return Ok(None);
    }
    let refuse = |cause: String| format!("its coverage is left out: {cause}");
    let bytes = std::fs::read(job.folder().join(REPORT))
        .map_err(|_| refuse("the task did not get that far".into()))?;
    let report: Report = serde_json::from_slice(&bytes).map_err(|cause| refuse(cause.to_string()))?;
    let mut coverage = match report {
        Report { error: Some(error), .. } => return Err(refuse(error)),
        Report { coverage, .. } => {
            coverage.ok_or_else(|| refuse("it was stopped before any was known".into()))?
        }
    };
    let relocate = |subject: &mut Subject| {
        let Some((file, range)) = subject.source.rsplit_once(':') else { return };
        let copied = Path::new(file).ancestors().find_map(|copy| {
            let original = job.task.files.get(copy.to_str()?)?;
            Some(
                Path::new(original).components().chain(Path::new(file).strip_prefix(copy).ok()?.components()),
            )
        });
        if let Some(path) = copied.map(std::path::PathBuf::from_iter) {
            subject.source = format!("{}:{range}", path.canonicalize().unwrap_or(path).display());
        }
    };
    coverage.items.iter_mut().map(|item| &mut item.subject).chain(&mut coverage.reached).for_each(relocate);
    Ok(Some(coverage))
}
