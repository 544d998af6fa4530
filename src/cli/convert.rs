//! `lor convert`: writes a design as RTLIL, as BTOR2, as AIGER, or as the CNF of its transition relation.

use super::source::SourceArgs;
use super::watch::Watch;
use super::{Exit, console};
use crate::base::meter::Stop;
use crate::base::{Error, Meter, Result, output};
use crate::circuit::write::{Encoding, Liveness, Symbols, aiger_with, dimacs};
use crate::circuit::{Signal, blast};
use crate::frontend::yosys::export;
use crate::frontend::{self, Source, netlist, rtlil, verilog};
use crate::library::select_properties;
use crate::model::{Model, NodeId, write_btor2};
use crate::setup::Setup;
use clap::ValueEnum;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  lor convert fifo.sv --top fifo -o fifo.btor2
  lor convert fifo.sv -o fifo.il              for Yosys's read_rtlil
  lor convert fifo.btor2 -o fifo.aig          the model that a certificate is for
  lor convert fifo.aig -o - --format cnf";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write; `-` is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What to write [default: as the extension of OUT says]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Take the cover statements as the properties, as `lor check --mode cover` does
    #[arg(long)]
    cover: bool,
    /// Keep only the properties whose name or source range matches; may be repeated
    #[arg(long, value_name = "GLOB")]
    property: Vec<String>,
    #[command(flatten)]
    source: SourceArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    /// The word-level model
    #[value(alias = "btor")]
    Btor2,
    /// Binary AIGER 1.9
    Aig,
    /// ASCII AIGER 1.9
    Aag,
    /// The transition relation as DIMACS, with a map of its variables
    Cnf,
    /// The netlist with its hierarchy and its monitors, for Yosys
    #[value(alias = "rtlil")]
    Il,
}

impl Format {
    /// By the extension of `path`.
    pub fn of(path: &Path) -> Option<Self> {
        Self::from_str(path.extension()?.to_str()?, true).ok()
    }
}

pub fn run(args: Args) -> Result<Exit> {
    let format = args.format.or_else(|| Format::of(&args.output)).ok_or_else(|| {
        Error::new("the name must end in .btor2, .aig, .aag, .cnf or .il, unless --format is given")
            .in_file(args.output.display())
    })?;
    let to_file = args.output != Path::new("-");
    if to_file {
        output::check(&[&args.output], &args.source.inputs().collect::<Vec<_>>())?;
    }
    let written = Watch::new(None, None).run(move |stop| {
        let write = |bytes: Vec<u8>| {
            if to_file { output::write(&args.output, &bytes) } else { console::print(bytes) }
        };
        let source = args.source.source(args.cover);
        if matches!(format, Format::Il) {
            return write(netlist(source.configured()?, !args.property.is_empty(), stop)?.into_bytes());
        }
        let loaded = frontend::load(&source, stop)?;
        loaded.warnings.iter().for_each(console::warn);
        let selected = select_properties(&loaded.model, &args.property)?;
        if selected.is_empty() {
            console::warn("the design has no property");
        }
        write(render(loaded.model, &selected, format, &Meter::new(stop.clone()))?)
    })?;
    written.map(|()| Exit::PASS).ok_or_else(|| Error::new("stopped by a signal"))
}

/// The model is made too, so that a property which rests on a refusal is an ERROR here, and no free value later.
fn netlist(mut source: Source, selects: bool, stop: &Stop) -> Result<String> {
    let Setup { multiclock, blackboxes, statements, .. } = source.setup.clone();
    if selects || source.setup != (Setup { multiclock, blackboxes, statements, ..Setup::default() }) {
        return Err(Error::new(
            "a netlist has the whole design as it is: --property and --reset are for a model, \
             and so are clocks, cuts and disabled properties",
        ));
    }
    source.for_yosys = true;
    source.defines.insert(0, ("FORMAL".to_owned(), None));
    let verilog::Read { mut design, warnings, .. } = verilog::read(&source, stop)?;
    warnings.iter().for_each(console::warn);
    netlist::lower(&design, &netlist::Options::of(&source))?;
    export::prepare(&mut design);
    Ok(rtlil::write(&design))
}

pub fn render(mut model: Model, selected: &[usize], format: Format, meter: &Meter) -> Result<Vec<u8>> {
    let encoding = match format {
        Format::Btor2 => {
            model.keep_properties(selected);
            return Ok(write_btor2(&model).into_bytes());
        }
        Format::Aig => Some(Encoding::Binary),
        Format::Aag => Some(Encoding::Ascii),
        Format::Cnf => None,
        Format::Il => return Err(Error::new("a model cannot be written as a netlist")),
    };
    // The whole model is blasted, so that the circuit is the one that a certificate extends.
    let recurring: Vec<NodeId> = model.justice.values().flatten().chain(&model.fairness).copied().collect();
    let mut circuit = blast(&model.exposing(&recurring), meter)?.circuit;
    let signals: HashMap<NodeId, Signal> =
        recurring.into_iter().zip(circuit.bads.split_off(model.properties.len())).collect();
    circuit.bads =
        selected.iter().filter(|&&index| model.is_safety(index)).map(|&index| circuit.bads[index]).collect();
    model.keep_properties(selected);
    let signals_of = |nodes: &Vec<NodeId>| nodes.iter().map(|node| signals[node]).collect();
    let liveness = Liveness {
        justice: model.justice.values().map(signals_of).collect(),
        fairness: signals_of(&model.fairness),
    };
    let symbols = Symbols::of(&model, &circuit);
    match (encoding, model.justice.keys().next()) {
        (Some(encoding), _) => Ok(aiger_with(&circuit, &liveness, &symbols, encoding)),
        (None, None) => Ok(dimacs(&circuit, &symbols, meter).into_bytes()),
        (None, Some(&property)) => Err(Error::new(format!(
            "CNF cannot hold the liveness property {}: select the others with --property",
            model.properties[property].name
        ))),
    }
}
