//! Splits an AIGER file into its sections.

use crate::base::text::{self, excerpt};
use crate::base::{Error, Result};
use crate::frontend::limits::MAX_NODES;

/// One line of a section, or one gate.
#[derive(Default)]
pub struct Entry {
    /// A latch has its own, its next and its reset, and a gate its own and its operands. A justice property has
    /// the number of its literals. The others have one.
    pub literals: [u32; 3],
    pub line: usize,
    pub name: Option<String>,
}

#[derive(Default)]
pub struct Sections {
    pub max_variable: u32,
    pub inputs: Vec<Entry>,
    pub latches: Vec<Entry>,
    pub outputs: Vec<Entry>,
    pub bads: Vec<Entry>,
    pub constraints: Vec<Entry>,
    pub justice: Vec<Entry>,
    /// Those of all justice properties, one after the other.
    pub justice_literals: Vec<Entry>,
    pub fairness: Vec<Entry>,
    pub gates: Vec<Entry>,
}

struct Reader<'a> {
    rest: &'a [u8],
    /// The number of the line that was read last.
    line: usize,
    binary: bool,
    max_variable: u32,
    /// In a binary file, the last literal that was defined by its place.
    implied: u32,
}

pub fn read(bytes: &[u8]) -> Result<Sections> {
    let mut reader =
        Reader { rest: bytes, line: 0, binary: super::is_binary(bytes), max_variable: 0, implied: 0 };
    reader.sections().map_err(|error| error.at_line(reader.line.max(1)))
}

impl<'a> Reader<'a> {
    fn sections(&mut self) -> Result<Sections> {
        let [inputs, latches, outputs, gates, bads, constraints, justice, fairness] = self.header()?;
        let mut sections = Sections {
            max_variable: self.max_variable,
            inputs: self.repeat(inputs, Self::input)?,
            latches: self.repeat(latches, Self::latch)?,
            outputs: self.repeat(outputs, |reader| reader.literals("an output", 1, 1))?,
            bads: self.repeat(bads, |reader| reader.literals("a bad state", 1, 1))?,
            constraints: self.repeat(constraints, |reader| reader.literals("a constraint", 1, 1))?,
            justice: self.repeat(justice, Self::justice_size)?,
            ..Sections::default()
        };
        let sizes = sections.justice.iter().fold(0, |sum, entry| entry.literals[0].saturating_add(sum));
        sections.justice_literals =
            self.repeat(sizes, |reader| reader.literals("a justice literal", 1, 1))?;
        sections.fairness = self.repeat(fairness, |reader| reader.literals("a fairness constraint", 1, 1))?;
        sections.gates = self.repeat(gates, Self::gate)?;
        while let Some(line) = self.next_line().filter(|&line| line != b"c") {
            name_entry(&mut sections, &text::from_bytes(line.to_vec()))?;
        }
        Ok(sections)
    }

    fn repeat(&mut self, count: u32, entry: fn(&mut Self) -> Result<[u32; 3]>) -> Result<Vec<Entry>> {
        (0..count).map(|_| Ok(Entry { literals: entry(self)?, line: self.line, name: None })).collect()
    }

    /// Gives I, L, O, A, B, C, J and F.
    fn header(&mut self) -> Result<[u32; 8]> {
        let line = self.next_line().ok_or_else(|| Error::new("the file is empty: it has no AIGER header"))?;
        let counts = line.strip_prefix(if self.binary { b"aig" } else { b"aag" }).and_then(numbers);
        let Some(mut counts) = counts.filter(|counts| (5..=9).contains(&counts.len())) else {
            return Err(unexpected("the header `aag M I L O A` or `aig M I L O A`", line));
        };
        counts.resize(9, 0);
        if counts.iter().any(|&count| count > MAX_NODES as u64) {
            return Err(Error::new(format!("a count in the header is past the limit of {MAX_NODES}")));
        }
        let [max, inputs, latches, outputs, gates, bads, constraints, justice, fair] =
            std::array::from_fn(|index| counts[index] as u32);
        let defined = inputs + latches + gates;
        if defined > max || (self.binary && defined != max) {
            return Err(Error::new(format!("the header has M = {max}, but I + L + A = {defined}")));
        }
        self.max_variable = max;
        Ok([inputs, latches, outputs, gates, bads, constraints, justice, fair])
    }

    fn justice_size(&mut self) -> Result<[u32; 3]> {
        const WHAT: &str = "the size of a justice property";
        let line = self.expect_line(WHAT)?;
        match numbers(line).as_deref() {
            Some(&[size]) if size <= MAX_NODES as u64 => Ok([size as u32, 0, 0]),
            _ => Err(unexpected(WHAT, line)),
        }
    }

    fn input(&mut self) -> Result<[u32; 3]> {
        if self.binary { Ok([self.imply(), 0, 0]) } else { self.literals("an input", 1, 1) }
    }

    fn latch(&mut self) -> Result<[u32; 3]> {
        if !self.binary {
            return self.literals("a latch", 2, 3);
        }
        let [next, reset, _] = self.literals("a latch", 1, 2)?;
        Ok([self.imply(), next, reset])
    }

    fn gate(&mut self) -> Result<[u32; 3]> {
        if !self.binary {
            return self.literals("an AND gate", 3, 3);
        }
        let gate = self.imply();
        let first = self.step_down(gate)?;
        Ok([gate, first, self.step_down(first)?])
    }

    fn imply(&mut self) -> u32 {
        self.implied += 2;
        self.implied
    }

    /// Reads a difference in the binary coding, and takes it from `from`.
    fn step_down(&mut self, from: u32) -> Result<u32> {
        let gate = self.implied;
        let Some(length) = self.rest.iter().position(|byte| byte & 0x80 == 0) else {
            return Err(Error::new(format!("the file is cut short in the binary AND gates, at gate {gate}")));
        };
        let (bytes, rest) = self.rest.split_at(length + 1);
        self.rest = rest;
        let difference = bytes
            .iter()
            .rev()
            .try_fold(0u32, |sum, byte| Some(sum.checked_mul(128)? | u32::from(byte & 0x7f)));
        difference
            .and_then(|difference| from.checked_sub(difference))
            .ok_or_else(|| Error::new(format!("binary AND gate {gate} has an operand out of range")))
    }

    fn literals(&mut self, what: &str, least: usize, most: usize) -> Result<[u32; 3]> {
        let line = self.expect_line(what)?;
        let Some(found) = numbers(line).filter(|found| (least..=most).contains(&found.len())) else {
            return Err(unexpected(what, line));
        };
        if found.iter().any(|literal| literal / 2 > self.max_variable.into()) {
            return Err(Error::new(format!(
                "a literal is out of range: the header has M = {}",
                self.max_variable
            )));
        }
        Ok(std::array::from_fn(|index| found.get(index).map_or(0, |&literal| literal as u32)))
    }

    fn expect_line(&mut self, what: &str) -> Result<&'a [u8]> {
        self.next_line().ok_or_else(|| Error::new(format!("the file is cut short: {what} is missing")))
    }

    /// The next line that is not blank, trimmed.
    fn next_line(&mut self) -> Option<&'a [u8]> {
        while !self.rest.is_empty() {
            let end = self.rest.iter().position(|&byte| byte == b'\n').map_or(self.rest.len(), |at| at + 1);
            let line;
            (line, self.rest) = self.rest.split_at(end);
            self.line += 1;
            if !line.trim_ascii().is_empty() {
                return Some(line.trim_ascii());
            }
        }
        None
    }
}

/// The first ten numbers of a line, or `None` if there is something else. Huge ones saturate.
fn numbers(line: &[u8]) -> Option<Vec<u64>> {
    let digit = |sum: u64, byte: &u8| {
        byte.is_ascii_digit().then(|| sum.saturating_mul(10).saturating_add(u64::from(byte - b'0')))
    };
    let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.take(10).map(|word| word.iter().try_fold(0, digit)).collect()
}

fn unexpected(what: &str, line: &[u8]) -> Error {
    Error::new(format!("expected {what}, found `{}`", excerpt(&String::from_utf8_lossy(line))))
}

/// Reads a line of the symbol table, such as `i0 clock`.
fn name_entry(sections: &mut Sections, line: &str) -> Result<()> {
    let malformed = || unexpected("a symbol such as `i0 name`, or `c`", line.as_bytes());
    let (place, name) = line.split_once([' ', '\t']).ok_or_else(malformed)?;
    let (kind, index) = place.split_at_checked(1).ok_or_else(malformed)?;
    let entries = match kind {
        "i" => &mut sections.inputs,
        "l" => &mut sections.latches,
        "o" => &mut sections.outputs,
        "b" => &mut sections.bads,
        "c" => &mut sections.constraints,
        "j" => &mut sections.justice,
        "f" => &mut sections.fairness,
        _ => return Err(malformed()),
    };
    let index: usize = index.parse().map_err(|_| malformed())?;
    let entry =
        entries.get_mut(index).ok_or_else(|| Error::new(format!("there is no `{kind}{index}` to name")))?;
    entry.name = Some(name.trim().to_string());
    Ok(())
}
