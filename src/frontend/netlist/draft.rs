//! The design as a graph of word-level terms in which nets are not yet followed to their drivers.
//!
//! Cells can therefore be translated in any order, and the graph may have loops. Each undefined value
//! is a leaf of its own from the start, so nothing that is done later can merge or fix one.

use super::flatten::Net;
use crate::frontend::rtlil::{Logic, Table};
use crate::model::{Binary, NodeId, Op, Sort, Unary};
use num_bigint::BigUint;

/// An index into [`Draft::terms`].
pub type TermId = NodeId;

pub enum Term {
    /// Its operands are terms. An input or a state has its index in [`Draft::leaves`].
    Op(Op),
    /// The values of these nets, from the lowest bit up.
    Nets(Vec<u32>),
    /// 1 if the clock has this edge at the end of the step. The index is into [`Draft::edges`].
    Tick(TermId, usize),
    /// The same for a property that names no clock.
    DefaultTick(usize),
    /// 1 during the reset. The operand is that, if every clock ticks at every step.
    InReset(TermId),
    /// 1 if this clock is a reset, whose release is an edge that counts.
    IsReset(TermId),
    /// `array`, with the bits of `data` that `mask` selects written at `index`.
    Store { array: TermId, index: TermId, data: TermId, mask: TermId },
    /// The first term, without the undefined arms that it has only where the second is 0.
    Given(TermId, TermId),
    /// The bits of this term that are `x` or `z`.
    Unknown(TermId),
    /// 1 if a `z` may be what makes it so.
    MayFloat(TermId),
    /// The first term if it is a constant, or with the flag reads only input ports. Otherwise the second.
    IfConstant(TermId, TermId, bool),
    /// What cannot be read. It is an error, [`Draft::faults`] says which, only if something needs it.
    Fault(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Port,
    /// An `$anyseq`, or an output of a black box.
    Free,
    /// An `x`, a `z`, or what an operator leaves undefined.
    Undefined,
    Undriven,
    State,
}

/// An input or a state.
pub struct Leaf {
    pub role: Role,
    pub term: TermId,
    /// Its own name, and the one to give it if no wire carries it either.
    pub name: Option<String>,
    pub fallback: String,
    pub init: Option<TermId>,
    pub next: Option<TermId>,
    /// For a latch, when it is open. For a register, its asynchronous controls.
    pub opens: Option<TermId>,
    pub controls: Vec<TermId>,
    pub moment: Moment,
    /// Whether a simulator shows it as `x` or `z` whatever its role says, or as known.
    pub seems_unknown: Option<bool>,
    pub floats: bool,
    /// The state whose unknown bits it has. A model that keeps the one keeps the other, for a waveform.
    pub shadows: Option<TermId>,
    /// Whether it is an input that changes with a declared clock.
    pub is_stimulus: bool,
    pub witness: Option<Witnessed>,
    /// The source range of what it stands for.
    pub source: Option<String>,
}

/// When a state changes, among all that happens at the end of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Moment {
    /// The clock inputs, and the latches that they close.
    Clocks,
    Registers,
    Inputs,
}

impl Leaf {
    pub fn new(role: Role, term: TermId, fallback: String) -> Self {
        let (name, init, next, opens, controls, seems_unknown, witness, source) = Default::default();
        let (moment, floats, is_stimulus) = (Moment::Inputs, role == Role::Undriven, role == Role::Port);
        Self {
            role,
            term,
            name,
            fallback,
            init,
            next,
            opens,
            controls,
            moment,
            seems_unknown,
            floats,
            shadows: None,
            is_stimulus,
            witness,
            source,
        }
    }

    pub fn title(&self) -> &str {
        self.name.as_ref().unwrap_or(&self.fallback)
    }

    /// Of a state: at first.
    pub fn is_unknown(&self) -> bool {
        let is_unset = self.role == Role::State && self.init.is_none();
        self.seems_unknown.unwrap_or(is_unset || matches!(self.role, Role::Undefined | Role::Undriven))
    }

    /// Those that it reads.
    pub fn terms(&mut self) -> impl Iterator<Item = &mut TermId> {
        [&mut self.init, &mut self.next, &mut self.opens].into_iter().flatten().chain(&mut self.controls)
    }
}

/// What a Yosys witness calls a leaf.
#[derive(Clone, Debug)]
pub enum Witnessed {
    Bits {
        path: Vec<String>,
        offset: u32,
    },
    /// `partial` has the words whose initial value is partly known, as binary text with `x`.
    Memory {
        path: Vec<String>,
        size: u32,
        partial: Vec<(u32, String)>,
    },
}

/// A use of a clock, and the attributes of the cell that has it.
pub struct Edge<'a> {
    pub clock: Option<Net>,
    pub rising: bool,
    pub user: &'a Table,
}

#[derive(Default)]
pub struct Draft<'a> {
    pub terms: Vec<(Term, Sort)>,
    pub leaves: Vec<Leaf>,
    pub edges: Vec<Edge<'a>>,
    pub faults: Vec<crate::base::Error>,
    /// Whether `x` and `z` are 0, as they are to smtbmc.
    pub undefined_is_zero: bool,
    /// The path of the instance that is being translated, for the names of leaves.
    pub prefix: String,
}

impl Term {
    pub fn operands(&self) -> Vec<TermId> {
        match *self {
            Term::Op(ref op) => op.operands().collect(),
            Term::Tick(term, _)
            | Term::IsReset(term)
            | Term::InReset(term)
            | Term::Unknown(term)
            | Term::MayFloat(term) => {
                vec![term]
            }
            Term::Given(a, b) | Term::IfConstant(a, b, _) => vec![a, b],
            Term::Store { array, index, data, mask } => vec![array, index, data, mask],
            Term::Nets(_) | Term::DefaultTick(_) | Term::Fault(_) => Vec::new(),
        }
    }
}

impl Draft<'_> {
    pub fn add(&mut self, term: Term, sort: Sort) -> TermId {
        self.terms.push((term, sort));
        NodeId(self.terms.len() as u32 - 1)
    }

    pub fn sort(&self, term: TermId) -> Sort {
        self.terms[term.index()].1
    }

    pub fn width(&self, term: TermId) -> u32 {
        self.sort(term).width()
    }

    /// Adds a leaf that goes by `fallback` within the current instance until it gets a better name.
    pub fn leaf(&mut self, role: Role, sort: Sort, fallback: &str) -> &mut Leaf {
        let index = self.leaves.len() as u32;
        let term =
            self.add(Term::Op(if role == Role::State { Op::State(index) } else { Op::Input(index) }), sort);
        self.leaves.push(Leaf::new(role, term, format!("{}{fallback}", self.prefix)));
        &mut self.leaves[index as usize]
    }

    /// The leaf that `term` is.
    pub fn leaf_of(&mut self, term: TermId) -> &mut Leaf {
        match self.terms[term.index()].0 {
            Term::Op(Op::Input(leaf) | Op::State(leaf)) => &mut self.leaves[leaf as usize],
            _ => unreachable!("the caller made this term as a leaf"),
        }
    }

    /// `value`, one step late. It starts with every bit at `start`.
    pub fn delayed(&mut self, value: TermId, start: bool, name: &str) -> TermId {
        let init = self.filled(self.width(value), start);
        let leaf = self.leaf(Role::State, self.sort(value), name);
        (leaf.name, leaf.init, leaf.next) = (Some(leaf.fallback.clone()), Some(init), Some(value));
        leaf.term
    }

    pub fn undefined(&mut self, width: u32) -> TermId {
        self.unknown(width, false)
    }

    /// An `x`, or if it `floats` a `z`.
    pub fn unknown(&mut self, width: u32, floats: bool) -> TermId {
        if self.undefined_is_zero {
            return self.constant(width, 0u8);
        }
        let leaf = self.leaf(Role::Undefined, Sort::Bits(width), "#x");
        leaf.floats = floats;
        leaf.term
    }

    pub fn constant(&mut self, width: u32, value: impl Into<BigUint>) -> TermId {
        self.add(Term::Op(Op::Const(value.into())), Sort::Bits(width))
    }

    pub fn filled(&mut self, width: u32, bit: bool) -> TermId {
        self.constant(width, if bit { crate::model::operators::ones(width) } else { BigUint::ZERO })
    }

    /// A word with these bits. With none it is one bit, 0, which extends to what no bits do.
    pub fn word(&mut self, nets: &[Net]) -> TermId {
        let kind = |net: &Net| if let Net::Const(logic) = net { Some(logic.known().is_some()) } else { None };
        let mut parts = Vec::new();
        for run in nets.chunk_by(|a, b| kind(a) == kind(b)) {
            let wire = |net: &Net| if let Net::Wire(wire) = *net { Some(wire) } else { None };
            parts.push(match kind(&run[0]) {
                None => {
                    self.add(Term::Nets(run.iter().filter_map(wire).collect()), Sort::Bits(run.len() as u32))
                }
                Some(true) => self
                    .constant(run.len() as u32, number(run.iter().map(|&it| it == Net::Const(Logic::One)))),
                Some(false) => self.unknown(run.len() as u32, run.contains(&Net::Const(Logic::Z))),
            });
        }
        self.concat(&parts)
    }

    pub fn literal(&mut self, bits: &[Logic]) -> TermId {
        self.word(&bits.iter().copied().map(Net::Const).collect::<Vec<_>>())
    }

    /// `parts` are from the lowest up. The tree is balanced, so its bits are not quadratic in their number.
    pub fn concat(&mut self, parts: &[TermId]) -> TermId {
        match *parts {
            [] => self.constant(1, 0u8),
            [only] => only,
            _ => {
                let (low, high) = parts.split_at(parts.len() / 2);
                let (low, high) = (self.concat(low), self.concat(high));
                self.binary(Binary::Concat, high, low)
            }
        }
    }

    pub fn unary(&mut self, op: Unary, a: TermId) -> TermId {
        let reduces = matches!(op, Unary::RedAnd | Unary::RedOr | Unary::RedXor);
        match reduces && self.width(a) == 1 {
            true => a,
            false => self.add(Term::Op(Op::Unary(op, a)), if reduces { Sort::Bits(1) } else { self.sort(a) }),
        }
    }

    pub fn not(&mut self, a: TermId) -> TermId {
        self.unary(Unary::Not, a)
    }

    /// `a` if `positive`, and otherwise its inverse.
    pub fn signed_by(&mut self, a: TermId, positive: bool) -> TermId {
        if positive { a } else { self.not(a) }
    }

    pub fn binary(&mut self, op: Binary, a: TermId, b: TermId) -> TermId {
        let width = match op {
            Binary::Concat => self.width(a) + self.width(b),
            _ if op.is_predicate() => 1,
            _ => self.width(a),
        };
        self.add(Term::Op(Op::Binary(op, a, b)), Sort::Bits(width))
    }

    pub fn and(&mut self, a: TermId, b: TermId) -> TermId {
        self.binary(Binary::And, a, b)
    }

    pub fn or(&mut self, a: TermId, b: TermId) -> TermId {
        self.binary(Binary::Or, a, b)
    }

    pub fn and_not(&mut self, a: TermId, b: TermId) -> TermId {
        let b = self.not(b);
        self.and(a, b)
    }

    /// `a op number`, at the width of `a`.
    pub fn with_number(&mut self, op: Binary, a: TermId, number: u64) -> TermId {
        let number =
            self.constant(self.width(a), crate::model::operators::truncate(number.into(), self.width(a)));
        self.binary(op, a, number)
    }

    pub fn ite(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        self.add(Term::Op(Op::Ite(condition, then, otherwise)), self.sort(then))
    }

    /// The bits of `then` where `mask` is 1, and those of `otherwise` elsewhere.
    pub fn masked(&mut self, mask: TermId, then: TermId, otherwise: TermId) -> TermId {
        let (then, otherwise) = (self.and(then, mask), self.and_not(otherwise, mask));
        self.or(then, otherwise)
    }

    pub fn slice(&mut self, of: TermId, low: u32, width: u32) -> TermId {
        if width == self.width(of) {
            of
        } else {
            self.add(Term::Op(Op::Slice { of, low }), Sort::Bits(width))
        }
    }

    /// Extends or cuts `a` to `width` bits.
    pub fn resize(&mut self, a: TermId, width: u32, signed: bool) -> TermId {
        if width <= self.width(a) {
            return self.slice(a, 0, width);
        }
        self.add(Term::Op(Op::Unary(if signed { Unary::Sext } else { Unary::Uext }, a)), Sort::Bits(width))
    }

    pub fn fault(&mut self, width: u32, error: crate::base::Error) -> TermId {
        self.faults.push(error);
        self.add(Term::Fault(self.faults.len() - 1), Sort::Bits(width))
    }
}

/// The number with these bits, from the lowest up.
pub fn number(bits: impl Iterator<Item = bool>) -> BigUint {
    let mut number = BigUint::ZERO;
    bits.enumerate().filter(|&(_, bit)| bit).for_each(|(index, _)| number.set_bit(index as u64, true));
    number
}
