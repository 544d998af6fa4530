//! A relation: a small circuit over state, and the formula that it stands for.

use crate::circuit::{Aig, Signal};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Text(&'static str),
    /// The name and bracket of a function that Verilog does not have.
    Call(&'static str),
    /// A word, from its lowest bit. It is named only when the relation is printed.
    Bits(Vec<Signal>),
    /// A memory, as the index of the word of its first cell.
    Memory(usize),
    Number {
        value: u128,
        width: usize,
    },
    /// Sets the width of an equation in which no operand has it.
    Modulus(usize),
}

impl Token {
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Number { .. })
    }
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub signal: Signal,
    pub formula: Vec<Token>,
    /// The flags that `formula` holds under.
    pub guards: Vec<Signal>,
    /// The bits that it makes equal, if that is all that it does.
    pub pairs: Vec<(Signal, Signal)>,
    /// Whether simulation alone is good evidence for it, so that it is worth repairing frames for.
    pub is_likely: bool,
}

impl Relation {
    pub fn new(signal: Signal, formula: Vec<Token>) -> Self {
        Self { signal, formula, guards: Vec::new(), pairs: Vec::new(), is_likely: false }
    }

    /// The same, only where all of `guards` hold.
    pub fn under(mut self, aig: &mut Aig, guards: &[Signal]) -> Self {
        let guard = aig.all(guards.iter().copied());
        self.signal = aig.or(!guard, self.signal);
        self.guards.extend(guards);
        self
    }

    /// The words that it speaks of, the guards apart.
    pub fn operands(&self) -> impl Iterator<Item = &[Signal]> {
        self.formula
            .iter()
            .filter_map(|token| if let Token::Bits(bits) = token { Some(&bits[..]) } else { None })
    }
}
