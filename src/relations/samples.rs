//! Reachable states of a whole design, against which a guess at a contract is tried before any proof.

use crate::base::Meter;
use crate::base::tuning::relations::samples::*;
use crate::circuit::{Aig, Circuit, Signal, Walker, reach};
use rustc_hash::FxHashMap;

pub struct Samples {
    /// By node: its place in a batch. All leaves have one.
    places: FxHashMap<usize, usize>,
    /// The lanes that hold a state, and the values. The first is step 0.
    batches: Vec<(u64, Vec<u64>)>,
    /// The length of the runs: twice what it took for every latch that moves to do so.
    pub steps: usize,
}

impl Samples {
    /// Records the leaves of `circuit`, and the gates that `is_wanted` chooses.
    pub fn new(circuit: &Circuit, is_wanted: impl Fn(usize) -> bool, seed: u64, meter: &Meter) -> Self {
        let nodes: Vec<usize> = (1..circuit.aig.size())
            .filter(|&node| circuit.aig.operands(node).is_none() || is_wanted(node))
            .collect();
        let most = (MOST_VALUES / (nodes.len() + 1)).clamp(FEWEST_BATCHES, MOST_BATCHES);
        let mut walker = Walker::new(circuit, seed, meter);
        walker.restart(|latch| latch.init);
        let mut still: Vec<Signal> =
            circuit.latches.iter().filter_map(|latch| Some(latch.signal ^ latch.init?)).collect();
        let (mut batches, mut stride, mut steps, mut last_news) = (Vec::new(), 1, 0, 0);
        let (mut moved, mut started) = (0, 0);
        while steps < FEWEST_STEPS.max(2 * last_news + QUIET_STEPS) {
            let kept = walker.choose_inputs();
            if steps % stride == 0 {
                let values = nodes.iter().map(|&node| walker.values()[node]).collect();
                batches.push((if steps == 0 { kept } else { kept & moved & started }, values));
            }
            if batches.len() > most {
                batches = batches.into_iter().step_by(2).collect();
                stride *= 2;
            }
            let before = still.len();
            still.retain(|latch| latch.pattern(walker.values()) == 0);
            // A counter's next bit takes twice as long as its last, and is not waited for.
            if still.len() < before && steps <= last_news + QUIET_STEPS {
                last_news = steps;
            }
            walker.advance(kept);
            (moved, started, steps) = (kept, started | kept, steps + 1);
        }
        Self { places: nodes.into_iter().zip(0..).collect(), batches, steps }
    }

    /// Calls `visit` for each batch with its lanes, and with values by node for the cones of `roots`.
    pub fn visit(
        &self,
        aig: &Aig,
        roots: &[Signal],
        meter: &Meter,
        mut visit: impl FnMut(usize, u64, &[u64]),
    ) {
        let operands = |node| aig.operands(node).filter(|_| !self.places.contains_key(&node));
        let nodes = reach(roots.iter().copied(), |node| operands(node).into_iter().flatten());
        let nodes: Vec<_> =
            nodes.into_iter().map(|node| (node, operands(node).ok_or_else(|| self.places[&node]))).collect();
        let mut values = vec![0; aig.size()];
        for (index, (lanes, batch)) in self.batches.iter().enumerate() {
            for &(node, source) in &nodes {
                values[node] = source
                    .map_or_else(|place| batch[place], |[a, b]| a.pattern(&values) & b.pattern(&values));
            }
            meter.tick(4 * nodes.len() as u64);
            visit(index, *lanes, &values);
        }
    }

    /// Whether `signal` is true in every sample: those of step 0, and the later ones.
    pub fn holds(&self, aig: &Aig, signal: Signal, meter: &Meter) -> [bool; 2] {
        let mut holds = [true; 2];
        self.visit(aig, &[signal], meter, |batch, lanes, values| {
            holds[batch.min(1)] &= lanes & !signal.pattern(values) == 0
        });
        holds
    }
}
