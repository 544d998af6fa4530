//! Has Yosys elaborate Verilog into a netlist, and does no more with it than that.

mod edits;
mod hierarchy;
mod indices;
mod latches;
pub mod lexer;
pub mod libraries;
mod marks;
mod messages;
pub mod overrides;
pub mod program;
mod registers;
pub mod sby_map;
mod scopes;
mod selects;
pub mod staging;
pub mod stored;
mod witness_map;

use super::{Loaded, Source, netlist, rtlil};
use crate::base::meter::Stop;
use crate::base::{Error, Result, text};
use crate::model::Model;
use edits::Insertions;
use hierarchy::Hierarchy;
pub use hierarchy::source_name;
use libraries::Libraries;
use marks::{Marker, ONE_EDGE};
pub use messages::is_about_hierarchical_name;
use overrides::ROOT;
use program::Yosys;
pub use registers::{name_after_wires, part_name};
use selects::Selects;
use staging::Stage;
use std::collections::{BTreeSet, HashMap};

const NETLIST: &str = include_str!("../../../yosys-scripts/netlist.ys");

/// Empty modules are no black boxes, and a netlist may name Yosys's own cells.
const READER_FLAGS: &str = "-noblackbox -icells";

/// Without this, `proc` may let a later arm of a `unique` case win over an earlier one that matches too.
const FIRST_ARM_WINS: &str = "attrmap -remove parallel_case\n";

const MAX_MODULES_LISTED: usize = 12;

pub fn load(source: &Source, stop: &Stop) -> Result<Loaded> {
    if source.names.is_some() || source.hierarchy.is_some() {
        return Err(Error::new("--names and --hierarchy are for a BTOR2 file: Verilog has its own"));
    }
    let mut flow = Flow::stage(source, stop)?;
    let (start, top) = flow.start(READER_FLAGS, if source.blackboxes.is_empty() { "-check" } else { "" })?;
    let start = start + if source.parallel_cases { "" } else { FIRST_ARM_WINS };
    let mut run = flow
        .run_marked(&(start.clone() + NETLIST), &BTreeSet::new())
        .map_err(|error| flow.explain(error, &top))?;
    let mut warnings = std::mem::take(&mut run.warnings);
    let netlist = || rtlil::parse(&flow.stage.read("design.il")?, &format!("Yosys's netlist of {top}"));
    let mut design = netlist()?;
    let (arrays, latched) = (indices::converted_arrays(&design), latches::modules_with_latches(&design));
    if !arrays.is_empty() || !latched.is_empty() {
        // These must be mended before `proc` sees them.
        let second = flow.run_marked(&(start + "write_rtlil processes.il\n"), &arrays)?;
        if let Some(array) = arrays.first().filter(|_| second.marker.is_none()) {
            warnings
                .push(format!("an index into `{array}` may lose its upper bits, and so name another word"));
        }
        let written = flow.stage.read("processes.il")?;
        let written = rtlil::spell_out(&written)?;
        let widened = indices::widen(&written);
        let hidden = latches::hide_undefined(widened.as_deref().unwrap_or(&written), &latched);
        if let Some(text) = hidden.or(widened) {
            flow.stage.write("processes.il", &text)?;
            flow.run(&format!("read_rtlil processes.il\n{NETLIST}"))?;
            (design, run) = (netlist()?, second);
        }
    }
    if let Some(marker) = &run.marker {
        scopes::recover(&mut design, &marker.labels);
    }
    if !design.modules.iter().any(|module| module.attributes.is_set("top")) {
        return Err(flow.no_such_top(&top));
    }
    let lowered =
        netlist::lower(&design, &netlist::Options::of(source), &|range| flow.locate(range, &run.insertions))?;
    warnings.extend(lowered.warnings);
    Ok(Loaded { model: lowered.model, warnings })
}

/// Reads a netlist that the user's own Yosys script has written.
pub fn load_netlist(source: &Source, text: &str, name: &str) -> Result<Loaded> {
    let options = netlist::Options { top: source.top.clone(), ..netlist::Options::of(source) };
    netlist::lower(&rtlil::parse(text, name)?, &options, &str::to_owned).map(Loaded::from)
}

/// Completes a BTOR2 model from the files that `source` names beside it.
pub fn annotate(model: &mut Model, source: &Source) -> Result<()> {
    if let Some(path) = &source.names
        && sby_map::restore(model, &text::read(path)?).map_err(|error| error.in_file(text::name(path)))?
    {
        return Ok(());
    }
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
    /// The commands that read the libraries of a netlist's cells.
    libraries: String,
}

/// What Yosys said, and how the sources were changed for it, if they were.
struct MarkedRun {
    warnings: Vec<String>,
    marker: Option<Marker>,
    /// By the staged name of a file.
    insertions: HashMap<String, Insertions>,
}

impl<'a> Flow<'a> {
    fn stage(source: &'a Source, stop: &'a Stop) -> Result<Self> {
        overrides::parameters(&source.params)?;
        let mut stage = Stage::new(&source.include_dirs)?;
        let mut files = vec![stage.add("-D".as_ref(), overrides::defines(&source.defines)?)?];
        let mut libraries = Libraries::default();
        for path in &source.files {
            if libraries::is_liberty(path) {
                libraries.add_liberty(path, &stage)?;
            } else {
                let text = text::read(path)?;
                libraries.scan(&text);
                files.push(stage.add(path, text)?);
            }
        }
        let libraries = libraries.script(&source.blackboxes);
        Ok(Self { source, stop, yosys: Yosys::find()?, stage, files: files.join(" "), libraries })
    }

    fn run(&self, script: &str) -> Result<Vec<String>> {
        messages::interpret(&self.yosys.run(script, self.stage.folder(), self.stop)?, &self.stage)
    }

    /// Runs `script` on sources that tell their generate scopes, guard their selects, and mark the indices of
    /// `arrays`. If Yosys cannot read those, it does without the guards, and then without any change, so that
    /// any error is about the user's own text.
    fn run_marked(&self, script: &str, arrays: &BTreeSet<String>) -> Result<MarkedRun> {
        let sources = self.stage.sources()?;
        let (mut refusal, mut tried, mut unguarded) = (None, Vec::new(), None);
        for are_guarded in [true, false] {
            let mut marker = Marker::new(Selects::new(are_guarded, arrays.clone()));
            let (texts, insertions): (Vec<_>, Vec<_>) =
                sources.iter().map(|(_, text)| marker.mark(text)).unzip();
            if let Some(error) = refusal.as_ref().filter(|_| texts != tried) {
                unguarded = Some(format!(
                    "an index that is out of range may name another word: Yosys cannot tell an array's bounds ({error})"
                ));
            }
            if !marker.is_needed() || texts == tried {
                break;
            }
            let names = sources.iter().map(|(name, _)| name);
            names.clone().zip(&texts).try_for_each(|(name, text)| self.stage.write(name, text))?;
            let run =
                self.run(&if marker.has_one_edge { with_proc_spelt_out(script) } else { script.into() });
            sources.iter().try_for_each(|(name, text)| self.stage.write(name, text))?;
            match run {
                Ok(mut warnings) => {
                    warnings.extend(unguarded);
                    let insertions = names.cloned().zip(insertions).collect();
                    return Ok(MarkedRun { warnings, marker: Some(marker), insertions });
                }
                Err(error) => (refusal, tried) = (Some(error), texts),
            }
        }
        // A label in a loop is no fault of the user's, and would hide the one that is.
        let is_about_label = |error: &Error| error.to_string().contains("Cannot add procedural assertion");
        let mut warnings =
            self.run(script).map_err(|error| refusal.filter(|_| is_about_label(&error)).unwrap_or(error))?;
        warnings.extend(unguarded);
        Ok(MarkedRun { warnings, marker: None, insertions: HashMap::new() })
    }

    /// A source range of Yosys's, in the user's file. Yosys 0.23 starts a range where the token before it
    /// ended, which may be lines earlier.
    fn locate(&self, range: &str, insertions: &HashMap<String, Insertions>) -> String {
        let exact = || {
            let (file, range) = range.split_once(':')?;
            let position = |text: &str| {
                let (line, column) = text.split_once('.')?;
                let (line, column): (usize, usize) = (line.parse().ok()?, column.parse().ok()?);
                let all = insertions.get(file).map_or(&[][..], Vec::as_slice);
                let before = all[all.partition_point(|it| it.0 < line)..]
                    .iter()
                    .take_while(|it| (it.0, it.1) < (line, column));
                Some((
                    line,
                    column - before.map(|&(_, start, length)| length.min(column - start)).sum::<usize>(),
                ))
            };
            let (copy, (start, end)) = (self.stage.original(file)?, range.split_once('-')?);
            let ((line, column), end) = (copy.next_token(position(start)?), position(end)?);
            Some(format!("{}:{line}.{column}-{}.{}", copy.shown, end.0, end.1))
        };
        exact().unwrap_or_else(|| self.stage.in_users_names(range))
    }

    /// Every module, with its default parameters.
    fn modules(&self) -> Result<Hierarchy> {
        let list = "delete p:*\nwrite_jny -no-connections -no-properties modules.json";
        self.run_marked(
            &format!("read_verilog -sv -formal -icells {}\n{list}\n", self.files),
            &BTreeSet::new(),
        )?;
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

    /// The commands that read the design and choose its top module, and the name of that.
    fn start(&mut self, reader_flags: &str, hierarchy_flags: &str) -> Result<(String, String)> {
        let top = self.source.top.clone().map_or_else(|| self.only_root(), Ok)?;
        let root = overrides::root(&top, &overrides::parameters(&self.source.params)?)?;
        let root = self.stage.add("--param".as_ref(), root)?;
        let script = format!(
            "read_verilog -defer -sv -formal {reader_flags} {} {root}\n{}hierarchy {hierarchy_flags} -top {ROOT}\n\
             setattr -mod -set top 1 {ROOT} %M\ndelete {ROOT}\n",
            self.files, self.libraries
        );
        Ok((script, top))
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
        if message.contains(ROOT) && message.contains("is not part of the design") {
            self.no_such_top(top)
        } else {
            error
        }
    }

    fn no_such_top(&self, top: &str) -> Error {
        let known =
            self.modules().map(|modules| format!(". The design has {}", listed(&modules.module_names())));
        Error::new(format!("--top: there is no module `{top}`{}", known.unwrap_or_default()))
    }
}

/// `script` with the passes that its `proc` stands for, so that one of them can pass over marked processes.
fn with_proc_spelt_out(script: &str) -> String {
    let passes = format!(
        "proc_clean; proc_rmdead; proc_prune; proc_init; proc_arst a:{ONE_EDGE} %n; \
         proc_mux; proc_dlatch; proc_dff; proc_memwr; proc_clean"
    );
    script.replace("proc -noopt -norom", &passes)
}

fn listed(modules: &[&str]) -> String {
    let mut modules = modules.to_vec();
    modules.sort_unstable();
    if modules.len() > MAX_MODULES_LISTED {
        modules.splice(MAX_MODULES_LISTED.., ["…"]);
    }
    if modules.is_empty() { "no modules".to_owned() } else { modules.join(", ") }
}
