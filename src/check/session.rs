//! One run: prepares the circuit, sets the engines to work, and checks what they claim.

use super::{Job, merged, vacuity};
use crate::base::{Error, Meter, Result};
use crate::circuit::cnf::Mapping;
use crate::circuit::{BitTrace, Blasted, Circuit, Effort, Invariant, Reduction, blast};
use crate::cuts::Plan;
use crate::engine::{Claim, Conclusion, Event, Exchange, Finding, Problem, Technique};
use crate::evidence::outcome::{Outcome, Progress, Proof, Status};
use crate::evidence::proof_check::ProofChecker;
use crate::model::{Model, Node, Op, replay};
use crate::schedule;
use std::ops::ControlFlow;
use std::sync::Arc;

pub struct Session<'a> {
    pub model: &'a Model,
    pub job: &'a Job,
    pub meter: Meter,
    pub outcome: Outcome,
    /// The relations of the proofs so far.
    pub needed: Vec<Finding>,
    pub observe: &'a mut dyn FnMut(Progress),
}

/// A model at the bit level, as it is and as the engines get it.
struct Prepared {
    blasted: Blasted,
    plan: Plan,
    reduction: Reduction,
    mapping: Mapping,
    constants: Vec<u128>,
}

/// The engines' work on one set of properties. It ends when one of them fails.
struct Round<'a> {
    prepared: &'a Prepared,
    problem: Problem<'a>,
    panics: Vec<String>,
    has_failure: bool,
    /// A claim of all that is open. It is checked once the engines have left the cores.
    last_claim: Option<(&'static str, Claim)>,
}

impl Session<'_> {
    pub fn run(&mut self) -> Result<()> {
        let settings = &self.job.settings;
        let prepared = self.prepare()?;
        self.outcome.vacuity =
            vacuity::find(&prepared.reduction.circuit, &prepared.mapping, settings.backend, &self.meter);
        while !self.open().is_empty() && self.run_round(&prepared)? && settings.keep_going {}
        Ok(())
    }

    fn prepare(&mut self) -> Result<Prepared> {
        let (settings, meter) = (&self.job.settings, &self.meter.clone());
        let mut blasted = blast(self.model, meter)?;
        self.describe("bit-blasted", &blasted.circuit);
        let mut plan = Plan::new(self.job.config.as_deref(), self.model, &blasted.circuit)?;
        self.outcome.warnings.append(&mut plan.warnings);
        let mut reduction = Reduction::cone_of(&blasted.circuit, &self.open(), meter);
        // A bounded PASS has no invariant to check, so it must not rest on a simplification.
        if settings.uses(Technique::Simplify) && !settings.bounded {
            let pqe = settings.uses(Technique::Pqe);
            reduction.simplify(
                &mut blasted,
                Effort { backend: settings.backend, seed: settings.seed, pqe },
                meter,
            );
        }
        let circuit = &reduction.circuit;
        self.describe("simplified", circuit);
        let mapping = Mapping::of(circuit, !settings.uses(Technique::CutMapping), meter);
        let constant =
            |node: &Node| if let Op::Const(value) = &node.op { u128::try_from(value).ok() } else { None };
        let constants = self.model.nodes.iter().filter_map(constant).collect();
        Ok(Prepared { blasted, plan, reduction, mapping, constants })
    }

    fn describe(&mut self, stage: &str, circuit: &Circuit) {
        let (inputs, latches) = (circuit.inputs.len(), circuit.latches.len());
        let gates = circuit.aig.size() - 1 - inputs - latches;
        (self.observe)(Progress::Detail(format!(
            "{stage}: {inputs} inputs, {latches} latches, {gates} gates"
        )));
    }

    fn open(&self) -> Vec<usize> {
        let open = self.outcome.properties.iter().filter(|(_, status)| matches!(status, Status::Open { .. }));
        open.map(|&(property, _)| property).collect()
    }

    fn safe_steps(&mut self) -> impl Iterator<Item = &mut usize> {
        self.outcome.properties.iter_mut().filter_map(|(_, status)| match status {
            Status::Open { safe_steps } => Some(safe_steps),
            _ => None,
        })
    }

    /// Says whether a property failed.
    fn run_round(&mut self, prepared: &Prepared) -> Result<bool> {
        let mut circuit = prepared.reduction.circuit.clone();
        let proved = self.outcome.proof.iter().flat_map(|proof| &proof.invariant.properties);
        circuit.constraints.extend(proved.map(|&property| !circuit.bads[property]));
        let properties = self.open();
        let problem = Problem {
            circuit: &circuit,
            mapping: &prepared.mapping,
            properties: &properties,
            boundaries: &prepared.plan.boundaries,
            constants: &prepared.constants,
            settings: &self.job.settings,
        };
        let exchange = Exchange::new(self.safe_steps().map(|steps| *steps).min().unwrap_or(0));
        let mut round = Round { prepared, problem, panics: Vec::new(), has_failure: false, last_claim: None };
        let mut result = Ok(());
        schedule::solve(problem, &exchange, &self.meter.stop().clone(), &mut |engine, event| {
            result = self.handle(&mut round, engine, event);
            if result.is_err() || round.has_failure || round.last_claim.is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        result?;
        if let Some((engine, claim)) = round.last_claim.take() {
            self.accept_proof(prepared, engine, claim, self.job.settings.threads() > 1)?;
        }
        self.meter.tick(0);
        match round.panics.pop() {
            Some(panic) if !round.has_failure && !self.open().is_empty() => Err(Error::bug(panic)),
            _ => Ok(round.has_failure),
        }
    }

    fn handle(&mut self, round: &mut Round<'_>, engine: &'static str, event: Event) -> Result<()> {
        match event {
            Event::Concluded(Conclusion::Proved(claim)) => {
                if self.open().iter().all(|property| claim.invariant.properties.contains(property)) {
                    round.last_claim = Some((engine, *claim));
                } else {
                    self.accept_proof(round.prepared, engine, *claim, false)?;
                }
            }
            Event::Concluded(Conclusion::Failed(trace)) => {
                self.accept_trace(round, engine, trace)?;
                round.has_failure = true;
            }
            Event::Concluded(Conclusion::GaveUp) => {}
            Event::Safe(steps) => {
                self.safe_steps().for_each(|safe_steps| *safe_steps = steps.max(*safe_steps));
                (self.observe)(Progress::Depth { engine, steps });
            }
            Event::Frames(frames) => {
                if let Some(&stats) = frames.last() {
                    (self.observe)(Progress::Frame { index: frames.len(), stats });
                }
                self.outcome.frames = frames;
            }
            Event::Learnt(relations) => self.outcome.relations = relations,
            Event::HeldBack(boundary) => self.outcome.holding_back = Some(boundary),
            Event::Detail(line) => (self.observe)(Progress::Detail(format!("{engine}: {line}"))),
            Event::Panicked(message) => {
                let panic = format!("the engine {engine} panicked: {message}");
                self.outcome.warnings.push(format!("{panic}; the other engines go on"));
                round.panics.push(panic);
            }
        }
        Ok(())
    }

    fn settle(&mut self, settled: &[usize], status: &Status) {
        self.outcome.settle(settled, status, self.observe);
    }

    /// Replays `trace` on the word-level simulator, up to the first step at which a property fails.
    fn accept_trace(&mut self, round: &Round<'_>, engine: &'static str, mut trace: BitTrace) -> Result<()> {
        trace.inputs.truncate(round.problem.first_failure(&trace));
        let Prepared { blasted, reduction, .. } = round.prepared;
        let trace = blasted.trace(self.model, &reduction.restore_trace(&blasted.circuit, &trace));
        let refuted = |why: String| Error::bug(format!("a trace from {engine} failed its replay: {why}"));
        let mut failing = replay(self.model, &trace).map_err(|error| refuted(error.to_string()))?;
        failing.retain(|property| round.problem.properties.contains(property));
        let open = self.open();
        if failing.is_empty() || failing.iter().any(|property| !open.contains(property)) {
            return Err(refuted("no open property fails".into()));
        }
        self.settle(&failing, &Status::Failed { engine, trace: Arc::new(trace) });
        Ok(())
    }

    /// Checks `claim` on the unsimplified circuit, and adds it to the proof.
    fn accept_proof(
        &mut self,
        prepared: &Prepared,
        engine: &'static str,
        claim: Claim,
        two_threads: bool,
    ) -> Result<()> {
        let Prepared { blasted, reduction, .. } = prepared;
        let Claim { circuit: extended, invariant: claimed, findings } = claim;
        (self.observe)(Progress::Detail(format!(
            "{engine}: checking {} clauses at depth {}",
            claimed.clauses.len(),
            claimed.depth
        )));
        let checker = ProofChecker::new(&reduction.equalities, self.job.settings.backend, &self.meter);
        let mut proof = match &self.outcome.proof {
            Some(proof) => proof.clone(),
            None => {
                checker.check_equalities(&blasted.circuit, reduction.depth)?;
                let invariant = Invariant {
                    equalities: reduction.equalities.clone(),
                    depth: reduction.depth,
                    ..Invariant::default()
                };
                Proof { circuit: blasted.circuit.clone(), invariant, abstracts_memory: false }
            }
        };
        let invariant = reduction.restore_invariant(&extended.aig, &claimed, &mut proof.circuit.aig);
        checker.check(&proof.circuit, &invariant, &proof.invariant, two_threads)?;

        self.settle(&invariant.properties, &Status::Proved { engine });
        proof.invariant.absorb(invariant);
        self.outcome.proof = Some(proof);
        for (_, finding) in findings {
            if !self.needed.contains(&finding) {
                self.needed.push(finding);
            }
        }
        if self.open().is_empty() {
            self.outcome.relations =
                merged::registers(&blasted.circuit, &reduction.equalities, &prepared.plan.boundaries);
            self.outcome.relations.append(&mut self.needed);
            self.outcome.holding_back = None;
        }
        Ok(())
    }
}
