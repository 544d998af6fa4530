//! The design's words, as Verilog in the top module can refer to them.
//!
//! Open-source Yosys has no hierarchical references. In their place, `flatten` connects a wire that
//! is marked `hierconn` to the signal whose path is the wire's name.

use crate::circuit::{Circuit, Signal, Word, WordKind};
use crate::model::{Model, is_added};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A signal as one bit of a word.
#[derive(Clone, Copy)]
pub struct Bit {
    pub word: usize,
    pub index: usize,
    pub negated: bool,
}

enum Access {
    /// In an instance, under this path.
    Below(String),
    /// In the top module, as this expression.
    Here(String),
}

pub struct Names<'a> {
    circuit: &'a Circuit,
    access: Vec<Option<Access>>,
    /// For the positive signal of each named leaf.
    bits: FxHashMap<usize, Bit>,
    used: BTreeSet<usize>,
}

impl<'a> Names<'a> {
    pub fn new(model: &Model, circuit: &'a Circuit) -> Self {
        let access: Vec<_> = circuit.words.iter().map(|word| access(model, word)).collect();
        let mut named: Vec<usize> = (0..access.len()).filter(|&word| access[word].is_some()).collect();
        // A register goes by its own name, and by that of a wire only if it has none.
        named.sort_by_key(|&word| circuit.words[word].kind == WordKind::Wire);
        let mut bits = FxHashMap::default();
        for word in named {
            for (index, signal) in circuit.words[word].bits.iter().enumerate() {
                if let Some(leaf) =
                    signal.filter(|s| !s.is_constant() && circuit.aig.operands(s.node()).is_none())
                {
                    bits.entry(leaf.node()).or_insert(Bit { word, index, negated: leaf.is_negated() });
                }
            }
        }
        Self { circuit, access, bits, used: BTreeSet::new() }
    }

    pub fn can_name(&self, word: usize) -> bool {
        self.access[word].is_some()
    }

    pub fn bit_of(&self, signal: Signal) -> Option<Bit> {
        self.bits.get(&signal.node()).map(|&bit| Bit { negated: bit.negated != signal.is_negated(), ..bit })
    }

    /// The identifier of a word that can be named.
    pub fn word(&mut self, word: usize) -> String {
        self.used.insert(word);
        self.identifier(word)
    }

    pub fn range(&mut self, word: usize, low: usize, length: usize) -> String {
        let name = self.word(word);
        match length {
            _ if length == self.circuit.words[word].bits.len() => name,
            1 => format!("{name}[{low}]"),
            _ => format!("{name}[{}:{low}]", low + length - 1),
        }
    }

    /// A word of the top module gets an unsigned alias that counts from 0, whatever its declaration.
    fn identifier(&self, word: usize) -> String {
        match (&self.access[word], &self.circuit.words[word].name) {
            (Some(Access::Below(path)), _) => format!("\\{path} "),
            (_, name) => format!("\\this.{} ", name.as_deref().unwrap_or_default()),
        }
    }

    /// A wire for each word that has been referred to.
    pub fn declarations(&self) -> String {
        let inits: FxHashMap<Signal, bool> =
            self.circuit.latches.iter().filter_map(|latch| Some((latch.signal, latch.init?))).collect();
        let declare = |&index: &usize| {
            let word = &self.circuit.words[index];
            let wire = format!("wire [{}:0] {}", word.bits.len() - 1, self.identifier(index));
            match &self.access[index] {
                Some(Access::Here(expression)) => format!("{wire}= {expression};\n"),
                _ => format!("(* hierconn{} *) {wire};\n", init_attribute(word, &inits)),
            }
        };
        self.used.iter().map(declare).collect()
    }
}

/// Recent Yosys drops a register's initial value unless the `hierconn` wire repeats it.
fn init_attribute(word: &Word, inits: &FxHashMap<Signal, bool>) -> String {
    let digit = |bit: &Option<Signal>| match bit.and_then(|bit| inits.get(&bit)) {
        Some(true) => '1',
        Some(false) => '0',
        None => 'x',
    };
    let digits: String = word.bits.iter().rev().map(digit).collect();
    match digits.len() {
        _ if digits.chars().all(|digit| digit == 'x') => String::new(),
        width if digits.chars().all(|digit| digit == '0') => format!(", init = {width}'b0"),
        width => format!(", init = {width}'b{digits}"),
    }
}

/// `None` for a word with no name or one that Yosys made up, and for a memory inside an instance.
fn access(model: &Model, word: &Word) -> Option<Access> {
    let name = word.name.as_deref()?;
    let made_up =
        name.split('.').any(|part| part.starts_with('$')) || name.contains("$func$") || is_added(name);
    if name.is_empty() || made_up || !name.chars().all(|c| !c.is_whitespace() && !c.is_control()) {
        return None;
    }
    let inside = |path: &str| name.strip_prefix(path).is_some_and(|rest| rest.starts_with('.'));
    let below = if model.instances.is_empty() {
        name.contains('.')
    } else {
        model.instances.iter().any(|instance| inside(&instance.path))
    };
    match (below, word.kind) {
        (true, WordKind::Cell) => None,
        (true, _) => Some(Access::Below(name.into())),
        (false, WordKind::Cell) => {
            name.rsplit_once('[').map(|(memory, index)| Access::Here(format!("\\{memory} [{index}")))
        }
        (false, _) => Some(Access::Here(format!("\\{name} "))),
    }
}
