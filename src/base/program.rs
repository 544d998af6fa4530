//! Finds other programs as a shell would.

use super::{Error, Result};
use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf, absolute};

/// The absolute path of `name`, which is a path if it has a slash and is otherwise sought on the PATH.
pub fn find_program(name: impl AsRef<Path>) -> Option<PathBuf> {
    let name = name.as_ref();
    let found = if name.components().count() > 1 {
        Some(name.to_owned()).filter(|path| is_executable(path))
    } else {
        env::split_paths(&env::var_os("PATH")?)
            .map(|folder| folder.join(name))
            .find(|path| is_executable(path))
    };
    absolute(found?).ok()
}

/// The program that an environment variable names, if it is set.
pub fn named_by(variable: &str) -> Result<Option<PathBuf>> {
    let Some(name) = env::var_os(variable).filter(|name| !name.is_empty()) else { return Ok(None) };
    let missing =
        || Error::new(format!("{variable} is set to {}, and there is no such program", name.display()));
    find_program(&name).map(Some).ok_or_else(missing)
}

fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}
