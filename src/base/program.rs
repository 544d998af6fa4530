//! Finds other programs as a shell would, and those that were installed with lor.

use super::{Error, Result};
use std::env;
use std::path::{Path, PathBuf, absolute};

/// The absolute path of `name`, which is a path if it has a slash and is otherwise sought on the PATH and
/// beside lor.
pub fn find_program(name: impl AsRef<Path>) -> Option<PathBuf> {
    // A folder with a colon in its name cannot be in a list of them.
    let folders =
        env::join_paths(search_path().iter().filter(|folder| env::join_paths([folder]).is_ok())).ok();
    absolute(which::which_in(name.as_ref(), folders, env::current_dir().unwrap_or_default()).ok()?).ok()
}

/// pip puts lor's tools beside it. In a virtual environment they come first, as they would if it were
/// activated. Elsewhere, such as in `/usr/bin`, the user's PATH does.
fn search_path() -> Vec<PathBuf> {
    let mut folders: Vec<PathBuf> = env::var_os("PATH").iter().flat_map(env::split_paths).collect();
    let Some(own) = env::current_exe().ok().and_then(|lor| lor.parent().map(Path::to_owned)) else {
        return folders;
    };
    if !folders.contains(&own) {
        let is_virtual_environment = own.with_file_name("pyvenv.cfg").is_file();
        folders.insert(if is_virtual_environment { 0 } else { folders.len() }, own);
    }
    folders
}

/// The program that an environment variable names, if it is set.
pub fn named_by(variable: &str) -> Result<Option<PathBuf>> {
    let Some(name) = env::var_os(variable).filter(|name| !name.is_empty()) else { return Ok(None) };
    let missing =
        || Error::new(format!("{variable} is set to {}, and there is no such program", name.display()));
    find_program(&name).map(Some).ok_or_else(missing)
}
