//! The embedded Python files.

use crate::base::{Error, Result};
use std::fs;
use std::path::{Path, PathBuf};

pub const LAUNCHER: &str = include_str!("python/launcher.py");
pub const PLUGIN: &str = include_str!("python/plugin.py");

macro_rules! embed {
    ($($name:literal),*) => {
        [$((concat!("lor_sby/", $name, ".py"), include_str!(concat!("python/lor_sby/", $name, ".py")))),*]
    };
}

const ENGINE: &[(&str, &str)] = &embed!(
    "__init__",
    "btor",
    "command",
    "cover_assert",
    "engine",
    "hook",
    "model",
    "properties",
    "reading",
    "report",
    "script",
    "traces",
    "witness"
);

/// A relative path and its content.
pub type File<'a> = (&'a str, &'a [u8]);

/// The engine's package, followed by `others`.
pub fn engine_with<'a>(others: &[File<'a>]) -> Vec<File<'a>> {
    ENGINE.iter().map(|&(name, text)| (name, text.as_bytes())).chain(others.iter().copied()).collect()
}

pub fn write_all(folder: &Path, files: &[File]) -> std::io::Result<()> {
    fs::create_dir_all(folder.join("lor_sby"))?;
    files.iter().try_for_each(|(name, content)| fs::write(folder.join(name), content))
}

/// The program that the engine is to run.
pub fn this_program() -> Result<PathBuf> {
    std::env::current_exe().map_err(|error| Error::new(format!("cannot find lor's own path: {error}")))
}
