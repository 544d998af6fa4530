//! Runs the Python that rewrites the design, and holds what it found out.

use super::tools;
use crate::base::meter::Stop;
use crate::base::{Error, Result, output, text};
use crate::frontend::Source;
use crate::frontend::yosys::staging::Stage;
use crate::frontend::yosys::{overrides, program};
use crate::model::{Direction, Instance};
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::path::PathBuf;
use std::process::Command;

macro_rules! scripts {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("python/", $name)))),*] };
}

const SCRIPTS: [(&str, &str); 14] = scripts!(
    "sv_rewrite.py",
    "sv_assertions.py",
    "sv_checkers.py",
    "sv_clocking.py",
    "sv_elaboration.py",
    "sv_expressions.py",
    "sv_indices.py",
    "sv_limits.py",
    "sv_modules.py",
    "sv_processes.py",
    "sv_properties.py",
    "sv_sampled.py",
    "sv_sources.py",
    "sv_syntax.py"
);

/// The macros that are defined at the start.
#[derive(Clone, Copy, PartialEq)]
pub enum Macros {
    WithFormal,
    OnlyGiven,
}

#[derive(Deserialize)]
pub struct Rewritten {
    /// The whole design, preprocessed.
    #[serde(skip)]
    pub text: String,
    pub top: String,
    /// Lines of `text`, in order, each with the user's file and line.
    origins: Vec<(usize, String, usize)>,
    /// The operators of the markers' terms, by their numbers.
    pub operators: Vec<String>,
    pub statements: Vec<Written>,
    pub warnings: Vec<String>,
    pub has_bind: bool,
    included: Vec<PathBuf>,
    pub instances: Vec<Instantiated>,
    /// For each type that has fields or is an enumeration, its parts.
    pub layouts: Vec<Vec<Part>>,
    /// The signals of those types, each with the index of its layout.
    pub signals: Vec<(String, usize)>,
    /// The signals of interfaces as the modules with modports name them, and their own names.
    pub aliases: Vec<(String, String)>,
    /// Variables of two-valued types that nothing assigns.
    pub undriven: Vec<String>,
    /// Those that are assigned, and have no initial value.
    pub uninitialised: Vec<String>,
}

/// An assertion, assumption or cover in the source text.
#[derive(Deserialize)]
pub struct Written {
    pub keyword: String,
    pub label: Option<String>,
    pub file: String,
    pub line: usize,
    /// As in a source range of Yosys's.
    pub range: String,
    pub initial: bool,
    /// Whether it is in a generate construct or a function, and so may well have no instance.
    pub optional: bool,
    /// Why it has no marker, if it has none.
    pub unchecked: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Instantiated {
    pub path: String,
    pub module: String,
    /// Each with whether it is an input.
    pub ports: Vec<(String, bool)>,
}

#[derive(Deserialize)]
pub struct Part {
    /// What follows the name of the signal, such as `.addr`.
    pub suffix: String,
    pub low: u32,
    pub width: u32,
    /// For an enumeration: each member's bits and name.
    pub members: Vec<(String, String)>,
}

#[derive(Deserialize)]
struct Refusal {
    cause: String,
    place: Option<(String, usize)>,
}

impl Rewritten {
    /// The user's file and line for a line of the text.
    pub fn origin(&self, line: usize) -> Option<(&str, usize)> {
        let (start, file, first) = self.origins[..self.origins.partition_point(|it| it.0 <= line)].last()?;
        Some((file, first + line - start))
    }
}

impl Instantiated {
    pub fn in_model(instances: &[Self]) -> Vec<Instance> {
        let port = |(name, is_input): &(String, bool)| {
            (name.clone(), if *is_input { Direction::In } else { Direction::Out })
        };
        let instance = |it: &Self| Instance {
            path: it.path.clone(),
            module: it.module.clone(),
            ports: it.ports.iter().map(port).collect(),
        };
        let mut instances: Vec<_> = instances.iter().map(instance).collect();
        instances.sort_by(|a, b| a.path.cmp(&b.path));
        instances
    }
}

impl Written {
    /// What reports call it in the instance with this prefix.
    pub fn name(&self, scope: &str) -> String {
        let keyword = if self.keyword == "restrict" { "assume" } else { &self.keyword };
        format!("{scope}{}", self.label.clone().unwrap_or_else(|| format!("{keyword}_{}", self.line)))
    }
}

pub fn rewrite(source: &Source, macros: Macros, stop: &Stop) -> Result<Rewritten> {
    let stage = Stage::new(&source.include_dirs)?;
    SCRIPTS.iter().try_for_each(|(name, script)| stage.write(name, script))?;
    stage.write("request.json", &request(source, macros)?)?;
    for python in tools::pythons()? {
        let mut command = Command::new(python);
        command.arg("-B").arg(stage.folder().join(SCRIPTS[0].0)).arg(stage.folder());
        let run = program::run(command, stage.folder(), stop)?;
        if run.log.contains("ModuleNotFoundError") || run.log.contains("ImportError") {
            continue;
        }
        let last = run.log.lines().next_back().map_or_else(|| run.status.to_string(), str::to_owned);
        let answer = stage.read("answer.json").map_err(|_| Error::new(format!("pyslang failed: {last}")))?;
        let answer: std::result::Result<Rewritten, Refusal> =
            serde_json::from_str(&answer).map_err(Error::bug)?;
        let mut rewritten = answer.map_err(|Refusal { cause, place }| match place {
            Some((file, line)) if line > 0 => Error::new(cause).in_file(file).at_line(line),
            _ => Error::new(cause),
        })?;
        rewritten.included.iter().for_each(|path| output::protect(path));
        rewritten.text = stage.read("design.sv")?;
        return Ok(rewritten);
    }
    Err(tools::missing("a Python with pyslang 12 or later"))
}

fn request(source: &Source, macros: Macros) -> Result<String> {
    overrides::parameters(&source.params)?;
    overrides::defines(&source.defines)?;
    let mut files = Vec::new();
    for (index, path) in source.files.iter().enumerate() {
        if !source.files[..index].contains(path) {
            let library = source.libraries.contains(path);
            files.push(json!({ "name": text::name(path), "text": text::read(path)?, "library": library }));
        }
    }
    let mut defines =
        std::collections::BTreeMap::from_iter((macros == Macros::WithFormal).then_some(("FORMAL", "1")));
    defines
        .extend(source.defines.iter().map(|(name, value)| (name.as_str(), value.as_deref().unwrap_or("1"))));
    let request = json!({
        "files": files,
        "defines": defines.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>(),
        "include_dirs": source.include_dirs.iter().map(|it| it.to_string_lossy()).collect::<Vec<_>>(),
        "top": source.top,
        "parameters": source.params,
        "blackboxes": source.blackboxes,
    });
    Ok(request.to_string())
}
