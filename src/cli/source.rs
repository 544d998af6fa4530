//! The flags that say what design to read, shared by the commands that read one.

mod lists;

use crate::frontend::Source;
use std::path::{Path, PathBuf};

#[derive(Clone, clap::Args)]
pub struct SourceArgs {
    #[command(flatten)]
    listed: lists::Listed,
    /// The top module
    #[arg(long, value_name = "NAME", help_heading = "Verilog")]
    top: Option<String>,
    /// Set a parameter of the top module; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_parameter, help_heading = "Verilog")]
    param: Vec<(String, String)>,
    /// Define a macro; may be repeated
    #[arg(short = 'D', value_name = "NAME[=VALUE]", help_heading = "Verilog")]
    define: Vec<String>,
    /// Look for included files in this folder too; may be repeated
    #[arg(short = 'I', value_name = "DIR", help_heading = "Verilog")]
    include: Vec<PathBuf>,
    /// Let each clock tick at its own pace, and not all at every step
    #[arg(long, help_heading = "Verilog")]
    multiclock: bool,
    /// Hold an input, or !input, active at first and inactive afterwards; may be repeated
    #[arg(long, value_name = "EXPR", help_heading = "Verilog")]
    reset: Vec<String>,
    /// How many steps the reset lasts; no property counts meanwhile
    #[arg(long, value_name = "N", default_value_t = 1, requires = "reset", help_heading = "Verilog")]
    #[arg(value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=1 << 30))]
    reset_steps: usize,
    /// Let the reset come back later
    #[arg(long, requires = "reset", help_heading = "Verilog")]
    reset_again: bool,
    /// Leave the outputs of a module free; it need not be defined. May be repeated
    #[arg(long, value_name = "MODULE", help_heading = "Verilog")]
    blackbox: Vec<String>,
    /// Take the names of registers from the output of `write_btor -ywmap`
    #[arg(long, value_name = "FILE", help_heading = "BTOR2 from Yosys")]
    names: Option<PathBuf>,
    /// Take the instances and their ports from the output of `write_jny`
    #[arg(long, value_name = "FILE", help_heading = "BTOR2 from Yosys")]
    hierarchy: Option<PathBuf>,
}

impl SourceArgs {
    /// With `cover`, the properties of a Verilog design are its covers, and not its assertions.
    pub fn source(&self, cover: bool) -> Source {
        let define = |text: &String| match text.split_once('=') {
            Some((name, value)) => (name.into(), Some(value.into())),
            None => (text.clone(), None),
        };
        Source {
            files: self.listed.files.clone(),
            top: self.top.clone(),
            params: self.param.clone(),
            defines: self.listed.defines.iter().chain(&self.define).map(define).collect(),
            include_dirs: [&self.include[..], &self.listed.include_dirs].concat(),
            libraries: self.listed.libraries.clone(),
            library_dirs: self.listed.library_dirs.clone(),
            library_suffixes: self.listed.library_suffixes.clone(),
            cover,
            multiclock: self.multiclock,
            resets: self.reset.clone(),
            reset_steps: self.reset_steps,
            reset_again: self.reset_again,
            blackboxes: self.blackbox.clone(),
            parallel_cases: false,
            is_compared: false,
            for_yosys: false,
            probes: None,
            names: self.names.clone(),
            hierarchy: self.hierarchy.clone(),
        }
    }

    /// The files that an output must not replace.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        let lists::Listed { files, lists, libraries, .. } = &self.listed;
        files
            .iter()
            .chain(lists)
            .chain(libraries)
            .chain(&self.names)
            .chain(&self.hierarchy)
            .map(PathBuf::as_path)
    }
}

fn parse_parameter(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').filter(|(name, value)| !name.is_empty() && !value.is_empty());
    parts.map(|(name, value)| (name.into(), value.into())).ok_or("expected NAME=VALUE")
}
