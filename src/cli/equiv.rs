//! `lor equiv`: checks the miter of two designs, and says what the verdict means for their registers.

use super::Exit;
use super::check::{CheckArgs, Subject, run_on};
use super::console::printable;
use super::convert::{Format, render};
use super::source::SourceArgs;
use crate::base::meter::Stop;
use crate::base::{Error, Meter, Result, output, text};
use crate::equiv;
use crate::evidence::outcome::{Outcome, Status};
use crate::evidence::report::{Mode, Relation, Report, Verdict};
use crate::frontend::{self, Loaded, Source};
use crate::model::Model;
use clap::builder::RangedU64ValueParser;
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

impl Designs {
    /// Reads the second design with the reference's top module and parameters, as far as it has them.
    fn load_second(&self, reference: &Source, top: Option<&String>, stop: &Stop) -> Result<Loaded> {
        let mut words = FxHashSet::default();
        for path in self.against.iter().filter(|path| path.is_file()) {
            let content = String::from_utf8_lossy(&text::read_bytes(path)?).into_owned();
            let all: Vec<&str> = content
                .split(|c: char| !c.is_alphanumeric() && !"_$".contains(c))
                .filter(|word| !word.is_empty())
                .collect();
            let modules =
                all.windows(2).filter(|pair| pair[0] == "module").map(|pair| format!("module {}", pair[1]));
            let asked = all.iter().filter(|word| {
                **word == "parameter" || reference.params.iter().any(|(name, _)| name == *word)
            });
            words.extend(modules.chain(asked.map(|word| word.to_string())));
        }
        let mut source =
            Source { files: self.against.clone(), names: None, hierarchy: None, ..reference.clone() };
        source.top =
            self.against_top.clone().or(top.filter(|top| words.contains(&format!("module {top}"))).cloned());
        source.params.retain(|(name, _)| words.contains("parameter") && words.contains(name));
        frontend::load(&source, stop)
    }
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
        let mut source =
            Source { parallel_cases: true, is_compared: true, ..self.reference.source(false).configured()? };
        let options = equiv::Options {
            latency: self.latency,
            resets: std::mem::take(&mut source.setup.resets).into_iter().map(|it| it.text).collect(),
            reset_steps: source.setup.reset_steps,
            reset_again: std::mem::take(&mut source.setup.reset_again),
            blackboxes: source.setup.blackboxes.clone(),
        };
        let reference = frontend::load(&source, stop)?;
        // A case that is parallel to synthesis is a don't-care only in the reference.
        source.parallel_cases = false;
        let second = self.load_second(&source, reference.model.top.as_ref(), stop)?;
        let meter = Meter::new(stop.clone());
        let mut miter = equiv::miter([reference.model, second.model], &options, &meter)?;
        if let Some((path, format)) = self.miter.as_deref().and_then(|path| Some((path, Format::of(path)?))) {
            let all: Vec<usize> = (0..miter.model.properties.len()).collect();
            output::write(path, &render(miter.model.clone(), &all, format, &meter)?)?;
        }
        let mut warnings = reference.warnings;
        let new: Vec<String> =
            second.warnings.into_iter().filter(|warning| !warnings.contains(warning)).collect();
        warnings.extend(new);
        miter.warnings.splice(..0, warnings);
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
