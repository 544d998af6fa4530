//! One run: prepares the circuit, and hands it to the scheduler with a verifier for what the engines claim.

use super::simplification::{effort, simplify};
use super::{Job, merged, vacuity};
use crate::base::tuning::engine::sieve::{FEWEST_PROPERTIES, NODES_FOR_A_PROPERTY};
use crate::base::{Meter, Result};
use crate::circuit::{BitTrace, Blasted, Circuit, Reduction, Signal, add_fields, blast};
use crate::cuts::Plan;
use crate::engine::{Engine, Technique, bmc, gate_abstraction, sieve, simulation};
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::evidence::proof_check::ProofChecker;
use crate::evidence::replayer::Replayer;
use crate::evidence::verifier::Verifier;
use crate::model::{Model, Property, is_added};
use crate::schedule::{self, Setup};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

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
    failure: Option<(BitTrace, &'static str)>,
    /// By depth: the properties that the sieve has found inductive.
    inductive: BTreeMap<usize, Vec<usize>>,
}

/// The properties of `model` that have an antecedent, each with its signal in `circuit`.
fn antecedents(model: &Model, circuit: &Circuit) -> Vec<(usize, Signal)> {
    let words = circuit.words.iter().filter_map(|word| Some((word.name.as_deref()?, (*word.bits.first()?)?)));
    let words: FxHashMap<&str, Signal> = words.filter(|word| is_added(word.0)).collect();
    let signal = |property: &Property| words.get(property.details.antecedent.as_deref()?).copied();
    model
        .properties
        .iter()
        .enumerate()
        .filter_map(|(index, property)| Some((index, signal(property)?)))
        .collect()
}

impl Session<'_> {
    pub fn run(&mut self) -> Result<()> {
        let settings = &self.job.settings;
        let prepared = self.prepare()?;
        self.outcome.vacuity = vacuity::find(&prepared.reduction.circuit, settings.backend, &self.meter);
        let Prepared { blasted, plan, reduction, is_checked, failure, inductive } = &prepared;
        let (model, cache) = (self.model, self.job.cache.as_deref());
        let setup = Setup {
            model,
            circuit: &reduction.circuit,
            plan,
            settings,
            cache,
            failure: failure.as_ref(),
            inductive,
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
        if gate_abstraction::applies(
            self.model,
            self.job.properties.len(),
            blasted.circuit.aig.size(),
            settings,
        ) {
            blasted.circuit.antecedents = antecedents(self.model, &blasted.circuit);
        }
        let mut reduction = Reduction::cone_of(&blasted.circuit, &self.job.properties, meter);
        let safe_steps = self.sieve(&mut blasted, &mut reduction)?;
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
        // Its queries load whole cones, so where those are large the gate-level abstraction does better.
        let inductive = (circuit.aig.size() < NODES_FOR_A_PROPERTY * safe_steps.len())
            .then(|| sieve::inductive(circuit, &safe_steps, settings, meter));
        let inductive = inductive.unwrap_or_default();
        Ok(Prepared { blasted, plan, reduction, is_checked: is_cached, failure, inductive })
    }

    /// Among many properties, settles those that fail soon and takes them out of `cone`. Gives the safe steps of the rest.
    fn sieve(&mut self, blasted: &mut Blasted, cone: &mut Reduction) -> Result<BTreeMap<usize, usize>> {
        let effort = effort(self.model, self.job, cone);
        let Self { model, job: Job { settings, properties, .. }, meter, outcome, observe } = self;
        // A depth says that the properties were written to be inductive together.
        let is_wanted =
            settings.engine == Engine::Auto && settings.depth.is_none() && settings.uses(Technique::Sieve);
        if !is_wanted || blasted.is_miter || properties.len() < FEWEST_PROPERTIES {
            return Ok(BTreeMap::new());
        }
        let positions: FxHashMap<usize, usize> = properties.iter().copied().zip(0..).collect();
        let brief = (effort.is_brief && settings.uses(Technique::Simplify)).then(|| {
            let mut brief = cone.clone();
            brief.simplify(blasted, effort, meter);
            brief
        });
        let sieved = brief.as_ref().unwrap_or(cone);
        let mut replayer = Replayer::new(model, blasted, sieved);
        let mut safe_steps =
            sieve::failures(&sieved.circuit, properties, settings, meter, &mut |bits, failing, engine| {
                let trace = Arc::new(replayer.confirm(&bits, &failing, engine, meter)?);
                for property in failing {
                    let status = Status::Failed { engine, trace: trace.clone() };
                    outcome.properties[positions[&property]].1 = status.clone();
                    observe(Progress::Settled { property, status });
                }
                Ok(())
            })?;
        for (property, &steps) in &safe_steps {
            if let Status::Open { safe_steps } = &mut outcome.properties[positions[property]].1 {
                *safe_steps = steps.max(*safe_steps);
            }
        }
        if safe_steps.len() < properties.len() {
            observe(Progress::Detail(format!(
                "sieve: {} properties fail",
                properties.len() - safe_steps.len()
            )));
            safe_steps.retain(|_, _| settings.keep_going);
            *cone = Reduction::cone_of(&blasted.circuit, &Vec::from_iter(safe_steps.keys().copied()), meter);
        }
        Ok(safe_steps)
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
