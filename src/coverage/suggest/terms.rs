//! Writes the design's own small expressions over the words of one instance, as text and as gates.
//!
//! All operands of an operator have one width and no sign, so the text means what the gates do.

use super::names::{Level, Names, Plain};
use crate::base::tuning::coverage::suggest::TERM_SIZE;
use crate::circuit::{Aig, Signal, words};
use crate::model::{Binary, NodeId, Op, Unary};

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// A word or a part of one, by its index.
    Name(usize),
    Literal,
    /// Anything else that needs no parentheses.
    Tight,
    Comparison,
    Loose,
}

#[derive(Clone)]
pub struct Term {
    pub text: String,
    pub form: Form,
    /// A better text for its negation than `!` gives.
    pub opposite: Option<String>,
    pub bits: Vec<Signal>,
}

/// Some bits of a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Part {
    pub node: NodeId,
    pub low: u32,
    pub width: u32,
}

/// Makes terms over the words up to some level.
pub struct Writer<'a> {
    pub plain: &'a Plain<'a>,
    pub names: &'a Names,
    pub level: Level,
    /// By word: the lower ones are preferred, and one with none is not to be used.
    pub rank: &'a dyn Fn(usize) -> Option<u8>,
    pub aig: &'a mut Aig,
}

impl Term {
    pub fn new(text: String, form: Form, bits: Vec<Signal>) -> Self {
        Self { text, form, opposite: None, bits }
    }

    pub fn of_word(names: &Names, word: usize, low: u32, width: u32) -> Self {
        let (port, bits) = (&names.words[word].port, &names.words[word].bits);
        let text = match width {
            _ if width as usize == bits.len() => port.clone(),
            1 => format!("{port}[{low}]"),
            _ => format!("{port}[{}:{low}]", low + width - 1),
        };
        Self::new(text, Form::Name(word), bits[low as usize..][..width as usize].to_vec())
    }

    pub fn literal(bits: Vec<Signal>) -> Self {
        let digit =
            |bits: &[Signal]| bits.iter().rfold(0, |high, &bit| high << 1 | u32::from(bit == Signal::TRUE));
        let text = match bits.len() {
            1 => format!("1'b{}", digit(&bits)),
            width if bits.iter().skip(8).all(|&bit| bit == Signal::FALSE) => {
                format!("{width}'d{}", digit(&bits))
            }
            width => format!(
                "{width}'h{}",
                bits.chunks(4).rev().map(|it| format!("{:x}", digit(it))).collect::<String>()
            ),
        };
        Self::new(text, Form::Literal, bits)
    }

    /// Its text as an operand.
    pub fn tight(&self) -> String {
        if matches!(self.form, Form::Comparison | Form::Loose) {
            format!("({})", self.text)
        } else {
            self.text.clone()
        }
    }

    /// Its text beside `other`: a number gets the name that the other's enum has for it.
    fn beside(&self, other: &Self, names: &Names) -> String {
        let digits = || {
            self.bits.iter().rev().map(|&bit| if bit == Signal::TRUE { '1' } else { '0' }).collect::<String>()
        };
        match (self.form, other.form) {
            (Form::Literal, Form::Name(word)) => {
                names.words[word].values.get(&digits()).unwrap_or(&self.text).clone()
            }
            _ => self.tight(),
        }
    }

    /// `op` is `Eq`, `Neq` or an order without sign.
    pub fn compared(&self, op: Binary, other: &Self, names: &Names, aig: &mut Aig) -> Self {
        let (a, b) = (&self.bits, &other.bits);
        let (signal, operator, opposite) = match op {
            Binary::Eq => (words::eq(aig, a, b), "==", "!="),
            Binary::Neq => (!words::eq(aig, a, b), "!=", "=="),
            Binary::Ult => (words::ult(aig, a, b), "<", ">="),
            Binary::Ugte => (!words::ult(aig, a, b), ">=", "<"),
            Binary::Ugt => (words::ult(aig, b, a), ">", "<="),
            _ => (!words::ult(aig, b, a), "<=", ">"),
        };
        let text =
            |operator| format!("{} {operator} {}", self.beside(other, names), other.beside(self, names));
        Self {
            text: text(operator),
            form: Form::Comparison,
            opposite: Some(text(opposite)),
            bits: vec![signal],
        }
    }

    pub fn is_zero(&self, names: &Names, aig: &mut Aig) -> Self {
        self.compared(Binary::Eq, &Self::literal(vec![Signal::FALSE; self.bits.len()]), names, aig)
    }

    /// The text of its negation, if it is one bit.
    pub fn negated(&self) -> String {
        self.opposite.clone().unwrap_or_else(|| format!("!{}", self.tight()))
    }
}

impl Writer<'_> {
    pub fn whole(&self, node: NodeId) -> Part {
        Part { node, low: 0, width: self.plain.model.width(node) }
    }

    /// The best word that has all of `part`.
    pub fn named(&self, part: Part) -> Option<Term> {
        let carriers = self.names.carriers.get(&self.plain.behind(part.node))?.iter();
        let carriers = carriers.filter(|it| it.low <= part.low && part.low + part.width <= it.low + it.width);
        let ranked = carriers.filter_map(|it| {
            let word = &self.names.words[it.word];
            let rank = ((self.rank)(it.word)?, word.level, word.bits.len(), word.port.len());
            (word.level <= self.level).then_some((rank, it))
        });
        let (_, best) = ranked.min_by_key(|it| it.0)?;
        Some(Term::of_word(self.names, best.word, best.offset + part.low - best.low, part.width))
    }

    pub fn term(&mut self, part: Part) -> Option<Term> {
        self.within(part, &mut { TERM_SIZE })
    }

    /// `room` is the number of operators and operands that it may still have.
    fn within(&mut self, part: Part, room: &mut usize) -> Option<Term> {
        use Binary::*;
        let (model, Part { low, width, .. }) = (self.plain.model, part);
        let (node, of) = (self.plain.behind(part.node), |node| Part { node, low, width });
        if let Some(term) = self.named(part) {
            *room = room.checked_sub(1)?;
            return Some(term);
        }
        match *model.op(node) {
            Op::Slice { of: node, low: start } => {
                return self.within(Part { node, low: start + low, width }, room);
            }
            Op::Unary(Unary::Uext, lower) | Op::Binary(Concat, _, lower)
                if low + width <= model.width(lower) =>
            {
                return self.within(of(lower), room);
            }
            Op::Binary(Concat, node, lower) if low >= model.width(lower) => {
                return self.within(Part { node, low: low - model.width(lower), width }, room);
            }
            _ => *room = room.checked_sub(1)?,
        }
        let lower_part = |node| Part { node, low, width: model.width(node) - low };
        Some(match *model.op(node) {
            Op::Const(ref value) => {
                Term::literal(words::constant(width as usize, |bit| value.bit(bit + u64::from(low))))
            }
            Op::Unary(Unary::Uext, lower) if low >= model.width(lower) => {
                Term::literal(vec![Signal::FALSE; width as usize])
            }
            Op::Unary(Unary::Uext, lower) => {
                // A cast widens the operands of what is in it, unless braces shield them.
                let lower = self.within(lower_part(lower), room)?;
                let inner = if matches!(lower.form, Form::Name(_)) {
                    lower.text
                } else {
                    format!("{{{}}}", lower.text)
                };
                Term::new(
                    format!("{width}'({inner})"),
                    Form::Tight,
                    words::resize(&lower.bits, width as usize, Signal::FALSE),
                )
            }
            Op::Binary(Concat, upper, lower) => {
                let upper =
                    self.within(Part { node: upper, low: 0, width: low + width - model.width(lower) }, room)?;
                let lower = self.within(lower_part(lower), room)?;
                Term::new(
                    format!("{{{}, {}}}", upper.text, lower.text),
                    Form::Tight,
                    [lower.bits, upper.bits].concat(),
                )
            }
            Op::Unary(Unary::Not, a) => {
                let a = self.within(of(a), room)?;
                let text = if width == 1 { a.negated() } else { format!("~{}", a.tight()) };
                let form = if a.form == Form::Comparison { a.form } else { Form::Tight };
                Term {
                    text,
                    form,
                    bits: words::not(&a.bits),
                    opposite: (a.form != Form::Loose).then_some(a.text),
                }
            }
            Op::Unary(op @ (Unary::RedOr | Unary::RedAnd), a) => {
                let a = self.within(self.whole(a), room)?;
                let end = Term::literal(vec![Signal::constant(op == Unary::RedAnd); a.bits.len()]);
                a.compared(if op == Unary::RedAnd { Eq } else { Neq }, &end, self.names, self.aig)
            }
            Op::Unary(Unary::RedXor, a) => {
                let a = self.within(self.whole(a), room)?;
                let parity = a.bits.iter().fold(Signal::FALSE, |sum, &bit| self.aig.xor(sum, bit));
                Term::new(format!("^{}", a.tight()), Form::Loose, vec![parity])
            }
            Op::Binary(op @ (Eq | Neq | Ult | Ulte | Ugt | Ugte), a, b) if !model.sort(a).is_array() => {
                let (a, b) = (self.within(self.whole(a), room)?, self.within(self.whole(b), room)?);
                a.compared(op, &b, self.names, self.aig)
            }
            Op::Binary(op @ (And | Or | Xor | Add | Sub), a, b) if low == 0 || !matches!(op, Add | Sub) => {
                let (a, b) = (self.within(of(a), room)?, self.within(of(b), room)?);
                let (operator, bits) = match op {
                    And => (
                        if width == 1 { "&&" } else { "&" },
                        words::bitwise(self.aig, &a.bits, &b.bits, Aig::and),
                    ),
                    Or => (
                        if width == 1 { "||" } else { "|" },
                        words::bitwise(self.aig, &a.bits, &b.bits, Aig::or),
                    ),
                    Xor => ("^", words::bitwise(self.aig, &a.bits, &b.bits, Aig::xor)),
                    Add => ("+", words::add(self.aig, &a.bits, &b.bits)),
                    _ => ("-", words::sub(self.aig, &a.bits, &b.bits)),
                };
                Term::new(format!("{} {operator} {}", a.tight(), b.tight()), Form::Loose, bits)
            }
            _ => return None,
        })
    }
}
