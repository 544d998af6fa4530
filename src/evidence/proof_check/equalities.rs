//! Checks that the equalities of simplification are k-inductive on the unsimplified circuit.
//!
//! Each pair is proved on a copy in which only older pairs are merged, so the first to fail is found.

use super::tseitin::Tseitin;
use super::{ProofChecker, refuted};
use crate::base::Result;
use crate::base::tuning::evidence::equalities::*;
use crate::circuit::window::Window;
use crate::circuit::{Aig, Circuit, Finding, Signal, exhaustion};
use crate::sat::{Answer, UNLIMITED};
use rustc_hash::FxHashMap;

type Pair = (Signal, Signal);

impl ProofChecker<'_> {
    /// Checks that the equalities hold in the first `depth` steps, and after any `depth` in which they hold.
    pub fn check_equalities(&self, circuit: &Circuit, depth: usize) -> Result<()> {
        let mut sorted: Vec<Pair> = self.equalities.iter().map(|&(a, b)| (a.max(b), a.min(b))).collect();
        sorted.sort_unstable_by_key(|pair| pair.0.node());
        if sorted.iter().any(|(a, b)| a.node() == b.node()) {
            return Err(refuted("simplification merged a signal with itself"));
        }
        let holds = |(assumed, steps)| {
            let (graph, pairs) = self.unroll(circuit, &sorted, assumed == 0, steps);
            self.follow(&graph, &pairs[..assumed].concat(), &pairs[assumed..].concat())
        };
        if sorted.is_empty() || [(0, depth.max(1)), (depth.max(1), depth.max(1) + 1)].into_iter().all(holds) {
            return Ok(());
        }
        Err(refuted("simplification merged signals that can differ"))
    }

    /// Copies of `circuit`, and by step the pairs that are merged in them, oldest first.
    fn unroll(
        &self,
        circuit: &Circuit,
        sorted: &[Pair],
        initial: bool,
        steps: usize,
    ) -> (Aig, Vec<Vec<Pair>>) {
        let latches = circuit.latch_table();
        let live = circuit.influence(sorted.iter().flat_map(|&(a, b)| [a, b]), |node| node);
        let (mut graph, mut pairs) = (Aig::default(), vec![Vec::new(); steps]);
        let mut before: Vec<Signal> = Vec::new();
        for pairs in &mut pairs {
            let mut copies = vec![Signal::FALSE; live.len()];
            let mut merged = FxHashMap::default();
            let mut waiting = sorted.iter().peekable();
            for node in (1..live.len()).filter(|&node| live[node]) {
                let mut copy = match (circuit.aig.operands(node), latches[node]) {
                    (Some([a, b]), _) => graph.and(a.through(&copies), b.through(&copies)),
                    (None, Some(latch)) if !before.is_empty() => latch.next.through(&before),
                    (None, latch) => {
                        let init = latch.and_then(|latch| latch.init).filter(|_| initial);
                        init.map_or_else(|| graph.leaf(), Signal::constant)
                    }
                };
                // Simplification names only one of the gates that its earlier merges have made one.
                copy = merged.get(&copy.positive()).map_or(copy, |&other: &Signal| other ^ copy.is_negated());
                while let Some(&(younger, older)) = waiting.next_if(|pair| pair.0.node() == node) {
                    let other = older.through(&copies) ^ younger.is_negated();
                    if other != copy {
                        pairs.push((copy, other));
                        if !copy.is_constant() {
                            merged.insert(copy.positive(), other ^ copy.is_negated());
                        }
                    }
                    copy = other;
                }
                copies[node] = copy;
                self.meter.tick(50);
            }
            before = copies;
        }
        (graph, pairs)
    }

    /// Whether the `goals` follow from the `premises`.
    fn follow(&self, graph: &Aig, premises: &[Pair], goals: &[Pair]) -> bool {
        let (mut window, mut values) = (Window::default(), vec![0; graph.size()]);
        let mut is_hard = |&(a, b): &Pair| {
            self.meter.tick(2_000);
            !(window.open(graph, [a, b]) && agree(graph, &window, (a, b), &mut values))
        };
        let mut goals: Vec<Pair> = goals.iter().copied().filter(&mut is_hard).collect();
        if goals.len() > MANY_GOALS.get() {
            // A solver slows down with all that it has loaded, and most goals need neither a premise nor each other.
            let left = |batch: &[Pair]| {
                let mut encoding = Tseitin::new(self.backend.foreign(false, self.meter));
                batch
                    .iter()
                    .copied()
                    .filter(|&pair| !prove(&mut encoding, graph, pair, BATCH_QUERY))
                    .collect::<Vec<_>>()
            };
            goals = goals.chunks(BATCH).flat_map(left).collect();
        }
        if goals.is_empty() {
            return true;
        }
        let mut encoding = Tseitin::new(self.backend.foreign(false, self.meter));
        for &(a, b) in premises.iter().filter(|pair| is_hard(pair)) {
            let [x, y] = [a, b].map(|signal| encoding.lit(graph, signal));
            encoding.solver.add_clause(&[x, !y]);
            encoding.solver.add_clause(&[!x, y]);
        }
        goals.retain(|&pair| !prove(&mut encoding, graph, pair, BATCH_QUERY));
        let pairs: Vec<[Signal; 2]> = goals.iter().map(|&(a, b)| [a, b]).collect();
        let shown = exhaustion::compare(graph, &pairs, self.backend, self.meter)
            .into_iter()
            .map(|it| matches!(it, Finding::Equal(_)));
        goals
            .into_iter()
            .zip(shown)
            .all(|(pair, is_shown)| is_shown || prove(&mut encoding, graph, pair, UNLIMITED))
    }
}

/// Whether the pair is shown equal within `budget`. The solver keeps what it has shown.
fn prove(encoding: &mut Tseitin, graph: &Aig, (a, b): Pair, budget: u64) -> bool {
    let [x, y] = [a, b].map(|signal| encoding.lit(graph, signal));
    [[x, !y], [!x, y]].into_iter().all(|way| {
        let is_refuted = encoding.solver.query(&way, &[], budget) == Answer::Unsat;
        if is_refuted {
            encoding.solver.add_clause(&way.map(|lit| !lit));
        }
        is_refuted
    })
}

/// Whether the pair is equal for all values of the window's leaves. The window is not trusted.
fn agree(graph: &Aig, window: &Window, (a, b): Pair, values: &mut [u64]) -> bool {
    let mut known: Vec<usize> = [&[0], &window.leaves[..]].concat();
    for &gate in &window.gates {
        if !graph
            .operands(gate)
            .is_some_and(|operands| operands.iter().all(|signal| known.contains(&signal.node())))
        {
            return false;
        }
        known.push(gate);
    }
    let is_whole = known.contains(&a.node()) && known.contains(&b.node()) && !window.leaves.contains(&0);
    is_whole
        && (0..1usize << window.leaves.len()).step_by(64).all(|first| {
            for (bit, &leaf) in window.leaves.iter().enumerate() {
                values[leaf] = match bit {
                    0..6 => u64::MAX / ((1 << (1 << bit)) + 1),
                    _ => (first as u64 >> bit & 1) * u64::MAX,
                };
            }
            for &gate in &window.gates {
                values[gate] = graph
                    .operands(gate)
                    .iter()
                    .flatten()
                    .fold(!0, |all, operand| all & operand.pattern(values));
            }
            a.pattern(values) == b.pattern(values)
        })
}
