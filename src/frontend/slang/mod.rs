//! Has slang parse and elaborate the sources, and gives its tree as Rust types.
//!
//! | Part | Files |
//! |---|---|
//! | The tree | `tree`, `code`, `walk` |
//! | What slang is asked, and which of its diagnostics count | `request` |
//! | The child process | `host` |
//! | What a session keeps of both | `kept` |
//! | The C++ that calls slang and writes the tree | `shim/` |

mod code;
#[cfg(test)]
mod coverage;
mod host;
pub mod kept;
mod request;
pub mod tree;
pub mod walk;

use super::Source;
use crate::base::meter::Stop;
use crate::base::{Error, Result, output, text};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use std::path::PathBuf;
use tree::{Design, Diagnostic, Span};

const MAX_MODULES_LISTED: usize = 12;

pub struct Elaborated {
    pub design: Design,
    pub warnings: Vec<String>,
    /// The included files and those of libraries.
    pub opened: Vec<PathBuf>,
}

#[derive(Deserialize)]
enum Answer {
    Elaborated(Design),
    Failed { files: Vec<String>, spans: Vec<Span>, diagnostics: Vec<Diagnostic> },
    NoSingleTop { candidates: Vec<String> },
    NoSuchTop { modules: Vec<String> },
    NoSuchParameter { module_and_name: [String; 2] },
    BadValue { name_and_value: [String; 2] },
    BadStatement { place: [String; 1] },
    OutOfMemory,
    Crashed(String),
}

/// `cells` are modules that the design may have: each its name, a name for its text, and that text.
pub fn elaborate(source: &Source, cells: &[[String; 3]], stop: &Stop) -> Result<Elaborated> {
    let mut request = request::request(source, cells)?;
    // By file: its error as SystemVerilog, which says more than those with other keywords.
    let mut first_errors = FxHashMap::default();
    loop {
        let (opened, json) = match &source.kept {
            Some(kept) => kept.ask(&request, stop)?,
            None => host::ask(&request, stop)?,
        };
        opened.files.iter().for_each(|path| output::protect(path));
        if let Some(failure) = opened.failure {
            return Err(Error::new(failure));
        }
        let mut reader = serde_json::Deserializer::from_str(&json);
        reader.disable_recursion_limit();
        match Answer::deserialize(&mut reader).map_err(Error::bug)? {
            Answer::Elaborated(design) => {
                let warning = |it: &Diagnostic| design.error(it.span, &it.message).to_string();
                let warnings = design.diagnostics.iter().map(warning).collect();
                return Ok(Elaborated { design, warnings, opened: opened.files });
            }
            Answer::Failed { .. } if request::allow_late_declarations(&mut request) => {}
            Answer::Failed { files, spans, diagnostics } => {
                let first =
                    diagnostics.iter().find(|it| it.is_error).ok_or_else(|| Error::bug("no error"))?;
                let span = spans[first.span as usize];
                let file = &files[span.file];
                let error = span.blame(&files, Error::new(request::explain(first)));
                let error = first_errors.entry(file.clone()).or_insert(error);
                if !request::reserve_fewer_words(&mut request, file) {
                    return Err(error.clone());
                }
            }
            Answer::NoSuchParameter { module_and_name: [module, name] } if source.may_lack_params => {
                let (mut rest, names) = (source.clone(), [format!("{module}::{name}"), name]);
                rest.params.retain(|it| !names.contains(&it.0));
                rest.may_lack_params = rest.params.len() < source.params.len();
                return elaborate(&rest, cells, stop);
            }
            answer => return Err(refusal(answer, source)),
        }
    }
}

fn refusal(answer: Answer, source: &Source) -> Error {
    let top = source.top.as_deref().unwrap_or_default();
    Error::new(match answer {
        Answer::NoSingleTop { candidates } if candidates.is_empty() => {
            let error = Error::new("there is no module that could be the top one");
            return error.in_file(text::name(&source.files[0]));
        }
        Answer::NoSingleTop { candidates } => {
            format!("the top module could be any of {}: name it with --top", listed(candidates))
        }
        Answer::NoSuchTop { modules } => {
            format!("--top: there is no module `{top}`. The design has {}", listed(modules))
        }
        Answer::NoSuchParameter { module_and_name: [module, name] } => {
            format!("--param: module `{module}` has no parameter `{name}`")
        }
        Answer::BadValue { name_and_value: [name, value] } => format!(
            "--param {name}: `{value}` is neither a number, such as 8 or 4'hf, nor a string in double quotes, \
             nor another constant or a type"
        ),
        Answer::BadStatement { place: [place] } => format!("{place}: expected one property, and no more"),
        Answer::OutOfMemory => {
            "slang ran out of memory: a macro, a sequence or a generate block expands to too much".into()
        }
        Answer::Crashed(what) => return Error::bug(format!("slang failed: {what}")),
        Answer::Elaborated(_) | Answer::Failed { .. } => unreachable!("the caller takes these"),
    })
}

fn listed(mut modules: Vec<String>) -> String {
    modules.sort_unstable();
    if modules.len() > MAX_MODULES_LISTED {
        modules.splice(MAX_MODULES_LISTED.., ["…".to_owned()]);
    }
    if modules.is_empty() { "no modules".to_owned() } else { modules.join(", ") }
}
