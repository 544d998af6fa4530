//! Merging between two copies of a design: every signal that equals another in all reachable states.
//!
//! Where a depth of induction is too small, the classes fall apart one by one, which takes long. So the
//! first attempts go on only for as long as they may prove all the properties.

use super::candidates::Candidates;
use super::induction::Claim;
use super::rebuild::{Rebuilt, rebuild};
use super::runs::Runs;
use super::stages::{Effort, Stages};
use super::{Reduction, boundary, exercised, identity};
use crate::base::tuning::simplify::*;
use crate::circuit::{Aig, Blasted, Circuit, Signal, Techniques, Unrolling};
use crate::sat::Answer;
use std::ops::Range;

/// What speaks for a circuit being two copies of a design.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    /// `lor equiv` has built it.
    Miter,
    /// In random runs, many of its latches equal another signal.
    Latches,
    /// Its latches do not, and many of its gates do. The registers of the copies then differ only while
    /// nothing reads them, as they do before a reset.
    Gates,
}

impl Stages<'_> {
    /// The result is kept if it is a proof, or takes much from a miter or from logic that is there twice. Otherwise
    /// the engines, which look for relations between words, would lose more with the gates than they gain.
    ///
    /// If it has simulated all the nodes and changed none, it gives their classes.
    pub fn merge_copies(&mut self, source: &mut Blasted) -> Option<Candidates> {
        self.add_hints(&source.circuit, &source.hints);
        self.merge_constants();
        let simulated = self.try_merging(source).filter(|_| source.hints.is_empty());
        self.drop_hints();
        simulated
    }

    fn try_merging(&mut self, source: &mut Blasted) -> Option<Candidates> {
        // Merging does not use the constraints, so it seldom proves a circuit that has some.
        (!self.is_proved() && (source.is_miter || self.circuit().constraints.is_empty())).then_some(())?;
        let evidence = if source.is_miter {
            Evidence::Miter
        } else {
            self.evidence(&self.simulate_all(BRIEFLY_QUIET_STEPS))?
        };
        let (before, size) = (self.reduction.clone(), self.circuit().aig.size() as u64);
        let budget = MITER_BUDGET + size * (MITER_NODE_BUDGET + MITER_PAIR_BUDGET * size);
        let budget = match source.is_miter {
            true => (KNOWN_MITER_FACTOR * budget).min(MOST_MITER_BUDGET),
            false => budget.min(SEEMING_FACTOR * self.budget),
        };
        let (start, simulated) = (self.meter.work(), self.simulate_all(QUIET_STEPS));
        // The stages of a pipeline look alike until longer runs have filled it.
        if evidence != Evidence::Latches || self.evidence(&simulated).is_some() {
            self.climb(source, &simulated, start..start + budget, evidence);
        }
        let has_shrunk = 100 * (self.circuit().aig.size() as u64) < WORTHWHILE_PERCENT * size;
        if self.is_proved() || evidence != Evidence::Latches && has_shrunk {
            return None;
        }
        *self.reduction = before;
        Some(simulated).filter(|_| !source.is_miter && self.circuit().latches.len() < MEMORY_LATCHES)
    }

    fn add_hints(&mut self, source: &Circuit, hints: &[Signal]) {
        if !hints.is_empty() {
            let Reduction { circuit, origin, .. } = self.reduction;
            let bads: Vec<Signal> = circuit.bads.iter().map(|bad| bad.through(origin)).collect();
            Rebuilt { circuit: *circuit, origin: *origin, .. } =
                rebuild(source, &[&bads, hints].concat(), &identity(&source.aig), self.meter);
        }
    }

    fn drop_hints(&mut self) {
        if self.circuit().bads.len() > self.properties {
            self.reduction.circuit.bads.truncate(self.properties);
            self.reduction.replace(&identity(&self.circuit().aig), self.meter);
        }
    }

    fn simulate_all(&self, quiet: usize) -> Candidates {
        if self.circuit().latches.len() < MEMORY_LATCHES {
            return self.simulate(1..self.circuit().aig.size(), quiet);
        }
        self.simulate(
            exercised::nodes(Runs::new(self.circuit(), self.effort.seed, self.meter)).into_iter(),
            BRIEFLY_QUIET_STEPS,
        )
    }

    fn evidence(&self, candidates: &Candidates) -> Option<Evidence> {
        let (Circuit { aig, latches, .. }, table) = (self.circuit(), self.circuit().latch_table());
        candidates.seem_false(&self.circuit().bads).then_some(())?;
        let mut paired = vec![false; aig.size()];
        for (node, leader) in candidates.members().map(|(node, leader)| (node, leader.node())) {
            paired[leader] |= table[node].is_none();
            paired[node] = leader != 0;
        }
        let count =
            |test: &dyn Fn(usize) -> bool| latches.iter().filter(|latch| test(latch.signal.node())).count();
        let constant = count(&|node| candidates.leader(node).is_some_and(Signal::is_constant));
        let paired = count(&|node| paired[node]);
        if 100 * paired > MITER_PERCENT * latches.len()
            || 100 * (paired + constant) > IDLE_PERCENT * latches.len()
        {
            return Some(Evidence::Latches);
        }
        let twins = candidates.members().filter(|(_, leader)| !leader.is_constant()).count();
        (100 * twins > TWIN_PERCENT * aig.size()).then_some(Evidence::Gates)
    }

    /// Tries ever stronger induction. Where none proves the properties at once, it merges what it can, unless all
    /// the evidence is the latches of a large circuit.
    fn climb(
        &mut self,
        source: &mut Blasted,
        simulated: &Candidates,
        work: Range<u64>,
        evidence: Evidence,
    ) -> Option<()> {
        let (start, budget, mut deadline) = (work.start, work.end - work.start, work.end);
        let (is_miter, is_small) = (evidence == Evidence::Miter, self.circuit().aig.size() <= SMALL_CIRCUIT);
        let Circuit { aig, latches, bads, .. } = self.circuit();
        let (properties, hints) = bads.split_at(self.properties);
        let goals: Vec<Signal> =
            properties.iter().copied().filter(|&bad| simulated.seem_false(&[bad])).collect();
        let mut essential = vec![false; aig.size()];
        latches
            .iter()
            .map(|latch| &latch.signal)
            .chain(hints)
            .for_each(|signal| essential[signal.node()] = true);

        let lean = |depth: usize, deadline: u64| {
            is_miter.then_some(())?;
            let (mut candidates, essential) = (simulated.clone(), Some(&essential[..]));
            self.confirm(&mut candidates, Claim { depth, essential, goals: &goals }, deadline)?;
            Some((candidates, depth))
        };
        let (mut full, first) = (simulated.clone(), 1 + source.settling_steps);
        let mut proof = lean(first, deadline).or_else(|| {
            let goals = if evidence == Evidence::Gates { &[] } else { &goals[..] };
            self.confirm(&mut full, Claim { goals, ..Claim::at(first) }, deadline)
                .map(|()| (full.clone(), first))
        });
        if proof.is_none() && is_miter {
            if !self.fails_soon(&goals) {
                proof = lean(first + 1, deadline.min(self.meter.work() + budget / 2));
                deadline = deadline.min(self.meter.work() + MITER_BUDGET + budget / 2);
            } else {
                // What is left to gain is a verdict on the other outputs, so it only gets as much again.
                deadline = deadline.min(2 * self.meter.work() - start);
            }
        }
        let (candidates, depth) = match proof {
            None if is_miter || is_small => {
                self.confirm(&mut full, Claim::at(first), deadline).map(|()| (full, first))?
            }
            proof => proof?,
        };
        self.merge_signals(&candidates, depth);
        for depth in MITER_DEPTHS.into_iter().filter(|_| evidence != Evidence::Gates || is_small) {
            (!self.is_proved() && self.meter.work() < deadline).then_some(())?;
            if depth > 1 || self.effort.pqe && self.add_boundary_formulas(&mut source.circuit.aig) {
                let mut candidates = self.simulate_all(QUIET_STEPS);
                self.confirm(&mut candidates, Claim::at(depth), deadline)?;
                self.merge_signals(&candidates, depth);
            }
        }
        Some(())
    }

    /// Whether a short bounded search finds one of `bads` true. The engines will then find that again.
    fn fails_soon(&self, bads: &[Signal]) -> bool {
        let (circuit, Effort { backend, seed, sweeps, .. }) = (self.circuit(), self.effort);
        let techniques = Techniques { backend, seed, sweeps, spreads: true, maps: true };
        let mut unrolling = Unrolling::new(circuit, techniques, self.meter);
        let deadline = self.meter.work() + SEARCH_NODE_BUDGET * circuit.aig.size() as u64;
        let mut answers = (0..MOST_SEARCH_STEPS).map_while(|step| {
            let left = deadline.checked_sub(self.meter.work())?;
            unrolling.require(step, &circuit.constraints);
            Some(unrolling.meet_any(step, bads, left))
        });
        answers.find(|&answer| answer != Answer::Unsat) == Some(Answer::Sat)
    }

    fn merge_signals(&mut self, candidates: &Candidates, depth: usize) {
        if candidates.members().len() > 0 {
            // A gate that is replaced in reachable states only must take all its twins with it, or the
            // source with its equalities merged would be another circuit than this one.
            self.reduction.equalities.append(&mut self.reduction.folded);
            self.reduction.depth = self.reduction.depth.max(depth);
            self.merge(candidates.leaders());
        }
    }

    /// Adds PQE's clauses as hints, and their gates to `source` too. Says whether there are any.
    fn add_boundary_formulas(&mut self, source: &mut Aig) -> bool {
        let candidates = self.simulate_all(QUIET_STEPS);
        let clauses =
            boundary::clauses(self.circuit(), &candidates, self.effort.backend, self.budget, self.meter);
        let Reduction { circuit, origin, .. } = self.reduction;
        circuit.bads.extend(clauses.iter().map(|clause| circuit.aig.any(clause.iter().copied())));
        // The origins of younger nodes must be younger.
        while let Some(operands) =
            (origin.len() < circuit.aig.size()).then(|| circuit.aig.operands(origin.len())).flatten()
        {
            origin.push(source.unhashed_and(operands.map(|operand| operand.through(origin))));
        }
        !clauses.is_empty()
    }
}
