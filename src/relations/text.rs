//! Writes relations in the design's own names.

use super::relation::{Relation, Token};
use crate::circuit::{Circuit, Expression, Piece, Signal, Word, WordKind};
use rustc_hash::FxHashMap;

/// A word of the design, or the value that it will have after some idle steps.
struct Entry {
    word: usize,
    steps_ahead: usize,
    bits: Vec<Option<Signal>>,
}

pub struct Names<'a> {
    words: &'a [Word],
    entries: Vec<Entry>,
    /// By node: where it stands in the entries, those with the best names first.
    places: FxHashMap<usize, Vec<(usize, usize)>>,
}

/// One relation, for the eye and for Verilog.
#[derive(Default)]
struct Writer {
    shown: String,
    label: Vec<Piece>,
    /// Whether it has a part that Verilog cannot name.
    is_nameless: bool,
}

impl Writer {
    fn both(&mut self, text: &str) {
        self.apart(text, text);
    }

    fn apart(&mut self, shown: &str, label: &str) {
        self.shown.push_str(shown);
        self.label.push(Piece::Text(label.to_owned()));
    }
}

/// A run of bits that one name covers.
struct Run {
    entry: usize,
    low: usize,
    length: usize,
    negated: bool,
}

impl<'a> Names<'a> {
    /// `ahead` has, for each look-ahead, the word, the number of steps and the bits.
    pub fn new(circuit: &'a Circuit, ahead: &[(usize, usize, Vec<Option<Signal>>)]) -> Self {
        let words = &circuit.words;
        let mut order: Vec<usize> = (0..words.len()).collect();
        // Yosys makes up names for the registers behind `$past`.
        let is_made_up = |word: &Word| {
            word.name.as_ref().is_none_or(|name| name.contains("_witness_") || name.contains(['$', '#']))
        };
        order.sort_by_key(|&word| (is_made_up(&words[word]), words[word].kind == WordKind::Wire));
        let now =
            order.into_iter().map(|word| Entry { word, steps_ahead: 0, bits: words[word].bits.clone() });
        let later = ahead.iter().cloned().map(|(word, steps_ahead, bits)| Entry { word, steps_ahead, bits });
        let entries: Vec<Entry> = now.chain(later).collect();
        let mut places: FxHashMap<usize, Vec<(usize, usize)>> = FxHashMap::default();
        for (index, entry) in entries.iter().enumerate() {
            for (position, bit) in entry.bits.iter().enumerate() {
                bit.inspect(|bit| places.entry(bit.node()).or_default().push((index, position)));
            }
        }
        Self { words, entries, places }
    }

    /// The text to show, and the same in Verilog if every part of it has a name.
    pub fn write(&self, relation: &Relation) -> (String, Option<Expression>) {
        let mut writer = Writer::default();
        let mut guards = &relation.guards[..];
        while !guards.is_empty() {
            writer.apart(if writer.shown.is_empty() { "if (" } else { " && " }, "!(");
            guards = &guards[self.write_guard(&mut writer, guards)..];
            writer.apart("", ") || ");
        }
        writer.apart(if relation.guards.is_empty() { "" } else { ") " }, "(");
        for token in &relation.formula {
            match token {
                Token::Text(text) => writer.both(text),
                Token::Call(text) => {
                    writer.shown += text;
                    writer.is_nameless = true;
                }
                Token::Bits(bits) => self.write_bits(&mut writer, bits),
                Token::Memory(word) => {
                    writer.shown += self.words[*word].element().map_or("(memory)", |(name, _)| name);
                    writer.is_nameless = true;
                }
                Token::Number { value, width } => {
                    writer.apart(&value.to_string(), &format!("{width}'d{value}"))
                }
                Token::Modulus(width) => writer.apart("", &format!(" + {width}'d0")),
            }
        }
        writer.apart("", ")");
        (writer.shown, (!writer.is_nameless).then_some(Expression(writer.label)))
    }

    /// Writes the first of `guards`, or as many as give a register a value. Says how many.
    fn write_guard(&self, writer: &mut Writer, guards: &[Signal]) -> usize {
        let flags: Vec<Signal> = guards.iter().take(128).map(|guard| guard.positive()).collect();
        let is_low_end = |run: &Run| run.low == 0 && run.length > 1 && !run.negated;
        let Some(run) = self.run_at(&flags).filter(is_low_end) else {
            self.write_bits(writer, &guards[..1]);
            return 1;
        };
        let value =
            guards[..run.length].iter().rfold(0, |value, bit| value << 1 | u128::from(!bit.is_negated()));
        self.write_run(writer, &run);
        writer.apart(&format!(" == {value}"), &format!(" == {}'d{value}", run.length));
        run.length
    }

    /// The longest named run at the start of `bits`.
    fn run_at(&self, bits: &[Signal]) -> Option<Run> {
        let runs = self.places.get(&bits[0].node())?.iter().map(|&(entry, low)| {
            let named = &self.entries[entry].bits[low..];
            let negated = named[0] != Some(bits[0]);
            let length =
                named.iter().zip(bits).take_while(|&(&named, &bit)| named == Some(bit ^ negated)).count();
            Run { entry, low, length, negated }
        });
        // A constant stands in many words, and is better written as it is, unless it starts a longer run.
        runs.filter(|run| bits[..run.length].iter().any(|bit| !bit.is_constant()))
            .min_by_key(|run| std::cmp::Reverse(run.length))
    }

    fn write_bits(&self, writer: &mut Writer, bits: &[Signal]) {
        let mut parts = Vec::new();
        let mut rest = bits;
        while let Some(&first) = rest.first() {
            let run = self.run_at(rest);
            rest = &rest[run.as_ref().map_or(1, |run| run.length)..];
            parts.push(run.ok_or(first));
        }
        let is_joined = parts.len() > 1;
        writer.both(if is_joined { "{" } else { "" });
        for (index, part) in parts.iter().rev().enumerate() {
            writer.both(if index > 0 { ", " } else { "" });
            match part {
                Ok(run) => self.write_run(writer, run),
                Err(bit) if bit.is_constant() => writer.both(if bit.is_negated() { "1'b1" } else { "1'b0" }),
                Err(bit) => {
                    writer.both(&format!("{}(gate {})", if bit.is_negated() { "!" } else { "" }, bit.node()));
                    writer.is_nameless = true;
                }
            }
        }
        writer.both(if is_joined { "}" } else { "" });
    }

    fn write_run(&self, writer: &mut Writer, run: &Run) {
        let Entry { word, steps_ahead, bits } = &self.entries[run.entry];
        let name = self.words[*word].name.as_deref();
        writer.is_nameless |= name.is_none() || *steps_ahead > 0;
        // Verilog widens an operand before `~` acts on it, but not inside braces.
        let (open, close) =
            if run.negated { (if run.length == 1 { "!" } else { "~" }, "}") } else { ("", "") };
        writer.apart(open, &format!("{}{open}", if run.negated { "{" } else { "" }));
        writer.shown += if *steps_ahead > 0 { "ahead(" } else { "" };
        writer.shown += &name.map_or_else(|| format!("(register {word})"), str::to_owned);
        writer.label.push(Piece::Word(*word));
        match run.length {
            whole if whole == bits.len() => {}
            1 => writer.both(&format!("[{}]", run.low)),
            _ => writer.both(&format!("[{}:{}]", run.low + run.length - 1, run.low)),
        }
        writer.apart(&if *steps_ahead > 0 { format!(", {steps_ahead})") } else { String::new() }, close);
    }
}
