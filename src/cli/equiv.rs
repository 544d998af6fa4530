//! `lor equiv`: checks the miter of two designs, and says what the verdict means for their registers.

use super::Exit;
use super::check::{CheckArgs, Subject, run_on};
use super::console::printable;
use super::convert::{Format, render};
use super::source::SourceArgs;
use crate::base::meter::Stop;
use crate::base::{Error, Meter, Result, output};
use crate::check::Job;
use crate::equiv::{self, Difference, Divergence, Equivalence};
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::evidence::report::{Mode, Relation, Report, Verdict};
use crate::frontend::Loaded;
use crate::model::Model;
use crate::setup::Given;
use clap::builder::RangedU64ValueParser;
use num_bigint::BigUint;
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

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
    /// What `load` has made of them.
    #[arg(skip)]
    loaded: Arc<OnceLock<Equivalence>>,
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
        let equivalence = Equivalence::new(comparison, &meter)?;
        let model = equivalence.model()?;
        if let Some((path, format)) = self.miter.as_deref().and_then(|path| Some((path, Format::of(path)?))) {
            let all: Vec<usize> = (0..model.properties.len()).collect();
            output::write(path, &render(model.clone(), &all, format, &meter)?)?;
        }
        let unseen = equivalence.dont_cares().filter(|it| it.1 == 1.0 && !equivalence.has_large_memories());
        warnings.extend(unseen.map(|(name, _)| {
            format!("the reference's output `{name}` was x in every step of a random simulation, and an x equals anything")
        }));
        self.loaded.get_or_init(|| equivalence);
        Ok(Loaded { model, warnings })
    }

    fn check(
        &self,
        model: &Model,
        job: &Job,
        mode: Mode,
        stop: &Stop,
        observe: &mut dyn FnMut(Progress),
    ) -> Result<Outcome> {
        self.equivalence()?.check(model, job, mode, stop, observe)
    }

    fn explain(&self, model: &Model, outcome: &Outcome, report: &mut Report) -> Result<String> {
        let failure = outcome.properties.iter().find_map(|(property, status)| match status {
            Status::Failed { trace, .. } => Some((*property, trace)),
            _ => None,
        });
        if let Some((output, trace)) = failure {
            let divergence = self.equivalence()?.divergence(output, trace)?;
            return Ok(describe(&printable(&model.properties[output].name), &divergence));
        }
        if let Some(proof) = outcome.proof.as_ref().filter(|_| report.verdict == Verdict::Pass) {
            add_equations(equiv::correspondence(model, proof), report);
        }
        Ok(if report.verdict == Verdict::Pass { dont_cares(self.equivalence()?) } else { String::new() })
    }
}

impl Designs {
    fn equivalence(&self) -> Result<&Equivalence> {
        self.loaded.get().ok_or_else(|| Error::bug("the designs have not been read"))
    }
}

fn describe(output: &str, Divergence { registers, net }: &Divergence) -> String {
    let lines = |Difference { name, values: [expected, found], places }: &Difference| {
        let mut text =
            format!("  {}: {expected} in the reference, {found} in the second design\n", printable(name));
        for (side, place) in ["reference", "second design"].iter().zip(places) {
            text.extend(place.iter().map(|place| format!("    {side:13}  {}\n", printable(place))));
        }
        text
    };
    let mut text = match registers {
        None => format!("In the trace for {output}, no two registers of one name differ.\n"),
        Some((step, registers)) => {
            let listed: String = registers.iter().take(MOST_LISTED).map(lines).collect();
            let more =
                registers.len().checked_sub(MOST_LISTED + 1).map(|more| format!("  and {} more\n", more + 1));
            let more = more.unwrap_or_default();
            format!(
                "In the trace for {output}, these registers differ first, at step {step}:\n{listed}{more}"
            )
        }
    };
    if let Some((step, net)) = net {
        text += &format!("On the way there, this net differs first, at step {step}:\n{}", lines(net));
    }
    text
}

fn dont_cares(equivalence: &Equivalence) -> String {
    let bound = if equivalence.has_large_memories() { "at most " } else { "" };
    let line = |(name, share): (&str, f64)| match 100.0 * share {
        ..0.1 => format!("  {}: under 0.1%\n", printable(name)),
        percent => format!("  {}: {bound}{percent:.1}%\n", printable(name)),
    };
    let lines: String = equivalence.dont_cares().filter(|it| it.1 > 0.0).map(line).collect();
    let taken = equivalence.taken_over();
    let outputs = match equivalence.dont_cares().next() {
        None if taken.is_none() => "No output is ever a don't-care.\n".into(),
        _ if lines.is_empty() => "In random runs, no output was a don't-care.\n".into(),
        _ => format!(
            "In random runs, so much of these outputs was a don't-care, and nothing of any other:\n{lines}"
        ),
    };
    match taken.iter().flat_map(|it| it.lines()).map(|line| printable(line) + "\n").collect::<String>() {
        registers if registers.is_empty() => outputs,
        registers => format!(
            "The reference writes an `x` to these registers, so they are compared from the second design's values on:\n\
             {registers}{outputs}"
        ),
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
