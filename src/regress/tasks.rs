//! The tasks of the sby files, as sby itself reads them, and one for each Tcl script.

use super::executor::{Launcher, Observer, describe, last_words, wait};
use super::files::TaskFile;
use super::script::{self, is_script};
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
    #[serde(skip)]
    pub is_script: bool,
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
    files: &[TaskFile],
    launcher: &Launcher,
    workspace: &Workspace,
    observer: &mut dyn Observer,
) -> Result<Vec<Task>> {
    let of_sby: Vec<&TaskFile> = files.iter().filter(|file| !is_script(&file.path)).collect();
    let mut answers =
        if of_sby.is_empty() { Vec::new() } else { ask_sby(&of_sby, launcher, workspace, observer)? }
            .into_iter();
    let mut names = FxHashSet::default();
    let mut tasks = Vec::new();
    for file in files {
        let listed =
            if is_script(&file.path) { vec![script::task(file)] } else { answers.next().unwrap_or_default() };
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

/// The tasks of each of `files`.
fn ask_sby(
    files: &[&TaskFile],
    launcher: &Launcher,
    workspace: &Workspace,
    observer: &mut dyn Observer,
) -> Result<Vec<Vec<Task>>> {
    let folder = workspace.emptied("listing")?;
    let [request, answer, log] = ["request.json", "answer.json", "log.txt"].map(|name| folder.join(name));
    let content = |TaskFile { path, .. }: &TaskFile| match text::read(path) {
        Ok(text) => json!({ "path": path, "text": text }),
        Err(error) => json!({ "error": error.to_string() }),
    };
    let contents: Vec<_> = files.iter().copied().map(content).collect();
    write_json(&request, &json!({ "sby_files": contents, "answer": answer }))?;
    let status = wait(&mut launcher.spawn(&request, &log, false)?, || observer.is_interrupted())?;
    let status = status.ok_or_else(|| Error::new("stopped while sby was reading the files"))?;
    let listed =
        fs::read(&answer).ok().and_then(|bytes| serde_json::from_slice::<Vec<Vec<Task>>>(&bytes).ok());
    listed.filter(|listed| listed.len() == files.len()).ok_or_else(|| {
        let cause = format!("it {} and listed no tasks{}", describe(status), last_words(&log));
        Error::new(cause).in_file(launcher.program.display())
    })
}
