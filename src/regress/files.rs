//! Finds the sby files and the Tcl scripts, and gives each a name that is the same from night to night.

use super::script::{self, is_script};
use super::workspace::{STATE, TASKS, is_workspace};
use crate::base::{Error, Result};
use rustc_hash::FxHashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub struct TaskFile {
    pub path: PathBuf,
    /// Its path from the folder that holds all the arguments, without `.sby` or `.tcl`.
    pub name: String,
}

/// What sby calls the copy of a task in the task's folder.
const COPY: &str = "config.sby";

/// The files that `paths` name, and those under the folders that they name, each once. With them comes a
/// warning for each folder or file that has tasks and is left out.
pub fn find(paths: &[PathBuf]) -> Result<(Vec<TaskFile>, Vec<String>)> {
    let mut search = Search::default();
    let mut root: Option<PathBuf> = None;
    for path in paths {
        let before = search.files.len() + search.repeats;
        let absolute = absolute(path).map_err(|cause| unreadable(path, cause))?;
        let folder = if absolute.is_dir() {
            search.folder(&absolute)?;
            &absolute
        } else if is_sby(path) || is_script(path) {
            search.file(&absolute)?;
            absolute.parent().unwrap_or(&absolute)
        } else {
            return Err(
                Error::new("expected a folder, or a file that ends in .sby or .tcl").in_file(path.display())
            );
        };
        if search.files.len() + search.repeats == before {
            let left_out = search.left_out.last().map(|it| format!(" to run: {}", warning(it)));
            let cause = format!(
                "there is no .sby file under this folder, and no .tcl file that proves{}",
                left_out.unwrap_or_default()
            );
            return Err(Error::new(cause).in_file(path.display()));
        }
        let shared = root.as_deref().unwrap_or(folder).ancestors().find(|it| folder.starts_with(it));
        root = shared.map(Path::to_owned);
    }
    let root = root.unwrap_or_default();
    let named = |path: PathBuf| {
        let name = path.strip_prefix(&root).unwrap_or(&path).with_extension("").display().to_string();
        TaskFile { path, name }
    };
    search.left_out.retain(|(path, _)| !absolute(path).is_ok_and(|path| search.seen.contains(&path)));
    let warnings = search.left_out.iter().map(warning).collect();
    Ok((search.files.into_iter().map(named).collect(), warnings))
}

fn warning((path, reason): &(PathBuf, &str)) -> String {
    format!("{} is left out, since {reason}. Name it to run it", path.display())
}

/// A file that is a link keeps its own name and folder, as it does for sby.
fn absolute(path: &Path) -> io::Result<PathBuf> {
    match (fs::metadata(path)?.is_dir(), std::path::absolute(path)?.parent(), path.file_name()) {
        (false, Some(folder), Some(name)) => Ok(folder.canonicalize()?.join(name)),
        _ => path.canonicalize(),
    }
}

#[derive(Default)]
struct Search {
    files: Vec<PathBuf>,
    /// Files and folders, by their real folders, so that links lead nowhere twice.
    seen: FxHashSet<PathBuf>,
    repeats: usize,
    /// Each with the reason.
    left_out: Vec<(PathBuf, &'static str)>,
}

impl Search {
    fn is_new(&mut self, path: &Path) -> Result<bool> {
        let is_new = self.seen.insert(absolute(path).map_err(|cause| unreadable(path, cause))?);
        self.repeats += usize::from(!is_new);
        Ok(is_new)
    }

    fn file(&mut self, path: &Path) -> Result<()> {
        if path.to_str().is_none() || !path.is_file() {
            return Err(Error::new("expected a regular file with a UTF-8 path").in_file(path.display()));
        }
        if self.is_new(path)? {
            self.files.push(path.to_owned());
        }
        Ok(())
    }

    fn folder(&mut self, path: &Path) -> Result<()> {
        if !self.is_new(path)? {
            return Ok(());
        }
        let entries = entries(path).map_err(|cause| unreadable(path, cause))?;
        for entry in &entries {
            if is_hidden(entry) {
                self.left_out.extend(has_task(entry).then(|| (entry.clone(), "it is hidden")));
            } else if entry.is_dir() && is_output(entry) {
                self.output(entry, &entries)?;
            } else if is_job(entry) && entry.join("src").is_symlink() {
                // That link leads back to the folder of a script.
            } else if entry.is_dir() {
                self.folder(entry)?;
            } else if is_sby(entry) || is_proving(entry) {
                self.file(entry)?;
            } else if is_script(entry)
                && entry.is_file()
                && script::calls(entry, &["source", "include", "elaborate"])
            {
                self.left_out.push((entry.clone(), "it has no `prove` of its own"));
            }
        }
        Ok(())
    }

    /// A folder that sby has run a task in, among its `siblings`. Any sby file beside the copy is the user's.
    fn output(&mut self, folder: &Path, siblings: &[PathBuf]) -> Result<()> {
        let name = folder.file_name().unwrap_or_default().as_encoded_bytes();
        let is_original = |file: &PathBuf| {
            is_sby(file) && file.file_stem().is_some_and(|stem| name.starts_with(stem.as_encoded_bytes()))
        };
        if !is_job(folder) && !siblings.iter().any(is_original) {
            self.left_out.push((folder.join(COPY), "it is sby's copy of a task"));
        }
        let entries = entries(folder).map_err(|cause| unreadable(folder, cause))?;
        entries.iter().filter(|it| is_sby(it) && !it.ends_with(COPY)).try_for_each(|file| self.file(file))
    }
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut entries: Vec<PathBuf> =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    entries.sort();
    Ok(entries)
}

/// Whether `path` is a file of tasks or has one under it, links and the output of runs apart.
fn has_task(path: &Path) -> bool {
    if !path.symlink_metadata().is_ok_and(|it| it.is_dir()) {
        return (is_sby(path) && path.is_file()) || is_proving(path);
    }
    !path.ends_with(STATE)
        && !is_output(path)
        && entries(path).unwrap_or_default().iter().any(|it| has_task(it))
}

fn is_sby(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "sby")
}

/// Other scripts are parts of these, or are for other tools.
fn is_proving(path: &Path) -> bool {
    is_script(path) && path.is_file() && script::calls(path, &["prove"])
}

fn is_job(folder: &Path) -> bool {
    folder.parent().is_some_and(|it| it.ends_with(TASKS) && it.parent().is_some_and(is_workspace))
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// sby leaves a copy of each task in the task's folder, with a log whose lines start alike.
fn is_output(folder: &Path) -> bool {
    let (log, mut start) = (folder.join("logfile.txt"), Vec::new());
    folder.join(COPY).is_file()
        && log.is_file()
        && File::open(log).and_then(|log| log.take(4).read_to_end(&mut start)).is_ok()
        && b"SBY ".starts_with(&start)
}

fn unreadable(path: &Path, cause: io::Error) -> Error {
    Error::new(format!("cannot read: {cause}")).in_file(path.display())
}
