//! A bit-level transition system, with the meaning of AIGER 1.9.

use super::{Aig, Signal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Latch {
    /// A leaf of the graph, not negated.
    pub signal: Signal,
    pub next: Signal,
    /// `None` if it starts at any value.
    pub init: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordKind {
    Register,
    /// One cell of a memory, named `memory[index]`.
    Cell,
    Input,
    Wire,
}

/// A signal of the user's design. A word keeps its index in every circuit derived from another.
#[derive(Clone, Debug)]
pub struct Word {
    /// The dotted path, if the design gives one.
    pub name: Option<String>,
    pub kind: WordKind,
    /// From the lowest bit. A bit is `None` where a simplification has removed it.
    pub bits: Vec<Option<Signal>>,
}

/// Every leaf of `aig` is an input or a latch.
#[derive(Clone, Debug, Default)]
pub struct Circuit {
    pub aig: Aig,
    pub inputs: Vec<Signal>,
    pub latches: Vec<Latch>,
    /// One for each of the model's properties.
    pub bads: Vec<Signal>,
    /// These hold at every step up to and including the failing one.
    pub constraints: Vec<Signal>,
    pub words: Vec<Word>,
}

/// A run of a [`Circuit`]: the value of each latch at step 0, and of each input at each step.
#[derive(Clone, Debug, Default)]
pub struct BitTrace {
    pub start: Vec<bool>,
    pub inputs: Vec<Vec<bool>>,
}

impl Circuit {
    pub fn add_input(&mut self) -> Signal {
        let signal = self.aig.leaf();
        self.inputs.push(signal);
        signal
    }

    /// Adds a latch that keeps its value until the caller sets its `next`.
    pub fn add_latch(&mut self, init: Option<bool>) -> Signal {
        let signal = self.aig.leaf();
        self.latches.push(Latch { signal, next: signal, init });
        signal
    }
}
