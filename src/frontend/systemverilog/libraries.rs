//! `-v FILE` and `-y DIR`: adds the files that define what the design uses and does not define.

use crate::base::{Error, Result, text};
use crate::frontend::Source;
use crate::frontend::yosys::lexer::{is_identifier, string_literals, tokens};
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

const DEFINING: [&str; 5] = ["module", "macromodule", "interface", "package", "checker"];

/// The names that a file defines, and those that stand where a module, an interface or a package may.
#[derive(Default)]
struct Names {
    defined: Vec<String>,
    modules: Vec<String>,
    used: BTreeSet<String>,
    has_package: bool,
}

/// `source`, with the library files that it needs among its `files`. Its `libraries` are then those.
pub fn resolve(source: &Source) -> Result<Source> {
    let mut resolved = Source { libraries: vec![], ..source.clone() };
    if source.libraries.is_empty() && source.library_dirs.is_empty() {
        return Ok(resolved);
    }
    if let Some(missing) = source.library_dirs.iter().find(|folder| !folder.is_dir()) {
        return Err(Error::new("there is no such library folder").in_file(missing.display()));
    }
    let mut offered = HashMap::new();
    for path in source.libraries.iter().rev() {
        offered.extend(Names::of(path, source)?.defined.into_iter().map(|name| (name, path.clone())));
    }
    let mut design = Names::default();
    for path in &source.files {
        design.extend(Names::of(path, source)?);
    }
    let own = design.modules.clone();
    let mut pending: Vec<_> = design.used.iter().chain(&source.top).cloned().collect();
    while let Some(name) = pending.pop() {
        let in_folder = || {
            let named = |folder: &PathBuf| {
                source
                    .library_extensions()
                    .map(|it| folder.join(format!("{name}{it}")))
                    .find(|it| it.is_file())
            };
            source.library_dirs.iter().find_map(named)
        };
        let is_wanted = !design.defined.contains(&name) && !source.blackboxes.contains(&name);
        let path = is_wanted.then(|| offered.get(&name).cloned().or_else(in_folder)).flatten();
        let Some(path) = path.filter(|path| !resolved.files.contains(path)) else { continue };
        let names = Names::of(&path, source)?;
        pending.extend(names.used.difference(&design.used).cloned());
        resolved.files.insert(if names.has_package { 0 } else { resolved.files.len() }, path.clone());
        crate::base::output::protect(&path);
        resolved.libraries.push(path);
        design.extend(names);
    }
    // A module of a library is never the top one by default.
    if let [root] = own.iter().filter(|name| !design.used.contains(*name)).collect::<Vec<_>>()[..] {
        resolved.top.get_or_insert_with(|| root.clone());
    }
    Ok(resolved)
}

impl Source {
    fn library_extensions(&self) -> impl Iterator<Item = &str> {
        self.library_suffixes.iter().map(String::as_str).chain([".sv", ".v"])
    }
}

impl Names {
    /// Those of its included files count too, since a macro may instantiate a module.
    fn of(path: &Path, source: &Source) -> Result<Self> {
        let (mut files, mut names, mut done) = (vec![path.to_owned()], Self::default(), 0);
        while let Some(file) = files.get(done).cloned() {
            let text = text::read(&file)?;
            for literal in string_literals(&text).into_iter().filter(|it| it.after == "`include") {
                let near = [Path::new(""), file.parent().unwrap_or(Path::new(""))];
                let mut folders = near.into_iter().chain(source.include_dirs.iter().map(PathBuf::as_path));
                let found =
                    folders.find_map(|folder| folder.join(&text[literal.range.clone()]).canonicalize().ok());
                files.extend(found.filter(|found| found.is_file() && !files.contains(found)));
            }
            names.extend(Self::in_text(&text));
            done += 1;
        }
        Ok(names)
    }

    fn in_text(text: &str) -> Self {
        let words: Vec<_> =
            tokens(text).map(|range| &text[range]).filter(|it| *it != "automatic").chain(["", ""]).collect();
        let mut names = Self::default();
        for window in words.windows(4) {
            let &[before, word, after, further] = window else { continue };
            if !is_identifier(word) {
                continue;
            }
            if DEFINING.contains(&before) {
                names.defined.push(word.to_owned());
                names.modules.extend(before.ends_with("module").then(|| word.to_owned()));
                names.has_package |= before == "package";
            } else if before != ":"
                && (is_identifier(after)
                    || after.starts_with(['#', '.', '`', '\\'])
                    || [after, further] == [":"; 2])
            {
                names.used.insert(word.to_owned());
            }
        }
        names
    }

    fn extend(&mut self, other: Self) {
        self.defined.extend(other.defined);
        self.modules.extend(other.modules);
        self.used.extend(other.used);
        self.has_package |= other.has_package;
    }
}
