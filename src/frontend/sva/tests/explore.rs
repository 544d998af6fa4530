//! Runs a monitor on a trace, with every value of its free inputs.

use super::semantics::value;
use crate::frontend::sva::{Gate, Gates, Literal};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;

/// How many gates are evaluated for one monitor. Its runs may be exponentially many.
const MAX_WORK: usize = 3_000_000;

type Registers = Vec<u64>;

/// The outputs in a step, and the registers after it.
pub type Move = (Vec<bool>, Registers);

pub struct Explorer<'a> {
    gates: &'a Gates,
    outputs: Vec<Literal>,
    cone: Vec<usize>,
    registers: Vec<(usize, Literal)>,
    work: Cell<usize>,
}

impl<'a> Explorer<'a> {
    pub fn new(gates: &'a Gates, outputs: &[Literal]) -> Self {
        let cone = gates.cone(outputs.iter().copied());
        let register = |&gate: &usize| match gates.gates[gate] {
            Gate::Register(next) => Some((gate, next)),
            _ => None,
        };
        let registers = cone.iter().filter_map(register).collect();
        Self { gates, outputs: outputs.to_vec(), registers, cone, work: Cell::new(0) }
    }

    /// Whether it has left runs out.
    pub fn gave_up(&self) -> bool {
        self.work.get() > MAX_WORK
    }

    pub fn start(&self) -> Registers {
        vec![0; self.registers.len().div_ceil(64)]
    }

    /// Every distinct move. A free input is tried both ways only where something depends on it.
    pub fn moves(&self, registers: &Registers, signals: u8) -> FxHashSet<Move> {
        let mut moves = FxHashSet::default();
        let mut pending = vec![vec![]];
        let mut values = vec![Ok(false); self.gates.gates.len()];
        while let Some(chosen) = pending.pop().filter(|_| !self.gave_up()) {
            self.work.set(self.work.get() + self.cone.len());
            match self.step(registers, signals, &chosen, &mut values) {
                Ok(next) => drop(moves.insert(next)),
                Err(free) => {
                    pending.extend([false, true].map(|value| [&chosen[..], &[(free, value)]].concat()))
                }
            }
        }
        moves
    }

    /// The move, or a free input that it depends on.
    fn step(
        &self,
        registers: &Registers,
        signals: u8,
        chosen: &[(usize, bool)],
        values: &mut [Result<bool, usize>],
    ) -> Result<Move, usize> {
        let of = |values: &[Result<bool, usize>], it: Literal| {
            values[it.gate()].map(|value| value != it.is_negated())
        };
        for (index, &(gate, _)) in self.registers.iter().enumerate() {
            values[gate] = Ok(registers[index / 64] >> (index % 64) & 1 == 1);
        }
        for &gate in &self.cone {
            values[gate] = match self.gates.gates[gate] {
                Gate::False => Ok(false),
                Gate::Register(_) => continue,
                Gate::Free => {
                    chosen.iter().find(|choice| choice.0 == gate).map(|choice| choice.1).ok_or(gate)
                }
                Gate::And(left, right) => match (of(values, left), of(values, right)) {
                    (Ok(false), _) | (_, Ok(false)) => Ok(false),
                    (left, right) => left.and(right),
                },
                Gate::Read { call, .. } => {
                    let (expression, locals) = &self.gates.calls[call];
                    let local = locals.first().map_or(Ok(false), |(_, bits)| of(values, bits[0]));
                    local.map(|local| value(*expression, signals, local))
                }
            };
        }
        let mut next = self.start();
        for (index, &(_, input)) in self.registers.iter().enumerate() {
            next[index / 64] |= u64::from(of(values, input)?) << (index % 64);
        }
        Ok((self.outputs.iter().map(|&output| of(values, output)).collect::<Result<_, _>>()?, next))
    }

    /// The first step at which output 0 is 1 on some run, or with `on_all` has been on all.
    pub fn first_event(&self, trace: &[u8], on_all: bool) -> Option<usize> {
        let mut states = FxHashSet::from_iter([self.start()]);
        trace.iter().position(|&signals| {
            let moves = states.iter().flat_map(|state| self.moves(state, signals));
            let (with, without): (Vec<_>, Vec<_>) = moves.partition(|(outputs, _)| outputs[0]);
            states = without.into_iter().map(|(_, next)| next).collect();
            if on_all { states.is_empty() } else { !with.is_empty() }
        })
    }

    /// On a lasso: whether output 0 can be 1, and whether output 1 can be infinitely often without that.
    pub fn on_lasso(&self, trace: &[u8], back_to: usize) -> (bool, bool) {
        let mut nodes = vec![(0, self.start())];
        let mut numbers = FxHashMap::from_iter([(nodes[0].clone(), 0)]);
        let (mut edges, mut has_event, mut done) = (Vec::new(), false, 0);
        while let Some((step, state)) = nodes.get(done).cloned() {
            for (outputs, next) in self.moves(&state, trace[step]) {
                has_event |= outputs[0];
                if !outputs[0] {
                    let node = (if step + 1 == trace.len() { back_to } else { step + 1 }, next);
                    let number = *numbers.entry(node).or_insert_with_key(|node| {
                        nodes.push(node.clone());
                        nodes.len() - 1
                    });
                    edges.push((done, number, outputs[1]));
                }
            }
            done += 1;
        }
        // The nodes from which an accepting edge leads, at last, to another such node.
        let mut recurrent = vec![true; nodes.len()];
        loop {
            let mut reaches = vec![false; nodes.len()];
            let mut has_grown = true;
            while std::mem::take(&mut has_grown) {
                for &(from, to, accepts) in edges.iter().rev() {
                    if !reaches[from] && (reaches[to] || accepts && recurrent[to]) {
                        (reaches[from], has_grown) = (true, true);
                    }
                }
            }
            if reaches == recurrent {
                return (has_event, recurrent[0]);
            }
            recurrent = reaches;
        }
    }
}
