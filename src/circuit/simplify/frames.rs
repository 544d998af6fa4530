//! Copies of a circuit in which every candidate is replaced by its leader: speculative reduction.
//!
//! One graph serves all rounds. A part that a refinement has left alone hashes to the same nodes
//! again, so its proofs need no repeating.

use super::candidates::Candidates;
use crate::base::Meter;
use crate::circuit::{Aig, Circuit, Latch, Signal};
use rustc_hash::FxHashMap;

/// A step, and a node of the circuit.
pub type Place = (usize, usize);

/// A node at one step.
#[derive(Clone, Copy)]
struct Image {
    /// What its readers get: its leader's image, or else its own.
    merged: Signal,
    own: Signal,
    /// For a gate: what `own` was built from.
    operands: [Signal; 2],
}

pub struct Frames<'a> {
    circuit: &'a Circuit,
    latches: Vec<Option<&'a Latch>>,
    pub graph: Aig,
    /// The leaf of `graph` for a leaf of the circuit at a step, and the way back.
    leaves: Vec<Vec<Signal>>,
    places: FxHashMap<usize, Place>,
    /// Whether the first copy is in an initial state.
    initial: bool,
    /// By step and node.
    copies: Vec<Vec<Image>>,
    meter: &'a Meter,
}

impl<'a> Frames<'a> {
    pub fn new(circuit: &'a Circuit, steps: usize, initial: bool, meter: &'a Meter) -> Self {
        let blank = Image { merged: Signal::FALSE, own: Signal::FALSE, operands: [Signal::FALSE; 2] };
        let copies = vec![vec![blank; circuit.aig.size()]; steps];
        let leaves = vec![vec![Signal::FALSE; circuit.aig.size()]; steps];
        let (latches, graph, places) = (circuit.latch_table(), Aig::default(), FxHashMap::default());
        Self { circuit, latches, graph, leaves, places, initial, copies, meter }
    }

    /// Copies `node` at `step`, after all older ones.
    pub fn copy(&mut self, step: usize, node: usize, candidates: &Candidates) {
        let read =
            |step: usize, signal: Signal| self.copies[step][signal.node()].merged ^ signal.is_negated();
        let leader = candidates.leader(node).map(|leader| read(step, leader));
        let mut image = self.copies[step][node];
        image.own =
            match self.circuit.aig.operands(node).map(|operands| operands.map(|operand| read(step, operand)))
            {
                Some(operands) if operands == image.operands => image.own,
                Some(operands) => {
                    self.meter.tick(60);
                    image.operands = operands;
                    self.graph.and(operands[0], operands[1])
                }
                None => match self.latches[node] {
                    Some(latch) if step > 0 => read(step - 1, latch.next),
                    Some(&Latch { init: Some(init), .. }) if self.initial => Signal::constant(init),
                    Some(_) if !self.initial => leader.unwrap_or_else(|| self.leaf(step, node)),
                    _ => self.leaf(step, node),
                },
            };
        image.merged = leader.unwrap_or(image.own);
        self.copies[step][node] = image;
    }

    /// The two signals that are merged for a node at a step: its own, and its leader's.
    pub fn pair(&self, (step, node): Place) -> [Signal; 2] {
        let Image { own, merged, .. } = self.copies[step][node];
        [own.positive(), merged ^ own.is_negated()]
    }

    /// The step and the signal of the circuit that `leaf` stands for.
    pub fn origin(&self, leaf: Signal) -> (usize, Signal) {
        let (step, node) = self.places[&leaf.node()];
        (step, Signal::of_node(node) ^ leaf.is_negated())
    }

    fn leaf(&mut self, step: usize, node: usize) -> Signal {
        let leaf = &mut self.leaves[step][node];
        if leaf.is_constant() {
            *leaf = self.graph.leaf();
            self.places.insert(leaf.node(), (step, node));
        }
        *leaf
    }
}
