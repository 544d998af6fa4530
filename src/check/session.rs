//! One run: prepares the circuit, and hands it to the scheduler with a verifier for what the engines claim.

use super::simplification::simplify;
use super::{Job, merged, vacuity};
use crate::base::{Meter, Result};
use crate::circuit::cnf::Mapping;
use crate::circuit::{BitTrace, Blasted, Circuit, Reduction, add_fields, blast};
use crate::cuts::Plan;
use crate::engine::{Engine, Technique, bmc, simulation};
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::evidence::proof_check::ProofChecker;
use crate::evidence::verifier::Verifier;
use crate::model::Model;
use crate::schedule::{self, Setup};

pub struct Session<'a> {
    pub model: &'a Model,
    pub job: &'a Job,
    pub meter: Meter,
    pub outcome: Outcome,
    pub observe: &'a mut dyn FnMut(Progress),
}

/// A model at the bit level, as it is and as the engines get it.
struct Prepared {
    blasted: Blasted,
    plan: Plan,
    reduction: Reduction,
    /// Whether the reduction's equalities have been checked.
    is_checked: bool,
    mapping: Mapping,
    failure: Option<(BitTrace, &'static str)>,
}

impl Session<'_> {
    pub fn run(&mut self) -> Result<()> {
        let settings = &self.job.settings;
        let prepared = self.prepare()?;
        self.outcome.vacuity =
            vacuity::find(&prepared.reduction.circuit, &prepared.mapping, settings.backend, &self.meter);
        let Prepared { blasted, plan, reduction, is_checked, mapping, failure } = &prepared;
        let (model, cache) = (self.model, self.job.cache.as_deref());
        let setup = Setup {
            model,
            circuit: &reduction.circuit,
            mapping,
            plan,
            settings,
            cache,
            failure: failure.as_ref(),
            budget: self.job.budget,
            meter: &self.meter,
        };
        let verifier = Verifier::new(model, blasted, reduction, *is_checked);
        schedule::run(setup, verifier, &mut self.outcome, self.observe)?;
        if settings.checks_bounded {
            self.check_bounded(&prepared)?;
        }
        let is_open = |(_, status): &(usize, Status)| matches!(status, Status::Open { .. });
        if self.outcome.proof.is_some() && !self.outcome.properties.iter().any(is_open) {
            let merged = merged::registers(&blasted.circuit, &reduction.equalities, &plan.boundaries);
            let (mut merged, pairs): (Vec<_>, Vec<_>) = merged.into_iter().unzip();
            let is_proved = |(_, status): &&(usize, Status)| matches!(status, Status::Proved { .. });
            let proved: Vec<usize> =
                self.outcome.properties.iter().filter(is_proved).map(|it| it.0).collect();
            // A comparison has a pair for each register, and they are one proof.
            let pairs = if blasted.is_miter { &[] } else { &pairs[..] };
            for (finding, readers) in merged.iter().zip(merged::readers(&blasted.circuit, pairs, &proved)) {
                self.outcome.users.entry(finding.text.clone()).or_default().extend(readers);
            }
            merged.retain(|finding| !self.outcome.relations.contains(finding));
            self.outcome.relations.splice(0..0, merged);
        }
        Ok(())
    }

    fn prepare(&mut self) -> Result<Prepared> {
        let (settings, meter) = (&self.job.settings, &self.meter.clone());
        let mut blasted = blast(self.model, meter)?;
        add_fields(self.model, &mut blasted.circuit);
        self.describe("bit-blasted", &blasted.circuit);
        let mut plan = Plan::new(self.job.config.as_deref(), self.model, &blasted.circuit)?;
        self.outcome.warnings.append(&mut plan.warnings);
        let mut reduction = Reduction::cone_of(&blasted.circuit, &self.job.properties, meter);
        let ends_at_a_failure = settings.engine == Engine::Auto && !settings.keep_going && !settings.bounded;
        let failure = (ends_at_a_failure && settings.uses(Technique::Simulation))
            .then(|| simulation::early_failure(&reduction.circuit, blasted.is_miter, settings.seed, meter))
            .flatten()
            .map(|trace| (trace, "simulation"));
        let is_cached = settings.uses(Technique::Simplify)
            && failure.is_none()
            && simplify(self.model, self.job, &mut blasted, &mut reduction, meter)?;
        let circuit = &reduction.circuit;
        self.describe(if is_cached { "simplified as in the cache" } else { "simplified" }, circuit);
        let suspected =
            self.job.suspected_step.filter(|_| ends_at_a_failure && settings.uses(Technique::Skipping));
        let failure =
            failure.or_else(|| Some((bmc::search_from(circuit, suspected?, settings, meter)?, "bmc")));
        let mapping = Mapping::of(circuit, !settings.uses(Technique::CutMapping), meter);
        Ok(Prepared { blasted, plan, reduction, is_checked: is_cached, mapping, failure })
    }

    /// Until the check has ended, no step counts as safe.
    fn check_bounded(&mut self, Prepared { blasted, reduction, .. }: &Prepared) -> Result<()> {
        let settings = &self.job.settings;
        let Some(depth) = settings.depth.filter(|_| settings.bounded) else { return Ok(()) };
        let (claimed, mut safe) = (self.outcome.properties.clone(), Vec::new());
        for (property, status) in &mut self.outcome.properties {
            if matches!(*status, Status::Open { safe_steps } if safe_steps >= depth) {
                safe.push(*property);
                *status = Status::Open { safe_steps: 0 };
            }
        }
        let checker = ProofChecker::new(&reduction.equalities, settings.backend, &self.meter);
        checker.check_steps(&blasted.circuit, &safe, if safe.is_empty() { 0 } else { depth })?;
        self.outcome.properties = claimed;
        Ok(())
    }

    fn describe(&mut self, stage: &str, circuit: &Circuit) {
        let (inputs, latches) = (circuit.inputs.len(), circuit.latches.len());
        let gates = circuit.aig.size() - 1 - inputs - latches;
        (self.observe)(Progress::Detail(format!(
            "{stage}: {inputs} inputs, {latches} latches, {gates} gates"
        )));
    }
}
