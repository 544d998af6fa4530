//! An invariant as Verilog assertions, to be included in the top module.

mod equalities;
mod names;
#[cfg(test)]
mod tests;

use crate::circuit::{Circuit, Invariant, Piece, Signal};
use crate::model::Model;
use names::Names;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

pub struct Export {
    pub text: String,
    /// The conjuncts that read state which Verilog cannot name, and so are not in `text`.
    pub left_out: usize,
}

pub fn export(model: &Model, circuit: &Circuit, invariant: &Invariant) -> Export {
    let mut writer = Writer::new(model, circuit, invariant);
    let (mut pairs, mut clauses) = equalities::separate(invariant);
    let total = pairs.len() + clauses.len();
    pairs.retain(|&(a, b)| writer.can_write(a) && writer.can_write(b));
    clauses.retain(|clause| clause.iter().all(|&signal| writer.can_write(signal)));
    let left_out = total - pairs.len() - clauses.len();

    let (ranges, pairs) = equalities::join_words(pairs, &mut writer.names);
    let mut assertions: Vec<String> = pairs.into_iter().map(|(a, b)| writer.equality(a, b)).collect();
    assertions.extend(clauses.iter().map(|clause| writer.clause(clause)));
    // Relations, which a reader looks for, come before gates.
    assertions.splice(0..0, ranges);
    assertions.sort_by_key(|assertion| assertion.contains(GATE_PREFIX));

    let wires = writer.gate_wires();
    let body: String = assertions.iter().map(|assertion| format!("    assert ({assertion});\n")).collect();
    let parts = [header(model, invariant, left_out), writer.names.declarations(), wires];
    let preamble: String =
        parts.into_iter().filter(|part| !part.is_empty()).map(|part| part + "\n").collect();
    Export { text: format!("{preamble}always @* begin\n{body}end\n"), left_out }
}

const GATE_PREFIX: &str = "lor_gate_";

fn header(model: &Model, invariant: &Invariant, left_out: usize) -> String {
    let top =
        model.top.as_ref().map_or("the top module".into(), |top| format!("module {}", top.escape_debug()));
    let strength = match left_out {
        0 => format!("With the proved assertions, it is inductive at depth {}.", invariant.depth),
        _ => format!("{left_out} conjuncts over unnamed state are left out, so it may not be inductive."),
    };
    format!(
        "// An invariant found by lor. It holds in every run that meets the assumptions.\n\
         // {strength}\n\
         // `include it at the end of {top}, keep the same parameters, and use `prep -flatten`.\n"
    )
}

struct Writer<'a> {
    circuit: &'a Circuit,
    names: Names<'a>,
    /// By node: the pieces of its word-level text, and whether they stand for its negation.
    labels: FxHashMap<usize, (&'a [Piece], bool)>,
    writable: Vec<bool>,
    /// The gates that have been referred to, and need a wire.
    gates: BTreeSet<usize>,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model, circuit: &'a Circuit, invariant: &'a Invariant) -> Self {
        let names = Names::new(model, circuit);
        let is_named = |piece: &Piece| !matches!(*piece, Piece::Word(word) if !names.can_name(word));
        let usable = invariant
            .labels
            .iter()
            .filter(|(signal, text)| !signal.is_constant() && text.0.iter().all(is_named));
        let labels: FxHashMap<_, _> =
            usable.map(|(signal, text)| (signal.node(), (&text.0[..], signal.is_negated()))).collect();
        let mut writable = vec![true; circuit.aig.size()];
        for node in 1..writable.len() {
            writable[node] = labels.contains_key(&node)
                || names.bit_of(Signal::of_node(node)).is_some()
                || circuit.aig.operands(node).is_some_and(|[a, b]| writable[a.node()] && writable[b.node()]);
        }
        Self { circuit, names, labels, writable, gates: BTreeSet::new() }
    }

    fn can_write(&self, signal: Signal) -> bool {
        self.writable[signal.node()]
    }

    fn equality(&mut self, a: Signal, b: Signal) -> String {
        if b.is_constant() {
            return self.clause(&[a ^ (b == Signal::FALSE)]);
        }
        format!("{} == {}", self.operand(a), self.operand(b))
    }

    fn clause(&mut self, clause: &[Signal]) -> String {
        match *clause {
            [] => self.operand(Signal::FALSE),
            [only] => match self.label(only) {
                Some((text, false)) => text,
                _ => self.operand(only),
            },
            _ => clause.iter().map(|&signal| self.operand(signal)).collect::<Vec<_>>().join(" || "),
        }
    }

    /// Text for `signal` that binds as tightly as a unary operator.
    fn operand(&mut self, signal: Signal) -> String {
        if signal.is_constant() {
            return format!("1'b{}", u8::from(signal == Signal::TRUE));
        }
        let (text, negated) = if let Some(bit) = self.names.bit_of(signal) {
            (self.names.range(bit.word, bit.index, 1), bit.negated)
        } else if let Some((text, negated)) = self.label(signal) {
            (format!("({text})"), negated)
        } else {
            self.gates.insert(signal.node());
            (format!("{GATE_PREFIX}{}", signal.node()), signal.is_negated())
        };
        if negated { format!("!{text}") } else { text }
    }

    /// The word-level text of `signal`'s node, and whether `signal` is its negation.
    fn label(&mut self, signal: Signal) -> Option<(String, bool)> {
        let &(pieces, negated) = self.labels.get(&signal.node())?;
        let mut text = String::new();
        for piece in pieces {
            match piece {
                // An escaped name ends in a space of its own.
                Piece::Text(piece) if text.ends_with(' ') => text += piece.trim_start(),
                Piece::Text(piece) => text += piece,
                Piece::Word(word) => text += &self.names.word(*word),
            }
        }
        Some((text, negated != signal.is_negated()))
    }

    /// The wires of the gates referred to so far, and of those below them, each after its operands.
    fn gate_wires(&mut self) -> String {
        let mut wires = Vec::new();
        while let Some(node) = self.gates.pop_last() {
            let [a, b] = self.circuit.aig.operands(node).expect("a writable leaf has a name");
            wires.push(format!("wire {GATE_PREFIX}{node} = {} && {};\n", self.operand(a), self.operand(b)));
        }
        wires.into_iter().rev().collect()
    }
}
