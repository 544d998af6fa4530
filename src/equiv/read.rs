//! Reads the two designs, and pairs their ports.

use super::environment::Environment;
use super::joint::{self, Side};
use super::logic::Logic;
use super::{Comparison, Options, SIDES, gates, ports, split};
use crate::base::meter::Stop;
use crate::base::{Error, Result, text};
use crate::frontend::rtlil::{plain, source_name};
use crate::frontend::verilog::DRIVE;
use crate::frontend::{self, Source, netlist};
use crate::model::{Direction, Model, Timing};
use crate::setup::Setup;
use rustc_hash::FxHashSet;

/// One design, with the warnings about it.
enum Read {
    Netlist(Side),
    Model(Box<Model>),
}

impl Read {
    fn new(source: &Source, which: usize, warnings: &mut Vec<String>, stop: &Stop) -> Result<Self> {
        let Some((read, is_own)) = frontend::read_netlist(source, stop)? else {
            let setup = Setup { resets: Vec::new(), ..source.setup.clone() };
            let loaded = frontend::load(&Source { setup, ..source.clone() }, stop)?;
            warnings.extend(loaded.warnings);
            return Ok(Self::Model(Box::new(loaded.model)));
        };
        warnings.extend(read.warnings);
        let options = netlist::Options { top: source.top.clone().filter(|_| !is_own), ..Default::default() };
        let top = netlist::top_module(&read.design, &options)?;
        let top = read.design.modules.iter().take_while(|module| module.name != top.name).count();
        let side = Side { design: read.design, top, supplies: read.supplies };
        if !is_own {
            joint::refuse_tristates(&side, which)?;
        }
        Ok(Self::Netlist(side))
    }

    fn top(&self) -> Option<String> {
        match self {
            Self::Netlist(side) => Some(source_name(plain(&side.design.modules[side.top].name)).to_owned()),
            Self::Model(model) => model.top.clone(),
        }
    }

    /// For a comparison with a finished model, in which each step is a tick and each port has a value.
    fn into_model(self, source: &Source, which: usize, warnings: &mut Vec<String>) -> Result<Model> {
        let side = match self {
            Self::Model(model) => return Ok(*model),
            Self::Netlist(side) => side,
        };
        let mut options = netlist::Options::of(source);
        options.top = Some(plain(&side.design.modules[side.top].name).to_owned());
        options.setup.resets.clear();
        let lowered = netlist::lower(&side.design, &options)?;
        warnings.extend(lowered.warnings);
        let lacks = match lowered.model.ports.iter().find_map(|port| port.name.strip_suffix(DRIVE)) {
            Some(port) => format!("does not always drive `{port}`"),
            None if !is_plain(&lowered.model.timing) => "has more than one edge of one clock".into(),
            None if !source.setup.blackboxes.is_empty() => "has a black box".into(),
            None => return Ok(lowered.model),
        };
        Err(Error::new(format!(
            "{} {lacks}, which a BTOR2 or AIGER file cannot be compared with",
            SIDES[which]
        )))
    }
}

/// Whether each step is a tick of every clock input.
fn is_plain(timing: &Timing) -> bool {
    timing.levels.is_empty() && timing.moves.is_empty()
}

/// The source of the second design has the reference's top module and parameters, as far as it has them.
fn second_source(reference: &Source, top: Option<String>, options: &Options) -> Result<Source> {
    let mut modules = FxHashSet::default();
    for path in options.against.iter().filter(|it| it.is_file() && !frontend::liberty::is_liberty(it)) {
        let content = String::from_utf8_lossy(&text::read_bytes(path)?).into_owned();
        let all =
            content.split(|c: char| !c.is_alphanumeric() && !"_$".contains(c)).filter(|it| !it.is_empty());
        for (before, word) in all.clone().zip(all.skip(1)) {
            modules.extend((before == "module").then(|| word.to_owned()));
        }
    }
    let mut source =
        Source { files: options.against.clone(), names: None, hierarchy: None, ..reference.clone() };
    source.top = options.against_top.clone().or(top.filter(|top| modules.contains(top)));
    source.may_lack_params = true;
    source.setup = Setup { blackboxes: reference.setup.blackboxes.clone(), ..Setup::default() };
    // A case that is parallel to synthesis is a don't-care only in the reference.
    source.parallel_cases = false;
    // A library of cells serves both designs, whichever it is named with.
    source.libraries.extend(reference.files.iter().filter(|it| frontend::liberty::is_liberty(it)).cloned());
    source.libraries.retain(|path| !options.against.contains(path));
    Ok(source)
}

impl Comparison {
    pub fn read(source: &Source, options: &Options, warnings: &mut Vec<String>, stop: &Stop) -> Result<Self> {
        let mut source = Source { parallel_cases: true, is_compared: true, ..source.configured()? };
        joint::refuse_setup(&source.setup)?;
        let given = source.clone();
        let is_lent =
            |path: &&std::path::PathBuf| frontend::liberty::is_liberty(path) && !given.files.contains(path);
        source.libraries.extend(options.against.iter().filter(is_lent).cloned());
        let reference = Read::new(&source, 0, warnings, stop)?;
        let top = reference.top();
        let other = second_source(&given, top.clone(), options)?;
        let second = Read::new(&other, 1, warnings, stop)?;
        let comparison = match (reference, second) {
            (Read::Netlist(reference), Read::Netlist(second)) => {
                let setup = joint::setup_of(&source.setup, &top.unwrap_or_default())?;
                let joint = joint::join([reference, second], &source.setup, &options.exceptions)?;
                let glitches = options.latency == 0;
                let lowering = netlist::Options { setup, glitches, ..netlist::Options::of(&source) };
                let netlist::Lowered { mut model, warnings: more, .. } =
                    netlist::lower(&joint.design, &lowering)?;
                warnings.extend(joint.warnings.into_iter().chain(more));
                if options.latency > 0 && !is_plain(&model.timing) {
                    return Err(Error::new(
                        "--latency counts cycles, so it needs designs with one edge of one clock",
                    ));
                }
                model.premises.extend(joint.premises);
                std::sync::Arc::make_mut(&mut model.drivers).extend(gates::sources(&joint.design));
                split::split(&model, &joint.outputs, options.latency)
            }
            (reference, second) => {
                let exceptions =
                    options.exceptions.ties.iter().map(|it| &it.0).chain(&options.exceptions.ignored);
                if let Some(given) = exceptions.chain(source.setup.clocks.iter().map(|it| &it.name)).next() {
                    return Err(given.error("it needs sources or netlists on both sides"));
                }
                let designs =
                    [reference.into_model(&source, 0, warnings)?, second.into_model(&other, 1, warnings)?];
                Self::of_models(designs, &source.setup, options.latency, warnings)?
            }
        };
        let mut seen = FxHashSet::default();
        warnings.retain(|warning| seen.insert(warning.clone()));
        Ok(comparison)
    }

    pub fn of_models(
        designs: [Model; 2],
        setup: &Setup,
        latency: usize,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let inputs = ports::pair(designs.each_ref(), Direction::In, warnings)?;
        let outputs = ports::pair(designs.each_ref(), Direction::Out, warnings)?;
        if let Some(output) = outputs.iter().find(|output| output.sort.is_array()) {
            let name = &output.name;
            return Err(Error::new(format!(
                "the output `{name}` is an array, and only words can be compared"
            )));
        }
        if designs[1].constraints.len() > designs[0].constraints.len() {
            warnings.push("only the reference's assumptions apply, and the second design has more".into());
        }
        let mut environment = Environment::of_inputs(&inputs, setup)?;
        environment.model.clocks.clone_from(&designs[0].clocks);
        Ok(Self { designs, environment, inputs, outputs, latency, gates: Vec::new(), words: Vec::new() })
    }

    /// Adds the registers of the latency behind the reference's outputs. They start at `x`.
    pub(super) fn delay(&mut self) {
        let reference = &mut self.designs[0];
        for output in self.outputs.iter_mut().filter(|output| self.latency > 0 && !output.is_pin) {
            let last = (1..=self.latency).fold(reference.join(&output.parts[0]), |earlier, step| {
                let later = reference.add_state(output.sort, Some(format!("{}#delayed{step}", output.name)));
                reference.connect(later, None, Some(earlier));
                later
            });
            output.parts[0] = vec![last];
        }
    }
}
