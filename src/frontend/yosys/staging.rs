//! Copies the design into a scratch folder, as clean UTF-8 under plain names.
//!
//! Yosys then never meets an odd encoding, a path never enters its script, and a WASI build, which
//! cannot see all of the file system, finds every file. Lines keep their numbers.

use super::lexer::{Literal, skip_blanks, string_literals, tokens};
use crate::base::{Error, Result, output, text};
use std::collections::HashMap;
use std::fs;
use std::path::{Component, Path, PathBuf};
use tempfile::TempDir;

const MAX_INCLUDE_DEPTH: usize = 200;

pub struct Stage {
    folder: TempDir,
    include_dirs: Vec<PathBuf>,
    copies: Vec<Copy>,
    /// For each file that was included or loaded, its index in `copies`.
    by_path: HashMap<PathBuf, usize>,
    /// Files that keep their relative name, and where each came from.
    mirrored: HashMap<PathBuf, PathBuf>,
    /// The copies whose includes are being followed.
    open: Vec<usize>,
    /// `read_verilog` would drop a `bind` without a word, so the copies have a syntax error for each.
    breaks_binds: bool,
}

pub struct Copy {
    /// The name that the user knows it by.
    pub shown: String,
    pub text: String,
    line_starts: Vec<usize>,
}

impl Copy {
    /// The line and column, from 1, of the first token from this one on.
    pub fn next_token(&self, (line, column): (usize, usize)) -> (usize, usize) {
        let start = self.line_starts.get(line.wrapping_sub(1)).map(|start| start + column.saturating_sub(1));
        let Some(start) = start.filter(|&start| self.text.is_char_boundary(start)) else {
            return (line, column);
        };
        let token = skip_blanks(&self.text, start);
        let line = self.line_starts.partition_point(|&start| start <= token);
        (line, token - self.line_starts[line - 1] + 1)
    }
}

impl Stage {
    pub fn new(include_dirs: &[PathBuf]) -> Result<Self> {
        if let Some(missing) = include_dirs.iter().find(|folder| !folder.is_dir()) {
            return Err(Error::new("there is no such folder to include from").in_file(missing.display()));
        }
        let folder = TempDir::with_prefix("lor-yosys-")
            .map_err(|error| Error::new(format!("cannot make a scratch folder for Yosys: {error}")))?;
        let (by_path, mirrored) = Default::default();
        Ok(Self {
            folder,
            include_dirs: include_dirs.to_vec(),
            copies: vec![],
            by_path,
            mirrored,
            open: vec![],
            breaks_binds: true,
        })
    }

    pub fn keeping_binds(self) -> Self {
        Self { breaks_binds: false, ..self }
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: impl AsRef<Path>, content: &str) -> Result<()> {
        let path = self.folder().join(name);
        let written =
            path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&path, content));
        written.map_err(|error| Error::new(format!("cannot write it: {error}")).in_file(path.display()))
    }

    /// Reads what Yosys wrote.
    pub fn read(&self, name: &str) -> Result<String> {
        let bytes = fs::read(self.folder().join(name))
            .map_err(|error| Error::new(format!("Yosys did not write {name}: {error}")))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Stages `text`, which came from `path`, with every file that it names. Gives its new name.
    pub fn add(&mut self, path: &Path, text: String) -> Result<String> {
        let index = self.copies.len();
        let line_starts =
            std::iter::once(0).chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect();
        self.copies.push(Copy { shown: text::name(path), text: text.clone(), line_starts });
        self.by_path.insert(identity(path), index);
        self.open.push(index);
        let mut staged = String::new();
        let mut copied = 0;
        for literal in string_literals(&text) {
            let line = || text[..literal.range.start].matches('\n').count() + 1;
            let renamed = self.follow(&text[literal.range.clone()], &literal, path);
            if let Some(name) = renamed.map_err(|error| error.in_file(path.display()).at_line(line()))? {
                staged.extend([&text[copied..literal.range.start], &name]);
                copied = literal.range.end;
            }
        }
        self.open.pop();
        staged.extend([&text[copied..], "\n"]);
        let binds: Vec<_> =
            tokens(&staged).filter(|it| self.breaks_binds && staged[it.clone()] == *"bind").collect();
        binds.into_iter().for_each(|bind| staged.replace_range(bind, "else"));
        self.write(staged_name(index), &staged)?;
        Ok(staged_name(index))
    }

    pub fn original(&self, name: &str) -> Option<&Copy> {
        self.copies.get(name.strip_prefix("lor_file_")?.strip_suffix(".sv")?.parse::<usize>().ok()?)
    }

    /// `message`, with the user's names for the files.
    pub fn in_users_names(&self, message: &str) -> String {
        let named = self.copies.iter().enumerate();
        named.fold(message.to_owned(), |message, (index, copy)| {
            message.replace(&staged_name(index), &copy.shown)
        })
    }

    /// Stages the file that a string names, if any does. Gives the name to put in the string's place.
    fn follow(&mut self, name: &str, literal: &Literal, from: &Path) -> Result<Option<String>> {
        let is_file_name = matches!(literal.after, "`include" | "$readmemh" | "$readmemb");
        // No other system task reads a file: `$dumpfile("trace.vcd")` names none of the design's.
        if literal.after.starts_with('$') && !is_file_name {
            return Ok(None);
        }
        let Some(path) = self.resolve(name, from) else { return Ok(None) };
        output::protect(&path);
        let stays_inside =
            Path::new(name).components().all(|it| matches!(it, Component::Normal(_) | Component::CurDir));
        if is_file_name || !stays_inside {
            return self.add_once(&path).map(Some);
        }
        // It may reach `$readmemh` through a parameter, or be a word that only happens to name a file.
        self.mirror(Path::new(name), &path).map(|()| None)
    }

    /// Looks where Yosys would: in the current folder, beside the naming file, then on the include path.
    fn resolve(&self, name: &str, from: &Path) -> Option<PathBuf> {
        let near = [Path::new(""), from.parent().unwrap_or(Path::new(""))];
        let folders = near.into_iter().chain(self.include_dirs.iter().map(PathBuf::as_path));
        folders.map(|folder| folder.join(name)).find(|path| path.is_file())
    }

    fn add_once(&mut self, path: &Path) -> Result<String> {
        let Some(&index) = self.by_path.get(&identity(path)) else {
            if self.open.len() > MAX_INCLUDE_DEPTH {
                return Err(Error::new(format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep")));
            }
            return self.add(path, text::read(path)?);
        };
        if let Some(start) = self.open.iter().position(|&open| open == index)
            && !self.open[start..].iter().any(|&open| self.copies[open].text.contains("`if"))
        {
            return Err(Error::new(format!("{} includes itself without end", path.display())));
        }
        Ok(staged_name(index))
    }

    fn mirror(&mut self, name: &Path, path: &Path) -> Result<()> {
        match self.mirrored.insert(name.to_owned(), identity(path)) {
            Some(other) if other != identity(path) => Err(Error::new(format!(
                "\"{}\" names both {} and {}: rename one of them",
                name.display(),
                other.display(),
                path.display()
            ))),
            Some(_) => Ok(()),
            None if self.by_path.contains_key(&identity(path)) => self.write(name, &text::read(path)?),
            // What is not text cannot be meant for Yosys.
            None => text::read(path).map_or(Ok(()), |text| {
                let staged = self.add(path, text)?;
                self.write(name, &self.read(&staged)?)
            }),
        }
    }
}

fn staged_name(index: usize) -> String {
    format!("lor_file_{index}.sv")
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
