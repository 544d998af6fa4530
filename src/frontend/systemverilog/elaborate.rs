//! Has `read_slang` elaborate the rewritten design, and puts what it says in terms of the user's files.

use super::rewrite::Rewritten;
use super::tools;
use crate::base::meter::Stop;
use crate::base::{Error, Result};
use crate::frontend::Source;
use crate::frontend::rtlil::{self, Bit, Logic, Table, Value, public};
use crate::frontend::yosys::lexer::is_identifier;
use crate::frontend::yosys::program::Yosys;
use crate::frontend::yosys::staging::Stage;
use serde::Deserialize;

const SCRIPT: &str = include_str!("../../../yosys-scripts/slang.ys");

/// Errors that the rewriting caused, or whose words do not say what to do.
const EXPLANATIONS: [(&str, &str); 6] = [
    ("unknown module", "{}. Name the file that defines it too, or give it to --blackbox"),
    ("number_of_ticks", "`$past` must look back by 1 to 16384 steps"),
    (
        "references to let",
        "a sequence or property cannot be named by a hierarchical path: declare it in a package",
    ),
    ("is recursive", "a recursive property is not supported"),
    ("on a memory variable", "{}: a concurrent assertion can read a memory only outside this process"),
    ("clocked block", "a sampled-value function is supported only in an assertion or a clocked block"),
];

#[derive(Deserialize)]
struct Diagnostic {
    severity: String,
    message: String,
    location: Option<String>,
}

pub fn read_slang(rewritten: &Rewritten, source: &Source, stop: &Stop) -> Result<rtlil::Design> {
    if !is_identifier(&rewritten.top) {
        return Err(Error::new(format!("the top module `{}` must have a plain name", rewritten.top)));
    }
    // The words of a memory may lie beside any of the files.
    let beside = source.files.iter().filter_map(|file| file.parent()).filter(|folder| folder.is_dir());
    let folders: Vec<_> = source.include_dirs.iter().cloned().chain(beside.map(Into::into)).collect();
    let mut stage = Stage::new(&folders)?.keeping_binds();
    let file = stage.add("the design".as_ref(), rewritten.text.clone())?;
    let script = SCRIPT.replace("TOP FILE", &format!("{} {file}", rewritten.top));
    for yosys in tools::yosyses()? {
        let run = Yosys::at(yosys).run(&script, stage.folder(), stop)?;
        if run.log.contains("No such command: read_slang") {
            continue;
        }
        if !run.status.success() {
            return Err(failure(&run.log, &stage, rewritten));
        }
        let name = format!("Yosys's netlist of {}", rewritten.top);
        let mut design = rtlil::parse(&stage.read("design.il")?, &name)?;
        for module in &mut design.modules {
            dissolve_buffers(module);
            let wires = module.wires.iter_mut().map(|wire| &mut wire.attributes);
            let cells = module.cells.iter_mut().map(|cell| &mut cell.attributes);
            let memories = module.memories.iter_mut().map(|memory| &mut memory.attributes);
            let all = wires.chain(cells).chain(memories).chain([&mut module.attributes]);
            all.for_each(|attributes| relocate(attributes, rewritten));
        }
        return Ok(design);
    }
    Err(tools::missing("Yosys 0.69 or later, which has read_slang"))
}

/// `read_slang` writes most assignments as `$buf` cells. One without a source that drives `x` is its own tie
/// for a variable that nothing assigns, which is to have no driver.
fn dissolve_buffers(module: &mut rtlil::Module) {
    for cell in module.cells.extract_if(.., |cell| cell.kind == "$buf") {
        let [driven, driver] = ["Y", "A"].map(|port| cell.port(port).cloned().unwrap_or_default());
        let is_users = |bit: &Bit| matches!(*bit, Bit::Wire(wire, _) if public(&module.wires[wire as usize].name).is_some());
        let is_tie = driver.iter().all(|&bit| bit == Bit::Const(Logic::X)) && driven.iter().all(is_users);
        if !is_tie || cell.attributes.get("src").is_some() {
            module.connections.push((driven, driver));
        }
    }
}

/// The user's file and line for `file:line.column…` or `file:line:column`.
fn origin<'a>(location: &str, rewritten: &'a Rewritten) -> Option<(&'a str, usize)> {
    rewritten.origin(location.split(':').nth(1)?.split(['.', '-']).next()?.parse().ok()?)
}

fn relocate(attributes: &mut Table, rewritten: &Rewritten) {
    if let Some((file, line)) = attributes.text("src").and_then(|range| origin(range, rewritten)) {
        attributes.set("src", Value::Text(format!("{file}:{line}")));
    }
}

fn failure(log: &str, stage: &Stage, rewritten: &Rewritten) -> Error {
    let diagnostics = stage.read("diagnostics.json").ok().and_then(|json| serde_json::from_str(&json).ok());
    let diagnostics: Vec<Diagnostic> = diagnostics.unwrap_or_default();
    let Some(first) = diagnostics.iter().find(|it| it.severity.contains("error") || it.severity == "fatal")
    else {
        let said = log.lines().find_map(|line| line.split_once("ERROR:")).map(|(_, said)| said);
        let said = said.or(log.lines().next_back()).unwrap_or("it printed nothing");
        let said = match said.contains("Internal frontend error") {
            true => "the design has something that it cannot elaborate, such as a variable in a package",
            false => said.trim(),
        };
        return Error::new(format!("Yosys's read_slang failed: {said}"));
    };
    let explained = EXPLANATIONS.iter().find(|(sign, _)| first.message.contains(sign));
    let cause = explained.map_or("{}", |(_, words)| words).replace("{}", &first.message);
    let Some((file, line)) = first.location.as_ref().and_then(|it| origin(it, rewritten)) else {
        return Error::new(cause);
    };
    let statement = rewritten.statements.iter().find(|it| (it.file.as_str(), it.line) == (file, line));
    let within = statement.map_or(String::new(), |statement| format!("in `{}`: ", statement.name("")));
    Error::new(within + &cause).in_file(file).at_line(line)
}
