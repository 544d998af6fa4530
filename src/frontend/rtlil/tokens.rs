//! The words, constants and signals of one line of RTLIL.

use super::{Bit, Logic, Signal, Value, Wire};
use crate::base::{Error, Result, text};
use crate::frontend::limits::MAX_TOTAL_BITS;
use rustc_hash::FxHashMap;

/// Yosys writes no braces within braces.
const MAX_NESTING: usize = 64;

/// What is left of a line.
pub struct Tokens<'a>(pub &'a str);

/// The wires that a signal may name.
pub struct Wires<'a, 'b> {
    pub by_name: &'b FxHashMap<&'a str, u32>,
    pub all: &'b [Wire],
}

impl<'a> Tokens<'a> {
    /// The next character, unless only a comment is left.
    pub fn peek(&mut self) -> Option<char> {
        self.0 = self.0.trim_ascii_start();
        self.0.chars().next().filter(|&first| first != '#')
    }

    pub fn word(&mut self) -> &'a str {
        self.peek().map_or("", |_| self.take(|letter| !letter.is_ascii_whitespace()))
    }

    pub fn is_at_name(&mut self) -> bool {
        matches!(self.peek(), Some('\\' | '$'))
    }

    pub fn name(&mut self) -> Result<&'a str> {
        if self.is_at_name() { Ok(self.word()) } else { Err(self.unexpected("a name")) }
    }

    pub fn integer<T: std::str::FromStr>(&mut self) -> Result<T> {
        self.peek();
        let before = Tokens(self.0);
        let digits = self.take(|letter| letter.is_ascii_digit() || letter == '-');
        digits.parse().map_err(|_| before.unexpected("a number in range"))
    }

    pub fn end(&mut self) -> Result<()> {
        self.peek().map_or(Ok(()), |_| Err(self.unexpected("the end of the line")))
    }

    pub fn unexpected(&self, wanted: &str) -> Error {
        Error::new(format!("expected {wanted}, and found `{}`", text::excerpt(self.0.trim())))
    }

    pub fn value(&mut self) -> Result<Value> {
        if self.eat('"') {
            return self.string().map(Value::Text);
        }
        let number: i64 = self.integer()?;
        if !self.0.starts_with('\'') {
            return Ok((number as i32).into());
        }
        let width = u64::try_from(number).ok().filter(|&width| width <= MAX_TOTAL_BITS);
        let width = width.ok_or_else(|| Error::new(format!("a constant cannot have {number} bits")))?;
        self.0 = self.0[1..].trim_start_matches('s');
        let digits = self.take(|letter| "01xzm-".contains(letter)).bytes().rev();
        let logic = |digit| match digit {
            b'0' => Logic::Zero,
            b'1' => Logic::One,
            b'z' => Logic::Z,
            _ => Logic::X,
        };
        let mut bits: Vec<Logic> = digits.map(logic).collect();
        let fill = bits.last().map_or(Logic::X, |&top| if top == Logic::One { Logic::Zero } else { top });
        bits.resize(width as usize, fill);
        Ok(Value::Bits(bits))
    }

    pub fn signal(&mut self, wires: &Wires) -> Result<Signal> {
        self.nested_signal(wires, 0)
    }

    fn nested_signal(&mut self, wires: &Wires, depth: usize) -> Result<Signal> {
        if self.is_at_name() {
            let name = self.word();
            let undeclared = || Error::new(format!("the wire {name} is not declared"));
            let wire = *wires.by_name.get(name).ok_or_else(undeclared)?;
            let bits = self.selection(wires.all[wire as usize].width)?;
            return Ok(bits.map(|bit| Bit::Wire(wire, bit)).collect());
        }
        let whole: Signal = if depth < MAX_NESTING && self.eat('{') {
            let (mut parts, mut width) = (Vec::new(), 0);
            while !self.eat('}') {
                let part = self.nested_signal(wires, depth + 1)?;
                width += part.len() as u64;
                if width > MAX_TOTAL_BITS {
                    return Err(Error::new(format!("a signal has more than {MAX_TOTAL_BITS} bits")));
                }
                parts.push(part);
            }
            parts.into_iter().rev().flatten().collect()
        } else {
            self.value()?.bits().iter().copied().map(Bit::Const).collect()
        };
        Ok(self.selection(whole.len() as u32)?.map(|bit| whole[bit as usize]).collect())
    }

    /// The bits that `[high:low]` or `[bit]` selects, or all of them if neither follows.
    fn selection(&mut self, width: u32) -> Result<std::ops::Range<u32>> {
        let mut range = 0..width;
        while self.eat('[') {
            let high: u32 = self.integer()?;
            let low = if self.eat(':') { self.integer()? } else { high };
            if !self.eat(']') || low > high || high as usize >= range.len() {
                return Err(Error::new(format!("[{high}:{low}] is no part of {} bits", range.len())));
            }
            range = range.start + low..range.start + high + 1;
        }
        Ok(range)
    }

    /// What follows an opening quote.
    fn string(&mut self) -> Result<String> {
        let mut bytes = Vec::new();
        loop {
            bytes.extend(self.take(|letter| letter != '"' && letter != '\\').bytes());
            let mut rest = self.0.chars();
            match (rest.next(), rest.clone().next()) {
                (Some('"'), _) => {
                    self.0 = rest.as_str();
                    return Ok(text::from_bytes(bytes));
                }
                (Some(_), Some('0'..='7')) => {
                    let digits = rest.as_str().bytes().take(3).take_while(|it| (b'0'..=b'7').contains(it));
                    bytes.push(digits.clone().fold(0, |byte: u8, digit| byte << 3 | (digit - b'0')));
                    self.0 = &rest.as_str()[digits.count()..];
                }
                (Some(_), Some(escaped)) => {
                    let meant = [('n', '\n'), ('t', '\t')].into_iter().find(|pair| pair.0 == escaped);
                    bytes.extend(meant.map_or(escaped, |pair| pair.1).to_string().bytes());
                    self.0 = &rest.as_str()[escaped.len_utf8()..];
                }
                _ => return Err(Error::new("a string is not closed")),
            }
        }
    }

    fn eat(&mut self, mark: char) -> bool {
        let found = self.peek() == Some(mark);
        if found {
            self.0 = &self.0[1..];
        }
        found
    }

    fn take(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.find(|letter| !belongs(letter)).unwrap_or(self.0.len()));
        self.0 = rest;
        taken
    }
}
