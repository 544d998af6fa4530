//! Writes a trace as a witness, in the format that goes with the model's.

use crate::base::Result;
use crate::model::{Binary, Format, Model, Op, Simulator, Sort, Trace, Value};
use num_bigint::BigUint;
use num_traits::Zero;
use rustc_hash::FxHashMap;

/// A larger array is not gone through cell by cell.
const MOST_LISTED_INDEX_BITS: u32 = 16;

/// The witness that `properties` fail at the last step of `trace`, or in its loop. Neither format marks the
/// loop: it is where the state after the last step was before.
pub fn witness(model: &Model, trace: &Trace, properties: &[usize]) -> Result<String> {
    let (kind, numbered) = match trace.loop_step {
        Some(_) => ('j', model.justice.keys().copied().collect()),
        None => ('b', model.safety_properties()),
    };
    let number = |property| numbered.partition_point(|other| other < property);
    let claims: Vec<String> =
        properties.iter().map(|property| format!("{kind}{}", number(property))).collect();
    Ok(match model.format {
        Format::Btor2 => format!("sat\n{}\n{}.\n", claims.join(" "), btor2_frames(model, trace)),
        Format::Aiger => format!("1\n{}\n{}.\n", claims.concat(), aiger_vectors(model, trace)?),
    })
}

fn btor2_frames(model: &Model, trace: &Trace) -> String {
    let (mut text, fills) = (String::new(), fills(model));
    let assignments = |position, sort, value: &Value, symbol: &str| {
        assignments(position, sort, value, fills.get(&sort), symbol)
    };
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

pub(super) fn one_word(name: &str) -> String {
    name.replace(|c: char| c.is_whitespace() || c.is_control(), "_")
}

fn symbol(name: &Option<String>, part: char, step: usize) -> String {
    name.as_ref().map(|name| format!(" {}{part}{step}", one_word(name))).unwrap_or_default()
}

/// For each sort of array that `model` compares: the word that it fills such an array with, or 0.
///
/// btorsim takes two arrays as equal only if both were filled with the same word, whatever their cells are.
fn fills(model: &Model) -> FxHashMap<Sort, BigUint> {
    let compared = model.nodes.iter().filter_map(|node| match node.op {
        Op::Binary(Binary::Eq | Binary::Neq, a, _) if model.sort(a).is_array() => Some(model.sort(a)),
        _ => None,
    });
    let mut fills: FxHashMap<Sort, BigUint> = compared.map(|sort| (sort, BigUint::ZERO)).collect();
    for state in model.states.iter().rev() {
        if let Some(Op::Const(word)) = state.init.map(|init| model.op(init)) {
            fills.entry(model.sort(state.node)).and_modify(|fill| fill.clone_from(word));
        }
    }
    fills
}

/// One line for a word. For an array, `[*]` unless the rest is zero and there is no `fill`, and one for each cell.
fn assignments(position: usize, sort: Sort, value: &Value, fill: Option<&BigUint>, symbol: &str) -> String {
    let width = sort.width() as usize;
    let line = |place: &str, word: &BigUint| format!("{position} {place}{}{symbol}\n", digits(word, width));
    match (value, sort) {
        (Value::Array { default, cells }, Sort::Array { index, .. }) => {
            let cell = |at: &BigUint| line(&format!("[{}] ", digits(at, index as usize)), value.at(at));
            match fill.filter(|_| index <= MOST_LISTED_INDEX_BITS) {
                Some(fill) => {
                    let others = (0..1u32 << index).map(BigUint::from).filter(|at| value.at(at) != fill);
                    line("[*] ", fill) + &others.map(|at| cell(&at)).collect::<String>()
                }
                None => {
                    let rest = (fill.is_some() || !default.is_zero()).then(|| line("[*] ", default));
                    rest.into_iter().chain(cells.keys().map(cell)).collect()
                }
            }
        }
        (Value::Bits(word) | Value::Array { default: word, .. }, _) => line("", word),
    }
}

/// `word` in binary, at its full width. The padding of `format!` ends at 65,535.
pub(super) fn digits(word: &BigUint, width: usize) -> String {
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
