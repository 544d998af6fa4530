//! Chooses the conditions that are free in the PQE problem of one hole: the design's own tests on the way to what
//! the hole assigns, and that a word has one of the values that the design gives it.

use super::clause::{Atom, Time};
use super::names::{Level, Names, Plain};
use super::stage::Stage;
use super::terms::{Form, Part, Term, Writer};
use crate::base::tuning::coverage::suggest::*;
use crate::coverage::readers::Readers;
use crate::model::{Binary, Model, NodeId, Op, Unary};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// By node that a fault reaches within one step: how soon it does.
pub type Taint = FxHashMap<NodeId, usize>;

pub fn taint(readers: &Readers, model: &Model, selector: NodeId) -> Taint {
    let (mut taint, mut pending) = (Taint::default(), VecDeque::from([(selector, false)]));
    while let Some((node, is_later)) = pending.pop_front().filter(|_| taint.len() < NODES_FOLLOWED) {
        let is_register = node != selector && matches!(model.op(node), Op::State(_));
        if !(taint.contains_key(&node) || is_register && is_later) {
            taint.insert(node, taint.len());
            pending.extend(readers.of_node(node).iter().map(|&reader| (reader, is_later || is_register)));
        }
    }
    taint
}

/// The words of just this level that a fault reaches first.
pub fn effects(names: &Names, level: Level, taint: &Taint) -> Vec<usize> {
    let words = names.words.iter().enumerate().filter(|(_, word)| word.level == level && !word.is_input);
    let mut reached: Vec<(usize, usize)> =
        words.filter_map(|(at, word)| Some((*taint.get(&word.node)?, at))).collect();
    reached.sort_unstable();
    reached.dedup_by_key(|it| it.0);
    reached.into_iter().take(EFFECTS).map(|it| it.1).collect()
}

pub struct Gatherer<'a> {
    pub plain: &'a Plain<'a>,
    pub names: &'a Names,
    pub level: Level,
    pub taint: &'a Taint,
    /// The word that is to be explained.
    pub effect: usize,
    pub stage: &'a mut Stage,
    pub atoms: Vec<Atom>,
    /// The parts that have been visited, each with whether as a value, and whether in the step before.
    pub seen: FxHashSet<(Part, bool, bool)>,
}

impl Gatherer<'_> {
    /// With `by_bit`, the effect is only one bit of the word, which is of use where no term gives all of it.
    pub fn gather(mut self, by_bit: bool) -> Vec<Atom> {
        let word = &self.names.words[self.effect];
        let whole = Part { node: word.node, low: 0, width: word.bits.len() as u32 };
        let part = if by_bit { Part { low: self.tainted_bit(word.node), width: 1, ..whole } } else { whole };
        let effect = Term::of_word(self.names, self.effect, part.low, part.width);
        if part.width == 1 {
            self.add(Atom::new(&effect, effect.bits[0], Time::Now, true));
            self.conditions(part, false);
        }
        self.values(part.low, part, false);
        let is_zero = effect.is_zero(self.names, &mut self.stage.circuit.aig);
        self.add(Atom::new(&is_zero, is_zero.bits[0], Time::Now, true));
        let looks_back = self.atoms.iter().any(|atom| atom.time != Time::Now);
        if looks_back {
            self.equals(&effect, &effect, true);
        }
        let names = self.names;
        let flags = (0..names.words.len())
            .filter(|&at| names.words[at].level == Level::Port && names.words[at].bits.len() == 1);
        for flag in names.reset.map(|it| it.0).into_iter().chain(flags.take(PORT_FLAGS)) {
            for is_past in [true, false].into_iter().filter(|&is_past| looks_back || !is_past) {
                self.condition(&Term::of_word(names, flag, 0, 1), is_past);
            }
        }
        self.atoms
    }

    fn is_tainted(&self, node: NodeId) -> bool {
        self.taint.contains_key(&node)
    }

    /// The lowest bit of the first part of `node` that the fault reaches.
    fn tainted_bit(&self, mut node: NodeId) -> u32 {
        let (model, mut low) = (self.plain.model, 0);
        loop {
            let is_sooner =
                |other: &NodeId| self.taint.get(other).is_some_and(|at| Some(at) < self.taint.get(&node));
            node = match *model.op(node) {
                Op::Binary(Binary::Concat, _, lower) if is_sooner(&lower) => lower,
                Op::Binary(Binary::Concat, upper, lower) => {
                    low += model.width(lower);
                    upper
                }
                Op::Ite(_, a, _) | Op::Ite(_, _, a) if is_sooner(&a) => a,
                _ => match self.plain.next(node).filter(is_sooner) {
                    Some(next) => next,
                    None => return low,
                },
            };
        }
    }

    /// A word of this step that the fault reaches is a poor name for what it was made from.
    fn write<T>(&mut self, is_past: bool, write: impl FnOnce(&mut Writer) -> T) -> T {
        let (names, taint, effect) = (self.names, self.taint, self.effect);
        let rank = &|word: usize| match is_past {
            true => Some(u8::from(word != effect)),
            false => (word != effect).then(|| u8::from(taint.contains_key(&names.words[word].node))),
        };
        write(&mut Writer {
            plain: self.plain,
            names,
            level: self.level,
            rank,
            aig: &mut self.stage.circuit.aig,
        })
    }

    fn add(&mut self, atom: Atom) {
        let is_new = self.atoms.iter().all(|known| known.signal.node() != atom.signal.node());
        let is_clock =
            self.names.clock.is_some_and(|it| self.names.words_in(&atom.texts[0]).any(|word| word == it.0));
        let is_usable =
            !atom.signal.is_constant() && !is_clock && atom.signal.node() != self.stage.in_reset.node();
        if is_new
            && is_usable
            && self.atoms.len() < ATOMS
            && (atom.time == Time::Now || self.names.clock.is_some())
        {
            self.atoms.push(atom);
        }
    }

    fn condition(&mut self, term: &Term, is_past: bool) {
        let signal = if is_past { self.stage.past(term.bits[0]) } else { term.bits[0] };
        self.add(Atom::new(term, signal, if is_past { Time::Past } else { Time::Now }, false));
    }

    fn equals(&mut self, effect: &Term, value: &Term, is_past: bool) {
        let is_past = is_past && value.form != Form::Literal;
        let earlier = is_past.then(|| {
            Term::new(format!("$past({})", value.text), Form::Tight, self.stage.past_word(&value.bits))
        });
        let mut equal = effect.compared(
            Binary::Eq,
            earlier.as_ref().unwrap_or(value),
            self.names,
            &mut self.stage.circuit.aig,
        );
        if is_past && value.text == effect.text {
            equal = Term::new(format!("$stable({})", effect.text), Form::Tight, equal.bits);
        }
        self.add(Atom::new(&equal, equal.bits[0], if is_past { Time::Both } else { Time::Now }, true));
    }

    fn is_fresh(&mut self, part: Part, is_value: bool, is_past: bool) -> bool {
        self.atoms.len() < ATOMS
            && self.seen.len() < NODES_VISITED
            && self.seen.insert((part, is_value, is_past))
    }

    /// The tainted one first, since the atoms are few.
    fn in_order(&self, a: NodeId, b: NodeId) -> [NodeId; 2] {
        let soon = |node| self.taint.get(&node).copied().unwrap_or(usize::MAX);
        if soon(b) < soon(a) { [b, a] } else { [a, b] }
    }

    /// Adds the values that `part` chooses among for the effect's bits from `offset` up, and what chooses.
    fn values(&mut self, offset: u32, part: Part, is_past: bool) {
        if !self.is_fresh(part, true, is_past) {
            return;
        }
        let (model, node, Part { low, width, .. }) = (self.plain.model, self.plain.behind(part.node), part);
        if !model.sort(node).is_array()
            && let Some(value) = self.write(is_past, |writer| writer.term(part))
        {
            self.equals(&Term::of_word(self.names, self.effect, offset, width), &value, is_past);
            if matches!(value.form, Form::Name(_)) && !self.is_tainted(part.node) {
                return;
            }
        }
        let of = |node| Part { node, low, width };
        match *model.op(node) {
            Op::State(_) => self
                .plain
                .next(node)
                .filter(|_| !is_past)
                .into_iter()
                .for_each(|it| self.values(offset, of(it), true)),
            Op::Slice { of: node, low: start } => {
                self.values(offset, Part { node, low: start + low, width }, is_past)
            }
            Op::Binary(Binary::Concat, upper, lower) => {
                for (node, start) in [(lower, 0), (upper, model.width(lower))] {
                    let (from, end) = (low.max(start), (low + width).min(start + model.width(node)));
                    if from < end && (end - from == width || self.is_tainted(node)) {
                        self.values(
                            offset + from - low,
                            Part { node, low: from - start, width: end - from },
                            is_past,
                        );
                    }
                }
            }
            Op::Ite(select, a, b) => {
                self.conditions(Part { node: select, low: 0, width: 1 }, is_past);
                self.in_order(a, b).into_iter().for_each(|arm| self.values(offset, of(arm), is_past));
            }
            Op::Binary(Binary::Read, array, _) => self.values(offset, of(array), is_past),
            Op::Write { array, value, .. } => {
                [value, array].into_iter().for_each(|it| self.values(offset, of(it), is_past))
            }
            _ if width > 1 => self.operands(node, is_past),
            _ => {}
        }
    }

    /// Adds the tests that one bit depends on, down to the words that have names.
    fn conditions(&mut self, bit: Part, is_past: bool) {
        use Binary::*;
        if !self.is_fresh(bit, false, is_past) {
            return;
        }
        let (model, node, low) = (self.plain.model, self.plain.behind(bit.node), bit.low);
        if let Some(term) = self.write(is_past, |writer| writer.named(bit)) {
            self.condition(&term, is_past);
            if !self.is_tainted(bit.node) {
                return;
            }
        }
        let of = |node, low| Part { node, low, width: 1 };
        let parts = match *model.op(node) {
            Op::State(_) => {
                return self
                    .plain
                    .next(node)
                    .filter(|_| !is_past)
                    .into_iter()
                    .for_each(|it| self.conditions(of(it, low), true));
            }
            Op::Slice { of: node, low: start } => vec![of(node, start + low)],
            Op::Unary(Unary::Uext | Unary::Sext, a) => vec![of(a, low.min(model.width(a) - 1))],
            Op::Binary(Concat, _, lower) if low < model.width(lower) => vec![of(lower, low)],
            Op::Binary(Concat, upper, lower) => vec![of(upper, low - model.width(lower))],
            Op::Unary(Unary::Not, a) => vec![of(a, low)],
            Op::Binary(And | Or | Xor | Xnor, a, b) => self.in_order(a, b).map(|it| of(it, low)).into(),
            Op::Binary(Add | Sub | Mul, a, b) if low < NARROW_WORD => {
                (0..=low).flat_map(|low| [of(a, low), of(b, low)]).collect()
            }
            Op::Ite(select, a, b) => {
                [of(select, 0)].into_iter().chain(self.in_order(a, b).map(|it| of(it, low))).collect()
            }
            Op::Const(_) | Op::Input(_) => Vec::new(),
            _ => {
                let term = self.write(is_past, |writer| writer.term(bit));
                term.iter().for_each(|term| self.condition(term, is_past));
                if term.is_none() || self.is_tainted(node) {
                    self.operands(node, is_past);
                }
                Vec::new()
            }
        };
        parts.into_iter().for_each(|part| self.conditions(part, is_past));
    }

    /// Adds the bits of the narrow operands of `node`, and of a wide one that it is 0.
    fn operands(&mut self, node: NodeId, is_past: bool) {
        let model = self.plain.model;
        for operand in model.op(node).operands().filter(|&it| !model.sort(it).is_array()) {
            let (width, behind) = (model.width(operand), self.plain.behind(operand));
            let whole = Part { node: operand, low: 0, width };
            if width <= NARROW_WORD {
                (0..width).for_each(|low| self.conditions(Part { low, width: 1, ..whole }, is_past));
            } else if let Some(term) = self.write(is_past, |writer| writer.named(whole)) {
                let is_zero = term.is_zero(self.names, &mut self.stage.circuit.aig);
                self.condition(&is_zero, is_past);
            } else if self.is_fresh(whole, false, is_past) {
                match self.plain.next(behind).filter(|_| !is_past) {
                    Some(next) => self.operands(self.plain.behind(next), true),
                    None => self.operands(behind, is_past),
                }
            }
        }
    }
}
