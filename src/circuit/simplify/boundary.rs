//! Boundary formulas for the latches that equal no other signal, by PQE.
//!
//! After retiming and resynthesis, a latch on one side is a function of several on the other. Their next
//! states read the same few merged signals. Give each latch a copy of those, and let R say that the copies
//! are equal. Taking R out of one step from the initial state leaves clauses over the latches: the paper's
//! H_1 for this small system. They are candidates like any other, and induction has to confirm them.

use super::candidates::Candidates;
use crate::base::Meter;
use crate::base::tuning::simplify::{GROUP_BUDGET, MOST_CONE_GATES, MOST_CONE_INPUTS, MOST_IN_GROUP};
use crate::circuit::{Circuit, Latch, Signal};
use crate::pqe::Pqe;
use crate::sat::{Backend, Lit, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// A latch's next state, down to the signals that both sides have.
struct Cone {
    latch: Latch,
    /// Both ascend. The inputs are leaders of their classes, and the latch itself is not among them.
    gates: Vec<usize>,
    inputs: Vec<usize>,
}

/// Clauses over the latches of `circuit`, from as many groups as there is `budget` for.
pub fn clauses(
    circuit: &Circuit,
    candidates: &Candidates,
    backend: Backend,
    budget: u64,
    meter: &Meter,
) -> Vec<Vec<Signal>> {
    let deadline = meter.work() + budget;
    let mut is_shared = vec![false; circuit.aig.size()];
    candidates
        .members()
        .for_each(|(node, leader)| (is_shared[node], is_shared[leader.node()]) = (true, true));
    let alone =
        circuit.latches.iter().filter(|latch| latch.init.is_some() && !is_shared[latch.signal.node()]);
    let cones: Vec<Cone> =
        alone.filter_map(|&latch| Cone::of(latch, circuit, candidates.leaders(), &is_shared)).collect();
    let mut by_inputs: FxHashMap<&[usize], Vec<&Cone>> = FxHashMap::default();
    cones.iter().for_each(|cone| by_inputs.entry(&cone.inputs).or_default().push(cone));

    let (mut clauses, mut seen) = (Vec::new(), FxHashSet::default());
    for widest in
        cones.iter().filter(|cone| seen.insert(&cone.inputs)).take_while(|_| meter.work() < deadline)
    {
        let subset = |mask: usize| {
            widest
                .inputs
                .iter()
                .enumerate()
                .filter(move |(bit, _)| mask >> bit & 1 == 1)
                .map(|input| *input.1)
        };
        let subsets = (1..1 << widest.inputs.len()).rev().map(|mask| subset(mask).collect::<Vec<_>>());
        let group: Vec<&Cone> = subsets
            .filter_map(|inputs| by_inputs.get(&inputs[..]))
            .flatten()
            .copied()
            .take(MOST_IN_GROUP)
            .collect();
        meter.tick(100 << widest.inputs.len());
        if group.len() > 1 {
            clauses.append(&mut take_out(circuit, candidates.leaders(), &group, backend, meter));
        }
    }
    clauses
}

impl Cone {
    fn of(latch: Latch, circuit: &Circuit, leaders: &[Signal], is_shared: &[bool]) -> Option<Self> {
        let (mut gates, mut inputs, mut pending) = (Vec::new(), Vec::new(), vec![latch.next]);
        while let Some(signal) = pending.pop() {
            let node = leaders[signal.node()].node();
            match circuit.aig.operands(node).filter(|_| !is_shared[node]) {
                _ if node == 0
                    || node == latch.signal.node()
                    || gates.contains(&node)
                    || inputs.contains(&node) => {}
                Some(operands) => {
                    gates.push(node);
                    pending.extend(operands);
                }
                None => inputs.push(node),
            }
            if gates.len() > MOST_CONE_GATES || inputs.len() > MOST_CONE_INPUTS {
                return None;
            }
        }
        gates.sort_unstable();
        inputs.sort_unstable();
        Some(Self { latch, gates, inputs })
    }
}

/// The first variables, which are the free ones, are the latches of `group` after the step.
fn take_out(
    circuit: &Circuit,
    leaders: &[Signal],
    group: &[&Cone],
    backend: Backend,
    meter: &Meter,
) -> Vec<Vec<Signal>> {
    let mut pqe = Pqe::new((0..group.len() as u32).map(Var), backend, meter);
    let mut vars = (group.len() as u32..).map(|index| Var(index).lit());
    let mut fresh = || vars.next().expect("the range has no end");
    let never = fresh();
    pqe.add_fixed(&[!never]);
    let (mut first_copies, mut equalities) = (FxHashMap::default(), Vec::new());
    for (cone, index) in group.iter().zip(0..) {
        let start = never ^ (cone.latch.init == Some(true));
        let mut lits: FxHashMap<usize, Lit> =
            [(0, never), (cone.latch.signal.node(), start)].into_iter().collect();
        for &input in &cone.inputs {
            let copy = *lits.entry(input).or_insert(fresh());
            let first = *first_copies.entry(input).or_insert(copy);
            if first != copy {
                equalities.extend([[first, !copy], [!first, copy]].map(|clause| pqe.add_removable(&clause)));
            }
        }
        let lit = |lits: &FxHashMap<usize, Lit>, signal: Signal| {
            let leader = signal.through(leaders);
            lits[&leader.node()] ^ leader.is_negated()
        };
        for &gate in &cone.gates {
            let [a, b] = circuit.aig.operands(gate).expect("it is a gate").map(|operand| lit(&lits, operand));
            let out = *lits.entry(gate).or_insert(fresh());
            [&[!out, a][..], &[!out, b], &[out, !a, !b]].into_iter().for_each(|clause| pqe.add_fixed(clause));
        }
        let (after, next) = (Var(index).lit(), lit(&lits, cone.latch.next));
        [[after, !next], [!after, next]].iter().for_each(|clause| pqe.add_fixed(clause));
    }
    let signal = |lit: &Lit| group[lit.var().index()].latch.signal ^ lit.is_negated();
    pqe.take_out(&equalities, GROUP_BUDGET)
        .clauses()
        .iter()
        .map(|clause| clause.iter().map(signal).collect())
        .collect()
}
