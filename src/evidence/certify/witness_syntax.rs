//! Reads a witness in the BTOR2 or the AIGER format, and fits it to a model.

use crate::base::text::excerpt;
use crate::base::{Error, Result};
use crate::model::{Format, Model, NodeId, Sort};
use num_bigint::BigUint;

pub struct Witness {
    /// The properties that it claims to make fail at some step, and those that it claims to in its loop.
    pub claims: Vec<usize>,
    pub endless_claims: Vec<usize>,
    pub frames: Vec<Frame>,
}

#[derive(Default)]
pub struct Frame {
    pub states: Vec<Assignment>,
    pub inputs: Vec<Assignment>,
}

pub struct Assignment {
    /// The index of the state or the input.
    pub position: usize,
    /// `None` for a word, and for all of an array.
    pub address: Option<BigUint>,
    pub word: BigUint,
}

struct Lines<'a> {
    lines: std::str::Lines<'a>,
    number: usize,
}

impl<'a> Lines<'a> {
    /// The next line that is not a comment. It may be empty.
    fn next(&mut self) -> Result<&'a str> {
        for line in self.lines.by_ref().map(str::trim) {
            self.number += 1;
            if !line.starts_with([';', 'c']) {
                return Ok(line);
            }
        }
        Err(Error::new("the witness is cut short: it must end with a line that has only `.`"))
    }

    fn next_filled(&mut self) -> Result<&'a str> {
        loop {
            match self.next()? {
                "" => {}
                line => return Ok(line),
            }
        }
    }
}

pub fn parse(text: &str, model: &Model) -> Result<Witness> {
    if text.trim().is_empty() {
        return Err(Error::new("the file is empty").at_line(1));
    }
    let mut lines = Lines { lines: text.lines(), number: 0 };
    witness(&mut lines, model).map_err(|error| error.at_line(lines.number))
}

fn witness(lines: &mut Lines, model: &Model) -> Result<Witness> {
    let frames = match (lines.next_filled()?, model.format) {
        ("sat", _) => btor2_frames,
        ("1", Format::Aiger) => aiger_frames,
        ("1", _) => return Err(Error::new("this is an AIGER witness, and the model is not an AIGER file")),
        (other, _) => {
            return Err(unexpected("a witness (`sat` or `1`) or a certificate (`aig` or `aag`)", other));
        }
    };
    let [claims, endless_claims] = claims(lines.next_filled()?, model)?;
    let frames = frames(lines, model)?;
    if lines.next_filled().is_ok() {
        return Err(Error::new("the file goes on after the end of the witness"));
    }
    Ok(Witness { claims, endless_claims, frames })
}

/// The properties behind the `b` numbers and the `j` numbers of a line such as `b0 b2 j0`.
fn claims(line: &str, model: &Model) -> Result<[Vec<usize>; 2]> {
    let malformed = || unexpected("the failing properties, such as `b0` or `j0`", line);
    let numbers = line.strip_prefix(['b', 'j']).ok_or_else(malformed)?.split(['b', 'j']);
    let numbered = [model.safety_properties(), model.justice.keys().copied().collect()];
    let mut claims = [Vec::new(), Vec::new()];
    for (letter, number) in line.matches(['b', 'j']).zip(numbers) {
        let number: usize = number.trim().parse().map_err(|_| malformed())?;
        let (kind, what) = if letter == "b" { (0, "properties") } else { (1, "justice properties") };
        let unknown =
            || Error::new(format!("no {letter}{number}: the model has {} {what}", numbered[kind].len()));
        claims[kind].push(*numbered[kind].get(number).ok_or_else(unknown)?);
    }
    Ok(claims)
}

fn btor2_frames(lines: &mut Lines, model: &Model) -> Result<Vec<Frame>> {
    let states: Vec<NodeId> = model.states.iter().map(|state| state.node).collect();
    let inputs: Vec<NodeId> = model.inputs.iter().map(|input| input.node).collect();
    let mut frames: Vec<Frame> = Vec::new();
    let mut in_states = false;
    loop {
        let line = lines.next_filled()?;
        let step = frames.len() - usize::from(in_states);
        if line == "." && !in_states {
            return Ok(frames);
        } else if line == format!("@{step}") || (line == format!("#{step}") && !in_states) {
            frames.resize_with(step + 1, Frame::default);
            in_states = line.starts_with('#');
            continue;
        }
        match frames.last_mut().filter(|_| !line.starts_with(['#', '@', '.'])) {
            Some(frame) if in_states => frame.states.push(assignment(line, model, &states)?),
            Some(frame) => frame.inputs.push(assignment(line, model, &inputs)?),
            None => return Err(unexpected(&format!("`@{step}`"), line)),
        }
    }
}

fn assignment(line: &str, model: &Model, nodes: &[NodeId]) -> Result<Assignment> {
    let mut words = line.split_whitespace().peekable();
    let position = words.next().and_then(|word| word.parse().ok()).filter(|&position| position < nodes.len());
    let position: usize =
        position.ok_or_else(|| unexpected(&format!("an index below {}", nodes.len()), line))?;
    let sort = model.sort(nodes[position]);
    let address = match (words.next_if(|word| word.starts_with('[')), sort) {
        (None, _) | (Some("[*]"), Sort::Array { .. }) => None,
        (Some(word), Sort::Array { index, .. }) => Some(binary(word.trim_matches(['[', ']']), index)?),
        (Some(_), Sort::Bits(_)) => return Err(Error::new("an address is given, and this is not an array")),
    };
    Ok(Assignment { position, address, word: binary(words.next().unwrap_or(""), sort.width())? })
}

fn binary(digits: &str, width: u32) -> Result<BigUint> {
    let fits = digits.len() == width as usize && digits.bytes().all(|digit| matches!(digit, b'0' | b'1'));
    let word = BigUint::parse_bytes(digits.as_bytes(), 2).filter(|_| fits);
    word.ok_or_else(|| unexpected(&format!("{width} binary digits"), digits))
}

fn aiger_frames(lines: &mut Lines, model: &Model) -> Result<Vec<Frame>> {
    let mut states = vector(lines.next()?, model.states.len(), "latch")?;
    let mut frames = Vec::new();
    loop {
        match lines.next()? {
            "." => return Ok(frames),
            line => {
                let inputs = vector(line, model.inputs.len(), "input")?;
                frames.push(Frame { states: std::mem::take(&mut states), inputs });
            }
        }
    }
}

/// An `x` assigns nothing, and so is 0 where the model leaves a choice.
fn vector(line: &str, length: usize, kind: &str) -> Result<Vec<Assignment>> {
    if line.len() != length || line.contains(|digit| !matches!(digit, '0' | '1' | 'x')) {
        return Err(unexpected(&format!("one of 0, 1 and x for each {kind}, {length} in all"), line));
    }
    let given = line.bytes().enumerate().filter(|&(_, digit)| digit != b'x');
    Ok(given
        .map(|(position, digit)| Assignment { position, address: None, word: (digit - b'0').into() })
        .collect())
}

fn unexpected(what: &str, found: &str) -> Error {
    Error::new(format!("expected {what}, found `{}`", excerpt(found)))
}
