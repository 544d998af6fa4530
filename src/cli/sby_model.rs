//! `lor sby-model`, which the sby engine runs: from the design that sby has prepared to BTOR2 and its map.

use super::Exit;
use super::watch::Watch;
use crate::base::{Error, Result, output, text};
use crate::frontend::netlist::{self, Dialect, Options};
use crate::frontend::rtlil;
use crate::frontend::yosys::sby_map;
use crate::model::write_btor2;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// sby's design_prep.il
    design: PathBuf,
    /// The model to write
    model: PathBuf,
    /// The map to write, in the form of `write_btor -ywmap`
    map: PathBuf,
    /// What has read the sources
    #[arg(long)]
    reader: String,
    /// Take the cover statements as the properties
    #[arg(long)]
    cover: bool,
}

pub fn run(args: Args) -> Result<Exit> {
    output::check(&[&args.model, &args.map], &[&args.design])?;
    let written = Watch::new(None, None).run(move |_| {
        let design = rtlil::parse(&text::read(&args.design)?, &text::name(&args.design))?;
        let options = Options { dialect: Dialect::Smtbmc, cover: args.cover, ..Options::default() };
        let mut lowered = netlist::lower(&design, &options)?;
        if args.reader == "lor" {
            let read = args.design.with_file_name("design_lor.il");
            netlist::declarations::restore(
                &mut lowered.model,
                &rtlil::parse(&text::read(&read)?, &text::name(&read))?,
            );
        }
        lowered.model.reader = Some(args.reader);
        if ![0, lowered.model.properties.len()].contains(&lowered.model.justice.len()) {
            return Err(Error::new(
                "the design has both safety and liveness assertions: leave out `skip_prep`",
            ));
        }
        output::write(&args.model, write_btor2(&lowered.model).as_bytes())?;
        output::write(&args.map, sby_map::write(&lowered).as_bytes())
    })?;
    written.map(|()| Exit::PASS).ok_or_else(|| Error::new("stopped by a signal"))
}
