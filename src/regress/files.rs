//! Finds the sby files, and gives each a name that is the same from night to night.

use super::workspace::is_workspace;
use crate::base::{Error, Result};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

pub struct SbyFile {
    pub path: PathBuf,
    /// Its path from the folder that holds all the arguments, without `.sby`.
    pub name: String,
}

/// The files that `paths` name, and those under the folders that they name, each once.
pub fn find(paths: &[PathBuf]) -> Result<Vec<SbyFile>> {
    let mut search = Search::default();
    let mut root: Option<PathBuf> = None;
    for path in paths {
        let before = search.files.len() + search.repeats;
        let absolute = absolute(path).map_err(|cause| unreadable(path, cause))?;
        let folder = if absolute.is_dir() {
            search.folder(&absolute)?;
            &absolute
        } else if is_sby(path) {
            search.file(&absolute)?;
            absolute.parent().unwrap_or(&absolute)
        } else {
            return Err(Error::new("expected a folder, or a file that ends in .sby").in_file(path.display()));
        };
        if search.files.len() + search.repeats == before {
            return Err(Error::new("there is no .sby file under this folder").in_file(path.display()));
        }
        let shared = root.as_deref().unwrap_or(folder).ancestors().find(|it| folder.starts_with(it));
        root = shared.map(Path::to_owned);
    }
    let root = root.unwrap_or_default();
    let named = |path: PathBuf| {
        let name = path.strip_prefix(&root).unwrap_or(&path).with_extension("").display().to_string();
        SbyFile { path, name }
    };
    Ok(search.files.into_iter().map(named).collect())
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
        let entries = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = entries.map_err(|cause| unreadable(path, cause))?;
        entries.sort();
        for entry in entries.iter().filter(|entry| !is_hidden(entry)) {
            match entry.is_dir() {
                true if !is_output(entry) => self.folder(entry)?,
                false if is_sby(entry) => self.file(entry)?,
                _ => {}
            }
        }
        Ok(())
    }
}

fn is_sby(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "sby")
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// sby leaves a copy of each task in the task's folder, and so does `lor regress`.
fn is_output(folder: &Path) -> bool {
    is_workspace(folder) || ["config.sby", "logfile.txt"].iter().all(|name| folder.join(name).is_file())
}

fn unreadable(path: &Path, cause: io::Error) -> Error {
    Error::new(format!("cannot read: {cause}")).in_file(path.display())
}
