//! `lor certify`: checks a witness or a certificate against a model.

use super::Exit;
use super::console::{self, Color};
use super::source::SourceArgs;
use super::watch::{self, Watch};
use crate::base::{Error, Meter, Result, text};
use crate::evidence::certify::{Judgement, certify};
use crate::evidence::report::Interruption;
use crate::frontend;
use crate::library::select_properties;
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  lor certify model.aig proof.aig
  lor certify fifo.sv bug.wit --top fifo

Exit codes: 0 valid, 2 invalid, 4 interrupted, 8 TIMEOUT, 16 ERROR.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = "lor certify [OPTIONS] <MODEL>... <EVIDENCE>")]
#[command(mut_arg("files", |files| files.help("The model's files, and then a witness or a certificate")))]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// Take the cover statements as the properties, as `lor check --mode cover` does
    #[arg(long)]
    cover: bool,
    /// Ask only for the properties that match to be covered; may be repeated
    #[arg(long, value_name = "GLOB")]
    property: Vec<String>,
    /// End in TIMEOUT after this time
    #[arg(long, value_name = "SECONDS", value_parser = watch::parse_seconds)]
    timeout: Option<Duration>,
}

pub fn run(args: Args) -> Result<Exit> {
    let mut source = args.source.source(args.cover);
    let evidence = source.files.pop().filter(|_| !source.files.is_empty());
    let evidence =
        evidence.ok_or_else(|| Error::new("give the model, and then a witness or a certificate"))?;
    let mut watch = Watch::new(args.timeout, None);
    let judgement = watch.run(move |stop| {
        let bytes = text::read_bytes(&evidence)?;
        let loaded = frontend::load(&source, stop)?;
        loaded.warnings.iter().for_each(console::warn);
        let properties = select_properties(&loaded.model, &args.property)?;
        certify(&loaded.model, &properties, bytes, &text::name(&evidence), &Meter::new(stop.clone()))
    })?;
    let unfinished = || "the evidence was not checked to the end".to_owned();
    let (word, color, reason, exit) = match (judgement, watch.interruption()) {
        (Some(Judgement::Valid(claim)), _) => ("VALID", Color::Green, claim, Exit::PASS),
        (Some(Judgement::Invalid(reason)), _) => ("INVALID", Color::Red, reason, Exit::FAIL),
        (None, Some(Interruption::Timeout)) => ("TIMEOUT", Color::Yellow, unfinished(), Exit::TIMEOUT),
        (None, _) => ("UNKNOWN", Color::Yellow, unfinished(), Exit::UNKNOWN),
    };
    let word = console::paint(&std::io::stdout(), color, word);
    console::print(format!("{word}: {}\n", console::printable(&reason)))?;
    Ok(exit)
}
