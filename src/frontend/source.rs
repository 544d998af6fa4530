//! What the user asks to be read, and what comes of it.

use crate::base::yaml::Document;
use crate::base::{Result, text};
use crate::model::Model;
use crate::setup::{self, Setup};
use std::path::PathBuf;

/// What to read. All but `files`, `names` and `hierarchy` is for Verilog only.
#[derive(Clone, Debug, Default)]
pub struct Source {
    /// One BTOR2 or AIGER file, or any number of Verilog files. `-` is standard input.
    pub files: Vec<PathBuf>,
    pub top: Option<String>,
    /// Names and values of parameters of the top module. `module::name` sets a default of another module.
    pub params: Vec<(String, String)>,
    /// Whether those that the design lacks are left out, as a netlist lacks all of its source's.
    pub may_lack_params: bool,
    /// Names of macros, and their values.
    pub defines: Vec<(String, Option<String>)>,
    pub include_dirs: Vec<PathBuf>,
    /// Files and folders that are searched for modules which `files` use and do not define.
    pub libraries: Vec<PathBuf>,
    pub library_dirs: Vec<PathBuf>,
    /// How the names of the files in those folders may end, besides `.sv` and `.v`.
    pub library_suffixes: Vec<String>,
    /// Whether the properties are the design's covers, and not its assertions.
    pub cover: bool,
    pub setup: Setup,
    /// A `lor.yaml` whose set-up is not in `setup` yet.
    pub config: Option<PathBuf>,
    /// Whether the result is undefined where two arms of a `unique` or parallel case match, as it is to
    /// synthesis. Otherwise the first arm wins, as in simulation.
    pub parallel_cases: bool,
    /// Whether the outputs matter, and not the assertions.
    pub is_compared: bool,
    /// Whether the netlist is for Yosys, whose script says which macros there are and which properties.
    pub for_yosys: bool,
    /// Whether every clock ticks at every step, as under sby without `multiclock`.
    pub clocks_tick_together: bool,
    /// Whether that script turns assertions into assumptions, or the other way round.
    pub turns_properties: bool,
    /// What earlier readings of the same design have left.
    pub kept: Option<std::sync::Arc<super::Kept>>,
    /// Whether to instrument the design for coverage, and how.
    pub probes: Option<super::probed::Probing>,
    /// For a BTOR2 file from Yosys: the output of `write_btor -ywmap`, and that of `write_jny`.
    pub names: Option<PathBuf>,
    pub hierarchy: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub struct Loaded {
    pub model: Model,
    pub warnings: Vec<String>,
}

/// Whether `word` is a name in Verilog as it is, with no escape.
pub fn is_identifier(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && word.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_' || letter == '$')
}

impl Source {
    /// The same, with the set-up of its `lor.yaml` added to its own.
    pub fn configured(&self) -> Result<Self> {
        let mut source = self.clone();
        if let Some(path) = source.config.take() {
            setup::config::read(&Document::new(&text::read(&path)?, &text::name(&path)), &mut source.setup)?;
        }
        Ok(source)
    }

    /// `#(.NAME(VALUE), …)` for an instance of the top module, or nothing. Of two values the later counts.
    pub fn overrides(&self) -> String {
        let last = self
            .params
            .iter()
            .enumerate()
            .filter(|(at, (name, _))| self.params[at + 1..].iter().all(|it| it.0 != *name));
        let settings: Vec<String> = last.map(|(_, (name, value))| format!(".{name}({value})")).collect();
        if settings.is_empty() { String::new() } else { format!("#({})", settings.join(", ")) }
    }
}
