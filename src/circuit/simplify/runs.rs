//! Random runs of a circuit, 64 at once, which refute candidate equalities.

use super::candidates::Candidates;
use crate::base::{Meter, Rng};
use crate::circuit::{Circuit, Signal};

pub struct Runs<'a> {
    pub circuit: &'a Circuit,
    /// By node: its value in each lane.
    pub values: Vec<u64>,
    /// By input: the lanes in which it is nearly always at one level, and those levels. That holds a
    /// reset off, and sets off the long carry chains and wide comparisons that fair coins never do.
    biases: Vec<(u64, u64)>,
    pub rng: Rng,
    meter: &'a Meter,
}

impl<'a> Runs<'a> {
    /// Runs that stand in initial states, with their first step computed.
    pub fn new(circuit: &'a Circuit, seed: u64, meter: &'a Meter) -> Self {
        let mut rng = Rng::new(seed);
        let biases = circuit.inputs.iter().map(|_| bias(&mut rng)).collect();
        let mut runs = Self { circuit, values: vec![0; circuit.aig.size()], biases, rng, meter };
        runs.restart();
        runs.draw_inputs();
        runs.evaluate();
        runs
    }

    /// Puts every lane in an initial state.
    pub fn restart(&mut self) {
        for latch in &self.circuit.latches {
            let start = latch.init.map(|init| u64::from(init).wrapping_neg());
            self.values[latch.signal.node()] = start.unwrap_or_else(|| self.rng.word());
        }
    }

    pub fn draw_inputs(&mut self) {
        for (input, &(biased, levels)) in self.circuit.inputs.iter().zip(&self.biases) {
            let (fair, rng) = (self.rng.word(), &mut self.rng);
            let rare = fair & rng.word() & rng.word() & (rng.word() & rng.word() | 0x5555_5555_5555_5555);
            self.values[input.node()] = fair & !biased | (rare ^ levels) & biased;
        }
    }

    pub fn evaluate(&mut self) {
        self.circuit.aig.simulate(&mut self.values);
        self.meter.tick(5 * self.values.len() as u64);
    }

    /// Moves on to the next state, and draws its inputs.
    pub fn advance(&mut self) {
        self.circuit.advance(&mut self.values, !0);
        self.draw_inputs();
    }

    /// Goes on until `quiet` steps in a row, in `lanes`, have split no class, or for `most` steps.
    pub fn refine(&mut self, candidates: &mut Candidates, lanes: u64, quiet: usize, most: usize) {
        let mut left = quiet;
        for _ in 0..most {
            left = if candidates.refine(&self.values, lanes) { quiet } else { left - 1 };
            self.meter.tick(3 * candidates.members().len() as u64);
            if left == 0 {
                break;
            }
            self.advance();
            self.evaluate();
        }
    }

    /// Makes `leaf` true in every lane.
    pub fn set(&mut self, leaf: Signal) {
        self.values[leaf.node()] = u64::from(!leaf.is_negated()).wrapping_neg();
    }
}

/// In the low lanes each input has a bias of its own, or none. In the top ones all have the same.
fn bias(rng: &mut Rng) -> (u64, u64) {
    (rng.word() & !0xff | 0xffff << 48, rng.word() & !(0xffff << 48) | 0xff << 56)
}
