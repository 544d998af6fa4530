//! The flags that say what design to read, shared by the commands that read one.

mod lists;
mod setup;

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
    #[command(flatten)]
    setup: setup::SetupArgs,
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
            setup: self.setup.setup(),
            config: self.setup.config.clone(),
            names: self.names.clone(),
            hierarchy: self.hierarchy.clone(),
            ..Source::default()
        }
    }

    pub fn config(&self) -> Option<&Path> {
        self.setup.config.as_deref()
    }

    /// The files that an output must not replace.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        let lists::Listed { files, lists, libraries, .. } = &self.listed;
        files
            .iter()
            .chain(lists)
            .chain(libraries)
            .chain(&self.setup.config)
            .chain(&self.names)
            .chain(&self.hierarchy)
            .map(PathBuf::as_path)
    }
}

fn parse_parameter(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').filter(|(name, value)| !name.is_empty() && !value.is_empty());
    parts.map(|(name, value)| (name.into(), value.into())).ok_or("expected NAME=VALUE")
}
