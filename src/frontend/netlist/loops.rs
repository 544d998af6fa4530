//! Words that feed their own bits, such as the carries of an adder. Bit by bit they have no loop.

use super::draft::{Term, TermId};
use super::evaluate::Evaluator;
use crate::base::Error;
use crate::frontend::rtlil::public;
use crate::model::{Binary, NodeId, Op, Sort, Unary};
use num_traits::Zero;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

const MAX_SIGNALS_LISTED: usize = 8;

/// A bit of a term, or with `WHOLE` all of it.
type Part = (TermId, u32);
const WHOLE: u32 = u32::MAX;

/// The node of a part, or another part that must have one first.
type Attempt = Result<NodeId, Part>;

struct Tangle<'a, 'b> {
    evaluator: &'b mut Evaluator<'a>,
    parts: FxHashMap<Part, NodeId>,
}

impl Evaluator<'_> {
    /// Evaluates terms that read each other.
    pub(super) fn untangle(&mut self, terms: &[TermId]) {
        self.settle_latches(terms);
        let mut tangle = Tangle { evaluator: self, parts: FxHashMap::default() };
        terms.iter().for_each(|&term| tangle.resolve((term, WHOLE)));
    }

    /// Latches that are never open together make no loop: what one takes is evaluated with the others shut.
    fn settle_latches(&mut self, terms: &[TermId]) {
        let mut by_gate: BTreeMap<NodeId, Vec<(TermId, TermId, NodeId)>> = BTreeMap::new();
        for &term in terms {
            if let Term::Op(Op::Ite(gate, data, held)) = self.draft.terms[term.index()].0
                && let [Some(gate), Some(held)] = [gate, held].map(|it| self.nodes[it.index()])
                && !self.draft.sort(term).is_array()
                && self.is_latch_state(self.folder.model.origin(held, 0).0)
            {
                by_gate.entry(gate).or_default().push((term, data, held));
            }
        }
        let implied: Vec<_> = by_gate.keys().map(|&gate| self.folder.implied(gate, true)).collect();
        for ((&gate, latches), open) in by_gate.iter().zip(&implied) {
            let is_shut = |other: &[(NodeId, bool)]| other.iter().any(|it| open.contains(&(it.0, !it.1)));
            let shut = by_gate.values().zip(&implied).filter(|it| is_shut(it.1)).flat_map(|it| it.0);
            let shut: Vec<_> = shut.collect();
            if shut.is_empty() {
                continue;
            }
            let before: Vec<_> = terms.iter().map(|term| self.nodes[term.index()]).collect();
            shut.iter().for_each(|(latch, _, held)| self.nodes[latch.index()] = Some(*held));
            let mut tangle = Tangle { evaluator: self, parts: FxHashMap::default() };
            latches.iter().for_each(|&(_, data, _)| tangle.resolve((data, WHOLE)));
            let taken: Vec<NodeId> = latches.iter().map(|&(_, data, _)| self.node(data)).collect();
            terms.iter().zip(before).for_each(|(term, node)| self.nodes[term.index()] = node);
            for (&(latch, _, held), data) in latches.iter().zip(taken) {
                self.nodes[latch.index()] = Some(self.folder.ite(gate, data, held));
            }
        }
    }
}

impl Tangle<'_, '_> {
    fn resolve(&mut self, start: Part) {
        let (mut path, mut open) = (vec![start], FxHashSet::from_iter([start]));
        while let Some(&part) = path.last() {
            let node = match self.known(part).or_else(|_| self.attempt(part)) {
                Ok(node) => node,
                Err(needed) if open.insert(needed) => {
                    path.push(needed);
                    continue;
                }
                Err(needed) => {
                    let cycle = &path[path.iter().rposition(|&it| it == needed).unwrap_or(0)..];
                    let sort =
                        if part.1 == WHOLE { self.evaluator.draft.sort(part.0) } else { Sort::Bits(1) };
                    self.evaluator.fault(sort, self.describe(cycle))
                }
            };
            match part {
                (term, WHOLE) => self.evaluator.nodes[term.index()] = Some(node),
                _ => drop(self.parts.insert(part, node)),
            }
            open.remove(&part);
            path.pop();
        }
    }

    fn known(&mut self, (term, bit): Part) -> Attempt {
        match self.evaluator.nodes[term.index()] {
            Some(node) if bit == WHOLE => Ok(node),
            Some(node) => Ok(self.evaluator.folder.slice(node, bit, 1)),
            None => self.parts.get(&(term, bit)).copied().ok_or((term, bit)),
        }
    }

    /// The lowest `width` bits of a term. The highest is asked for first, and usually brings the others.
    fn low_bits(&mut self, term: TermId, width: u32) -> Attempt {
        if let Some(node) = self.evaluator.nodes[term.index()] {
            return Ok(self.evaluator.folder.slice(node, 0, width));
        }
        let mut bits = (0..width).rev().map(|bit| self.known((term, bit))).collect::<Result<Vec<_>, _>>()?;
        bits.reverse();
        Ok(self.evaluator.folder.concat(&bits))
    }

    fn attempt(&mut self, (term, bit): Part) -> Attempt {
        let (draft, splits) = (self.evaluator.draft, self.splits(term));
        match (bit, splits) {
            (WHOLE, true) => self.low_bits(term, draft.width(term)),
            (WHOLE, false) => {
                self.evaluator
                    .needs(term)
                    .into_iter()
                    .try_for_each(|need| self.known((need, WHOLE)).map(drop))?;
                Ok(self.evaluator.compute(term, |evaluator, operand| evaluator.node(operand)))
            }
            (_, true) => self.bit(term, bit),
            (_, false) => Err((term, WHOLE)),
        }
    }

    /// Whether a bit of the term needs only some bits of its operands.
    fn splits(&self, term: TermId) -> bool {
        use Binary::*;
        match &self.evaluator.draft.terms[term.index()] {
            (_, Sort::Array { .. }) => false,
            (Term::Op(Op::Binary(Sll | Srl | Sra, _, amount)), _) => self.amount(*amount).is_some(),
            (Term::Op(Op::Binary(op, ..)), _) => {
                matches!(op, And | Or | Xor | Xnor | Concat | Add | Sub | Mul)
            }
            (Term::Op(Op::Unary(op, _)), _) => {
                matches!(op, Unary::Not | Unary::Neg | Unary::Uext | Unary::Sext)
            }
            (term, _) => matches!(term, Term::Nets(_) | Term::Op(Op::Slice { .. } | Op::Ite(..))),
        }
    }

    /// The distance of a shift, if it is constant.
    fn amount(&self, term: TermId) -> Option<u32> {
        let value = self.evaluator.folder.value(self.evaluator.nodes[term.index()]?)?;
        Some(value.try_into().unwrap_or(u32::MAX))
    }

    fn bit(&mut self, term: TermId, bit: u32) -> Attempt {
        use Binary::*;
        let (draft, zero) = (self.evaluator.draft, self.evaluator.folder.constant(1, 0u8));
        let top = |of: TermId| draft.width(of) - 1;
        let Term::Op(op) = &draft.terms[term.index()].0 else { return self.known(self.behind((term, bit))) };
        match *op {
            Op::Unary(Unary::Uext, a) if bit > top(a) => Ok(zero),
            Op::Unary(Unary::Uext | Unary::Sext, a) => self.known((a, bit.min(top(a)))),
            Op::Unary(Unary::Not, a) => self.known((a, bit)).map(|a| self.evaluator.folder.not(a)),
            Op::Unary(op, a) => {
                let low = self.low_bits(a, bit + 1)?;
                let result = self.evaluator.folder.unary(op, low, bit + 1);
                Ok(self.evaluator.folder.slice(result, bit, 1))
            }
            Op::Binary(op @ (Add | Sub | Mul), a, b) => {
                let (a, b) = (self.low_bits(a, bit + 1)?, self.low_bits(b, bit + 1)?);
                let result = self.evaluator.folder.binary(op, a, b);
                Ok(self.evaluator.folder.slice(result, bit, 1))
            }
            Op::Binary(op @ (Sll | Srl | Sra), a, amount) => {
                let distance = self.amount(amount).expect("only a constant shift is split");
                let from = match op {
                    Sll => bit.checked_sub(distance),
                    Srl => Some(bit.saturating_add(distance)).filter(|&from| from <= top(a)),
                    _ => Some(bit.saturating_add(distance).min(top(a))),
                };
                from.map_or(Ok(zero), |from| self.known((a, from)))
            }
            Op::Binary(op @ (And | Or), a, b) => self.gate(op, (a, bit), (b, bit)),
            Op::Binary(op @ (Xor | Xnor), a, b) => {
                let (a, b) = (self.known((a, bit))?, self.known((b, bit))?);
                Ok(self.evaluator.folder.binary(op, a, b))
            }
            Op::Ite(select, then, otherwise) => {
                let select = self.known((select, 0))?;
                if let Some(value) = self.evaluator.folder.value(select) {
                    return self.known((if value.is_zero() { otherwise } else { then }, bit));
                }
                let (then, otherwise) = (self.known((then, bit))?, self.known((otherwise, bit))?);
                Ok(self.evaluator.folder.choose(select, then, otherwise))
            }
            _ => self.known(self.behind((term, bit))),
        }
    }

    /// An AND or an OR. One operand may decide it, or decide which arm of the other counts: that is how a
    /// clock gate shuts out its latch while the latch is open.
    fn gate(&mut self, op: Binary, mut a: Part, mut b: Part) -> Attempt {
        let is_latch = |part: Part| match self.evaluator.draft.terms[self.behind(part).0.index()].0 {
            Term::Op(Op::Ite(_, _, held)) => {
                matches!(self.evaluator.draft.terms[held.index()].0, Term::Op(Op::State(_)))
            }
            _ => false,
        };
        if !is_latch(b) && (is_latch(a) || self.known(b).is_ok()) {
            (a, b) = (b, a);
        }
        let first = self.known(a)?;
        if self.evaluator.folder.value(first).is_some_and(|value| value.is_zero() == (op == Binary::And)) {
            return Ok(first);
        }
        let (source, bit) = self.behind(b);
        if let Term::Op(Op::Ite(select, _, otherwise)) = self.evaluator.draft.terms[source.index()].0 {
            let shut = if op == Binary::And { self.evaluator.folder.not(first) } else { first };
            if self.known((select, 0))? == shut {
                b = (otherwise, bit);
            }
        }
        let second = self.known(b)?;
        Ok(self.evaluator.folder.binary(op, first, second))
    }

    /// The same bit, behind the nets, slices and concatenations that only pass it on.
    fn behind(&self, (mut term, mut bit): Part) -> Part {
        let draft = self.evaluator.draft;
        loop {
            (term, bit) = match draft.terms[term.index()].0 {
                // What drives a net is not followed further, since that may lead in a circle.
                Term::Nets(ref nets) => return self.evaluator.sources[nets[bit as usize] as usize],
                Term::Op(Op::Slice { of, low }) => (of, low + bit),
                Term::Op(Op::Binary(Binary::Concat, _, lower)) if bit < draft.width(lower) => (lower, bit),
                Term::Op(Op::Binary(Binary::Concat, upper, lower)) => (upper, bit - draft.width(lower)),
                _ => return (term, bit),
            };
        }
    }

    fn describe(&self, cycle: &[Part]) -> Error {
        let (flat, draft) = (self.evaluator.flat, self.evaluator.draft);
        let nets = cycle.iter().filter(|part| part.1 != WHOLE).filter_map(|&(term, bit)| {
            match &draft.terms[term.index()].0 {
                Term::Nets(nets) => Some(flat.wire_of(nets[bit as usize])),
                _ => None,
            }
        });
        let mut wires: Vec<_> = nets.collect();
        wires.sort_by_key(|(_, wire)| public(&wire.name).is_none());
        let named = wires.iter().filter(|(_, wire)| public(&wire.name).is_some());
        let mut names: Vec<String> =
            named.map(|(scope, wire)| format!("`{}`", scope.path(&wire.name))).collect();
        names.sort();
        names.dedup();
        if names.len() > MAX_SIGNALS_LISTED {
            names.splice(MAX_SIGNALS_LISTED.., ["…".to_owned()]);
        }
        let through = if names.is_empty() { String::new() } else { format!(" through {}", names.join(", ")) };
        let error = Error::new(format!("the design has a combinational loop{through}"));
        let place = wires.iter().find_map(|(_, wire)| flat.place(&wire.attributes));
        place.iter().fold(error, |error, place| place.blame(error))
    }
}
