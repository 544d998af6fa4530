//! Random runs that build on each other. They get far where many orders of events lead to a goal, and inductive
//! clauses would learn each in turn.
//!
//! Each short run starts in a state that was novel: the first to show some pair of latch values, as in the
//! width-based search of Lipovetzky and Geffner. So runs that die, or go round in circles, are left behind.

use crate::base::tuning::liveness::explore::*;
use crate::base::{Meter, Rng};
use crate::circuit::{BitTrace, Circuit, Signal, Walker};

/// A set of the literals of `BLOCK` neighbouring latches.
type Literals = [u64; BLOCK / 32];

struct Novel {
    state: Vec<bool>,
    /// The state that it was reached from, and the inputs on the way. `None` for an initial state.
    origin: Option<(usize, Vec<Vec<bool>>)>,
    tries: usize,
}

pub struct Explorer<'a> {
    circuit: &'a Circuit,
    walker: Walker,
    novel: Vec<Novel>,
    /// By literal of a latch: those of its block that were true along with it.
    pairs: Vec<Literals>,
    /// The bursts since the last novel state.
    idle: usize,
    rng: Rng,
    meter: &'a Meter,
}

impl<'a> Explorer<'a> {
    pub fn new(circuit: &'a Circuit, seed: u64, meter: &'a Meter) -> Self {
        let (walker, rng) = (Walker::new(circuit, seed, meter), Rng::new(!seed));
        Self { circuit, walker, novel: Vec::new(), pairs: Vec::new(), idle: PATIENCE, rng, meter }
    }

    /// Makes 64 short runs. Gives a whole run in whose last step `goal` holds, if one of them gets there.
    pub fn burst(&mut self, goal: Signal) -> Option<BitTrace> {
        let bits = self.circuit.latches.len() + BURST_STEPS * self.circuit.inputs.len();
        if self.idle >= PATIENCE || self.novel.len() * bits > MOST_KEPT_BITS {
            self.begin_again();
        }
        let starts = [(); 64].map(|()| self.choose());
        self.walker.restart(|_| Some(false));
        for (position, latch) in self.circuit.latches.iter().enumerate() {
            let lanes = starts
                .iter()
                .rev()
                .fold(0, |lanes, &start| lanes << 1 | u64::from(self.novel[start].state[position]));
            self.walker.place(latch.signal, lanes);
        }
        // For each step: the lanes that took it, and the inputs.
        let mut steps: Vec<(u64, Vec<u64>)> = Vec::new();
        let origin = |steps: &[(u64, Vec<u64>)], lane: usize| {
            let taken = steps.iter().filter(|(kept, _)| kept >> lane & 1 == 1);
            (
                starts[lane],
                taken
                    .map(|(_, inputs)| inputs.iter().map(|lanes| lanes >> lane & 1 == 1).collect())
                    .collect(),
            )
        };
        let mut kept = 0;
        for _ in 0..BURST_STEPS {
            self.walker.advance(kept);
            kept = self.walker.choose_inputs();
            steps.push((
                kept,
                self.circuit.inputs.iter().map(|input| input.pattern(self.walker.values())).collect(),
            ));
            if let arrived @ 1.. = kept & goal.pattern(self.walker.values()) {
                return Some(self.run_to(origin(&steps, arrived.trailing_zeros() as usize)));
            }
        }
        // The last step only shows that the run is at no dead end.
        steps.pop();
        self.idle += 1;
        for lane in (0..64).filter(|lane| kept >> lane & 1 == 1) {
            let state = self.state_in(lane);
            if self.is_novel(&state) {
                self.novel.push(Novel { state, origin: Some(origin(&steps, lane)), tries: 0 });
                self.idle = 0;
            }
        }
        None
    }

    /// A state with no future may have been the first to show a pair that the way to the goal needs.
    fn begin_again(&mut self) {
        (self.pairs, self.idle) = (vec![Literals::default(); 2 * self.circuit.latches.len()], 0);
        self.novel.clear();
        self.walker.restart(|latch| latch.init);
        for lane in 0..64 {
            let state = self.state_in(lane);
            if self.is_novel(&state) || lane == 0 {
                self.novel.push(Novel { state, origin: None, tries: 0 });
            }
        }
    }

    /// The least tried of a few states.
    fn choose(&mut self) -> usize {
        let drawn = [(); DRAWS].map(|()| self.rng.below(self.novel.len()));
        let chosen = drawn.into_iter().min_by_key(|&index| self.novel[index].tries).unwrap_or(0);
        self.novel[chosen].tries += 1;
        chosen
    }

    fn state_in(&self, lane: usize) -> Vec<bool> {
        self.circuit
            .latches
            .iter()
            .map(|latch| latch.signal.pattern(self.walker.values()) >> lane & 1 == 1)
            .collect()
    }

    /// Notes the pairs that `state` shows, and says whether one is new.
    fn is_novel(&mut self, state: &[bool]) -> bool {
        let mut new = 0;
        for (block, rows) in state.chunks(BLOCK).zip(self.pairs.chunks_mut(2 * BLOCK)) {
            let literals = || block.iter().enumerate().map(|(latch, &value)| 2 * latch + usize::from(value));
            let mut shown = Literals::default();
            literals().for_each(|literal| shown[literal / 64] |= 1 << (literal % 64));
            for literal in literals() {
                for (known, shown) in rows[literal].iter_mut().zip(shown) {
                    new |= shown & !*known;
                    *known |= shown;
                }
            }
        }
        self.meter.tick(15 * state.len() as u64);
        new != 0
    }

    fn run_to(&self, (mut from, last): (usize, Vec<Vec<bool>>)) -> BitTrace {
        let mut pieces = vec![&last];
        while let Some((earlier, inputs)) = &self.novel[from].origin {
            pieces.push(inputs);
            from = *earlier;
        }
        BitTrace {
            start: self.novel[from].state.clone(),
            inputs: pieces.into_iter().rev().flatten().cloned().collect(),
        }
    }
}
