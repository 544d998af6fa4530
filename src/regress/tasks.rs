//! The tasks of the sby files, as sby itself reads them.

use super::executor::{Launcher, Observer, describe, last_words, wait};
use super::files::SbyFile;
use super::workspace::{Workspace, write_json};
use crate::base::{Error, Result, text};
use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde_json::json;
use std::collections::BTreeMap;
use std::fs;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Task {
    /// Such as `checks/fifo:prove`. No other task has it.
    #[serde(skip)]
    pub name: String,
    #[serde(skip)]
    pub file: String,
    /// Its name under `[tasks]`.
    pub task: Option<String>,
    pub mode: Option<String>,
    pub expect: Vec<String>,
    /// The file's text for this task alone.
    pub config: String,
    /// `[files]`, with absolute paths.
    pub files: BTreeMap<String, String>,
    /// Why it cannot be read, behind the name of its file.
    pub error: Option<String>,
}

/// A file that sby cannot read is one task with an error.
pub fn list(
    files: &[SbyFile],
    launcher: &Launcher,
    workspace: &Workspace,
    observer: &mut dyn Observer,
) -> Result<Vec<Task>> {
    let folder = workspace.emptied("listing")?;
    let [request, answer, log] = ["request.json", "answer.json", "log.txt"].map(|name| folder.join(name));
    let content = |SbyFile { path, .. }: &SbyFile| match text::read(path) {
        Ok(text) => json!({ "path": path, "text": text }),
        Err(error) => json!({ "error": error.to_string() }),
    };
    let contents: Vec<_> = files.iter().map(content).collect();
    write_json(&request, &json!({ "sby_files": contents, "answer": answer }))?;
    let status = wait(&mut launcher.spawn(&request, &log)?, || observer.is_interrupted())?;
    let status = status.ok_or_else(|| Error::new("stopped while sby was reading the files"))?;
    let listed =
        fs::read(&answer).ok().and_then(|bytes| serde_json::from_slice::<Vec<Vec<Task>>>(&bytes).ok());
    let listed = listed.filter(|listed| listed.len() == files.len()).ok_or_else(|| {
        let cause = format!("it {} and listed no tasks{}", describe(status), last_words(&log));
        Error::new(cause).in_file(launcher.program.display())
    })?;
    let mut names = FxHashSet::default();
    let mut tasks = Vec::new();
    for (file, listed) in files.iter().zip(listed) {
        for task in listed {
            let mut name =
                task.task.as_ref().map_or(file.name.clone(), |task| format!("{}:{task}", file.name));
            while !names.insert(name.clone()) {
                name.push('\'');
            }
            tasks.push(Task { name, file: file.path.display().to_string(), ..task });
        }
    }
    Ok(tasks)
}
