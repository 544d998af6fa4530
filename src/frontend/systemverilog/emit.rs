//! Writes the gates of a monitor as cells of the design.

use super::decode::{Clock, Meaning};
use super::editor::{Edge, Editor, ONE, ZERO};
use super::temporal::{Gate, Gates, Literal};
use crate::frontend::rtlil::{Bit, Logic, Signal};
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

pub struct Emitter<'a, 'm> {
    editor: &'a mut Editor<'m>,
    meanings: &'a [Meaning],
    variables: &'a [(u32, Vec<usize>)],
    stepping: Stepping,
    bits: FxHashMap<Literal, Bit>,
    calls: FxHashMap<usize, Signal>,
    /// When observing: the bits of the step before.
    before: FxHashMap<Bit, Bit>,
}

impl<'a, 'm> Emitter<'a, 'm> {
    pub fn new(
        editor: &'a mut Editor<'m>,
        meanings: &'a [Meaning],
        variables: &'a [(u32, Vec<usize>)],
        stepping: Stepping,
    ) -> Self {
        let (bits, calls, before) = Default::default();
        Self { editor, meanings, variables, stepping, bits, calls, before }
    }

    pub fn emit(mut self, gates: &Gates, outputs: &[Literal]) -> Signal {
        let mut registers = Vec::new();
        for index in gates.cone(outputs.iter().copied()) {
            let bit = match gates.gates[index] {
                Gate::False => ZERO,
                Gate::And(left, right) => {
                    let (left, right) = (self.literal(left), self.literal(right));
                    self.editor.and(left, right)
                }
                Gate::Register(next) => {
                    let value = self.editor.own_wire(1, &[Logic::Zero]);
                    registers.push((next, value[0]));
                    value[0]
                }
                Gate::Free => {
                    let value = self.editor.own_wire(1, &[]);
                    self.editor.add("$anyseq", &[("WIDTH", 1)], vec![("Y", value.clone())]);
                    value[0]
                }
                Gate::Read { call, bit } => {
                    if !self.calls.contains_key(&call) {
                        let value = self.call(gates, call);
                        self.calls.insert(call, value);
                    }
                    self.calls[&call][bit]
                }
            };
            self.bits.insert(Literal::of(index), bit);
        }
        let clock = if let Stepping::Edge(edge) = self.stepping { edge } else { None };
        for (next, value) in registers {
            let next = self.literal(next);
            self.editor.register(clock, ONE, vec![next], vec![value]);
        }
        outputs.iter().map(|&output| self.literal(output)).collect()
    }

    fn literal(&mut self, literal: Literal) -> Bit {
        self.bits.get(&literal).copied().unwrap_or_else(|| {
            let bit = self.editor.not(self.bits[&!literal]);
            self.bits.insert(literal, bit);
            bit
        })
    }

    fn call(&mut self, gates: &Gates, call: usize) -> Signal {
        let (expression, locals) = &gates.calls[call];
        let (bits, as_truth) = match &self.meanings[*expression] {
            Meaning::Tick(clock) => return vec![self.tick(clock)],
            Meaning::Sampled { bits, as_truth, .. } => (bits, *as_truth),
        };
        let mut replaced = FxHashMap::default();
        let mut value = bits.clone();
        if !locals.is_empty() && self.stepping == Stepping::Observing {
            let cone = self.editor.cone(bits);
            let inputs = cone.registers.iter().flat_map(|&register| self.editor.port(register, "Q"));
            let reads: Vec<_> = self.variables.iter().flat_map(|(_, reads)| reads).collect();
            let is_local = |bit: &Bit| self.editor.driver(*bit).is_some_and(|cell| reads.contains(&&cell));
            let inputs: Signal = inputs.filter(|bit| !is_local(bit)).chain(cone.signals).collect();
            for bit in inputs {
                replaced.insert(self.editor.origin(bit), self.before(bit));
            }
        }
        for (variable, word) in locals {
            let word: Signal = word.iter().map(|&bit| self.literal(bit)).collect();
            for &read in &self.variables[*variable].1 {
                replaced.extend(self.editor.port(read, "Q").into_iter().zip(word.iter().copied()));
            }
        }
        if !locals.is_empty() {
            value = self.editor.substitute(bits, replaced);
        }
        if as_truth {
            value = vec![self.editor.truth(&value)];
        }
        if locals.is_empty() && self.stepping == Stepping::Observing {
            value = value.into_iter().map(|bit| self.before(bit)).collect();
        }
        value
    }

    fn before(&mut self, bit: Bit) -> Bit {
        *self.before.entry(bit).or_insert_with(|| self.editor.delayed(vec![bit])[0])
    }

    /// When observing, a register that the clock flips tells its ticks, however the model treats clocks.
    fn tick(&mut self, clock: &Clock) -> Bit {
        let gate = self.editor.truth(&clock.gate);
        if self.stepping != Stepping::Observing {
            return gate;
        }
        let parity = self.editor.own_wire(1, &[Logic::Zero]);
        let flipped = self.editor.not(parity[0]);
        self.editor.register(clock.edge, gate, vec![flipped], parity.clone());
        let before = self.before(parity[0]);
        self.editor.operator("$xor", &[&parity, &[before]])
    }
}
