//! The names that a written circuit carries.

use crate::circuit::{Circuit, Signal, WordKind};
use crate::model::Model;
use rustc_hash::FxHashMap;

/// Names by position in the circuit's lists. A list may be shorter than the circuit's.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    pub inputs: Vec<Option<String>>,
    pub latches: Vec<Option<String>>,
    pub bads: Vec<Option<String>>,
    pub justice: Vec<Option<String>>,
    pub comments: Vec<String>,
}

impl Symbols {
    /// The design's own names, with `x[3]` for bit 3 of the word `x`.
    pub fn of(model: &Model, circuit: &Circuit) -> Self {
        let mut names: FxHashMap<Signal, String> = FxHashMap::default();
        for word in circuit.words.iter().filter(|word| word.kind != WordKind::Wire) {
            let Some(name) = &word.name else { continue };
            for (index, bit) in word.bits.iter().enumerate() {
                let name = if word.bits.len() == 1 { name.clone() } else { format!("{name}[{index}]") };
                names.extend(bit.map(|bit| (bit, name)));
            }
        }
        let name = |&property: &usize| Some(model.properties[property].name.clone());
        Self {
            inputs: circuit.inputs.iter().map(|input| names.remove(input)).collect(),
            latches: circuit.latches.iter().map(|latch| names.remove(&latch.signal)).collect(),
            bads: model.safety_properties().iter().map(name).collect(),
            justice: model.justice.keys().map(name).collect(),
            comments: Vec::new(),
        }
    }
}

/// `text` without what would end its line.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
