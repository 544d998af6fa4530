//! Why there is no fair run, and the check of that on the unsimplified circuit.
//!
//! 1. Each step of a fair run keeps the settled latches, so that may be a constraint.
//! 2. By the facts, it has only stable steps from some step on.
//! 3. One of those has the first recurring signal, and so ends in a shoal.
//! 4. Take the earliest shoal that the run enters from then on. The run stays in it, and starves a signal.
//!
//! Each premise says that some signal is never 1. They go to the proof checker as the properties of an invariant.

use super::prune::Settled;
use super::search::Shoal;
use super::stabilise::Fact;
use super::system::{Clauses, System};
use crate::base::{Error, Result};
use crate::circuit::{Aig, Circuit, Copier, Invariant, Reduction, Signal};
use crate::evidence::proof_check::ProofChecker;

#[derive(Clone, Debug)]
pub struct Argument {
    pub settled: Vec<Settled>,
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
    /// `system` has the latches of `reduction`, and `recurring` are positions among the bad signals of `source`.
    pub fn check(
        &self,
        system: &System,
        reduction: &Reduction,
        mut source: Circuit,
        recurring: &[usize],
    ) -> Result<()> {
        let checker = ProofChecker::new(&reduction.equalities, system.settings.backend, system.meter);
        checker.check_equalities(&source, reduction.depth)?;
        let copiers = latch_copiers(&system.circuit, reduction, &mut source);
        let recurring: Vec<Signal> = recurring.iter().map(|&index| source.bads[index]).collect();
        let mut translation = Translation { from: &system.circuit.aig, to: &mut source.aig, copiers };
        let (unsettling, kept) = self.settling(&mut translation, &system.circuit, &recurring)?;
        let clauses = translation.clauses(&self.invariant, 0)?;
        let never = self.never(&mut translation, &recurring)?;
        let check = |source: &mut Circuit, bads: Vec<Signal>, clauses| {
            let invariant =
                Invariant { properties: (0..bads.len()).collect(), clauses, ..Invariant::default() };
            source.bads = bads;
            checker.check(source, &invariant, &Invariant::default(), false)
        };
        check(&mut source, unsettling, Vec::new())?;
        source.constraints.extend(kept);
        check(&mut source, never, clauses)
    }

    /// The signals that are never 1 if the settled latches are so, and the constraints that then follow.
    fn settling(
        &self,
        translation: &mut Translation,
        circuit: &Circuit,
        recurring: &[Signal],
    ) -> Result<(Vec<Signal>, Vec<Signal>)> {
        let (mut never, mut kept, mut given) = (Vec::new(), Vec::new(), Signal::TRUE);
        for settled in &self.settled {
            let literal = settled.literal(circuit);
            let (now, next) = (translation.signal(literal, 0)?, translation.signal(literal, 1)?);
            let graph = &mut *translation.to;
            match settled.starves {
                Some(position) => {
                    never.extend([next, recurring[position]].map(|other| graph.all([given, !now, other])))
                }
                None => never.push(!next),
            }
            given = graph.all([given, now, next]);
            kept.push(next);
        }
        Ok((never, kept))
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

/// From each latch of `circuit`, which has those of `reduction`, to the same latch of `source`, and to the next
/// value that `source` gives it.
fn latch_copiers(circuit: &Circuit, reduction: &Reduction, source: &mut Circuit) -> [Copier; 2] {
    let reduced = reduction.circuit.latches.iter().map(|latch| latch.signal).collect();
    let all = Invariant { clauses: vec![reduced], ..Invariant::default() };
    let origins = reduction.restore_invariant(&reduction.circuit.aig, &all, &mut source.aig).clauses.concat();
    let table = source.latch_table();
    let pairs =
        || {
            circuit.latches.iter().zip(&origins).filter_map(|(latch, origin)| {
                Some((latch.signal ^ origin.is_negated(), table[origin.node()]?))
            })
        };
    [
        pairs().map(|(latch, origin)| (latch, origin.signal)).collect(),
        pairs().map(|(latch, origin)| (latch, origin.next)).collect(),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Meter;
    use crate::engine::Settings;

    /// Checks what `forge` makes of an empty argument. `sticky` is set for good by an input, `phase` toggles, and
    /// the recurring signal is `phase`, while `sticky` has the value `wanted`. So there is a fair run either way.
    fn check(wanted: bool, forge: impl Fn(&mut Argument, [Signal; 2])) -> String {
        let mut circuit = Circuit::default();
        let (input, [sticky, phase]) =
            (circuit.add_input(), [(); 2].map(|()| circuit.add_latch(Some(false))));
        (circuit.latches[0].next, circuit.latches[1].next) = (circuit.aig.or(sticky, input), !phase);
        circuit.bads = vec![circuit.aig.and(phase, sticky ^ !wanted)];
        let (settings, meter) = (Settings::default(), Meter::default());
        let reduction = Reduction::cone_of(&circuit, &[0], &meter);
        let system = System::new(reduction.circuit.clone(), &settings, &meter);
        let (settled, facts, shoals, invariant) = Default::default();
        let mut argument = Argument { settled, facts, shoals, invariant };
        forge(&mut argument, [0, 1].map(|latch| system.circuit.latches[latch].signal));
        argument.check(&system, &reduction, circuit, &[0]).expect_err("there is a fair run").to_string()
    }

    #[test]
    fn each_false_premise_is_refused() {
        let shoal = |clauses| Shoal { clauses, starves: 0 };
        for message in [
            check(true, |_, _| {}),
            check(true, |it, [sticky, _]| it.invariant = vec![vec![!sticky]]),
            check(false, |it, [sticky, _]| it.invariant = vec![vec![sticky]]),
            check(true, |it, _| it.settled = vec![Settled { latch: 1, value: false, starves: None }]),
            check(true, |it, _| it.settled = vec![Settled { latch: 0, value: false, starves: Some(0) }]),
            check(true, |it, _| it.settled = vec![Settled { latch: 1, value: true, starves: Some(0) }]),
            check(true, |it, [_, phase]| it.facts = vec![Fact { signal: phase, excludes: None }]),
            check(true, |it, [sticky, _]| it.facts = vec![Fact { signal: sticky, excludes: Some(0) }]),
            check(true, |it, [sticky, _]| it.shoals = vec![shoal(vec![vec![sticky]])]),
            check(true, |it, [_, phase]| it.shoals = vec![shoal(vec![vec![!phase]])]),
        ] {
            assert!(message.contains("failed its check"), "{message}");
        }
    }
}
