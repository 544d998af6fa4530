//! Output files, which appear whole or not at all, and never in place of an input.

use super::{Error, Result};
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use tempfile::NamedTempFile;

/// Inputs that no command line names, such as the files that a design includes.
static PROTECTED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Makes [`write`] refuse `input` from now on.
pub fn protect(input: &Path) {
    PROTECTED.lock().unwrap_or_else(PoisonError::into_inner).push(input.to_owned());
}

/// Refuses, before any work is done, outputs that are an input, one another, or not writable.
pub fn check(outputs: &[&Path], inputs: &[&Path]) -> Result<()> {
    for (index, &output) in outputs.iter().enumerate() {
        let refuse = |cause: String| Err(Error::new(cause).in_file(output.display()));
        if output.is_dir() {
            return refuse("cannot write: it is a folder".into());
        }
        if is_stream(output) {
            continue;
        }
        if let Some(input) = inputs.iter().find(|input| is_same_file(input, output)) {
            return refuse(format!(
                "this would overwrite the input {}; choose another name",
                input.display()
            ));
        }
        if outputs[..index].iter().any(|earlier| resolve(earlier) == resolve(output)) {
            return refuse("two outputs have this name".into());
        }
        draft_beside(&resolve(output)).map_err(|cause| unwritable(output, cause))?;
    }
    Ok(())
}

/// Writes `bytes` beside `path` and then renames the file. A device or a pipe is written directly.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if PROTECTED.lock().unwrap_or_else(PoisonError::into_inner).iter().any(|input| is_same_file(input, path))
    {
        let cause = "this would overwrite a file that the design reads; choose another name";
        return Err(Error::new(cause).in_file(path.display()));
    }
    let written = if is_stream(path) {
        File::options().append(true).open(path).and_then(|mut stream| stream.write_all(bytes))
    } else {
        replace(&resolve(path), bytes)
    };
    written.map_err(|cause| unwritable(path, cause))
}

/// The name of one file of several: `trace.vcd` becomes `trace0.vcd`. A device or a pipe takes them all.
pub fn numbered(path: &Path, number: usize) -> PathBuf {
    if is_stream(path) {
        return path.to_owned();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(number.to_string());
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = draft_beside(path)?;
    draft.as_file_mut().write_all(bytes)?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.persist(path)?;
    Ok(())
}

fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    if fs::metadata(path).is_ok_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let mut builder = tempfile::Builder::new();
    // The umask applies to these, as it does to any new file.
    builder.prefix(".lor-").permissions(Permissions::from_mode(0o666));
    // tempfile's message would name the draft, which means nothing to the user.
    builder.tempfile_in(folder_of(path)).map_err(|error| error.kind().into())
}

fn unwritable(path: &Path, cause: io::Error) -> Error {
    let cause = match cause.kind() {
        io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
        _ => cause.to_string(),
    };
    Error::new(format!("cannot write: {cause}")).in_file(path.display())
}

/// Whether `path` is a device, a pipe or one of this process's descriptors.
fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|stream| path.starts_with(stream))
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Whether `output` is the file `input`, by any name. The input `-` is standard input.
fn is_same_file(input: &Path, output: &Path) -> bool {
    let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    let identity = |path| fs::metadata(path).ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(input).is_some_and(|input| Some(input) == identity(output))
}

/// The absolute path behind any symbolic links, whether or not the file exists yet.
fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| match (folder_of(path).canonicalize(), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => path.to_owned(),
    })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
