//! Reads BTOR2: the text is normalised and bounded, parsed by the reference parser, then validated.

mod build;
mod normalise;
mod reference;
#[cfg(test)]
mod tests;

use crate::base::{Error, Result};
use crate::model::Model;
use build::Builder;
use normalise::Normalised;
use reference::Parsed;

/// Reads `text`. Errors name it `file`.
pub fn parse(text: &str, file: &str) -> Result<Model> {
    read(text).map_err(|error| error.in_file(file))
}

fn read(text: &str) -> Result<Model> {
    let normalised = Normalised::new(text)?;
    let parsed = Parsed::new(&normalised).map_err(|refusal| normalised.explain(&refusal))?;
    let mut builder = Builder::new(normalised.last_id());
    for statement in &normalised.statements {
        let added = match parsed.line(statement.id) {
            Some(line) => builder.add(statement, &line),
            None if statement.words().nth(1) == Some("init") => builder.add_init(statement),
            None => builder.add_liveness(statement),
        };
        added.map_err(|cause| statement.blame(cause))?;
        builder.model.lines.resize(builder.model.nodes.len(), statement.line as u32);
    }
    check_whole(text)?;
    let Builder { mut model, init_lines, justice, .. } = builder;
    justice.into_iter().for_each(|(signals, name, source)| model.add_justice(signals, name, source));
    if let Err(state) = model.initial_order() {
        let line = init_lines[&model.states[state].node];
        return Err(Error::new("the initial value of this state depends on itself").at_line(line));
    }
    name_states_after_wires(&mut model);
    Ok(model)
}

/// Yosys writes the `next` lines last, so a file of its that is cut between two lines is a valid
/// model of another design.
fn check_whole(text: &str) -> Result<()> {
    let is_comment = |line: &str, words: &[&str]| {
        line.trim_start()
            .strip_prefix(';')
            .is_some_and(|rest| rest.split_whitespace().take(words.len()).eq(words.iter().copied()))
    };
    let from_yosys = text
        .lines()
        .next()
        .is_some_and(|line| is_comment(line, &["BTOR", "description", "generated", "by", "Yosys"]));
    if from_yosys && !text.lines().rev().any(|line| is_comment(line, &["end", "of", "yosys", "output"])) {
        let cause =
            "the file is cut short: Yosys wrote it, but its last line, `; end of yosys output`, is missing";
        return Err(Error::new(cause).at_line(text.lines().count()));
    }
    Ok(())
}

/// Yosys leaves a register nameless when it is an output, among other cases.
fn name_states_after_wires(model: &mut Model) {
    let wires = std::mem::take(&mut model.wires);
    for wire in &wires {
        if let Some(state) = model.state_mut(wire.node) {
            state.name.get_or_insert_with(|| wire.name.clone());
        }
    }
    model.wires = wires;
}
