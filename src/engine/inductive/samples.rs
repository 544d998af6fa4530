//! States that are known to be reachable. A lemma that excludes one can never be part of a proof.

use crate::circuit::{Aig, Circuit, Signal};

const MOST_BATCHES: usize = 512;

#[derive(Default)]
pub struct Samples {
    /// For each batch: the lanes that hold a state.
    lanes: Vec<u64>,
    /// By node, then by batch. A gate's column is computed when it is first asked for.
    columns: Vec<Vec<u64>>,
}

impl Samples {
    pub fn batches(&self) -> usize {
        self.lanes.len()
    }

    pub fn add(&mut self, circuit: &Circuit, values: &[u64], lanes: u64) {
        if self.lanes.len() < MOST_BATCHES {
            self.columns.resize(self.columns.len().max(circuit.aig.size()), Vec::new());
            self.lanes.push(lanes);
            self.columns[0].push(0);
            circuit
                .latches
                .iter()
                .for_each(|latch| self.columns[latch.signal.node()].push(latch.signal.pattern(values)));
        }
    }

    /// Brings the column of `signal`, which reads latches alone, up to date.
    fn complete(&mut self, aig: &Aig, signal: Signal) {
        self.columns.resize(self.columns.len().max(aig.size()), Vec::new());
        let batches = self.lanes.len();
        if self.columns[signal.node()].len() == batches {
            return;
        }
        let mut pending = vec![signal.node()];
        while let Some(&node) = pending.last() {
            let operands = aig.operands(node).expect("a latch's column is complete");
            if let Some(behind) = operands.iter().find(|operand| self.columns[operand.node()].len() < batches)
            {
                pending.push(behind.node());
                continue;
            }
            let missing = self.columns[node].len()..batches;
            let more: Vec<u64> =
                missing.map(|batch| self.at(operands[0], batch) & self.at(operands[1], batch)).collect();
            self.columns[node].extend(more);
            pending.pop();
        }
    }

    fn at(&self, signal: Signal, batch: usize) -> u64 {
        self.columns[signal.node()][batch] ^ u64::from(signal.is_negated()).wrapping_neg()
    }

    /// A known state in `cube`, as its batch and a mask of its lane.
    pub fn find(&mut self, aig: &Aig, cube: &[Signal]) -> Option<(usize, u64)> {
        if self.lanes.is_empty() {
            return None;
        }
        cube.iter().for_each(|&signal| self.complete(aig, signal));
        self.lanes.iter().enumerate().find_map(|(batch, &lanes)| {
            let left = cube.iter().try_fold(lanes, |lanes, &signal| {
                Some(lanes & self.at(signal, batch)).filter(|&lanes| lanes != 0)
            })?;
            Some((batch, left & left.wrapping_neg()))
        })
    }

    /// The value of `signal` in a state that `find` gave.
    pub fn holds(&mut self, aig: &Aig, signal: Signal, (batch, lane): (usize, u64)) -> bool {
        self.complete(aig, signal);
        self.at(signal, batch) & lane != 0
    }
}
