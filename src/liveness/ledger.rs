//! Puts together what is known of each property: of finite traces, and of endless runs.

use crate::base::Error;
use crate::evidence::outcome::{Outcome, Progress, Status, Vacuity};
use crate::model::{Model, Trace};
use std::collections::BTreeMap;
use std::sync::Arc;

const OPEN: Status = Status::Open { safe_steps: 0 };

/// The two parts of a liveness property. It holds if both do.
struct Parts {
    finite: Status,
    endless: Status,
    /// Why a method could not work on it.
    obstacle: Option<Error>,
}

impl Parts {
    fn status(&self) -> Status {
        match (&self.finite, &self.endless) {
            (failed @ Status::Failed { .. }, _) | (_, failed @ Status::Failed { .. }) => failed.clone(),
            (Status::Open { safe_steps: a }, Status::Open { safe_steps: b }) => {
                Status::Open { safe_steps: *a.min(b) }
            }
            (Status::Proved { .. }, other) | (other, Status::Proved { .. }) => other.clone(),
        }
    }
}

pub struct Ledger<'a> {
    model: &'a Model,
    selected: &'a [usize],
    parts: BTreeMap<usize, Parts>,
    /// Of the check of the safety properties and the finite parts.
    safety: Outcome,
    warnings: Vec<String>,
    pub has_failure: bool,
    pub has_no_fair_run: bool,
    pub observe: &'a mut dyn FnMut(Progress),
}

impl<'a> Ledger<'a> {
    pub fn new(model: &'a Model, selected: &'a [usize], observe: &'a mut dyn FnMut(Progress)) -> Self {
        let parts = selected.iter().filter(|&&property| model.is_liveness(property)).map(|&property| {
            let finite = if model.is_safety(property) { OPEN } else { Status::Proved { engine: "" } };
            (property, Parts { finite, endless: OPEN, obstacle: None })
        });
        let (safety, warnings, has_failure, has_no_fair_run) = Default::default();
        Self {
            model,
            selected,
            parts: parts.collect(),
            safety,
            warnings,
            has_failure,
            has_no_fair_run,
            observe,
        }
    }

    /// Whether it still matters if an endless run breaks `property`.
    pub fn is_open(&self, property: usize) -> bool {
        let parts = &self.parts[&property];
        matches!((&parts.endless, parts.status()), (Status::Open { .. }, Status::Open { .. }))
    }

    pub fn has_proof_and_no_lasso(&self) -> bool {
        let endless = || self.parts.values().map(|parts| &parts.endless);
        endless().any(|status| matches!(status, Status::Proved { .. }))
            && !endless().any(|status| matches!(status, Status::Failed { .. }))
    }

    /// Changes the parts of `property` while it is open, and tells if that settles it.
    fn update(&mut self, property: usize, change: impl FnOnce(&mut Parts)) {
        let parts =
            self.parts.get_mut(&property).filter(|parts| matches!(parts.status(), Status::Open { .. }));
        if let Some(parts) = parts {
            change(parts);
            let status = parts.status();
            self.announce(property, status);
        }
    }

    fn announce(&mut self, property: usize, status: Status) {
        self.has_failure |= matches!(status, Status::Failed { .. });
        if !matches!(status, Status::Open { .. }) {
            (self.observe)(Progress::Settled { property, status });
        }
    }

    pub fn settle_safety(&mut self, property: usize, status: Status) {
        if self.parts.contains_key(&property) {
            self.update(property, |parts| parts.finite = status);
        } else {
            self.announce(property, status);
        }
    }

    pub fn take_safety(&mut self, outcome: Outcome) {
        for (property, status) in &outcome.properties {
            self.update(*property, |parts| parts.finite = status.clone());
        }
        self.safety = outcome;
    }

    pub fn exclude_lassos(&mut self, property: usize, steps: usize) {
        self.update(property, |parts| {
            if let Status::Open { safe_steps } = &mut parts.endless {
                *safe_steps = steps.max(*safe_steps);
            }
        });
    }

    pub fn note_obstacle(&mut self, property: usize, error: Error) {
        self.update(property, |parts| parts.obstacle = Some(error));
    }

    pub fn prove(&mut self, property: usize, engine: &'static str) {
        self.update(property, |parts| parts.endless = Status::Proved { engine });
    }

    pub fn refute(&mut self, property: usize, engine: &'static str, trace: Trace, is_whole: bool) {
        if !is_whole && self.model.file.is_some() {
            self.warnings.push(format!(
                "some registers that have no bearing on {} do not repeat in its loop, so other tools than \
                 `lor certify` will refuse the witness",
                self.model.properties[property].name
            ));
        }
        self.update(property, |parts| parts.endless = Status::Failed { engine, trace: Arc::new(trace) });
    }

    pub fn into_outcome(mut self, work: u64) -> Outcome {
        let mut outcome = Outcome { work, ..self.safety };
        let mut statuses: BTreeMap<usize, Status> =
            std::mem::take(&mut outcome.properties).into_iter().collect();
        for (&property, parts) in &self.parts {
            if let (Status::Open { .. }, Some(obstacle)) = (parts.status(), &parts.obstacle) {
                let name = &self.model.properties[property].name;
                self.warnings.push(format!("not every method can work on {name}: {obstacle}"));
            }
            statuses.insert(property, parts.status());
        }
        outcome.properties = self
            .selected
            .iter()
            .map(|&property| (property, statuses.remove(&property).unwrap_or(OPEN)))
            .collect();
        // The invariant may rest on a finite part, and does not prove its property.
        if let Some(proof) = &mut outcome.proof {
            let parts =
                proof.invariant.properties.extract_if(.., |property| self.parts.contains_key(property));
            let clauses: Vec<_> = parts.map(|property| vec![!proof.circuit.bads[property]]).collect();
            proof.invariant.clauses.extend(clauses);
        }
        outcome.proof.take_if(|proof| proof.invariant.properties.is_empty());
        if self.has_no_fair_run && !matches!(outcome.vacuity, Vacuity::EndsAt(_)) {
            outcome.vacuity = Vacuity::NoFairRun;
        }
        outcome.warnings.append(&mut self.warnings);
        outcome
    }
}
