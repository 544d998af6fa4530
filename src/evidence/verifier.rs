//! What stands between a claim and a verdict: the model, its unsimplified circuit, and the checked proofs.

use super::outcome::Proof;
use super::proof_check::{Check, Extent, Ledger, Merged, ProofChecker, Step};
use super::replayer::Replayer;
use crate::base::{Meter, Result};
use crate::circuit::{Aig, Blasted, Circuit, Copier, Invariant, Reduction, Signal};
use crate::lemmas::Lemmas;
use crate::model::Model;
use crate::sat::Backend;

pub struct Verifier<'a> {
    pub replayer: Replayer<'a>,
    blasted: &'a Blasted,
    reduction: &'a Reduction,
    /// The unsimplified circuit, with the gates of lemmas, and the way to it from the simplified one.
    source: Circuit,
    origins: Copier,
    are_equalities_checked: bool,
    merged: Option<Merged>,
    /// The first statements are the model's properties.
    pub ledger: Ledger,
}

impl<'a> Verifier<'a> {
    pub fn new(
        model: &'a Model,
        blasted: &'a Blasted,
        reduction: &'a Reduction,
        are_equalities_checked: bool,
    ) -> Self {
        let mut source = blasted.circuit.clone();
        let nodes: Vec<Signal> = (1..reduction.circuit.aig.size()).map(Signal::of_node).collect();
        let all = Invariant { clauses: vec![nodes.clone()], ..Invariant::default() };
        let restored = reduction.restore_invariant(&reduction.circuit.aig, &all, &mut source.aig);
        let origins = nodes.into_iter().zip(restored.clauses.concat()).collect();
        let mut ledger = Ledger::default();
        source.bads.iter().for_each(|&bad| ledger.state(!bad));
        let replayer = Replayer::new(model, blasted, reduction);
        Self { replayer, blasted, reduction, source, origins, are_equalities_checked, merged: None, ledger }
    }

    /// A lemma gets gates of its own. One of the source may be merged with another that equals it in reachable states
    /// only, and the check would then read the lemma as another formula.
    fn add_gates(&mut self, graph: &Aig, roots: impl IntoIterator<Item = Signal>) {
        self.origins.extend_with(graph, |operands| self.source.aig.unhashed_and(operands), roots);
    }

    /// Adds a statement. `graph` extends that of the simplified circuit, here and below.
    pub fn state(&mut self, graph: &Aig, signal: Signal) {
        self.add_gates(graph, [signal]);
        self.ledger.state(self.origins.image(signal));
    }

    /// `lemmas` in the signals of the unsimplified circuit.
    pub fn restore(&mut self, graph: &Aig, lemmas: &Lemmas) -> Invariant {
        self.add_gates(graph, lemmas.signals());
        lemmas.copy(&mut self.origins, graph, &mut self.source.aig, Some).invariant
    }

    /// The check of `step`: on `extent`, which is in the signals of the simplified circuit, or on everything.
    pub fn check_of(
        &mut self,
        step: &Step,
        extent: Option<&Extent>,
        backend: Backend,
        meter: &Meter,
    ) -> Result<Check> {
        let equalities = &self.reduction.equalities;
        if !self.are_equalities_checked {
            ProofChecker::new(equalities, backend, meter)
                .check_equalities(&self.blasted.circuit, self.reduction.depth)?;
            self.are_equalities_checked = true;
        }
        let Some(Extent { cut, constraints, words }) = extent else {
            return Ok(Check::whole(&self.source, equalities, &self.ledger, step));
        };
        let origins = |signals: &[Signal]| signals.iter().map(|&signal| self.origins.image(signal)).collect();
        let extent = Extent { cut: origins(cut), constraints: origins(constraints), words: words.clone() };
        let merged = self.merged.get_or_insert_with(|| Merged::new(&self.source, equalities));
        Ok(merged.check(&self.source, &self.ledger, step, &extent))
    }

    /// The steps behind the proved properties.
    pub fn support(&self) -> Vec<usize> {
        self.ledger.support(0..self.source.bads.len())
    }

    /// One invariant for all the proved properties, with `labels` for the other statements in it.
    pub fn into_proof(mut self, labels: Invariant) -> Option<Proof> {
        let support = self.support();
        let mut invariant = Invariant {
            equalities: self.reduction.equalities.clone(),
            depth: self.reduction.depth,
            labels: labels.labels,
            ..Invariant::default()
        };
        let (mut goals, properties) = (Vec::new(), self.source.bads.len());
        for &step in &support {
            let mut step = std::mem::take(&mut self.ledger.steps[step]);
            goals.append(&mut step.goals);
            invariant.absorb(step.invariant);
        }
        goals.sort_unstable();
        goals.dedup();
        let others = goals.split_off(goals.partition_point(|&goal| goal < properties));
        invariant.clauses.extend(others.into_iter().map(|goal| vec![self.ledger.signals[goal]]));
        invariant.properties = goals;
        (!support.is_empty()).then_some(Proof { circuit: self.source, invariant, abstracts_memory: false })
    }
}
