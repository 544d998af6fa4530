//! The last result of each property that the session has tried, and the report of them all.

use super::setup::Basis;
use crate::evidence::outcome::{Outcome, Status};
use crate::evidence::report::{Interruption, Mode, PropertyReport, PropertyStatus, Report, Verdict};
use crate::model::{Model, Trace};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Default)]
pub struct Ledger {
    /// By the number of a task's member.
    pub rows: BTreeMap<usize, Row>,
    /// Whether some `prove` has had a property, even if that was another process's share.
    pub has_tried: bool,
    numbers: usize,
}

/// What one run of the engines has found.
pub struct Run {
    pub model: Arc<Model>,
    pub outcome: Outcome,
    pub report: Report,
}

pub struct Row {
    pub run: Arc<Run>,
    /// Its index is that in the run's model.
    pub found: PropertyReport,
    pub status: Status,
    /// That of the last `prove`, which may have kept the proof of an earlier one.
    pub basis: Arc<Basis>,
}

/// A trace on which some assertions fail.
pub struct Counterexample {
    pub model: Arc<Model>,
    pub trace: Arc<Trace>,
    /// Their indices in the model, and in the report.
    pub properties: Vec<usize>,
    pub numbers: Vec<usize>,
}

impl Row {
    /// Whether it is still true on `basis`. More assumptions leave a proof standing, and not a trace.
    pub fn stands_on(&self, basis: &Basis) -> bool {
        if matches!(self.status, Status::Proved { .. }) {
            basis.is_within(&self.basis)
        } else {
            *basis == *self.basis
        }
    }

    pub fn is_settled(&self) -> bool {
        !matches!(self.status, Status::Open { .. })
    }
}

impl Ledger {
    pub fn new_number(&mut self) -> usize {
        self.numbers += 1;
        self.numbers - 1
    }

    /// A result takes the place of the one before it. If it `keeps_faults`, what did not hold stays beside it, unless
    /// the script has only added assumptions since: a loop over modes is judged by each of them.
    pub fn enter(&mut self, number: usize, row: Row, keeps_faults: bool) {
        let basis = Arc::clone(&row.basis);
        let earlier =
            self.rows.insert(number, row).filter(|it| !it.found.holds() && !basis.is_within(&it.basis));
        if let Some(earlier) = earlier.filter(|_| keeps_faults) {
            let number = self.new_number();
            self.rows.insert(number, earlier);
        }
    }

    /// The report of the rows with these `numbers`.
    pub fn report(&self, numbers: impl IntoIterator<Item = usize>) -> Report {
        let mut report = Report::undecided(Mode::Prove, None, None);
        let mut runs: Vec<(&Arc<Run>, FxHashMap<usize, usize>)> = Vec::new();
        let mut names = FxHashMap::default();
        for (number, row) in numbers.into_iter().filter_map(|number| Some((number, self.rows.get(&number)?)))
        {
            // A script may elaborate one design several times.
            let count = *names.entry(&row.found.name).and_modify(|count| *count += 1).or_insert(1);
            let name =
                if count == 1 { row.found.name.clone() } else { format!("{}#{count}", row.found.name) };
            report.properties.push(PropertyReport { index: number, name, ..row.found.clone() });
            let place = runs.iter().position(|it| Arc::ptr_eq(it.0, &row.run)).unwrap_or(runs.len());
            runs.extend((place == runs.len()).then(|| (&row.run, FxHashMap::default())));
            runs[place].1.insert(row.found.index, number);
            report.interrupted =
                report.interrupted.or(row.run.report.interrupted.filter(|_| !row.is_settled()));
        }
        if !runs.is_empty() && runs.iter().all(|(run, _)| run.report.mode == Mode::Cover) {
            report.mode = Mode::Cover;
        }
        runs.iter().for_each(|(run, numbers)| merge(&mut report, &run.report, numbers));
        let mut seen = FxHashSet::default();
        report.premises.retain(|it| seen.insert((it.kind as u8, it.name.clone(), it.source.clone())));
        report.premises.sort_by_key(|premise| premise.kind);
        judge(&mut report);
        report
    }

    /// The report of all rows, and the traces of its failures. An `interruption` has cut the script short.
    pub fn conclude(&self, interruption: Option<Interruption>) -> (Report, Vec<Counterexample>) {
        let mut report = self.report(self.rows.keys().copied());
        report.interrupted = interruption.or(report.interrupted);
        judge(&mut report);
        let (mut all, mut places) = (Vec::<Counterexample>::new(), FxHashMap::default());
        for (&number, row) in self.rows.iter().filter(|(_, row)| row.found.status == PropertyStatus::Failed) {
            let Status::Failed { trace, .. } = &row.status else { continue };
            let place = *places.entry(Arc::as_ptr(trace)).or_insert_with(|| {
                let (model, trace) = (Arc::clone(&row.run.model), Arc::clone(trace));
                all.push(Counterexample { model, trace, properties: Vec::new(), numbers: Vec::new() });
                all.len() - 1
            });
            all[place].properties.push(row.found.index);
            all[place].numbers.push(number);
        }
        (report, all)
    }
}

/// Adds what a run says besides its properties. `numbers` are their new indices.
fn merge(report: &mut Report, run: &Report, numbers: &FxHashMap<usize, usize>) {
    let renumber = |indices: &mut Vec<usize>| {
        let had_some = !indices.is_empty();
        *indices = indices.iter().filter_map(|index| numbers.get(index).copied()).collect();
        !had_some || !indices.is_empty()
    };
    let (mut relations, mut contracts) = (run.relations.clone(), run.contracts.clone());
    relations.retain_mut(|relation| renumber(&mut relation.properties));
    contracts.retain_mut(|contract| renumber(&mut contract.properties));
    report.relations.extend(relations);
    report.contracts.extend(contracts);
    report.premises.extend(run.premises.iter().cloned());
    report.reader.clone_from(&run.reader);
    report.vacuous_from = report.vacuous_from.or(run.vacuous_from);
    report.holding_back = report.holding_back.take().or(run.holding_back.clone());
}

fn judge(report: &mut Report) {
    report.verdict = match report.interrupted {
        _ if report.count(PropertyStatus::Failed) + report.count(PropertyStatus::Unreachable) > 0 => {
            Verdict::Fail
        }
        Some(Interruption::Timeout) => Verdict::Timeout,
        None if report.count(PropertyStatus::Unknown) == 0 => Verdict::Pass,
        _ => Verdict::Unknown,
    };
}
