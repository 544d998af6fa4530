//! `lor equiv`: checks the miter of two designs, and says what the verdict means for their registers.

use super::Exit;
use super::check::{CheckArgs, Subject, run_on};
use super::console::printable;
use super::convert::{Format, render};
use super::source::SourceArgs;
use crate::base::meter::Stop;
use crate::base::{Error, Meter, Result, output};
use crate::equiv;
use crate::evidence::outcome::{Outcome, Status};
use crate::evidence::report::{Mode, Relation, Report, Verdict};
use crate::frontend::Loaded;
use crate::model::Model;
use crate::setup::Given;
use clap::builder::RangedU64ValueParser;
use num_bigint::BigUint;
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const EXAMPLES: &str = "\
Examples:
  lor equiv old.sv --against new.sv --top fifo             did the refactoring change anything?
  lor equiv cpu.v --against netlist.v cells.lib            did synthesis?
  lor equiv mac.sv --against piped.sv --latency 1 --reset '!rst_n' --vcd diff.vcd
  lor equiv a.aig --against b.aig --miter miter.aig --certificate proof.aig

Exit codes: 0 PASS, 2 FAIL, 4 UNKNOWN, 8 TIMEOUT, 16 ERROR.";

const MOST_LATENCY: u64 = 4096;
/// The summary lists so many registers that differ, and counts the rest.
const MOST_LISTED: usize = 12;

#[derive(Clone, clap::Args)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    designs: Designs,
    #[command(flatten)]
    check: CheckArgs,
}

#[derive(Clone, clap::Args)]
struct Designs {
    /// The files of the design that should equal the reference
    #[arg(long, required = true, num_args = 1.., value_name = "FILE", help_heading = "Second design")]
    against: Vec<PathBuf>,
    /// Its top module [default: the reference's, if it has one of that name]
    #[arg(long, value_name = "NAME", help_heading = "Second design")]
    against_top: Option<String>,
    /// Its outputs come this many steps later than the reference's
    #[arg(long, value_name = "N", default_value_t, help_heading = "Second design")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MOST_LATENCY))]
    latency: usize,
    /// Hold these inputs at a value, in each design that has them; may be repeated
    #[arg(long, value_name = "GLOB=VALUE", value_parser = parse_tie, help_heading = "Second design")]
    tie: Vec<(Given, BigUint)>,
    /// Do not compare these outputs, which one design may lack; may be repeated
    #[arg(long, value_name = "GLOB", help_heading = "Second design")]
    ignore: Vec<String>,
    /// Write the model that is checked, for `lor certify`: as .btor2, .aig or .aag
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    miter: Option<PathBuf>,
    #[command(flatten)]
    reference: SourceArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    if let Some(path) = args.designs.miter.as_deref().filter(|path| Format::of(path).is_none()) {
        return Err(Error::new("--miter: the name must end in .btor2, .aig or .aag").in_file(path.display()));
    }
    run_on(args.check, Arc::new(args.designs))
}

fn parse_tie(text: &str) -> std::result::Result<(Given, BigUint), &'static str> {
    let expected = "expected PORT=VALUE, with a value such as 0, 0b101 or 0xff";
    let (port, value) = text.rsplit_once('=').ok_or(expected)?;
    let mut prefixed = [("0x", 16), ("0b", 2), ("", 10)].into_iter();
    let value = prefixed
        .find_map(|(prefix, radix)| BigUint::parse_bytes(value.strip_prefix(prefix)?.as_bytes(), radix));
    Ok((Given::flag("--tie", port), value.ok_or(expected)?))
}

impl Subject for Designs {
    fn inputs(&self) -> Vec<&Path> {
        self.reference.inputs().chain(self.against.iter().map(PathBuf::as_path)).collect()
    }

    fn config(&self) -> Option<&Path> {
        self.reference.config()
    }

    fn outputs(&self) -> Vec<&Path> {
        self.miter.as_deref().into_iter().collect()
    }

    fn load(&self, mode: Mode, stop: &Stop) -> Result<Loaded> {
        if !matches!(mode, Mode::Prove | Mode::Bmc) {
            return Err(Error::new("two designs are compared in --mode prove or --mode bmc"));
        }
        let ignored = self.ignore.iter().map(|glob| Given::flag("--ignore", glob)).collect();
        let options = equiv::Options {
            against: self.against.clone(),
            against_top: self.against_top.clone(),
            latency: self.latency,
            exceptions: equiv::Exceptions { ties: self.tie.clone(), ignored },
        };
        let (meter, mut warnings) = (Meter::new(stop.clone()), Vec::new());
        let comparison =
            equiv::Comparison::read(&self.reference.source(false), &options, &mut warnings, stop)?;
        let miter = equiv::miter(comparison, warnings, &meter)?;
        if let Some((path, format)) = self.miter.as_deref().and_then(|path| Some((path, Format::of(path)?))) {
            let all: Vec<usize> = (0..miter.model.properties.len()).collect();
            output::write(path, &render(miter.model.clone(), &all, format, &meter)?)?;
        }
        Ok(miter)
    }

    fn explain(&self, model: &Model, outcome: &Outcome, report: &mut Report) -> Result<String> {
        let failure = outcome.properties.iter().find_map(|(property, status)| match status {
            Status::Failed { trace, .. } => Some((&model.properties[*property].name, trace)),
            _ => None,
        });
        let Some((output, trace)) = failure else {
            if let Some(proof) = outcome.proof.as_ref().filter(|_| report.verdict == Verdict::Pass) {
                add_equations(equiv::correspondence(model, proof), report);
            }
            return Ok(String::new());
        };
        let Some((step, registers)) = equiv::divergence(model, trace)? else {
            return Ok(format!(
                "In the trace for {}, no two registers of one name differ.\n",
                printable(output)
            ));
        };
        let mut text = format!(
            "In the trace for {}, these registers differ first, at step {step}:\n",
            printable(output)
        );
        for (name, [expected, found]) in registers.iter().take(MOST_LISTED) {
            text += &format!(
                "  {}: {expected} in the reference, {found} in the second design\n",
                printable(name)
            );
        }
        if registers.len() > MOST_LISTED {
            text += &format!("  and {} more\n", registers.len() - MOST_LISTED);
        }
        Ok(text)
    }
}

/// Puts the `equations` between the two designs' registers among the relations of `report`.
fn add_equations(equations: Vec<String>, report: &mut Report) {
    let known: FxHashSet<&String> = equations.iter().collect();
    let is_known = |text: &String| {
        known.contains(text)
            || text.split_once(" == ").is_some_and(|(a, b)| known.contains(&format!("{b} == {a}")))
    };
    report.relations.retain(|relation| !is_known(&relation.text) && !relation.text.contains('#'));
    let relation = |text| Relation {
        boundary: "reference <-> against".into(),
        text,
        crosses: true,
        properties: Vec::new(),
    };
    report.relations.extend(equations.into_iter().map(relation));
}
