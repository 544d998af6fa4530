//! Chooses the reader. Whatever `read_verilog` reads rightly stays with it, and so needs only an old Yosys.

use super::{libraries, load_with_slang, tools};
use crate::base::meter::Stop;
use crate::base::{Error, Result, text};
use crate::frontend::yosys::lexer::{end_of_macro, tokens};
use crate::frontend::{Loaded, Source, yosys};
use rustc_hash::FxHashSet;

/// Words that `read_verilog` has no use for.
const CONCURRENT: [&str; 6] = ["bind", "endproperty", "endsequence", "clocking", "iff", "endchecker"];
const OPERATORS: [&str; 3] = ["|->", "|=>", "##"];

/// Words after which slang's account of an error is the better one.
const MODERN: [&str; 7] = ["property", "sequence", "package", "import", "interface", "struct", "enum"];

const MAX_LISTED: usize = 8;

/// What the words of the files suggest, whatever macros and included files may add.
#[derive(Default)]
struct Signs {
    /// Something is for slang alone, and no `ifdef` or `define` hides it.
    concurrent: bool,
    bind: bool,
    modern: bool,
    interface: bool,
    /// Warnings for what `read_verilog` does not see, although other tools do.
    unseen: Vec<String>,
}

pub fn load(source: &Source, stop: &Stop) -> Result<Loaded> {
    let source = &libraries::resolve(source)?;
    let signs = Signs::of(source)?;
    let is_for_btor2 = source.names.is_some() || source.hierarchy.is_some();
    if signs.concurrent && !is_for_btor2 {
        // Macros may make it all nothing for Yosys, which then reads the rest.
        return load_with_slang(source, stop).or_else(|error| match yosys::load(source, stop) {
            Ok(loaded) if !has_hierarchical_name(&loaded) => Ok(with_warning(loaded, &error)),
            _ => Err(error),
        });
    }
    match yosys::load(source, stop) {
        // It may be a signal of an interface, which `read_verilog` finds in the end.
        Ok(loaded) if has_hierarchical_name(&loaded) && signs.interface => {
            Ok(load_with_slang(source, stop).unwrap_or_else(|error| with_warning(loaded, &error)))
        }
        Ok(loaded) if has_hierarchical_name(&loaded) => load_with_slang(source, stop),
        Err(first) if first.to_string().contains("Yosys") && !stop.is_raised() => {
            load_with_slang(source, stop).map_err(|second| match tools::is_missing(&second) {
                true if signs.modern => Error::new(format!("{first}. If that is no mistake, {second}")),
                false if signs.modern || (is_syntax_error(&first) && !is_syntax_error(&second)) => second,
                _ => first,
            })
        }
        Ok(mut loaded) => {
            let more = signs.unseen.len().saturating_sub(MAX_LISTED);
            loaded.warnings.extend(signs.unseen.into_iter().take(MAX_LISTED));
            loaded.warnings.extend((more > 0).then(|| format!("{more} more statements are left out alike")));
            if loaded.warnings.iter().any(|warning| yosys::is_about_unguarded_select(warning)) {
                let again =
                    load_with_slang(source, stop).and_then(|again| with_properties_of(&loaded, again));
                return Ok(again.unwrap_or_else(|error| with_warning(loaded, &error)));
            }
            Ok(loaded)
        }
        other => other,
    }
}

/// `second`, unless it lacks a property of `first`, or has fewer assumptions. The readers define different macros.
fn with_properties_of(first: &Loaded, second: Loaded) -> Result<Loaded> {
    let names: FxHashSet<&str> =
        second.model.properties.iter().map(|property| property.name.as_str()).collect();
    let assumptions = |loaded: &Loaded| loaded.model.constraints.len() + loaded.model.fairness.len();
    match first.model.properties.iter().find(|property| !names.contains(property.name.as_str())) {
        Some(lost) => Err(Error::new(format!("slang does not see the property {}", lost.name))),
        None if assumptions(&second) < assumptions(first) => Err(Error::new("slang sees fewer assumptions")),
        None => Ok(second),
    }
}

/// Whether there is a `bind` that no `ifdef` or `define` hides.
pub fn has_plain_bind(source: &Source) -> Result<bool> {
    Ok(Signs::of(source)?.bind)
}

/// In the words of either reader.
fn is_syntax_error(error: &Error) -> bool {
    ["syntax error", "expected"].iter().any(|words| error.to_string().contains(words))
}

fn has_hierarchical_name(loaded: &Loaded) -> bool {
    loaded.warnings.iter().any(|warning| yosys::is_about_hierarchical_name(warning))
}

fn with_warning(mut loaded: Loaded, error: &Error) -> Loaded {
    loaded
        .warnings
        .push(format!("the design is read as Yosys's read_verilog sees it, and not by slang: {error}"));
    loaded
}

impl Signs {
    fn of(source: &Source) -> Result<Self> {
        let mut signs = Self::default();
        for path in &source.files {
            signs.scan(&text::read(path)?, &text::name(path));
        }
        Ok(signs)
    }

    fn scan(&mut self, text: &str, file: &str) {
        let (mut hidden_until, mut is_off, mut end, mut line) = (0, false, 0, 1);
        // For each open `ifdef`: whether Yosys takes this branch, if the condition is on `YOSYS`.
        let mut branches: Vec<Option<bool>> = Vec::new();
        let mut before = ["", ""];
        for range in tokens(text) {
            let (at, comments, token) = (range.start, &text[end..range.start], &text[range.clone()]);
            (end, line) = (range.end, line + comments.matches('\n').count());
            if let Some((_, switch)) = comments.rsplit_once(" translate_") {
                is_off = switch.starts_with("off");
            }
            match token {
                "`ifdef" | "`ifndef" => branches.push(None),
                "YOSYS" if matches!(before[1], "`ifdef" | "`ifndef") => {
                    branches.pop();
                    branches.push(Some(before[1] == "`ifdef"));
                }
                "`else" | "`elsif" => {
                    branches.last_mut().into_iter().flatten().for_each(|is_taken| *is_taken = !*is_taken);
                }
                "`endif" => drop(branches.pop()),
                "`define" => hidden_until = end_of_macro(text, at),
                "assert" | "assume" | "cover" if at >= hidden_until => {
                    let guard = branches.contains(&Some(false)).then_some("is for tools other than Yosys");
                    let reason = is_off.then_some("comes after `translate_off`").or(guard);
                    let warning = |reason| format!("{file}:{line}: this `{token}` is left out: it {reason}");
                    self.unseen.extend(reason.map(warning));
                }
                _ => {}
            }
            let is_sign = CONCURRENT.contains(&token)
                || OPERATORS.iter().any(|it| text[at..].starts_with(it))
                || (before, token) == (["property", "("], "@");
            let is_plain = branches.is_empty() && at >= hidden_until;
            self.concurrent |= is_sign && is_plain;
            self.bind |= token == "bind" && is_plain;
            self.modern |= is_sign || MODERN.contains(&token);
            self.interface |= token == "interface";
            before = [before[1], token];
        }
    }
}
