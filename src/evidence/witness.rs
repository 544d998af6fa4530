//! Writes a trace as a witness, in the format that goes with the model's.

use crate::base::Result;
use crate::model::{Format, Model, Simulator, Sort, Trace, Value};
use num_traits::Zero;

/// The witness that `properties` fail at the last step of `trace`.
pub fn witness(model: &Model, trace: &Trace, properties: &[usize]) -> Result<String> {
    let claims: Vec<String> = properties.iter().map(|index| format!("b{index}")).collect();
    Ok(match model.format {
        Format::Btor2 => format!("sat\n{}\n{}.\n", claims.join(" "), btor2_frames(model, trace)),
        Format::Aiger => format!("1\n{}\n{}.\n", claims.concat(), aiger_vectors(model, trace)?),
    })
}

fn btor2_frames(model: &Model, trace: &Trace) -> String {
    let mut text = String::new();
    for (step, choices) in trace.steps.iter().enumerate() {
        let mut states = String::new();
        for (index, state) in model.states.iter().enumerate() {
            if (if step == 0 { state.init } else { state.next }).is_none() {
                let sort = model.sort(state.node);
                let value = choices.states.get(&index).cloned().unwrap_or_else(|| Value::zero(sort));
                states += &assignments(index, sort, &value, &symbol(&state.name, '#', step));
            }
        }
        if step == 0 || !states.is_empty() {
            text += &format!("#{step}\n{states}");
        }
        text += &format!("@{step}\n");
        for (index, (input, value)) in model.inputs.iter().zip(&choices.inputs).enumerate() {
            text += &assignments(index, model.sort(input.node), value, &symbol(&input.name, '@', step));
        }
    }
    text
}

fn symbol(name: &Option<String>, part: char, step: usize) -> String {
    let one_word = |name: &String| name.replace(|c: char| c.is_whitespace() || c.is_control(), "_");
    name.as_ref().map(|name| format!(" {}{part}{step}", one_word(name))).unwrap_or_default()
}

/// One line for a word. For an array, one for each cell, after `[*]` for the rest unless that is zero.
fn assignments(position: usize, sort: Sort, value: &Value, symbol: &str) -> String {
    let width = sort.width() as usize;
    let line = |place: &str, word| format!("{position} {place}{}{symbol}\n", digits(word, width));
    match (value, sort) {
        (Value::Array { default, cells }, Sort::Array { index, .. }) => {
            let rest = (!default.is_zero()).then(|| line("[*] ", default));
            let cells =
                cells.iter().map(|(at, word)| line(&format!("[{}] ", digits(at, index as usize)), word));
            rest.into_iter().chain(cells).collect()
        }
        (Value::Bits(word) | Value::Array { default: word, .. }, _) => line("", word),
    }
}

/// `word` in binary, at its full width. The padding of `format!` ends at 65,535.
pub(super) fn digits(word: &num_bigint::BigUint, width: usize) -> String {
    let digits = word.to_str_radix(2);
    "0".repeat(width.saturating_sub(digits.len())) + &digits
}

/// The latches at step 0, and the inputs at each step.
fn aiger_vectors(model: &Model, trace: &Trace) -> Result<String> {
    let mut simulator = Simulator::new(model)?;
    simulator.step(&trace.steps[0])?;
    let digit = |set: bool| if set { '1' } else { '0' };
    let mut text: String = model.states.iter().map(|state| digit(simulator.holds(state.node))).collect();
    text.push('\n');
    for step in &trace.steps {
        text.extend(step.inputs.iter().map(|value| digit(*value != Value::zero(Sort::Bits(1)))));
        text.push('\n');
    }
    Ok(text)
}
