//! Backward reachability on decision diagrams: the states from which a property can fail, until no more are found.
//!
//! A preimage substitutes the next-state functions, so a latch costs nothing until those states depend on it.

use super::diagram::{Edge, FALSE, TRUE};
use super::{Prover, places};
use crate::base::Meter;
use crate::base::tuning::circuit::bdd::*;
use crate::circuit::{Aig, BitTrace, Circuit, Latch, Signal};
use rustc_hash::FxHashMap;

pub enum Reach {
    /// The circuit's graph with more gates, and in it an inductive invariant that excludes every failure.
    Safe(Aig, Signal),
    /// One of the shortest runs to a failure.
    Fails(BitTrace),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Backward,
    Forward,
}

pub(super) struct Search<'a> {
    pub prover: Prover<'a>,
    /// By level.
    pub latches: Vec<Option<&'a Latch>>,
    /// By edge: the same a step later, and the same for some inputs.
    later: FxHashMap<Edge, Edge>,
    for_some_input: FxHashMap<Edge, Edge>,
}

/// Whether one of `bads` can become true. `None` if the diagrams grow too large.
pub fn reach(circuit: &Circuit, bads: &[Signal], direction: Direction, meter: &Meter) -> Option<Reach> {
    let leaves = circuit.inputs.iter().chain(circuit.latches.iter().map(|latch| &latch.signal));
    let mut leaves: Vec<usize> = leaves.map(|leaf| leaf.node()).collect();
    if leaves.len() > MOST_LEAVES
        || direction == Direction::Forward && circuit.latches.len() > MOST_FORWARD_LATCHES
    {
        return None;
    }
    let (places, table, mut aig) = (places(circuit), circuit.latch_table(), circuit.aig.clone());
    leaves.sort_by_key(|&leaf| (places[leaf], leaf));
    let with_next = |leaf: usize| {
        [Some(leaf), table[leaf].filter(|_| direction == Direction::Forward).map(|_| aig.leaf().node())]
    };
    let leaves: Vec<usize> = leaves.into_iter().flat_map(with_next).flatten().collect();
    let latches = leaves.iter().map(|&leaf| *table.get(leaf)?).collect();
    let prover = Prover::new(&aig, leaves, REACH_BUDGET, meter);
    let mut search =
        Search { prover, latches, later: FxHashMap::default(), for_some_input: FxHashMap::default() };
    match direction {
        Direction::Backward => search.backward(circuit, bads),
        Direction::Forward => search.forward(circuit, bads),
    }
}

impl Search<'_> {
    fn backward(&mut self, circuit: &Circuit, bads: &[Signal]) -> Option<Reach> {
        let allowed = self.all(circuit.constraints.iter().copied())?;
        let initial = self.cube(|latch| latch.init)?;
        let mut target = self.prover.clause(bads)?;
        // By distance: the states and inputs that lead to a failure within it.
        let (mut moves, mut failing) = (Vec::new(), FALSE);
        loop {
            moves.push(self.prover.choose([allowed, target, FALSE])?);
            let found = self.exists(*moves.last()?)?;
            let before = std::mem::replace(&mut failing, found);
            failing = self.prover.choose([before, TRUE, failing])?;
            if failing == before {
                return self.safe(circuit, failing ^ 1);
            }
            let start = self.prover.choose([initial, failing, FALSE])?;
            if start != FALSE {
                return self.trace(circuit, start, &moves).map(Reach::Fails);
            }
            target = self.step(failing)?;
        }
    }

    pub(super) fn safe(&self, circuit: &Circuit, invariant: Edge) -> Option<Reach> {
        let mut aig = circuit.aig.clone();
        let invariant = self.gates(invariant, &mut aig, &mut FxHashMap::default())?;
        Some(Reach::Safe(aig, invariant))
    }

    /// A failure that has been found is worth a budget of its own, to build the trace.
    pub(super) fn renew_budget(&mut self) {
        self.prover.diagrams.steps_left = REACH_BUDGET / STEP;
    }

    pub(super) fn all(&mut self, signals: impl Iterator<Item = Signal>) -> Option<Edge> {
        Some(self.prover.clause(&signals.map(|signal| !signal).collect::<Vec<_>>())? ^ 1)
    }

    /// The states in which the latches have these values. It is built from the last level, so that each costs a step.
    pub(super) fn cube(&mut self, value: impl Fn(&Latch) -> Option<bool>) -> Option<Edge> {
        let latches = self.latches.iter().rev().flatten();
        let literals: Vec<Signal> = latches.filter_map(|latch| Some(latch.signal ^ !value(latch)?)).collect();
        self.all(literals.into_iter())
    }

    /// The states and inputs that lead into `states`.
    pub(super) fn step(&mut self, states: Edge) -> Option<Edge> {
        let (plain, negated) = (states & !1, states & 1);
        let Some((level, [low, high])) = self.prover.diagrams.top(plain) else { return Some(states) };
        if let Some(known) = self.later.get(&plain) {
            return Some(known ^ negated);
        }
        let next = self.prover.edge(self.latches[level as usize]?.next)?;
        let operands = [next, self.step(high)?, self.step(low)?];
        let result = self.prover.choose(operands)?;
        self.later.insert(plain, result);
        Some(result ^ negated)
    }

    /// The states that are in `moves` with some inputs.
    fn exists(&mut self, moves: Edge) -> Option<Edge> {
        let Some((level, [low, high])) = self.prover.diagrams.top(moves) else { return Some(moves) };
        if let Some(&known) = self.for_some_input.get(&moves) {
            return Some(known);
        }
        let low = self.exists(low)?;
        let operands = match self.latches[level as usize] {
            Some(latch) => [self.prover.edge(latch.signal)?, self.exists(high)?, low],
            None if low == TRUE => [TRUE; 3],
            None => [low, TRUE, self.exists(high)?],
        };
        let result = self.prover.choose(operands)?;
        self.for_some_input.insert(moves, result);
        Some(result)
    }

    /// `states` as multiplexers, if they are few enough to be checked.
    fn gates(&self, states: Edge, aig: &mut Aig, made: &mut FxHashMap<Edge, Signal>) -> Option<Signal> {
        let (plain, negated) = (states & !1, states & 1 == 1);
        let Some((level, [low, high])) = self.prover.diagrams.top(plain) else {
            return Some(Signal::constant(negated));
        };
        if !made.contains_key(&plain) {
            let (high, low) = (self.gates(high, aig, made)?, self.gates(low, aig, made)?);
            made.insert(plain, aig.mux(self.latches[level as usize]?.signal, high, low));
        }
        (made.len() <= LARGEST_INVARIANT).then(|| made[&plain] ^ negated)
    }

    /// A run from one of the states `start`, which are as far from a failure as `moves` is long, and no nearer.
    fn trace(&mut self, circuit: &Circuit, start: Edge, moves: &[Edge]) -> Option<BitTrace> {
        self.renew_budget();
        let mut values = vec![0; circuit.aig.size()];
        let holds = |values: &[u64], leaf: Signal| leaf.pattern(values) & 1 == 1;
        self.prover.pick(start, &mut values);
        let start = circuit.latches.iter().map(|latch| holds(&values, latch.signal)).collect();
        let mut inputs = Vec::new();
        for &moves in moves.iter().rev() {
            let state = self.cube(|latch| Some(holds(&values, latch.signal)))?;
            let choices = self.prover.choose([state, moves, FALSE]).filter(|&choices| choices != FALSE)?;
            self.prover.pick(choices, &mut values);
            inputs.push(circuit.inputs.iter().map(|&input| holds(&values, input)).collect());
            circuit.aig.simulate(&mut values);
            circuit.advance(&mut values, 1);
            self.prover.meter.tick(3 * values.len() as u64);
        }
        Some(BitTrace { start, inputs })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::words;

    /// A counter of six bits that counts when it is told to, wraps after `last`, and must not reach 50.
    fn counter(last: u64, direction: Direction) -> Option<Reach> {
        let mut circuit = Circuit::default();
        let counts = circuit.add_input();
        let bits: Vec<Signal> = (0..6).map(|_| circuit.add_latch(Some(false))).collect();
        let (aig, number) = (&mut circuit.aig, |value: u64| words::constant(6, |bit| value >> bit & 1 == 1));
        let (wraps, more) = (words::eq(aig, &bits, &number(last)), words::add(aig, &bits, &number(1)));
        let counted = words::mux(aig, wraps, &number(0), &more);
        let (next, bad) = (words::mux(aig, counts, &counted, &bits), words::eq(aig, &bits, &number(50)));
        circuit.latches.iter_mut().zip(next).for_each(|(latch, next)| latch.next = next);
        reach(&circuit, &[bad], direction, &Meter::default())
    }

    #[test]
    fn either_direction_finds_the_shortest_trace_or_an_invariant() {
        for direction in [Direction::Backward, Direction::Forward] {
            let Some(Reach::Fails(trace)) = counter(50, direction) else { panic!("no trace") };
            assert!(trace.inputs.len() == 51 && trace.inputs[..50] == [[true]; 50]);
            assert!(matches!(counter(40, direction), Some(Reach::Safe(_, holds)) if !holds.is_constant()));
        }
    }
}
