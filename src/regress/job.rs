//! One run of sby or of a script: a task, or a part of one.

use super::part::Part;
use super::script;
use super::settings::Settings;
use super::tasks::Task;
use super::workspace::{TASKS, Workspace, remove, write_json};
use crate::base::{Error, Result};
use rustc_hash::FxHashSet;
use serde_json::json;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

/// The folder of the state that has each job's files.
pub const JOBS: &str = "jobs";

/// With a suffix, this stays within the 255 bytes of a file's name.
const MOST_NAME_BYTES: usize = 160;

pub struct Job<'a> {
    pub task: &'a Task,
    pub part: Option<Part>,
    /// The name of its folder: letters, digits and `_.-` only.
    pub name: String,
    /// A digest of what decides its result, apart from the files that it reads.
    pub recipe: String,
    context: &'a Context<'a>,
}

/// What all jobs share.
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub workspace: &'a Workspace,
    pub cache: String,
    /// A digest of the programs that run the jobs.
    pub tools: u64,
}

/// The jobs of each task in turn. A task that sby cannot read has none.
pub fn plan<'a>(tasks: &'a [Task], context: &'a Context) -> Result<Vec<Job<'a>>> {
    let Settings { splits, flags, timeout, coverage, .. } = context.settings;
    if let Some(split) = splits.iter().find(|split| !tasks.iter().any(|task| split.matches(&task.name))) {
        return Err(Error::new(format!("--split: no task has a name that matches `{}`", split.glob)));
    }
    let mut taken = FxHashSet::default();
    let mut jobs = Vec::new();
    for task in tasks.iter().filter(|task| task.error.is_none()) {
        let of = splits.iter().rfind(|split| split.matches(&task.name)).map_or(1, |split| split.parts);
        for number in 1..=of {
            let part = (of > 1).then_some(Part { number, of });
            let mut name =
                folder_name(&task.name) + &part.map_or(String::new(), |_| format!(".part{number}"));
            // Some file systems ignore case.
            while !taken.insert(name.to_lowercase()) {
                name = format!("{}-{:08x}", folder_name(&name), digest((&name, &task.name)) as u32);
            }
            let recipe =
                digest((&task.config, &task.files, number, of, flags, timeout, coverage, context.tools));
            jobs.push(Job { task, part, name, recipe: format!("{recipe:016x}"), context });
        }
    }
    Ok(jobs)
}

/// `checks/fifo:prove` becomes `checks.fifo_prove`.
fn folder_name(task: &str) -> String {
    let plain = |(place, c): (usize, char)| match c {
        _ if c.is_ascii_alphanumeric() => c,
        '/' | '.' if place > 0 => '.',
        '-' if place > 0 => '-',
        _ => '_',
    };
    task.chars().take(MOST_NAME_BYTES).enumerate().map(plain).collect()
}

/// It may differ between builds of lor, which do not share results anyway.
pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Job<'_> {
    /// Its folder, from the workspace's.
    pub fn relative_folder(&self) -> String {
        format!("{TASKS}/{}", self.name)
    }

    pub fn folder(&self) -> PathBuf {
        self.context.workspace.root.join(self.relative_folder())
    }

    pub fn state(&self, extension: &str) -> PathBuf {
        self.context.workspace.state(JOBS).join(format!("{}.{extension}", self.name))
    }

    /// Coverage is of all a task's assertions together, so its first part measures it.
    pub fn measures_coverage(&self) -> bool {
        self.context.settings.coverage
            && self.part.is_none_or(|part| part.number == 1)
            && matches!(self.task.mode.as_deref(), Some("prove" | "bmc" | "live"))
    }

    pub fn record(&self) -> PathBuf {
        self.state("record")
    }

    /// Writes what `job.py` or `script` reads, and removes the record of any earlier attempt.
    pub fn write_request(&self, request: &Path, threads: usize) -> Result<()> {
        remove(&self.record())?;
        let Context { settings, cache, .. } = self.context;
        let mut flags = vec![format!("--jobs={threads}"), format!("--cache={cache}")];
        flags.extend(settings.flags.iter().cloned());
        flags.extend(self.part.map(|part| format!("--part={part}")));
        if self.task.is_script {
            let (script, recipe) = (self.task.file.clone().into(), self.recipe.clone());
            let (timeout, folder, record) = (settings.timeout, self.folder(), self.record());
            return write_json(request, &script::Request { script, flags, timeout, folder, record, recipe });
        }
        let content = json!({
            "config": self.task.config,
            "files": self.task.files,
            "flags": flags,
            "timeout": settings.timeout,
            "coverage": self.measures_coverage(),
            "folder": self.folder(),
            "sby_file": self.state("sby"),
            "record": self.record(),
            "recipe": self.recipe,
        });
        write_json(request, &content)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folders_name_means_nothing_to_a_shell() {
        assert_eq!(folder_name("checks/fifo:prove"), "checks.fifo_prove");
        assert_eq!(folder_name("-a $(b);'é"), "_a___b____");
        assert_eq!(folder_name(".."), "_.");
        assert_eq!(folder_name(&"x".repeat(999)).len(), MOST_NAME_BYTES);
    }
}
