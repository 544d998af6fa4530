//! The order of the stages of simplification, and the work that each may take.

use super::candidates::Candidates;
use super::constants::constant_latches;
use super::induction::Induction;
use super::rebuild::{Rebuilt, rebuild};
use super::runs::Runs;
use super::sweep::equal_gates;
use super::{Reduction, boundary, identity};
use crate::base::Meter;
use crate::base::tuning::simplify::*;
use crate::circuit::{Aig, Blasted, Circuit, Signal};
use crate::sat::Backend;

/// The settings of a run that concern simplification.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    pub backend: Backend,
    pub seed: u64,
    /// Whether PQE may look for relations among the latches that have no equal.
    pub pqe: bool,
}

struct Stages<'a> {
    reduction: &'a mut Reduction,
    /// The number of bad signals that are properties. The others only keep hints in the cone.
    properties: usize,
    effort: Effort,
    budget: u64,
    meter: &'a Meter,
}

impl Reduction {
    /// Merges the signals that are constant or equal. This must be a cone of `source`, whose graph may grow.
    pub fn simplify(&mut self, source: &mut Blasted, effort: Effort, meter: &Meter) {
        let properties = self.circuit.bads.len();
        let budget = STAGE_BUDGET + NODE_BUDGET * self.circuit.aig.size() as u64;
        let mut stages = Stages { reduction: self, properties, effort, budget, meter };
        stages.add_hints(&source.circuit, &source.hints);
        stages.merge(&constant_latches(&stages.reduction.circuit, meter));
        if source.is_miter {
            stages.merge_copies(&mut source.circuit.aig, MITER_FACTOR);
        } else if stages.seems_a_miter() {
            stages.merge_copies(&mut source.circuit.aig, SEEMING_FACTOR);
        }
        stages.drop_hints();
        stages.merge_latches();
        stages.merge(&equal_gates(&stages.reduction.circuit, effort.backend, budget, effort.seed, meter));
    }
}

impl Stages<'_> {
    fn circuit(&self) -> &Circuit {
        &self.reduction.circuit
    }

    fn merge(&mut self, equal: &[Signal]) {
        self.reduction.merge(equal, self.meter);
    }

    fn is_proved(&self) -> bool {
        self.circuit().bads[..self.properties].iter().all(|&bad| bad == Signal::FALSE)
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

    /// The classes of `nodes` that random runs leave, and those runs.
    fn simulate(&self, nodes: impl Iterator<Item = usize>, quiet: usize) -> (Candidates, Runs<'_>) {
        let circuit = self.circuit();
        let mut runs = Runs::new(circuit, self.effort.seed, self.meter);
        let mut candidates = Candidates::new(&circuit.aig, nodes, &runs.values);
        runs.refine(&mut candidates, !0, quiet, self.budget as usize / 16 / circuit.aig.size());
        (candidates, runs)
    }

    /// The largest set of equalities among `nodes` that is inductive at `depth`, if found by `deadline`.
    fn correspondence(
        &self,
        nodes: impl Iterator<Item = usize>,
        depth: usize,
        deadline: u64,
    ) -> Option<Vec<Signal>> {
        let (mut candidates, mut runs) = self.simulate(nodes, QUIET_STEPS);
        let (backend, meter) = (self.effort.backend, self.meter);
        let mut induction =
            Induction { candidates: &mut candidates, runs: &mut runs, backend, deadline, meter };
        induction.run(depth).then(|| candidates.leaders().to_vec())
    }

    fn seems_a_miter(&self) -> bool {
        let Circuit { aig, latches, .. } = self.circuit();
        let (candidates, _) = self.simulate(1..aig.size(), QUIET_STEPS);
        let table = self.circuit().latch_table();
        let mut paired = vec![false; aig.size()];
        for (node, leader) in candidates.members().map(|(node, leader)| (node, leader.node())) {
            paired[leader] |= table[node].is_none();
            paired[node] = leader != 0;
        }
        let paired = latches.iter().filter(|latch| paired[latch.signal.node()]).count();
        100 * paired > MITER_PERCENT * latches.len()
    }

    /// Merges all signals that are equal in every reachable state, by ever deeper induction.
    fn merge_copies(&mut self, source: &mut Aig, factor: u64) -> Option<()> {
        let deadline = self.meter.work() + factor * self.budget;
        for depth in MITER_DEPTHS {
            self.merge_signals(depth, deadline)?;
            if depth == 1 && self.effort.pqe && !self.is_proved() && self.add_boundary_formulas(source) {
                self.merge_signals(depth, deadline)?;
            }
        }
        Some(())
    }

    /// Gives `None` if there is nothing left to prove, or no more work for it.
    fn merge_signals(&mut self, depth: usize, deadline: u64) -> Option<()> {
        (!self.is_proved()).then_some(())?;
        let equal = self.correspondence(1..self.circuit().aig.size(), depth, deadline)?;
        if equal.iter().enumerate().any(|(node, signal)| signal.node() != node) {
            // A gate that is replaced in reachable states only must take all its twins with it, or the
            // source with its equalities merged would be another circuit than this one.
            self.reduction.equalities.append(&mut self.reduction.folded);
            self.reduction.depth = depth;
            self.merge(&equal);
        }
        Some(())
    }

    /// Adds PQE's clauses as hints, and their gates to `source` too. Says whether there are any.
    fn add_boundary_formulas(&mut self, source: &mut Aig) -> bool {
        let (candidates, _) = self.simulate(1..self.circuit().aig.size(), QUIET_STEPS);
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

    /// Gates stay: what they say of the reachable states would be lost to the engines with them.
    fn merge_latches(&mut self) {
        let mut latches: Vec<usize> =
            self.circuit().latches.iter().map(|latch| latch.signal.node()).collect();
        latches.sort_unstable();
        if let Some(equal) = self.correspondence(latches.into_iter(), 1, self.meter.work() + self.budget) {
            self.merge(&equal);
        }
    }
}
