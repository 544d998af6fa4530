//! Tells what language the user's files are in, and hands them to its reader.

use super::{Loaded, Source, aiger, btor2, verilog, yosys};
use crate::base::meter::Stop;
use crate::base::{Error, Result, text};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Language {
    Btor2,
    Aiger,
    Rtlil,
    Verilog,
}

pub fn load(source: &Source, stop: &Stop) -> Result<Loaded> {
    if source.files.is_empty() {
        return Err(Error::new("no file was given"));
    }
    let (given, source) = (source, &source.configured()?);
    for path in &source.files {
        let name = text::name(path);
        let mut model = match language(path, source.files.len() > 1)? {
            Language::Verilog => continue,
            _ if source.files.len() > 1 => {
                return Err(
                    Error::new("a BTOR2, AIGER or RTLIL file is a whole model: give it alone").in_file(name)
                );
            }
            Language::Rtlil => return yosys::load_netlist(source, &text::read(path)?, &name),
            Language::Btor2 => btor2::parse(&text::read(path)?, &name)?,
            Language::Aiger => aiger::parse(text::read_bytes(path)?, &name)?,
        };
        refuse_setup(given, source, &name)?;
        model.file = Some(name.clone());
        yosys::annotate(&mut model, source)?;
        return Ok(Loaded { model, warnings: unused_options(source, &name) });
    }
    verilog::load(source, stop)
}

/// The netlist of `source` unless that is a finished model, and whether lor's own reader has made it.
pub fn read_netlist(source: &Source, stop: &Stop) -> Result<Option<(verilog::Read, bool)>> {
    let languages = source.files.iter().map(|path| language(path, source.files.len() > 1));
    match &languages.collect::<Result<Vec<_>>>()?[..] {
        [Language::Rtlil] if source.setup.statements.is_empty() => {
            let design = super::rtlil::parse(&text::read(&source.files[0])?, &text::name(&source.files[0]))?;
            Ok(Some((verilog::Read { design, ..Default::default() }, false)))
        }
        all @ [_, ..] if all.iter().all(|&it| it == Language::Verilog) => {
            Ok(Some((verilog::read(source, stop)?, true)))
        }
        _ => Ok(None),
    }
}

/// `source` is `given` with its `lor.yaml`.
fn refuse_setup(given: &Source, source: &Source, file: &str) -> Result<()> {
    let cause = format!(
        "a set-up needs sources or a netlist, and {file} is a finished model. Under sby, put it in the task"
    );
    match (source.setup.needs_sources(), &given.config) {
        (Some(part), _) => Err(part.error(cause)),
        (None, Some(config)) if given.setup != source.setup => {
            Err(Error::new(cause).in_file(text::name(config)))
        }
        _ if source.setup.known_outputs => Err(Error::new(format!("--known-outputs: {cause}"))),
        _ => Ok(()),
    }
}

fn unused_options(source: &Source, file: &str) -> Vec<String> {
    let options = [
        ("--top", source.top.is_some()),
        ("--param", !source.params.is_empty() && !source.may_lack_params),
        ("-D", !source.defines.is_empty()),
        ("-I", !source.include_dirs.is_empty()),
        ("--multiclock", source.setup.multiclock),
        ("--reset", !source.setup.resets.is_empty()),
        ("--blackbox", !source.setup.blackboxes.is_empty()),
    ];
    let given = options.iter().filter(|option| option.1);
    given.map(|(option, _)| format!("{option} is for Verilog, and has no effect on {file}")).collect()
}

/// The extension decides, in either case and before any `.gz`. With no known one, the content does.
fn language(path: &Path, is_one_of_many: bool) -> Result<Language> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    match name.trim_end_matches(".gz").rsplit_once('.').map(|(_, extension)| extension) {
        Some("btor" | "btor2") => Ok(Language::Btor2),
        Some("aig" | "aag") => Ok(Language::Aiger),
        Some("il" | "rtlil") => Ok(Language::Rtlil),
        Some("v" | "sv" | "vh" | "svh" | "sva" | "lib" | "liberty") => Ok(Language::Verilog),
        // Any other model is given alone.
        _ if is_one_of_many => Ok(Language::Verilog),
        _ => language_of_content(text::read_bytes(path)?).map_err(|error| error.in_file(text::name(path))),
    }
}

fn language_of_content(bytes: Vec<u8>) -> Result<Language> {
    if aiger::is_binary(&bytes) {
        return Ok(Language::Aiger);
    }
    let text = text::decode(bytes)?;
    match text.split_whitespace().next() {
        None => Err(Error::new("the file is empty").at_line(1)),
        Some("aag") => Ok(Language::Aiger),
        Some(word) if word.starts_with(|c: char| c == ';' || c.is_ascii_digit()) => Ok(Language::Btor2),
        Some(_) if text.contains("module") || text.contains('`') => Ok(Language::Verilog),
        Some(_) => Err(Error::new("this is not BTOR2, AIGER or Verilog").at_line(1)),
    }
}
