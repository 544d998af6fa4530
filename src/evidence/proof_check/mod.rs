//! Checks a claimed invariant on the unsimplified circuit, before it may count as a PASS.
//!
//! It shares little with the engines: it unrolls the graph itself, has its own encoding, and asks a
//! fresh CaDiCaL, or varisat, but never the built-in solver. Where that is slow, decision diagrams
//! take turns with it.

mod bounded;
mod equalities;
mod ledger;
mod local;
#[cfg(test)]
mod tests;
mod tseitin;
mod unrolling;

pub use ledger::{Assumption, Ledger, Step};
pub use local::{Check, Extent, Merged};

use crate::base::tuning::evidence::proof_check::*;
use crate::base::{Error, Meter, Result};
use crate::circuit::{Circuit, Invariant, Signal};
use crate::sat::Backend;
use unrolling::Unrolling;

/// Checks the equalities that simplification used, and then invariants that rest on them.
pub struct ProofChecker<'a> {
    equalities: &'a [(Signal, Signal)],
    backend: Backend,
    meter: &'a Meter,
}

/// What the base case and the step of one check share.
struct Obligation<'a> {
    circuit: &'a Circuit,
    invariant: &'a Invariant,
    claimed: Vec<Vec<Signal>>,
    given: Vec<Vec<Signal>>,
    bads: Vec<Signal>,
    roots: Vec<Signal>,
    /// Whether its queries are few and long.
    is_deep: bool,
}

fn refuted(what: &str) -> Error {
    Error::bug(format!("a proof failed its check: {what}"))
}

/// An invariant's clauses, with one more for each of its properties.
fn conjuncts(circuit: &Circuit, invariant: &Invariant) -> Vec<Vec<Signal>> {
    let properties = invariant.properties.iter().map(|&property| vec![!circuit.bads[property]]);
    invariant.clauses.iter().cloned().chain(properties).collect()
}

impl<'a> ProofChecker<'a> {
    pub fn new(equalities: &'a [(Signal, Signal)], backend: Backend, meter: &'a Meter) -> Self {
        Self { equalities, backend, meter }
    }

    /// Checks `invariant`, given the equalities and `known`, an invariant that is checked already.
    /// With `two_threads`, the base case and the step are checked side by side.
    pub fn check(
        &self,
        circuit: &Circuit,
        invariant: &Invariant,
        known: &Invariant,
        two_threads: bool,
    ) -> Result<()> {
        let claimed = conjuncts(circuit, invariant);
        let mut given = conjuncts(circuit, known);
        given.extend(circuit.constraints.iter().map(|&constraint| vec![constraint]));
        let obligation = Obligation {
            circuit,
            invariant,
            roots: claimed.iter().chain(&given).chain(&invariant.hints).flatten().copied().collect(),
            bads: invariant.properties.iter().map(|&property| circuit.bads[property]).collect(),
            is_deep: invariant.depth > 1 || invariant.clauses.len() + invariant.hints.len() <= FEW_CLAUSES,
            claimed,
            given,
        };
        if !two_threads || invariant.depth == 1 {
            return self.check_base(&obligation).and_then(|()| self.check_step(&obligation));
        }
        let meter = &Meter::new(self.meter.stop().clone());
        std::thread::scope(|scope| {
            let base = scope.spawn(|| ProofChecker { meter, ..*self }.check_base(&obligation));
            let step = self.check_step(&obligation);
            base.join().unwrap_or_else(|payload| std::panic::resume_unwind(payload)).and(step)
        })
    }

    fn check_base(&self, obligation: &Obligation<'_>) -> Result<()> {
        let Obligation { circuit, invariant, given, bads, roots, is_deep, .. } = obligation;
        let mut base = Unrolling::new(self, circuit, roots, true, *is_deep);
        for _ in 0..invariant.depth {
            base.step();
            base.assume(given);
            if !base.prove_all(&invariant.clauses) || !base.exclude_all(bads) {
                return Err(refuted("the invariant does not hold in the first steps"));
            }
        }
        Ok(())
    }

    fn check_step(&self, obligation: &Obligation<'_>) -> Result<()> {
        let Obligation { circuit, invariant, claimed, given, bads, roots, is_deep } = obligation;
        let mut induction = Unrolling::new(self, circuit, roots, false, *is_deep);
        for _ in 0..invariant.depth {
            induction.step();
            if !induction.prove_all(&invariant.hints) {
                return Err(refuted("a hint is no tautology"));
            }
            induction.assume(given);
            induction.assume(claimed);
        }
        induction.step();
        induction.assume(given);
        let clauses =
            if *is_deep { invariant.clauses.clone() } else { induction.by_depth(&invariant.clauses) };
        let is_inductive = induction.prove_all(&clauses) && induction.exclude_all(bads);
        if is_inductive { Ok(()) } else { Err(refuted("the invariant is not inductive")) }
    }
}
