//! The cuts of one run, resolved against a design.

use crate::circuit::{Circuit, Signal};

/// A kind of relation that the educated guess may propose, under its name in `lor.yaml`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelationKind {
    /// Two bits, or two words, are equal or opposite.
    Equal,
    /// Affine equations over GF(2).
    Parity,
    /// Linear equations over words.
    Linear,
    /// One word, or a sum of words, stays below another or below a constant.
    Bound,
    /// One bit implies another, or the value of a word.
    Implication,
    /// Any of the others, only while a flag or a state has some value.
    Guarded,
    /// Any of the others, over the values that registers will take in the next steps.
    Lookahead,
}

/// How much work the search for relations may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// None: the cut serves as an abstraction only.
    Off,
    Low,
    #[default]
    Normal,
    High,
}

/// One place where the design is cut. It refers to words by index, so it also fits a simplified circuit.
#[derive(Clone, Debug)]
pub struct Boundary {
    /// As it is shown to the user, such as `up <-> down`.
    pub name: String,
    /// The registers of each side, as word indices. Relations are sought among all of them.
    pub sides: Vec<Vec<usize>>,
    /// Whether `lor.yaml` asked for it.
    pub configured: bool,
    pub kinds: Vec<RelationKind>,
    pub effort: Effort,
    /// The properties that it is for, by index; `None` for all.
    pub properties: Option<Vec<usize>>,
}

/// One conjunct of R: `free == driver`.
#[derive(Clone, Copy, Debug)]
pub struct CutWire {
    /// The new input that the relaxed system reads.
    pub free: Signal,
    /// What the real system has there.
    pub driver: Signal,
}

/// T = T^rlx ∧ R.
///
/// `circuit` is T^rlx. It extends the graph of the circuit that was cut, so every old signal keeps
/// its meaning. It has the same latches, and the free ends of `wires` follow the old inputs, in order.
#[derive(Clone, Debug)]
pub struct Relaxed {
    pub circuit: Circuit,
    pub wires: Vec<CutWire>,
}
