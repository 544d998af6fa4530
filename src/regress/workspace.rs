//! The `--out` folder: the reports, a folder for each job, and what a run needs to go on after an
//! interruption.

use crate::base::{Error, Result, output};
use serde::Serialize;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

pub const PAGE: &str = "index.html";
pub const JUNIT: &str = "junit.xml";
pub const LCOV: &str = "coverage.info";
pub const RESULTS: &str = "results.json";
pub const TASKS: &str = "tasks";

/// Its name has the version of the files in it, and marks the folder above as ours.
pub const STATE: &str = ".lor-regress-1";

pub struct Workspace {
    /// Absolute, and valid UTF-8.
    pub root: PathBuf,
    _lock: File,
}

pub fn is_workspace(folder: &Path) -> bool {
    folder.join(STATE).is_dir()
}

impl Workspace {
    /// Takes the folder for this run alone. It may hold other files, but none that would be overwritten.
    pub fn open(out: &Path) -> Result<Self> {
        let refuse = |cause: &str| Err(Error::new(cause).in_file(out.display()));
        let taken = [PAGE, JUNIT, LCOV, RESULTS, TASKS]
            .into_iter()
            .find(|name| out.join(name).symlink_metadata().is_ok());
        if let Some(name) = taken.filter(|_| !is_workspace(out)) {
            return refuse(&format!(
                "it has a `{name}` that lor regress did not write; choose another --out"
            ));
        }
        create(&out.join(STATE))?;
        let root = out.canonicalize().map_err(unwritable(out))?;
        if root.to_str().is_none() {
            return refuse("its path is not UTF-8; choose another --out");
        }
        let lock = File::create(root.join(STATE).join("lock")).map_err(unwritable(out))?;
        // Some cluster file systems have no locks, which is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return refuse("another lor regress is running in this folder");
        }
        create(&root.join(TASKS))?;
        Ok(Self { root, _lock: lock })
    }

    pub fn state(&self, name: &str) -> PathBuf {
        self.root.join(STATE).join(name)
    }

    /// A folder of the state, with nothing left in it.
    pub fn emptied(&self, name: &str) -> Result<PathBuf> {
        let folder = self.state(name);
        empty(&folder).map(|()| folder)
    }
}

pub fn empty(folder: &Path) -> Result<()> {
    allow_missing(fs::remove_dir_all(folder)).map_err(unwritable(folder))?;
    create(folder)
}

pub fn create(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(unwritable(folder))
}

pub fn remove(file: &Path) -> Result<()> {
    allow_missing(fs::remove_file(file)).map_err(unwritable(file))
}

pub fn write_json(file: &Path, value: &impl Serialize) -> Result<()> {
    output::write(file, &serde_json::to_vec(value).map_err(|cause| Error::new(cause.to_string()))?)
}

pub fn unwritable(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::new(format!("cannot write: {cause}")).in_file(path.display())
}

fn allow_missing(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|cause| if cause.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(cause) })
}
