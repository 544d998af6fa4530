//! A proof as a witness circuit: the model, with one bad signal that is the negated invariant.
//!
//! The model's inputs and latches come first and in order, which is Certifaiger's default mapping.
//! A k-inductive invariant is made inductive by a history of the last k - 1 steps, after Yu, Biere
//! and Heljanko, "Progress in Certifying Hardware Model Checking Results".

use crate::circuit::{Aig, Circuit, Invariant, Latch, Signal};

pub fn witness_circuit(model: &Circuit, invariant: &Invariant) -> Circuit {
    let mut witness = model.clone();
    let holds = conjunction(&mut witness.aig, model, invariant);
    let history = add_history(&mut witness, holds, invariant.depth.saturating_sub(1));
    witness.bads = vec![!witness.aig.and(holds, history)];
    witness
}

fn conjunction(aig: &mut Aig, model: &Circuit, invariant: &Invariant) -> Signal {
    let mut conjuncts: Vec<Signal> = invariant.properties.iter().map(|&index| !model.bads[index]).collect();
    conjuncts.extend(invariant.equalities.iter().map(|&(a, b)| equal(aig, a, b)));
    conjuncts.extend(invariant.clauses.iter().map(|clause| aig.any(clause.iter().copied())));
    aig.all(conjuncts)
}

/// As two implications, which a checker can take one at a time.
fn equal(aig: &mut Aig, a: Signal, b: Signal) -> Signal {
    let (forth, back) = (aig.or(!a, b), aig.or(a, !b));
    aig.and(forth, back)
}

/// Adds `length` delayed copies of the latches and inputs, each with a bit that says whether the
/// run is that old. The result says that the valid copies are a run in which `holds` held, and that
/// this run begins in an initial state unless all are valid.
fn add_history(witness: &mut Circuit, holds: Signal, length: usize) -> Signal {
    if length == 0 {
        return Signal::TRUE;
    }
    let allowed = witness.aig.all(witness.constraints.clone());
    let needed = witness.influence([holds, allowed].into_iter(), |node| node);
    let cone: Vec<usize> = (1..needed.len()).filter(|&node| needed[node]).collect();
    let latches: Vec<Latch> =
        witness.latches.iter().filter(|latch| needed[latch.signal.node()]).copied().collect();
    let mut newer: Vec<Signal> = (0..witness.aig.size()).map(Signal::of_node).collect();
    let mut newer_valid = Signal::TRUE;
    let mut claims = Vec::new();
    for _ in 0..length {
        let mut older = newer.clone();
        for &node in &cone {
            older[node] = match witness.aig.operands(node) {
                Some([a, b]) => witness.aig.and(a.through(&older), b.through(&older)),
                None => delayed(witness, newer[node]),
            };
        }
        let valid = delayed(witness, newer_valid);
        let aig = &mut witness.aig;
        let mut step = vec![newer_valid, holds.through(&older), allowed.through(&older)];
        step.extend(
            latches.iter().map(|latch| equal(aig, latch.signal.through(&newer), latch.next.through(&older))),
        );
        let step = aig.all(step);
        let initial =
            aig.all(latches.iter().filter_map(|latch| Some(latch.signal.through(&newer) ^ !latch.init?)));
        claims.extend([aig.or(!valid, step), aig.any([valid, !newer_valid, initial])]);
        (newer, newer_valid) = (older, valid);
    }
    witness.aig.all(claims)
}

fn delayed(witness: &mut Circuit, next: Signal) -> Signal {
    let signal = witness.aig.leaf();
    witness.latches.push(Latch { signal, next, init: Some(false) });
    signal
}
