//! File lists, and the `+incdir+` and `+define+` that may stand among the names of files.

use crate::base::{Error, Result, text};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Default)]
pub struct Listed {
    pub files: Vec<PathBuf>,
    pub defines: Vec<String>,
    pub include_dirs: Vec<PathBuf>,
    pub libraries: Vec<PathBuf>,
    pub library_dirs: Vec<PathBuf>,
    pub library_suffixes: Vec<String>,
    /// The lists themselves.
    pub lists: Vec<PathBuf>,
    /// The current folder and the environment of whoever names the lists, if they are not lor's own.
    pub folder: PathBuf,
    pub variables: Option<BTreeMap<String, String>>,
    /// The lists that are being read.
    open: Vec<PathBuf>,
}

impl Listed {
    pub fn plus(&mut self, word: &str, base: &Path) -> Result<()> {
        let mut parts = word.split('+').filter(|part| !part.is_empty());
        match parts.next() {
            Some("incdir") => self.include_dirs.extend(parts.map(|folder| base.join(folder))),
            Some("define") => self.defines.extend(parts.map(str::to_owned)),
            Some("libext") => self.library_suffixes.extend(parts.map(str::to_owned)),
            _ => return Err(unknown(word)),
        }
        Ok(())
    }

    pub fn list(&mut self, path: &Path, is_local: bool) -> Result<()> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if self.open.contains(&identity) {
            return Err(Error::new(format!("the list {} includes itself", path.display())));
        }
        let base = path.parent().filter(|_| is_local).unwrap_or(&self.folder).to_owned();
        let variables = self.variables.clone();
        let mut words = words(&text::read(path)?).into_iter();
        self.lists.push(path.to_owned());
        self.open.push(identity);
        while let Some((line, word)) = words.next() {
            let mut operand = || words.next().ok_or_else(|| Error::new(format!("`{word}` needs a value")));
            let read = self.entry(&word, &base, &mut || expanded(&operand()?.1, variables.as_ref()));
            read.map_err(|error| error.in_file(text::name(path)).at_line(line))?;
        }
        self.open.pop();
        Ok(())
    }

    fn entry(&mut self, word: &str, base: &Path, operand: &mut dyn FnMut() -> Result<String>) -> Result<()> {
        if word.starts_with("+define+") {
            return self.plus(word, base);
        }
        let word = &expanded(word, self.variables.as_ref())?;
        let existing = |name: &str| match base.join(name) {
            path if path.exists() => Ok(path),
            path => Err(Error::new(format!("there is no {}", path.display()))),
        };
        match (word.as_str(), word.split_at_checked(2)) {
            ("-f" | "-F", _) => self.list(&existing(&operand()?)?, word == "-F")?,
            ("-v", _) => self.libraries.push(existing(&operand()?)?),
            ("-y", _) => self.library_dirs.push(existing(&operand()?)?),
            ("-I" | "-incdir", _) => self.include_dirs.push(existing(&operand()?)?),
            ("-D" | "-define", _) => self.defines.push(operand()?),
            ("-sv" | "-sverilog", _) => {}
            (_, Some(("-I", folder))) => self.include_dirs.push(existing(folder)?),
            (_, Some(("-D", define))) => self.defines.push(define.to_owned()),
            _ if word.starts_with('+') => self.plus(word, base)?,
            _ if word.starts_with('-') => return Err(unknown(word)),
            _ => self.files.push(existing(word)?),
        }
        Ok(())
    }
}

fn unknown(word: &str) -> Error {
    let known = "+incdir+, +define+ and +libext+, and in a list -f, -F, -y, -v, -I and -D";
    Error::new(format!("`{}` is none of {known}", text::excerpt(word)))
}

/// The words of a list, each with its line. Double quotes keep spaces in a word.
fn words(text: &str) -> Vec<(usize, String)> {
    let (mut words, mut line, mut rest) = (Vec::new(), 1, text);
    while let Some(first) = rest.chars().next() {
        let length = if rest.starts_with("//") || first == '#' {
            rest.find('\n').unwrap_or(rest.len())
        } else if rest.starts_with("/*") {
            rest.find("*/").map_or(rest.len(), |end| end + 2)
        } else if first.is_whitespace() {
            first.len_utf8()
        } else {
            let mut is_quoted = false;
            let ends = |letter: char| {
                is_quoted ^= letter == '"';
                letter == '\n' || (letter.is_whitespace() && !is_quoted)
            };
            let word = &rest[..rest.find(ends).unwrap_or(rest.len())];
            let is_define = word.starts_with("+define+") || word.starts_with("-D");
            words.push((line, if is_define { word.to_owned() } else { word.replace('"', "") }));
            word.len()
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    words
}

/// `word` with the values of the environment for `$NAME`, `${NAME}` and `$(NAME)`.
fn expanded(word: &str, variables: Option<&BTreeMap<String, String>>) -> Result<String> {
    let mut parts = word.split('$');
    let mut result = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let bracketed = part.strip_prefix(['{', '(']).and_then(|inner| inner.split_once(['}', ')']));
        let end = part.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
        let (name, rest) = bracketed.unwrap_or(part.split_at(end.unwrap_or(part.len())));
        let value = variables.map_or_else(|| std::env::var(name).ok(), |all| all.get(name).cloned());
        let value = value.ok_or_else(|| Error::new(format!("the variable ${name} is not set")))?;
        result.extend([&value, rest]);
    }
    Ok(result)
}
