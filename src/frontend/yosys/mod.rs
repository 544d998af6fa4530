//! Reads Verilog by running the scripts of `yosys-scripts/`, and adds to the BTOR2 that they write
//! what that format loses: the hierarchy, and some names.

mod clocks;
mod hierarchy;
mod lexer;
mod messages;
mod overrides;
mod program;
mod properties;
mod registers;
mod staging;
mod witness_map;

use super::{Loaded, Source, btor2};
use crate::base::meter::Stop;
use crate::base::{Error, Result, text};
use crate::model::Model;
use hierarchy::Hierarchy;
use overrides::ROOT;
use program::Yosys;
use staging::Stage;

const ELABORATE: &str = include_str!("../../../yosys-scripts/elaborate.ys");
const ONE_CLOCK: &str = include_str!("../../../yosys-scripts/one_clock.ys");
const MANY_CLOCKS: &str = include_str!("../../../yosys-scripts/many_clocks.ys");
const FREE_VALUES: &str = include_str!("../../../yosys-scripts/free_values.ys");
const ASSERTIONS: &str = include_str!("../../../yosys-scripts/assertions.ys");
const COVERS: &str = include_str!("../../../yosys-scripts/covers.ys");

const MAX_MODULES_LISTED: usize = 12;

pub fn load(source: &Source, stop: &Stop) -> Result<Loaded> {
    if source.names.is_some() || source.hierarchy.is_some() {
        return Err(Error::new("--names and --hierarchy are for a BTOR2 file: Verilog has its own"));
    }
    let parameters = overrides::parameters(&source.params)?;
    let mut flow = Flow::stage(source, stop)?;
    let top = source.top.clone().map_or_else(|| flow.only_root(), Ok)?;
    let mut warnings = flow.elaborate(&top, &parameters)?;
    warnings.extend(flow.unchecked_aspects()?);
    let written = mend_empty_operands(&flow.stage.read("design.btor2")?);
    let mut model = btor2::parse(&written, &format!("Yosys's BTOR2 for {top}"))?;
    add_hierarchy(&mut model, &flow.stage.read("hierarchy.json")?)?;
    registers::name_after_wires(&mut model);
    properties::describe(&mut model, &flow.stage, if source.cover { "cover" } else { "assert" });
    Ok(Loaded { model, warnings })
}

/// Completes a model that Yosys wrote for someone else, from the files that `source` names beside it.
pub fn annotate(model: &mut Model, source: &Source) -> Result<()> {
    if let Some(path) = &source.hierarchy {
        add_hierarchy(model, &text::read(path)?).map_err(|error| error.in_file(text::name(path)))?;
    }
    if let Some(path) = &source.names {
        witness_map::name_states(model, &text::read(path)?)
            .map_err(|error| error.in_file(text::name(path)))?;
    }
    if source.hierarchy.is_some() || source.names.is_some() {
        registers::name_after_wires(model);
    }
    Ok(())
}

/// Yosys 0.23 narrows a dividend or divisor of 0 to no bits, and then extends the node `-1`, which
/// does not exist: id 1 is a sort.
fn mend_empty_operands(btor2: &str) -> String {
    let mend = |line: &str| match line.split(' ').take(4).collect::<Vec<_>>()[..] {
        [id, "uext", sort, "-1"] => format!("{id} zero {sort}\n"),
        _ => line.to_owned(),
    };
    btor2.split_inclusive('\n').map(mend).collect()
}

fn add_hierarchy(model: &mut Model, json: &str) -> Result<()> {
    let hierarchy = Hierarchy::parse(json)?;
    model.instances = hierarchy.instances()?;
    model.top = hierarchy.top().map(str::to_owned);
    Ok(())
}

/// A design that is staged, and the Yosys that is to read it.
struct Flow<'a> {
    source: &'a Source,
    stop: &'a Stop,
    yosys: Yosys,
    stage: Stage,
    /// The staged names of the files, as words of a script.
    files: String,
}

impl<'a> Flow<'a> {
    fn stage(source: &'a Source, stop: &'a Stop) -> Result<Self> {
        let mut stage = Stage::new(&source.include_dirs)?;
        let mut files = vec![stage.add("-D".as_ref(), overrides::defines(&source.defines)?)?];
        for path in &source.files {
            files.push(stage.add(path, text::read(path)?)?);
        }
        Ok(Self { source, stop, yosys: Yosys::find()?, stage, files: files.join(" ") })
    }

    fn run(&self, script: &str) -> Result<Vec<String>> {
        messages::interpret(&self.yosys.run(script, self.stage.folder(), self.stop)?, &self.stage)
    }

    /// Every module, with its default parameters.
    fn modules(&self) -> Result<Hierarchy> {
        let list = "delete p:*\nwrite_jny -no-connections -no-properties modules.json";
        self.run(&format!("read_verilog -sv -formal {}\n{list}\n", self.files))?;
        Hierarchy::parse(&self.stage.read("modules.json")?)
    }

    fn only_root(&self) -> Result<String> {
        let modules = self.modules()?;
        match (modules.top(), &modules.roots()[..]) {
            (Some(top), _) | (None, &[top]) => Ok(top.to_owned()),
            (None, []) => Err(Error::new("there is no module that could be the top one")
                .in_file(text::name(&self.source.files[0]))),
            (None, roots) => Err(Error::new(format!(
                "the top module could be any of {}: name it with --top",
                listed(roots)
            ))),
        }
    }

    fn elaborate(&mut self, top: &str, parameters: &str) -> Result<Vec<String>> {
        let root = self.stage.add("--param".as_ref(), overrides::root(top, parameters)?)?;
        let start = format!(
            "read_verilog -defer -sv -formal {} {root}\nhierarchy -check -top {ROOT}\n\
             setattr -mod -set top 1 {ROOT} %M\ndelete {ROOT}\n",
            self.files
        );
        let clocks = if self.source.multiclock { MANY_CLOCKS } else { ONE_CLOCK };
        let finish = if self.source.cover { COVERS } else { ASSERTIONS };
        self.run(&[&start, ELABORATE, clocks, FREE_VALUES, finish].concat())
            .map_err(|error| self.explain(error, top))
    }

    /// Puts an error about the module that we wrote in terms of the flag that caused it.
    fn explain(&self, error: Error, top: &str) -> Error {
        let message = error.to_string();
        let is_unknown = |name: &str| {
            message.contains(&format!("defparam `{name}`"))
                || message.contains(&format!("parameter named '{name}'"))
        };
        if let Some((name, _)) = self.source.params.iter().find(|(name, _)| is_unknown(name)) {
            return Error::new(format!("--param: module `{top}` has no parameter `{name}`"));
        }
        if !(message.contains(ROOT) && message.contains("is not part of the design")) {
            return error;
        }
        let known =
            self.modules().map(|modules| format!(". The design has {}", listed(&modules.module_names())));
        Error::new(format!("--top: there is no module `{top}`{}", known.unwrap_or_default()))
    }

    /// Warnings of what a verdict on this model says nothing about.
    fn unchecked_aspects(&self) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        if !self.source.multiclock && clocks::count_edges(&self.stage.read("clocked.json")?)? > 1 {
            warnings.push(
                "the design has several clocks or clock edges, and all are taken to tick at every step. \
                 Give --multiclock to let them tick apart",
            );
        }
        if !self.source.cover && !self.stage.read("liveness.txt")?.trim().is_empty() {
            warnings.push("the design has liveness properties (s_eventually), which lor does not check");
        }
        Ok(warnings.into_iter().map(str::to_owned).collect())
    }
}

fn listed(modules: &[&str]) -> String {
    let mut modules = modules.to_vec();
    modules.sort_unstable();
    if modules.len() > MAX_MODULES_LISTED {
        modules.splice(MAX_MODULES_LISTED.., ["…"]);
    }
    if modules.is_empty() { "no modules".to_owned() } else { modules.join(", ") }
}
