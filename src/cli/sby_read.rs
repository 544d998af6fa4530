//! `lor sby-read`, which the sby engine runs: from the sources that a task's script reads to RTLIL with monitors.

use super::source::SourceArgs;
use super::watch::Watch;
use super::{Exit, console};
use crate::base::{Error, Result, output};
use crate::frontend::yosys::export;
use crate::frontend::{Source, rtlil, verilog};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The netlist to write
    #[arg(long)]
    output: PathBuf,
    /// The list to write of the files that were read, as JSON
    #[arg(long)]
    opened: PathBuf,
    /// A warning to give
    #[arg(long)]
    warn: Vec<String>,
    /// The task has `mode cover`
    #[arg(long)]
    cover: bool,
    /// The script has a `chformal` that turns one kind of property into another
    #[arg(long)]
    turns_properties: bool,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    output::check(&[&args.output, &args.opened], &args.source.inputs().collect::<Vec<_>>())?;
    let written = Watch::new(None, None).run(move |stop| {
        let source = args.source.source(args.cover);
        let (clocks_tick_together, turns_properties) = (!source.setup.multiclock, args.turns_properties);
        let source = Source { for_yosys: true, clocks_tick_together, turns_properties, ..source };
        if source.files.is_empty() {
            return Err(Error::new("the script reads no file"));
        }
        let verilog::Read { mut design, warnings, mut opened, .. } = verilog::read(&source, stop)?;
        warnings.iter().chain(&args.warn).for_each(console::warn);
        opened.extend(args.source.inputs().map(Into::into));
        let opened: Vec<_> = opened.iter().map(|path| path.to_string_lossy()).collect();
        output::write(&args.opened, &serde_json::to_vec(&opened).map_err(Error::bug)?)?;
        export::prepare(&mut design);
        output::write(&args.output, rtlil::write(&design).as_bytes())
    })?;
    written.map(|()| Exit::PASS).ok_or_else(|| Error::new("stopped by a signal"))
}
