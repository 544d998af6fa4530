//! Reads the clocks, expressions, bounds and local variables among the terms of a marker.

use super::editor::{Edge, Editor, ONE};
use super::temporal::{
    Expression, MAX_STEPS, MAX_VARIABLES, Operand, Operands, Property, Range, Sequence, Tick, Unsupported,
    Variable,
};
use super::terms::Term;
use crate::frontend::rtlil::{Bit, Signal};
use rustc_hash::FxHashMap;

pub type Result<T> = std::result::Result<T, Unsupported>;

/// `@(posedge signal iff gate)`. With no edge it ticks at every step.
#[derive(Clone, Debug, PartialEq)]
pub struct Clock {
    pub edge: Option<Edge>,
    pub gate: Signal,
}

/// What an expression of a property stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    /// Whether these bits are not 0, or for an assignment the bits themselves.
    Sampled {
        bits: Signal,
        as_truth: bool,
        clock: Clock,
    },
    Tick(Clock),
}

pub struct Decoder<'a, 'm> {
    pub editor: &'a mut Editor<'m>,
    pub operators: &'a [String],
    pub operands: Operands,
    pub meanings: Vec<Meaning>,
    /// For each local variable: its number in the source, and the registers that stand for its reads.
    pub variables: Vec<(u32, Vec<usize>)>,
    /// The clock in force.
    pub clock: Clock,
    /// Every clock that a Boolean is sampled by.
    pub clocks: Vec<Clock>,
    /// Whether a sequence that is not marked `weak` is strong, as in a cover.
    pub strong: bool,
    known: FxHashMap<Signal, Vec<Expression>>,
    /// The variables of the named sequences and properties that are being read.
    open: Vec<Variable>,
}

pub fn refuse<T>(what: impl Into<String>) -> Result<T> {
    Err(Unsupported(what.into()))
}

pub fn misplaced<T>(term: &Term, expected: &str) -> Result<T> {
    match term.operator {
        "value" => refuse(format!("an expression where {expected} must be")),
        "posedge" | "negedge" | "edge" | "event" => refuse(format!("an event where {expected} must be")),
        operator => match operator.strip_prefix("unsupported ") {
            Some(what) => refuse(what),
            None => refuse(format!("`{operator}` where {expected} must be")),
        },
    }
}

pub fn bits<'t>(term: &'t Term) -> Result<&'t Signal> {
    if term.operator == "value" { Ok(&term.bits) } else { misplaced(term, "an expression") }
}

/// The clock that a property names before its first Boolean.
pub fn leading_event<'t, 'a>(term: &'t Term<'a>) -> Option<&'t Term<'a>> {
    match (term.operator, &term.operands[..]) {
        ("@", [event, _]) if event.operator != "$inferred_clock" => Some(event),
        ("@" | "disable iff" | "local" | "accept_on" | "reject_on", [.., body]) => leading_event(body),
        (_, [first, ..]) => leading_event(first),
        _ => None,
    }
}

impl Clock {
    pub fn of(edge: Option<Edge>) -> Self {
        Self { edge, gate: vec![ONE] }
    }

    /// `None` for `$inferred_clock`.
    pub fn read(event: &Term, editor: &mut Editor) -> Result<Option<Self>> {
        let (inner, gate) = match (event.operator, &event.operands[..]) {
            ("none" | "$inferred_clock", _) => return Ok(None),
            ("posedge" | "negedge", [signal, gate]) => {
                let edge = editor.edge(bits(signal)?[0], event.operator == "posedge");
                let is_global =
                    editor.wire_of(edge.signal).is_some_and(|wire| wire.attributes.is_set("gclk"));
                (Some(Self::of((!is_global).then_some(edge))), gate)
            }
            ("event", [named, gate]) if named.operator != "value" => (Self::read(named, editor)?, gate),
            ("event" | "edge", _) => return refuse("a clock that is neither `posedge` nor `negedge`"),
            _ => return misplaced(event, "a clock"),
        };
        match inner {
            Some(Self { edge, gate: outer }) if !gate.is_absent() && outer == [ONE] => {
                Ok(Some(Self { edge, gate: bits(gate)?.iter().map(|&bit| editor.origin(bit)).collect() }))
            }
            _ if gate.is_absent() => Ok(inner),
            _ => refuse("`iff` on a clock that is inferred, or has one already"),
        }
    }
}

impl<'a, 'm> Decoder<'a, 'm> {
    pub fn new(editor: &'a mut Editor<'m>, operators: &'a [String], clock: Clock) -> Self {
        let (operands, meanings, variables, clocks, known, open) = Default::default();
        Self { editor, operators, operands, meanings, variables, clock, clocks, strong: false, known, open }
    }

    fn add(&mut self, meaning: Meaning, operand: Operand) -> Expression {
        self.operands.expressions.push(operand);
        self.meanings.push(meaning);
        self.meanings.len() - 1
    }

    pub fn tick(&mut self) -> Expression {
        let meaning = Meaning::Tick(self.clock.clone());
        let known = self.meanings.iter().position(|it| *it == meaning);
        known.unwrap_or_else(|| self.add(meaning, Operand::default()))
    }

    pub fn sampled(&mut self, bits: &[Bit], as_truth: bool) -> Result<Expression> {
        let meaning = Meaning::Sampled { bits: bits.to_vec(), as_truth, clock: self.clock.clone() };
        let mut same_bits = self.known.get(bits).into_iter().flatten();
        if let Some(&known) = same_bits.find(|&&known| self.meanings[known] == meaning) {
            return Ok(known);
        }
        let values: Option<Vec<_>> = bits.iter().map(|&bit| self.editor.constant(bit)).collect();
        let mut operand = Operand { reads: 0, constant: values.map(|values| values.contains(&true)) };
        for register in self.editor.cone(bits).registers {
            operand.reads |= self.variable(register)?.map_or(0, |variable| 1 << variable);
        }
        self.known.entry(bits.to_vec()).or_default().push(self.meanings.len());
        Ok(self.add(meaning, operand))
    }

    pub fn boolean(&mut self, term: &Term) -> Result<Expression> {
        if !self.clocks.contains(&self.clock) {
            self.clocks.push(self.clock.clone());
        }
        self.sampled(bits(term)?, true)
    }

    /// The local variable whose read this register stands for, if it stands for one.
    fn variable(&mut self, register: usize) -> Result<Option<Variable>> {
        let input = self.editor.port(register, "D");
        let request = Term::parse(&input, self.editor, self.operators);
        let Some((request, payload)) = request.filter(|(term, _)| term.operator == "variable") else {
            return Ok(None);
        };
        let number = number(&request.operands[0], self.editor, u32::MAX)?;
        let is_same =
            |&it: &usize| (self.variables[it].0, self.operands.variables[it]) == (number, payload.len());
        let variable = (0..self.variables.len()).find(is_same).unwrap_or(self.variables.len());
        if variable == MAX_VARIABLES {
            return refuse(format!("more than {MAX_VARIABLES} local variables"));
        }
        if variable == self.variables.len() {
            self.variables.push((number, vec![]));
            self.operands.variables.push(payload.len());
        }
        self.variables[variable].1.push(register);
        Ok(Some(variable))
    }

    pub fn target(&mut self, term: &Term) -> Result<Variable> {
        let written = bits(term)?;
        let register = self.editor.cone(written).registers.first().copied();
        let is_whole = |&register: &usize| self.editor.port(register, "Q").starts_with(written);
        match register.filter(is_whole).map(|register| self.variable(register)).transpose()?.flatten() {
            Some(variable) if self.operands.variables[variable] == written.len() => Ok(variable),
            _ => refuse("an assignment to something other than a whole local variable"),
        }
    }

    pub fn range(&self, min: &Term, max: &Term) -> Result<Range> {
        let min = number(min, self.editor, MAX_STEPS)?;
        let max = match max.operator {
            "none" => Some(min),
            "$" => None,
            _ => Some(number(max, self.editor, MAX_STEPS)?),
        };
        if max.is_some_and(|max| max < min) {
            return refuse("a range that ends before it begins");
        }
        Ok(Range { min, max })
    }

    /// Reads `body` under the clock of `event`. Gives its tick if that is another than before.
    pub fn clocked<T>(
        &mut self,
        event: &Term,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Tick, T)> {
        let Some(clock) = Clock::read(event, self.editor)?.filter(|clock| *clock != self.clock) else {
            return Ok((None, body(self)?));
        };
        let outer = std::mem::replace(&mut self.clock, clock);
        let inner = (Some(self.tick()), body(self)?);
        self.clock = outer;
        Ok(inner)
    }

    /// Reads `body` in the scope of a local variable. Gives `(1, variable = start)` if it has a start.
    pub fn scoped<T>(
        &mut self,
        variable: &Term,
        start: &Term,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Option<Sequence>, T)> {
        let variable = self.target(variable)?;
        if self.open.contains(&variable) {
            return refuse("a sequence or property with local variables inside another instance of itself");
        }
        let mut first = None;
        if !start.is_absent() {
            let one = Box::new(Sequence::Boolean(self.sampled(&[ONE], true)?));
            first = Some(Sequence::Assign(one, variable, self.sampled(bits(start)?, false)?));
        }
        self.open.push(variable);
        let body = body(self)?;
        self.open.pop();
        Ok((first, body))
    }
}

/// A property after the initial assignment to a local variable, if there is one.
pub fn started((first, body): (Option<Sequence>, Property)) -> Property {
    match first {
        Some(antecedent) => Property::Implication { antecedent, overlapping: true, consequent: body.into() },
        None => body,
    }
}

pub fn number(term: &Term, editor: &Editor, most: u32) -> Result<u32> {
    let mut value = 0u64;
    for &bit in bits(term)?.iter().rev() {
        let Some(bit) = editor.constant(bit) else { return refuse("a delay or count that is not constant") };
        value = value << 1 | u64::from(bit);
        if value > most.into() {
            return refuse(format!("a delay or count that is negative or over {most}"));
        }
    }
    Ok(value as u32)
}
