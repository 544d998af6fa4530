//! Fills a report with what a run found.

use super::{Contract, Frame, Mode, PropertyReport, PropertyStatus, Relation, Report, Verdict};
use crate::base::Error;
use crate::base::tuning::analysis::TABLE_ROWS;
use crate::engine::{Finding, FrameStats};
use crate::evidence::outcome::{self, Outcome, Status, Vacuity};
use crate::evidence::signals::Signals;
use crate::frontend::place::Place;
use crate::model::{Model, Premise};
use std::cell::LazyCell;

impl Report {
    /// Fills an undecided report with what a run found.
    pub(crate) fn record(&mut self, model: &Model, outcome: &Outcome) {
        self.reader.clone_from(&model.reader);
        self.premises.clone_from(&model.premises);
        self.depth = self.depth.map(|cycles| cycles.saturating_mul(model.timing.steps_per_cycle()));
        self.properties =
            outcome.properties.iter().map(|(index, status)| self.property(model, *index, status)).collect();
        self.properties.sort_by_key(|property| property.index);
        let signals = LazyCell::new(|| Signals::of(model));
        for property in &mut self.properties {
            property.vacuous = outcome.vacuous.get(&property.index).copied();
            property.seconds = outcome.seconds.get(&property.index).copied();
            let (details, holds) = (&model.properties[property.index].details, property.holds());
            property.vacuity_unknown = holds && details.antecedent.is_some() && property.vacuous.is_none();
            property.cycle = outcome.cycles.get(&property.index).copied();
            property.clock = details.clock.as_ref().map(|clock| clock.0.clone());
            let failure = outcome.failures.iter().find(|it| it.property == property.index);
            let read = || {
                signals.read_by(property.index).into_iter().take(TABLE_ROWS).map(|it| it.0.into()).collect()
            };
            property.signals = property
                .step
                .map(|_| failure.map_or_else(read, |it| it.rows.iter().map(|row| row.0.clone()).collect()));
            property.causes = failure.map_or(Vec::new(), |failure| failure.causes.clone());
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
        }
        let Some(emptiness) = self.emptiness(model, outcome) else { return };
        let is_beyond =
            self.mode == Mode::Bmc && self.vacuous_from.is_some_and(|step| Some(step) >= self.depth);
        // BTOR2 and AIGER call such a model safe, and sby has a rule of its own.
        let is_excused = model.file.is_some() || (self.may_be_empty && model.properties.is_empty());
        if is_excused || self.verdict == Verdict::Fail || is_beyond {
            self.warnings.push(emptiness);
        } else {
            self.record_error(&Error::new(emptiness));
        }
    }

    /// Why a PASS would say nothing, if that is so.
    fn emptiness(&self, model: &Model, outcome: &Outcome) -> Option<String> {
        if model.properties.is_empty() || (self.mode == Mode::Live && model.justice.is_empty()) {
            let kind = match self.mode {
                Mode::Cover => "cover statement",
                Mode::Live => "liveness assertion",
                _ => "assertion",
            };
            return Some(format!("the design has no property to check (no {kind}), so PASS says nothing"));
        }
        let reset_steps = model.timing.reset_steps * model.timing.steps_per_cycle();
        if self.mode == Mode::Bmc && self.depth.is_some_and(|depth| depth <= reset_steps) {
            return Some("the reset lasts for the whole --depth, so no step is checked".into());
        }
        let effect = match outcome.vacuity {
            Vacuity::NoFairRun => {
                let kind = if model.fairness.is_empty() { "" } else { "fairness " };
                return Some(format!(
                    "no endless run can meet the {kind}assumptions, so no liveness property can fail"
                ));
            }
            Vacuity::EndsAt(0) => {
                "cannot be met at step 0, so the design has no run and nothing can fail".into()
            }
            Vacuity::EndsAt(step) => {
                format!("cannot be met at step {step}, so no run gets past step {}", step - 1)
            }
            Vacuity::Stalls => "can be met only while a clock stands still or the reset lasts".into(),
            Vacuity::None | Vacuity::Lasts(_) => return None,
        };
        let named = outcome
            .conflict
            .iter()
            .filter_map(|&index| model.premises.iter().find(|it| it.constraint == Some(index)));
        let place = |it: &Premise| {
            it.source.as_deref().and_then(Place::parse).map_or(String::new(), |at| format!(" ({at})"))
        };
        let named: Vec<String> = named.map(|it| format!("`{}`{}", it.name, place(it))).collect();
        Some(match &named[..] {
            [] => format!("the assumptions {effect}"),
            [only] => format!("the assumptions {effect}. That is due to {only} alone"),
            several => format!("the assumptions {effect}. These conflict: {}", several.join(", ")),
        })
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
            clock: None,
            cycle: None,
            vacuity_unknown: false,
            causes: Vec::new(),
        }
    }
}

impl PropertyReport {
    pub(crate) fn holds(&self) -> bool {
        matches!(self.status, PropertyStatus::Proved | PropertyStatus::Bounded)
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
