//! `lor sby-read`, which the sby engine runs: from a task's SystemVerilog to RTLIL with monitors.

use super::source::SourceArgs;
use super::watch::Watch;
use super::{Exit, console};
use crate::base::{Error, Result, output};
use crate::frontend::systemverilog::export;
use std::path::PathBuf;

/// The task's own script is to read the design.
const NOT_NEEDED: Exit = Exit(3);

#[derive(clap::Args)]
pub struct Args {
    /// The netlist to write
    #[arg(long)]
    output: PathBuf,
    /// When to write it, if not always
    #[arg(long)]
    only_if: Option<Condition>,
    /// A word of the script's other commands, which may name no module but the top one
    #[arg(long)]
    selected: Vec<String>,
    /// A warning to give if the netlist is written
    #[arg(long)]
    warn: Vec<String>,
    /// The task has `mode cover`
    #[arg(long)]
    cover: bool,
    #[command(flatten)]
    source: SourceArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Condition {
    /// The design has a `bind` once its macros are expanded
    Bind,
    /// lor can read the design, which `read_slang` can too
    Available,
    /// lor can read the design, in which `read_verilog` has missed a hierarchical name
    Better,
}

pub fn run(args: Args) -> Result<Exit> {
    output::check(&[&args.output], &args.source.inputs().collect::<Vec<_>>())?;
    let exit = Watch::new(None, None).run(move |stop| {
        let source = args.source.source(args.cover);
        if args.only_if == Some(Condition::Bind) {
            match export::has_bind(&source, stop) {
                Ok(true) => {}
                Ok(false) => return Ok(NOT_NEEDED),
                Err(error) => {
                    console::warn(format!(
                        "open Yosys ignores any `bind`, and lor cannot look for one: {error}"
                    ));
                    return Ok(NOT_NEEDED);
                }
            }
        }
        let fallback = match args.only_if {
            Some(Condition::Available) => {
                Some("read_slang, which ignores `default disable iff`, `anyconst` and some binds")
            }
            Some(Condition::Better) => {
                Some("read_verilog, to which a hierarchical name is a wire with no driver")
            }
            _ => None,
        };
        let (netlist, warnings) = match (export::netlist(&source, &args.selected, stop), fallback) {
            (Err(error), Some(reader)) => {
                console::warn(format!("the design is left to {reader}: {error}"));
                return Ok(NOT_NEEDED);
            }
            (read, _) => read?,
        };
        warnings.iter().chain(&args.warn).for_each(console::warn);
        output::write(&args.output, netlist.as_bytes()).map(|()| Exit::PASS)
    })?;
    exit.ok_or_else(|| Error::new("stopped by a signal"))
}
