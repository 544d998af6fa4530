//! Proves a clause with decision diagrams, where SAT is slow: on sums, differences and long XORs.
//!
//! With the bits of all words interleaved, such a function has a diagram that grows only with the
//! width. Multipliers have none, so there is a budget, and the answer is "implied" or "not shown".

mod diagram;
mod forward;
mod reach;

use super::{Aig, Circuit, Signal, WordKind};
use crate::base::Meter;
use crate::base::tuning::circuit::bdd::*;
use diagram::{Diagrams, Edge, FALSE, TRUE};
use rustc_hash::FxHashMap;

pub use crate::base::tuning::circuit::bdd::MOST_BUDGET;
pub use reach::{Direction, Reach, reach};

/// By node: how early a leaf is decided. The bits of words go from the highest down, after all else.
pub fn places(circuit: &Circuit) -> Vec<u32> {
    let mut places = vec![0; circuit.aig.size()];
    let leaves = circuit.words.iter().filter(|word| word.kind != WordKind::Wire);
    // A word that could be the position of a bit in another is control too.
    let position = leaves.map(|word| word.bits.len()).max().unwrap_or(0).next_power_of_two().ilog2() as usize;
    let is_data =
        |kind: WordKind, width: usize| kind != WordKind::Wire && width > WIDEST_CONTROL.max(position);
    for word in circuit.words.iter().filter(|word| is_data(word.kind, word.bits.len())) {
        for (index, bit) in word.bits.iter().enumerate() {
            bit.inspect(|bit| places[bit.node()] = u32::MAX - index as u32);
        }
    }
    places
}

struct Prover<'a> {
    aig: &'a Aig,
    diagrams: Diagrams,
    /// By level.
    leaves: Vec<usize>,
    /// By node.
    edges: FxHashMap<usize, Edge>,
    meter: &'a Meter,
}

impl<'a> Prover<'a> {
    fn new(aig: &'a Aig, leaves: Vec<usize>, budget: u64, meter: &'a Meter) -> Self {
        let mut diagrams = Diagrams::new(budget.min(MOST_BUDGET) / STEP, meter);
        let variables = leaves.iter().zip(0..).map(|(&leaf, level)| (leaf, diagrams.variable(level)));
        let edges = variables.chain([(0, FALSE)]).collect();
        meter.tick(200_000 + 5 * aig.size() as u64);
        Self { aig, diagrams, leaves, edges, meter }
    }

    /// Changes the leaves in `values` so that `edge`, which is not false, holds.
    fn pick(&self, edge: Edge, values: &mut [u64]) {
        for (level, value) in self.diagrams.path(edge) {
            values[self.leaves[level as usize]] = u64::from(value);
        }
    }

    fn choose(&mut self, [select, then, otherwise]: [Edge; 3]) -> Option<Edge> {
        self.meter.tick(STEP);
        self.diagrams.choose(select, then, otherwise)
    }

    fn known(&self, signal: Signal) -> Option<Edge> {
        Some(self.edges.get(&signal.node())? ^ Edge::from(signal.is_negated()))
    }

    fn edge(&mut self, signal: Signal) -> Option<Edge> {
        let mut pending = vec![signal.node()];
        while let Some(node) = pending.pop() {
            if self.edges.contains_key(&node) {
                continue;
            }
            let [a, b] = self.aig.operands(node).expect("every leaf has a variable");
            let operands = self.aig.as_mux(node).unwrap_or([a, b, Signal::FALSE]);
            match operands.map(|operand| self.known(operand)) {
                [Some(select), Some(then), Some(otherwise)] => {
                    let edge = self.choose([select, then, otherwise])?;
                    self.edges.insert(node, edge);
                }
                _ => pending.extend([node].into_iter().chain(operands.map(Signal::node))),
            }
        }
        self.known(signal)
    }

    fn clause(&mut self, clause: &[Signal]) -> Option<Edge> {
        clause.iter().try_fold(FALSE, |rest, &literal| {
            let literal = self.edge(literal)?;
            self.choose([literal, TRUE, rest])
        })
    }

    /// Takes in a premise only when it rules out a counterexample, until none is left.
    fn prove(&mut self, premises: &[&[Signal]], goal: &[Signal]) -> Option<()> {
        let mut counterexamples = self.clause(goal)? ^ 1;
        let mut values = vec![0; self.aig.size()];
        while counterexamples != FALSE {
            self.pick(counterexamples, &mut values);
            self.aig.simulate(&mut values);
            self.meter.tick(2 * values.len() as u64);
            self.diagrams.steps_left =
                self.diagrams.steps_left.checked_sub(2 * values.len() as u64 / STEP)?;
            let is_false = |literal: &Signal| literal.pattern(&values) & 1 == 0;
            let premise = self.clause(premises.iter().find(|premise| premise.iter().all(is_false))?)?;
            counterexamples = self.choose([premise, counterexamples, FALSE])?;
        }
        Some(())
    }
}

/// Whether `budget` is enough to show that `premises` imply the clause `goal`. A premise counts only
/// if it has few leaves that the goal does not read. `places` orders the leaves; one that it lacks comes first.
pub fn implies<'a>(
    aig: &Aig,
    places: &[u32],
    premises: impl Iterator<Item = &'a [Signal]>,
    goal: &[Signal],
    budget: u64,
    meter: &Meter,
) -> bool {
    let leaves_of = |roots: Vec<Signal>| {
        let mut leaves = aig.cone(roots);
        leaves.retain(|&node| aig.operands(node).is_none());
        leaves
    };
    let mut leaves = leaves_of(goal.to_vec());
    if leaves.len() > MOST_LEAVES {
        return false;
    }
    let (is_inside, is_near) = (aig.readers(&leaves, false), aig.readers(&leaves, true));
    let (mut premises, mut near): (Vec<&[Signal]>, Vec<&[Signal]>) =
        premises.partition(|premise| premise.iter().all(|literal| is_inside[literal.node()]));
    near.retain(|premise| premise.iter().any(|literal| is_near[literal.node()]));
    let wider = leaves_of([goal, &near.concat()].concat());
    if wider.len() <= leaves.len() + MOST_OTHER_LEAVES {
        leaves = wider;
        premises.append(&mut near);
    }
    meter.tick(10 * aig.size() as u64);
    leaves.sort_by_key(|&leaf| places.get(leaf));
    Prover::new(aig, leaves, budget, meter).prove(&premises, goal).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rng;
    use crate::circuit::words;

    #[test]
    fn it_agrees_with_truth_tables() {
        let mut implied = 0;
        for seed in 0..3_000 {
            let (rng, mut aig) = (&mut Rng::new(seed), Aig::default());
            let mut signals: Vec<Signal> = (0..6).map(|_| aig.leaf()).collect();
            let pick = |rng: &mut Rng, signals: &[Signal]| signals[rng.below(signals.len())] ^ rng.flip();
            for _ in 0..40 {
                let [a, b, c] = [(); 3].map(|()| pick(rng, &signals));
                signals.push([aig.and(a, b), aig.xor(a, b), aig.mux(a, b, c)][rng.below(3)]);
            }
            let mut values = vec![0; aig.size()];
            for leaf in 0..6 {
                values[leaf + 1] = (0..64).fold(0, |table, row| table | (row >> leaf & 1) << row);
            }
            aig.simulate(&mut values);
            let clauses: Vec<Vec<Signal>> =
                (0..8).map(|_| (0..=rng.below(3)).map(|_| pick(rng, &signals)).collect()).collect();
            let table = |clause: &Vec<Signal>| clause.iter().fold(0, |any, lit| any | lit.pattern(&values));
            let (goal, premises) = clauses.split_first().unwrap();
            let expected = premises.iter().map(table).fold(!table(goal), |all, one| all & one) == 0;
            let places: Vec<u32> = (0..7).map(|_| rng.below(9) as u32).collect();
            let premises = premises.iter().map(Vec::as_slice);
            let shown = implies(&aig, &places, premises, goal, MOST_BUDGET, &Meter::default());
            let reads_all = aig.cone(goal.iter().copied()).get(5) == Some(&6);
            assert!(shown == expected || expected && !reads_all, "seed {seed}");
            implied += usize::from(shown);
        }
        assert!((500..2_500).contains(&implied), "{implied}");
    }

    #[test]
    fn a_wide_sum_is_associative_within_a_budget_but_not_within_none() {
        let mut aig = Aig::default();
        let [a, b, c] = [(); 3].map(|()| (0..64).map(|_| aig.leaf()).collect::<Vec<_>>());
        let places: Vec<u32> = (0..=192).map(|leaf| 63 - (leaf + 63) % 64).collect();
        let [left, right] = [[&a, &b, &c], [&b, &c, &a]].map(|[x, y, z]| {
            let first = words::add(&mut aig, x, y);
            words::add(&mut aig, &first, z)
        });
        let goal = [words::eq(&mut aig, &left, &right)];
        let shows = |budget| implies(&aig, &places, std::iter::empty(), &goal, budget, &Meter::default());
        assert!(shows(100_000 * STEP) && !shows(100 * STEP));
    }
}
