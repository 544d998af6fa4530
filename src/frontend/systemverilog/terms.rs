//! Reads the terms that `sv_properties.py` spells in the bits of a vector.

use super::editor::Editor;
use crate::frontend::rtlil::{Bit, Signal};

/// The first 40 bits of a word of 48. The last 8 are 0 to close a term, or else the number of its operator.
const SIGNATURE: u64 = 0xfa_5c96_e1b0;
const WORD_BITS: usize = 48;

#[derive(Debug)]
pub struct Term<'a> {
    pub operator: &'a str,
    pub operands: Vec<Term<'a>>,
    /// Those of a `value`, which is an expression that Yosys has elaborated.
    pub bits: Signal,
}

impl<'a> Term<'a> {
    /// The term in the highest bits of `vector`, and the bits below it.
    pub fn parse<'v>(
        vector: &'v [Bit],
        editor: &Editor,
        operators: &'a [String],
    ) -> Option<(Self, &'v [Bit])> {
        let (number, mut rest) = word(vector, editor).filter(|&(number, _)| number != 0)?;
        let mut term = Self { operator: operators.get(number)?, operands: vec![], bits: vec![] };
        if term.operator == "value" && word(rest, editor).is_none() {
            let end = (0..rest.len()).rev().find(|&end| word(&rest[..end], editor).is_some())?;
            term.bits = rest[end..].to_vec();
            rest = &rest[..end];
        }
        while word(rest, editor)?.0 != 0 {
            let (operand, after) = Self::parse(rest, editor, operators)?;
            term.operands.push(operand);
            rest = after;
        }
        let rest = word(rest, editor)?.1;
        // A name or an argument turns out to be a sequence, a property or an event.
        match (term.operator, term.operands.len()) {
            ("value", 0) => Some((term, rest)),
            ("value", 1) if term.bits.is_empty() => Some((term.operands.pop()?, rest)),
            ("value", _) => None,
            _ => Some((term, rest)),
        }
    }

    pub fn is_absent(&self) -> bool {
        self.operator == "none"
    }
}

fn word<'v>(vector: &'v [Bit], editor: &Editor) -> Option<(usize, &'v [Bit])> {
    let (rest, bits) = vector.split_at(vector.len().checked_sub(WORD_BITS)?);
    let mut value = 0;
    for (index, &bit) in bits.iter().enumerate().rev() {
        let bit = editor.constant(bit)?;
        if index >= 8 && bit != (SIGNATURE >> (index - 8) & 1 == 1) {
            return None;
        }
        value = (value << 1 | usize::from(bit)) & 0xff;
    }
    Some((value, rest))
}
