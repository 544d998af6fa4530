//! Writes the gates of a monitor as cells of the design.

use super::cells::{Cells, Edge, Op, ZERO};
use super::cones::Substitution;
use super::decoder::{Decoder, Meaning};
use super::process::{Clock, Place};
use super::sampled::has;
use crate::frontend::rtlil::{Bit, Logic, Signal, Value};
use crate::frontend::sva::{Gate, Gates, Literal};
use rustc_hash::FxHashMap;

/// What a step of the monitor is.
#[derive(Clone, Copy, PartialEq)]
pub enum Stepping {
    /// An edge of its one clock, or with none a step of the model.
    Edge(Option<Edge>),
    /// A step of the model, in which it sees what clocks have just ticked, and the values before they did.
    /// That costs a register for each expression, and sees a `disable iff` between two ticks.
    Observing,
}

struct Emitter<'e> {
    cells: &'e mut Cells,
    meanings: &'e [Meaning],
    locals: &'e [(Signal, Place)],
    owner: &'e str,
    stepping: Stepping,
    /// Its `disable iff`, if that may come and go between two edges.
    disabled: Option<Bit>,
    bits: FxHashMap<usize, Bit>,
    calls: FxHashMap<usize, Signal>,
    /// When observing: the bits of the step before.
    before: FxHashMap<Bit, Bit>,
}

impl Decoder<'_, '_, '_> {
    pub fn emit(
        &mut self,
        gates: &Gates,
        outputs: &[Literal],
        stepping: Stepping,
        disabled: Option<Bit>,
    ) -> Signal {
        let (bits, calls, before) = Default::default();
        let Self { process, meanings, locals, sampling, .. } = self;
        Emitter {
            cells: process.cells,
            meanings,
            locals,
            owner: &sampling.owner,
            stepping,
            disabled,
            bits,
            calls,
            before,
        }
        .emit(gates, outputs)
    }
}

impl Emitter<'_> {
    fn emit(mut self, gates: &Gates, outputs: &[Literal]) -> Signal {
        let mut registers = Vec::new();
        for index in gates.cone(outputs.iter().copied()) {
            let bit = match gates.gates[index] {
                Gate::False => ZERO,
                Gate::And(left, right) => {
                    let (left, right) = (self.literal(left), self.literal(right));
                    self.cells.and(left, right)
                }
                Gate::Register(next) => {
                    let value = self.cells.own_wire(&[Logic::Zero], Some(self.owner));
                    registers.push((next, value[0], gates.lasting.contains(&Literal::of(index))));
                    value[0]
                }
                Gate::Free => {
                    let value = self.cells.own_wire(&[Logic::X], Some(self.owner));
                    self.cells.free("$anyseq", value)[0]
                }
                Gate::Read { call, bit } => {
                    if !self.calls.contains_key(&call) {
                        let value = self.call(gates, call);
                        self.calls.insert(call, value);
                    }
                    self.calls[&call][bit]
                }
            };
            self.bits.insert(index, bit);
        }
        let clock = if let Stepping::Edge(edge) = self.stepping { edge } else { None };
        for (next, value, lasts) in registers {
            let next = self.literal(next);
            let register = self.cells.register(clock, vec![next], vec![value]);
            if let Some(disabled) = self.disabled.filter(|_| clock.is_some() && !lasts) {
                "$adff".clone_into(&mut register.kind);
                register.ports.push(("\\ARST".to_owned(), vec![disabled]));
                register.parameters.set("ARST_POLARITY", 1.into());
                register.parameters.set("ARST_VALUE", Value::Bits(vec![Logic::Zero]));
                register.attributes.set("lor_disable", 1.into());
            }
        }
        outputs.iter().map(|&output| self.literal(output)).collect()
    }

    fn literal(&mut self, literal: Literal) -> Bit {
        self.cells.signed_by(self.bits[&literal.gate()], !literal.is_negated())
    }

    fn call(&mut self, gates: &Gates, call: usize) -> Signal {
        let (expression, locals) = &gates.calls[call];
        let bits = match &self.meanings[*expression] {
            Meaning::Tick(clock) => return vec![self.tick(clock)],
            Meaning::Sampled(bits) => bits,
        };
        let is_observing = self.stepping == Stepping::Observing;
        if locals.is_empty() {
            return bits.iter().map(|&bit| if is_observing { self.before(bit) } else { bit }).collect();
        }
        let mut replaced = Substitution::default();
        for (variable, word) in locals {
            for (&wire, &bit) in self.locals[*variable].0.iter().zip(word) {
                replaced.bits.insert(wire, self.literal(bit));
            }
        }
        if is_observing {
            self.delay_the_rest(bits, &mut replaced);
        }
        self.cells.substitute(bits, &mut replaced)
    }

    /// Adds to `replaced`, which has the local variables, the values of the step before for all other leaves.
    fn delay_the_rest(&mut self, bits: &[Bit], replaced: &mut Substitution) {
        let locals = replaced.bits.clone();
        for leaf in self.cells.leaves(bits, usize::MAX).into_iter().filter(|leaf| !locals.contains_key(leaf))
        {
            // The word that a local variable names now is not the one that was read a step ago.
            let is_stale = self.cells.leaves(&[leaf], usize::MAX).iter().any(|it| locals.contains_key(it));
            let refusal = has(
                self.cells.span,
                "a memory that is read at a local variable, and a clock that skips steps",
            );
            let before = if is_stale { self.cells.refused(refusal, 1)[0] } else { self.before(leaf) };
            replaced.bits.insert(leaf, before);
        }
    }

    fn before(&mut self, bit: Bit) -> Bit {
        *self.before.entry(bit).or_insert_with(|| self.cells.delayed(bit, self.owner))
    }

    /// When observing, a register that the clock flips tells its ticks, however the model treats clocks.
    fn tick(&mut self, clock: &Clock) -> Bit {
        if self.stepping != Stepping::Observing {
            return clock.gate;
        }
        let parity = self.cells.own_wire(&[Logic::Zero], Some(self.owner));
        let flipped = self.cells.bitwise(Op::Xor, &parity, &[clock.gate]);
        self.cells.register(clock.edge, flipped, parity.clone());
        let before = self.before(parity[0]);
        self.cells.bitwise(Op::Xor, &parity, &[before])[0]
    }
}
