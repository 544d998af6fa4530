//! Turns what Yosys printed into errors and warnings about the user's files.

use super::program::Finished;
use super::staging::Stage;
use crate::base::{Error, Result};

const MAX_WARNINGS: usize = 10;

pub const MAY_NAME_ANOTHER_WORD: &str = "may name another word where it is out of range";

/// Warnings about Yosys's own choices, which say nothing of the design's meaning.
const ROUTINE: [&str; 3] =
    ["with list of registers", "limited support for tri-state logic", "Latch inferred"];

/// What to do about errors whose words do not say.
const ADVICE: [(&str, &str); 2] = [
    ("is not part of the design", "Name the file that defines it too, or give it to --blackbox"),
    ("Can't open include file", "Name its folder with -I"),
];

/// The warnings of a run that succeeded, or else its error.
pub fn interpret(run: &Finished, stage: &Stage) -> Result<Vec<String>> {
    if !run.status.success() {
        return Err(failure(run, stage));
    }
    let mut warnings = Vec::new();
    for (place, text) in run.log.lines().filter_map(|line| line.split_once("Warning: ")) {
        let warning = stage.in_users_names(&format!("{place}{}", text.trim_end_matches(':')));
        let warning = format!("Yosys: {warning}");
        if !ROUTINE.iter().any(|routine| text.contains(routine)) && warnings.last() != Some(&warning) {
            warnings.push(warning);
        }
    }
    warnings.sort_by_key(|warning| !is_about_hierarchical_name(warning));
    if warnings.len() > MAX_WARNINGS {
        let more = warnings.drain(MAX_WARNINGS..).count();
        warnings.push(format!("Yosys gave {more} more warnings"));
    }
    Ok(warnings)
}

/// `read_verilog` takes a path into another instance for a new wire, which nothing drives.
pub fn is_about_hierarchical_name(warning: &str) -> bool {
    let name = warning.split_once("Identifier `").and_then(|(_, rest)| rest.split_once("' is implicitly"));
    name.is_some_and(|(name, _)| name.contains('.'))
}

pub fn is_about_unguarded_select(warning: &str) -> bool {
    warning.contains(MAY_NAME_ANOTHER_WORD)
}

fn failure(run: &Finished, stage: &Stage) -> Error {
    let Some((place, text)) = run.log.lines().find_map(|line| line.split_once("ERROR:")) else {
        let last = run.log.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("it printed nothing");
        return Error::new(format!("Yosys failed ({}): {}", run.status, stage.in_users_names(last)));
    };
    let mut cause = format!("Yosys: {}", stage.in_users_names(text.trim()));
    if let Some((_, advice)) = ADVICE.iter().find(|(sign, _)| text.contains(sign)) {
        cause = format!("{}. {advice}", cause.trim_end_matches(['.', '!']));
    }
    let error = Error::new(cause);
    let Some((file, position)) = place.split_once(':') else { return error };
    let Some(copy) = stage.original(file) else { return error };
    match position.split(['.', ':', '-']).next().and_then(|line| line.parse().ok()) {
        Some(line) if line > 0 => error.in_file(&copy.shown).at_line(line),
        _ => error.in_file(&copy.shown),
    }
}
