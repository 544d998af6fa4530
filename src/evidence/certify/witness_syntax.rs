//! Reads a witness in the BTOR2 or the AIGER format, and fits it to a model.

use crate::base::text::excerpt;
use crate::base::{Error, Result};
use crate::evidence::witness::one_word;
use crate::model::{Format, Model, NodeId, Sort};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

pub struct Witness {
    /// The properties that it claims to make fail at some step, and those that it claims to in its loop.
    pub claims: Vec<usize>,
    pub endless_claims: Vec<usize>,
    pub frames: Vec<Frame>,
    /// Why its positions are not those of the model, if it has been matched by its symbols.
    pub misfit: Option<Error>,
}

/// The states or the inputs of the model.
struct Leaves<'a> {
    model: &'a Model,
    nodes: Vec<NodeId>,
    symbols: Vec<Option<String>>,
    /// The position of each symbol, if lines are matched by those and not by their numbers.
    positions: Option<FxHashMap<String, usize>>,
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

/// In a model that lor has made of sources, the order of inputs and states may change with the sources or with the
/// release. So a witness whose positions do not fit such a model is matched by its symbols.
pub fn parse(text: &str, model: &Model) -> Result<Witness> {
    if text.trim().is_empty() {
        return Err(Error::new("the file is empty").at_line(1));
    }
    let read = |by_symbols| {
        let mut lines = Lines { lines: text.lines(), number: 0 };
        witness(&mut lines, model, by_symbols).map_err(|error| error.at_line(lines.number))
    };
    match read(false) {
        Err(misfit) if model.reader.is_some() => Ok(Witness { misfit: Some(misfit), ..read(true)? }),
        witness => witness,
    }
}

fn witness(lines: &mut Lines, model: &Model, by_symbols: bool) -> Result<Witness> {
    let is_btor2 = match (lines.next_filled()?, model.format) {
        ("sat", _) => true,
        ("1", Format::Aiger) => false,
        ("1", _) => return Err(Error::new("this is an AIGER witness, and the model is not an AIGER file")),
        (other, _) => {
            return Err(unexpected("a witness (`sat` or `1`) or a certificate (`aig` or `aag`)", other));
        }
    };
    let [claims, endless_claims] = claims(lines.next_filled()?, model)?;
    let frames = if is_btor2 { btor2_frames(lines, model, by_symbols)? } else { aiger_frames(lines, model)? };
    if lines.next_filled().is_ok() {
        return Err(Error::new("the file goes on after the end of the witness"));
    }
    Ok(Witness { claims, endless_claims, frames, misfit: None })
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
        let count = numbered[kind].len();
        let unknown = || {
            Error::new(format!(
                "no {letter}{number}: the model has {count} {what}, so the witness is for another model"
            ))
        };
        claims[kind].push(*numbered[kind].get(number).ok_or_else(unknown)?);
    }
    Ok(claims)
}

fn btor2_frames(lines: &mut Lines, model: &Model, by_symbols: bool) -> Result<Vec<Frame>> {
    let states = Leaves::new(model, model.states.iter().map(|state| (state.node, &state.name)), by_symbols);
    let inputs = Leaves::new(model, model.inputs.iter().map(|input| (input.node, &input.name)), by_symbols);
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
            Some(frame) if in_states => frame.states.extend(states.assignment(line)?),
            Some(frame) => frame.inputs.extend(inputs.assignment(line)?),
            None => return Err(unexpected(&format!("`@{step}`"), line)),
        }
    }
}

impl<'a> Leaves<'a> {
    fn new(
        model: &'a Model,
        leaves: impl Iterator<Item = (NodeId, &'a Option<String>)>,
        by_symbols: bool,
    ) -> Self {
        let (nodes, symbols): (_, Vec<_>) =
            leaves.map(|(node, name)| (node, name.as_deref().map(one_word))).unzip();
        let positions = symbols.iter().enumerate().filter_map(|(at, symbol)| Some((symbol.clone()?, at)));
        Self { model, nodes, positions: by_symbols.then(|| positions.collect()), symbols }
    }

    /// By symbols, it gives nothing for a line that names no leaf of its size.
    fn assignment(&self, line: &str) -> Result<Option<Assignment>> {
        let mut words = line.split_whitespace().peekable();
        let no_index = || unexpected(&format!("an index below {}", self.nodes.len()), line);
        let position: usize = words.next().and_then(|word| word.parse().ok()).ok_or_else(no_index)?;
        let (address, digits) = (words.next_if(|word| word.starts_with('[')), words.next().unwrap_or(""));
        let symbol = words.next().and_then(|word| word.rsplit_once(['#', '@'])).map(|(symbol, _)| symbol);
        if let Some(positions) = &self.positions {
            binary(digits, digits.len().max(1) as u32)?;
            let position = symbol.and_then(|symbol| positions.get(symbol));
            return Ok(position.and_then(|&position| self.sized(position, address, digits).ok()));
        }
        let ours = self.symbols.get(position).ok_or_else(no_index)?.as_deref();
        if self.model.reader.is_some() && symbol.is_some() && symbol != ours {
            let ours = ours.map_or("a value with no name".into(), |name| format!("`{name}`"));
            return Err(unexpected(&format!("{ours} at index {position}"), line));
        }
        self.sized(position, address, digits).map(Some)
    }

    fn sized(&self, position: usize, address: Option<&str>, digits: &str) -> Result<Assignment> {
        let sort = self.model.sort(self.nodes[position]);
        let address = match (address, sort) {
            (None, _) | (Some("[*]"), Sort::Array { .. }) => None,
            (Some(word), Sort::Array { index, .. }) => Some(binary(word.trim_matches(['[', ']']), index)?),
            (Some(_), Sort::Bits(_)) => {
                return Err(Error::new("an address is given, and this is not an array"));
            }
        };
        Ok(Assignment { position, address, word: binary(digits, sort.width())? })
    }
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
