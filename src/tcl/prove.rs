//! `prove`: one run of the engines for each task's assertions, and one for its covers.

use super::ledger::{Row, Run};
use super::reading::Design;
use super::session::Session;
use super::setup::{Basis, Modelled};
use super::words::{self, Call, Syntax, Value, Words};
use super::{Input, Question, queries};
use crate::base::tuning::tcl::ASSERTION_TIME_WEIGHT;
use crate::base::{Error, Result};
use crate::evidence::outcome::Status;
use crate::evidence::report::{Interruption, Mode, Report};
use crate::model::PremiseKind;
use crate::setup::Keyword;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// With `-bg` too, `prove` returns when it is done, so `-wait` has nothing to wait for.
const PROVE: Syntax = Syntax {
    options: "-all -task= -property= -regexp -asserts -covers -time_limit=",
    idle: "-bg -wait -force -silent -verbosity= -with_proven -with_helpers -engine_mode= -orchestration= -iter= \
           -per_property_time_limit= -per_property_time_limit_factor= -max_jobs= -per_engine_max_jobs= \
           -max_trace_length=",
};

/// The assertions or the covers that one `prove` asks of one task.
struct Batch {
    task: usize,
    role: Keyword,
    properties: Vec<usize>,
}

/// What is left of the time of a `prove`, and the weights of the batches that share it.
struct Budget {
    time: Option<Duration>,
    weight: u32,
}

impl Batch {
    fn weight(&self) -> u32 {
        if self.role == Keyword::Assert { ASSERTION_TIME_WEIGHT } else { 1 }
    }
}

impl Session<'_> {
    pub fn prove(&mut self, call: &Call) -> Result<Value> {
        let (words, design) = self.parse_with_design(call, &PROVE)?;
        if !["-all", "-task", "-property"].iter().any(|form| words.has(form)) {
            let is_waiting = words.idle.contains(&"-wait") && words.operands.is_empty();
            return if is_waiting {
                Ok(Value::NONE)
            } else {
                Err(words.error("needs `-all`, `-task` or `-property`"))
            };
        }
        let time = words.value("-time_limit")?.map_or(Ok(self.time_limit), |it| words::time_limit(&it))?;
        let batches = self.batches(&words)?;
        if batches.is_empty() {
            self.warn(format!("{}: there is no property to prove", call.command.place()));
            return Ok(Value::Text("no_properties".into()));
        }
        let mut budget = Budget { time, weight: batches.iter().map(Batch::weight).sum() };
        let (mut numbers, mut explanations) = (Vec::new(), Vec::new());
        for batch in &batches {
            let run = self.run_batch(&design, batch, &mut budget)?;
            budget.weight -= batch.weight();
            numbers.extend(batch.properties.iter().map(|id| self.state.tasks[batch.task].members[id].number));
            let Some(run) = run else { continue };
            explanations
                .extend((batch.role == Keyword::Assert).then(|| self.host.explain(&run.model, &run.outcome)));
            if run.report.interrupted == Some(Interruption::Signal) && self.host.interruption().is_none() {
                break;
            }
        }
        if call.is_typed {
            self.forget_assumed(&batches);
        }
        explanations.retain(|text| !text.is_empty());
        let report = self.ledger.report(numbers);
        self.host.show(&report, explanations.join("\n"))?;
        Ok(Value::Text(queries::overall_status(&report).into()))
    }

    fn batches(&mut self, words: &Words) -> Result<Vec<Batch>> {
        let (mut tasks, mut patterns) = (words.values("-task"), words.values("-property"));
        match (patterns.is_empty(), tasks.is_empty()) {
            (false, _) => patterns.extend(words.operands.iter().cloned()),
            (true, false) => tasks.extend(words.operands.iter().cloned()),
            (true, true) => words.no_operands()?,
        }
        let tasks: Vec<usize> = match (tasks.is_empty(), patterns.is_empty()) {
            (false, _) => {
                self.elements(&tasks)?.iter().map(|name| self.find_task(name)).collect::<Result<_>>()?
            }
            (true, false) => vec![self.state.current],
            (true, true) => (0..self.state.tasks.len()).collect(),
        };
        let mut chosen = BTreeSet::new();
        for task in tasks {
            let members = self.state.tasks[task].members.keys().filter(|_| patterns.is_empty());
            chosen.extend(members.map(|&property| (task, property)));
            let found = self.select(&patterns, words.has("-regexp"), task, None, true)?;
            chosen.extend(found.into_iter().map(|found| (found.task, found.property)));
        }
        let roles = [(Keyword::Assert, "-asserts"), (Keyword::Cover, "-covers")];
        let is_any = roles.iter().all(|(_, option)| !words.has(option));
        let mut batches = Vec::new();
        for (role, _) in roles.into_iter().filter(|(_, option)| is_any || words.has(option)) {
            for task in 0..self.state.tasks.len() {
                let properties =
                    self.state.in_role(task, role).filter(|&it| chosen.contains(&(task, it))).collect();
                batches.push(Batch { task, role, properties });
            }
        }
        batches.retain(|batch| !batch.properties.is_empty());
        Ok(batches)
    }

    /// An assertion that the user has made an assumption at the prompt, having seen its result, fails no longer. In a
    /// script nobody has looked, and it may be a helper that all else rests on.
    fn forget_assumed(&mut self, batches: &[Batch]) {
        let members = batches.iter().flat_map(|batch| self.state.tasks[batch.task].members.values());
        for member in members.filter(|member| member.assumed == Some(true)) {
            if self.ledger.rows.get(&member.number).is_some_and(|row| !row.found.holds()) {
                self.ledger.rows.remove(&member.number);
            }
        }
    }

    /// There is no run if nothing has changed since the properties were settled.
    fn run_batch(&mut self, design: &Design, batch: &Batch, budget: &mut Budget) -> Result<Option<Arc<Run>>> {
        let (basis, warnings) = self.state.basis(design, batch.task)?;
        warnings.into_iter().for_each(|warning| self.warn(warning));
        let members = &self.state.tasks[batch.task].members;
        let mut wanted: Vec<(usize, usize)> =
            batch.properties.iter().map(|id| (*id, members[id].number)).collect();
        wanted.retain(|(_, number)| {
            self.ledger.rows.get(number).is_none_or(|it| !it.is_settled() || *it.basis != basis)
        });
        if wanted.is_empty() {
            self.tell_kept(batch.properties.len())?;
            return Ok(None);
        }
        let Modelled { model, indices } = self.model(design, batch.task, batch.role, &basis)?;
        let mut numbers = FxHashMap::default();
        for &(id, number) in &wanted {
            let property = &self.state.properties[id];
            let is_off = || {
                model.premises.iter().any(|it| it.kind == PremiseKind::Disabled && it.name == property.label)
            };
            match indices.get(&id) {
                Some(&index) => drop(numbers.insert(index, number)),
                None if is_off() => {}
                None => return Err(Error::bug(format!("the model lacks `{}`", property.name))),
            }
        }
        self.ledger.has_tried |= !numbers.is_empty();
        let mut selected: Vec<usize> = numbers.keys().copied().collect();
        selected.sort_unstable();
        let (mut properties, mut proved) = (Vec::new(), Vec::new());
        for index in self.host.share(&model, selected) {
            // Whether new assumptions leave any fair run is found only in the course of a proof of liveness.
            let row = self.ledger.rows.get(&numbers[&index]).filter(|_| !model.is_liveness(index));
            match row.filter(|row| matches!(row.status, Status::Proved { .. }) && row.stands_on(&basis)) {
                Some(row) => proved.push((index, row.status.clone())),
                None => properties.push(index),
            }
        }
        if properties.is_empty() && proved.is_empty() {
            return Ok(None);
        }
        self.tell_kept(batch.properties.len() - wanted.len() + proved.len())?;
        let mode = if batch.role == Keyword::Cover { Mode::Cover } else { Mode::Prove };
        let time = [budget.time, self.host.time_left()].into_iter().flatten().min();
        let time_limit = time.map(|time| time / budget.weight * batch.weight());
        let (model, start, kept) = (Arc::new(model), Instant::now(), proved.iter().map(|it| it.0).collect());
        let (outcome, interrupted) =
            self.host.check(Question { model: Arc::clone(&model), mode, properties, proved, time_limit })?;
        budget.time = budget.time.map(|time| time.saturating_sub(start.elapsed()));
        let mut report = Report::undecided(mode, None, interrupted);
        report.record(&model, &outcome);
        std::mem::take(&mut report.warnings).into_iter().for_each(|warning| self.warn(warning));
        if let Some(error) = report.error {
            return Err(Error::new(error));
        }
        let run = Arc::new(Run { model, outcome, report });
        self.enter(&run, basis, &numbers, &kept);
        Ok(Some(run))
    }

    fn tell_kept(&mut self, count: usize) -> Result<()> {
        if count == 0 {
            Ok(())
        } else {
            self.host.print(&format!("Results kept from an earlier `prove`: {count}\n"))
        }
    }

    /// A proof that is `kept` stays with its run, which has what it rests on.
    fn enter(
        &mut self,
        run: &Arc<Run>,
        basis: Basis,
        numbers: &FxHashMap<usize, usize>,
        kept: &BTreeSet<usize>,
    ) {
        let statuses: FxHashMap<usize, &Status> =
            run.outcome.properties.iter().map(|it| (it.0, &it.1)).collect();
        let shared = Arc::new(basis);
        for found in &run.report.properties {
            let (number, basis) = (numbers[&found.index], Arc::clone(&shared));
            match self.ledger.rows.get_mut(&number).filter(|_| kept.contains(&found.index)) {
                Some(row) => {
                    (row.found.vacuous, row.found.vacuity_unknown) = (found.vacuous, found.vacuity_unknown);
                    row.basis = basis;
                }
                None => {
                    let (run, status) = (Arc::clone(run), statuses[&found.index].clone());
                    let row = Row { run, found: found.clone(), status, basis };
                    self.ledger.enter(number, row, self.input != Input::Terminal);
                }
            }
        }
    }
}
