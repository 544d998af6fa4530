//! The one way from source text to a netlist, and from there to a model.

use super::limits::STACK_BYTES;
use super::slang::tree::{Design, Member};
use super::{Loaded, Source, liberty, lower, netlist, rtlil, slang, yosys};
use crate::base::meter::Stop;
use crate::base::{Error, Result, text};
use crate::model::Model;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The ends of the names of the ports that a compared design has beside one that can be `z`.
pub const DRIVE: &str = "#drive";
pub const OUTSIDE: &str = "#outside";

#[derive(Default)]
pub struct Read {
    pub design: rtlil::Design,
    pub warnings: Vec<String>,
    /// Every file that it rests on.
    pub opened: Vec<PathBuf>,
    pub supplies: liberty::Supplies,
}

pub fn load(source: &Source, stop: &Stop) -> Result<Loaded> {
    let Read { design, mut warnings, .. } = read(source, stop)?;
    let lowered = netlist::lower(&design, &netlist::Options::of(source))?;
    warnings.extend(lowered.warnings);
    Ok(Loaded { model: Model { reader: Some("lor".into()), ..lowered.model }, warnings })
}

/// Statements, expressions and properties are walked by recursion, so this runs on a stack of its own.
pub fn read(source: &Source, stop: &Stop) -> Result<Read> {
    if source.names.is_some() || source.hierarchy.is_some() {
        return Err(Error::new("--names and --hierarchy are for a BTOR2 file: Verilog has its own"));
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, || read_here(source, stop));
        let thread = thread.map_err(|error| Error::new(format!("cannot start a thread: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn read_here(given: &Source, stop: &Stop) -> Result<Read> {
    let (mut source, mut library) = (given.clone(), liberty::Library::default());
    for path in given.files.iter().chain(&given.libraries).filter(|path| liberty::is_liberty(path)) {
        library.add(&text::read(path)?, &text::name(path))?;
    }
    [&mut source.files, &mut source.libraries]
        .into_iter()
        .for_each(|paths| paths.retain(|path| !liberty::is_liberty(path)));
    if source.files.is_empty() {
        return Err(Error::new("a Liberty file has only cells: name the netlist too")
            .in_file(text::name(&given.files[0])));
    }
    let mut elaborated = slang::elaborate(&source, &library.cells, stop)?;
    if let Some(models) =
        yosys::families::models(&undefined(&elaborated.design, &source))?.filter(|_| library.cells.is_empty())
    {
        source.libraries.push(models);
        elaborated = slang::elaborate(&source, &[], stop)?;
    }
    let slang::Elaborated { design, mut warnings, mut opened } = elaborated;
    let lower = |skipping: &FxHashSet<usize>| -> Result<_> {
        let mut netlist = lower::lower(&design, &source, skipping, stop)?;
        netlist.warnings.extend(library.supplies.drop_fillers(&mut netlist.design, &source));
        Ok(netlist)
    };
    let mut netlist = lower(&FxHashSet::default())?;
    let skipping = netlist::skipping_monitors(&netlist.design, &netlist::Options::of(&source))?;
    if !skipping.is_empty() {
        netlist = lower(&skipping)?;
    }
    warnings.extend(netlist.warnings);
    opened.extend(netlist.opened.into_iter().chain(given.files.iter().chain(&source.libraries).cloned()));
    Ok(Read { design: netlist.design, warnings, opened, supplies: library.supplies })
}

/// The modules that no file defines, each with the names of the ports of an instance.
fn undefined<'a>(design: &'a Design, source: &Source) -> Vec<(&'a str, Vec<&'a str>)> {
    let members = design.modules.iter().flat_map(|module| module.members.iter().flatten());
    let missing = members.filter_map(|member| match member {
        Member::Undefined { module, connections, .. } if !source.setup.blackboxes.contains(module) => {
            Some((module.as_str(), connections.iter().map(|(port, _)| port.as_str()).collect()))
        }
        _ => None,
    });
    missing.collect::<BTreeMap<_, _>>().into_iter().collect()
}
