//! Copies of a circuit, one for each step, in one graph. A signal is copied when it is asked for.
//!
//! Constants spread as the gates are built, and an operand is left alone once the other one is false.

use crate::base::Meter;
use crate::circuit::{Aig, Circuit, Latch, Signal};

pub struct Steps<'a> {
    circuit: &'a Circuit,
    /// By node of the circuit.
    latches: Vec<Option<&'a Latch>>,
    pub graph: Aig,
    /// By node of `graph`: the node of the circuit that it was first made for.
    pub origins: Vec<u32>,
    /// By node of `graph`: itself, or an older signal that later gates read in its place.
    equal: Vec<Signal>,
    /// By step, then by node of the circuit.
    copies: Vec<Vec<Signal>>,
    /// The steps and nodes that have been copied since [`Self::keep`], but for the leaves of `graph`.
    recent: Vec<(u32, u32)>,
    meter: Meter,
}

impl<'a> Steps<'a> {
    pub fn new(circuit: &'a Circuit, meter: &Meter) -> Self {
        Self {
            circuit,
            latches: circuit.latch_table(),
            graph: Aig::default(),
            origins: vec![0],
            equal: vec![Signal::FALSE],
            copies: Vec::new(),
            recent: Vec::new(),
            meter: meter.clone(),
        }
    }

    /// The copy of `signal` at `step`, if there is one yet.
    pub fn copied(&self, step: usize, signal: Signal) -> Option<Signal> {
        let copy = self.copies.get(step)?[signal.node()];
        (copy != Signal::NONE).then(|| self.resolve(copy ^ signal.is_negated()))
    }

    pub fn resolve(&self, mut signal: Signal) -> Signal {
        while self.equal[signal.node()].node() != signal.node() {
            signal = signal.through(&self.equal);
        }
        signal
    }

    /// Lets the gates that are built from now on take two signals of `graph` for one.
    pub fn merge(&mut self, a: Signal, b: Signal) {
        let (a, b) = (self.resolve(a), self.resolve(b));
        let (older, younger) = (a.min(b), a.max(b));
        if older.node() != younger.node() {
            self.equal[younger.node()] = older ^ younger.is_negated();
        }
    }

    pub fn copy(&mut self, step: usize, signal: Signal) -> Signal {
        while self.copies.len() <= step {
            let mut copies = vec![Signal::NONE; self.circuit.aig.size()];
            copies[0] = Signal::FALSE;
            self.meter.tick(2 * copies.len() as u64);
            self.copies.push(copies);
        }
        let mut pending = vec![(step, signal.node())];
        while let Some(&(step, node)) = pending.last() {
            if self.copies[step][node] == Signal::NONE {
                match self.build(step, node) {
                    Ok(copy) => self.copies[step][node] = copy,
                    Err(needed) => {
                        pending.push(needed);
                        continue;
                    }
                }
                self.meter.tick(80);
            }
            pending.pop();
        }
        self.copied(step, signal).expect("copied above")
    }

    /// Fails with the step and node that must be copied first.
    fn build(&mut self, step: usize, node: usize) -> Result<Signal, (usize, usize)> {
        let read = |step: usize, signal: Signal| self.copied(step, signal).ok_or((step, signal.node()));
        let (copy, is_leaf) = match (self.circuit.aig.operands(node), self.latches[node]) {
            (Some([a, b]), _) => match (read(step, a), read(step, b)) {
                (Ok(Signal::FALSE), _) | (_, Ok(Signal::FALSE)) => (Signal::FALSE, false),
                (a, b) => (self.graph.and(a?, b?), false),
            },
            (_, Some(latch)) if step > 0 => (read(step - 1, latch.next)?, false),
            (_, Some(&Latch { init: Some(init), .. })) => (Signal::constant(init), false),
            _ => (self.graph.leaf(), true),
        };
        self.origins.resize(self.graph.size(), node as u32);
        self.equal.resize(self.graph.size(), copy.positive());
        self.recent.extend((!is_leaf).then_some((step as u32, node as u32)));
        Ok(copy)
    }

    /// Makes the copies so far final.
    pub fn keep(&mut self) {
        self.recent.clear();
    }

    /// Drops the others, so that they are built again from what has been merged since.
    pub fn forget(&mut self) {
        self.recent
            .drain(..)
            .for_each(|(step, node)| self.copies[step as usize][node as usize] = Signal::NONE);
    }
}
