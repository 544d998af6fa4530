//! One run: prepares the circuit, and hands it to the scheduler with a verifier for what the engines claim.

use super::{Job, merged, vacuity};
use crate::base::{Meter, Result};
use crate::circuit::cnf::Mapping;
use crate::circuit::{Blasted, Circuit, Effort, Reduction, add_fields, blast};
use crate::cuts::Plan;
use crate::engine::Technique;
use crate::evidence::outcome::{Outcome, Progress, Status};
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
    mapping: Mapping,
}

impl Session<'_> {
    pub fn run(&mut self) -> Result<()> {
        let settings = &self.job.settings;
        let prepared = self.prepare()?;
        self.outcome.vacuity =
            vacuity::find(&prepared.reduction.circuit, &prepared.mapping, settings.backend, &self.meter);
        let Prepared { blasted, plan, reduction, mapping } = &prepared;
        let (model, cache) = (self.model, self.job.cache.as_deref());
        let setup = Setup {
            model,
            circuit: &reduction.circuit,
            mapping,
            plan,
            settings,
            cache,
            budget: self.job.budget,
            meter: &self.meter,
        };
        schedule::run(setup, Verifier::new(model, blasted, reduction), &mut self.outcome, self.observe)?;
        let is_open = |(_, status): &(usize, Status)| matches!(status, Status::Open { .. });
        if self.outcome.proof.is_some() && !self.outcome.properties.iter().any(is_open) {
            let mut merged = merged::registers(&blasted.circuit, &reduction.equalities, &plan.boundaries);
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
        Ok(Prepared { blasted, plan, reduction, mapping })
    }

    fn describe(&mut self, stage: &str, circuit: &Circuit) {
        let (inputs, latches) = (circuit.inputs.len(), circuit.latches.len());
        let gates = circuit.aig.size() - 1 - inputs - latches;
        (self.observe)(Progress::Detail(format!(
            "{stage}: {inputs} inputs, {latches} latches, {gates} gates"
        )));
    }
}
