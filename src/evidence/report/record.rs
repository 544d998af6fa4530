//! Fills a report with what a run found.

use super::{Contract, Frame, Mode, PropertyReport, PropertyStatus, Relation, Report, Verdict};
use crate::engine::{Finding, FrameStats};
use crate::evidence::outcome::{self, Outcome, Status, Vacuity};
use crate::evidence::signals::Signals;
use crate::model::Model;
use std::cell::LazyCell;

impl Report {
    /// Fills an undecided report with what a run found.
    pub(crate) fn record(&mut self, model: &Model, outcome: &Outcome) {
        self.reader.clone_from(&model.reader);
        self.properties =
            outcome.properties.iter().map(|(index, status)| self.property(model, *index, status)).collect();
        self.properties.sort_by_key(|property| property.index);
        let signals = LazyCell::new(|| Signals::of(model));
        for property in &mut self.properties {
            property.vacuous = outcome.vacuous.get(&property.index).copied();
            property.seconds = outcome.seconds.get(&property.index).copied();
            let read = property.step.map(|_| signals.read_by(property.index));
            property.signals = read.map(|read| read.into_iter().map(|(name, _)| name.into()).collect());
        }
        if self.count(PropertyStatus::Failed) + self.count(PropertyStatus::Unreachable) > 0 {
            self.verdict = Verdict::Fail;
        } else if self.count(PropertyStatus::Unknown) == 0 {
            self.verdict = Verdict::Pass;
        }
        self.relations = outcome.relations.iter().map(|finding| Relation::of(finding, outcome)).collect();
        self.holding_back.clone_from(&outcome.holding_back);
        self.advice.clone_from(&outcome.advice);
        let contract = |it: &outcome::Contract| Contract {
            instance: it.instance.clone(),
            module: it.module.clone(),
            text: it.text.clone(),
            properties: it.properties.clone(),
        };
        self.contracts = outcome.contracts.iter().map(contract).collect();
        self.frames = outcome.frames.iter().zip(1..).map(|(stats, index)| Frame::of(index, stats)).collect();
        self.warnings.extend(outcome.warnings.iter().cloned());
        if let Vacuity::EndsAt(step) = outcome.vacuity {
            self.vacuous_from = Some(step);
            self.warnings.push(vacuity_warning(step));
        }
        if model.properties.is_empty() || (self.mode == Mode::Live && model.justice.is_empty()) {
            let kind = match self.mode {
                Mode::Cover => "cover statement",
                Mode::Live => "liveness assertion",
                _ => "assertion",
            };
            self.warnings
                .push(format!("the design has no property to check (no {kind}), so PASS says nothing"));
        }
    }

    fn property(&self, model: &Model, index: usize, status: &Status) -> PropertyReport {
        use PropertyStatus::*;
        let cover = self.mode == Mode::Cover;
        let loop_step = if let Status::Failed { trace, .. } = status { trace.loop_step } else { None };
        let (status, engine, step, safe_steps) = match *status {
            Status::Proved { engine } => (if cover { Unreachable } else { Proved }, Some(engine), None, None),
            Status::Failed { engine, ref trace } => {
                (if cover { Reached } else { Failed }, Some(engine), Some(trace.steps.len() - 1), None)
            }
            Status::Open { safe_steps } => {
                let bounded = self.mode == Mode::Bmc && self.depth.is_some_and(|depth| safe_steps >= depth);
                (if bounded { Bounded } else { Unknown }, None, None, Some(safe_steps))
            }
        };
        let property = &model.properties[index];
        let delay = usize::from(property.details.delayed && loop_step.is_none());
        let (name, source, engine) = (property.name.clone(), property.source.clone(), engine.map(Into::into));
        PropertyReport {
            index,
            name,
            source,
            status,
            engine,
            step,
            sampled_step: step.map(|step| step.saturating_sub(delay)),
            loop_step,
            safe_steps,
            witness: None,
            vcd: None,
            testbench: None,
            vacuous: None,
            seconds: None,
            signals: None,
        }
    }
}

fn vacuity_warning(step: usize) -> String {
    match step {
        0 => "the assumptions cannot be met at step 0, so the design has no run and nothing can fail".into(),
        _ => format!("the assumptions cannot be met at step {step}, so no run gets past step {}", step - 1),
    }
}

impl Relation {
    fn of(finding: &Finding, outcome: &Outcome) -> Self {
        let properties = outcome.users.get(&finding.text).into_iter().flatten().copied().collect();
        Self {
            boundary: finding.boundary.clone(),
            text: finding.text.clone(),
            crosses: finding.crosses,
            properties,
        }
    }
}

impl Frame {
    pub fn of(index: usize, stats: &FrameStats) -> Self {
        let FrameStats { dropped, from_pqe, from_guess, from_induction, pqe_exact, pqe_partial } = *stats;
        Self {
            index,
            dropped,
            size: stats.size(),
            from_pqe,
            from_guess,
            from_induction,
            pqe_exact,
            pqe_partial,
        }
    }
}
