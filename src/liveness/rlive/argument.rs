//! Why there is no fair run, and the check of that on the unsimplified circuit.
//!
//! 1. By the facts, a fair run has only stable steps from some step on.
//! 2. One of those has the first recurring signal, and so ends in a shoal.
//! 3. Take the earliest shoal that the run enters from then on. The run stays in it, and starves a signal.
//!
//! Each premise says that some signal is never 1. They go to the proof checker as the properties of one invariant.

use super::search::Shoal;
use super::stabilise::Fact;
use super::system::{Clauses, System};
use crate::base::{Error, Result};
use crate::circuit::{Aig, Circuit, Copier, Invariant, Reduction, Signal};
use crate::evidence::proof_check::ProofChecker;

#[derive(Clone, Debug)]
pub struct Argument {
    pub facts: Vec<Fact>,
    pub shoals: Vec<Shoal>,
    pub invariant: Clauses,
}

/// Takes signals that read only latches from the search's graph to the unsimplified one.
struct Translation<'a> {
    from: &'a Aig,
    to: &'a mut Aig,
    /// To their values in this step, and in the next.
    copiers: [Copier; 2],
}

impl Translation<'_> {
    fn signal(&mut self, signal: Signal, step: usize) -> Result<Signal> {
        self.copiers[step].extend(self.from, self.to, [signal]);
        self.copiers[step]
            .get(signal)
            .ok_or_else(|| Error::bug("a proof of liveness takes an input for a latch"))
    }

    fn clauses(&mut self, clauses: &Clauses, step: usize) -> Result<Clauses> {
        clauses
            .iter()
            .map(|clause| clause.iter().map(|&literal| self.signal(literal, step)).collect())
            .collect()
    }

    fn conjunction(&mut self, clauses: &Clauses, step: usize) -> Result<Signal> {
        let clauses: Vec<Signal> =
            self.clauses(clauses, step)?.into_iter().map(|clause| self.to.any(clause)).collect();
        Ok(self.to.all(clauses))
    }
}

impl Argument {
    /// `system` extends the circuit of `reduction`, and `recurring` are positions among the bad signals of `source`.
    pub fn check(
        &self,
        system: &System,
        reduction: &Reduction,
        mut source: Circuit,
        recurring: &[usize],
    ) -> Result<()> {
        let checker = ProofChecker::new(&reduction.equalities, system.settings.backend, system.meter);
        checker.check_equalities(&source, reduction.depth)?;
        let copiers = latch_copiers(reduction, &mut source);
        let recurring: Vec<Signal> = recurring.iter().map(|&index| source.bads[index]).collect();
        let mut translation = Translation { from: &system.circuit.aig, to: &mut source.aig, copiers };
        let clauses = translation.clauses(&self.invariant, 0)?;
        source.bads = self.never(&mut translation, &recurring)?;
        let invariant =
            Invariant { properties: (0..source.bads.len()).collect(), clauses, ..Invariant::default() };
        checker.check(&source, &invariant, &Invariant::default(), false)
    }

    /// The signals that are never 1 if the premises hold.
    fn never(&self, translation: &mut Translation, recurring: &[Signal]) -> Result<Vec<Signal>> {
        let mut never = Vec::new();
        // That this step is stable, and later also that it ends in no shoal, as far as those have come.
        let mut given = Signal::TRUE;
        for &Fact { signal, excludes } in &self.facts {
            let (now, next) = (translation.signal(signal, 0)?, translation.signal(signal, 1)?);
            let graph = &mut *translation.to;
            never.push(graph.all([given, now, !next]));
            never.extend(excludes.map(|position| graph.all([given, now, recurring[position]])));
            let follows = if excludes.is_some() { graph.and(!now, !next) } else { !graph.xor(now, next) };
            given = graph.and(given, follows);
        }
        for Shoal { clauses, starves } in &self.shoals {
            let (now, next) = (translation.conjunction(clauses, 0)?, translation.conjunction(clauses, 1)?);
            let graph = &mut *translation.to;
            never.extend([graph.all([given, now, !next]), graph.all([given, now, recurring[*starves]])]);
            given = graph.and(given, !next);
        }
        never.push(translation.to.and(given, recurring[0]));
        Ok(never)
    }
}

/// From each latch of `reduction` to the same latch of `source`, and to the next value that `source` gives it.
fn latch_copiers(reduction: &Reduction, source: &mut Circuit) -> [Copier; 2] {
    let latches: Vec<Signal> = reduction.circuit.latches.iter().map(|latch| latch.signal).collect();
    let all = Invariant { clauses: vec![latches.clone()], ..Invariant::default() };
    let origins = reduction.restore_invariant(&reduction.circuit.aig, &all, &mut source.aig).clauses.concat();
    let table = source.latch_table();
    let pairs = || {
        latches
            .iter()
            .zip(&origins)
            .filter_map(|(&latch, origin)| Some((latch ^ origin.is_negated(), table[origin.node()]?)))
    };
    [
        pairs().map(|(latch, origin)| (latch, origin.signal)).collect(),
        pairs().map(|(latch, origin)| (latch, origin.next)).collect(),
    ]
}
